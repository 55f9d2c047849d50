// Draws labels, the legend, the scale bar and the north arrow. They are on the canvas, so that saved images
// and videos include them.
"use strict";

const MAP_FONT = "12px system-ui, sans-serif";
const LEGEND_WIDTH = 190;

/** Draws text on a white background.
 * @param {CanvasRenderingContext2D} context @param {string} text @param {number} column @param {number} row
 * @param {number} align 0 if it starts at the column, 1 if it ends there. */
function drawLabel(context, text, column, row, align = 0, color = TEXT_COLOR) {
  const width = context.measureText(text).width + 8;
  context.fillStyle = "#ffffffe0";
  context.fillRect(column - align * width, row - 9, width, 18);
  context.fillStyle = color;
  context.fillText(text, column - align * width + 4, row + 4);
}

/** Places the labels of exits greedily: a label that would overlap an earlier one is dropped. */
class Labels {
  /** @param {CanvasRenderingContext2D} context @param {View} view @param {number} most */
  constructor(context, view, most) {
    this.most = most;
    this.context = context;
    this.view = view;
    /** @type {number[][]} */
    this.taken = [];
  }

  /** @param {string} text @param {number} column @param {number} row */
  add(text, column, row) {
    const { context, view, taken } = this;
    if (taken.length >= this.most) return;
    context.fillStyle = EXIT_COLOR;
    drawDot(context, column, row, 3);
    const half = context.measureText(text).width / 2 + 4;
    const [x, y] = [Math.max(Math.min(column, view.width - half), half), row + (row > view.height / 2 ? 20 : -20)];
    if (taken.some((box) => Math.abs(box[0] - x) < box[2] + half && Math.abs(box[1] - y) < 20)) return;
    taken.push([x, y, half]);
    drawLabel(context, text, x, y, 0.5, "#005c43");
  }
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Legend[]} legends */
function drawLegends(context, view, legends) {
  const lines = legends.flatMap(({ title, classes }) => (title ? [["", title], ...classes] : classes));
  const size = Math.min(view.width < 600 ? 0.72 : 1, (view.height - 80) / (16 * lines.length + 10));
  context.save();
  context.transform(size, 0, 0, size, 6, 30);
  context.fillStyle = "#ffffffe0";
  context.fillRect(0, 0, LEGEND_WIDTH - 8, lines.length && 16 * lines.length + 10);
  lines.forEach(([color, text = "", symbol], k) => {
    const row = 17 + 16 * k;
    context.font = color ? MAP_FONT : `bold ${MAP_FONT}`;
    context.fillStyle = color || TEXT_COLOR;
    if (symbol) context.fillText(symbol, 8, row);
    if (color && !symbol) context.fillRect(7, row - 10, 12, 12);
    context.fillStyle = TEXT_COLOR;
    context.fillText(truncate(text, 30), color ? 25 : 7, row, LEGEND_WIDTH - (color ? 38 : 20));
  });
  context.restore();
}

/** @param {CanvasRenderingContext2D} context @param {View} view */
function drawScaleAndNorth(context, view) {
  const metres = niceStep(50 / view.scale);
  const [length, row] = [metres * view.scale, view.height - 15];
  context.fillStyle = "#ffffffe0";
  context.fillRect(6, row - 9, length + 8, 18);
  drawLabel(context, metres < 1000 ? `${formatNumber(metres)} m` : `${formatNumber(metres / 1000)} km`, length + 14, row);
  [context.strokeStyle, context.lineWidth] = [TEXT_COLOR, 1.5];
  context.stroke(new Path2D(`M11 ${row - 4}v7h${length}v-7`));
  context.fill(new Path2D(`M${view.width - 20} 8l7 20l-7 -5l-7 5z`));
  drawLabel(context, "N", view.width - 20, 40, 0.5);
}

/** @param {CanvasRenderingContext2D} context @param {View} view */
function drawFloorNames(context, view) {
  const { levels, plan: [low, high] } = view.playback.header;
  for (const { name, dx, dy } of levels.length > 1 ? view.panels : []) {
    drawLabel(context, truncate(name, 24), view.column(low[0] + dx), view.row(high[1] + dy) - 11);
  }
}
