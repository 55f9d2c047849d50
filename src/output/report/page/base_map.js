// Draws the base map: the walkable area and the walls.
"use strict";

class BaseMap {
  /** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory */
  constructor(playback, directory) {
    const { grid, unit } = playback.header;
    this.raster = new TileRaster(playback, directory, "ground", grid.shift, "mean");
    this.walls = lazy(() => [playback.deltaDecoded("wall_x", unit), playback.deltaDecoded("wall_y", unit)]);
    this.side = grid.cell * 2 ** grid.shift;
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view */
  draw(context, view) {
    context.fillStyle = UNWALKABLE_COLOR;
    context.fillRect(0, 0, view.width, view.height);
    // The square root of the coverage keeps streets visible that are thinner than a pixel.
    const coverageColors = (/** @type {string} */ color) => palette((byte) => byte && pixelOf(color, 255 * Math.sqrt(byte / 255)));
    this.raster.draw(context, view, coverageColors("#ffffff"), coverageColors(STAIR_COLOR));
    if (this.side * view.scale < 1.5 || view.playback.header.levels.length > 1) return;
    // The raster makes slanting walls jagged. A strip on each side of the exact wall covers the steps.
    this.drawStrips(context, view, -0.71 * this.side * view.scale, UNWALKABLE_COLOR);
    this.drawStrips(context, view, 0.71 * this.side * view.scale, "#ffffff");
  }

  /** When zoomed in, masks the parts of a coarse layer that spill beyond the walkable area.
   * @param {CanvasRenderingContext2D} context @param {View} view */
  drawMask(context, view) {
    if (view.scale > 1.5 && view.offsets.length === 1) this.raster.draw(context, view, palette((byte) => (byte ? 0 : pixelOf(UNWALKABLE_COLOR))));
  }

  /** @param {View} view @param {(column: number, row: number, across: number, down: number) => void} visit */
  eachWall(view, visit) {
    const [x, y] = this.walls();
    for (let k = 0; k < x.length; k += 2) {
      const across = (x[k + 1] - x[k]) * view.scale;
      const down = (y[k] - y[k + 1]) * view.scale;
      view.project(x[k], y[k], (column, row) => visit(column, row, across, down), Math.abs(across) + Math.abs(down) + 40);
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view @param {number} width The width to the left of the wall, in pixels. @param {string} color */
  drawStrips(context, view, width, color) {
    context.fillStyle = color;
    this.eachWall(view, (column, row, across, down) => {
      if (across === 0 && down === 0) return;
      const share = width / Math.hypot(across, down);
      context.save();
      context.transform(across, down, down * share, -across * share, column, row);
      context.fillRect(0, 0, 1, 1);
      context.restore();
    });
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view */
  drawWalls(context, view) {
    if (view.scale < 1.5) return;
    context.strokeStyle = view.scale < 4 ? "#98a1ae" : "#5b6574";
    context.lineWidth = Math.max(Math.min(view.scale / 12, 2.5), 0.8);
    context.beginPath();
    this.eachWall(view, (column, row, across, down) => {
      context.moveTo(column, row);
      context.lineTo(column + across, row + down);
    });
    context.stroke();
  }
}
