// What a run found, in words.
"use strict";

/** @typedef {{version: string, seed: number, warnings: string[], kind?: string, command?: string, state_hash?: string, left_out?: string[]}} Summary */
/** @typedef {Summary & {
 *   crs: string | null, people: number, evacuated: number, remaining: number, trapped: number, casualties: number,
 *   simulated_s: number, evacuation_s: Record<string, number | null>, exits: Record<string, number>,
 *   peak_density: {per_m2: number, time_s: number, x: number, y: number, floor?: string} | null,
 *   fine_grid?: Record<string, number | string | boolean>}} RunSummary */

/** @param {RunSummary} summary */
function outcomeSentences({ people, evacuated, remaining, trapped, casualties, simulated_s: end, evacuation_s: times }) {
  if (evacuated === people) return `${people === 1 ? "The one person" : `All ${persons(people)}`} got out, the last after ${duration(times.p100 ?? end)}.`;
  const were = (/** @type {number} */ count) => `${persons(count)} ${count === 1 ? "was" : "were"}`;
  return [
    `${figure(evacuated)} of ${persons(people)} (${percent(evacuated, people)}) got out within ${duration(end)}.`,
    casualties > 0 && `${were(casualties)} lost as casualties.`,
    trapped > 0 && `${were(trapped)} trapped, with no way to an exit.`,
    remaining > 0 && `${were(remaining)} not yet out when the run ended, so the time for everyone is not known.`,
  ].filter(Boolean).join(" ");
}

/** @param {Playback} playback @param {Point} at */
function placeInWords(playback, [x, y]) {
  const { sheets, exits, origin, pitch } = playback.head;
  const sheet = playback.sheetAt(y);
  const near = exits.map((exit) => ({ name: exit.name, at: anchorOf(exit) ?? [NaN, NaN] }))
    .filter(({ at }) => playback.sheetAt(at[1]) === sheet)
    .map(({ name, at }) => ({ name, apart: Math.hypot(at[0] - x, at[1] - y) })).filter(({ apart }) => apart < 150).sort((a, b) => a.apart - b.apart)[0];
  const floor = sheets.length > 1 ? `on ${sheets[sheet].lower < 0 ? "floor" : "the stairs"} “${sheets[sheet].name}”, ` : "";
  const exit = near ? `${figure(Math.max(Math.round(near.apart), 1))} m from exit “${near.name}”, ` : "";
  return `${floor}${exit}at x = ${(origin[0] + x).toFixed(0)}, y = ${(origin[1] + y - sheet * pitch).toFixed(0)}`;
}

/** @param {RunSummary} summary @param {Playback | null} playback */
function jamSentences({ peak_density: peak, people, crs }, playback) {
  const jam = playback?.head.jam;
  const where = jam && `${jam.street && `in ${jam.street}, `}${placeInWords(playback, jam.at)}${crs && crs.length < 20 ? ` (${crs})` : ""}`;
  return [
    jam && `The worst jam was ${where}. The ${figure(jam.side, 2)} m square there accounts for ${percent(jam.seconds, jam.total)} of all the time that people on foot spent in jams, which was ${duration(jam.total / people)} a person.`,
    playback && !jam && "Nobody on foot was held up in a jam.",
    peak && `The crowd was densest after ${duration(peak.time_s)}, with ${figure(peak.per_m2, 2)} people per m²${peak.floor ? ` on floor “${peak.floor}”` : ""}.`,
  ].filter(Boolean).join(" ");
}

/** @param {RunSummary} summary @param {Playback | null} playback */
function runAnswer(summary, playback) {
  const shares = [["p50", "Half out"], ["p80", "80 % out"], ["p95", "95 % out"], ["p100", "All out"]];
  const times = shares.map(([key, caption]) => [caption, summary.evacuation_s[key] === null ? "not reached" : duration(Number(summary.evacuation_s[key]))]);
  return [
    html("p", { class: "lead" }, outcomeSentences(summary)),
    html("p", {}, jamSentences(summary, playback)),
    figures([["Got out", figure(summary.evacuated)], ["Did not", figure(summary.people - summary.evacuated)], ...times]),
    html("p", { class: "note" }, "This is one simulated run. Another seed gives other numbers; an ensemble shows by how much."),
  ];
}
