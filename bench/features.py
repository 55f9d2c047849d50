"""Times the default model, the grid models, and a city with and without cars. Exits with 1 if one is over budget."""

from __future__ import annotations

import argparse
import statistics
import sys
import time
import tomllib
from pathlib import Path

from common import PLAIN_ORCA, REPEATS, ROOT, STREAMS, run, verdict

TWO_THREADS = ["--threads", "2"]


def pedestrian_orca() -> bool:
    def cost(overrides: list[str]) -> float:
        return run(STREAMS, overrides, tables=False).ns_per_agent_step

    ratio = statistics.median(cost([]) / cost(PLAIN_ORCA) for _ in range(REPEATS))
    return verdict(f"pedestrian ORCA takes {ratio:.2f} times as long as plain ORCA, budget 2", ratio <= 2)


def cars_and_visitors(city: Path, seconds: float) -> bool:
    count = tomllib.loads(city.read_text())["population"][0]["count"]
    residents = f"{{ name = 'residents', count = {count - count // 10}, drive = {{ share = {1 / 9} }} }}"
    mixed = f"population=[{residents}, {{ name = 'visitors', count = {count // 10}, kind = 'visitor' }}]"
    common = [f"time.limit={seconds}", "output.maps=false"]
    walking, with_cars = (run(city, common + more, TWO_THREADS, tables=False).summary["run"] for more in ([], [mixed]))
    print(f"walking: {walking}\nwith 10 % driving and 10 % visitors: {with_cars}")
    ratio = with_cars["stepping_s"] / walking["stepping_s"]
    met = ratio <= 2.5 and with_cars["peak_memory_mb"] < 4000
    return verdict(f"{ratio:.2f} times the cost in {with_cars['peak_memory_mb']} MB, budget 2.5 and 4 GB", met)


def cellular() -> bool:
    verdicts = []
    for strategy in (4, 5, 7):
        overrides = [f"model.strategy={strategy}", *(["exit.suburb.closes=1000"] if strategy == 7 else [])]
        summary = run(ROOT / "bench/cells.toml", overrides, TWO_THREADS, tables=False).summary
        seconds = summary["run"]["setup_s"] + summary["run"]["stepping_s"]
        print(f"strategy {strategy}: {summary['simulated_s']} steps, {summary['exits']}, {summary['evacuation_s']}")
        verdicts.append(verdict(f"{seconds:.0f} s with its set-up, budget 300", seconds < 300))
    return all(verdicts)


def fine_grid() -> bool:
    start = time.perf_counter()
    run(ROOT / "scenarios/random-room.toml", [], ["--runs", "3500", *TWO_THREADS], tables=False, command="ensemble")
    seconds = time.perf_counter() - start
    return verdict(f"3,500 random rooms in {seconds:.1f} s, budget 10", seconds < 10)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, help="time only this scenario, with and without cars and visitors")
    parser.add_argument("--seconds", type=float, default=120, help="the seconds to simulate in the city")
    arguments = parser.parse_args()
    if arguments.city:
        return int(not cars_and_visitors(arguments.city, arguments.seconds))
    return int(not all([pedestrian_orca(), fine_grid(), cellular()]))


if __name__ == "__main__":
    sys.exit(main())
