"""The RiMEA tests on one floor."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator

import numpy as np

from validation.measured import measured_speed
from validation.results import all_evacuated, density_and_speed, evacuation_time, flow
from validation.suite import CASES, Row, Suite


def weidmann(density: float) -> float:
    return max(0.0, 1.34 * (1 - math.exp(-1.913 * (1 / density - 1 / 5.4))))


def rimea_1(suite: Suite) -> Iterator[Row]:
    time = evacuation_time(suite.run("rimea-1"))
    yield Row("1: corridor", "26 to 34 s", f"{time:.1f} s", 26 <= time <= 34)


def rimea_4(suite: Suite) -> Iterator[Row]:
    if suite.quick:
        return
    before = math.inf
    for nominal in (0.5, 1, 2, 3, 4, 5, 6):
        result = suite.run("rimea-4", f"population.count={round(10_000 * nominal)}")
        density, speed = density_and_speed([result], 10, 70)
        suite.curves.setdefault("RiMEA 4", []).append((density, speed))
        curves = [weidmann(nominal), *([measured_speed(nominal)] if nominal <= 3 else [])]
        low, high = max(min(curves) - 0.2, 0), max(curves) + 0.2
        expected = f"{low:.2f} to {high:.2f} m/s, falling"
        yield Row(f"4: {nominal} per m²", expected, f"{speed:.2f}", low <= speed <= high and speed < before)
        before = speed


def rimea_5(suite: Suite) -> Iterator[Row]:
    result = suite.run("rimea-5", "output.trajectories=txt", "output.every=0.1")
    on_time = 0
    for person, start in enumerate(result.column("agents", "start_time")):
        trajectory = result.trajectories[result.trajectories[:, 0] == person, 2:]
        before, then, after = (trajectory[min(round(10 * (start + lag)), len(trajectory) - 1)] for lag in (-1, 0, 1))
        on_time += bool(10 <= start <= 100 and math.dist(before, then) < 0.1 and math.dist(then, after) > 0.25)
    yield Row("5: delays", "10 stand, then start within 1 s", str(on_time), on_time == 10)


def rimea_6(suite: Suite) -> Iterator[Row]:
    before = suite.wall_crossings
    out = suite.run("rimea-6", check_steps=True).summary["evacuated"]
    through = suite.wall_crossings - before
    yield Row("6: corner", "20 get round, no wall crossed", f"{out}, {through} crossed", out == 20 and through == 0)


def rimea_7(suite: Suite) -> Iterator[Row]:
    result = suite.run("rimea-7")
    walked = (40 - result.column("agents", "start_x")) / result.column("agents", "exit_time")
    worst = float(np.abs(walked / result.column("agents", "speed") - 1).max())
    passed = worst < 0.05 and abs(walked.mean() - 1.34) < 0.1 and abs(walked.std() - 0.26) < 0.07
    simulated = f"{walked.mean():.2f}, sd {walked.std():.2f}, {100 * worst:.1f} %"
    yield Row("7: speeds", "1.34 m/s, sd 0.26, each within 5 %", simulated, passed)


def rimea_9(suite: Suite) -> Iterator[Row]:
    if suite.quick:
        return
    four, two = evacuation_time(suite.run("rimea-9")), evacuation_time(suite.run("rimea-9", "exit.north.closes=0"))
    simulated = f"{two:.0f} s / {four:.0f} s = {two / four:.2f}"
    yield Row("9: half the doors", "1.7 to 2.3 times as long", simulated, 1.7 <= two / four <= 2.3)


def rimea_10(suite: Suite) -> Iterator[Row]:
    given = csv.DictReader((CASES / "rimea-10.csv").read_text().splitlines())
    taken = suite.run("rimea-10").tables["agents"]
    right = sum(one["exit"] == other["exit"] for one, other in zip(given, taken, strict=True))
    yield Row("10: assigned exits", "23 take their own", str(right), right == 23)


def rimea_11(suite: Suite) -> Iterator[Row]:
    if suite.quick:
        return
    near, far = suite.run("rimea-11").summary["exits"].values()
    passed = near + far == 1000 and near > far >= 50
    yield Row("11: choice of exit", "most the nearer, some the farther", f"{near} and {far}", passed)


def rimea_12(suite: Suite) -> Iterator[Row]:
    result = suite.run("rimea-12")
    at_passage, at_exit = (density_and_speed([result], 20, 50, f"before {place}") for place in ("passage", "exit"))
    simulated = f"{at_passage[0]:.1f} and {at_exit[0]:.1f} per m², {at_passage[1]:.2f} and {at_exit[1]:.2f} m/s"
    yield Row("12: jam", "before the passage, not the exit", simulated, at_passage[0] > 2.5 and at_exit[0] < 1.5)
    flows = []
    for width in (0.8, 1.0, 1.2):
        low, high = 5 - width / 2, 5 + width / 2
        walls = f"((10 0, 15 0, 15 {low}, 10 {low}, 10 0)), ((10 {high}, 15 {high}, 15 10, 10 10, 10 {high}))"
        flows.append(flow(suite.run("rimea-12", f"map.obstacles=MULTIPOLYGON ({walls})")))
    simulated = ", ".join(f"{value:.2f}" for value in flows) + " /s"
    yield Row("12: 0.8, 1.0, 1.2 m", "the flow rises", simulated, flows[0] < flows[1] < flows[2])


def straight(length: float) -> list[str]:
    """Returns the overrides that replace the corner of test 15 by a straight corridor."""
    ground = f"map.walkable=POLYGON ((0 0, 20 0, 20 {length}, 0 {length}, 0 0))"
    return [ground, f"exit.area=LINESTRING (0 {length}, 20 {length})"]


def rimea_15(suite: Suite) -> Iterator[Row]:
    for choice in ("nearest",) if suite.quick else ("nearest", "quickest"):
        results = [
            suite.run("rimea-15", f"population.exit={choice}", *layout) for layout in (straight(44), [], straight(75.4))
        ]
        for person, percentile in (("last", "p100"), ("median", "p50")):
            short, corner, long = (evacuation_time(result, percentile) for result in results)
            simulated = f"{short:.0f}, {corner:.0f}, {long:.0f} s"
            passed = short < corner < long and all_evacuated(results)
            yield Row(
                f"15: `{choice}`, the {person} person", "44 m, the corner, 75.4 m in this order", simulated, passed
            )


def rimea_16(suite: Suite) -> Iterator[Row]:
    for density, low, high in ((0.5, 0.71, 1.39), (0.9, 0.45, 1.10), (1.3, 0.19, 0.61), (1.9, 0.05, 0.31)):
        count = f"population.count={round(160 * density)}"
        _, speed = density_and_speed([suite.run("rimea-16", count, f"seed={seed}") for seed in (1, 2, 3)], 15, 50)
        yield Row(f"16: {density} per m", f"{low:.2f} to {high:.2f} m/s", f"{speed:.2f}", low <= speed <= high)


RIMEA = [rimea_1, rimea_4, rimea_5, rimea_6, rimea_7, rimea_9, rimea_10, rimea_11, rimea_12, rimea_15, rimea_16]
