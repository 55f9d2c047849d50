"""Reads the build's compile_commands.json, for the tools that run a compiler or a linter with the same flags."""

from __future__ import annotations

import json
import os
import re
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("THRONG_BUILD", ROOT / "build"))


@dataclass(frozen=True)
class Command:
    target: str
    source: Path
    compiler: str
    flags: list[str]


def compile_commands() -> list[Command]:
    """The C++ commands, without -Werror and without the names of their input and output."""
    database = BUILD / "compile_commands.json"
    if not database.exists():
        raise SystemExit(f"{database} is missing. Run tools/build first.")
    commands = []
    for entry in json.loads(database.read_text()):
        if entry["file"].endswith(".cu"):
            continue
        words = shlex.split(entry["command"])
        commands.append(
            Command(
                target=re.findall(r"CMakeFiles/(\w+)\.dir", entry["command"])[-1],
                source=Path(entry["file"]),
                compiler=words[0],
                flags=[word for word in words[1 : words.index("-o")] if word != "-Werror"],
            )
        )
    return commands
