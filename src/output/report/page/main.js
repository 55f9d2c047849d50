// Builds the page from the embedded results.
"use strict";

const OSM_CREDIT = "© OpenStreetMap contributors";

/** @param {string} scenario The text of scenario.toml, as Throng writes it. */
function titleOf(scenario) {
  const [, escaped, literal] = /^title = (?:(".*")|'(.*)')$/m.exec(scenario) ?? [];
  try {
    return literal || JSON.parse(escaped) || "Evacuation";
  } catch {
    return escaped?.slice(1, -1) ?? "Evacuation";
  }
}

/** @param {Summary} summary */
function warningsBox({ warnings, left_out: large = [] }) {
  const all = [...warnings, ...large.map((name) => `${name} is too large for this page, so its charts are empty. It is among the result files.`)];
  const items = all.map((text) => html("li", {}, text));
  return all.length > 0 && html("section", { class: "warnings" }, html("h2", {}, "Warnings"), populate(html("ul"), {}, items));
}

/** Results of 0.1.0 have no notes.
 * @param {Summary} summary */
function notesBox(summary) {
  const notes = summary.notes ?? [];
  const items = notes.map((text) => html("li", {}, text));
  return notes.length > 0 && html("section", { class: "notes" }, html("h2", {}, "Notes"), populate(html("ul"), {}, items));
}

/** @param {Summary} summary @param {string} scenario @param {string} credit */
function reportFooter({ version, seed, state_hash: hash, command }, scenario, credit) {
  return html("footer", {},
    html("h2", {}, "To repeat this"),
    html("p", {}, `Throng ${version}, seed ${seed}${hash ? `, state hash ${hash}` : ""}. `,
      command ? "In the folder of the file that it names:" : "In the folder of the results, which holds the scenario as it was run:"),
    html("pre", {}, command ?? "throng run scenario.toml"),
    html("details", {}, html("summary", {}, "The scenario"), html("pre", {}, scenario)),
    credit && html("p", { class: "note" }, `Map data ${credit}, under the Open Database Licence: `,
      html("a", { href: "https://www.openstreetmap.org/copyright" }, "openstreetmap.org/copyright")));
}

/** @param {RunSummary} summary @param {string} title @param {string} credit */
async function runParts(summary, title, credit) {
  const [bytes, curve] = await Promise.all([fileBytes("playback"), Table.load("curve.csv")]);
  const playback = bytes && new Playback(bytes);
  const frames = playback && new Frames(playback);
  const player = playback && frames && new Player(new CrowdMap(playback, frames, curve, summary, credit), title);
  const map = player?.section ?? html("p", { class: "note" }, "These results have no playback.gz, so there is no map. Run the scenario again to get one.");
  return { findings: runFindings(summary, playback), rest: [map, ...(await runCharts(summary, curve, frames))], player };
}

/** @param {HTMLElement} page */
async function compose(page) {
  const [summary, scenario] = [JSON.parse(await fileText("summary.json")), await fileText("scenario.toml")];
  const [title, credit] = [titleOf(scenario), /^osm = /m.test(scenario) ? OSM_CREDIT : ""];
  const { findings, rest, player } =
    summary.kind === "ensemble" ? { findings: ensembleFindings(summary), rest: await ensembleCharts(summary), player: null }
    : summary.kind === "calibration" ? { findings: calibrationFindings(summary), rest: await calibrationCharts(summary), player: null }
    : await runParts(summary, title, credit);
  document.title = `${title}: evacuation report`;
  populate(page, {}, [html("h1", {}, title), ...findings, warningsBox(summary), notesBox(summary), ...rest, reportFooter(summary, scenario, credit)]);
  player?.start();
}

{
  const page = /** @type {HTMLElement} */ (document.querySelector("main"));
  compose(page)
    .catch((error) => {
      page.replaceChildren(html("p", { role: "alert" }, `This report cannot be shown: ${error.message}. It needs a browser of 2023 or later, and the whole file.`));
      console.error(error);
    })
    .finally(() => page.setAttribute("aria-busy", "false"));
}
