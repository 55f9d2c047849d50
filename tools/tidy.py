"""Runs clang-tidy over the build. Kernels are checked once as SIMD batches and once as GPU threads.

Any arguments select the CMake targets whose names start with them, such as throng_part_engine.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from compile_commands import ROOT, compile_commands

Unit = tuple[list[str], list[str]]
"""Source files to check as one, and their compiler flags."""

TARGETS = (
    "throng_part",
    "throng_tests",
    "orca_step",
    "car_gaps",
    "throng_cpu",
    "throng_baseline",
    "throng_emulated",
)


def units(targets: tuple[str, ...]) -> list[Unit]:
    found: dict[str, Unit] = {}
    for command in compile_commands():
        if not command.target.startswith(targets) or command.source.name in ("bundled_files.cpp", "page_files.cpp"):
            continue
        # The other targets are in unity files already.
        key = command.target if command.source.is_relative_to(ROOT / "kernels") else str(command.source)
        found.setdefault(key, ([], command.flags))[0].append(str(command.source))
    return list(found.values())


def check(unit: Unit) -> str:
    sources, flags = unit
    gcc_headers = subprocess.run(["c++", "-print-file-name=include"], capture_output=True, text=True, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        whole = Path(scratch) / "unit.cpp"
        whole.write_text("".join(f'#include "{source}"\n' for source in sources))
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", str(whole), "--", *flags]
        command += ["-w", "-idirafter", gcc_headers.stdout.strip()]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else done.stdout + done.stderr


def main() -> int:
    selected = units(tuple(sys.argv[1:]) or TARGETS)
    if not selected:
        raise SystemExit("The build has no such target.")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        complaints = "".join(pool.map(check, selected))
    print(complaints or "clang-tidy has no complaints.")
    return int(bool(complaints))


if __name__ == "__main__":
    sys.exit(main())
