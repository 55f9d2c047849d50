"""Fails if a folder includes a header from one below it in docs/dev/architecture.md."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUFFIXES = {".cpp", ".hpp", ".cu", ".cuh"}


def layers() -> list[str]:
    """The folders in the first column of the layout table, from the top."""
    text = (ROOT / "docs/dev/architecture.md").read_text()
    return re.findall(r"^\| `((?:include|kernels|src)/\w+)/`", text, re.MULTILINE)


def faults(order: list[str]) -> Iterator[str]:
    rank = {Path(folder).name: index for index, folder in enumerate(order)}
    for top in ("include", "kernels", "src"):
        for path in sorted((ROOT / top).rglob("*")):
            if path.suffix not in SUFFIXES:
                continue
            name = path.relative_to(ROOT)
            own = name.parts[1]
            if own not in rank:
                yield f"{name}: its folder is not in the layout"
                continue
            for used in re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE):
                if rank.get(used, len(order)) > rank[own]:
                    yield f"{name}: {own}/ may not depend on {used}/"


def main() -> int:
    found = list(faults(layers()))
    print("\n".join(found) or "Every folder depends only on those above it.")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
