// Draws what changes in every frame: people, cars, exits, and the marks of trapped people and casualties.
"use strict";

/** @typedef {{name: string, legend: Legend, classIndex: (bits: number, population: number, status: number) => number}} Coloring */

/** @param {PlaybackHeader} header @returns {Coloring[]} */
function colorings({ populations }) {
  const bounds = [0.2, 0.5, 0.8, 1.1, 2.5];
  const speed = rampLegend("Speed, m/s", SPEED_RAMP, bounds, formatNumber);
  speed.classes.push([CATEGORY_COLORS[7], "not yet set out"]);
  const names = populations.map(({ name }, k) => (k === 7 && populations.length > 8 ? "all others" : name)).slice(0, 8);
  const outcomes = ["is inside at the end", "gets out", "is trapped", "becomes a casualty"];
  return [
    { name: "speed", legend: speed, classIndex: (bits) => (SampleBits.waits(bits) ? 6 : classOf(SampleBits.speed(bits), bounds)) },
    { name: "population", legend: { title: "Population", classes: names.map((name, k) => [CATEGORY_COLORS[k], name]) }, classIndex: (_, population) => Math.min(population, 7) },
    { name: "status", legend: { title: "In the end", classes: outcomes.map((name, k) => [CATEGORY_COLORS[[1, 0, 6, 5][k]], name]) }, classIndex: (_, __, status) => status },
  ];
}

/** @param {CanvasRenderingContext2D} context @param {number} column @param {number} row @param {number} scale @param {number} bearing */
function drawCar(context, column, row, scale, bearing) {
  context.save();
  context.translate(column, row);
  context.rotate(-bearing);
  context.scale(Math.max(scale, 1.3), Math.max(scale, 1.3));
  context.fillRect(-2.25, -0.9, 4.5, 1.8);
  context.fillStyle = "#ffffffc0";
  context.fillRect(0.4, -0.7, 0.7, 1.4);
  context.restore();
}

/** @param {CanvasRenderingContext2D} context @param {number} column @param {number} row @param {number} side @param {Point[]} cells */
function drawBody(context, column, row, side, cells) {
  const covers = (/** @type {number} */ i, /** @type {number} */ j) => cells.some((cell) => cell[0] === i && cell[1] === j);
  // The gap separates bodies, but not the cells of one body.
  const gap = side * 0.16;
  for (const [i, j] of cells) {
    const [across, down] = [covers(i + 1, j) ? side + 0.5 : side - gap, covers(i, j + 1) ? side + 0.5 : side - gap];
    context.fillRect(column + (i - 0.42) * side, row + (j - 0.42) * side, across, down);
  }
}

/** @param {CanvasRenderingContext2D} context @param {number} column @param {number} row @param {number} radius */
function drawDot(context, column, row, radius) {
  if (radius < 2) return context.fillRect(column - radius, row - radius, 2 * radius, 2 * radius);
  context.beginPath();
  context.arc(column, row, radius, 0, 2 * Math.PI);
  context.fill();
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Frames} frames @param {number} time @param {Coloring} coloring */
function drawPeople(context, view, frames, time, coloring) {
  const { populations, grid, interval, crowds } = view.playback.header;
  // When zoomed in, interpolation between distant frames would visibly cut through walls.
  const interpolate = !populations[0].cells && (interval <= 2 || view.scale * interval < 12);
  const least = crowds && view.scale < 0.3 ? 0.55 : frames.sample.length > 2000 ? 1.3 : 2;
  let currentClass = -1;
  frames.each(time, interpolate, (x, y, bits, population, status) => {
    view.project(x, y, (column, row) => {
      const classIndex = coloring.classIndex(bits, population, status);
      if (classIndex !== currentClass) context.fillStyle = coloring.legend.classes[(currentClass = classIndex)][0];
      const { cells, radius } = populations[population];
      if (SampleBits.drives(bits) && least > 1) drawCar(context, column, row, view.scale, SampleBits.bearing(bits));
      else if (cells && grid.cell * view.scale > 3) drawBody(context, column, row, grid.cell * view.scale, cells);
      else drawDot(context, column, row, Math.max(radius * view.scale, least));
    });
  });
}

