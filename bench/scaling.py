"""Measures how ensembles scale with threads, and a city with MPI ranks. Exits with 1 if one misses its target."""

from __future__ import annotations

import argparse
import statistics
import sys
from pathlib import Path
from typing import Any

from common import REPEATS, ROOM, run, verdict

LARGE_ROOM = [
    "map.walkable=POLYGON ((0 0, 316.2 0, 316.2 316.2, 0 316.2, 0 0))",
    "exit.area=LINESTRING (316.2 0, 316.2 316.2)",
    "population.count=100000",
    "time.limit=8",
]


def ensemble_rate(threads: int) -> float:
    options = ["--runs", "1000", "--threads", str(threads)]
    return 1e9 / run(ROOM, [], options, tables=False, command="ensemble").ns_per_agent_step


def ensembles() -> bool:
    repeats = [
        (1e9 / run(ROOM, LARGE_ROOM, tables=False).ns_per_agent_step, *map(ensemble_rate, (1, 2)))
        for _ in range(REPEATS)
    ]
    for rates in repeats:
        print("one large run, 1,000 rooms, the same on two threads:", *(f"{rate / 1e6:.2f}" for rate in rates), "M/s")
    share = statistics.median(one / large for large, one, _ in repeats)
    gain = statistics.median(two / one for _, one, two in repeats)
    verdicts = [
        verdict(f"{100 * share:.0f} % of the large run's rate, target 60", share >= 0.6),
        verdict(f"two threads {gain:.2f} times as fast, target 1.8", gain >= 1.8),
    ]
    return all(verdicts)


def on_ranks(city: Path, overrides: list[str], ranks: int) -> dict[str, Any]:
    summary = run(city, overrides, tables=False, ranks=ranks).summary
    print(f"{summary['evacuated']} out in {summary['simulated_s']} s, hash {summary['state_hash']}: {summary['run']}")
    return dict(summary["run"])


def city(scenario: Path, overrides: list[str], counts: list[int], repeats: int) -> bool:
    runs = [{ranks: on_ranks(scenario, overrides, ranks) for ranks in (1, *counts)} for _ in range(repeats)]
    verdicts = []
    for ranks in counts:
        gain = statistics.median(repeat[1]["stepping_s"] / repeat[ranks]["stepping_s"] for repeat in runs)
        memory = max(repeat[ranks]["median_memory_mb"] / repeat[1]["peak_memory_mb"] for repeat in runs)
        imbalance = runs[0][ranks]["imbalance"]
        verdicts.append(verdict(f"imbalance {imbalance} on {ranks} ranks, target under 1.15", imbalance < 1.15))
        if ranks == 2:
            verdicts.append(verdict(f"{gain:.2f} times as fast, target 1.8", gain >= 1.8))
        if ranks >= 16:
            verdicts.append(verdict(f"{memory:.2f} of one process's memory, target under 1/3", memory < 1 / 3))
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, help="time only this scenario, with one thread a rank")
    parser.add_argument(
        "--ranks", type=int, action="append", help="a rank count to compare with one rank; default: 2 and 16"
    )
    parser.add_argument("--set", action="append", default=[], help="as for throng run")
    parser.add_argument("--repeats", type=int, default=REPEATS, help="runs of the city; the median is reported")
    arguments = parser.parse_args()
    if not arguments.city:
        return int(not ensembles())
    return int(not city(arguments.city, arguments.set, arguments.ranks or [2, 16], arguments.repeats))


if __name__ == "__main__":
    sys.exit(main())
