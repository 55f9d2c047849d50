"""Fails if the code breaks the layout in docs/dev/architecture.md."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUFFIXES = {".cpp", ".hpp", ".cu", ".cuh"}
MOST_FILES = 25


def layers() -> list[str]:
    """The folders in the first column of the layout table, from the top."""
    text = (ROOT / "docs/dev/architecture.md").read_text()
    return re.findall(r"^\| `((?:include|kernels|src)/\w+)/`", text, re.MULTILINE)


def paths() -> Iterator[Path]:
    for top in ("include", "kernels", "src"):
        yield from sorted((ROOT / top).rglob("*"))


def wrong_includes(order: list[str]) -> Iterator[str]:
    """A folder may include only headers of the folders above it in the table."""
    rank = {Path(folder).name: index for index, folder in enumerate(order)}
    for path in paths():
        if path.suffix not in SUFFIXES:
            continue
        name = path.relative_to(ROOT)
        if name.parts[1] not in rank:
            yield f"{name}: its folder is not in the layout"
            continue
        # The files that instantiate kernels are compiled as part of each back end.
        own = "backend" if path.name.endswith((".simd.cpp", ".scalar.cpp")) else name.parts[1]
        for used in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE):
            if rank.get(used, len(order)) > rank[own]:
                yield f"{name}: {own}/ may not depend on {used}/"


def full_folders() -> Iterator[str]:
    for folder in filter(Path.is_dir, paths()):
        count = sum(path.is_file() for path in folder.iterdir())
        if count > MOST_FILES:
            yield f"{folder.relative_to(ROOT)}/ has {count} files, and {MOST_FILES} is the most"


def main() -> int:
    found = [*wrong_includes(layers()), *full_folders()]
    print("\n".join(found) or "The code keeps to the layout.")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