/** @param {Playback} playback @param {number} status @param {string} name @param {string} symbol @param {string} color @returns {Layer[]} */
function outcomeLayer(playback, status, name, symbol, color) {
  const [ends, { unit, strides }] = [playback.numbers("ends"), playback.header];
  if (!ends.some((value, k) => k % 4 === 2 && value === status)) return [];
  const arm = status === Status.casualty ? [3, 3] : [4, 0];
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => {
    [context.strokeStyle, context.lineWidth] = [color, 1.5];
    for (let k = 0; k < ends.length; k += 4) {
      if (ends[k + 2] !== status || ends[k + 3] > time * 10 + 1) continue;
      view.project(ends[k] * unit, ends[k + 1] * unit, (column, row) => {
        context.beginPath();
        for (const [across, down] of [arm, [-arm[1], arm[0]]]) {
          context.moveTo(column - across, row - down);
          context.lineTo(column + across, row + down);
        }
        context.stroke();
      });
    }
  };
  const label = name.toLowerCase() + (strides.ends > 1 ? ` (1 in ${strides.ends})` : "");
  return [{ name, legend: { title: "", classes: [[color, label, symbol]] }, draw }];
}

/** Rings the places where people are stuck, for as long as they are.
 * @param {Playback} playback @param {RunSummary} summary @returns {Layer[]} */
function stuckLayer({ header: { origin, pitch, levels } }, { stuck = [] }) {
  const color = "#b3001b";
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => {
    [context.strokeStyle, context.lineWidth] = [color, 2];
    for (const { x, y, floor, since_s: since, until_s: until } of stuck) {
      if (time < since || time > (until ?? Infinity)) continue;
      const level = Math.max(levels.findIndex(({ name }) => name === floor), 0);
      view.project(x - origin[0], y - origin[1] + level * pitch, (column, row) => {
        context.beginPath();
        context.arc(column, row, 16, 0, 2 * Math.PI);
        context.stroke();
      });
    }
  };
  return stuck.length > 0 ? [{ name: "Stuck", legend: { title: "", classes: [[color, "stuck", "○"]] }, draw }] : [];
}

/** @param {CanvasRenderingContext2D} context @param {View} view @param {Shape} shape @param {string} color @param {number} width */
function drawShape(context, view, { rings, lines }, color, width) {
  const [area, edges] = [new Path2D(), new Path2D()];
  for (const ring of rings) view.trace(area, [...ring, ring[0]]);
  for (const line of lines) view.trace(edges, line.length > 1 ? line : [line[0], line[0]]);
  [context.fillStyle, context.strokeStyle, context.lineWidth] = [`${color}30`, color, width];
  context.fill(area, "evenodd");
  context.stroke(area);
  context.lineWidth = 2 * width;
  context.stroke(edges);
}

/** Returns the anchor of a shape's label: its centre, or for a shape of several parts the vertex nearest to
 * the centre.
 * @param {Shape} shape @returns {Point | undefined} */
function anchorOf({ rings, lines }) {
  const points = [...rings, ...lines].flat();
  const middle = [0, 1].map((axis) => rangeOf(points.map((point) => point[axis])).reduce((low, high) => (low + high) / 2));
  const distance = (/** @type {Point} */ point) => Math.hypot(point[0] - middle[0], point[1] - middle[1]);
  if (rings.length + lines.length === 1) return [middle[0], middle[1]];
  return points.sort((a, b) => distance(a) - distance(b))[0];
}

/** @param {PlaybackHeader} header @param {Table} curve @returns {Layer} */
function exitLayer({ exits, measures }, curve) {
  const times = curve.numbers("time");
  const marks = exits.map((shape) => ({ shape, at: anchorOf(shape), counts: curve.numbers(`exit:${shape.name}`) }));
  marks.sort((a, b) => b.counts[times.length - 1] - a.counts[times.length - 1]);
  /** @type {Layer["draw"]} */
  const draw = (context, view, time) => {
    for (const shape of measures) drawShape(context, view, shape, CATEGORY_COLORS[0], 0.7);
    // When zoomed out, hundreds of exits would hide the crowd.
    const many = marks.length > 30 && view.scale < 0.3;
    for (const { shape } of marks) drawShape(context, view, shape, EXIT_COLOR, many ? 0.6 : 2);
    const labels = new Labels(context, view, many ? 3 : 12);
    for (const { shape, at, counts } of marks) {
      const count = counts[classOf(time, times) - 1];
      const text = truncate(shape.name, 24) + (count >= 0 ? `: ${formatNumber(count)}` : "");
      if (at) view.project(at[0], at[1], (column, row) => labels.add(text, column, row), 0);
    }
  };
  return { name: "Exits", legend: { title: "", classes: [[EXIT_COLOR, "exit, and people out"]] }, draw };
}
