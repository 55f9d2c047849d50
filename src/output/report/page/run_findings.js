// States the findings of a run in sentences.
"use strict";

/** @typedef {{version: string, seed: number, warnings: string[], notes?: string[], kind?: string, command?: string, state_hash?: string, left_out?: string[]}} Summary */
/** @typedef {{duration_s: number, person_s: number, people: number, longest_s: number, first_s: number, x: number, y: number, floor?: string}} TimeAbove */
/** @typedef {{people: number, cars: number, since_s: number, until_s: number | null, x: number, y: number, floor: string}} Stuck */
/** @typedef {Summary & {
 *   crs: string | null, people: number, evacuated: number, remaining: number, trapped: number, casualties: number,
 *   simulated_s: number, evacuation_s: Record<string, number | null>, exits: Record<string, number>,
 *   peak_density: {per_m2: number, time_s: number, x: number, y: number, floor?: string} | null,
 *   stuck?: Stuck[], above_4?: TimeAbove, above_6?: TimeAbove, fine_grid?: Record<string, number | string | boolean>}} RunSummary */

/** @param {RunSummary} summary */
function outcomeSentences({ people, evacuated, remaining, trapped, casualties, simulated_s: end, evacuation_s: times }) {
  if (evacuated === people) return `${people === 1 ? "The one person" : `All ${formatPeople(people)}`} got out, the last after ${formatDuration(times.p100 ?? end)}.`;
  const were = (/** @type {number} */ count) => `${formatPeople(count)} ${count === 1 ? "was" : "were"}`;
  return [
    `${formatNumber(evacuated)} of ${formatPeople(people)} (${formatPercent(evacuated, people)}) got out within ${formatDuration(end)}.`,
    casualties > 0 && `${were(casualties)} lost as casualties.`,
    trapped > 0 && `${were(trapped)} trapped, with no way to an exit.`,
    remaining > 0 && `${were(remaining)} not yet out when the run ended, so the time for everyone is not known.`,
  ].filter(Boolean).join(" ");
}

/** @param {Playback} playback @param {Point} at */
function describeLocation(playback, [x, y]) {
  const { levels, exits, origin, pitch } = playback.header;
  const level = playback.levelAt(y);
  const near = exits.map((exit) => ({ name: exit.name, at: anchorOf(exit) ?? [NaN, NaN] }))
    .filter(({ at }) => playback.levelAt(at[1]) === level)
    .map(({ name, at }) => ({ name, distance: Math.hypot(at[0] - x, at[1] - y) })).filter(({ distance }) => distance < 150).sort((a, b) => a.distance - b.distance)[0];
  const floor = levels.length > 1 ? `on ${levels[level].lower < 0 ? "floor" : "the stairs"} “${levels[level].name}”, ` : "";
  const exit = near ? `${formatNumber(Math.max(Math.round(near.distance), 1))} m from exit “${near.name}”, ` : "";
  return `${floor}${exit}at x = ${(origin[0] + x).toFixed(0)}, y = ${(origin[1] + y - level * pitch).toFixed(0)}`;
}

/** @param {RunSummary} summary @param {Playback | null} playback */
function jamSentences({ peak_density: peak, people, crs }, playback) {
  const jam = playback?.header.jam;
  const where = jam && `${jam.street && `in ${jam.street}, `}${describeLocation(playback, jam.at)}${crs && crs.length < 20 ? ` (${crs})` : ""}`;
  return [
    jam && `The worst jam was ${where}. The ${formatNumber(jam.side, 2)} m square there accounts for ${formatPercent(jam.seconds, jam.total)} of all the time that people on foot spent in jams, which was ${formatDuration(jam.total / people)} a person.`,
    playback && !jam && "Nobody on foot was held up in a jam.",
    peak && `The crowd was densest after ${formatDuration(peak.time_s)}, with ${formatNumber(peak.per_m2, 2)} people per m²${peak.floor ? ` on floor “${peak.floor}”` : ""}.`,
  ].filter(Boolean).join(" ");
}

/** States the time above 4 and 6 people per m², which the results of earlier releases lack.
 * @param {RunSummary} summary */
function crushFindings({ above_4: lower, above_6: upper, people }) {
  if (!lower || !upper) return [];
  if (lower.people === 0) return [html("p", {}, "Nobody spent time above 4 people per m².")];
  const sentence = `${formatPeople(lower.people)} (${formatPercent(lower.people, people)}) stood in a crowd of over 4 people per m², and ${upper.people > 0 ? `${formatNumber(upper.people)} of them in one of over 6, where a crush is a risk` : "nobody in one of over 6"}.`;
  const rows = [lower, upper].filter((time) => time.people > 0).map((time, k) => [
    `Above ${[4, 6][k]} per m²`, formatNumber(time.people), formatDuration(time.first_s), formatDuration(time.duration_s), formatDuration(time.longest_s),
    formatNumber(Math.round(time.person_s)), `x = ${time.x.toFixed(0)}, y = ${time.y.toFixed(0)}${time.floor ? `, floor “${time.floor}”` : ""}`,
  ]);
  return [html("p", {}, html("strong", {}, sentence)), table(["Density", "People", "First after", "Time anywhere", "Longest for one person", "Person-seconds", "Most at"], rows)];
}

/** Lists the largest places where people were stuck.
 * @param {RunSummary} summary */
function stuckFindings({ stuck = [] }) {
  if (stuck.length === 0) return [];
  const rows = stuck.slice(0, 10).map((place) => [
    `x = ${place.x.toFixed(0)}, y = ${place.y.toFixed(0)}${place.floor === "ground" ? "" : `, floor “${place.floor}”`}`,
    formatNumber(place.people), formatNumber(place.cars), formatDuration(place.since_s), place.until_s === null ? "the end" : formatDuration(place.until_s),
  ]);
  const sentence = `People were stuck in ${stuck.length === 1 ? "one place" : `${formatNumber(stuck.length)} places`}, so the times may be wrong.`;
  return [html("p", {}, html("strong", {}, sentence)), table(["Stuck at", "People", "Cars", "From", "Until"], rows)];
}

/** @param {RunSummary} summary @param {Playback | null} playback */
function runFindings(summary, playback) {
  const shares = [["p50", "Half out"], ["p80", "80 % out"], ["p95", "95 % out"], ["p100", "All out"]];
  const times = shares.map(([key, caption]) => [caption, summary.evacuation_s[key] === null ? "not reached" : formatDuration(Number(summary.evacuation_s[key]))]);
  return [
    html("p", { class: "lead" }, outcomeSentences(summary)),
    html("p", {}, jamSentences(summary, playback)),
    keyFigures([["Got out", formatNumber(summary.evacuated)], ["Did not", formatNumber(summary.people - summary.evacuated)], ...times]),
    ...stuckFindings(summary),
    ...crushFindings(summary),
    html("p", { class: "note" }, "This is one simulated run. Another seed gives other numbers; an ensemble shows by how much."),
  ];
}
