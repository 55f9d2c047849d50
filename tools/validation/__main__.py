"""Runs the validation and prints its tables. Exits with 1 if a case fails. With no option but --jobs and
--program, it also writes docs/theory/validation.md and its pictures."""

from __future__ import annotations

import argparse
import os
import sys
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from runner import ROOT, THRONG

from validation import peer, tables
from validation.experiments import Replays
from validation.fits import fitted_cases, record_fit
from validation.papers import published_figures
from validation.parts import PARTS, Outcome, run_part
from validation.suite import MODELS, Options, Suite

TEMPLATE = Path(__file__).parent / "page.md"
PAGE = ROOT / "docs/theory/validation.md"


@dataclass
class Findings:
    tables: dict[str, str] = field(default_factory=dict)
    """By their names in the template."""
    replays: dict[str, Replays] = field(default_factory=dict)
    suites: list[Suite] = field(default_factory=list)
    failed: bool = False

    def show(self, name: str, table: str) -> None:
        self.tables[name] = table
        print(f"\n{name}\n{table}", flush=True)

    def add(self, part: str, outcomes: dict[str, Outcome]) -> None:
        self.suites += [outcome.suite for outcome in outcomes.values()]
        self.failed |= any(row.binding and not row.passed for one in outcomes.values() for row in one.rows)
        self.show(part, tables.verdicts({name: outcome.rows for name, outcome in outcomes.items()}))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/validate", description=__doc__)
    add = parser.add_argument
    add("--quick", action="store_true", help="fewer seeds and cases, and no JuPedSim")
    add("--part", action="append", choices=[*PARTS, "papers"], help="only this part; may be repeated")
    add("--model", action="append", choices=list(MODELS), help="only this model")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="override a key of every scenario")
    add("--seeds", type=int, metavar="N", help="the number of seeds of every case that has several")
    add("--program", type=Path, help="the throng to run; nothing is built")
    add("--peer", nargs="*", choices=peer.MODELS, help="also replay in JuPedSim: these models, or those of the page")
    add("--pictures", type=Path, metavar="DIR", help="draw the pictures into this folder")
    add("--jobs", type=int, default=os.cpu_count(), metavar="N", help="the number of processes")
    add("--record-fit", type=Path, metavar="DIR", help="only keep the result of a calibration of the defaults")
    arguments = parser.parse_args()
    if arguments.jobs < 1 or (arguments.seeds is not None and arguments.seeds < 1):
        parser.error("--seeds and --jobs must be at least 1")
    if arguments.peer == []:
        arguments.peer = peer.SHOWN
    arguments.writes_page = not any(value for name, value in vars(arguments).items() if name not in ("jobs", "program"))
    if arguments.writes_page:
        if not os.environ.get("THRONG_DATA"):
            parser.error("the page needs the measured tracks. Set THRONG_DATA, or use --quick or --part.")
        arguments.peer, arguments.pictures = peer.SHOWN, ROOT / "docs/pictures"
    return arguments


def replay_in_peer(pool: Executor, names: list[str], model: str, suite: Suite) -> Replays:
    speed = suite.defaults()["population"][0]["speed"]
    seeds = suite.options.seeds or 1
    runs = {name: pool.submit(peer.replay_in_peer, name, model, speed, seeds) for name in names}
    return {name: run.result() for name, run in runs.items()}


def validate(arguments: argparse.Namespace, pool: Executor) -> Findings:
    options = Options(arguments.quick, arguments.seeds, tuple(arguments.set), arguments.program or THRONG)
    parts, models = arguments.part or [*PARTS, "papers"], arguments.model or list(MODELS)
    started = {
        part: {model: pool.submit(run_part, part, model, options) for model in models}
        for part in parts
        if part in PARTS
    }
    findings = Findings()
    for part, runs in started.items():
        outcomes = {model: run.result() for model, run in runs.items()}
        if part == "replays":
            findings.replays = {model: outcome.replays for model, outcome in outcomes.items()}
            first = outcomes[models[0]]
            for model in arguments.peer or ():
                findings.replays[peer.title(model)] = replay_in_peer(pool, list(first.replays), model, first.suite)
            findings.show("replay_errors", tables.replay_errors(findings.replays))
            findings.show("mean_errors", tables.mean_errors(findings.replays))
        findings.add(part, outcomes)
    if "papers" in parts:
        suite = Suite("see-think-move", options)
        findings.add("papers", {"Simulated": Outcome(published_figures(suite), suite, {})})
    return findings


def draw(findings: Findings, folder: Path) -> None:
    from validation import pictures

    folder.mkdir(parents=True, exist_ok=True)
    if findings.replays:
        pictures.draw_replays(findings.replays, folder)
    curves: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for suite in findings.suites:
        if suite.curves:
            curves.setdefault(suite.model, {}).update(suite.curves)
    if curves:
        pictures.draw_speed_density(curves, folder)


def page_of(findings: Findings) -> str:
    fitted = [(name, ", ".join(f"`{case}`" for case in fitted_cases(model))) for model, name in MODELS.items()]
    return TEMPLATE.read_text().format(
        **findings.tables,
        fitted=tables.markdown(["Model", "Its defaults are fitted to"], fitted),
        settings=tables.settings([run for suite in findings.suites for run in suite.settings]),
        peer=f"JuPedSim {peer.version()}",
    )


def main() -> int:
    arguments = parse_arguments()
    if arguments.record_fit:
        print(f"Wrote {record_fit(arguments.record_fit)}")
        return 0
    if arguments.quick:
        print("QUICK: fewer cases than the page has, and fewer seeds: 2 of most cases, and 5 of 100 for locks.")
    if not os.environ.get("THRONG_DATA"):
        print("SKIPPED: all that needs measured tracks, since THRONG_DATA is not set.")
    with ProcessPoolExecutor(arguments.jobs) as pool:
        findings = validate(arguments, pool)
    if arguments.pictures:
        draw(findings, arguments.pictures)
    if arguments.writes_page:
        PAGE.write_text(page_of(findings))
    return int(findings.failed)


if __name__ == "__main__":
    sys.exit(main())
