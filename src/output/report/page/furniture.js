// Labels, the legend, the scale bar and north. They are on the canvas, so that pictures and videos have them.
"use strict";

const MAP_FONT = "12px system-ui, sans-serif";
const LEGEND_WIDTH = 190;

/** Text on a white plate.
 * @param {CanvasRenderingContext2D} pen @param {string} text @param {number} column @param {number} row
 * @param {number} align 0 if it starts at the column, 1 if it ends there. */
function plate(pen, text, column, row, align = 0, color = INK) {
  const width = pen.measureText(text).width + 8;
  pen.fillStyle = "#ffffffe0";
  pen.fillRect(column - align * width, row - 9, width, 18);
  pen.fillStyle = color;
  pen.fillText(text, column - align * width + 4, row + 4);
}

/** Of exits. A label that would touch an earlier one is left out. */
class Labels {
  /** @param {CanvasRenderingContext2D} pen @param {View} view @param {number} most */
  constructor(pen, view, most) {
    this.most = most;
    this.pen = pen;
    this.view = view;
    /** @type {number[][]} */
    this.taken = [];
  }

  /** @param {string} text @param {number} column @param {number} row */
  add(text, column, row) {
    const { pen, view, taken } = this;
    if (taken.length >= this.most) return;
    pen.fillStyle = EXIT;
    drawDot(pen, column, row, 3);
    const half = pen.measureText(text).width / 2 + 4;
    const [x, y] = [Math.max(Math.min(column, view.width - half), half), row + (row > view.height / 2 ? 20 : -20)];
    if (taken.some((box) => Math.abs(box[0] - x) < box[2] + half && Math.abs(box[1] - y) < 20)) return;
    taken.push([x, y, half]);
    plate(pen, text, x, y, 0.5, "#005c43");
  }
}

/** @param {CanvasRenderingContext2D} pen @param {View} view @param {Legend[]} legends */
function drawLegends(pen, view, legends) {
  const lines = legends.flatMap(({ title, classes }) => (title ? [["", title], ...classes] : classes));
  const size = Math.min(view.width < 600 ? 0.72 : 1, (view.height - 80) / (16 * lines.length + 10));
  pen.save();
  pen.transform(size, 0, 0, size, 6, 30);
  pen.fillStyle = "#ffffffe0";
  pen.fillRect(0, 0, LEGEND_WIDTH - 8, lines.length && 16 * lines.length + 10);
  lines.forEach(([color, text = "", sign], k) => {
    const row = 17 + 16 * k;
    pen.font = color ? MAP_FONT : `bold ${MAP_FONT}`;
    pen.fillStyle = color || INK;
    if (sign) pen.fillText(sign, 8, row);
    if (color && !sign) pen.fillRect(7, row - 10, 12, 12);
    pen.fillStyle = INK;
    pen.fillText(shortened(text, 30), color ? 25 : 7, row, LEGEND_WIDTH - (color ? 38 : 20));
  });
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {View} view */
function drawScaleAndNorth(pen, view) {
  const metres = roundStep(50 / view.scale);
  const [length, row] = [metres * view.scale, view.height - 15];
  pen.fillStyle = "#ffffffe0";
  pen.fillRect(6, row - 9, length + 8, 18);
  plate(pen, metres < 1000 ? `${figure(metres)} m` : `${figure(metres / 1000)} km`, length + 14, row);
  [pen.strokeStyle, pen.lineWidth] = [INK, 1.5];
  pen.stroke(new Path2D(`M11 ${row - 4}v7h${length}v-7`));
  pen.fill(new Path2D(`M${view.width - 20} 8l7 20l-7 -5l-7 5z`));
  plate(pen, "N", view.width - 20, 40, 0.5);
}

/** @param {CanvasRenderingContext2D} pen @param {View} view */
function drawFloorNames(pen, view) {
  const { sheets, plan: [low, high] } = view.playback.head;
  for (const { name, dx, dy } of sheets.length > 1 ? view.panels : []) {
    plate(pen, shortened(name, 24), view.column(low[0] + dx), view.row(high[1] + dy) - 11);
  }
}
