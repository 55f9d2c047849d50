// Draws rasters of bytes that are stored in the world's sparse tiles of 16 by 16 cells.
"use strict";

const TILE_BITS = 4;

/** @param {Playback} playback */
function tileDirectory(playback) {
  const positions = playback.deltaDecoded("places");
  const tiles = new Int32Array(playback.header.grid.across * playback.header.grid.up);
  for (let tile = 1; tile < positions.length; ++tile) tiles[positions[tile]] = tile;
  return { tiles, count: positions.length };
}

class TileRaster {
  /** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory @param {string} name
   * @param {number} shift A texel is 2^shift cells a side.
   * @param {"mean" | "max"} merge How the texels within one pixel are combined. */
  constructor(playback, directory, name, shift, merge) {
    this.grid = playback.header.grid;
    this.directory = directory.tiles;
    this.shift = shift;
    this.merge = merge;
    /** @type {Uint8Array[]} */
    this.mipLevels = [];
    this.mipLevels[shift] = playback.runLengthDecoded(name, new Uint8Array(directory.count << (2 * (TILE_BITS - shift))));
  }

  /** Returns the mipmap level whose texels are 2^shift cells a side, and builds it on first use.
   * @param {number} shift @returns {Uint8Array} */
  mipLevel(shift) {
    if (this.mipLevels[shift]) return this.mipLevels[shift];
    const fine = this.mipLevel(shift - 1);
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
    return (this.mipLevels[shift] = coarse);
  }

  /** Combines a block of whole tiles by its maximum or its mean, so that no jam is lost between pixels.
   * @param {Uint8Array} texels
   * @param {number} i @param {number} j @param {number} side */
  block(texels, i, j, side) {
    let [max, sum] = [0, 0];
    for (let row = j; row < Math.min(j + side, this.grid.up); ++row) {
      for (let column = i; column < Math.min(i + side, this.grid.across); ++column) {
        const value = texels[this.directory[row * this.grid.across + column]];
        max = Math.max(max, value);
        sum += value;
      }
    }
    return this.merge === "max" ? max : Math.ceil(sum / side / side);
  }

  /** @param {ImageData} image The image of the whole view. @param {View} view @param {number} level @param {Point} offset
   * @param {Uint32Array} colors The pixel for each byte. A 0 leaves the image unchanged. */
  paint(image, view, level, [dx, dy], colors) {
    const pixels = new Uint32Array(image.data.buffer);
    const pixelRatio = image.width / view.width;
    const wanted = Math.ceil(Math.log2(1 / (view.scale * pixelRatio * this.grid.cell)) - (this.merge === "mean" ? 0.5 : 0));
    const shift = Math.max(Math.min(wanted, TILE_BITS), this.shift);
    const [texels, bits, side] = [this.mipLevel(shift), TILE_BITS - shift, this.grid.cell * 2 ** shift];
    const [mask, block] = [(1 << bits) - 1, 2 ** Math.max(wanted - TILE_BITS, 0)];
    const columns = Int32Array.from({ length: image.width }, (_, k) => Math.floor((view.x - dx + ((k + 0.5) / pixelRatio - view.width / 2) / view.scale) / side));
    const first = columns.findIndex((i) => i >= 0);
    for (let row = 0; row < image.height && first >= 0; ++row) {
      const y = view.y - dy - ((row + 0.5) / pixelRatio - view.height / 2) / view.scale;
      const j = Math.floor(y / side);
      if (j < 0 || j >> bits >= this.grid.up || view.playback.levelAt(y) !== level) continue;
      for (let column = first; column < image.width && columns[column] >> bits < this.grid.across; ++column) {
        const i = columns[column];
        const tile = this.directory[(j >> bits) * this.grid.across + (i >> bits)];
        const color = colors[block > 1 ? this.block(texels, i, j, block) : texels[(((tile << bits) + (j & mask)) << bits) + (i & mask)]];
        if (color !== 0) pixels[row * image.width + column] = color;
      }
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {View} view @param {Uint32Array} colors */
  draw(context, view, colors, flightColors = colors) {
    const { width, height } = context.canvas;
    const image = new ImageData(width, height);
    view.offsets.forEach((offsets, level) => {
      const isFlight = view.playback.header.levels[level].lower >= 0;
      for (const offset of offsets) this.paint(image, view, level, offset, isFlight ? flightColors : colors);
    });
    context.drawImage(canvasOf(image), 0, 0, view.width, view.height);
  }
}

/** @param {ImageData} image */
function canvasOf(image) {
  const canvas = html("canvas", { width: image.width, height: image.height });
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** Returns an image of a dense raster, whose squares go row by row from the south.
 * @param {{across: number, up: number}} size @param {(square: number) => number} pixel */
function squaresImage({ across, up }, pixel) {
  const image = new ImageData(across, up);
  const pixels = new Uint32Array(image.data.buffer);
  for (let square = 0; square < pixels.length; ++square) pixels[square] = pixel(square);
  return canvasOf(image);
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {HTMLCanvasElement} image @param {Point} corner @param {number} side */
function drawSquares(context, view, image, corner, side) {
  const { levels, south, pitch } = view.playback.header;
  view.offsets.forEach((offsets, level) => {
    for (const [dx, dy] of offsets) {
      context.save();
      context.beginPath();
      context.rect(0, view.row(south + (level + 1) * pitch + dy), view.width, pitch * view.scale);
      if (levels.length > 1) context.clip();
      context.imageSmoothingEnabled = side * view.scale < 2;
      context.transform(side * view.scale, 0, 0, -side * view.scale, view.column(corner[0] + dx), view.row(corner[1] + dy));
      context.drawImage(image, 0, 0);
      context.restore();
    }
  });
}
