// Colours and legends. For colour-blind readers, ramps run from light to dark or from red to blue, and never
// contrast red with green.
"use strict";

const TEXT_COLOR = "#1c2330";
const UNWALKABLE_COLOR = "#cfd4db";
const STAIR_COLOR = "#f3ead3";
const EXIT_COLOR = "#007a59";
/** The palette of Okabe and Ito (2008), with grey in place of their yellow, which is faint on white. */
const CATEGORY_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#8a8a8a"];
const HEAT_RAMP = ["#fbe08a", "#f9b04e", "#ec6f3f", "#c03a5e", "#7a1d6d", "#22093f"];
const TIME_RAMP = ["#b5d63d", "#4ac16d", "#1f988b", "#31688e", "#443983", "#2a0140"];
const SPEED_RAMP = ["#7f0a22", "#dc4a2a", "#f5a742", "#6aaed6", "#2166ac", "#1b1b3a"];
const WATER_RAMP = ["#a6d8f5", "#3f97d6", "#14508c"];

/** A legend has a title and classes. Each class has a colour, a name, and optionally a symbol that replaces
 * its swatch.
 * @typedef {{title: string, classes: [string, string, string?][]}} Legend */

/** Packs a colour into one 32-bit pixel of an ImageData.
 * @param {string} color @param {number} alpha */
function pixelOf(color, alpha = 255) {
  const bytes = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.from([...bytes, alpha]).buffer)[0];
}

/** Returns a lookup table from bytes to pixels.
 * @param {(byte: number) => number} pixel */
function palette(pixel) {
  return Uint32Array.from({ length: 256 }, (_, byte) => pixel(byte));
}

/** Returns the number of ascending class bounds that the value reaches.
 * @param {number} value @param {number[]} bounds */
function classOf(value, bounds) {
  let classIndex = 0;
  while (classIndex < bounds.length && value >= bounds[classIndex]) ++classIndex;
  return classIndex;
}

/** @param {string} title @param {string[]} colors @param {number[]} bounds @param {(value: number) => string} format
 * @returns {Legend} */
function rampLegend(title, colors, bounds, format) {
  const names = bounds.map((bound, k) => (k + 1 < bounds.length ? `${format(bound)} – ${format(bounds[k + 1])}` : `${format(bound)} or more`));
  return { title, classes: [`under ${format(bounds[0])}`, ...names].map((name, k) => [colors[k], name]) };
}
