// Keeps the screen on, because a phone that locks itself stops the sound.

export class WakeLock {
  #wanted = false;
  #request = null;

  constructor() {
    // The browser drops the lock whenever the page is hidden.
    document.addEventListener("visibilitychange", () => this.#update());
  }

  // Safari grants the first lock only inside a click or key press.
  hold(wanted) {
    if (wanted === this.#wanted) return;
    this.#wanted = wanted;
    this.#update();
  }

  // Old browsers and plain HTTP have no lock, and a phone that saves power may refuse it.
  #update() {
    this.#request?.then((sentinel) => sentinel?.release());
    this.#request = null;
    if ("wakeLock" in navigator && this.#wanted && !document.hidden) {
      this.#request = navigator.wakeLock.request("screen").catch(() => null);
    }
  }
}
