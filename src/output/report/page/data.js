// Decodes the result files that are embedded in the page, each as base64 of gzip.
"use strict";

/** @typedef {[number, number]} Point */
/** @typedef {{name: string, rings: Point[][], lines: Point[][]}} Shape */
/** @typedef {{
 *   unit: number, origin: Point, plan: [Point, Point], south: number, pitch: number,
 *   levels: {name: string, height: number, lower: number, upper: number}[], exits: Shape[], measures: Shape[],
 *   grid: {cell: number, across: number, up: number, shift: number}, heatmapShift: number,
 *   jam: {at: Point, seconds: number, side: number, total: number, street: string} | null,
 *   strides: {frames: number, starts: number, ends: number}, interval: number, since: number, limit: number,
 *   populations: {name: string, radius: number, cells: Point[] | null}[],
 *   crowds?: {side: number, across: number, up: number, per_m2?: number}, debris?: number[],
 *   water?: {corner: Point, side: number, across: number, up: number, times: number[], fatal: number},
 *   lists: [string, number, number][]}} PlaybackHeader */

/** @param {string} name */
async function fileBytes(name) {
  const text = document.getElementById(`file:${name}`)?.textContent;
  if (!text) return null;
  const binary = atob(text);
  const packed = new Uint8Array(binary.length);
  for (let k = 0; k < binary.length; ++k) packed[k] = binary.charCodeAt(k);
  const unpack = new (Reflect.get(window, "DecompressionStream"))("gzip");
  return new Uint8Array(await new Response(new Response(packed).body?.pipeThrough(unpack)).arrayBuffer());
}

/** Returns a file's text, or an empty string if there is no such file.
 * @param {string} name */
async function fileText(name) {
  return new TextDecoder().decode((await fileBytes(name)) ?? undefined);
}

class Table {
  /** @param {string} text CSV as Throng writes it. */
  constructor(text) {
    /** @type {string[][]} */
    const rows = [[]];
    for (const [, quoted, plain, end] of text.matchAll(/(?:"([^"]*(?:""[^"]*)*)"|([^,\n]*))([,\n])/g)) {
      rows[rows.length - 1].push((plain ?? quoted.replaceAll('""', '"')).replace(/^'(?=[-=+@\t\r])/, ""));
      if (end === "\n") rows.push([]);
    }
    this.header = rows[0];
    this.rows = rows.slice(1, -1);
  }

  /** @param {string} name */
  static async load(name) {
    return new Table(await fileText(name));
  }

  /** Returns a column as numbers. An empty cell is NaN.
   * @param {string} name @param {string[][]} rows */
  numbers(name, rows = this.rows) {
    const column = this.header.lastIndexOf(name);
    return rows.map((row) => parseFloat(row[column]));
  }

  /** Groups the rows by their values in these columns.
   * @param {string[]} names */
  groups(...names) {
    const columns = names.map((name) => this.header.indexOf(name));
    /** @type {Map<string, string[][]>} */
    const groups = new Map();
    for (const row of this.rows) {
      const key = columns.map((column) => row[column]).join(", ");
      (groups.get(key) ?? groups.set(key, []).get(key))?.push(row);
    }
    return [...groups];
  }
}

/** Reads playback.gz, whose format playback_file.hpp describes. */
class Playback {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    const first = bytes.indexOf(10) + 1;
    /** In version 1, densities are head counts: in a whole circle, walls included, and in each square. */
    this.version = ["Throng playback 1\n", "Throng playback 2\n"].indexOf(new TextDecoder().decode(bytes.subarray(0, first))) + 1;
    if (this.version === 0) {
      throw new Error("playback.gz is of a format that this version of Throng does not know");
    }
    let at = bytes.indexOf(10, first) + 1;
    const { sheets: levels, plot_shift: heatmapShift, ...others } = JSON.parse(new TextDecoder().decode(bytes.subarray(first, at)));
    /** @type {PlaybackHeader} */
    this.header = { ...others, levels, heatmapShift };
    /** @type {Map<string, {count: number, bytes: Uint8Array}>} */
    this.lists = new Map(this.header.lists.map(([name, count, size]) => [name, { count, bytes: bytes.subarray(at, (at += size)) }]));
  }

  /** Decodes a list of zigzag varints.
   * @param {string} name */
  numbers(name) {
    const { count, bytes } = this.lists.get(name) ?? { count: 0, bytes: new Uint8Array() };
    const numbers = new Int32Array(count);
    for (let k = 0, at = 0; k < count; ++k) {
      let zigzag = 0;
      for (let shift = 0, byte = 128; byte > 127; shift += 7) zigzag |= ((byte = bytes[at++]) & 127) << shift;
      numbers[k] = (zigzag >>> 1) ^ -(zigzag & 1);
    }
    return numbers;
  }

  /** Decodes a delta-encoded list, and scales it by `unit`.
   * @param {string} name @param {number} unit */
  deltaDecoded(name, unit = 1) {
    const deltas = this.numbers(name);
    const values = new Float64Array(deltas.length);
    for (let k = 0, sum = 0; k < deltas.length; ++k) values[k] = (sum += deltas[k]) * unit;
    return values;
  }

  /** Decodes a run-length-encoded list into a zeroed array.
   * @template {Uint8Array | Int32Array} T @param {string} name @param {T} into */
  runLengthDecoded(name, into) {
    const runs = this.numbers(name);
    for (let k = 0, at = 0; k < runs.length; at += runs[k + 1], k += 2) {
      if (runs[k] !== 0) into.fill(runs[k], at, at + runs[k + 1]);
    }
    return into;
  }

  /** Returns the level that holds a y coordinate. Each level is the plan, shifted north by a multiple of
   * `pitch`.
   * @param {number} y */
  levelAt(y) {
    const { levels, south, pitch } = this.header;
    return levels.length === 1 ? 0 : Math.max(0, Math.min(Math.floor((y - south) / pitch), levels.length - 1));
  }
}

/** Inverts log_byte() of frame_recorder.hpp, giving the middle of the byte's range.
 * @param {number} byte */
function fromLogByte(byte) {
  const exponent = Math.max(byte - 0.5, 0) / 16;
  return 2 ** Math.floor(exponent) * (1 + (exponent % 1)) - 1;
}

/** Returns a function that calls `make` on first use, and caches its result.
 * @template T @param {() => T} make @returns {() => T} */
function lazy(make) {
  /** @type {T | undefined} */
  let made;
  return () => (made ??= make());
}
