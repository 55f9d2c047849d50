"""Validates cars against the observations in Aguilar Melgar (2015), appendix C."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from runner import Array

from validation.suite import Row, Suite

SECTION_LENGTH = 19.0
"""This is about the length of the street that was observed, in metres."""


def lincoln_tunnel(cars_per_metre: float) -> float:
    return min(14.3, 22.129077877 * math.exp(-20.4953636246 * cars_per_metre))


def one_lane(suite: Suite) -> Iterator[Row]:
    for speed in (1.5, 7, 14) if suite.quick else (1.5, 3, 5, 7, 9, 11, 13, 14):
        trajectories = suite.run("tunnel", f"population.leader.drive.speed={speed}").trajectories
        frame = min(140, int(1000 / speed))
        now, later = (np.sort(trajectories[trajectories[:, 1] == frame + lag, 2])[-6:] for lag in (0, 1))
        density, simulated = 5 / (now[-1] - now[0]), float(np.mean(later - now))
        error = simulated - lincoln_tunnel(density)
        found = f"{simulated:.1f} at {1000 * density:.0f} per km ({error:+.1f})"
        yield Row(f"One lane, behind a car at {speed} m/s", "the Lincoln Tunnel curve ± 2 m/s", found, abs(error) <= 2)


def passages(trajectories: Array, cars: int) -> Iterator[tuple[float, float]]:
    """For each car and street section, yields the person-seconds in the 3 m ahead of it, and its mean speed."""
    people = trajectories[trajectories[:, 0] >= cars]
    frames = np.split(people[:, 2:], np.searchsorted(people[:, 1], np.arange(1, trajectories[-1, 1] + 1)))
    for car in range(cars):
        path = trajectories[trajectories[:, 0] == car]
        for start in np.arange(100, min(360, path[-1, 2] - SECTION_LENGTH), SECTION_LENGTH):
            rows = path[(path[:, 2] >= start) & (path[:, 2] < start + SECTION_LENGTH)]
            ahead = np.concatenate([frames[int(row[1])] - row[2:] - [2.25, 0] for row in rows])
            inside = (ahead[:, 0] > 0) & (ahead[:, 0] < 3) & (np.abs(ahead[:, 1]) < 1.75)
            yield 0.2 * int(inside.sum()), SECTION_LENGTH / (0.2 * len(rows))


def among_people(suite: Suite) -> Iterator[Row]:
    counts = (100, 800) if suite.quick else (30, 100, 200, 400, 800, 1200)
    runs = [suite.run("festival", f"population.strollers.count={count}") for count in counts]
    points = np.array([point for result in runs for point in passages(result.trajectories, 3)])
    before = math.inf
    for low, high in ((0.1, 1), (1, 5), (5, 100)):
        crowding, speeds = points[(points[:, 0] > low) & (points[:, 0] <= high)].T
        observed = float(np.mean(4.683592813 - 0.7932416441 * np.log(crowding)))
        passed = abs(speeds.mean() - observed) <= 2 and speeds.mean() < before
        found = f"{speeds.mean():.1f} for {observed:.1f} ({len(speeds)} passages)"
        yield Row(f"Among people, {low} to {high} person-seconds", "the observed trend ± 2 m/s, falling", found, passed)
        before = speeds.mean()


CARS = [one_lane, among_people]
