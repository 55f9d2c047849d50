"""Runs clang-tidy over the build. Kernels are checked once as SIMD batches and once as GPU threads."""

from __future__ import annotations

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runner import BUILD, ROOT

Unit = tuple[list[str], list[str]]
"""Source files to check as one, and their compiler flags."""

TARGETS = (
    "throng_part",
    "throng_cli",
    "throng_tests",
    "orca_step",
    "car_gaps",
    "throng_cpu",
    "throng_baseline",
    "throng_emulated",
)


def units() -> list[Unit]:
    found: dict[str, Unit] = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        target = re.findall(r"CMakeFiles/(\w+)\.dir", entry["command"])[-1]
        if not target.startswith(TARGETS) or entry["file"].endswith(("bundled_files.cpp", "page_files.cpp")):
            continue
        flags = [word for word in words[1 : words.index("-o")] if word != "-Werror"]
        # The other targets are in unity files already.
        key = target if "/kernels/" in entry["file"] else entry["file"]
        found.setdefault(key, ([], flags))[0].append(entry["file"])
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
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        complaints = "".join(pool.map(check, units()))
    print(complaints or "clang-tidy has no complaints.")
    return int(bool(complaints))


if __name__ == "__main__":
    sys.exit(main())
