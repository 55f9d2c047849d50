// People, cars, exits, and those who were lost: what is drawn anew at each moment.
"use strict";

/** @typedef {{name: string, legend: Legend, rank: (look: number, population: number, status: number) => number}} Coloring */

/** @param {Head} head @returns {Coloring[]} */
function colorings({ populations }) {
  const bounds = [0.2, 0.5, 0.8, 1.1, 2.5];
  const speed = rampLegend("Speed, m/s", PACE, bounds, figure);
  speed.classes.push([KINDS[7], "not yet set out"]);
  const names = populations.map(({ name }, k) => (k === 7 && populations.length > 8 ? "all others" : name)).slice(0, 8);
  const fates = ["is inside at the end", "gets out", "is trapped", "becomes a casualty"];
  return [
    { name: "speed", legend: speed, rank: (look) => (Look.waits(look) ? 6 : classOf(Look.speed(look), bounds)) },
    { name: "population", legend: { title: "Population", classes: names.map((name, k) => [KINDS[k], name]) }, rank: (_, population) => Math.min(population, 7) },
    { name: "status", legend: { title: "In the end", classes: fates.map((name, k) => [KINDS[[1, 0, 6, 5][k]], name]) }, rank: (_, __, status) => status },
  ];
}

/** @param {CanvasRenderingContext2D} pen @param {number} column @param {number} row @param {number} scale @param {number} bearing */
function drawCar(pen, column, row, scale, bearing) {
  pen.save();
  pen.translate(column, row);
  pen.rotate(-bearing);
  pen.scale(Math.max(scale, 1.3), Math.max(scale, 1.3));
  pen.fillRect(-2.25, -0.9, 4.5, 1.8);
  pen.fillStyle = "#ffffffc0";
  pen.fillRect(0.4, -0.7, 0.7, 1.4);
  pen.restore();
}

/** @param {CanvasRenderingContext2D} pen @param {number} column @param {number} row @param {number} side @param {Point[]} cells */
function drawBody(pen, column, row, side, cells) {
  const covers = (/** @type {number} */ i, /** @type {number} */ j) => cells.some((cell) => cell[0] === i && cell[1] === j);
  // A gap round the body, and none within it.
  const gap = side * 0.16;
  for (const [i, j] of cells) {
    const [across, down] = [covers(i + 1, j) ? side + 0.5 : side - gap, covers(i, j + 1) ? side + 0.5 : side - gap];
    pen.fillRect(column + (i - 0.42) * side, row + (j - 0.42) * side, across, down);
  }
}

