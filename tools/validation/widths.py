"""How flow depends on width, and that it does not depend on what should not matter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import shapely

from validation.results import all_evacuated, mean_flow
from validation.suite import Row, Suite

DOOR = "widths/door"
DOOR_WIDTHS = (0.6, 0.8, 1, 1.2, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6)
CELLS = {1: (0.0625, 0.125, 0.25, 0.5), 4: (0.125, 0.25, 0.5, 1)}
"""By the door's width. A cell must be well under that."""


def door(width: float) -> list[str]:
    """Returns the overrides for a door of this width, with a crowd that keeps it busy for about a minute."""
    wall = shapely.box(-8, -0.2, 8, 0).difference(shapely.box(-width / 2, -1, width / 2, 1))
    return [f"map.obstacles={wall.wkt}", f"population.count={round(100 + 75 * width)}"]


def streets_and_corners(suite: Suite) -> Iterator[Row]:
    seeds = suite.seed_count(5, quick=1)
    for shape, expected, low, high in (("street", "1.3 to 1.8", 1.3, 1.8), ("corner", "at least 1.0", 1, float("inf"))):
        for width in (5, 10, 20):
            results = suite.seeds(f"widths/{shape}-{width}m", seeds)
            specific = mean_flow(results) / width
            passed = low <= specific <= high and all_evacuated(results)
            yield Row(f"A {shape} {width} m wide, {seeds} seeds", f"{expected} /(m s)", f"{specific:.2f}", passed)


def rising_flow(suite: Suite) -> Iterator[Row]:
    seeds = suite.seed_count(10)
    widths = (0.6, 1, 2, 4, 6) if suite.quick else DOOR_WIDTHS
    results = [suite.seeds(DOOR, seeds, *door(width)) for width in widths]
    flows = [mean_flow(of_width) for of_width in results]
    passed = all(narrow < wide for narrow, wide in pairwise(flows)) and all(map(all_evacuated, results))
    case = f"Doors of {', '.join(map(str, widths))} m, {seeds} seeds"
    yield Row(case, "the flow rises", ", ".join(f"{value:.2f}" for value in flows) + " /s", passed)


def same_flow(suite: Suite, width: float, what: str, variants: Sequence[str]) -> Row:
    # Even a quick run takes all the seeds: with fewer, chance alone spreads the means by about half of the limit.
    seeds = suite.seed_count(20, quick=20)
    results = [suite.seeds(DOOR, seeds, *door(width), variant) for variant in variants]
    flows = [mean_flow(of_variant) for of_variant in results]
    change = 100 * (max(flows) / min(flows) - 1)
    simulated = ", ".join(f"{value:.2f}" for value in flows) + f" /s: {change:.1f} %"
    passed = change < 5 and all(map(all_evacuated, results))
    return Row(f"A {width} m door, {what}, {seeds} seeds", "the flow changes by under 5 %", simulated, passed)


def invariance(suite: Suite) -> Iterator[Row]:
    step = suite.defaults()["time"]["step"]
    for width, cells in CELLS.items():
        spans = ((width / 2, 0), (8, -3), (8, -10))
        exits = [f"exit.area=LINESTRING ({-x:g} {y}, {x:g} {y})" for x, y in spans]
        yield same_flow(suite, width, "the exit in it, 3 m and 10 m behind it", exits)
        steps = [f"time.step={step / parts:g}" for parts in (1, 2, 4)]
        yield same_flow(suite, width, "the default step, a half and a quarter", steps)
        sizes = [f"map.cell={cell}" for cell in cells]
        yield same_flow(suite, width, f"cells of {', '.join(map(str, cells))} m", sizes)


WIDTHS = [streets_and_corners, rising_flow]
INVARIANCE = [invariance]
