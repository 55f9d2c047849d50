// The report of an ensemble.
"use strict";

/** @typedef {{value: number | null, low: number | null, high: number | null}} Estimate */
/** @typedef {{not_reached: number,  mean: Estimate, q05: Estimate, q95: Estimate}} Statistics */
/** @typedef {{values: Record<string, string>, identical_to?: number | null, hit_limit: number, stuck?: number, failed: unknown[], results: Record<string, Statistics>}} Variant */
/** @typedef {Summary & {runs: number, result: string, variants: Variant[]}} EnsembleSummary */

/** @type {Record<string, string>} */
const RESULTS = {
  p50: "Time until half are out", p80: "Time until 80 % are out", p95: "Time until 95 % are out", p100: "Time until all are out",
  evacuated: "People out", remaining: "People not yet out", trapped: "People trapped", casualties: "Casualties",
};

/** @param {string} result */
const unitOf = (result) => (/^p\d/.test(result) ? "Seconds" : "People");

/** @param {string} result @param {number | null | undefined} value */
function formatResult(result, value) {
  return typeof value !== "number" ? "not known" : unitOf(result) === "Seconds" ? formatDuration(value) : formatNumber(value, result === "density" ? 2 : 4);
}

/** @param {Variant} variant */
function variantName({ values }) {
  return Object.values(values).join(", ") || "all runs";
}

/** @param {string} result @param {Statistics} statistics */
function formatMean(result, { mean, not_reached: missing }) {
  if (missing > 0) return `not reached in ${missing} run${missing > 1 ? "s" : ""}`;
  const ends = [mean.low, mean.high].map((end) => formatResult(result, end === null ? end : Math.max(end, 0)));
  return formatResult(result, mean.value) + (mean.low !== null && mean.low !== mean.high ? ` (${ends.join(" to ")})` : "");
}

/** Returns a table of the densities, which the results of earlier releases lack.
 * @param {Variant[]} variants */
function densityTable(variants) {
  if (!variants[0].results.peak_density) return [];
  const columns = [["peak_density", "Peak density, per m²"], ...[4, 6].flatMap((limit) => [[`above_${limit}_s`, `Seconds above ${limit}`], [`above_${limit}_people`, `People above ${limit}`]])];
  const rows = variants.map((variant) => [variantName(variant), ...columns.map(([name]) => formatMean("density", variant.results[name]))]);
  const list = table([Object.keys(variants[0].values).join(", "), ...columns.map(([, title]) => title)], rows);
  const lead = html("p", {}, "The densest spot of a run, and for how long and for how many people the crowd was above 4 and 6 per m²:");
  return [lead, rows.length > 8 ? html("details", {}, html("summary", {}, "The densities of all variants"), list) : list];
}

/** @param {EnsembleSummary} summary */
function ensembleFindings({ runs, result, variants }) {
  const sortKey = (/** @type {Variant} */ variant) => variant.results[result].mean.value ?? Infinity;
  const sorted = [...variants].sort((a, b) => sortKey(a) - sortKey(b) || 0);
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const mean = (/** @type {Variant} */ variant) => formatMean(result, variant.results[result]);
  const { q05, q95 } = least.results[result];
  const spread = q95.value === null ? "" : ` Nine runs in ten lie between ${formatResult(result, q05.value)} and ${formatResult(result, q95.value)}.`;
  const headline = variants.length === 1
    ? `${RESULTS[result]}, on average over ${formatNumber(runs)} runs: ${mean(least)}.${spread}`
    : variants.slice(1).every((variant) => variant.identical_to === 0)
    ? `All ${variants.length} variants ran identically, so this study does not show what the varied keys do. ${RESULTS[result]}, on average over ${formatNumber(runs)} runs: ${mean(least)}.`
    : `${RESULTS[result]}, on average over ${formatNumber(runs)} runs of each of ${variants.length} variants: least is ${mean(least)} with “${variantName(least)}”, and most is ${mean(most)} with “${variantName(most)}”.`;
  const shown = Object.keys(RESULTS).filter((name) => name === result || name === "evacuated" || name === "p95" || name === "p100" || (name[0] !== "p" && variants.some((variant) => variant.results[name].mean.value)));
  const rows = variants.map((variant) => [variantName(variant), ...shown.map((name) => formatMean(name, variant.results[name])), formatNumber(variant.hit_limit), variant.stuck === undefined ? "not known" : formatNumber(variant.stuck)]);
  const list = table([Object.keys(least.values).join(", "), ...shown.map((name) => RESULTS[name]), "Runs that hit the time limit", "Runs with people stuck"], rows);
  return [
    html("p", { class: "lead" }, headline),
    rows.length > 8 ? html("details", {}, html("summary", {}, `All ${rows.length} variants`), list) : list,
    ...densityTable(variants),
    html("p", { class: "note" }, "Means, with their 95 % intervals in brackets. These cover chance alone, and not errors in the model or its inputs."),
  ];
}

