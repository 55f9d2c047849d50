"""Runs Throng beside its peers, turn by turn, and writes the measured part of docs/performance.md with its plot."""

from __future__ import annotations

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from compare import HALL, TURNS, hall_starts, throng_step, throng_timer, time_jupedsim, time_rvo2
from runner import BUILD, ROOT, run
from stages import BYTES

PAGE = ROOT / "docs/performance.md"
MILLION = 1_000_000
PEER_STEPS = 5
COUNTS = [10**power for power in range(3, 8)]
Result = dict[str, Any]


def bench(model: str, count: int, seconds: float, density: float = 1) -> Result:
    words = f"bench streams --json --backend cpu --threads 1 --model {model} --count {count} --density {density}"
    text = subprocess.check_output([BUILD / "bin/throng", *words.split(), "--seconds", str(seconds)])
    return dict(json.loads(text)["results"][0])


def cost(result: Result) -> float:
    """ns an agent-step."""
    return float(1e9 * result["stepping_s"] / result["agent_steps"])


def spread(values: Sequence[float], digits: int = 0) -> str:
    return f"{statistics.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table(title: str, head: Sequence[str], rows: Iterator[str]) -> str:
    text = "\n".join([f"## {title}", "", row(*head), "|---" * len(head) + "|", *rows, ""])
    print(text, flush=True)
    return text


def judged(target: str, met: bool) -> str:
    return target if met else f"{target}: **missed**"


def duel(name: str, peer: Callable[[], float], own: Callable[[], float], target: float) -> str:
    theirs, ours = zip(*[(peer(), own()) for _ in range(TURNS)], strict=True)
    ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
    verdict = judged(str(target), statistics.median(ratios) >= target)
    return row(name, spread(theirs), spread(ours), spread(ratios, 1), verdict)


def against_rvo2(density: float, target: float) -> str:
    side = math.sqrt(MILLION / density)
    far = side + 30
    overrides = [f"map.walkable=POLYGON ((-30 -30, {far} -30, {far} {far}, -30 {far}, -30 -30))"]
    for name, x in (("east", far), ("west", -30)):
        overrides += [
            f"exit.{name}.area=LINESTRING ({x} -30, {x} {far})",
            f"population.{name}bound.count={MILLION // 2}",
            f"population.{name}bound.area=POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))",
        ]
    state = throng_step(0, overrides)
    return duel(
        f"Plain ORCA and RVO2: a million at {density} per m², {PEER_STEPS} steps",
        lambda: time_rvo2(state, PEER_STEPS),
        lambda: cost(bench("plain", MILLION, PEER_STEPS / 10, density)),
        target,
    )


def peers(isa: str) -> Iterator[str]:
    for density, target in ((1, 25), (3, 15)) if isa == "avx512" else ((1, 17), (3, 9)):
        yield against_rvo2(density, target)
    starts = hall_starts()
    name = "Social force and JuPedSim's: 19,600 in a hall"
    yield duel(name, lambda: time_jupedsim(starts), throng_timer(HALL, [], []), 50)


def growth(turns: list[list[Result]]) -> Iterator[str]:
    usual = statistics.median(cost(turn[COUNTS.index(MILLION)]) for turn in turns)
    for count, results in zip(COUNTS, zip(*turns, strict=True), strict=True):
        costs = [cost(result) for result in results]
        ratio, size = statistics.median(costs) / usual, max(result["bytes_per_agent"] for result in results)
        target = judged("1.25, and 200 bytes", ratio <= 1.25 and size <= 200) if count == COUNTS[-1] else ""
        yield row(f"{count:,}", spread(costs), f"{ratio:.2f}", f"{size:,}", target)


def plot(turns: list[list[Result]]) -> None:
    from matplotlib.figure import Figure

    costs = np.array([[cost(result) for result in turn] for turn in turns])
    figure = Figure(figsize=(6, 3), layout="tight")
    axes = figure.subplots()
    axes.fill_between(COUNTS, costs.min(axis=0), costs.max(axis=0), alpha=0.25)
    axes.plot(COUNTS, np.median(costs, axis=0), "o-")
    axes.set(xscale="log", xlabel="agents", ylabel="ns an agent-step", ylim=(0, 1.2 * costs.max()))
    figure.savefig(PAGE.with_name("growth.png"), dpi=90, metadata={"Software": None})


