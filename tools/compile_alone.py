"""Checks that every .cpp and .hpp file of include/, kernels/ and src/ compiles by itself.

The unity builds hide a missing #include. This parses each file with the build's flags, and generates no code.
It skips only what is compiled alone anyway: a source file outside the unity builds, and a header that is the
first #include of a source file.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from compile_commands import ROOT, Command, compile_commands

FOLDERS = [ROOT / "include", ROOT / "kernels", ROOT / "src"]
OPTIONAL = {"mpi_": "-DTHRONG_HAS_MPI", "nccl_": "-DTHRONG_HAS_NCCL"}
"""Files with these prefixes need a library that the build may lack."""


def target_of(path: Path) -> str:
    """The CMake target whose flags the file needs."""
    top, folder = path.relative_to(ROOT).parts[:2]
    if top == "include":
        return "throng"
    if top == "src":
        return f"throng_part_{folder}"
    if path.parent.name == "gpu":
        return "throng_emulated"
    uses_simd = path.name.endswith(".cpu.hpp") or path.parent.name == "simd"
    return "throng_baseline" if uses_simd or path.match("cpu/launcher.hpp") else "throng_cpu"


def first_includes(source: Path) -> set[Path]:
    """The paths that the file's first directive could name, if it is an #include of the project's own."""
    directive = re.search(r"^#.*", source.read_text(), re.MULTILINE)
    name = directive and re.match(r'#include "(.+)"', directive[0])
    return {folder / name[1] for folder in FOLDERS} if name else set()


def files_to_check(roots: list[Path], built_alone: set[Path]) -> list[Path]:
    files = {path for root in roots for path in (root, *root.rglob("*")) if path.suffix in (".cpp", ".hpp")}
    covered = {header for path in files if path.suffix == ".cpp" for header in first_includes(path)}
    return sorted(files - covered - built_alone)


def lacks_library(path: Path, command: Command) -> bool:
    return any(path.name.startswith(prefix) and flag not in command.flags for prefix, flag in OPTIONAL.items())


def errors_of(path: Path, command: Command) -> str:
    words = [command.compiler, *command.flags, "-fsyntax-only", "-w", "-x", "c++", "-"]
    done = subprocess.run(words, input=f'#include "{path}"\n', capture_output=True, text=True, check=False)
    if done.returncode == 0:
        return ""
    lines = [line for line in done.stderr.splitlines() if "error" in line] or done.stderr.splitlines()
    return "\n  ".join([f"{path.relative_to(ROOT)} does not compile alone:", *lines[:5]])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=FOLDERS, help="files or folders; default: all")
    roots = [path.resolve() for path in parser.parse_args().paths]
    for root in roots:
        if not root.exists() or not any(root.is_relative_to(folder) for folder in FOLDERS):
            parser.error(f"{root} is not a file or folder of include/, kernels/ or src/")

    commands = compile_commands()
    by_target = {command.target: command for command in commands}
    jobs: dict[Path, Command] = {}
    for path in files_to_check(roots, {command.source for command in commands}):
        if (command := by_target.get(target_of(path))) is None:
            raise SystemExit(f"The build has no target {target_of(path)} for {path}. Run tools/build first.")
        if lacks_library(path, command):
            print(f"{path.relative_to(ROOT)} is skipped, because the build lacks its library.")
        else:
            jobs[path] = command

    failures = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for errors in filter(None, pool.map(errors_of, jobs, jobs.values())):
            failures += 1
            print(errors, flush=True)
    print(f"{len(jobs) - failures} of {len(jobs)} files compile alone.")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
