"""The pictures of the validation."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image

from validation.experiments import FAMILIES, Experiment, Replays
from validation.measured import CORRIDOR
from validation.rimea import weidmann
from validation.suite import MODELS
from validation.tracks import Tracks, speeds_along

SPEEDS = ScalarMappable(Normalize(0, 1.8), "viridis")
BLUE, ORANGE = "#0072b2", "#d55e00"
WIDTH = 11
"""Of a figure, in inches."""
OPENING_VIEW = (-5, -3, 5, 6)


def save(figure: Figure, path: Path) -> None:
    """A palette keeps the files small."""
    figure.savefig(path, dpi=100, metadata={"Software": None})
    Image.open(path).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def draw_speed_density(curves: Mapping[str, Mapping[str, list[tuple[float, float]]]], folder: Path) -> None:
    """Takes each model's curves, by case."""
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*CORRIDOR.T, "ks", label="Measured, 1.8 m corridor")
    densities = np.linspace(0.3, 6, 80)
    axes.plot(densities, [weidmann(density) for density in densities], color="0.6", label="Weidmann")
    for (model, by_case), colour in zip(curves.items(), (BLUE, ORANGE), strict=False):
        for (case, points), style in zip(by_case.items(), ("o-", "^:"), strict=False):
            axes.plot(*np.array(points).T, style, color=colour, label=f"{MODELS[model]}, {case}")
    axes.set(xlabel="Density (people per m²)", ylabel="Speed (m/s)", xlim=(0, 6.2), ylim=(0, 1.5))
    axes.legend(frameon=False)
    figure.savefig(folder / "speed-density.png", dpi=110, metadata={"Software": None})


def view_of(experiment: Experiment) -> tuple[float, ...]:
    """Returns the west, south, east and north of what the cameras saw."""
    if experiment.tracks is None:
        return OPENING_VIEW
    points = np.concatenate(experiment.tracks.people)[:, 1:]
    return (*(points.min(axis=0) - 0.5), *(points.max(axis=0) + 0.5))


def draw_tracks(axes: Axes, experiment: Experiment, tracks: Tracks) -> None:
    """Opposed streams are coloured by their side of origin, which shows lanes, and others by speed."""
    start, end = shapely.get_coordinates(experiment.shape("line"))
    for track in tracks.people:
        if len(experiment.exits) > 1:
            is_left = np.linalg.det([end - start, track[0, 1:] - start]) > 0
            axes.plot(*track[:, 1:].T, color=BLUE if is_left else ORANGE, linewidth=0.3, alpha=0.7)
        else:
            moves = np.stack([track[:-1, 1:], track[1:, 1:]], axis=1)
            axes.add_collection(
                LineCollection(list(moves), colors=SPEEDS.to_rgba(speeds_along(track)[1:]), linewidths=0.4)
            )


def draw_panel(axes: Axes, experiment: Experiment, tracks: Tracks | None) -> None:
    if tracks is None:
        axes.text(0.5, 0.7, "no tracks", transform=axes.transAxes, ha="center", color="0.4")
    else:
        draw_tracks(axes, experiment, tracks)
    axes.plot(*experiment.ground.exterior.xy, "k", linewidth=1)
    for shape in (experiment.shape("line"), experiment.shape("area").exterior):
        axes.plot(*shape.xy, color="#cc0000", linewidth=0.8)
    west, south, east, north = view_of(experiment)
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal", xticks=[], yticks=[], frame_on=False)


def draw_replays(columns: Mapping[str, Replays], folder: Path) -> None:
    """Draws each family of runs in one picture: the measured tracks above each simulator's first seed."""
    for family, names in FAMILIES.items():
        experiments = [Experiment(name) for name in names if name in next(iter(columns.values()))]
        if not experiments:
            continue
        shapes = [(east - west) / (north - south) for west, south, east, north in map(view_of, experiments)]
        height = min(WIDTH / (sum(shapes) + 0.4), 2.8) * (len(columns) + 1) + 0.3
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        panels = figure.subplots(len(columns) + 1, len(experiments), squeeze=False, width_ratios=shapes)
        for column, experiment in zip(panels.T, experiments, strict=True):
            simulated = [replays[experiment.name].tracks for replays in columns.values()]
            for axes, tracks in zip(column, [experiment.tracks, *simulated], strict=True):
                draw_panel(axes, experiment, tracks)
            column[0].set_title(experiment.name, fontsize=6 if len(experiments) > 5 else 10)
        for axes, name in zip(panels[:, 0], ["Measured", *columns], strict=True):
            axes.set_ylabel(MODELS.get(name, name).replace(" ", "\n"), fontsize=8)
        if len(experiments[0].exits) == 1:
            figure.colorbar(SPEEDS, ax=panels, label="Speed (m/s)", shrink=0.4, pad=0.01)
        save(figure, folder / f"replays-{family}.png")
