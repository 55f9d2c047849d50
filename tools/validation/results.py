"""Takes flows, densities, speeds and times from the result files of runs."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from runner import Run


def flow(result: Run) -> float:
    """Returns the flow across the measurement line, from the 10th to the 90th percentile of people."""
    total = np.append(0, result.column("lines", "total"))
    times = np.append(0, result.column("lines", "time"))
    first, last = np.interp([0.1 * total[-1], 0.9 * total[-1]], total + times * 1e-9, times)
    return float(0.8 * total[-1] / (last - first))


def density_and_speed(results: Sequence[Run], start: float, end: float, area: str = "middle") -> tuple[float, float]:
    rows = [row for result in results for row in result.tables["areas"] if row["area"] == area]
    rows = [row for row in rows if start < float(row["time"]) <= end]
    densities = np.array([float(row["density"]) for row in rows])
    speeds = np.array([float(row["speed"] or 0) for row in rows])
    return float(densities.mean()), float(densities @ speeds / densities.sum())


def mean_flow(results: Sequence[Run]) -> float:
    return float(np.mean([flow(result) for result in results]))


def evacuation_time(result: Run, percentile: str = "p100") -> float:
    return float(result.summary["evacuation_s"][percentile] or math.inf)


def all_evacuated(results: Sequence[Run]) -> bool:
    return all(result.summary["evacuated"] == result.summary["people"] for result in results)
