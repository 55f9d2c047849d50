"""Times the bundled scenarios beside a busy process, on the default threads and on one.

Exits with 1 if the default threads take over 1.5 times as long.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from runner import ROOT, run

MAX_RATIO = 1.5


def bundled_scenarios() -> dict[str, Path]:
    """Leaves out the calibrations, which have parameters to fit."""
    paths = sorted((ROOT / "scenarios").glob("*.toml")) + sorted((ROOT / "scenarios/validation").glob("*.toml"))
    return {path.stem: path for path in paths if "parameter" not in tomllib.loads(path.read_text())}


@contextmanager
def busy_processes(count: int) -> Iterator[None]:
    processes = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def wall_seconds(scenario: Path, options: list[str]) -> float:
    start = time.perf_counter()
    run(scenario, [], options, tables=False)
    return time.perf_counter() - start


def main() -> int:
    scenarios = bundled_scenarios()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SCENARIO", help="default: all")
    parser.add_argument("--busy", type=int, default=1, help="the number of busy processes; default: 1")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each kind, of which the median counts")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(scenarios):
        parser.error(f"there is no bundled scenario {', '.join(sorted(unknown))}")

    print(f"{'scenario':<14}{'default, s':>12}{'one thread, s':>15}{'ratio':>8}")
    worst = 0.0
    with busy_processes(arguments.busy):
        for name in arguments.names or scenarios:
            pairs = [
                (wall_seconds(scenarios[name], []), wall_seconds(scenarios[name], ["--threads", "1"]))
                for _ in range(arguments.repeats)
            ]
            default, one = map(statistics.median, zip(*pairs, strict=True))
            worst = max(worst, default / one)
            print(f"{name:<14}{default:>12.3f}{one:>15.3f}{default / one:>8.2f}", flush=True)
    print(f"The worst ratio is {worst:.2f}, and the limit is {MAX_RATIO}.")
    return int(worst > MAX_RATIO)


if __name__ == "__main__":
    sys.exit(main())
