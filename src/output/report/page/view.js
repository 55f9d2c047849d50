// The viewport: the transform from the world to the screen, with panning and zooming.
"use strict";

/** A panel shows a floor and its flights of stairs, offset by dx and dy metres.
 * @typedef {{name: string, levels: number[], dx: number, dy: number}} Panel */

class View {
  /** @param {HTMLCanvasElement} canvas @param {Playback} playback */
  constructor(canvas, playback) {
    this.canvas = canvas;
    this.playback = playback;
    /** The centre of the view in metres, and its scale in pixels per metre. */
    this.x = this.y = this.scale = 1;
    this.width = this.height = 1;
    /** @type {Panel[]} */
    this.panels = [];
    /** For each level, the offsets in metres at which it is drawn. A hidden level has none.
     * @type {Point[][]} */
    this.offsets = [];
    this.floor = -1;
    this.minScale = 0;
  }

  /** Returns a floor's panel. It shows the flights that lead down from the floor, or if there are none, those
   * that lead up.
   * @param {number} floor */
  panel(floor) {
    const { levels } = this.playback.header;
    const end = levels.some((level) => level.upper === floor) ? "upper" : "lower";
    const flights = [...levels.keys()].filter((k) => levels[k][end] === floor);
    return { name: levels[floor].name, levels: [floor, ...flights], dx: 0, dy: 0 };
  }

  /** Fits the view to one floor, or to all floors side by side if `floor` is -1.
   * @param {number} floor @param {number} margin The pixels to keep free on the left. */
  fit(floor, margin) {
    const { levels, pitch, plan: [low, high] } = this.playback.header;
    const floors = [...levels.keys()].filter((k) => levels[k].lower < 0 && (floor < 0 || k === floor));
    const gap = Math.max(high[0] - low[0], high[1] - low[1]) * (floors.length > 1 ? 0.16 : 0.06);
    const [wide, tall] = [high[0] - low[0] + gap, high[1] - low[1] + gap];
    const scales = floors.map((_, k) => Math.min((this.width - margin) / (wide * (k + 1)), (this.height - 50) / (tall * Math.ceil(floors.length / (k + 1)))));
    const across = scales.indexOf((this.scale = Math.max(...scales))) + 1;
    this.floor = floor;
    this.minScale = this.scale / 3;
    this.panels = floors.map((level, k) => ({ ...this.panel(level), dx: (k % across) * wide, dy: Math.floor(k / across) * tall }));
    this.offsets = levels.map((_, level) => this.panels.filter((panel) => panel.levels.includes(level)).map((panel) => [panel.dx, panel.dy - level * pitch]));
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

  /** Projects a point of the world, and calls `draw` for each screen position at which it is visible.
   * @param {number} x @param {number} y
   * @param {(column: number, row: number) => void} draw @param {number} reach How far outside the view the point may lie, in pixels. */
  project(x, y, draw, reach = 40) {
    for (const offset of this.offsets[this.playback.levelAt(y)]) {
      const column = this.column(x + offset[0]);
      const row = this.row(y + offset[1]);
      if (column > -reach && row > -reach && column < this.width + reach && row < this.height + reach) draw(column, row);
    }
  }

  /** @param {Path2D} path @param {Point[]} points Points of the world, all on one level. */
  trace(path, points) {
    for (const [dx, dy] of this.offsets[this.playback.levelAt(points[0][1])]) {
      points.forEach(([x, y], k) => path[k > 0 ? "lineTo" : "moveTo"](this.column(x + dx), this.row(y + dy)));
    }
  }

  /** @param {number} columns @param {number} rows */
  pan(columns, rows) {
    this.x -= columns / this.scale;
    this.y += rows / this.scale;
  }

  /** Zooms about a pixel, which stays fixed.
   * @param {number} factor */
  zoom(factor, column = this.width / 2, row = this.height / 2) {
    this.pan(this.width / 2 - column, this.height / 2 - row);
    this.scale = Math.max(Math.min(this.scale * factor, Math.max(250, 6 * this.minScale)), this.minScale);
    this.pan(column - this.width / 2, row - this.height / 2);
  }

  /** Pans and zooms in response to dragging, pinching, the wheel and double clicks.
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
      const distance = (/** @type {number} */ x, /** @type {number} */ y) => (other ? Math.hypot(x - other[0], y - other[1]) + 1 : 1);
      this.pan((offsetX - last[0]) / held.size, (offsetY - last[1]) / held.size);
      this.zoom(distance(offsetX, offsetY) / distance(...last), offsetX, offsetY);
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
