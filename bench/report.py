"""Measures Throng, and rewrites the tables of docs/reference/performance.md and the figures in the README."""

from __future__ import annotations

import argparse
import os
import re
import statistics
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import peers
import rvo2
from common import (
    PERFORMANCE_PAGE,
    REPEATS,
    ROOT,
    Result,
    median_and_range,
    ns_per_agent_step,
    run,
    table,
    throng_bench,
    write_section,
)
from orders import ORDERS
from stages import BYTES

README = ROOT / "README.md"
MILLION = 1_000_000
COUNTS = [10**power for power in range(3, 8)]
SIMD_WIDTHS = {"avx512": 16, "avx2": 8, "baseline": 4}
ISA_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "baseline": "SSE2"}


def cpu_info(field: str) -> str:
    found = re.search(rf"^{field}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else "nan"


def best_isa() -> str:
    return str(throng_bench("streams --count 100")["isa"])


def machine() -> str:
    return (
        f"Measured on {os.cpu_count()} cores of an {cpu_info('model name')} (family {cpu_info('cpu family')}) at "
        f"{float(cpu_info('cpu MHz')) / 1000:.1f} GHz, with {ISA_NAMES[best_isa()]}."
    )


def write_measured(name: str, *parts: str) -> None:
    """Each section names its machine, because sections can be measured separately."""
    write_section(PERFORMANCE_PAGE, name, "\n\n".join([*parts, machine()]))


def peers_headline(sparse: peers.Comparison, dense: peers.Comparison, hall: peers.Comparison) -> str:
    def ratio(comparison: peers.Comparison, digits: int) -> str:
        medians = {isa: statistics.median(comparison.ratios(isa)) for isa in comparison.throng_by_isa}
        return ", ".join(f"{median:.{digits}f} with {ISA_NAMES[isa]}" for isa, median in medians.items())

    rows = [
        ["Plain ORCA against RVO2, a million agents at 1 per m²", ratio(sparse, 1)],
        ["The same at 3 per m²", ratio(dense, 1)],
        ["Social force against JuPedSim's", ratio(hall, 0)],
    ]
    return table(["On one thread", "Times as fast"], rows)


def measure_peers() -> None:
    rvo2.load()
    isas = ["avx512", "avx2"] if best_isa() == "avx512" else [best_isa()]
    comparisons = [*(peers.against_rvo2(MILLION, density, isas) for density in (1, 3)), peers.against_jupedsim(isas)]
    speeds = (
        [c.workload, median_and_range(c.peer), ISA_NAMES[isa], median_and_range(ns), median_and_range(c.ratios(isa), 1)]
        for c in comparisons
        for isa, ns in c.throng_by_isa.items()
    )
    orders = ([c.workload, *(f"{ns:,.0f}" for ns in c.by_order.values()), c.best_order] for c in comparisons)
    write_measured(
        "peers",
        table(["Workload", "Peer, ns", "Throng with", "Throng, ns", "Times as fast"], speeds),
        table(["The peer's ns, by the order of its agents", *ORDERS, "Order used"], orders),
    )
    write_section(README, "peers", peers_headline(*comparisons))


def measure_models() -> None:
    isas = [isa for isa, width in SIMD_WIDTHS.items() if width <= SIMD_WIDTHS[best_isa()]]

    def cost(model: str, isa: str) -> str:
        arguments = f"streams --model {model} --isa {isa} --seconds {1 if model == 'social-force' else 2}"
        return median_and_range([ns_per_agent_step(throng_bench(arguments)) for _ in range(REPEATS)])

    models = {"pedestrian": "Pedestrian ORCA", "plain": "Plain ORCA", "social-force": "Social force"}
    rows = ([name, *(cost(model, isa) for isa in isas)] for model, name in models.items())
    write_measured("models", table(["Model", *(f"{ISA_NAMES[isa]}, ns" for isa in isas)], rows))


def copy_bandwidth() -> float:
    """Returns the bytes that one thread reads and writes in a nanosecond."""
    source, copy = np.ones(1 << 25), np.ones(1 << 25)
    start = time.perf_counter()
    for _ in range(8):
        np.copyto(copy, source)
    return 16 * source.nbytes / (time.perf_counter() - start) / 1e9


def arithmetic_bound(isa: str) -> float:
    """Returns the ns of plain ORCA at 1 per m2, at 32 vector operations a candidate, 60 a half-plane and 4 a cycle."""
    lanes = SIMD_WIDTHS[isa]
    candidates = 3 * (lanes + 3 * 7)
    return (32 * candidates + 60 * 10) / 4 / lanes / float(cpu_info("cpu MHz")) * 1000


def stage_rows(results: Sequence[Result], bandwidth: float) -> Iterator[list[object]]:
    for stage in filter(BYTES.__contains__, results[0]["stages_s"]):
        costs = [1e9 * result["stages_s"][stage] / result["agent_steps"] for result in results]
        memory_bound = BYTES[stage] / bandwidth
        bound = max(memory_bound, arithmetic_bound(results[0]["isa"]) if stage == "plain_orca" else 0)
        cause = "memory" if bound == memory_bound else "arithmetic"
        yield [f"`{stage}`", median_and_range(costs, 1), BYTES[stage], f"{bound:.1f}, by {cause}"]


def measure_growth() -> None:
    def repeats(count: int) -> list[Result]:
        arguments = f"streams --model plain --count {count} --seconds {0.5 if count >= MILLION else 3}"
        return [throng_bench(arguments) for _ in range(1 if count > MILLION else REPEATS)]

    results = {count: repeats(count) for count in COUNTS}
    rows = (
        [
            f"{count:,}",
            median_and_range([ns_per_agent_step(result) for result in runs]),
            f"{statistics.median(result['bytes_per_agent'] for result in runs):,}",
        ]
        for count, runs in results.items()
    )
    write_measured("growth", table(["Agents", "ns", "Bytes per agent"], rows))
    bandwidth = copy_bandwidth()
    stages = table(["Stage", "ns", "Bytes per agent", "Lower bound, ns"], stage_rows(results[MILLION], bandwidth))
    write_measured("stages", stages, f"One thread copies memory at {bandwidth:.0f} GB/s.")


def measure_city(scenario: Path) -> None:
    summary = run(scenario, ["output.maps=false"], ["--threads", "2"], tables=False).summary
    timing, simulated_s = summary["run"], summary["simulated_s"]
    stepping_s, memory_mb = timing["stepping_s"], timing["peak_memory_mb"]
    row = [2, f"{timing['setup_s']:.0f}", f"{stepping_s:.0f}", f"{simulated_s / stepping_s:.1f}", f"{memory_mb:,}"]
    write_measured("city", table(["Threads", "Set-up, s", "Stepping, s", "Times real time", "Peak memory, MB"], [row]))
    headline = (
        f"In a real city, {simulated_s:.0f} simulated seconds of {summary['people']:,} people take "
        f"{stepping_s:.0f} s on two cores, in {memory_mb / 1000:.1f} GB."
    )
    write_section(README, "city", headline)


def main() -> None:
    sections = {"peers": measure_peers, "models": measure_models, "growth": measure_growth}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=[*sections, "city"], help="default: all")
    parser.add_argument("--city", type=Path, help="the scenario of a million people in a real city")
    arguments = parser.parse_args()
    chosen = arguments.only or [*sections, "city"]
    if "city" in chosen and not arguments.city:
        parser.error("give --city, or choose other sections with --only")
    sections["city"] = lambda: measure_city(arguments.city)
    for name in chosen:
        sections[name]()


if __name__ == "__main__":
    main()
