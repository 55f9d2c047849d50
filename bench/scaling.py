"""Ensembles on threads, and one city on ranks. Exits with 1 if a target is missed."""

from __future__ import annotations

import argparse
import statistics
import sys
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from compare import verdict
from runner import ROOT, run

ROOM = ROOT / "bench/room.toml"
LARGE = [
    "map.walkable=POLYGON ((0 0, 316.2 0, 316.2 316.2, 0 316.2, 0 0))",
    "exit.area=LINESTRING (316.2 0, 316.2 316.2)",
    "population.count=100000",
    "time.limit=8",
]
TURNS = 3


def ensemble_rate(threads: int) -> float:
    options = ["--runs", "1000", "--threads", str(threads)]
    return 1e9 / run(ROOM, [], options, tables=False, command="ensemble").ns_per_agent_step


def ensembles() -> bool:
    turns = [
        (1e9 / run(ROOM, LARGE, tables=False).ns_per_agent_step, *map(ensemble_rate, (1, 2))) for _ in range(TURNS)
    ]
    for rates in turns:
        print("one large run, 1,000 rooms, the same on two threads:", *(f"{rate / 1e6:.2f}" for rate in rates), "M/s")
    share = statistics.median(one / large for large, one, _ in turns)
    gain = statistics.median(two / one for _, one, two in turns)
    verdicts = [
        verdict(f"{100 * share:.0f} % of the large run's rate, target 60", share >= 0.6),
        verdict(f"two threads {gain:.2f} times as fast, target 1.8", gain >= 1.8),
    ]
    return all(verdicts)


def on_ranks(city: Path, overrides: list[str], ranks: int) -> dict[str, Any]:
    summary = run(city, overrides, tables=False, ranks=ranks).summary
    print(f"{summary['evacuated']} out in {summary['simulated_s']} s, hash {summary['state_hash']}: {summary['run']}")
    return dict(summary["run"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, help="time this scenario on ranks of one thread, and no ensembles")
    parser.add_argument("--ranks", type=int, action="append", help="to set against one; default: 2 and 16")
    parser.add_argument("--set", action="append", default=[], help="as for throng run")
    arguments = parser.parse_args()
    if not arguments.city:
        return int(not ensembles())
    alone = on_ranks(arguments.city, arguments.set, 1)
    verdicts = []
    for ranks in arguments.ranks or (2, 16):
        many = on_ranks(arguments.city, arguments.set, ranks)
        gain, memory = alone["stepping_s"] / many["stepping_s"], many["median_memory_mb"] / alone["peak_memory_mb"]
        verdicts.append(verdict(f"imbalance {many['imbalance']}, target under 1.15", many["imbalance"] < 1.15))
        if ranks == 2:
            verdicts.append(verdict(f"{gain:.2f} times as fast, target 1.8", gain >= 1.8))
        if ranks >= 16:
            verdicts.append(verdict(f"{memory:.2f} of one process's memory, target under 1/3", memory < 1 / 3))
    return int(not all(verdicts))


if __name__ == "__main__":
    sys.exit(main())
