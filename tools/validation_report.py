"""Runs the validation cases for both models and writes docs/validation.md. Exits with 1 if any fails."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from runner import ROOT
from validation_cars import CARS
from validation_cases import CORRIDOR, MEASURED, Bench, Row
from validation_papers import own_figures
from validation_rimea import RIMEA, weidmann
from validation_stairs import STAIRS

MODELS = {"orca": "Pedestrian ORCA", "social-force": "Social force"}
PAGE = """# Validation

`tools/validate` runs these cases and writes this page. Each model has one set of defaults for all of them.
The cases are the scenarios in `scenarios/validation/`, and `throng example` lists them.

The defaults were [fitted](studies.md#the-default-parameters) to the corridor, the bottleneck, the counterflow, the
1 m and 4 m doors and the two densest single files, and the models were changed with RiMEA tests 4, 9, 11 and 15 in
view. Those rows show how near one set of values comes to them all; only the other rows are predictions.

## Measured crowds

The corridor, bottleneck and counterflow data are from the Pedestrian Dynamics Data Archive of Forschungszentrum
Jülich. Doors in the literature pass about 1.9 people per metre and second. Limits in brackets are for social force.

{measured}

- **Corridor:** 1.8 m wide and filled over 120 m; the mean in 60 m of it from 5 to 20 s, over 5 seeds. In brackets,
  the difference from the measured curve at the density that arose.
- **Flows** run from the 10th to the 90th percentile of people: 20 seeds for the bottleneck, 5 for each door.
- **Counterflow:** 4 m wide, with the measured inflow; the mean in the middle 4 m from 40 to 100 s, over 20 seeds.
- **Overlaps and walls** are checked in every step of the first seed of each case. Bodies are 0.4 m wide.

![Speed against density](speed-density.png)

## RiMEA tests

The set-ups are taken from other simulators' implementations of these tests, not from the guideline itself. Where
those say only "about" or "as in measured crowds", the limits are Throng's own: for test 4, within 0.2 m/s of the
band between the corridor above and Weidmann's curve. The speeds on stairs are set,
so tests 2, 3 and 13 show that they are kept.

{rimea}

## Cars

The curves are those that Aguilar Melgar (2015) fitted to observations. The cars' `time_gap` was chosen for the first,
and the columns name the model of the people on foot.

{cars}

- **One lane:** the spacing and speed of the first six cars of a platoon, once it has formed. The curve is
  min(14.3, 22.13 exp(-20.5 k)) m/s at k cars a metre.
- **Among people:** three cars pass through 30 to 1,200 strollers in a street 5.5 m wide. For each 19 m, C is the
  person-seconds in the 3 m of lane before the car, and the trend is 4.68 - 0.79 ln C m/s. The limit is Throng's own,
  and the speed at which cars pass people was chosen for it.

## The other models

These are not fitted to the crowds above. They are held to the figures of their own [sources](models.md).

{papers}

- **The crossing:** speeds along it second by second, over 5 seeds, with each person counting the same. In a crowd is
  the first 10 s after it turns green; not in a crowd, the same people arriving over ten minutes. The source gives
  neither its length nor those definitions. Of each person's mean speed instead, the sd in a crowd is 0.44 m/s, and
  would fail.
- **The room:** 400 random rooms of 50 x 50 cells, against as many runs of the authors' program.
"""


SECTIONS = {"measured": MEASURED, "rimea": RIMEA + STAIRS, "cars": CARS}


def validate(model: str, quick: bool) -> tuple[dict[str, list[Row]], Bench]:
    bench = Bench(model, quick)
    return {name: [row for case in cases for row in case(bench)] for name, cases in SECTIONS.items()}, bench


def table(columns: Sequence[list[Row]], names: Sequence[str] = tuple(MODELS.values())) -> str:
    lines = ["| Case | Expected |" + "".join(f" {name} | Verdict |" for name in names)]
    lines.append("|---" * (2 + 2 * len(names)) + "|")
    for rows in zip(*columns, strict=True):
        cells = "".join(f" {row.simulated} | {'pass' if row.passed else '**FAIL**'} |" for row in rows)
        lines.append(f"| {rows[0].case} | {rows[0].expected} |{cells}")
    return "\n".join(lines)


def plot(benches: Sequence[Bench]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*CORRIDOR.T, "ks", label="Measured, 1.8 m corridor")
    densities = np.linspace(0.3, 6, 80)
    axes.plot(densities, [weidmann(density) for density in densities], color="0.6", label="Weidmann")
    for bench, colour in zip(benches, ("#0072b2", "#d55e00"), strict=True):
        for (case, points), style in zip(bench.curves.items(), ("o-", "^:"), strict=True):
            axes.plot(*np.array(points).T, style, color=colour, label=f"{MODELS[bench.model]}, {case}")
    axes.set(xlabel="Density (people per m²)", ylabel="Speed (m/s)", xlim=(0, 6.2), ylim=(0, 1.5))
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs/speed-density.png", dpi=110, metadata={"Software": None})


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/validate", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer seeds and cases; write nothing")
    quick = parser.parse_args().quick
    with ProcessPoolExecutor(len(MODELS)) as pool:
        results, benches = zip(*pool.map(validate, MODELS, [quick] * len(MODELS)), strict=True)
    tables = {name: table([rows[name] for rows in results]) for name in SECTIONS}
    papers = own_figures()
    tables["papers"] = table([papers], ["Simulated"])
    print(*tables.values(), sep="\n\n")
    if not quick:
        (ROOT / "docs/validation.md").write_text(PAGE.format(**tables))
        plot(benches)
    return int(
        not all(row.passed for rows in (papers, *(own for one in results for own in one.values())) for row in rows)
    )


if __name__ == "__main__":
    sys.exit(main())
