// The admin's pages work without this. It adds live figures, copying, and switching between clips.

const REFRESH_MILLISECONDS = 5000;
const PATIENCE_MILLISECONDS = 20000;
const SETTLE_MILLISECONDS = 1500;
const NO_ANSWER = "The server does not answer, so this page may be old. Trying again.";

function replaceContents(part, html) {
  const focused = document.activeElement.id;
  const scrolled = [...part.querySelectorAll(".scrolls")].map((box) => [box.id, box.scrollLeft]);
  part.innerHTML = html;
  for (const [id, left] of scrolled) document.getElementById(id)?.scrollTo(left, 0);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  // A click that was aimed at the button which stood here must not press the new one.
  for (const button of part.querySelectorAll("button")) {
    button.disabled = true;
    setTimeout(() => (button.disabled = false), SETTLE_MILLISECONDS);
  }
}

// The parts of the page, or why there are none.
async function fetchParts(address) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MILLISECONDS);
  try {
    const response = await fetch(address, { signal: patience.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (response.redirected) return { problem: "Not updating. Reload the page to log in again." };
    if (response.ok) return { parts: [...page.body.children] };
    const reason = page.getElementById("reason")?.textContent;
    const failed = `The server reports error ${response.status}, so this page may be old. Trying again.`;
    return { problem: reason ? `Not updating. ${reason}` : failed };
  } catch {
    return { problem: NO_ANSWER };
  } finally {
    clearTimeout(timer);
  }
}

function keepFresh(panel) {
  const status = document.getElementById("live-status");
  const shown = new Map();
  for (const part of document.querySelectorAll("[id^=live-]")) shown.set(part.id, part.innerHTML);
  let isFetching = false;

  async function refresh() {
    if (document.hidden || isFetching) return;
    isFetching = true;
    const { parts = [], problem } = await fetchParts(panel.dataset.live);
    isFetching = false;
    for (const { id, innerHTML } of parts) {
      if (!shown.has(id) || shown.get(id) === innerHTML) continue;
      shown.set(id, innerHTML);
      replaceContents(document.getElementById(id), innerHTML);
    }
    const words = problem ?? "Live";
    if (status.textContent !== words) status.textContent = words;
    status.classList.toggle("warning", Boolean(problem));
  }

  status.textContent = "Live";
  setInterval(refresh, REFRESH_MILLISECONDS);
  document.addEventListener("visibilitychange", refresh);
}

function offerCopy(button) {
  const field = document.getElementById(button.dataset.copy);
  const label = button.textContent;
  button.hidden = false;
  button.addEventListener("click", async () => {
    field.select();
    try {
      await navigator.clipboard.writeText(field.value);
    } catch {
      document.execCommand("copy"); // plain http has no navigator.clipboard
    }
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = label), 2000);
  });
}

function takeOver(player, players) {
  for (const other of players) {
    if (other === player || other.paused) continue;
    other.pause();
    player.currentTime = other.currentTime;
  }
}

document.querySelectorAll("[data-live]").forEach(keepFresh);
document.querySelectorAll("[data-copy]").forEach(offerCopy);
const players = document.querySelectorAll("audio");
for (const player of players) player.addEventListener("play", () => takeOver(player, players));
