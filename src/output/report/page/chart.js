// Draws charts as self-contained SVG, so that a saved chart looks as it does on the page.
"use strict";

/** @typedef {{name: string, x: number[], y: number[], low?: number[], high?: number[], mark?: "dots" | "bars", color?: string}} Series */
/** @typedef {{title: string, x: string, y: string, series: Series[], note?: string, tight?: boolean}} Chart
 * With `tight`, the axes need not reach 0. */
/** @typedef {{name: string, value: number, low?: number, high?: number}} Entry */

const chartWidth = () => Math.max(Math.min(innerWidth - 32, 530), 300);
const TIME_AXIS = "Time, s";

/** @param {number} x @param {number} y @param {string} text @param {Attributes} more */
function label(x, y, text, more = {}) {
  return svg("text", { x, y, ...more }, text);
}

/** Returns the ticks of a linear axis, and its scale from values to the pixels `from` to `to`.
 * @param {number[]} values @param {boolean} tight @param {number} from @param {number} to */
function axis(values, tight, from, to) {
  let [low, high] = rangeOf(tight ? values : [...values, 0]);
  if (!(low < high)) [low, high] = low === high ? [low - Number(tight), high + 1] : [0, 1];
  const step = niceStep((high - low) / Math.max(Math.abs(to - from) / 55, 5));
  const first = Math.floor(low / step + 1e-9);
  const count = Math.ceil(high / step - 1e-9) - first;
  const at = (/** @type {number} */ value) => Math.round(10 * (from + ((to - from) * (value / step - first)) / count)) / 10;
  return { at, ticks: Array.from({ length: count + 1 }, (_, k) => (first + k) * step) };
}

/** @param {number} value */
function tickLabel(value) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 6, notation: Math.abs(value) >= 1e5 ? "compact" : "standard" });
}

/** @param {Series} series @param {(x: number) => number} xAxis @param {(y: number) => number} yAxis @param {string} color */
function seriesMarks({ x, y, low, high, mark }, xAxis, yAxis, color) {
  const points = (/** @type {number[]} */ values) => x.flatMap((at, k) => (Number.isFinite(at + values[k]) ? [`${xAxis(at)} ${yAxis(values[k])}`] : []));
  const path = (/** @type {string[]} */ parts, /** @type {Attributes} */ more) => parts.length > 0 && svg("path", { d: `M${parts.join(mark ? "M" : "L")}`, ...more });
  const stroke = { fill: "none", stroke: color, "stroke-linejoin": "round" };
  if (mark === "dots") return [path(points(y).map((point) => `${point}h0`), { ...stroke, "stroke-width": x.length > 200 ? 3 : 6, "stroke-linecap": "round", opacity: 0.75 })];
  if (mark === "bars") return [path(points(y).map((point) => `${point}V${yAxis(0)}`), { ...stroke, "stroke-width": 0.9 * (xAxis(x[1]) - xAxis(x[0])), opacity: 0.6 })];
  return [low && high && path([...points(low), ...points(high).reverse()], { fill: color, opacity: 0.2 }), path(points(y), { ...stroke, "stroke-width": 2 })];
}

/** Returns a CSV field. Text is quoted, and escaped so that a spreadsheet does not take it for a formula.
 * @param {string | number | undefined} value */
