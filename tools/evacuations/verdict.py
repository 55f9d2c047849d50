"""Judges a run by the geometry alone: whoever has a way to an exit must have left."""

from __future__ import annotations

import shapely
from runner import Run

from evacuations.scenarios import Evacuation

BODY_RADIUS = 0.2
LARGEST_BODY_ON_CELLS = 0.65
"""The radius that is sure to hold four cells of a foot, however the grid lies, m."""


def wrongly_trapped(case: Evacuation, result: Run) -> int:
    """Counts the trapped who could walk to the last exit. Debris is known only to the cell, so the way has a margin."""
    trapped = [row for row in result.tables["agents"] if row["status"] == "trapped"]
    radius = LARGEST_BODY_ON_CELLS if case.model == "fine-grid" else BODY_RADIUS + result.scenario["map"]["cell"] / 2
    free = case.map.ground.difference(case.debris.buffer(1.5 * result.scenario["map"]["cell"]))
    last_exit = case.map.exits[-1][1]
    parts = [part for part in shapely.get_parts(free.buffer(-radius)) if part.distance(last_exit) < 1.01 * radius]
    places = [shapely.Point(float(row["x"]), float(row["y"])) for row in trapped]
    return sum(any(part.distance(place) < radius - 0.05 for part in parts) for place in places)


def faults(case: Evacuation, result: Run) -> list[str]:
    counts = {
        "left on the map": result.summary["remaining"],
        "trapped with a way out": wrongly_trapped(case, result),
    }
    return [f"{count} {what}" for what, count in counts.items() if count > 0]
