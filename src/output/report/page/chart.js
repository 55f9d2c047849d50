// Charts as SVG that stands alone, so that what is saved is what is seen.
"use strict";

/** @typedef {{name: string, x: number[], y: number[], low?: number[], high?: number[], mark?: "dots" | "bars", color?: string}} Series */
/** @typedef {{title: string, x: string, y: string, series: Series[], note?: string, tight?: boolean}} Chart
 * With `tight`, the axes need not reach 0. */
/** @typedef {{name: string, value: number, low?: number, high?: number}} Entry */

const chartWidth = () => Math.max(Math.min(innerWidth - 32, 530), 300);
const TIME = "Time, s";

/** @param {number} x @param {number} y @param {string} words @param {Attributes} more */
function label(x, y, words, more = {}) {
  return svg("text", { x, y, ...more }, words);
}

/** @param {number[]} values @param {boolean} tight @param {number} from @param {number} to */
function axis(values, tight, from, to) {
  let [low, high] = rangeOf(tight ? values : [...values, 0]);
  if (!(low < high)) [low, high] = low === high ? [low - Number(tight), high + 1] : [0, 1];
  const step = roundStep((high - low) / Math.max(Math.abs(to - from) / 55, 5));
  const first = Math.floor(low / step + 1e-9);
  const count = Math.ceil(high / step - 1e-9) - first;
  const at = (/** @type {number} */ value) => Math.round(10 * (from + ((to - from) * (value / step - first)) / count)) / 10;
  return { at, ticks: Array.from({ length: count + 1 }, (_, k) => (first + k) * step) };
}

/** @param {number} value */
function tickLabel(value) {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 6, notation: Math.abs(value) >= 1e5 ? "compact" : "standard" });
}

/** @param {Series} series @param {(x: number) => number} across @param {(y: number) => number} up @param {string} color */
function seriesMarks({ x, y, low, high, mark }, across, up, color) {
  const points = (/** @type {number[]} */ values) => x.flatMap((at, k) => (Number.isFinite(at + values[k]) ? [`${across(at)} ${up(values[k])}`] : []));
  const path = (/** @type {string[]} */ parts, /** @type {Attributes} */ more) => parts.length > 0 && svg("path", { d: `M${parts.join(mark ? "M" : "L")}`, ...more });
  const pen = { fill: "none", stroke: color, "stroke-linejoin": "round" };
  if (mark === "dots") return [path(points(y).map((point) => `${point}h0`), { ...pen, "stroke-width": x.length > 200 ? 3 : 6, "stroke-linecap": "round", opacity: 0.75 })];
  if (mark === "bars") return [path(points(y).map((point) => `${point}V${up(0)}`), { ...pen, "stroke-width": 0.9 * (across(x[1]) - across(x[0])), opacity: 0.6 })];
  return [low && high && path([...points(low), ...points(high).reverse()], { fill: color, opacity: 0.2 }), path(points(y), { ...pen, "stroke-width": 2 })];
}

/** Quoted, and with a mark in front of what a spreadsheet would take for a formula.
 * @param {string | number | undefined} value */
function csvField(value) {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  return `"${value.replace(/^(?=\s*[-=+@]|[\t\r])/, "'").replaceAll('"', '""')}"`;
}

/** @param {string} title @param {number} height @param {Child[]} marks @param {() => (string | number | undefined)[][]} rows @param {string} note */
function framed(title, height, marks, rows, note) {
  const width = chartWidth();
  const heading = label(0, 16, title, { "font-size": 14, "font-weight": "bold", ...(title.length * 8.4 > width && { textLength: width, lengthAdjust: "spacingAndGlyphs" }) });
  const style = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title, "font-family": "sans-serif", "font-size": 12, fill: INK };
  const picture = filled(svg("svg", style, svg("rect", { width, height, fill: "#fff" }), heading), {}, marks);
  const markup = () => new XMLSerializer().serializeToString(picture).replace(/[\0-\x08\x0b\x0c\x0e-\x1f]/g, " ");
  const csv = () => `\ufeff${rows().map((row) => row.map(csvField).join()).join("\n")}\n`;
  const save = (/** @type {string} */ kind, /** @type {() => string} */ text) =>
    button(kind, () => download(title, kind.toLowerCase(), new Blob([text()])), { "aria-label": `Save ${kind}: ${title}` });
  return html("figure", {}, picture, html("figcaption", { class: "note" }, save("SVG", markup), save("CSV", csv), note));
}

