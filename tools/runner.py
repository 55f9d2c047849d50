"""Runs the built `throng` for the benchmarks and the validation."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("THRONG_BUILD", ROOT / "build"))
Array = NDArray[np.float64]


@dataclass
class Run:
    """What one run wrote."""

    summary: dict[str, Any]
    tables: dict[str, list[dict[str, str]]]
    tracks: Array
    """Rows of id, frame, x, y and with floors z; none unless trajectories were asked for."""

    def column(self, table: str, name: str) -> Array:
        """Empty cells become NaN."""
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
) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "results"
        words = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        words += [str(BUILD / "bin/throng"), command, str(scenario), "-o", str(folder), "--quiet"]
        words += ["--backend", "cpu", *options, *(f"--set={override}" for override in overrides)]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(words)} failed: {done.stderr}")
        rows = {
            path.stem: list(csv.DictReader(path.read_text().splitlines()))
            for path in (folder.glob("*.csv") if tables else ())
        }
        trajectories = folder / "trajectories.txt"
        tracks = np.loadtxt(trajectories, ndmin=2) if trajectories.exists() else np.empty((0, 4))
        return Run(json.loads((folder / "summary.json").read_text()), rows, tracks)
