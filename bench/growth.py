"""Measures the cost of ten times as much of each input. Exits with 1 if it grows more than twelvefold."""

from __future__ import annotations

import math
import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import run, verdict

BLOCK_SIDE = 50
Cost = tuple[float, float]


def cost(scenario: str, shapes: str) -> Cost:
    """Returns the seconds and MB that ten simulated seconds take, with set-up and result files."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "shapes.wkt").write_text(shapes)
        (folder / "it.toml").write_text("[time]\nlimit = 10\n" + scenario)
        start = time.perf_counter()
        summary = run(folder / "it.toml", tables=False).summary
        return time.perf_counter() - start, summary["run"]["peak_memory_mb"]


def street_grid(people: int, blocks: int, exits: int) -> Cost:
    side = round(math.sqrt(blocks))
    offsets = [k * BLOCK_SIDE for k in range(side + 1)]
    lines = [f"({at} 0, {at} {offsets[-1]}), (0 {at}, {offsets[-1]} {at})" for at in offsets]
    junctions = [f"({x} {y})" for x in offsets for y in offsets]
    chosen = [junctions[k * len(junctions) // exits] for k in range(exits)]
    return cost(
        f"[map]\nstreets = 'MULTILINESTRING ({', '.join(lines)})'\ncell = 1\n"
        f"[[exit]]\narea = 'shapes.wkt'\nradius = 3\n[[population]]\ncount = {people}\n",
        "\n".join(f"POINT {point}" for point in chosen),
    )


def round_hall(roughness: float, exit_area: str, vertices: int) -> Cost:
    """The hall is 100 m across, and each vertex is up to `roughness` metres off the circle."""
    rng = random.Random(1)
    polar = [(50 + rng.uniform(-roughness, roughness), math.tau * k / vertices) for k in range(vertices)]
    ring = [f"{radius * math.cos(angle):.6f} {radius * math.sin(angle):.6f}" for radius, angle in polar]
    return cost(
        f"[map]\nwalkable = 'shapes.wkt'\n[[exit]]\narea = '{exit_area}'\n[[population]]\ncount = 200\n",
        f"POLYGON (({', '.join([*ring, ring[0]])}))",
    )


def one_point(people: int) -> Cost:
    return cost(
        "[map]\nwalkable = 'POLYGON ((0 0, 150 0, 150 150, 0 150, 0 0))'\n[[exit]]\narea = 'boundary'\n"
        "[[population]]\npositions = 'shapes.wkt'\n",
        "POINT (75 75)\n" * people,
    )


def main() -> int:
    middle = "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0))"
    inputs: dict[str, tuple[Callable[[int], Cost], int]] = {
        "people": (lambda count: street_grid(count, 900, 10), 20_000),
        "map": (lambda count: street_grid(1000, count, 10), 900),
        "exits": (lambda count: street_grid(1000, 2500, count), 250),
        "vertices of a smooth outline": (partial(round_hall, 0, middle), 10_000),
        "vertices of an outline that is the exit": (partial(round_hall, 0, "boundary"), 10_000),
        "vertices of a rough outline": (partial(round_hall, 0.05, middle), 10_000),
        "vertices of a rough outline that is the exit": (partial(round_hall, 0.002, "boundary"), 10_000),
        "people on one point": (one_point, 3000),
    }
    verdicts = []
    for name, (measure, small) in inputs.items():
        seconds, memory = (after / before for before, after in zip(measure(small), measure(10 * small), strict=True))
        text = f"ten times the {name}: {seconds:.1f} times the time and {memory:.1f} times the memory, budget 12"
        verdicts.append(verdict(text, max(seconds, memory) <= 12))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
