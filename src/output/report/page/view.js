// What part of the map shows, and how pointers and keys move it.
"use strict";

/** A floor and its flights, moved by so many metres.
 * @typedef {{name: string, sheets: number[], dx: number, dy: number}} Panel */

class View {
  /** @param {HTMLCanvasElement} canvas @param {Playback} playback */
  constructor(canvas, playback) {
    this.canvas = canvas;
    this.playback = playback;
    /** The middle, and the pixels in a metre. */
    this.x = this.y = this.scale = 1;
    this.width = this.height = 1;
    /** @type {Panel[]} */
    this.panels = [];
    /** For each sheet, where it shows, in metres from where it lies.
     * @type {Point[][]} */
    this.offsets = [];
    this.floor = -1;
    this.leastScale = 0;
  }

  /** Each flight shows with the floor that it leads down from, and also with a floor that has only flights up.
   * @param {number} floor */
  panel(floor) {
    const { sheets } = this.playback.head;
    const end = sheets.some((sheet) => sheet.upper === floor) ? "upper" : "lower";
    const flights = [...sheets.keys()].filter((k) => sheets[k][end] === floor);
    return { name: sheets[floor].name, sheets: [floor, ...flights], dx: 0, dy: 0 };
  }

  /** Shows the whole of a floor, or for -1 of all floors side by side.
   * @param {number} floor @param {number} margin Pixels kept free on the left. */
  fit(floor, margin) {
    const { sheets, pitch, plan: [low, high] } = this.playback.head;
    const floors = [...sheets.keys()].filter((k) => sheets[k].lower < 0 && (floor < 0 || k === floor));
    const gap = Math.max(high[0] - low[0], high[1] - low[1]) * (floors.length > 1 ? 0.16 : 0.06);
    const [wide, tall] = [high[0] - low[0] + gap, high[1] - low[1] + gap];
    const scales = floors.map((_, k) => Math.min((this.width - margin) / (wide * (k + 1)), (this.height - 50) / (tall * Math.ceil(floors.length / (k + 1)))));
    const across = scales.indexOf((this.scale = Math.max(...scales))) + 1;
    this.floor = floor;
    this.leastScale = this.scale / 3;
    this.panels = floors.map((sheet, k) => ({ ...this.panel(sheet), dx: (k % across) * wide, dy: Math.floor(k / across) * tall }));
    this.offsets = sheets.map((_, sheet) => this.panels.filter((panel) => panel.sheets.includes(sheet)).map((panel) => [panel.dx, panel.dy - sheet * pitch]));
    this.x = (low[0] + high[0] + (across - 1) * wide - margin / this.scale) / 2;
    this.y = (low[1] + high[1] + (Math.ceil(floors.length / across) - 1) * tall) / 2;
  }

  /** @param {number} x */
  column(x) {
    return this.width / 2 + (x - this.x) * this.scale;
  }

  /** @param {number} y */
  row(y) {
    return this.height / 2 - (y - this.y) * this.scale;
  }

  /** Calls `draw` wherever a point of the world shows.
   * @param {number} x @param {number} y
   * @param {(column: number, row: number) => void} draw @param {number} reach Pixels that it may lie outside. */
  place(x, y, draw, reach = 40) {
    for (const offset of this.offsets[this.playback.sheetAt(y)]) {
      const column = this.column(x + offset[0]);
      const row = this.row(y + offset[1]);
      if (column > -reach && row > -reach && column < this.width + reach && row < this.height + reach) draw(column, row);
    }
  }

  /** @param {Path2D} path @param {Point[]} points Of the world, on one sheet. */
  trace(path, points) {
    for (const [dx, dy] of this.offsets[this.playback.sheetAt(points[0][1])]) {
      points.forEach(([x, y], k) => path[k > 0 ? "lineTo" : "moveTo"](this.column(x + dx), this.row(y + dy)));
    }
  }

  /** @param {number} columns @param {number} rows */
  pan(columns, rows) {
    this.x -= columns / this.scale;
    this.y += rows / this.scale;
  }

  /** Keeps that pixel in its place.
   * @param {number} factor */
  zoom(factor, column = this.width / 2, row = this.height / 2) {
    this.pan(this.width / 2 - column, this.height / 2 - row);
    this.scale = Math.max(Math.min(this.scale * factor, Math.max(250, 6 * this.leastScale)), this.leastScale);
    this.pan(column - this.width / 2, row - this.height / 2);
  }

  /** Drag, pinch, wheel and double click.
   * @param {() => void} moved */
  followPointers(moved) {
    /** @type {Map<number, Point>} */
    const held = new Map();
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      held.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    this.canvas.onpointerup = this.canvas.onpointercancel = (event) => held.delete(event.pointerId);
    this.canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
      const last = held.get(pointerId);
      if (!last) return;
      const other = [...held.values()].find((point) => point !== last);
      const apart = (/** @type {number} */ x, /** @type {number} */ y) => (other ? Math.hypot(x - other[0], y - other[1]) + 1 : 1);
      this.pan((offsetX - last[0]) / held.size, (offsetY - last[1]) / held.size);
      this.zoom(apart(offsetX, offsetY) / apart(...last), offsetX, offsetY);
      held.set(pointerId, [offsetX, offsetY]);
      moved();
    };
    this.canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.06)), event.offsetX, event.offsetY);
      moved();
    };
    this.canvas.ondblclick = (event) => {
      this.zoom(2, event.offsetX, event.offsetY);
      moved();
    };
  }
}
