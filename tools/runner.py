"""Runs the built `throng` for the benchmarks and the validation."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import tempfile
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("THRONG_BUILD", ROOT / "build"))
THRONG = BUILD / "bin/throng"
Array = NDArray[np.float64]


@dataclass
class Run:
    """The result files of one run."""

    summary: dict[str, Any]
    tables: dict[str, list[dict[str, str]]]
    trajectories: Array
    """Each row is id, frame, x and y, and z if the map has floors. It is empty unless the run wrote trajectories."""
    scenario: dict[str, Any]
    """The scenario as it was run, with every default written in. It is empty if the command wrote none."""

    def column(self, table: str, name: str) -> Array:
        """Returns a column of a CSV file as numbers, with NaN for empty cells."""
        return np.array([float(row[name] or "nan") for row in self.tables[table]])

    @property
    def ns_per_agent_step(self) -> float:
        timing = self.summary["run"]
        return float(timing["stepping_s"] / timing["agent_steps"] * 1e9)


def run(
    scenario: Path,
    overrides: Sequence[str] = (),
    options: Sequence[str] = ("--threads", "1"),
    tables: bool = True,
    command: str = "run",
    ranks: int = 1,
    program: Path = THRONG,
) -> Run:
    """Runs a scenario on the cpu back end in a temporary folder. With `tables`, it also reads the CSV files."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "results"
        arguments = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        arguments += [str(program), command, str(scenario), "-o", str(folder), "--quiet"]
        arguments += ["--backend", "cpu", *options, *(f"--set={override}" for override in overrides)]
        done = subprocess.run(arguments, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(arguments)} failed: {done.stderr}")
        rows = {
            path.stem: list(csv.DictReader(path.read_text().splitlines()))
            for path in (folder.glob("*.csv") if tables else ())
        }
        text_file = folder / "trajectories.txt"
        trajectories = np.loadtxt(text_file, ndmin=2) if text_file.exists() else np.empty((0, 4))
        resolved = folder / "scenario.toml"
        as_run = tomllib.loads(resolved.read_text()) if resolved.exists() else {}
        return Run(json.loads((folder / "summary.json").read_text()), rows, trajectories, as_run)
