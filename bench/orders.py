"""Orders in which to give a peer its agents.

Throng sorts its agents by position, so neighbours are near each other in memory. RVO2 and JuPedSim keep the order in
which agents were added, and a random one costs them many cache misses.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from common import Array
from numpy.typing import NDArray

Integers = NDArray[np.int64]
BITS = 12


def grid_cells(positions: Array) -> tuple[Integers, Integers]:
    """Returns each position's column and row in a square grid of 2^BITS cells a side."""
    offsets = positions - positions.min(axis=0)
    cells = (offsets / offsets.max() * (2**BITS - 1)).astype(np.int64)
    return cells[:, 0], cells[:, 1]


def random_order(positions: Array) -> Integers:
    return np.random.default_rng(1).permutation(len(positions))


def row_order(positions: Array) -> Integers:
    """Sorts from west to east within rows 3 m high, much as Throng's cell list does."""
    return np.lexsort((positions[:, 0], positions[:, 1] // 3))


def z_order(positions: Array) -> Integers:
    x, y = grid_cells(positions)
    return np.argsort(sum((x >> bit & 1) << 2 * bit | (y >> bit & 1) << 2 * bit + 1 for bit in range(BITS)))


def hilbert_order(positions: Array) -> Integers:
    x, y = grid_cells(positions)
    distance = np.zeros_like(x)
    for bit in reversed(range(BITS)):
        east, north = x >> bit & 1, y >> bit & 1
        distance = distance << 2 | (3 * east) ^ north
        # The curve enters the two southern quadrants mirrored in a diagonal.
        x, y = np.where(north, x, np.where(east, ~y, y)), np.where(north, y, np.where(east, ~x, x))
    return np.argsort(distance)


ORDERS: dict[str, Callable[[Array], Integers]] = {
    "random": random_order,
    "rows": row_order,
    "Z-order curve": z_order,
    "Hilbert curve": hilbert_order,
}
