"""What ten times the people, the map or the exits costs, set-up included. Exits with 1 if a target is missed."""

from __future__ import annotations

import math
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from compare import verdict
from runner import run

BLOCK = 50


def cost(people: int, blocks: int, exits: int) -> tuple[float, float]:
    """Seconds and MB of ten simulated seconds on a grid of streets, with every result file."""
    side = round(math.sqrt(blocks))
    steps = [k * BLOCK for k in range(side + 1)]
    lines = [f"({at} 0, {at} {steps[-1]}), (0 {at}, {steps[-1]} {at})" for at in steps]
    junctions = [f"({x} {y})" for x in steps for y in steps]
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
        text = f"ten times the {name}: {seconds:.1f} times the time and {memory:.1f} times the memory, target 12"
        verdicts.append(verdict(text, max(seconds, memory) <= 12))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
