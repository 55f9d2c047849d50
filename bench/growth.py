"""Measures the cost of ten times the people, the map or the exits. Exits with 1 if it grows more than twelvefold."""

from __future__ import annotations

import math
import sys
import tempfile
import time
from pathlib import Path

from common import run, verdict

BLOCK_SIDE = 50


def cost(people: int, blocks: int, exits: int) -> tuple[float, float]:
    """Returns the seconds and MB that ten simulated seconds on a street grid take, with set-up and result files."""
    side = round(math.sqrt(blocks))
    offsets = [k * BLOCK_SIDE for k in range(side + 1)]
    lines = [f"({at} 0, {at} {offsets[-1]}), (0 {at}, {offsets[-1]} {at})" for at in offsets]
    junctions = [f"({x} {y})" for x in offsets for y in offsets]
    chosen = [junctions[k * len(junctions) // exits] for k in range(exits)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "exits.wkt").write_text("\n".join(f"POINT {point}" for point in chosen))
        (folder / "grid.toml").write_text(
            f"[time]\nlimit = 10\n[map]\nstreets = 'MULTILINESTRING ({', '.join(lines)})'\ncell = 1\n"
            f"[[exit]]\narea = 'exits.wkt'\nradius = 3\n[[population]]\ncount = {people}\n"
        )
        start = time.perf_counter()
        summary = run(folder / "grid.toml", tables=False).summary
        return time.perf_counter() - start, summary["run"]["peak_memory_mb"]


def main() -> int:
    pairs = {
        "people": ((20_000, 900, 10), (200_000, 900, 10)),
        "map": ((1000, 900, 10), (1000, 9000, 10)),
        "exits": ((1000, 2500, 250), (1000, 2500, 2500)),
    }
    verdicts = []
    for name, (small, large) in pairs.items():
        seconds, memory = (after / before for before, after in zip(cost(*small), cost(*large), strict=True))
        text = f"ten times the {name}: {seconds:.1f} times the time and {memory:.1f} times the memory, budget 12"
        verdicts.append(verdict(text, max(seconds, memory) <= 12))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
