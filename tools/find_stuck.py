"""Runs seeded random evacuations, and fails if anyone who can leave is left."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from evacuations.scenarios import evacuation
from evacuations.verdict import faults
from runner import THRONG, run


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=100, help="the number of seeds")
    parser.add_argument("--seeds", type=int, nargs="+", help="run just these")
    parser.add_argument("--keep", type=Path, help="a folder for the scenarios that fail")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--program", type=Path, default=THRONG)
    return parser.parse_args()


def passes(options: argparse.Namespace, seed: int) -> bool:
    case = evacuation(seed)
    with tempfile.TemporaryDirectory() as scratch:
        try:
            found = faults(case, run(case.write(Path(scratch)), program=options.program))
        except RuntimeError as error:
            found = [str(error).partition(" failed: ")[2].strip()]
    if found:
        place = "town" if case.map.streets else "floor plan"
        print(f"seed {seed}, {case.model}, {place}: {'; '.join(found)}", flush=True)
    if found and options.keep:
        case.write(options.keep / str(seed))
    return not found


def main() -> int:
    options = parse_options()
    seeds = options.seeds or range(options.first, options.first + options.count)
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = sum(pool.map(partial(passes, options), seeds))
    print(f"Everyone who could leave did so in {passed} of {len(seeds)} evacuations.")
    return 0 if passed == len(seeds) else 1


if __name__ == "__main__":
    sys.exit(main())
