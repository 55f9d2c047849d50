"""Validates see-think-move and fine-grid against the figures that their sources publish."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from runner import ROOT, Array, run

from validation.suite import Row, Suite

GREEN_AT = 5


def within_a_tenth(case: str, expected: float, simulated: float, unit: str) -> Row:
    return Row(case, f"{expected} {unit} ± 10 %", f"{simulated:.2f}", abs(simulated / expected - 1) <= 0.1)


def crossing_speeds(suite: Suite, overrides: list[str], until: float) -> tuple[float, float]:
    """Returns the mean and sd of speeds along the crossing, sampled each second. Every person has the same weight."""
    trajectories: list[Array] = []
    for seed in range(1, 6):
        rows = suite.run("crossing", f"seed={seed}", *overrides).trajectories
        rows = rows[(rows[:, 1] >= GREEN_AT) & (rows[:, 1] <= until) & (np.abs(rows[:, 2] - 12.5) < 13)]
        trajectories += [rows[rows[:, 0] == person] for person in np.unique(rows[:, 0])]
    speeds = [np.abs(np.diff(path[:, 2])) / np.diff(path[:, 1]) for path in trajectories if len(path) > 2]
    mean = float(np.mean([path.mean() for path in speeds]))
    return mean, float(np.sqrt(np.mean([np.mean((path - mean) ** 2) for path in speeds])))


def crossing(suite: Suite) -> Iterator[Row]:
    spread_out = [f"population.{direction}bound.arrival={{ uniform = [5, 600] }}" for direction in ("east", "west")]
    for state, mean, sd, simulated in (
        ("in a crowd", 1.08, 0.55, crossing_speeds(suite, [], GREEN_AT + 10)),
        ("not in a crowd", 1.40, 0.57, crossing_speeds(suite, spread_out, 900)),
    ):
        yield within_a_tenth(f"`see-think-move`: mean speed {state}", mean, simulated[0], "m/s")
        yield within_a_tenth(f"`see-think-move`: its sd {state}", sd, simulated[1], "m/s")


def random_room(suite: Suite) -> Iterator[Row]:
    result = run(
        ROOT / "scenarios/random-room.toml", [], ["--runs", "400"], command="ensemble", program=suite.options.program
    )
    yield within_a_tenth(
        "`fine-grid`: the last leaves after", 50.7, float(result.column("runs", "last_steps").mean()), "steps"
    )
    yield within_a_tenth(
        "`fine-grid`: the mean person after", 29.4, float(result.column("runs", "mean_steps").mean()), "steps"
    )


def published_figures(suite: Suite) -> list[Row]:
    return [*crossing(suite), *random_room(suite)]
