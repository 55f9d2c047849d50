"""RVO2, the reference implementation of ORCA, compiled for this processor. Run this file to compile it beforehand.

The prebuilt wheel of its binding, pyrvo, is several times slower, so a comparison with that would flatter Throng.
"""

from __future__ import annotations

import importlib
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import ModuleType

import numpy as np
from common import BUILD, Array

PACKAGE = "pyrvo==0.4.3"
FLAGS = "-O3 -march=native -flto -fno-semantic-interposition"
FOLDER = BUILD / "bench/rvo2"


def expect_flags(compile_commands: Path) -> None:
    """Fails unless every source file was compiled with FLAGS, and no later option lowered the optimisation level."""
    commands = {
        Path(entry["file"]).name: entry["command"].split() for entry in json.loads(compile_commands.read_text())
    }
    if "Agent.cc" not in commands:
        raise RuntimeError(f"{PACKAGE} did not compile RVO2's Agent.cc")
    for source, options in commands.items():
        levels = [option for option in options if option.startswith("-O")]
        if not set(FLAGS.split()) <= set(options) or levels[-1] != "-O3":
            raise RuntimeError(f"{source} was not compiled with {FLAGS}: {' '.join(options)}")


def compile_package() -> None:
    print(f"Compiling {PACKAGE} with {FLAGS}", file=sys.stderr, flush=True)
    shutil.rmtree(FOLDER, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        settings = [
            f"build-dir={scratch}",
            f"cmake.define.CMAKE_CXX_FLAGS={FLAGS}",
            "cmake.define.CMAKE_EXPORT_COMPILE_COMMANDS=ON",
            "cmake.define.BUILD_TESTING=OFF",
        ]
        # Without --no-cache-dir, pip would reuse a wheel that it once built with other flags.
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-cache-dir"]
        pip += ["--root-user-action=ignore", "--no-deps", "--no-binary=pyrvo", f"--target={FOLDER}", PACKAGE]
        subprocess.run([*pip, *(f"--config-settings={setting}" for setting in settings)], check=True)
        expect_flags(Path(scratch) / "compile_commands.json")


def load() -> ModuleType:
    """Imports the compiled package. It is compiled again if the version, the flags or the processor have changed."""
    stamp = FOLDER / "built-with"
    processor = subprocess.check_output(["c++", "-march=native", "-Q", "--help=target"], text=True)
    built_with = f"{PACKAGE} {FLAGS}\n{processor}"
    if not stamp.exists() or stamp.read_text() != built_with:
        compile_package()
        stamp.write_text(built_with)
    sys.path.insert(0, str(FOLDER))
    return importlib.import_module("pyrvo")


class Rvo2:
    """An RVO2 simulation with the settings of PLAIN_ORCA, in a state that `plain_orca_step` returned."""

    def __init__(self, state: Array) -> None:
        self.state = state
        self.simulator = load().RVOSimulator(0.1, 3.0, 10, 2.0, 2.0, 0.2, 1.34)
        for x, y, preferred_x, preferred_y in state[:, [0, 1, 4, 5]].tolist():
            self.simulator.set_agent_pref_velocity(self.simulator.add_agent((x, y)), (preferred_x, preferred_y))
        # The first step allocates every agent's lists and partitions the k-d tree from scratch, so it is not timed.
        self.simulator.do_step()

    def reset(self) -> None:
        for agent, (x, y, vx, vy) in enumerate(self.state[:, :4].tolist()):
            self.simulator.set_agent_position(agent, (x, y))
            self.simulator.set_agent_velocity(agent, (vx, vy))

    def new_velocities(self) -> Array:
        self.reset()
        self.simulator.do_step()
        return np.array([(v.x, v.y) for v in map(self.simulator.get_agent_velocity, range(len(self.state)))])

    def ns_per_agent_step(self, steps: int) -> float:
        self.reset()
        start = time.perf_counter()
        for _ in range(steps):
            self.simulator.do_step()
        return (time.perf_counter() - start) / steps / len(self.state) * 1e9


if __name__ == "__main__":
    print(load().__file__)
