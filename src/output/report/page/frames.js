// Indexes the recorded positions by frame, and interpolates between frames.
"use strict";

/** Unpacks the bits that SampleBits in kernels/measure/frames.hpp defines. */
const SampleBits = {
  speed: (/** @type {number} */ bits) => (bits & 511) / 10,
  crowding: (/** @type {number} */ bits) => (bits >> 9) & 63,
  drives: (/** @type {number} */ bits) => (bits & (1 << 15)) !== 0,
  waits: (/** @type {number} */ bits) => (bits & (1 << 16)) !== 0,
  bearing: (/** @type {number} */ bits) => Math.atan2(((bits >> 23) & 63) - 31, ((bits >> 17) & 63) - 31),
};
const Status = { remaining: 0, evacuated: 1, trapped: 2, casualty: 3 };

class Frames {
  /** @param {Playback} playback */
  constructor(playback) {
    this.playback = playback;
    this.personIndex = playback.deltaDecoded("who");
    this.x = playback.deltaDecoded("x", playback.header.unit);
    this.y = playback.deltaDecoded("y", playback.header.unit);
    this.sampleBits = playback.numbers("look");
    this.sample = playback.numbers("sample");
    this.frame = playback.deltaDecoded("frame");
    const [first, last] = this.frame.length > 0 ? rangeOf(this.frame) : [0, 0];
    this.first = first;
    this.last = last;
    // The lists are in order of person, so a counting sort builds an index by frame.
    this.starts = new Int32Array(this.last + 3);
    this.order = new Int32Array(this.frame.length);
    for (const frame of this.frame) ++this.starts[frame + 2];
    for (let frame = 2; frame < this.starts.length; ++frame) this.starts[frame] += this.starts[frame - 1];
    for (let k = 0; k < this.frame.length; ++k) this.order[this.starts[this.frame[k] + 1]++] = k;
  }

  /** @param {number} time */
  frameAt(time) {
    return Math.max(Math.floor(time / this.playback.header.interval + 1e-6), this.first);
  }

  /** @param {number} time @param {boolean} interpolate Whether to interpolate towards the next frame.
   * @param {(x: number, y: number, bits: number, population: number, status: number) => void} visit */
  each(time, interpolate, visit) {
    const { x, y, personIndex, playback } = this;
    const frame = this.frameAt(time);
    if (frame > this.last) return;
    const share = interpolate ? Math.max(time / playback.header.interval - frame, 0) : 0;
    for (const k of this.order.subarray(this.starts[frame], this.starts[frame + 1])) {
      const hasNext = personIndex[k + 1] === personIndex[k] && this.frame[k + 1] === frame + 1;
      const next = hasNext && playback.levelAt(y[k + 1]) === playback.levelAt(y[k]) ? k + 1 : k;
      const person = this.sample[personIndex[k]];
      visit(x[k] + share * (x[next] - x[k]), y[k] + share * (y[next] - y[k]), this.sampleBits[k], person >> 2, person & 3);
    }
  }
}
