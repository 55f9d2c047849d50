"""The parts of the validation, each of which runs by itself for one model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from validation.cars import CARS
from validation.experiments import Replays
from validation.fits import DEFAULTS
from validation.locks import LOCKS
from validation.measured import MEASURED
from validation.replays import judge, replay_all
from validation.rimea import RIMEA
from validation.stairs import STAIRS
from validation.suite import Options, Row, Suite
from validation.widths import INVARIANCE, WIDTHS

CASES_BY_PART: dict[str, Sequence[Callable[[Suite], Iterator[Row]]]] = {
    "defaults": DEFAULTS,
    "locks": LOCKS,
    "widths": WIDTHS,
    "invariance": INVARIANCE,
    "measured": MEASURED,
    "rimea": RIMEA + STAIRS,
    "cars": CARS,
}
PARTS = ("replays", *CASES_BY_PART)


@dataclass
class Outcome:
    rows: list[Row]
    suite: Suite
    replays: Replays


def run_part(part: str, model: str, options: Options) -> Outcome:
    suite = Suite(model, options)
    if part == "replays":
        replays = replay_all(suite)
        return Outcome(list(judge(suite, replays)), suite, replays)
    return Outcome([row for case in CASES_BY_PART[part] for row in case(suite)], suite, {})
