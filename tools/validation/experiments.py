"""The measured runs: their set-ups, from the scenarios that replay them, and what the real crowds did."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from runner import Array

from validation.suite import read_case
from validation.tracks import Tracks, measure_passage

FAMILIES = {
    "corners": ["eo-240-060-240", "eo-240-100-240", "eo-240-150-240", "eo-240-240-240", "ko-240-050-240"],
    "corridors": [
        *("uo-240-240-130", "uo-240-240-240"),
        *(f"uo-{entrance}-180-180" for entrance in ("050", "060", "070", "100", "145", "180")),
        *(f"uo-180-180-{door}" for door in ("120", "095", "070")),
    ],
    "counterflows": ["bot-360-090-090", "bo-360-120-120", "bot-360-160-160", "bi-corr-400"],
    "openings": ["opening-240", "opening-360", "opening-500", "gate-050"],
}
NAMES = [name for names in FAMILIES.values() for name in names]
CORRIDOR_180 = [name for name in FAMILIES["corridors"] if name.split("-")[2] == "180"]
CORE = [name for name in NAMES if name not in (*CORRIDOR_180, "bi-corr-400", "gate-050")]
"""The runs whose errors have limits."""

PUBLISHED = {"opening-240": (6.07, 5.57, 0.32), "opening-360": (8.96, 4.83, 0.45), "opening-500": (13.82, 4.09, 0.63)}
"""The flow, density and speed of the runs without tracks, from the experiment of Liao and others (2014)."""


@dataclass
class Experiment:
    name: str

    @property
    def case(self) -> str:
        return f"replays/{self.name}"

    @cached_property
    def scenario(self) -> dict[str, Any]:
        return read_case(self.case)

    @property
    def population(self) -> dict[str, Any]:
        return dict(self.scenario["population"][0])

    @property
    def is_available(self) -> bool:
        return "tracks" not in self.population or bool(os.environ.get("THRONG_DATA"))

    @property
    def ground(self) -> shapely.Polygon:
        return shapely.from_wkt(self.scenario["map"]["walkable"])

    @property
    def exits(self) -> list[shapely.LineString]:
        return [shapely.from_wkt(table["area"]) for table in self.scenario["exit"]]

    def shape(self, kind: str) -> Any:
        """Returns the measurement "line" or "area"."""
        return next(shapely.from_wkt(table[kind]) for table in self.scenario["measure"] if kind in table)

    @cached_property
    def tracks(self) -> Tracks | None:
        source = self.population.get("tracks")
        if source is None:
            return None
        source = source if isinstance(source, dict) else {"file": source}
        lines = Path(os.path.expandvars(source["file"])).read_text().splitlines()
        header = "\n".join(line for line in lines if line.startswith("#"))
        framerate = self.population.get("framerate") or float(re.findall(r"framerate: *([\d.]+)", header)[0])
        in_centimetres = source.get("unit") == "cm" or "x/cm" in header
        return Tracks.of(np.loadtxt(lines, usecols=range(4)), framerate, 0.01 if in_centimetres else 1)

    def measure(self, tracks: Tracks) -> Array:
        return measure_passage(tracks, self.shape("line"), self.shape("area"))

    @cached_property
    def real(self) -> Array:
        return np.array(PUBLISHED[self.name]) if self.tracks is None else self.measure(self.tracks)


@dataclass
class Replayed:
    """What a simulator made of one experiment."""

    real: Array
    simulated: Array
    """The flow, density and speed, as means over the seeds."""
    seeds: int
    unfinished: int
    """The seeds that left people behind."""
    tracks: Tracks
    """Those of the first seed."""

    @staticmethod
    def of(experiment: Experiment, runs: list[tuple[Tracks, bool]]) -> Replayed:
        """Takes each seed's tracks, and whether everyone got out."""
        simulated = np.mean([experiment.measure(tracks) for tracks, _ in runs], axis=0)
        return Replayed(experiment.real, simulated, len(runs), sum(not done for _, done in runs), runs[0][0])

    @property
    def errors(self) -> Array:
        """In per cent."""
        return 100 * (self.simulated / self.real - 1)


Replays = dict[str, Replayed]
