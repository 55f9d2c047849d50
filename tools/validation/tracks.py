"""Measures flow, density and speed from tracks. Real crowds, Throng and JuPedSim all go through this code."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from runner import Array

QUANTITIES = ("flow", "density", "speed")
SMOOTHING = 0.3
"""A speed is a central difference over at least this many seconds either side."""


@dataclass
class Tracks:
    people: list[Array]
    """Each person's rows of time, x and y, in seconds and metres. People are in the order of their ids."""

    @staticmethod
    def of(rows: Array, framerate: float, metres_per_unit: float = 1) -> Tracks:
        """Takes rows of id, frame, x and y, in any order. The first frame becomes time 0."""
        rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        samples = np.column_stack([(rows[:, 1] - rows[:, 1].min()) / framerate, rows[:, 2:4] * metres_per_unit])
        return Tracks(np.split(samples, np.flatnonzero(np.diff(rows[:, 0])) + 1))


def speeds_along(track: Array) -> Array:
    times = track[:, 0]
    first = np.maximum(np.searchsorted(times, times - SMOOTHING + 1e-9, "right") - 1, 0)
    last = np.minimum(np.searchsorted(times, times + SMOOTHING - 1e-9), len(track) - 1)
    moves = track[last] - track[first]
    return np.asarray(np.hypot(moves[:, 1], moves[:, 2]) / np.maximum(moves[:, 0], 1e-9))


def first_crossing(track: Array, line: Array) -> float | None:
    along, offsets = line[1] - line[0], track[:, 1:] - line[0]
    left = along[0] * offsets[:, 1] - along[1] * offsets[:, 0]
    for k in np.flatnonzero(np.diff(left >= 0)):
        time, *point = track[k] + (track[k + 1] - track[k]) * left[k] / (left[k] - left[k + 1])
        if 0 <= (point - line[0]) @ along <= along @ along:
            return float(time)
    return None


def measure_passage(tracks: Tracks, line: shapely.LineString, area: shapely.Polygon) -> Array:
    """Returns the flow from the 10th to the 90th percentile of people, and the mean density and speed meanwhile."""
    ends = shapely.get_coordinates(line)
    times = [time for track in tracks.people if (time := first_crossing(track, ends)) is not None]
    if len(times) < 2:
        return np.zeros(3)
    first, last = np.percentile(times, [10, 90])
    seconds = metres = 0.0
    for track in tracks.people:
        # A sample stands for the time until the next.
        inside = np.diff(np.clip(track[:, 0], first, last)) * shapely.intersects_xy(area, track[:-1, 1], track[:-1, 2])
        seconds += inside.sum()
        metres += inside @ speeds_along(track)[:-1]
    span = last - first
    return np.array([0.8 * (len(times) - 1) / span, seconds / span / area.area, metres / max(seconds, 1e-9)])
