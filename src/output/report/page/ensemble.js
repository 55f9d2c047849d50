// The report of an ensemble.
"use strict";

/** @typedef {{value: number | null, low: number | null, high: number | null}} Estimate */
/** @typedef {{not_reached: number,  mean: Estimate, q05: Estimate, q95: Estimate}} Statistics */
/** @typedef {{values: Record<string, string>, hit_limit: number, failed: unknown[], results: Record<string, Statistics>}} Variant */
/** @typedef {Summary & {runs: number, result: string, variants: Variant[]}} EnsembleSummary */

/** @type {Record<string, string>} */
const RESULTS = {
  p50: "Time until half are out", p80: "Time until 80 % are out", p95: "Time until 95 % are out", p100: "Time until all are out",
  evacuated: "People out", remaining: "People not yet out", trapped: "People trapped", casualties: "Casualties",
};

/** @param {string} result */
const unitOf = (result) => (/^p\d/.test(result) ? "Seconds" : "People");

/** @param {string} result @param {number | null | undefined} value */
function resultInWords(result, value) {
  return typeof value !== "number" ? "not known" : unitOf(result) === "Seconds" ? duration(value) : figure(value);
}

/** @param {Variant} variant */
function variantName({ values }) {
  return Object.values(values).join(", ") || "all runs";
}

/** @param {string} result @param {Statistics} statistics */
function meanInWords(result, { mean, not_reached: missing }) {
  if (missing > 0) return `not reached in ${missing} run${missing > 1 ? "s" : ""}`;
  const ends = [mean.low, mean.high].map((end) => resultInWords(result, end === null ? end : Math.max(end, 0)));
  return resultInWords(result, mean.value) + (mean.low !== null && mean.low !== mean.high ? ` (${ends.join(" to ")})` : "");
}

/** @param {EnsembleSummary} summary */
function ensembleAnswer({ runs, result, variants }) {
  const rank = (/** @type {Variant} */ variant) => variant.results[result].mean.value ?? Infinity;
  const sorted = [...variants].sort((a, b) => rank(a) - rank(b) || 0);
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  const mean = (/** @type {Variant} */ variant) => meanInWords(result, variant.results[result]);
  const { q05, q95 } = least.results[result];
  const spread = q95.value === null ? "" : ` Nine runs in ten lie between ${resultInWords(result, q05.value)} and ${resultInWords(result, q95.value)}.`;
  const lead = variants.length === 1
    ? `${RESULTS[result]}, on average over ${figure(runs)} runs: ${mean(least)}.${spread}`
    : `${RESULTS[result]}, on average over ${figure(runs)} runs of each of ${variants.length} variants: least is ${mean(least)} with “${variantName(least)}”, and most is ${mean(most)} with “${variantName(most)}”.`;
  const shown = Object.keys(RESULTS).filter((name) => name === result || name === "evacuated" || name === "p95" || name === "p100" || (name[0] !== "p" && variants.some((variant) => variant.results[name].mean.value)));
  const rows = variants.map((variant) => [variantName(variant), ...shown.map((name) => meanInWords(name, variant.results[name])), figure(variant.hit_limit)]);
  const list = table([Object.keys(least.values).join(", "), ...shown.map((name) => RESULTS[name]), "Runs that hit the time limit"], rows);
  return [
    html("p", { class: "lead" }, lead),
    rows.length > 8 ? html("details", {}, html("summary", {}, `All ${rows.length} variants`), list) : list,
    html("p", { class: "note" }, "Means, with their 95 % intervals in brackets. These cover chance alone, and not errors in the model or its inputs."),
  ];
}

/** @param {string} result @param {[string, number[]][]} samples */
function histogram(result, samples) {
  const [low, high] = rangeOf(samples.flatMap(([, values]) => values));
  if (low > high) return null;
  const width = Math.max(roundStep((high - low) / Math.min(2 * Math.sqrt(samples[0][1].length), 30) || 1), unitOf(result) === "People" ? 1 : 0.1);
  const first = Math.floor(low / width) - 1;
  const x = Array.from({ length: Math.floor(high / width) - first + 2 }, (_, k) => (first + k + (width === 1 && unitOf(result) === "People" ? 0 : 0.5)) * width);
  const series = samples.map(([name, values]) => {
    const y = x.map(() => 0);
    for (const value of values.filter(Number.isFinite)) ++y[Math.floor(value / width) - first];
    // Bars of many variants would hide each other.
    return { name, x, y, mark: samples.length > 2 ? undefined : /** @type {const} */ ("bars") };
  });
  const missing = samples.flatMap(([, values]) => values.filter(Number.isNaN)).length;
  return plot({ title: `${RESULTS[result]}, run by run`, x: unitOf(result), y: "Runs", series, tight: true, note: missing > 0 ? `${missing} run(s) never reached it, and are not shown.` : "" });
}

/** @param {EnsembleSummary} summary */
async function ensembleCharts({ result, variants }) {
  const [runs, curve, convergence] = await Promise.all(["runs.csv", "curve.csv", "convergence.csv"].map(Table.load));
  const keys = Object.keys(variants[0].values);
  const banded = (/** @type {Table} */ source, /** @type {string[]} */ ...columns) => source.groups(...keys).map(([name, rows]) => {
    const [x, y, low, high] = columns.map((column) => source.numbers(column, rows));
    return { name: name || "all runs", x, y, low, high };
  });
  const sideBySide = (/** @type {string} */ name) => intervals(`${RESULTS[name]}, by variant`, unitOf(name), variants.map((variant) => {
    const { value, low, high } = variant.results[name].mean;
    return { name: variantName(variant), value: value ?? NaN, low: low ?? NaN, high: high ?? NaN };
  }), `By ${keys.join(", ")}: means and their 95 % intervals.`);
  const results = [...new Set([result, "casualties"])].filter((name) => name === result || variants.some((variant) => variant.results[name].mean.value));
  return [gallery("The runs", [
    plot({ title: "Evacuation curve", x: TIME, y: "People out", series: banded(curve, "time", "q50", "q05", "q95"), note: "The median, and a band that holds nine runs in ten." }),
    ...results.map((name) => histogram(name, runs.groups(...keys).map(([variant, rows]) => [variant || "all runs", runs.numbers(name, rows)]))),
    plot({ title: "Convergence", x: "Runs", y: `${RESULTS[result]}: mean`, series: banded(convergence, "runs", "mean", "mean_low", "mean_high").map(settled), tight: true, note: "The mean and its 95 % interval as runs are added." }),
    ...(variants.length > 1 ? results.map(sideBySide) : []),
  ])];
}

/** The interval of the first few runs is so wide that it would flatten the rest.
 * @param {Series & {low: number[], high: number[]}} series */
function settled(series) {
  const known = (/** @type {number[]} */ ends) => ends.map((end, k) => (series.x[k] < 4 && series.x.length > 5 ? NaN : end));
  return { ...series, low: known(series.low), high: known(series.high) };
}
