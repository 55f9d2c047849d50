"""See-think-move and fine-grid against figures from their own sources."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from runner import ROOT, Array, run
from validation_cases import CASES, Row

GREEN = 5


def within_a_tenth(case: str, expected: float, simulated: float, unit: str) -> Row:
    return Row(case, f"{expected} {unit} ± 10 %", f"{simulated:.2f}", abs(simulated / expected - 1) <= 0.1)


def crossing_speeds(overrides: list[str], until: float) -> Array:
    """Each person's mean speed along the crossing, while they are on it."""
    speeds = []
    for seed in range(1, 6):
        tracks = run(CASES / "crossing.toml", [f"seed={seed}", *overrides]).tracks
        tracks = tracks[(tracks[:, 1] >= GREEN) & (tracks[:, 1] <= until) & (np.abs(tracks[:, 2] - 12.5) < 13)]
        for person in np.unique(tracks[:, 0]):
            own = tracks[tracks[:, 0] == person]
            if len(own) > 2:
                speeds.append(abs(own[-1, 2] - own[0, 2]) / (own[-1, 1] - own[0, 1]))
    return np.array(speeds)


def crossing() -> Iterator[Row]:
    apart = [f"population.{way}bound.arrival={{ uniform = [5, 600] }}" for way in ("east", "west")]
    for state, mean, sd, speeds in (
        ("in a crowd", 1.08, 0.55, crossing_speeds([], GREEN + 10)),
        ("not in a crowd", 1.40, 0.57, crossing_speeds(apart, 900)),
    ):
        yield within_a_tenth(f"`see-think-move`: mean speed {state}", mean, float(speeds.mean()), "m/s")
        yield within_a_tenth(f"`see-think-move`: its sd {state}", sd, float(speeds.std()), "m/s")


def random_room() -> Iterator[Row]:
    result = run(ROOT / "scenarios/random-room.toml", [], ["--runs", "400"], command="ensemble")
    yield within_a_tenth("`fine-grid`: the last leaves after", 50.7, float(result.column("runs", "last_steps").mean()), "steps")
    yield within_a_tenth("`fine-grid`: the mean person after", 29.4, float(result.column("runs", "mean_steps").mean()), "steps")


def own_figures() -> list[Row]:
    return [*crossing(), *random_room()]
