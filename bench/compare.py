"""Throng beside its peers, turn by turn in one run. Exits with 1 if a target is missed."""

from __future__ import annotations

import argparse
import io
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from runner import BUILD, ROOT, Array, run

STREAMS = ROOT / "bench/streams.toml"
HALL = ROOT / "bench/hall.toml"
PLAIN = ["model.rules=plain", "model.neighbor_distance=3", "model.max_neighbors=10", "model.time_horizon=2"]
STREAM_STEPS = 50
TURNS = 3


def throng_step(steps_before: int, overrides: Sequence[str] = ()) -> Array:
    command = [str(BUILD / "bench/orca_step"), str(STREAMS), str(steps_before), *PLAIN, *overrides]
    return np.loadtxt(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))


def rvo2_in_state(state: Array) -> Any:
    import pyrvo

    simulator = pyrvo.RVOSimulator(0.1, 3.0, 10, 2.0, 2.0, 0.2, 1.34)
    for x, y, vx, vy, wanted_x, wanted_y in state[:, :6].tolist():
        agent = simulator.add_agent((x, y))
        simulator.set_agent_velocity(agent, (vx, vy))
        simulator.set_agent_pref_velocity(agent, (wanted_x, wanted_y))
    return simulator


def time_rvo2(state: Array, steps: int = STREAM_STEPS) -> float:
    simulator = rvo2_in_state(state)
    start = time.perf_counter()
    for _ in range(steps):
        simulator.do_step()
    return (time.perf_counter() - start) / steps / len(state) * 1e9


def time_jupedsim(starts: Array) -> float:
    import jupedsim

    hall = [(0, 0), (160, 0), (160, 142), (0, 142)]
    simulation = jupedsim.Simulation(model=jupedsim.SocialForceModel(), geometry=hall)
    stage = simulation.add_exit_stage([(158, 66), (160, 66), (160, 76), (158, 76)])
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    for x, y in starts.tolist():
        simulation.add_agent(
            jupedsim.SocialForceModelAgentParameters(
                position=(x, y), journey_id=journey, stage_id=stage, desired_speed=1.34, radius=0.2
            )
        )
    steps = 40
    start = time.perf_counter()
    simulation.iterate(steps)
    return (time.perf_counter() - start) / steps / len(starts) * 1e9


def race(names: tuple[str, str], slow: Callable[[], float], fast: Callable[[], float]) -> float:
    """The median over the turns of how many times as long the first takes."""
    turns = [(slow(), fast()) for _ in range(TURNS)]
    for name, times in zip(names, zip(*turns, strict=True), strict=True):
        print(f"{name:<24}{statistics.median(times):7.0f} ns an agent-step ({min(times):.0f} to {max(times):.0f})")
    return statistics.median(first / second for first, second in turns)


def verdict(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}\n", flush=True)
    return met


def agreement(_options: Sequence[str]) -> bool:
    shares = []
    for steps_before in (0, 3, 30):
        state = throng_step(steps_before)
        simulator = rvo2_in_state(state)
        simulator.do_step()
        theirs = np.array([(v.x, v.y) for v in map(simulator.get_agent_velocity, range(len(state)))])
        shares.append(100 * float(np.mean(np.hypot(*(theirs - state[:, 6:]).T) <= 0.01)))
        print(f"after {steps_before:2} steps, {shares[-1]:.3f} % of velocities are within 1 cm/s of RVO2's")
    return verdict("target 99.9 %", min(shares) >= 99.9)


def throng_timer(scenario: Path, overrides: Sequence[str], options: Sequence[str]) -> Callable[[], float]:
    return lambda: run(scenario, overrides, ["--threads", "1", *options], tables=False).ns_per_agent_step


def orca(options: Sequence[str]) -> bool:
    state = throng_step(0)
    ratio = race(("RVO2", "plain ORCA"), lambda: time_rvo2(state), throng_timer(STREAMS, PLAIN, options))
    return verdict(f"{ratio:.1f} times as fast, target 12", ratio >= 12)


def pedestrian(options: Sequence[str]) -> bool:
    timers = throng_timer(STREAMS, [], options), throng_timer(STREAMS, PLAIN, options)
    ratio = race(("pedestrian ORCA", "plain ORCA"), *timers)
    return verdict(f"{ratio:.2f} times the cost, target at most 2", ratio <= 2)


def hall_starts() -> Array:
    placed = run(HALL, ["time.limit=0"])
    return np.column_stack([placed.column("agents", "start_x"), placed.column("agents", "start_y")])


def social_force(options: Sequence[str]) -> bool:
    starts = hall_starts()
    timers = (lambda: time_jupedsim(starts)), throng_timer(HALL, [], options)
    ratio = race(("JuPedSim social force", "social force"), *timers)
    return verdict(f"{ratio:.1f} times as fast, target 30", ratio >= 30)


def city(scenario: Path, options: Sequence[str]) -> bool:
    summary = run(scenario, [], ["--threads", "2", *options], tables=False).summary
    timing = summary["run"]
    print(f"{summary['people']} people for {summary['simulated_s']} s on two threads ({timing['isa']}):")
    print(f"set-up {timing['setup_s']:.1f} s, stepping {timing['stepping_s']:.1f} s, {timing['peak_memory_mb']} MB")
    met = timing["setup_s"] < timing["stepping_s"] < summary["simulated_s"] and timing["peak_memory_mb"] < 3000
    return verdict("target: faster than real time, set-up under stepping, under 3 GB", met)


def main() -> int:
    benchmarks = {"agreement": agreement, "orca": orca, "pedestrian": pedestrian, "social-force": social_force}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(benchmarks), help="default: all")
    parser.add_argument("--city", type=Path, help="time this scenario instead, on two threads")
    parser.add_argument("--isa", help="as for throng run")
    arguments = parser.parse_args()
    options = ["--isa", arguments.isa] if arguments.isa else []
    if arguments.city:
        return int(not city(arguments.city, options))
    os.environ["OMP_NUM_THREADS"] = "1"  # in case a peer was built with OpenMP
    results = [benchmarks[name](options) for name in arguments.only or benchmarks]
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
