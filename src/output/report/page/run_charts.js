// The charts and tables of a run.
"use strict";

/** Returns a series for each column whose name has this prefix, with the largest final value first.
 * @param {Table} curve @param {string} prefix @returns {Series[]} */
function curvesOf(curve, prefix) {
  const x = curve.numbers("time");
  const all = curve.header.filter((name) => name.startsWith(prefix)).map((name) => ({ name: name.slice(prefix.length), x, y: curve.numbers(name) }));
  return all.sort((a, b) => b.y[x.length - 1] - a.y[x.length - 1]);
}

/** Returns a chart of flows, from the differences of cumulative counts.
 * @param {string} title @param {Series[]} totals @param {number} end */
function flowChart(title, totals, end) {
  const span = Math.max(niceStep(end / 40), 2);
  const series = totals.map(({ name, x, y }) => {
    const kept = [...x.keys()].filter((k) => k === 0 || Math.floor(x[k] / span) > Math.floor(x[k - 1] / span));
    const pairs = kept.slice(1).map((k, n) => [kept[n], k]);
    return { name, x: pairs.map(([a, b]) => (x[a] + x[b]) / 2), y: pairs.map(([a, b]) => (y[b] - y[a]) / (x[b] - x[a])) };
  });
  return series.length > 0 && xyChart({ title, x: TIME_AXIS, y: "People a second", series, note: `Means over ${formatDuration(span)}.` });
}

/** @param {Frames} frames */
function speedDensityChart({ sampleBits }) {
  const speeds = Array.from({ length: 64 }, () => new Int32Array(512));
  for (const bits of sampleBits) ++speeds[SampleBits.crowding(bits)][bits & 511];
  const totals = speeds.map((counts) => counts.reduce((sum, count) => sum + count));
  const wellSampled = [...totals.keys()].filter((people) => people > 0 && totals[people] >= 20);
  const quantile = (/** @type {number} */ share) => wellSampled.map((people) => {
    let below = 0;
    return speeds[people].findIndex((count) => (below += count) >= share * totals[people]) / 10;
  });
  const mean = wellSampled.map((people) => speeds[people].reduce((sum, count, speed) => sum + count * speed, 0) / totals[people] / 10);
  const series = [{ name: "mean", x: wellSampled.map((people) => people / Math.PI), y: mean, low: quantile(0.1), high: quantile(0.9) }];
  const note = "The mean of people on foot who have set out, and the middle 80 % of them.";
  return wellSampled.length > 1 && xyChart({ title: "Speed against density", x: "People per m², within 1 m", y: "Speed, m/s", series, note });
}

/** Returns one series for each distinct value in the column `by`.
 * @param {Table} source @param {string} by @param {string} x @param {string} y
 * @param {Series["mark"]} [mark] @returns {Series[]} */
function seriesBy(source, by, x, y, mark) {
  return source.groups(by).map(([name, rows]) => ({ name, x: source.numbers(x, rows), y: source.numbers(y, rows), mark }));
}

/** @param {RunSummary} summary */
async function measureCharts({ simulated_s: end }) {
  const [lines, areas] = await Promise.all(["lines.csv", "areas.csv"].map(Table.load));
  return [
    flowChart("Flow over measuring lines", seriesBy(lines, "line", "time", "total"), end),
    ...(areas.rows.length === 0 ? [] : [
      xyChart({ title: "Density in measuring areas", x: TIME_AXIS, y: "People per m²", series: seriesBy(areas, "area", "time", "density") }),
      xyChart({ title: "Speed against density in measuring areas", x: "People per m²", y: "Speed, m/s", series: seriesBy(areas, "area", "density", "speed", "dots"), note: "A dot for each second." }),
    ]),
  ];
}

/** @param {NonNullable<RunSummary["fine_grid"]>} measures */
async function fineGridSection(measures) {
  const counts = await Table.load("grid.csv");
  const charts = [["moves", "Moves", "In each second"], ["collisions", "Collisions", "In each second"], ["occupancy", "Occupancy round people", "Share of cells"]];
  const section = chartSection("The fine grid", charts.map(([column, title, y]) => xyChart({ title, x: TIME_AXIS, y, series: seriesBy(counts, "population", "time", column) })));
  const pairs = Object.entries(measures).filter(([, value]) => !Array.isArray(value));
  section.firstElementChild?.after(keyFigures(pairs.map(([name, value]) => [name.replaceAll("_", " "), typeof value === "number" ? formatNumber(value) : value === true ? "yes" : value || "no"])));
  return section;
}

/** @param {RunSummary} summary @param {Table} curve @param {Frames | null} frames */
async function runCharts(summary, curve, frames) {
  const [exits, populations] = [curvesOf(curve, "exit:"), curvesOf(curve, "population:")];
  const states = [["evacuated", "out"], ["remaining", "not yet out"], ["trapped", "trapped"], ["casualties", "casualties"]]
    .map(([column, name], k) => ({ name, x: curve.numbers("time"), y: curve.numbers(column), color: CATEGORY_COLORS[[0, 7, 6, 5][k]] }))
    .filter(({ y }, k) => k < 2 || y.some((count) => count > 0));
  const used = Object.entries(summary.exits).sort((a, b) => b[1] - a[1]);
  const list = table(["Exit", "People", "Share of those out"], used.map(([name, count]) => [name, formatNumber(count), formatPercent(count, summary.evacuated)]));
  return [
    chartSection("Over time", [
      xyChart({ title: "Evacuation curve", x: TIME_AXIS, y: "People", series: states }),
      exits.length > 1 && xyChart({ title: "Out by exit", x: TIME_AXIS, y: "People", series: exits }),
      populations.length > 1 && xyChart({ title: "Out by population", x: TIME_AXIS, y: "People", series: populations }),
      flowChart("Flow at exits", exits, summary.simulated_s), frames && speedDensityChart(frames), ...(await measureCharts(summary)),
    ]),
    summary.fine_grid && (await fineGridSection(summary.fine_grid)),
    html("h2", {}, "Exits"),
    used.length > 12 ? html("details", {}, html("summary", {}, `All ${used.length}, the busiest first`), list) : list,
  ];
}
