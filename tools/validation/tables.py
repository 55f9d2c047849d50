"""The Markdown tables of the validation."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from validation.experiments import CORE, NAMES, Replayed, Replays
from validation.fits import use_of
from validation.suite import MODELS, Row, read_case

USES = ("fitted", "partly fitted", "predicted")
IS_GEOMETRY = re.compile(r"\s*(MULTI)?(POLYGON|LINESTRING|POINT) ")


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cells) + " |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def verdict(row: Row) -> str:
    if row.binding:
        return "pass" if row.passed else "**FAIL**"
    return "within" if row.passed else "outside"


def verdicts(columns: Mapping[str, list[Row]]) -> str:
    """Takes the same cases under each model."""
    header = ["Case", "Expected", *(cell for name in columns for cell in (MODELS.get(name, name), "Verdict"))]
    rows = [
        [same[0].case, same[0].expected, *(cell for row in same for cell in (row.simulated, verdict(row)))]
        for same in zip(*columns.values(), strict=True)
    ]
    return markdown(header, rows)


def values(passage: Iterable[float]) -> str:
    return ", ".join(f"{value:.2f}" for value in passage)


def replay_cell(replayed: Replayed) -> str:
    errors = ", ".join(f"{round(error):+d}" for error in replayed.errors)
    unfinished = f"; **{replayed.unfinished} of {replayed.seeds} stuck**" if replayed.unfinished else ""
    return f"{values(replayed.simulated)} ({errors} %){unfinished}"


def replay_errors(columns: Mapping[str, Replays]) -> str:
    """Takes the replays of Throng's models, and then perhaps the peer's."""
    rows = []
    for name, first in next(iter(columns.values())).items():
        uses = dict.fromkeys(use_of(name, model) for model in columns if model in MODELS)
        title = f"`{name}`" + (" (core)" if name in CORE else "")
        rows.append(
            [title, " / ".join(uses), values(first.real), *(replay_cell(one[name]) for one in columns.values())]
        )
    return markdown(["Run", "Use", "Measured", *(MODELS.get(name, name) for name in columns)], rows)


def mean_errors(columns: Mapping[str, Replays]) -> str:
    """All columns are grouped by the fit of the first, so that each row compares the same runs."""
    model, first = next(iter(columns.items()))
    groups = {use.capitalize(): [name for name in NAMES if use_of(name, model) == use] for use in USES}
    groups["Core"] = CORE
    rows = []
    for title, names in groups.items():
        if present := [name for name in names if name in first]:
            means = (np.abs([one[name].errors for name in present]).mean(axis=0) for one in columns.values())
            rows.append([title, str(len(present)), *(", ".join(f"{e:.0f}" for e in mean) + " %" for mean in means)])
    return markdown(["Runs", "Number", *(MODELS.get(name, name) for name in columns)], rows)


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {as_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def stated_keys(scenario: Mapping[str, Any]) -> Iterator[str]:
    """Yields all that a scenario file sets, but for inline geometry and names."""
    for table, contents in scenario.items():
        if not isinstance(contents, (dict, list)):
            yield from [f"{table} = {contents}"] if table != "format" else []
            continue
        for entry in contents if isinstance(contents, list) else [contents]:
            prefix = f"{table}.{entry['name']}" if isinstance(contents, list) and "name" in entry else table
            for key, value in entry.items():
                if (key != "name" or table == "model") and not IS_GEOMETRY.match(str(value)):
                    yield f"{prefix}.{key} = {as_toml(value)}"


def changed_keys(runs: Sequence[tuple[str, ...]]) -> Iterator[str]:
    taken: dict[str, dict[str, None]] = {}
    for override in (override for overrides in runs for override in overrides):
        key, value = override.split("=", 1)
        taken.setdefault(key, {})["(other geometry)" if IS_GEOMETRY.match(value) else value] = None
    for key, choices in taken.items():
        if key == "seed":
            yield f"seeds up to {max(map(int, choices))}"
        elif not key.startswith("output."):
            yield f"`{key} = {'; '.join(choices)}`"


def settings(runs: Sequence[tuple[str, tuple[str, ...]]]) -> str:
    """Takes the scenario and the overrides of every run."""
    rows = []
    for case in dict.fromkeys(case for case, _ in runs):
        stated = ", ".join(f"`{key}`" for key in stated_keys(read_case(case)))
        changed = ", ".join(changed_keys([overrides for name, overrides in runs if name == case]))
        rows.append([f"[{case.split('/')[-1]}](../../scenarios/validation/{case}.toml)", stated, changed])
    return markdown(["Scenario", "Its file sets", "Cases also set"], rows)
