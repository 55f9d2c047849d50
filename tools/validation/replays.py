"""Replays the measured runs in Throng, and judges the errors."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from validation.experiments import CORE, NAMES, Experiment, Replayed, Replays
from validation.results import all_evacuated
from validation.suite import Row, Suite
from validation.tracks import QUANTITIES, Tracks


def replay(suite: Suite, experiment: Experiment) -> Replayed:
    results = suite.seeds(experiment.case, suite.seed_count(10), "output.trajectories=txt", "output.every=0.1")
    runs = [(Tracks.of(one.trajectories, 1 / one.scenario["output"]["every"]), all_evacuated([one])) for one in results]
    return Replayed.of(experiment, runs)


def replay_all(suite: Suite) -> Replays:
    experiments = [Experiment(name) for name in NAMES]
    return {one.name: replay(suite, one) for one in experiments if one.is_available}


def judge(suite: Suite, replays: Replays) -> Iterator[Row]:
    if len(replays) < len(NAMES):
        return
    errors = np.abs([replays[name].errors for name in CORE])
    for k, (orca, social_force) in enumerate(((8, 15), (15, 25), (15, 25))):
        mean = errors[:, k].mean()
        case, expected = f"Mean error of {QUANTITIES[k]}, {len(CORE)} core runs", f"under {orca} % ({social_force} %)"
        yield Row(case, expected, f"{mean:.1f} %", mean < suite.tolerance(orca, social_force))
    worst = errors[:, 0].max()
    simulated = f"{worst:.1f} % in `{CORE[errors[:, 0].argmax()]}`"
    yield Row("Worst error of flow in those", "under 20 % (30 %)", simulated, worst < suite.tolerance(20, 30))
    gate = replays["gate-050"]
    expected = f"at least 6 per m²; measured {gate.real[1]:.1f}"
    yield Row("Queue at the 0.5 m gate", expected, f"{gate.simulated[1]:.1f} per m²", gate.simulated[1] >= 6)
    runs, unfinished = (sum(getattr(one, count) for one in replays.values()) for count in ("seeds", "unfinished"))
    yield Row("Everyone gets out", "in every run", f"{runs - unfinished} of {runs}", unfinished == 0)
