"""Replays the measured runs in JuPedSim, with its own defaults. Its tracks are cached, since they take minutes."""

from __future__ import annotations

import hashlib
import importlib.metadata
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from runner import Array
from scipy.stats import truncnorm

from validation.experiments import Experiment, Replayed
from validation.suite import CASES
from validation.tracks import Tracks

SHOWN = ("CollisionFreeSpeedModel", "WarpDriverModel")
"""The page shows two models, since one locks in counterflows and the other lets far too many through a door."""
MODELS = (*SHOWN, "CollisionFreeSpeedModelV3", "AnticipationVelocityModel")
FRAMERATE = 10
LOCK_TIME = 30
"""A run ends when nobody has come or gone for so many seconds."""
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "throng/jupedsim"


def version() -> str:
    return importlib.metadata.version("jupedsim")


def title(model: str) -> str:
    return f"JuPedSim {model.replace('Model', '')}"


def entries(experiment: Experiment, default_speed: dict[str, Any], seed: int) -> Array:
    """Returns each person's time and place of entry, exit and free speed, the earliest first."""
    if experiment.tracks is None:
        places = np.loadtxt(CASES / "replays" / experiment.population["positions"], delimiter=",", skiprows=1)
        firsts = lasts = np.column_stack([np.zeros(len(places)), places])
    else:
        firsts, lasts = (np.array([track[end] for track in experiment.tracks.people]) for end in (0, -1))
    exits = np.argmin([shapely.distance(line, shapely.points(lasts[:, 1:])) for line in experiment.exits], axis=0)
    speed = experiment.population.get("speed", default_speed)
    mean, sd = speed["normal"]
    speeds = truncnorm((speed["min"] - mean) / sd, (speed["max"] - mean) / sd, mean, sd).rvs(len(firsts), seed)
    return np.column_stack([firsts, exits, speeds])[np.argsort(firsts[:, 0], kind="stable")]


class PeerRun:
    def __init__(self, experiment: Experiment, model: str) -> None:
        import jupedsim

        # This model would otherwise seed itself at random.
        settings = {"rng_seed": 1} if model == "AnticipationVelocityModel" else {}
        self.simulation = jupedsim.Simulation(model=getattr(jupedsim, model)(**settings), geometry=experiment.ground)
        self.parameters = getattr(jupedsim, f"{model}AgentParameters")
        # JuPedSim takes an exit as a polygon, and refuses a body that touches a wall.
        polygons = [line.buffer(0.25, cap_style="flat").intersection(experiment.ground) for line in experiment.exits]
        self.stages = [self.simulation.add_exit_stage(polygon) for polygon in polygons]
        self.journeys = [self.simulation.add_journey(jupedsim.JourneyDescription([stage])) for stage in self.stages]
        self.clear_ground = experiment.ground.buffer(-self.parameters().radius - 0.01)

    def admit(self, entry: Array) -> bool:
        """Returns False if someone is in the way."""
        _, x, y, exit_index, speed = entry
        position = shapely.shortest_line(self.clear_ground, shapely.Point(x, y)).coords[0]
        if list(self.simulation.agents_in_range(position, 2 * self.parameters().radius + 0.001)):
            return False
        journey, stage = self.journeys[int(exit_index)], self.stages[int(exit_index)]
        self.simulation.add_agent(
            self.parameters(position=position, desired_speed=speed, journey_id=journey, stage_id=stage)
        )
        return True

    def finish(self, people: Array, limit: float) -> tuple[Array, bool]:
        """Returns rows of id, frame, x and y, and whether everyone got out."""
        waiting, rows, changed_at = list(people), [], 0
        for frame in range(round(limit * FRAMERATE)):
            before = (len(waiting), self.simulation.agent_count())
            waiting = [entry for entry in waiting if entry[0] > frame / FRAMERATE + 1e-9 or not self.admit(entry)]
            rows += [(agent.id, frame, *agent.position) for agent in self.simulation.agents()]
            try:
                self.simulation.iterate(round(1 / FRAMERATE / self.simulation.delta_time()))
            except RuntimeError:
                # JuPedSim stops when someone is pushed out of the geometry.
                break
            after = (len(waiting), self.simulation.agent_count())
            changed_at = changed_at if after == before else frame
            if after == (0, 0) or frame - changed_at > LOCK_TIME * FRAMERATE:
                break
        return np.array(rows), not waiting and self.simulation.agent_count() == 0


def cached_run(experiment: Experiment, model: str, people: Array) -> tuple[Tracks, bool]:
    inputs = (version(), model, FRAMERATE, LOCK_TIME, [experiment.scenario[key] for key in ("map", "exit", "time")])
    digest = hashlib.sha256(repr(inputs).encode() + people.tobytes()).hexdigest()[:16]
    path = CACHE / f"{experiment.name}-{model}-{digest}.npz"
    if not path.exists():
        rows, finished = PeerRun(experiment, model).finish(people, experiment.scenario["time"]["limit"])
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.npz")
        np.savez_compressed(partial, rows=rows.astype(np.float32), finished=finished)
        partial.replace(path)
    with np.load(path) as stored:
        return Tracks.of(stored["rows"].astype(float), FRAMERATE), bool(stored["finished"])


def replay_in_peer(name: str, model: str, default_speed: dict[str, Any], seeds: int) -> Replayed:
    experiment = Experiment(name)
    runs = [cached_run(experiment, model, entries(experiment, default_speed, seed)) for seed in range(1, seeds + 1)]
    return Replayed.of(experiment, runs)
