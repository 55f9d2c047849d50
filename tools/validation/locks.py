"""Opposed and crossing streams, which must clear in every seed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from validation.experiments import Experiment
from validation.suite import Row, Suite, read_case

COUNTERFLOWS = ("bot-360-090-090", "bo-360-120-120", "bot-360-160-160")
STREAMS: tuple[tuple[str, str, list[str]], ...] = (
    ("IMO test 8, 50 opposing", "locks/imo-8", ["population.opposing.count=50"]),
    ("IMO test 8, 100 opposing", "locks/imo-8", []),
    ("Two streams of 80 cross", "locks/junction", []),
    ("Four streams of 50 turn left", "locks/left-turns", []),
    ("20 and 20 meet at a 1.2 m door", "locks/opposed-door", []),
)


def clears(suite: Suite, title: str, case: str, overrides: list[str]) -> Row:
    result = suite.ensemble(case, suite.seed_count(100, quick=5), *overrides)
    times = result.column("runs", "p100")
    cleared = times[result.column("runs", "evacuated") == result.column("runs", "people")]
    simulated = f"{len(cleared)} of {len(times)} seeds"
    if len(cleared) > 0:
        simulated += f", in {np.median(cleared):.0f} s, at most {cleared.max():.0f} s"
    return Row(title, f"all out by {read_case(case)['time']['limit']} s", simulated, len(cleared) == len(times))


def locks(suite: Suite) -> Iterator[Row]:
    for experiment in map(Experiment, COUNTERFLOWS):
        if experiment.is_available:
            yield clears(suite, f"Counterflow `{experiment.name}`", experiment.case, [])
    for title, case, overrides in STREAMS:
        yield clears(suite, title, case, overrides)


LOCKS = [locks]
