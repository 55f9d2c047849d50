"""What the calibration files fit to, and whether the defaults are what they gave."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from runner import run

from validation.experiments import CORRIDOR_180
from validation.suite import CASES, MODELS, Row, Suite, read_case

RECORDS = Path(__file__).parent / "fitted"
STAND_INS = {"corridor": CORRIDOR_180, "counterflow": ["bi-corr-400"], "bottleneck": ["gate-050"]}
"""The scenarios whose observed values were taken from measured runs, and those runs."""


def observations(model: str) -> list[dict[str, Any]]:
    fit = read_case(f"fit-{model}")
    return [{"scenario": fit.get("scenario"), **table} for table in fit["observation"]]


def fitted_cases(model: str) -> list[str]:
    """Returns the names of the scenarios that a model's defaults are fitted to."""
    return list(dict.fromkeys(Path(table["scenario"]).stem for table in observations(model)))


def use_of(name: str, model: str) -> str:
    """Returns what the fit made of a measured run."""
    cases = fitted_cases(model)
    if name in cases:
        return "fitted"
    return "partly fitted" if any(name in STAND_INS.get(case, ()) for case in cases) else "predicted"


def fingerprint(model: str) -> str:
    """Covers the values in a calibration file, and not its comments."""
    return hashlib.sha256(json.dumps(read_case(f"fit-{model}"), sort_keys=True).encode()).hexdigest()[:16]


def record_fit(folder: Path) -> Path:
    """Keeps the outcome of a finished calibration of one of the bundled files."""
    summary = json.loads((folder / "summary.json").read_text())
    found = re.match(rf"throng calibrate fit-({'|'.join(MODELS)})\.toml$", summary.get("command", ""))
    if not found:
        raise SystemExit(f"{folder} is not the result of a bundled calibration file run without --set.")
    record = {"file": fingerprint(found[1]), "trials": summary["trials"], **summary["best"]}
    path = RECORDS / f"{found[1]}.json"
    RECORDS.mkdir(exist_ok=True)
    path.write_text(json.dumps(record, indent=2) + "\n")
    return path


def error_at(suite: Suite, values: list[float]) -> float:
    """Runs one trial of the calibration, on the seeds of its first and last."""
    starts = [f"parameter.{k}.start={value}" for k, value in enumerate(values, 1)]
    overrides = ["trials=1", *starts]
    result = run(CASES / f"fit-{suite.model}.toml", overrides, command="calibrate", program=suite.options.program)
    return float(result.summary["start_error"])


def value_of(scenario: Any, key: str) -> Any:
    """Returns None if the scenario has no such key."""
    for name in key.split("."):
        scenario = scenario[0] if isinstance(scenario, list) else scenario
        scenario = scenario.get(name) if isinstance(scenario, dict) else None
    return scenario


def defaults_are_fitted(suite: Suite) -> Iterator[Row]:
    path = RECORDS / f"{suite.model}.json"
    record = json.loads(path.read_text()) if path.exists() else {}
    is_current = record.get("file") == fingerprint(suite.model)
    state = f"{record['trials']} trials" if is_current else "none of this file; see --record-fit"
    yield Row("The calibration file's result", "on record", state, is_current)

    defaults = suite.defaults()
    fitted = record.get("parameters", {})
    differing = [key for key, value in fitted.items() if value_of(defaults, key) != value]
    state = ", ".join(f"`{key}`" for key in differing) + " differ" if differing else f"{len(fitted)} are equal"
    yield Row("The defaults", "equal to that result", state, bool(fitted) and not differing)

    if os.environ.get("THRONG_DATA"):
        error = error_at(suite, list(fitted.values())) if is_current else math.nan
        recorded = record.get("error", math.nan)
        yield Row(
            "Its error, run again", "as on record", f"{error:.4f} for {recorded:.4f}", math.isclose(error, recorded)
        )


DEFAULTS = [defaults_are_fitted]
