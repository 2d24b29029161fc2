// Holds a page's clips. Decoded sound is large, so long clips wait in their compressed form.

import { SAMPLE_RATE } from "./deck.js";
import { Download, LoadError } from "./download.js";

// About 11 minutes of mono. A phone drops a page that takes several times as much.
const MOST_DECODED_BYTES = 128e6;
const SAME_LENGTH_SECONDS = 0.05;

export class DecodeError extends Error {}

export class Clip {
  duration = 0; // known, and above 0, once the clip has proved playable
  lost = false;
  file = null;
  buffer = null;
  decodedBytes = 0;
  lastUsed = 0;

  constructor(element) {
    this.slot = element.dataset.clip;
    this.name = element.querySelector(".name").textContent;
    this.title = element.querySelector("figcaption").textContent;
    this.judged = element.parentElement.matches(".versions");
    this.audio = element.querySelector("audio");
    this.download = new Download(this.audio.src);
    this.arrived = new Promise((resolve) => (this.announce = resolve));
  }
}

export class Shelf {
  #decoding = Promise.resolve();

  constructor(clips) {
    this.clips = clips;
  }

  async load(clip, onProgress) {
    clip.file = await clip.download.finish(onProgress);
    try {
      await this.#inTurn(() => this.#check(clip));
    } catch {
      // The browser would keep a damaged copy for a day after the server's was mended.
      clip.file = await clip.download.finish(onProgress, "reload");
      await this.#inTurn(() => this.#check(clip));
    }
    clip.announce();
  }

  // Null if the listener has moved on by the time that the clip's turn has come.
  async decoded(clip, isWanted) {
    await clip.arrived;
    return this.#inTurn(async () => {
      if (!isWanted()) return null;
      if (!clip.buffer) {
        this.#makeRoom(clip.decodedBytes);
        clip.buffer = await decode(clip.file);
      }
      return clip.buffer;
    });
  }

  // Whether the same second is the same place in the music, in both and in every version.
  areAligned(one, other) {
    const compared = [one, other, ...this.clips.filter(({ judged }) => judged)];
    const lengths = compared.map(({ duration }) => duration).filter(Boolean);
    return Math.max(...lengths) - Math.min(...lengths) < SAME_LENGTH_SECONDS;
  }

  async #check(clip) {
    if (!clip.file.size) throw new LoadError("lost");
    const buffer = await decode(clip.file);
    clip.duration = buffer.duration;
    clip.decodedBytes = 4 * buffer.length * buffer.numberOfChannels;
    if (this.#fits(clip.decodedBytes)) clip.buffer = buffer;
  }

  #fits(bytes) {
    const held = this.clips.reduce((sum, clip) => sum + (clip.buffer ? clip.decodedBytes : 0), 0);
    return !held || held + bytes <= MOST_DECODED_BYTES;
  }

  #makeRoom(bytes) {
    for (const clip of [...this.clips].sort((one, other) => one.lastUsed - other.lastUsed)) {
      if (!this.#fits(bytes)) clip.buffer = null;
    }
  }

  // One at a time, so that impatient taps cannot fill the memory.
  #inTurn(work) {
    const done = this.#decoding.then(work);
    this.#decoding = done.then(
      () => {},
      () => {},
    );
    return done;
  }
}

// A separate context for decoding, since the one that plays may have to be replaced.
async function decode(file) {
  try {
    const bytes = await file.arrayBuffer();
    return await new OfflineAudioContext(1, 1, SAMPLE_RATE).decodeAudioData(bytes);
  } catch {
    throw new DecodeError();
  }
}