/** @param {CanvasRenderingContext2D} pen @param {number} column @param {number} row @param {number} radius */
function drawDot(pen, column, row, radius) {
  if (radius < 2) return pen.fillRect(column - radius, row - radius, 2 * radius, 2 * radius);
  pen.beginPath();
  pen.arc(column, row, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** @param {CanvasRenderingContext2D} pen @param {View} view @param {Frames} frames @param {number} time @param {Coloring} coloring */
function drawPeople(pen, view, frames, time, coloring) {
  const { populations, grid, interval, crowds } = view.playback.head;
  // From close by, a straight line between distant frames would be seen to cut through walls.
  const glide = !populations[0].cells && (interval <= 2 || view.scale * interval < 12);
  const least = crowds && view.scale < 0.3 ? 0.55 : frames.sample.length > 2000 ? 1.3 : 2;
  let inked = -1;
  frames.each(time, glide, (x, y, look, population, status) => {
    view.place(x, y, (column, row) => {
      const rank = coloring.rank(look, population, status);
      if (rank !== inked) pen.fillStyle = coloring.legend.classes[(inked = rank)][0];
      const { cells, radius } = populations[population];
      if (Look.drives(look) && least > 1) drawCar(pen, column, row, view.scale, Look.bearing(look));
      else if (cells && grid.cell * view.scale > 3) drawBody(pen, column, row, grid.cell * view.scale, cells);
      else drawDot(pen, column, row, Math.max(radius * view.scale, least));
    });
  });
}

/** @param {Playback} playback @param {number} status @param {string} name @param {string} sign @param {string} color @returns {Layer[]} */
function lostLayer(playback, status, name, sign, color) {
  const [ends, { unit, strides }] = [playback.numbers("ends"), playback.head];
  if (!ends.some((value, k) => k % 4 === 2 && value === status)) return [];
  const arm = status === Status.casualty ? [3, 3] : [4, 0];
  /** @type {Layer["draw"]} */
  const draw = (pen, view, time) => {
    [pen.strokeStyle, pen.lineWidth] = [color, 1.5];
    for (let k = 0; k < ends.length; k += 4) {
      if (ends[k + 2] !== status || ends[k + 3] > time * 10 + 1) continue;
      view.place(ends[k] * unit, ends[k + 1] * unit, (column, row) => {
        pen.beginPath();
        for (const [across, down] of [arm, [-arm[1], arm[0]]]) {
          pen.moveTo(column - across, row - down);
          pen.lineTo(column + across, row + down);
        }
        pen.stroke();
      });
    }
  };
  const label = name.toLowerCase() + (strides.ends > 1 ? ` (1 in ${strides.ends})` : "");
  return [{ name, legend: { title: "", classes: [[color, label, sign]] }, draw }];
}

/** @param {CanvasRenderingContext2D} pen @param {View} view @param {Shape} shape @param {string} color @param {number} width */
function drawShape(pen, view, { rings, lines }, color, width) {
  const [area, edges] = [new Path2D(), new Path2D()];
  for (const ring of rings) view.trace(area, [...ring, ring[0]]);
  for (const line of lines) view.trace(edges, line.length > 1 ? line : [line[0], line[0]]);
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [`${color}30`, color, width];
  pen.fill(area, "evenodd");
  pen.stroke(area);
  pen.lineWidth = 2 * width;
  pen.stroke(edges);
}

/** The point of its outline that is nearest to its middle.
 * @param {Shape} shape @returns {Point | undefined} */
function anchorOf({ rings, lines }) {
  const points = [...rings, ...lines].flat();
  const middle = [0, 1].map((axis) => rangeOf(points.map((point) => point[axis])).reduce((low, high) => (low + high) / 2));
  const apart = (/** @type {Point} */ point) => Math.hypot(point[0] - middle[0], point[1] - middle[1]);
  if (rings.length + lines.length === 1) return [middle[0], middle[1]];
  return points.sort((a, b) => apart(a) - apart(b))[0];
}

/** @param {Head} head @param {Table} curve @returns {Layer} */
function exitLayer({ exits, measures }, curve) {
  const times = curve.numbers("time");
  const marks = exits.map((shape) => ({ shape, at: anchorOf(shape), counts: curve.numbers(`exit:${shape.name}`) }));
  marks.sort((a, b) => b.counts[times.length - 1] - a.counts[times.length - 1]);
  /** @type {Layer["draw"]} */
  const draw = (pen, view, time) => {
    for (const shape of measures) drawShape(pen, view, shape, KINDS[0], 0.7);
    // From afar, hundreds of exits would hide the crowd.
    const many = marks.length > 30 && view.scale < 0.3;
    for (const { shape } of marks) drawShape(pen, view, shape, EXIT, many ? 0.6 : 2);
    const labels = new Labels(pen, view, many ? 3 : 12);
    for (const { shape, at, counts } of marks) {
      const count = counts[classOf(time, times) - 1];
      const text = shortened(shape.name, 24) + (count >= 0 ? `: ${figure(count)}` : "");
      if (at) view.place(at[0], at[1], (column, row) => labels.add(text, column, row), 0);
    }
  };
  return { name: "Exits", legend: { title: "", classes: [[EXIT, "exit, and people out"]] }, draw };
}
