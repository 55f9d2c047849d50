"""Checks trajectories for overlapping bodies and for moves through walls."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely
from runner import Array
from scipy.spatial import cKDTree

DIAMETER = 0.4


def deepest_overlap(trajectories: Array) -> float:
    # The frame number is a third coordinate, scaled so that people in different frames are never neighbours.
    points = trajectories[:, 1:] * [10, 1, 1]
    distances, _ = cKDTree(points).query(points, k=[2], distance_upper_bound=DIAMETER)
    return max(0.0, DIAMETER - float(distances.min()))


def count_wall_crossings(source: Mapping[str, str], trajectories: Array) -> int:
    """Counts the moves that do not lie wholly within the walkable area of a scenario's [map]."""
    ground = shapely.union_all(shapely.get_parts(shapely.from_wkt(source["walkable"]))).buffer(0.002)
    ground = ground.difference(shapely.from_wkt(source.get("obstacles", "POLYGON EMPTY")))
    shapely.prepare(ground)
    trajectories = trajectories[np.lexsort((trajectories[:, 1], trajectories[:, 0]))]
    moved = (np.diff(trajectories[:, 0]) == 0) & np.diff(trajectories[:, 2:], axis=0).any(axis=1)
    steps = np.stack([trajectories[:-1, 2:], trajectories[1:, 2:]], axis=1)[moved]
    return int(np.count_nonzero(~shapely.covers(ground, shapely.linestrings(steps))))
