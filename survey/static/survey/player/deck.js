// Plays one clip at a time from a shared position, through native audio nodes.

// Whatever the device's own rate is, the browser converts to it.
export const SAMPLE_RATE = 48000;
// Long enough not to click, short enough to sound instant.
const FADE_SECONDS = 0.015;
// Changes are scheduled a little ahead, or a busy device would skip the start of the fade.
const LEAD_SECONDS = 0.02;
// A context whose clock has stalled is replaced at the next tap. Wireless headphones start slowly.
const DOUBT_MS = 500;
const GIVE_UP_MS = 3000;
const WATCH_MS = 250;

export class Deck {
  #context = null;
  #voice = null;
  #resting = 0;
  #clock = { time: 0, movedAt: 0 };

  // `on.heard(clip, from, to)` reports each stretch that has sounded.
  // `on.ended()` and `on.interrupted()` report a silence that nobody asked for.
  constructor(on) {
    this.on = on;
    setInterval(() => this.#stillFor() > GIVE_UP_MS && this.#interrupt(), WATCH_MS);
  }

  get playing() {
    return this.#voice?.clip ?? null;
  }

  get position() {
    return this.#positionAt(this.#context?.currentTime);
  }

  // Must be called inside a click or key press, or Safari stays silent.
  wake() {
    // Lets an iPhone play with its silent switch on.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
    // After a call or a locked screen, an iPhone's context may never run again, whatever it says.
    if (this.#context?.state === "running" && this.#stillFor() < DOUBT_MS) return;
    this.pause();
    this.#context?.close().catch(() => {});
    const context = (this.#context = new AudioContext({ sampleRate: SAMPLE_RATE }));
    this.#clock = { time: context.currentTime, movedAt: performance.now() };
    context.addEventListener("statechange", () => {
      if (context === this.#context && context.state !== "running") this.#interrupt();
    });
    context.resume().catch(() => {});
  }

  // Without `from`, it goes on from the position.
  play(clip, buffer, from) {
    const when = this.#context.currentTime + LEAD_SECONDS;
    const offset = (from ?? this.#positionAt(when)) % buffer.duration;
    this.#release(when);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    const fader = new GainNode(this.#context, { gain: 0 });
    fader.gain.setTargetAtTime(1, when, FADE_SECONDS / 3);
    source.connect(fader).connect(this.#context.destination);
    source.onended = () => {
      fader.disconnect();
      if (this.#voice?.source !== source) return;
      this.#stopAt(0, buffer.duration);
      this.on.ended();
    };
    source.start(when, offset);
    this.#voice = { clip, buffer, source, fader, offset, when, reported: offset };
  }

  pause() {
    if (this.#voice) this.#stopAt(this.position);
  }

  seek(position) {
    if (this.#voice) this.play(this.#voice.clip, this.#voice.buffer, position);
    else this.#resting = position;
  }

  // Report what has sounded since the last report.
  report(until = this.position) {
    const voice = this.#voice;
    if (!voice || until <= voice.reported) return;
    const from = voice.reported;
    voice.reported = until;
    this.on.heard(voice.clip, from, until);
  }

  #stillFor() {
    const time = this.#context?.currentTime;
    if (time !== this.#clock.time) this.#clock = { time, movedAt: performance.now() };
    return performance.now() - this.#clock.movedAt;
  }

  #interrupt() {
    if (!this.#voice) return;
    this.pause();
    this.on.interrupted();
  }

  #positionAt(time) {
    if (!this.#voice) return this.#resting;
    const { buffer, offset, when } = this.#voice;
    return Math.min(buffer.duration, offset + Math.max(0, time - when));
  }

  #stopAt(position, heardUntil) {
    this.report(heardUntil);
    this.#release(this.#context.currentTime + LEAD_SECONDS);
    this.#resting = position;
  }

  // The old clip falls exactly as the new one rises, so their common melody stays level.
  #release(when) {
    if (!this.#voice) return;
    this.report(this.#positionAt(when));
    this.#voice.fader.gain.setTargetAtTime(0, when, FADE_SECONDS / 3);
    this.#voice.source.stop(when + 4 * FADE_SECONDS);
    this.#voice = null;
  }
}
