// The thematic and hazard layers that are drawn over the base map.
"use strict";

/** `stateAt` identifies what a layer shows at a time, so that the layer is redrawn only when that changes.
 * @typedef {{name: string, legend?: Legend, note?: string, stateAt?: (time: number) => number,
 *   draw: (context: CanvasRenderingContext2D, view: View, time: number) => void}} Layer */

/** The densities, in people per m², at which Fruin's walkway levels C to F begin, followed by the two that warn
 * of a crush. */
const FRUIN_BOUNDS = [...[25, 15, 10, 5].map((squareFeet) => 1 / (squareFeet * 0.09290304)), 4, 6];
const DENSITY_RAMP = [...HEAT_RAMP, "#00d5ff"];

/** @param {string} title @returns {Legend} */
function fruinLegend(title) {
  const { classes } = rampLegend(title, DENSITY_RAMP, FRUIN_BOUNDS, (bound) => formatNumber(bound, 2));
  return { title, classes: classes.map(([color, name], k) => [color, `${["A, B", "C", "D", "E", "F", "F", "F"][k]}: ${name}`]) };
}

/** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory @returns {Layer} */
function densityLayer(playback, directory) {
  const raster = lazy(() => new TileRaster(playback, directory, "crowding", playback.header.heatmapShift, "max"));
  const colors = palette((people) => people && pixelOf(DENSITY_RAMP[classOf(people / Math.PI, FRUIN_BOUNDS)]));
  const legend = fruinLegend("Peak density, people/m²");
  legend.classes[0][0] = "#ffffff";
  const ground = playback.version > 1 ? "It is over walkable ground." : "These earlier results count walls as ground, and so read too low near them.";
  const note = `The highest density within 1 m of someone who stood there, at any time, as Fruin's levels of service. ${ground} From afar, each pixel shows the worst that it covers.`;
  return { name: "Peak density", legend, note, draw: (context, view) => raster().draw(context, view, colors) };
}

/** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory @returns {Layer} */
function jamLayer(playback, directory) {
  const raster = lazy(() => new TileRaster(playback, directory, "jammed", playback.header.heatmapShift, "max"));
  const bounds = [10, 30, 120, 600, 1800];
  const colors = palette((byte) => byte && pixelOf(HEAT_RAMP[classOf(fromLogByte(byte), bounds)]));
  const note = "The time that people spent in a jam there, added up, per m². In a jam is whoever has two others within 1 m and makes under a third of their free speed.";
  return { name: "Time in a jam", legend: rampLegend("Time in a jam, per m²", HEAT_RAMP, bounds, formatDuration), note, draw: (context, view) => raster().draw(context, view, colors) };
}

/** @param {Playback} playback @param {number} end @returns {Layer} */
function exitTimeLayer(playback, end) {
  const [starts, { unit, strides }] = [playback.numbers("starts"), playback.header];
  const step = end > 360 ? 60 * Math.ceil(end / 420) : Math.ceil(end / 7) || 1;
  const bounds = [1, 2, 3, 4, 5].map((k) => k * step);
  const legend = rampLegend("Time to get out, by start", TIME_RAMP, bounds, formatDuration);
  legend.classes.push(["#e8590c", "did not get out"]);
  /** @type {Layer["draw"]} */
  const draw = (context, view) => {
    const side = Math.max(0.45 * view.scale, starts.length > 80000 ? 2 : 4);
    legend.classes.forEach(([color], classIndex) => {
      context.fillStyle = color;
      for (let k = 0; k < starts.length; k += 4) {
        if (classIndex !== (starts[k + 2] === Status.evacuated ? classOf(starts[k + 3] / 10, bounds) : TIME_RAMP.length)) continue;
        view.project(starts[k] * unit, starts[k + 1] * unit, (column, row) => context.fillRect(column - side / 2, row - side / 2, side, side));
      }
    });
  };
  const note = `A square where each person started${strides.starts > 1 ? `, for 1 in ${strides.starts}` : ""}. Later times cover earlier ones.`;
  return { name: "Time to get out", legend, note, draw };
}

/** The columns of the list "streets", which has a third for each street's number of points. */
const StreetColumn = { people: 0, cars: 1 };

