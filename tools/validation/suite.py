"""Runs the cases of one part of the validation under one model, and notes what was run."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runner import ROOT, THRONG, Run, run

from validation.bodies import count_wall_crossings, deepest_overlap

CASES = ROOT / "scenarios/validation"
MODELS = {"orca": "Pedestrian ORCA", "social-force": "Social force"}
TABLES_ONLY = ("output.report=false", "output.maps=false")


@dataclass
class Row:
    case: str
    expected: str
    simulated: str
    passed: bool
    binding: bool = True
    """A row that is not binding is only reported."""


@dataclass(frozen=True)
class Options:
    quick: bool = False
    seeds: int | None = None
    """Replaces each case's own number of seeds."""
    overrides: tuple[str, ...] = ()
    program: Path = THRONG


@dataclass
class Suite:
    model: str
    options: Options
    overlap: float = 0
    wall_crossings: int = 0
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    settings: list[tuple[str, tuple[str, ...]]] = field(default_factory=list)
    """The scenario and the case's own overrides of every run."""

    @property
    def quick(self) -> bool:
        return self.options.quick

    def tolerance(self, orca: float, social_force: float) -> float:
        return orca if self.model == "orca" else social_force

    def seed_count(self, full: int, quick: int = 2) -> int:
        return self.options.seeds or (min(full, quick) if self.quick else full)

    def run(self, name: str, *overrides: str, check_steps: bool = False) -> Run:
        """With `check_steps`, it checks every step for overlapping bodies and for moves through a wall."""
        every_step = ["output.trajectories=txt", "output.every=0.001"] if check_steps else []
        result = self._start(name, [*overrides, *every_step], "run")
        if check_steps:
            self.overlap = max(self.overlap, deepest_overlap(result.trajectories))
            self.wall_crossings += count_wall_crossings(read_case(name)["map"], result.trajectories)
        return result

    def seeds(self, name: str, count: int, *overrides: str, check_steps: bool = False) -> list[Run]:
        """Runs the seeds from 1 to `count`. `check_steps` applies to the first."""
        return [
            self.run(name, f"seed={seed}", *overrides, check_steps=check_steps and seed == 1)
            for seed in range(1, count + 1)
        ]

    def ensemble(self, name: str, count: int, *overrides: str) -> Run:
        self.settings.append((name, (f"seed={count}",)))
        return self._start(name, overrides, "ensemble", "--runs", str(count))

    def defaults(self) -> dict[str, Any]:
        """Returns a scenario as it is run, with this model's defaults written in."""
        return self._run("door-1m", ["time.limit=0"], "run").scenario

    def _start(self, name: str, overrides: Sequence[str], command: str, *flags: str) -> Run:
        self.settings.append((name, tuple(overrides)))
        return self._run(name, overrides, command, *flags)

    def _run(self, name: str, overrides: Sequence[str], command: str, *flags: str) -> Run:
        # A case's own overrides come last, since a case that varies the step must be able to.
        settings = [f"model.name={self.model}", *TABLES_ONLY, *self.options.overrides, *overrides]
        result = run(
            CASES / f"{name}.toml", settings, ["--threads", "1", *flags], command=command, program=self.options.program
        )
        if result.summary.get("stuck") or any(variant["stuck"] for variant in result.summary.get("variants", [])):
            raise RuntimeError(f"people were stuck in {name} with {settings}: {result.summary['warnings']}")
        return result


def read_case(name: str) -> dict[str, Any]:
    return tomllib.loads((CASES / f"{name}.toml").read_text())
