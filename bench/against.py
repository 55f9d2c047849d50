"""Times two builds of Throng side by side, and prints the time of the second as a multiple of the first's."""

from __future__ import annotations

import argparse
import resource
import statistics
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from common import HALL, PLAIN_ORCA, ROOM, ROOT, STREAMS, THRONG, median_and_range, run, table, table_row, throng_bench

Workload = Callable[[Path, int], tuple[float, str]]
"""Runs with a program and a thread count. Returns the seconds of stepping and the state hash."""


def scenario(path: Path, *overrides: str) -> Workload:
    def workload(program: Path, threads: int) -> tuple[float, str]:
        options = ["--threads", str(threads)]
        summary = run(path, [*overrides, "output.maps=false"], options, tables=False, program=program).summary
        return summary["run"]["stepping_s"], summary["state_hash"]

    return workload


def ensemble(path: Path, runs: int) -> Workload:
    def workload(program: Path, threads: int) -> tuple[float, str]:
        options = ["--runs", str(runs), "--threads", str(threads)]
        result = run(path, [], options, command="ensemble", program=program)
        return result.summary["run"]["stepping_s"], " ".join(row["state_hash"] for row in result.tables["runs"])

    return workload


def built_in(arguments: str) -> Workload:
    def workload(program: Path, threads: int) -> tuple[float, str]:
        result = throng_bench(arguments, program, threads)
        return result["stepping_s"], result["state_hash"]

    return workload


WORKLOADS = {
    "streams": scenario(STREAMS),
    "streams-plain": scenario(STREAMS, *PLAIN_ORCA),
    "hall": scenario(HALL, "time.limit=20"),
    "bottleneck": built_in("bottleneck --density 3"),
    "grid": built_in("grid"),
    "rooms": ensemble(ROOM, 200),
    "town": scenario(ROOT / "scenarios/town.toml", "time.limit=20"),
    "cars": scenario(ROOT / "scenarios/coast.toml", "time.limit=300"),
    "visitors": scenario(ROOT / "scenarios/quake.toml", "time.limit=200"),
    "stairs": scenario(ROOT / "scenarios/tower.toml", "time.limit=100"),
    "cellular": scenario(ROOT / "scenarios/sectors.toml"),
    "fine-grid": ensemble(ROOT / "scenarios/random-room.toml", 500),
}


@dataclass
class Sample:
    stepping_s: float
    cpu_s: float
    """The CPU time of the whole process, with its set-up and its result files."""
    state_hash: str


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def sample(workload: Workload, program: Path, threads: int) -> Sample:
    before = children_cpu_s()
    stepping_s, state_hash = workload(program, threads)
    return Sample(stepping_s, children_cpu_s() - before, state_hash)


def sample_pairs(workload: Workload, programs: Sequence[Path], threads: int, count: int) -> list[list[Sample]]:
    """Runs the programs in the order AB, BA, AB and so on, so that a drift in the machine's speed favours neither."""
    directions = [-1 if index % 2 else 1 for index in range(count)]
    return [[sample(workload, program, threads) for program in programs[::way]][::way] for way in directions]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Exits with 1 if their results differ.")
    parser.add_argument("old", type=Path, help="a throng program")
    parser.add_argument("new", type=Path, nargs="?", default=THRONG, help="default: this checkout's")
    parser.add_argument("--only", action="append", choices=list(WORKLOADS), help="default: all")
    parser.add_argument("--pairs", type=int, default=6, help="pairs of runs of each workload; default: 6")
    parser.add_argument("--threads", type=int, default=1, help="default: 1")
    arguments = parser.parse_args()
    programs = [arguments.old.resolve(), arguments.new.resolve()]
    old_isa, new_isa = (throng_bench("streams --count 100", program)["isa"] for program in programs)
    if old_isa != new_isa:
        parser.error(f"the old build uses {old_isa} and the new one {new_isa}; build both with the same options")
    print(table(["Workload", "Old stepping, s", "Stepping, new / old", "CPU time of all, new / old", "Results"], []))
    medians, all_same = [], True
    for name in arguments.only or WORKLOADS:
        pairs = sample_pairs(WORKLOADS[name], programs, arguments.threads, arguments.pairs)
        stepping = [new.stepping_s / old.stepping_s for old, new in pairs]
        cpu = [new.cpu_s / old.cpu_s for old, new in pairs]
        same = all(old.state_hash == new.state_hash for old, new in pairs)
        old_s = statistics.median(old.stepping_s for old, _ in pairs)
        ratios = median_and_range(stepping, 3), median_and_range(cpu, 3)
        print(table_row(name, f"{old_s:.2f}", *ratios, "same" if same else "**differ**"), flush=True)
        medians.append(statistics.median(stepping))
        all_same &= same
    print(f"\nThe geometric mean of the stepping ratios is {statistics.geometric_mean(medians):.3f}.")
    return int(not all_same)


if __name__ == "__main__":
    sys.exit(main())
