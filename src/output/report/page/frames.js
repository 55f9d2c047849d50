// Who was where in each frame.
"use strict";

/** The bits of Look in kernels/behavior/survey.hpp. */
const Look = {
  speed: (/** @type {number} */ look) => (look & 511) / 10,
  crowding: (/** @type {number} */ look) => (look >> 9) & 63,
  drives: (/** @type {number} */ look) => (look & (1 << 15)) !== 0,
  waits: (/** @type {number} */ look) => (look & (1 << 16)) !== 0,
  bearing: (/** @type {number} */ look) => Math.atan2(((look >> 23) & 63) - 31, ((look >> 17) & 63) - 31),
};
const Status = { remaining: 0, evacuated: 1, trapped: 2, casualty: 3 };

class Frames {
  /** @param {Playback} playback */
  constructor(playback) {
    this.playback = playback;
    this.who = playback.sums("who");
    this.x = playback.sums("x", playback.head.unit);
    this.y = playback.sums("y", playback.head.unit);
    this.looks = playback.numbers("look");
    this.sample = playback.numbers("sample");
    this.frame = playback.sums("frame");
    const [first, last] = this.frame.length > 0 ? rangeOf(this.frame) : [0, 0];
    this.first = first;
    this.last = last;
    // The lists go person by person; a counting sort finds each frame's part of them.
    this.starts = new Int32Array(this.last + 3);
    this.order = new Int32Array(this.frame.length);
    for (const frame of this.frame) ++this.starts[frame + 2];
    for (let frame = 2; frame < this.starts.length; ++frame) this.starts[frame] += this.starts[frame - 1];
    for (let k = 0; k < this.frame.length; ++k) this.order[this.starts[this.frame[k] + 1]++] = k;
  }

  /** @param {number} time */
  frameAt(time) {
    return Math.max(Math.floor(time / this.playback.head.interval + 1e-6), this.first);
  }

  /** @param {number} time @param {boolean} glide Whether to move on from the frame towards the next.
   * @param {(x: number, y: number, look: number, population: number, status: number) => void} visit */
  each(time, glide, visit) {
    const { x, y, who, playback } = this;
    const frame = this.frameAt(time);
    if (frame > this.last) return;
    const share = glide ? Math.max(time / playback.head.interval - frame, 0) : 0;
    for (const k of this.order.subarray(this.starts[frame], this.starts[frame + 1])) {
      const goesOn = who[k + 1] === who[k] && this.frame[k + 1] === frame + 1;
      const next = goesOn && playback.sheetAt(y[k + 1]) === playback.sheetAt(y[k]) ? k + 1 : k;
      const person = this.sample[who[k]];
      visit(x[k] + share * (x[next] - x[k]), y[k] + share * (y[next] - y[k]), this.looks[k], person >> 2, person & 3);
    }
  }
}
