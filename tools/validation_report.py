"""Runs the validation cases for both models and writes docs/theory/validation.md. Exits with 1 if any fails."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from runner import ROOT
from validation_cars import CARS
from validation_cases import CORRIDOR, MEASURED, Row, Suite
from validation_papers import published_figures
from validation_rimea import RIMEA, weidmann
from validation_stairs import STAIRS

MODELS = {"orca": "Pedestrian ORCA", "social-force": "Social force"}
TEMPLATE = ROOT / "tools/validation_page.md"
PAGE = ROOT / "docs/theory/validation.md"
SECTIONS = {"measured": MEASURED, "rimea": RIMEA + STAIRS, "cars": CARS}


def validate(model: str, quick: bool) -> tuple[dict[str, list[Row]], Suite]:
    suite = Suite(model, quick)
    return {name: [row for case in cases for row in case(suite)] for name, cases in SECTIONS.items()}, suite


def table(columns: Sequence[list[Row]], names: Sequence[str] = tuple(MODELS.values())) -> str:
    lines = ["| Case | Expected |" + "".join(f" {name} | Verdict |" for name in names)]
    lines.append("|---" * (2 + 2 * len(names)) + "|")
    for rows in zip(*columns, strict=True):
        cells = "".join(f" {row.simulated} | {'pass' if row.passed else '**FAIL**'} |" for row in rows)
        lines.append(f"| {rows[0].case} | {rows[0].expected} |{cells}")
    return "\n".join(lines)


def plot(suites: Sequence[Suite]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*CORRIDOR.T, "ks", label="Measured, 1.8 m corridor")
    densities = np.linspace(0.3, 6, 80)
    axes.plot(densities, [weidmann(density) for density in densities], color="0.6", label="Weidmann")
    for suite, colour in zip(suites, ("#0072b2", "#d55e00"), strict=True):
        for (case, points), style in zip(suite.curves.items(), ("o-", "^:"), strict=True):
            axes.plot(*np.array(points).T, style, color=colour, label=f"{MODELS[suite.model]}, {case}")
    axes.set(xlabel="Density (people per m²)", ylabel="Speed (m/s)", xlim=(0, 6.2), ylim=(0, 1.5))
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/pictures/speed-density.png", dpi=110, metadata={"Software": None})


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/validate", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer seeds and cases; write nothing")
    quick = parser.parse_args().quick
    with ProcessPoolExecutor(len(MODELS)) as pool:
        results, suites = zip(*pool.map(validate, MODELS, [quick] * len(MODELS)), strict=True)
    tables = {name: table([rows[name] for rows in results]) for name in SECTIONS}
    papers = published_figures()
    tables["papers"] = table([papers], ["Simulated"])
    print(*tables.values(), sep="\n\n")
    if not quick:
        PAGE.write_text(TEMPLATE.read_text().format(**tables))
        plot(suites)
    sections = [papers, *(rows for of_model in results for rows in of_model.values())]
    return int(not all(row.passed for rows in sections for row in rows))


if __name__ == "__main__":
    sys.exit(main())
