"""What the benchmarks share: the workloads, Markdown tables, and the generated sections of the docs."""

from __future__ import annotations

import io
import json
import statistics
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tools"))
from runner import BUILD, ROOT, THRONG, Array, run

__all__ = ["BUILD", "ROOT", "THRONG", "Array", "run"]

STREAMS = ROOT / "bench/streams.toml"
HALL = ROOT / "bench/hall.toml"
ROOM = ROOT / "bench/room.toml"
PERFORMANCE_PAGE = ROOT / "docs/reference/performance.md"
PLAIN_ORCA = ["model.rules=plain", "model.neighbor_distance=3", "model.max_neighbors=10", "model.time_horizon=2"]
REPEATS = 3
Result = dict[str, Any]


def throng_bench(arguments: str, program: Path = THRONG, threads: int = 1) -> Result:
    """Runs `throng bench` on one combination of its arguments, and returns that result."""
    command = [str(program), "bench", *arguments.split(), "--json", "--backend", "cpu", "--threads", str(threads)]
    return dict(json.loads(subprocess.check_output(command))["results"][0])


def ns_per_agent_step(timing: Result) -> float:
    return float(1e9 * timing["stepping_s"] / timing["agent_steps"])


def plain_orca_step(steps_before: int, overrides: Sequence[str] = ()) -> Array:
    """Returns one step of the streams. A row is an agent's position, velocity, preferred velocity and new velocity."""
    command = [str(BUILD / "bench/orca_step"), str(STREAMS), str(steps_before), *PLAIN_ORCA, *overrides]
    return np.loadtxt(io.BytesIO(subprocess.check_output(command)))


def verdict(text: str, met: bool) -> bool:
    print(f"{text}: {'met' if met else 'MISSED'}\n", flush=True)
    return met


def median_and_range(values: Sequence[float], digits: int = 0) -> str:
    if len(values) == 1:
        return f"{values[0]:,.{digits}f}"
    return f"{statistics.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join([table_row(*header), "|---" * len(header) + "|", *(table_row(*cells) for cells in rows)])


def write_section(page: Path, name: str, text: str) -> None:
    """Prints the text, and puts it between the page's two `<!-- name -->` lines."""
    print(text, end="\n\n", flush=True)
    marker = f"<!-- {name} -->"
    before, _, after = page.read_text().split(marker)
    page.write_text(marker.join([before, f"\n\n{text}\n\n", after]))
