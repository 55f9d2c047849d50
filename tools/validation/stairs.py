"""The RiMEA tests that have stairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from validation.results import all_evacuated, evacuation_time
from validation.suite import Row, Suite


def area(west: float, south: float, east: float, north: float) -> str:
    return f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"


def rimea_2_and_3(suite: Suite) -> Iterator[Row]:
    down = ["exit.floor=ground", "exit.area=LINESTRING (14 0, 14 2)", "population.floor=landing"]
    down.append(f"population.area={area(-3.4, 0.8, -3, 1.2)}")
    for case, speed, overrides in (("2: up a stair", 0.6, []), ("3: down a stair", 0.8, down)):
        x = suite.run("rimea-2", *overrides).trajectories[:, 2]
        time = 0.1 * int(np.count_nonzero((x > 0) & (x < 8.66)))
        yield Row(case, f"{10 / speed:.1f} s ± 5 %", f"{time:.1f} s", abs(time * speed / 10 - 1) <= 0.05)


def rimea_8(suite: Suite) -> Iterator[Row]:
    if suite.quick:
        return
    speeds = (0.5, 0.75, 1.25)
    results = [suite.run("rimea-8", f"population.ground.speed={v}", f"population.upper.speed={v}") for v in speeds]
    slow, middle, fast = map(evacuation_time, results)
    passed = slow > middle > fast and all_evacuated(results)
    yield Row("8: 0.5, 0.75, 1.25 m/s", "the time falls", f"{slow:.0f}, {middle:.0f}, {fast:.0f} s", passed)


def rimea_13(suite: Suite) -> Iterator[Row]:
    up = ["exit.floor=room", "exit.area=LINESTRING (0 0, 0 10)", "population.floor=ground"]
    speeds = []
    for overrides in ([], up):
        results = [suite.run("rimea-13", f"seed={seed}", *overrides) for seed in (1, 2, 3)]
        density, speed = (
            np.concatenate([one.column("areas", name) for one in results]) for name in ("density", "speed")
        )
        speeds.append(float(speed[np.abs(density - 1) <= 0.3].mean()))
    passed = 0.55 <= speeds[0] <= 0.89 and 0.46 <= speeds[1] <= 0.86 and speeds[0] > speeds[1]
    expected = "down 0.55 to 0.89 m/s, up 0.46 to 0.86 and slower"
    yield Row("13: a stair at 1 per m²", expected, f"{speeds[0]:.2f} and {speeds[1]:.2f}", passed)


def rimea_14(suite: Suite) -> Iterator[Row]:
    result = suite.run("rimea-14")
    by_stairs = result.column("lines", "total")[-1]
    yield Row(
        "14: two stairs or the long way",
        "reports which is taken",
        f"{by_stairs:.0f} of 20 by the stairs",
        all_evacuated([result]),
    )


STAIRS = [rimea_2_and_3, rimea_8, rimea_13, rimea_14]
