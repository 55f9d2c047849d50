// Ramps run from light to dark, or from red to blue, and never set red against green.
"use strict";

const INK = "#1c2330";
const OFF_GROUND = "#cfd4db";
const STAIRS = "#f3ead3";
const EXIT = "#007a59";
/** Okabe and Ito (2008), with grey for their yellow, which is faint on white. */
const KINDS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#8a8a8a"];
const HEAT = ["#fbe08a", "#f9b04e", "#ec6f3f", "#c03a5e", "#7a1d6d", "#22093f"];
const COOL = ["#b5d63d", "#4ac16d", "#1f988b", "#31688e", "#443983", "#2a0140"];
const PACE = ["#7f0a22", "#dc4a2a", "#f5a742", "#6aaed6", "#2166ac", "#1b1b3a"];
const WATER = ["#a6d8f5", "#3f97d6", "#14508c"];

/** A caption, and for each class its colour, its name and perhaps a letter to show for a swatch.
 * @typedef {{title: string, classes: [string, string, string?][]}} Legend */

/** As a pixel of ImageData.
 * @param {string} color @param {number} alpha */
function pixelOf(color, alpha = 255) {
  const bytes = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, alpha]).buffer)[0];
}

/** @param {(byte: number) => number} pixel */
function palette(pixel) {
  return Uint32Array.from({ length: 256 }, (_, byte) => pixel(byte));
}

/** @param {number} value @param {number[]} bounds */
function classOf(value, bounds) {
  let rank = 0;
  while (rank < bounds.length && value >= bounds[rank]) ++rank;
  return rank;
}

/** @param {string} title @param {string[]} colors @param {number[]} bounds @param {(value: number) => string} say
 * @returns {Legend} */
function rampLegend(title, colors, bounds, say) {
  const names = bounds.map((bound, k) => (k + 1 < bounds.length ? `${say(bound)} – ${say(bounds[k + 1])}` : `${say(bound)} or more`));
  return { title, classes: [`under ${say(bounds[0])}`, ...names].map((name, k) => [colors[k], name]) };
}
