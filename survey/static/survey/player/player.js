// What the player does: it loads the clips, and decides which one sounds, and from where.

import { Deck } from "./deck.js";
import { Display } from "./display.js";
import { RETRY_MS } from "./download.js";
import { Listening } from "./listening.js";
import { Scores } from "./scores.js";
import { Clip, DecodeError, Shelf } from "./shelf.js";

const BETWEEN_CLIPS_MS = 600;
// Switching this late in a clip means moving on to the next, not comparing their last notes.
const ENDING = 0.85;

export class Player {
  wanted = null; // {clip}, while it is loading or being decoded
  queue = null; // the clips still to come, while they play in turn
  problem = "";
  native = false; // the browser's own players have taken over
  #loading = false;
  #timers = {};

  constructor(root, key) {
    this.gated = "gated" in root.dataset;
    this.clips = [...root.querySelectorAll(".clip")].map((element) => new Clip(element));
    this.selected = this.clips[0];
    this.shelf = new Shelf(this.clips);
    const redraw = () => this.display.draw();
    this.listening = new Listening(key, this.clips, root.dataset.heardPercent, redraw);
    this.deck = new Deck({
      heard: (...stretch) => this.listening.heard(...stretch),
      ended: () => this.#playNext(BETWEEN_CLIPS_MS),
      interrupted: () => this.#fail("interrupted"),
    });
    this.scores = new Scores(() => this.display.draw());
    this.display = new Display(root, this);
    addEventListener("online", () => this.#loadAll());
    addEventListener("pagehide", () => this.stop());
    this.loaded = Promise.all([this.scores.loaded, ...this.clips.map(({ arrived }) => arrived)]);
    this.#loadAll();
  }

  // Also in the silence between two clips, and while one is awaited.
  get isActive() {
    return Boolean(this.deck.playing || this.queue || this.wanted);
  }

  get unheard() {
    return this.clips.filter((clip) => !this.listening.isHeard(clip));
  }

  isWaiting(clip) {
    return this.gated && clip.judged && this.unheard.some(({ judged }) => !judged);
  }

  formFields() {
    this.stop();
    return this.native ? {} : this.listening.formFields();
  }

  toggle(clip) {
    if (clip === (this.wanted?.clip ?? this.deck.playing)) this.stop();
    else this.play(clip, this.#startOf(clip));
  }

  play(clip, from) {
    if (!clip.duration || this.isWaiting(clip)) return;
    this.#wake();
    this.#start(clip, () => from);
  }

  // Whatever is still to be heard, or else everything again.
  toggleAll() {
    if (this.queue) return this.stop();
    this.#wake();
    this.queue = this.unheard.length ? this.unheard : [...this.clips];
    this.#playNext(0);
  }

  seek(position) {
    this.deck.seek(Math.max(0, Math.min(position, this.selected.duration - 0.05)));
    this.display.draw();
  }

  stop() {
    clearTimeout(this.#timers.next);
    this.queue = this.wanted = null;
    this.deck.pause();
    this.display.draw();
  }

  retry() {
    if (this.native && this.problem) return location.reload();
    if (this.problem === "interrupted") this.play(this.selected, null);
    this.problem = this.scores.problem = "";
    this.#loadAll();
    this.display.draw();
  }

  #loadAll() {
    this.#load();
    this.scores.load();
  }

  #wake() {
    clearTimeout(this.#timers.next);
    this.queue = null;
    if (this.problem === "interrupted") this.problem = "";
    this.deck.wake();
  }

  // Null keeps the position.
  #startOf(clip) {
    const { playing, position } = this.deck;
    if (clip === this.selected) return position ? null : this.listening.firstGap(clip);
    if (!this.shelf.areAligned(clip, this.selected)) return 0;
    if (this.listening.isHeard(clip)) return playing ? null : 0;
    const comparing = playing?.judged && position < ENDING * playing.duration;
    return comparing ? null : this.listening.firstGap(clip);
  }

  #playNext(delay) {
    const clip = this.queue?.shift();
    if (!clip) return this.stop();
    const start = () => this.#start(clip, () => this.listening.firstGap(clip));
    if (delay) this.#timers.next = setTimeout(start, delay);
    else start();
    this.display.draw();
  }

  async #start(clip, from) {
    const wanted = (this.wanted = { clip });
    const isWanted = () => this.wanted === wanted;
    this.selected = clip;
    let buffer = clip.buffer;
    if (!buffer) {
      this.deck.pause();
      this.display.draw();
      buffer = await this.shelf.decoded(clip, isWanted).catch(() => null);
      if (!isWanted()) return;
      if (!buffer) return this.#fail("interrupted");
    }
    this.wanted = null;
    clip.lastUsed = performance.now();
    this.listening.started(clip);
    this.deck.play(clip, buffer, from());
    this.display.draw();
  }

  // In the order of playing and one at a time, so that the first can start soonest.
  async #load() {
    if (this.#loading || this.native) return;
    this.#loading = true;
    clearTimeout(this.#timers.retry);
    this.display.draw();
    for (const clip of this.clips.filter(({ duration }) => !duration)) {
      try {
        clip.lost = false;
        await this.shelf.load(clip, () => this.#progressed());
        this.display.draw();
      } catch (error) {
        if (error instanceof DecodeError && !this.clips.some(({ duration }) => duration)) {
          this.#goNative(); // the browser's own player may know the format
          break;
        }
        if (["connection", "busy"].includes(error.message)) {
          this.problem = error.message;
          this.#timers.retry = setTimeout(() => this.#load(), RETRY_MS);
          break;
        }
        clip.lost = true;
        this.#fail("lost");
      }
    }
    this.#loading = false;
    this.display.draw();
  }

  #progressed() {
    if (this.problem !== "interrupted") this.problem = this.clips.some((x) => x.lost) ? "lost" : "";
    this.display.draw();
  }

  #fail(problem) {
    this.problem = problem;
    this.stop();
  }

  // Listening is still required, so a clip that native players cannot play stays unheard.
  #goNative() {
    this.native = true;
    this.stop();
    for (const clip of this.clips) {
      const { audio } = clip;
      audio.onerror = () => {
        const offline = audio.error.code === MediaError.MEDIA_ERR_NETWORK;
        this.#fail(offline ? "connection" : "lost");
      };
      audio.ontimeupdate = () => {
        const { played, duration } = audio;
        const shares = (_, n) => [played.start(n) / duration, played.end(n) / duration];
        this.listening.cover(clip, Array.from({ length: played.length }, shares));
        this.display.draw();
      };
      audio.preload = "metadata";
      audio.load();
    }
  }
}