/** @param {Playback} playback @param {number} column A StreetColumn. @returns {Layer[]} */
function streetLayer(playback, column) {
  const streets = playback.numbers("streets");
  const most = rangeOf(streets.filter((_, k) => k % 3 === column))[1];
  if (!(most > 0)) return [];
  const bounds = [243, 81, 27, 9, 3].map((part, k) => Math.max(niceStep(most / part / 1.5), [2, 5, 10, 20, 50][k]));
  const lines = lazy(() => [playback.deltaDecoded("street_x", 0.5), playback.deltaDecoded("street_y", 0.5)]);
  /** @type {Layer["draw"]} */
  const draw = (context, view) => {
    const [x, y] = lines();
    const paths = HEAT_RAMP.map(() => new Path2D());
    for (let k = 0, at = 0; k < streets.length; at += streets[k + 2], k += 3) {
      const points = Array.from({ length: streets[k + 2] }, (_, n) => /** @type {Point} */ ([x[at + n], y[at + n]]));
      if (streets[k + column] > 0) view.trace(paths[classOf(streets[k + column], bounds)], points);
    }
    paths.forEach((path, classIndex) => {
      [context.strokeStyle, context.lineWidth] = [HEAT_RAMP[classIndex], (1 + classIndex / 2) * Math.max(Math.min(view.scale, 3), 0.8)];
      context.stroke(path);
    });
  };
  const users = column === StreetColumn.people ? "People" : "Cars";
  return [{ name: `Street use: ${users.toLowerCase()}`, legend: rampLegend(`${users} that passed`, HEAT_RAMP, bounds, formatNumber), draw }];
}

/** @param {Playback} playback @returns {Layer[]} */
function waterLayer(playback) {
  const { water } = playback.header;
  if (!water) return [];
  const stateAt = (/** @type {number} */ time) => classOf(time, water.times) - 1;
  const colors = [0, ...WATER_RAMP.map((color) => pixelOf(color, 150))];
  const names = [`under ${water.fatal} m`, `over ${water.fatal} m: fatal`, `over ${Math.max(water.fatal, 2)} m`];
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => {
    const depths = playback.runLengthDecoded(`water${stateAt(time)}`, new Uint8Array(water.across * water.up));
    drawSquares(context, view, squaresImage(water, (square) => colors[depths[square]]), water.corner, water.side);
  };
  return [{ name: "Water", legend: { title: "Water", classes: names.map((name, k) => [WATER_RAMP[k], name]) }, stateAt, draw }];
}

/** @param {Playback} playback @param {ReturnType<typeof tileDirectory>} directory @returns {Layer[]} */
function debrisLayer(playback, directory) {
  const { debris, grid } = playback.header;
  if (!debris) return [];
  const raster = lazy(() => new TileRaster(playback, directory, "debris", grid.shift, "max"));
  const stateAt = (/** @type {number} */ time) => classOf(time, debris);
  const color = "#7a5230";
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => raster().draw(context, view, palette((byte) => (byte > 0 && 255 - byte < stateAt(time) ? pixelOf(color) : 0)));
  return [{ name: "Debris", legend: { title: "", classes: [[color, "debris"]] }, stateAt, draw }];
}

/** Returns the layer of current density, which exists only for a crowd too large to show in full.
 * @param {Playback} playback @param {Frames} frames @returns {Layer[]} */
function crowdLayer(playback, frames) {
  const { crowds, grid } = playback.header;
  if (!crowds) return [];
  // Version 1 has head counts, and the number of walkable nodes in each square.
  const nodes = playback.runLengthDecoded("crowd_ground", new Int32Array(crowds.across * crowds.up));
  const colors = DENSITY_RAMP.map((color, classIndex) => pixelOf(color, classIndex > 0 ? 235 : 110));
  const people = Array.from({ length: 256 }, (_, byte) => fromLogByte(byte));
  const stateAt = (/** @type {number} */ time) => frames.frameAt(time);
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => {
    const bytes = playback.runLengthDecoded(`crowd${stateAt(time)}`, new Uint8Array(nodes.length));
    const area = (/** @type {number} */ square) => Math.max(nodes[square] * grid.cell ** 2, 2 * crowds.side);
    const density = (/** @type {number} */ square) => (crowds.per_m2 ? bytes[square] * crowds.per_m2 : people[bytes[square]] / area(square));
    context.globalAlpha = crowds.side * view.scale > 16 ? 0.45 : 1;
    drawSquares(context, view, squaresImage(crowds, (k) => bytes[k] && colors[classOf(density(k), FRUIN_BOUNDS)]), [0, 0], crowds.side);
    context.globalAlpha = 1;
  };
  const note = `The mean density of everyone in each square of ${formatNumber(crowds.side, 3)} m, over walkable ground.`;
  return [{ name: "Density now", legend: fruinLegend("Density now, people/m²"), note, stateAt, draw }];
}
