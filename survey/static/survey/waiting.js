// A job's page works without this. It shows how far the job is.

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

document.querySelectorAll("[data-progress]").forEach(follow);
