// The report of a calibration.
"use strict";

/** @typedef {Summary & {trials: number, start_error: number | null, best: {trial: number, error: number, parameters: Record<string, number>}}} CalibrationSummary */

/** @param {CalibrationSummary} summary */
function calibrationFindings({ trials, start_error: start, best }) {
  const before = start === null ? "The starting values failed to run." : `The starting values had ${formatNumber(start, 3)}.`;
  return [
    html("p", { class: "lead" }, `Trial ${best.trial} of ${formatNumber(trials)} fits best, with an error of ${formatNumber(best.error, 3)}. ${before}`),
    table(["Parameter", "Best value"], Object.entries(best.parameters).map(([key, value]) => [key, String(value)])),
  ];
}

/** @param {Table} fits @param {number} best */
function fitSection(fits, best) {
  const trials = new Map(fits.groups("trial"));
  const [start, found] = [[...trials.values()][0] ?? [], trials.get(String(best)) ?? []];
  const dots = (/** @type {string} */ name, /** @type {string[][]} */ rows, /** @type {string} */ x, /** @type {string} */ y) =>
    ({ name, x: fits.numbers(x, rows), y: fits.numbers(y, rows), mark: /** @type {const} */ ("dots") });
  const ends = rangeOf([0, ...fits.numbers("observed", found)]);
  const curves = [...new Set(found.filter((row) => row[2] !== "").map((row) => row[1]))].map((name) => {
    const [before, after] = [start, found].map((rows) => rows.filter((row) => row[1] === name));
    const series = [dots("best", after, "density", "simulated"), dots("start", before, "density", "simulated"), dots("observed", after, "density", "observed")];
    return xyChart({ title: truncate(`Fit of ${name}`, 50), x: "People per m²", y: "Speed, m/s", series });
  });
  const series = [dots("best", found, "observed", "simulated"), dots("start", start, "observed", "simulated"), { name: "a perfect fit", x: ends, y: ends }];
  const section = chartSection("The fit", [xyChart({ title: "Simulated against observed", x: "Observed", y: "Simulated", series }), ...curves]);
  section.append(table(["Observation", "Density", "Observed", "Simulated", "Miss"], found.map((row) => row.slice(1))));
  return section;
}

/** @param {CalibrationSummary} summary */
async function calibrationCharts({ best }) {
  const [trials, fits] = await Promise.all(["trials.csv", "fit.csv"].map(Table.load));
  const [x, errors] = [trials.numbers("trial"), trials.numbers("error")];
  let least = Infinity;
  const bestSoFar = errors.map((error) => (least = error < least ? error : least)).map((error) => (error < Infinity ? error : NaN));
  return [fitSection(fits, best.trial), chartSection("The search", [
    xyChart({ title: "Error by trial", x: "Trial", y: "Error", series: [{ name: "each trial", x, y: errors, mark: "dots" }, { name: "the best so far", x, y: bestSoFar }] }),
    ...Object.keys(best.parameters).map((key) =>
      xyChart({ title: truncate(`Error by ${key}`, 56), x: "Value", y: "Error", tight: true, series: [{ name: key, x: trials.numbers(key), y: errors, mark: "dots" }] })),
  ])];
}