/** The first eight series are drawn, and the CSV has all.
 * @param {Chart} chart */
function plot({ title, x, y, series, note = "", tight = false }) {
  const [width, bottom, shown] = [chartWidth(), 240, series.slice(0, KINDS.length)];
  const unit = x === TIME && rangeOf(shown.flatMap((one) => one.x))[1] > 600 ? 60 : 1;
  const bars = shown.some((one) => one.mark === "bars");
  const across = axis(shown.flatMap((one) => one.x.map((value) => value / unit)), tight || bars, 56, width - 20);
  const up = axis(shown.flatMap((one) => [one.y, one.low ?? [], one.high ?? []].flat()), tight, bottom, 52);
  const columns = shown.some((one) => one.name.length > 26) || width < 420 ? 1 : 2;
  const keys = (shown.length > 1 ? shown : []).map(({ name, color }, k) => {
    const [column, row] = [8 + ((k % columns) * width) / 2, bottom + 56 + 17 * Math.floor(k / columns)];
    return svg("g", {}, svg("rect", { x: column, y: row - 10, width: 12, height: 12, fill: color ?? KINDS[k] }), label(column + 18, row, shortened(name, Math.floor(width / 7.5))));
  });
  const marks = [
    label(0, 38, y), label(width - 20, bottom + 34, unit > 1 ? "Time, min" : x, { "text-anchor": "end" }),
    ...up.ticks.flatMap((tick) => [svg("path", { d: `M56 ${up.at(tick)}H${width - 20}`, stroke: "#dde2e9" }), label(50, up.at(tick) + 4, tickLabel(tick), { "text-anchor": "end" })]),
    ...across.ticks.map((tick) => label(across.at(tick), bottom + 17, tickLabel(tick), { "text-anchor": "middle" })),
    ...shown.flatMap((one, k) => seriesMarks(one, (value) => across.at(value / unit), up.at, one.color ?? KINDS[k])), ...keys,
  ];
  const rows = () => [["series", x, y, "low", "high"], ...series.flatMap((one) => one.x.map((at, k) => [one.name, at, one.y[k], one.low?.[k], one.high?.[k]]))];
  const more = series.length > shown.length ? ` ${shown.length} of ${series.length} are drawn; the CSV has all.` : "";
  return framed(title, bottom + 48 + 17 * Math.ceil(keys.length / columns), marks, rows, note + more);
}

/** Values with their intervals, one under the other.
 * @param {string} title @param {string} unit @param {Entry[]} entries @param {string} note */
function intervals(title, unit, entries, note) {
  const [width, bottom] = [chartWidth(), 34 + 32 * entries.length];
  const across = axis(entries.flatMap(({ value, low = NaN, high = NaN }) => [value, low, high]), true, 24, width - 24);
  const lines = entries.flatMap(({ name, value, low = NaN, high = NaN }, k) => [
    label(0, 42 + 32 * k, `${shortened(name, Math.floor(width / 7.5) - 12)}: ${Number.isFinite(value) ? figure(value) : "not reached"}`),
    Number.isFinite(low + high) && svg("path", { d: `M${across.at(low)} ${52 + 32 * k}H${across.at(high)}`, stroke: KINDS[0], "stroke-width": 3 }),
    Number.isFinite(value) && svg("circle", { cx: across.at(value), cy: 52 + 32 * k, r: 4.5, fill: KINDS[0] }),
  ]);
  const ticks = across.ticks.flatMap((tick) => [
    svg("path", { d: `M${across.at(tick)} 28V${bottom}`, stroke: "#dde2e9" }), label(across.at(tick), bottom + 15, tickLabel(tick), { "text-anchor": "middle" }),
  ]);
  const rows = () => [["name", unit, "low", "high"], ...entries.map(({ name, value, low, high }) => [name, value, low, high])];
  return framed(title, bottom + 40, [...ticks, ...lines, label(width - 20, bottom + 33, unit, { "text-anchor": "end" })], rows, note);
}

/** @param {string} heading @param {Child[]} charts */
function gallery(heading, charts) {
  return html("section", {}, html("h2", {}, heading), html("div", { class: "charts" }, ...charts));
}
