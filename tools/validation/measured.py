"""The cases that stand for measured crowds without replaying their tracks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from validation.bodies import DIAMETER
from validation.results import all_evacuated, density_and_speed, flow, mean_flow
from validation.suite import CASES, Row, Suite, read_case

CORRIDOR = np.loadtxt(CASES / "corridor.csv", delimiter=",", skiprows=1)


def measured_speed(density: float) -> float:
    return float(np.interp(density, CORRIDOR[:, 0], CORRIDOR[:, 1]))


def corridor_row(suite: Suite, nominal: float, spread: str, *overrides: str) -> tuple[Row, tuple[float, float]]:
    count = f"population.count={round(216 * nominal)}"
    results = suite.seeds("corridor", suite.seed_count(5), count, *overrides, check_steps=not overrides)
    density, speed = density_and_speed(results, 5, 20)
    error = speed - measured_speed(density)
    row = Row(
        f"Corridor, {nominal} per m², {spread}",
        f"{measured_speed(nominal):.2f} m/s ± 0.15 (0.2)",
        f"{speed:.2f} at {density:.2f} per m² ({error:+.2f})",
        abs(error) <= suite.tolerance(0.15, 0.2),
    )
    return row, (density, speed)


def corridor(suite: Suite) -> Iterator[Row]:
    densities = (0.5, 1.5, 3) if suite.quick else (0.5, 1, 1.5, 2, 2.5, 3)
    mean, sd = read_case("corridor")["population"][0]["speed"]["normal"]
    for nominal in densities:
        row, point = corridor_row(suite, nominal, f"the volunteers' {mean} m/s, sd {sd}")
        suite.curves.setdefault("corridor", []).append(point)
        yield row
    default = suite.defaults()["population"][0]["speed"]
    mean, sd = default["normal"]
    speed = f"population.speed={{ normal = [{mean}, {sd}], min = {default['min']}, max = {default['max']} }}"
    for nominal in densities:
        row, _ = corridor_row(suite, nominal, f"the default {mean} m/s, sd {sd}", speed)
        yield replace(row, binding=False)


def bottleneck(suite: Suite) -> Iterator[Row]:
    results = suite.seeds("bottleneck", suite.seed_count(20), check_steps=True)
    flows = np.array([flow(result) for result in results])
    passed = abs(flows.mean() / 1.16 - 1) <= suite.tolerance(0.15, 0.25)
    yield Row(
        "Bottleneck, 0.5 m",
        "1.16 /s ± 15 % (25 %)",
        f"{flows.mean():.2f} (sd {flows.std(ddof=min(1, len(flows) - 1)):.2f})",
        passed,
    )
    cleared = sum(all_evacuated([result]) for result in results)
    yield Row("Bottleneck, clogs", "none that lasts", f"{cleared} of {len(results)} clear", all_evacuated(results))


def doors(suite: Suite) -> Iterator[Row]:
    for name, width in (("1m", 1), ("2m", 2), ("4m", 4), ("exit", 2)):
        results = suite.seeds(f"door-{name}", suite.seed_count(5), check_steps=True)
        specific = mean_flow(results) / width
        # Liao and others (2014) measured up to 2.76 at wide openings.
        most = 2.3 if width == 1 else 2.8
        passed = 1.6 <= specific <= most and all_evacuated(results)
        case = f"Door, {width} m" + (", as the exit" if name == "exit" else "")
        yield Row(case, f"1.6 to {most} /(m s)", f"{specific:.2f}", passed)


def counterflow(suite: Suite) -> Iterator[Row]:
    results = suite.seeds("counterflow", suite.seed_count(20), check_steps=True)
    density, speed = density_and_speed(results, 40, 100)
    expected = "1.02 m/s ± 0.2 at 0.97 per m²"
    yield Row("Counterflow", expected, f"{speed:.2f} at {density:.2f} per m²", abs(speed - 1.02) <= 0.2)
    # The last people enter at 121 s, so a run that ends much later has had a gridlock.
    in_time = sum(all_evacuated([result]) and result.summary["simulated_s"] < 180 for result in results)
    yield Row("Counterflow, gridlock", "none", f"{in_time} of {len(results)} clear by 180 s", in_time == len(results))


def overlaps_and_walls(suite: Suite) -> Iterator[Row]:
    yield Row("Deepest overlap in these", "at most 0.1 m", f"{suite.overlap:.3f} m", suite.overlap <= DIAMETER / 4)
    yield Row("Steps through a wall", "0", str(suite.wall_crossings), suite.wall_crossings == 0)


MEASURED = [corridor, bottleneck, doors, counterflow, overlaps_and_walls]
