"""Times Throng beside RVO2 and JuPedSim on one thread, with each peer's agents in the order that suits it best."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from common import HALL, REPEATS, Array, ns_per_agent_step, plain_orca_step, run, throng_bench
from orders import ORDERS
from rvo2 import Rvo2

RVO2_STEPS = 5
JUPEDSIM_STEPS = 40
PeerTimer = Callable[[int], float]
"""Runs a peer for so many steps, and returns the nanoseconds that an agent-step took."""


@dataclass
class Comparison:
    """The nanoseconds of an agent-step in each repeat, and the peer's in one short trial of each order."""

    workload: str
    by_order: dict[str, float]
    peer: list[float]
    throng_by_isa: dict[str, list[float]]

    @property
    def best_order(self) -> str:
        return min(self.by_order, key=self.by_order.__getitem__)

    def ratios(self, isa: str) -> list[float]:
        return [peer / throng for peer, throng in zip(self.peer, self.throng_by_isa[isa], strict=True)]


def compare(
    workload: str,
    agents: Array,
    set_up_peer: Callable[[Array], PeerTimer],
    steps: int,
    time_throng: Callable[[str], float],
    isas: Sequence[str],
) -> Comparison:
    """Tries the peer for a fifth of the steps in every order, and then alternates its fastest with Throng."""
    peers = {name: set_up_peer(agents[order(agents[:, :2])]) for name, order in ORDERS.items()}
    by_order = {name: timer(steps // 5) for name, timer in peers.items()}
    comparison = Comparison(workload, by_order, [], {isa: [] for isa in isas})
    for _ in range(REPEATS):
        comparison.peer.append(peers[comparison.best_order](steps))
        for isa, times in comparison.throng_by_isa.items():
            times.append(time_throng(isa))
    return comparison


def streams_overrides(count: int, density: float) -> list[str]:
    """Resizes streams.toml to match `throng bench streams`."""
    side = math.sqrt(count / density)
    far = side + 30
    overrides = [f"map.walkable=POLYGON ((-30 -30, {far} -30, {far} {far}, -30 {far}, -30 -30))"]
    for name, x in (("east", far), ("west", -30)):
        overrides += [
            f"exit.{name}.area=LINESTRING ({x} -30, {x} {far})",
            f"population.{name}bound.count={count // 2}",
            f"population.{name}bound.area=POLYGON ((0 0, {side} 0, {side} {side}, 0 {side}, 0 0))",
        ]
    return overrides


def against_rvo2(count: int, density: float, isas: Sequence[str]) -> Comparison:
    arguments = f"streams --model plain --count {count} --density {density} --seconds {RVO2_STEPS / 10}"
    return compare(
        f"Plain ORCA against RVO2: {count:,} at {density} per m²",
        plain_orca_step(0, streams_overrides(count, density)),
        lambda state: Rvo2(state).ns_per_agent_step,
        RVO2_STEPS,
        lambda isa: ns_per_agent_step(throng_bench(f"{arguments} --isa {isa}")),
        isas,
    )


def time_jupedsim(starts: Array, steps: int) -> float:
    """Runs hall.toml in JuPedSim. As for RVO2, the first step is not timed."""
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
    simulation.iterate()
    start = time.perf_counter()
    simulation.iterate(steps)
    return (time.perf_counter() - start) / steps / len(starts) * 1e9


def against_jupedsim(isas: Sequence[str]) -> Comparison:
    placed = run(HALL, ["time.limit=0"])
    starts = np.column_stack([placed.column("agents", "start_x"), placed.column("agents", "start_y")])
    return compare(
        f"Social force against JuPedSim's: {len(starts):,} in a hall",
        starts,
        lambda ordered: functools.partial(time_jupedsim, ordered),
        JUPEDSIM_STEPS,
        lambda isa: run(HALL, [], ["--threads", "1", "--isa", isa], tables=False).ns_per_agent_step,
        isas,
    )
