// Bytes that lie on the world's sparse tiles of 16 by 16 cells, and how they come to the screen.
"use strict";

const TILE_BITS = 4;

/** @param {Playback} playback */
function tileDirectory(playback) {
  const places = playback.sums("places");
  const tiles = new Int32Array(playback.head.grid.across * playback.head.grid.up);
  for (let tile = 1; tile < places.length; ++tile) tiles[places[tile]] = tile;
  return { tiles, count: places.length };
}

class TileRaster {
  /** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory @param {string} name
   * @param {number} shift A texel is 2^shift cells a side.
   * @param {"mean" | "most"} merge What stands for several texels in one pixel. */
  constructor(playback, directory, name, shift, merge) {
    this.grid = playback.head.grid;
    this.directory = directory.tiles;
    this.shift = shift;
    this.merge = merge;
    /** @type {Uint8Array[]} */
    this.levels = [];
    this.levels[shift] = playback.expand(name, new Uint8Array(directory.count << (2 * (TILE_BITS - shift))));
  }

  /** @param {number} shift @returns {Uint8Array} */
  level(shift) {
    if (this.levels[shift]) return this.levels[shift];
    const fine = this.level(shift - 1);
    const coarse = new Uint8Array(fine.length / 4);
    const bits = TILE_BITS - shift;
    const mean = this.merge === "mean";
    for (let k = 0; k < coarse.length; ++k) {
      const below = ((k >> bits) << (bits + 2)) + 2 * (k & ((1 << bits) - 1));
      const above = below + (2 << bits);
      coarse[k] = mean
        ? (fine[below] + fine[below + 1] + fine[above] + fine[above + 1] + 2) >> 2
        : Math.max(fine[below], fine[below + 1], fine[above], fine[above + 1]);
    }
    return (this.levels[shift] = coarse);
  }

  /** The most in a block of tiles, so that no jam falls between pixels.
   * @param {Uint8Array} texels
   * @param {number} i @param {number} j @param {number} side */
  block(texels, i, j, side) {
    let [most, sum] = [0, 0];
    for (let row = j; row < Math.min(j + side, this.grid.up); ++row) {
      for (let column = i; column < Math.min(i + side, this.grid.across); ++column) {
        const value = texels[this.directory[row * this.grid.across + column]];
        most = Math.max(most, value);
        sum += value;
      }
    }
    return this.merge === "most" ? most : Math.ceil(sum / side / side);
  }

  /** @param {ImageData} image Of the whole view. @param {View} view @param {number} sheet @param {Point} offset
   * @param {Uint32Array} colors For each byte; 0 leaves the pixel. */
  paint(image, view, sheet, [dx, dy], colors) {
    const pixels = new Uint32Array(image.data.buffer);
    const fineness = image.width / view.width;
    const wanted = Math.ceil(Math.log2(1 / (view.scale * fineness * this.grid.cell)) - (this.merge === "mean" ? 0.5 : 0));
    const shift = Math.max(Math.min(wanted, TILE_BITS), this.shift);
    const [texels, bits, side] = [this.level(shift), TILE_BITS - shift, this.grid.cell * 2 ** shift];
    const [mask, block] = [(1 << bits) - 1, 2 ** Math.max(wanted - TILE_BITS, 0)];
    const columns = Int32Array.from({ length: image.width }, (_, k) => Math.floor((view.x - dx + ((k + 0.5) / fineness - view.width / 2) / view.scale) / side));
    const first = columns.findIndex((i) => i >= 0);
    for (let row = 0; row < image.height && first >= 0; ++row) {
      const y = view.y - dy - ((row + 0.5) / fineness - view.height / 2) / view.scale;
      const j = Math.floor(y / side);
      if (j < 0 || j >> bits >= this.grid.up || view.playback.sheetAt(y) !== sheet) continue;
      for (let column = first; column < image.width && columns[column] >> bits < this.grid.across; ++column) {
        const i = columns[column];
        const tile = this.directory[(j >> bits) * this.grid.across + (i >> bits)];
        const color = colors[block > 1 ? this.block(texels, i, j, block) : texels[(((tile << bits) + (j & mask)) << bits) + (i & mask)]];
        if (color !== 0) pixels[row * image.width + column] = color;
      }
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {View} view @param {Uint32Array} colors */
  draw(pen, view, colors, flightColors = colors) {
    const { width, height } = pen.canvas;
    const image = new ImageData(width, height);
    view.offsets.forEach((offsets, sheet) => {
      const isFlight = view.playback.head.sheets[sheet].lower >= 0;
      for (const offset of offsets) this.paint(image, view, sheet, offset, isFlight ? flightColors : colors);
    });
    pen.drawImage(canvasOf(image), 0, 0, view.width, view.height);
  }
}

/** @param {ImageData} image */
function canvasOf(image) {
  const canvas = html("canvas", { width: image.width, height: image.height });
  penOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** Squares over the world, row by row from the south.
 * @param {{across: number, up: number}} size @param {(square: number) => number} pixel */
function squaresImage({ across, up }, pixel) {
  const image = new ImageData(across, up);
  const pixels = new Uint32Array(image.data.buffer);
  for (let square = 0; square < pixels.length; ++square) pixels[square] = pixel(square);
  return canvasOf(image);
}

/** @param {CanvasRenderingContext2D} pen @param {View} view @param {HTMLCanvasElement} image @param {Point} corner @param {number} side */
function drawSquares(pen, view, image, corner, side) {
  const { sheets, south, pitch } = view.playback.head;
  view.offsets.forEach((offsets, sheet) => {
    for (const [dx, dy] of offsets) {
      pen.save();
      pen.beginPath();
      pen.rect(0, view.row(south + (sheet + 1) * pitch + dy), view.width, pitch * view.scale);
      if (sheets.length > 1) pen.clip();
      pen.imageSmoothingEnabled = side * view.scale < 2;
      pen.transform(side * view.scale, 0, 0, -side * view.scale, view.column(corner[0] + dx), view.row(corner[1] + dy));
      pen.drawImage(image, 0, 0);
      pen.restore();
    }
  });
}
