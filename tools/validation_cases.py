"""The validation against measured crowds, and the helpers that all validation cases share."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from runner import ROOT, Array, Run, run
from scipy.spatial import cKDTree

CASES = ROOT / "scenarios/validation"
DIAMETER = 0.4
CORRIDOR = np.loadtxt(CASES / "corridor.csv", delimiter=",", skiprows=1)


@dataclass
class Row:
    case: str
    expected: str
    simulated: str
    passed: bool


@dataclass
class Suite:
    """Runs cases under one model, and collects the overlaps, wall crossings and curves of all of them."""

    model: str
    quick: bool
    overlap: float = 0
    wall_crossings: int = 0
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def tolerance(self, orca: float, social_force: float) -> float:
        return orca if self.model == "orca" else social_force

    def run(self, name: str, *overrides: str, check_steps: bool = False) -> Run:
        """With `check_steps`, it checks every step for overlapping bodies and for moves through a wall."""
        every_step = ["output.trajectories=txt", "output.every=0.001"] if check_steps else []
        result = run(CASES / f"{name}.toml", [f"model.name={self.model}", *overrides, *every_step])
        if check_steps:
            self.overlap = max(self.overlap, deepest_overlap(result.trajectories))
            self.wall_crossings += count_wall_crossings(name, result.trajectories)
        return result

    def seeds(self, name: str, count: int, *overrides: str) -> list[Run]:
        seeds = range(1, (min(count, 2) if self.quick else count) + 1)
        return [self.run(name, f"seed={seed}", *overrides, check_steps=seed == 1) for seed in seeds]


def deepest_overlap(trajectories: Array) -> float:
    # The frame number is a third coordinate, scaled so that people in different frames are never neighbours.
    points = trajectories[:, 1:] * [10, 1, 1]
    distances, _ = cKDTree(points).query(points, k=[2], distance_upper_bound=DIAMETER)
    return max(0.0, DIAMETER - float(distances.min()))


def count_wall_crossings(name: str, trajectories: Array) -> int:
    """Counts the moves that do not lie wholly within the walkable area."""
    source = tomllib.loads((CASES / f"{name}.toml").read_text())["map"]
    ground = shapely.union_all(shapely.get_parts(shapely.from_wkt(source["walkable"]))).buffer(0.002)
    ground = ground.difference(shapely.from_wkt(source.get("obstacles", "POLYGON EMPTY")))
    shapely.prepare(ground)
    trajectories = trajectories[np.lexsort((trajectories[:, 1], trajectories[:, 0]))]
    moved = (np.diff(trajectories[:, 0]) == 0) & np.diff(trajectories[:, 2:], axis=0).any(axis=1)
    steps = np.stack([trajectories[:-1, 2:], trajectories[1:, 2:]], axis=1)[moved]
    return int(np.count_nonzero(~shapely.covers(ground, shapely.linestrings(steps))))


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


def measured_speed(density: float) -> float:
    return float(np.interp(density, CORRIDOR[:, 0], CORRIDOR[:, 1]))


def all_evacuated(results: Sequence[Run]) -> bool:
    return all(result.summary["evacuated"] == result.summary["people"] for result in results)


def corridor(suite: Suite) -> Iterator[Row]:
    for nominal in (0.5, 1.5, 3) if suite.quick else (0.5, 1, 1.5, 2, 2.5, 3):
        results = suite.seeds("corridor", 5, f"population.count={round(216 * nominal)}")
        density, speed = density_and_speed(results, 5, 20)
        suite.curves.setdefault("corridor", []).append((density, speed))
        error = speed - measured_speed(density)
        yield Row(
            f"Corridor, {nominal} per m²",
            f"{measured_speed(nominal):.2f} m/s ± 0.15 (0.2)",
            f"{speed:.2f} at {density:.2f} per m² ({error:+.2f})",
            abs(error) <= suite.tolerance(0.15, 0.2),
        )


def bottleneck(suite: Suite) -> Iterator[Row]:
    results = suite.seeds("bottleneck", 20)
    flows = np.array([flow(result) for result in results])
    passed = abs(flows.mean() / 1.16 - 1) <= suite.tolerance(0.15, 0.25)
    yield Row("Bottleneck, 0.5 m", "1.16 /s ± 15 % (25 %)", f"{flows.mean():.2f} (sd {flows.std(ddof=1):.2f})", passed)
    cleared = sum(all_evacuated([result]) for result in results)
    yield Row("Bottleneck, clogs", "none that lasts", f"{cleared} of {len(results)} clear", all_evacuated(results))


def doors(suite: Suite) -> Iterator[Row]:
    for name, width in (("1m", 1), ("2m", 2), ("4m", 4), ("exit", 2)):
        results = suite.seeds(f"door-{name}", 5)
        specific = float(np.mean([flow(result) for result in results])) / width
        passed = 1.6 <= specific <= 2.3 and all_evacuated(results)
        case = f"Door, {width} m" + (", as the exit" if name == "exit" else "")
        yield Row(case, "1.6 to 2.3 /(m s)", f"{specific:.2f}", passed)


def counterflow(suite: Suite) -> Iterator[Row]:
    results = suite.seeds("counterflow", 20)
    density, speed = density_and_speed(results, 40, 100)
    expected = "1.02 m/s ± 0.2 at 0.97 per m²"
    yield Row("Counterflow", expected, f"{speed:.2f} at {density:.2f} per m²", abs(speed - 1.02) <= 0.2)
    # The last people enter at 121 s, so a run that ends much later has had a gridlock.
    in_time = sum(all_evacuated([result]) and result.summary["simulated_s"] < 180 for result in results)
    yield Row("Counterflow, gridlock", "none", f"{in_time} of {len(results)} clear by 180 s", in_time == len(results))


def overlaps_and_walls(suite: Suite) -> Iterator[Row]:
    yield Row("Deepest overlap in these", "at most 0.1 m", f"{suite.overlap:.3f} m", suite.overlap <= DIAMETER / 4)
    yield Row("Steps through a wall", "0", str(suite.wall_crossings), suite.wall_crossings == 0)


MEASURED = [corridor, bottleneck, doors, counterflow, overlaps_and_walls]
