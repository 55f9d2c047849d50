"""The measured crowds, and what the validation cases have in common."""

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
class Bench:
    """Runs cases under one model, and keeps what is judged over all of them."""

    model: str
    quick: bool
    overlap: float = 0
    crossings: int = 0
    curves: dict[str, list[tuple[float, float]]] = field(default_factory=dict)

    def allows(self, orca: float, social_force: float) -> float:
        return orca if self.model == "orca" else social_force

    def run(self, name: str, *overrides: str, watch: bool = False) -> Run:
        """With `watch`, every step is checked for overlaps and for walls."""
        every_step = ["output.trajectories=txt", "output.every=0.001"] if watch else []
        result = run(CASES / f"{name}.toml", [f"model.name={self.model}", *overrides, *every_step])
        if watch:
            self.overlap = max(self.overlap, deepest_overlap(result.tracks))
            self.crossings += wall_crossings(name, result.tracks)
        return result

    def seeds(self, name: str, count: int, *overrides: str) -> list[Run]:
        seeds = range(1, (min(count, 2) if self.quick else count) + 1)
        return [self.run(name, f"seed={seed}", *overrides, watch=seed == 1) for seed in seeds]


def deepest_overlap(tracks: Array) -> float:
    frames_apart = tracks[:, 1:] * [10, 1, 1]
    distances, _ = cKDTree(frames_apart).query(frames_apart, k=[2], distance_upper_bound=DIAMETER)
    return max(0.0, DIAMETER - float(distances.min()))


def wall_crossings(name: str, tracks: Array) -> int:
    """Steps that are not wholly on the walkable area."""
    source = tomllib.loads((CASES / f"{name}.toml").read_text())["map"]
    ground = shapely.union_all(shapely.get_parts(shapely.from_wkt(source["walkable"]))).buffer(0.002)
    ground = ground.difference(shapely.from_wkt(source.get("obstacles", "POLYGON EMPTY")))
    shapely.prepare(ground)
    tracks = tracks[np.lexsort((tracks[:, 1], tracks[:, 0]))]
    moved = (np.diff(tracks[:, 0]) == 0) & np.diff(tracks[:, 2:], axis=0).any(axis=1)
    steps = np.stack([tracks[:-1, 2:], tracks[1:, 2:]], axis=1)[moved]
    return int(np.count_nonzero(~shapely.covers(ground, shapely.linestrings(steps))))


def flow(result: Run) -> float:
    """Over the scenario's line, from the 10th to the 90th percentile of people."""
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


def all_left(results: Sequence[Run]) -> bool:
    return all(result.summary["evacuated"] == result.summary["people"] for result in results)


def corridor(bench: Bench) -> Iterator[Row]:
    for nominal in (0.5, 1.5, 3) if bench.quick else (0.5, 1, 1.5, 2, 2.5, 3):
        results = bench.seeds("corridor", 5, f"population.count={round(216 * nominal)}")
        density, speed = density_and_speed(results, 5, 20)
        bench.curves.setdefault("corridor", []).append((density, speed))
        miss = speed - measured_speed(density)
        yield Row(
            f"Corridor, {nominal} per m²",
            f"{measured_speed(nominal):.2f} m/s ± 0.15 (0.2)",
            f"{speed:.2f} at {density:.2f} per m² ({miss:+.2f})",
            abs(miss) <= bench.allows(0.15, 0.2),
        )


def bottleneck(bench: Bench) -> Iterator[Row]:
    results = bench.seeds("bottleneck", 20)
    flows = np.array([flow(result) for result in results])
    passed = abs(flows.mean() / 1.16 - 1) <= bench.allows(0.15, 0.25)
    yield Row("Bottleneck, 0.5 m", "1.16 /s ± 15 % (25 %)", f"{flows.mean():.2f} (sd {flows.std(ddof=1):.2f})", passed)
    cleared = sum(all_left([result]) for result in results)
    yield Row("Bottleneck, clogs", "none for good", f"{cleared} of {len(results)} clear", all_left(results))


def doors(bench: Bench) -> Iterator[Row]:
    for name, width in (("1m", 1), ("2m", 2), ("4m", 4), ("exit", 2)):
        results = bench.seeds(f"door-{name}", 5)
        specific = float(np.mean([flow(result) for result in results])) / width
        passed = 1.6 <= specific <= 2.3 and all_left(results)
        case = f"Door, {width} m" + (", as the exit" if name == "exit" else "")
        yield Row(case, "1.6 to 2.3 /(m s)", f"{specific:.2f}", passed)


def counterflow(bench: Bench) -> Iterator[Row]:
    results = bench.seeds("counterflow", 20)
    density, speed = density_and_speed(results, 40, 100)
    expected = "1.02 m/s ± 0.2 at 0.97 per m²"
    yield Row("Counterflow", expected, f"{speed:.2f} at {density:.2f} per m²", abs(speed - 1.02) <= 0.2)
    # The last arrive at 121 s. A lock that has lasted shows as a backlog.
    in_time = sum(all_left([result]) and result.summary["simulated_s"] < 180 for result in results)
    yield Row("Counterflow, gridlock", "none", f"{in_time} of {len(results)} clear by 180 s", in_time == len(results))


def bodies(bench: Bench) -> Iterator[Row]:
    yield Row("Deepest overlap in these", "at most 0.1 m", f"{bench.overlap:.3f} m", bench.overlap <= DIAMETER / 4)
    yield Row("Steps through a wall", "0", str(bench.crossings), bench.crossings == 0)


MEASURED = [corridor, bottleneck, doors, counterflow, bodies]