/** @param {string} result @param {[string, number[]][]} samples */
function histogram(result, samples) {
  const [low, high] = rangeOf(samples.flatMap(([, values]) => values));
  if (low > high) return null;
  const width = Math.max(niceStep((high - low) / Math.min(2 * Math.sqrt(samples[0][1].length), 30) || 1), unitOf(result) === "People" ? 1 : 0.1);
  const first = Math.floor(low / width) - 1;
  const x = Array.from({ length: Math.floor(high / width) - first + 2 }, (_, k) => (first + k + (width === 1 && unitOf(result) === "People" ? 0 : 0.5)) * width);
  const series = samples.map(([name, values]) => {
    const y = x.map(() => 0);
    for (const value of values.filter(Number.isFinite)) ++y[Math.floor(value / width) - first];
    // Bars of many variants would hide each other.
    return { name, x, y, mark: samples.length > 2 ? undefined : /** @type {const} */ ("bars") };
  });
  const missing = samples.flatMap(([, values]) => values.filter(Number.isNaN)).length;
  return xyChart({ title: `${RESULTS[result]}, run by run`, x: unitOf(result), y: "Runs", series, tight: true, note: missing > 0 ? `${missing} run(s) never reached it, and are not shown.` : "" });
}

/** @param {EnsembleSummary} summary */
async function ensembleCharts({ result, variants }) {
  const [runs, curve, convergence] = await Promise.all(["runs.csv", "curve.csv", "convergence.csv"].map(Table.load));
  const keys = Object.keys(variants[0].values);
  const seriesWithBand = (/** @type {Table} */ source, /** @type {string[]} */ ...columns) => source.groups(...keys).map(([name, rows]) => {
    const [x, y, low, high] = columns.map((column) => source.numbers(column, rows));
    return { name: name || "all runs", x, y, low, high };
  });
  const variantChart = (/** @type {string} */ name) => intervalChart(`${RESULTS[name]}, by variant`, unitOf(name), variants.map((variant) => {
    const { value, low, high } = variant.results[name].mean;
    return { name: variantName(variant), value: value ?? NaN, low: low ?? NaN, high: high ?? NaN };
  }), `By ${keys.join(", ")}: means and their 95 % intervals.`);
  const results = [...new Set([result, "casualties"])].filter((name) => name === result || variants.some((variant) => variant.results[name].mean.value));
  return [chartSection("The runs", [
    xyChart({ title: "Evacuation curve", x: TIME_AXIS, y: "People out", series: seriesWithBand(curve, "time", "q50", "q05", "q95"), note: "The median, and a band that holds nine runs in ten." }),
    ...results.map((name) => histogram(name, runs.groups(...keys).map(([variant, rows]) => [variant || "all runs", runs.numbers(name, rows)]))),
    xyChart({ title: "Convergence", x: "Runs", y: `${RESULTS[result]}: mean`, series: seriesWithBand(convergence, "runs", "mean", "mean_low", "mean_high").map(withoutEarlyIntervals), tight: true, note: "The mean and its 95 % interval as runs are added." }),
    ...(variants.length > 1 ? results.map(variantChart) : []),
  ])];
}

/** Drops the intervals of the first few runs, which are so wide that they would flatten the rest of the
 * chart.
 * @param {Series & {low: number[], high: number[]}} series */
function withoutEarlyIntervals(series) {
  const trimmed = (/** @type {number[]} */ ends) => ends.map((end, k) => (series.x[k] < 4 && series.x.length > 5 ? NaN : end));
  return { ...series, low: trimmed(series.low), high: trimmed(series.high) };
}
