// The builder's and the jobs' pages work without this. It shows how far a job or an upload is.

const POLL_MILLISECONDS = 700;

function follow(panel) {
  const status = document.getElementById("progress-status");
  const usual = status.textContent;
  let shown;

  async function poll() {
    let words = usual;
    try {
      const response = await fetch(panel.dataset.progress);
      if (response.status >= 500) throw new Error(response.statusText);
      if (response.status !== 200 || response.redirected) return location.reload();
      const html = await response.text();
      if (html !== shown) panel.innerHTML = shown = html;
    } catch {
      words = "The server does not answer. Trying again.";
    }
    if (status.textContent !== words) status.textContent = words;
    setTimeout(poll, POLL_MILLISECONDS);
  }

  setTimeout(poll, POLL_MILLISECONDS);
}

// The server refuses too large an upload unread, which a browser may show as a broken connection.
function watchUpload(form) {
  const inputs = [...form.querySelectorAll("input[type=file]")];
  const sending = document.getElementById("sending");
  const files = () => inputs.flatMap((input) => [...input.files]);
  form.addEventListener("change", () => {
    const bytes = files().reduce((sum, file) => sum + file.size, 0);
    const { mostBytes, mostFiles, tooMuch } = form.dataset;
    const fits = bytes < Number(mostBytes) && files().length <= Number(mostFiles);
    for (const input of inputs) input.setCustomValidity(fits || !input.files.length ? "" : tooMuch);
  });
  form.addEventListener("submit", () => (sending.hidden = !files().length));
  addEventListener("pageshow", () => (sending.hidden = true));
}

// WebKit sends a folder's files under their base names, and the folders say what a file is.
function sendPaths(input) {
  input.form.addEventListener("formdata", ({ formData }) => {
    formData.delete(input.name);
    for (const file of input.files) {
      formData.append(input.name, file, file.webkitRelativePath || file.name);
    }
  });
}

document.querySelectorAll("[data-progress]").forEach(follow);
document.querySelectorAll("[data-most-bytes]").forEach(watchUpload);
document.querySelectorAll("[webkitdirectory]").forEach(sendPaths);