function csvField(value) {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  return `"${value.replace(/^(?=\s*[-=+@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
}

/** Wraps a chart's marks in a figure with a title, and with buttons that save it as SVG or CSV.
 * @param {string} title @param {number} height @param {Child[]} marks @param {() => (string | number | undefined)[][]} rows @param {string} note */
function chartFigure(title, height, marks, rows, note) {
  const width = chartWidth();
  const heading = label(0, 16, title, { "font-size": 14, "font-weight": "bold", ...(title.length * 8.4 > width && { textLength: width, lengthAdjust: "spacingAndGlyphs" }) });
  const style = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, "font-family": "sans-serif", "font-size": 12, fill: TEXT_COLOR };
  const graphic = populate(svg("svg", style, svg("rect", { width, height, fill: "#fff" }), heading), {}, marks);
  const markup = () => new XMLSerializer().serializeToString(graphic).replace(/[\0-\x08\x0b\x0c\x0e-\x1f]/g, " ");
  const csv = () => `\ufeff${rows().map((row) => row.map(csvField).join()).join("\n")}\n`;
  const save = (/** @type {string} */ kind, /** @type {() => string} */ text) =>
    button(kind, () => download(title, kind.toLowerCase(), new Blob([text()])), { "aria-label": `Save ${kind}: ${title}` });
  return html("figure", {}, graphic, html("figcaption", { class: "note" }, save("SVG", markup), save("CSV", csv), note));
}

/** Returns a line, scatter or bar chart. It draws the first eight series, and its CSV holds all of them.
 * @param {Chart} chart */
function xyChart({ title, x, y, series, note = "", tight = false }) {
  const [width, bottom, shown] = [chartWidth(), 240, series.slice(0, CATEGORY_COLORS.length)];
  const unit = x === TIME_AXIS && rangeOf(shown.flatMap((one) => one.x))[1] > 600 ? 60 : 1;
  const bars = shown.some((one) => one.mark === "bars");
  const xAxis = axis(shown.flatMap((one) => one.x.map((value) => value / unit)), tight || bars, 56, width - 20);
  const yAxis = axis(shown.flatMap((one) => [one.y, one.low ?? [], one.high ?? []].flat()), tight, bottom, 52);
  const columns = shown.some((one) => one.name.length > 26) || width < 420 ? 1 : 2;
  const keys = (shown.length > 1 ? shown : []).map(({ name, color }, k) => {
    const [column, row] = [8 + ((k % columns) * width) / 2, bottom + 56 + 17 * Math.floor(k / columns)];
    return svg("g", {}, svg("rect", { x: column, y: row - 10, width: 12, height: 12, fill: color ?? CATEGORY_COLORS[k] }), label(column + 18, row, truncate(name, Math.floor(width / 7.5))));
  });
  const marks = [
    label(0, 38, y), label(width - 20, bottom + 34, unit > 1 ? "Time, min" : x, { "text-anchor": "end" }),
    ...yAxis.ticks.flatMap((tick) => [svg("path", { d: `M56 ${yAxis.at(tick)}H${width - 20}`, stroke: "#dde2e9" }), label(50, yAxis.at(tick) + 4, tickLabel(tick), { "text-anchor": "end" })]),
    ...xAxis.ticks.map((tick) => label(xAxis.at(tick), bottom + 17, tickLabel(tick), { "text-anchor": "middle" })),
    ...shown.flatMap((one, k) => seriesMarks(one, (value) => xAxis.at(value / unit), yAxis.at, one.color ?? CATEGORY_COLORS[k])), ...keys,
  ];
  const rows = () => [["series", x, y, "low", "high"], ...series.flatMap((one) => one.x.map((at, k) => [one.name, at, one.y[k], one.low?.[k], one.high?.[k]]))];
  const more = series.length > shown.length ? ` ${shown.length} of ${series.length} are drawn; the CSV has all.` : "";
  return chartFigure(title, bottom + 48 + 17 * Math.ceil(keys.length / columns), marks, rows, note + more);
}

/** Returns a forest plot: values with their confidence intervals, one below the other.
 * @param {string} title @param {string} unit @param {Entry[]} entries @param {string} note */
function intervalChart(title, unit, entries, note) {
  const [width, bottom] = [chartWidth(), 34 + 32 * entries.length];
  const xAxis = axis(entries.flatMap(({ value, low = NaN, high = NaN }) => [value, low, high]), true, 24, width - 24);
  const lines = entries.flatMap(({ name, value, low = NaN, high = NaN }, k) => [
    label(0, 42 + 32 * k, `${truncate(name, Math.floor(width / 7.5) - 12)}: ${Number.isFinite(value) ? formatNumber(value) : "not reached"}`),
    Number.isFinite(low + high) && svg("path", { d: `M${xAxis.at(low)} ${52 + 32 * k}H${xAxis.at(high)}`, stroke: CATEGORY_COLORS[0], "stroke-width": 3 }),
    Number.isFinite(value) && svg("circle", { cx: xAxis.at(value), cy: 52 + 32 * k, r: 4.5, fill: CATEGORY_COLORS[0] }),
  ]);
  const ticks = xAxis.ticks.flatMap((tick) => [
    svg("path", { d: `M${xAxis.at(tick)} 28V${bottom}`, stroke: "#dde2e9" }), label(xAxis.at(tick), bottom + 15, tickLabel(tick), { "text-anchor": "middle" }),
  ]);
  const rows = () => [["name", unit, "low", "high"], ...entries.map(({ name, value, low, high }) => [name, value, low, high])];
  return chartFigure(title, bottom + 40, [...ticks, ...lines, label(width - 20, bottom + 33, unit, { "text-anchor": "end" })], rows, note);
}

/** @param {string} heading @param {Child[]} charts */
function chartSection(heading, charts) {
  return html("section", {}, html("h2", {}, heading), html("div", { class: "charts" }, ...charts));
}