def bandwidth() -> float:
    """Bytes that one thread reads and writes in a nanosecond."""
    source, copy = np.ones(1 << 25), np.ones(1 << 25)
    start = time.perf_counter()
    for _ in range(8):
        np.copyto(copy, source)
    return 16 * source.nbytes / (time.perf_counter() - start) / 1e9


def processor(field: str) -> str:
    found = re.search(rf"^{field}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return found[1] if found else "nan"


def arithmetic_limit(isa: str) -> float:
    """ns an agent-step for plain ORCA at 1 per m2: 32 vector operations a candidate and 60 a half-plane, 4 a cycle."""
    lanes = {"avx512": 16, "avx2": 8}.get(isa, 4)
    candidates = 3 * (lanes + 3 * 7)
    return (32 * candidates + 60 * 10) / 4 / lanes / float(processor("cpu MHz")) * 1000


def stages(results: list[Result], speed: float) -> Iterator[str]:
    for name in results[0]["stages_s"]:
        costs = [1e9 * result["stages_s"][name] / result["agent_steps"] for result in results]
        if name not in BYTES:
            continue
        memory = BYTES[name] / speed
        least = max(memory, arithmetic_limit(results[0]["isa"]) if name == "plain_orca" else 0)
        limit = f"{least:.1f}, by {'memory' if least == memory else 'arithmetic'}"
        yield row(f"`{name}`", spread(costs, 1), BYTES[name], limit, f"{statistics.median(costs) / least:.1f}")


def city(scenario: Path) -> Iterator[str]:
    def timing(threads: int) -> Result:
        summary = run(scenario, ["output.maps=false"], ["--threads", str(threads)], tables=False).summary
        return {**summary["run"], "real_time": summary["simulated_s"] / summary["run"]["stepping_s"]}

    turns = [(timing(1), timing(2), bench("pedestrian", MILLION, 5)) for _ in range(TURNS)]
    stepping, real_time, setup, memory = (
        [two[key] for _, two, _ in turns] for key in ("stepping_s", "real_time", "setup_s", "peak_memory_mb")
    )
    gains = [one["stepping_s"] / two["stepping_s"] for one, two, _ in turns]
    ratios = [cost(one) / cost(streams) for one, _, streams in turns]
    median = statistics.median
    yield row("Stepping on two threads, s", spread(stepping), "")
    yield row("Times real time", spread(real_time, 2), judged("2", median(real_time) >= 2))
    yield row("Its set-up, s", spread(setup), judged("20", median(setup) < 20))
    yield row("Its peak memory, MB", spread(memory), judged("2,000", max(memory) < 2000))
    yield row("Two threads, times as fast as one", spread(gains, 2), judged("1.85", median(gains) >= 1.85))
    yield row("An agent-step on one thread, ns", spread([cost(one) for one, _, _ in turns]), "")
    yield row("Times the open streams' cost", spread(ratios, 2), judged("1.5", median(ratios) <= 1.5))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", type=Path, required=True, help="the scenario of a million people in a real city")
    scenario = parser.parse_args().city
    os.environ["OMP_NUM_THREADS"] = "1"  # in case a peer was built with OpenMP
    turns = [[bench("plain", count, 1 if count >= MILLION else 3) for count in COUNTS] for _ in range(TURNS)]
    isa, speed = turns[0][0]["isa"], bandwidth()
    plot(turns)
    million = [turn[COUNTS.index(MILLION)] for turn in turns]
    parts = [
        f"The machine: {os.cpu_count()} cores of an {processor('model name')} (family {processor('cpu family')}) at "
        f"{float(processor('cpu MHz')) / 1000:.1f} GHz, with {isa.upper()}.",
        f"One thread copies memory at {speed:.0f} GB/s.\n",
        table("Against peers", ["Workload", "Peer, ns", "Throng, ns", "Times as fast", "Target"], peers(isa)),
        table("Growth", ["Agents, plain ORCA", "ns", "Against a million", "Bytes an agent", "Target"], growth(turns)),
        "![The cost of an agent-step, from a thousand to ten million agents](growth.png)\n",
        table(
            "Stages", ["A million, plain ORCA", "ns", "Bytes", "Limit, ns", "Times the limit"], stages(million, speed)
        ),
        table("A city", ["A million people for 120 s, with the report", "Measured", "Target"], city(scenario)),
    ]
    before, _, after = PAGE.read_text().split("<!-- measured -->")
    PAGE.write_text("<!-- measured -->".join([before, "\n\n" + "\n".join(parts) + "\n", after]))
    return int(any("**missed**" in part for part in parts))


if __name__ == "__main__":
    sys.exit(main())
