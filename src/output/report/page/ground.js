// Where people can walk, and the walls.
"use strict";

class Ground {
  /** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory */
  constructor(playback, directory) {
    const { grid, unit } = playback.head;
    this.raster = new TileRaster(playback, directory, "ground", grid.shift, "mean");
    this.walls = lazy(() => [playback.sums("wall_x", unit), playback.sums("wall_y", unit)]);
    this.side = grid.cell * 2 ** grid.shift;
  }

  /** @param {CanvasRenderingContext2D} pen @param {View} view */
  draw(pen, view) {
    pen.fillStyle = OFF_GROUND;
    pen.fillRect(0, 0, view.width, view.height);
    // A street that is thinner than a pixel would fade away without the root.
    const cover = (/** @type {string} */ color) => palette((byte) => byte && pixelOf(color, 255 * Math.sqrt(byte / 255)));
    this.raster.draw(pen, view, cover("#ffffff"), cover(STAIRS));
    if (this.side * view.scale < 1.5 || view.playback.head.sheets.length > 1) return;
    // Cells give a slanting wall steps. A strip on each side of the true wall covers them.
    this.drawStrips(pen, view, -0.71 * this.side * view.scale, OFF_GROUND);
    this.drawStrips(pen, view, 0.71 * this.side * view.scale, "#ffffff");
  }

  /** From close by, hides what squares that are larger than a street put beside it.
   * @param {CanvasRenderingContext2D} pen @param {View} view */
  drawCover(pen, view) {
    if (view.scale > 1.5 && view.offsets.length === 1) this.raster.draw(pen, view, palette((byte) => (byte ? 0 : pixelOf(OFF_GROUND))));
  }

  /** @param {View} view @param {(column: number, row: number, across: number, down: number) => void} visit */
  eachWall(view, visit) {
    const [x, y] = this.walls();
    for (let k = 0; k < x.length; k += 2) {
      const across = (x[k + 1] - x[k]) * view.scale;
      const down = (y[k] - y[k + 1]) * view.scale;
      view.place(x[k], y[k], (column, row) => visit(column, row, across, down), Math.abs(across) + Math.abs(down) + 40);
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {View} view @param {number} width To the left. @param {string} color */
  drawStrips(pen, view, width, color) {
    pen.fillStyle = color;
    this.eachWall(view, (column, row, across, down) => {
      if (across === 0 && down === 0) return;
      const share = width / Math.hypot(across, down);
      pen.save();
      pen.transform(across, down, down * share, -across * share, column, row);
      pen.fillRect(0, 0, 1, 1);
      pen.restore();
    });
  }

  /** @param {CanvasRenderingContext2D} pen @param {View} view */
  drawWalls(pen, view) {
    if (view.scale < 1.5) return;
    pen.strokeStyle = view.scale < 4 ? "#98a1ae" : "#5b6574";
    pen.lineWidth = Math.max(Math.min(view.scale / 12, 2.5), 0.8);
    pen.beginPath();
    this.eachWall(view, (column, row, across, down) => {
      pen.moveTo(column, row);
      pen.lineTo(column + across, row + down);
    });
    pen.stroke();
  }
}
