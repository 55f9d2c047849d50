"""What cars and visitors cost, and the grid models' speed. Exits with 1 if a target is missed."""

from __future__ import annotations

import argparse
import sys
import time
import tomllib
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from compare import verdict
from runner import ROOT, run

TWO_THREADS = ["--threads", "2"]


def cars_and_visitors(city: Path, seconds: float) -> bool:
    count = tomllib.loads(city.read_text())["population"][0]["count"]
    residents = f"{{ name = 'residents', count = {count - count // 10}, drive = {{ share = {1 / 9} }} }}"
    mixed = f"population=[{residents}, {{ name = 'visitors', count = {count // 10}, kind = 'visitor' }}]"
    common = [f"time.limit={seconds}", "output.maps=false"]
    walking, busy = (run(city, common + more, TWO_THREADS, tables=False).summary["run"] for more in ([], [mixed]))
    print(f"walking: {walking}\nwith 10 % driving and 10 % visitors: {busy}")
    ratio = busy["stepping_s"] / walking["stepping_s"]
    met = ratio <= 2.5 and busy["peak_memory_mb"] < 4000
    return verdict(f"{ratio:.2f} times the cost in {busy['peak_memory_mb']} MB, target 2.5 and 4 GB", met)


def cellular() -> bool:
    verdicts = []
    for strategy in (4, 5, 7):
        overrides = [f"model.strategy={strategy}", *(["exit.suburb.closes=1000"] if strategy == 7 else [])]
        summary = run(ROOT / "bench/cells.toml", overrides, TWO_THREADS, tables=False).summary
        seconds = summary["run"]["setup_s"] + summary["run"]["stepping_s"]
        print(f"strategy {strategy}: {summary['simulated_s']} steps, {summary['exits']}, {summary['evacuation_s']}")
        verdicts.append(verdict(f"{seconds:.0f} s with its set-up, target 300", seconds < 300))
    return all(verdicts)


def fine_grid() -> bool:
    start = time.perf_counter()
    run(ROOT / "scenarios/random-room.toml", [], ["--runs", "3500", *TWO_THREADS], tables=False, command="ensemble")
    seconds = time.perf_counter() - start
    return verdict(f"3,500 random rooms in {seconds:.1f} s, target 10", seconds < 10)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, help="time this scenario with cars and visitors, and no grid model")
    parser.add_argument("--seconds", type=float, default=120, help="of the city")
    arguments = parser.parse_args()
    results = [cars_and_visitors(arguments.city, arguments.seconds)] if arguments.city else [fine_grid(), cellular()]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
