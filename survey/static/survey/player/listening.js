// How much of each clip has been heard. Seeking past a part does not count as hearing it.

import { keep, recall, watch } from "../draft.js";

export class Listening {
  constructor(key, clips, heardPercent, heardElsewhere) {
    this.key = key;
    this.enough = heardPercent / 100;
    const blank = clips.map(({ slot }) => [slot, { seconds: 0, plays: 0, stretches: [] }]);
    this.records = Object.fromEntries(blank);
    this.#catchUp();
    watch(key, () => {
      this.#catchUp();
      heardElsewhere();
    });
  }

  // Another tab may have added to the records.
  #catchUp() {
    for (const [slot, kept] of Object.entries(recall(this.key) ?? {})) {
      const own = this.records[slot];
      if (!own) continue;
      own.seconds = Math.max(own.seconds, kept.seconds);
      own.plays = Math.max(own.plays, kept.plays);
      own.stretches = merged([...own.stretches, ...kept.stretches]);
    }
  }

  started({ slot }) {
    this.#catchUp();
    this.records[slot].plays += 1;
    keep(this.key, this.records);
  }

  heard(clip, from, to) {
    this.#catchUp();
    this.records[clip.slot].seconds += to - from;
    this.cover(clip, [[from / clip.duration, to / clip.duration]]);
  }

  // Stretches are kept as shares of the clip, so they mean the same before it has loaded.
  cover(clip, stretches) {
    this.records[clip.slot].stretches = merged([...this.stretches(clip), ...stretches]);
    keep(this.key, this.records);
  }

  stretches({ slot }) {
    return this.records[slot].stretches;
  }

  share(clip) {
    return this.stretches(clip).reduce((sum, [from, to]) => sum + to - from, 0);
  }

  isHeard(clip) {
    return this.share(clip) >= this.enough;
  }

  // The second at which the first stretch that is still to be heard begins.
  firstGap(clip) {
    const [from, to] = this.stretches(clip)[0] ?? [];
    return from === 0 && !this.isHeard(clip) ? to * clip.duration : 0;
  }

  formFields() {
    return Object.fromEntries(
      Object.entries(this.records).flatMap(([slot, { seconds, plays }]) => [
        [`seconds_${slot}`, seconds.toFixed(1)],
        [`plays_${slot}`, plays],
      ]),
    );
  }
}

function merged(stretches) {
  const result = [];
  for (const [from, to] of stretches.sort((one, other) => one[0] - other[0])) {
    const last = result[result.length - 1];
    // Shares do not always come back from seconds as exactly the same number.
    if (last && from <= last[1] + 1e-9) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}
