"""Compiles a step's kernels for an A100 with nvcc, and writes their register use into the performance page."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from common import PERFORMANCE_PAGE, ROOT, table, write_section
from stages import BYTES

KERNEL_FOLDER = ROOT / "kernels"
NVCC = [
    *["nvcc", "-x", "cu", "-std=c++20", "-O3", "-arch=sm_80", "-cubin", "--resource-usage", "--fmad=false"],
    *["--expt-relaxed-constexpr", "-DNDEBUG", "-DTHRONG_TARGET=cuda_code", "-DTHRONG_TARGET_NAME=cuda"],
    *['-DTHRONG_LAUNCHER="backend/gpu/launcher.hpp"', f"-I{KERNEL_FOLDER}", "-o", os.devnull],
]
KERNEL_OF_STAGE = {
    "plain_orca": "PlainOrca<10>",
    "relax_orca": "RelaxOrca<10>",
    "pedestrian_orca": "PedestrianOrca<8>",
    "social_force": "SocialForce",
    "move": "Move",
    "steer": "Steer",
    "hash_agents": "AssignCells",
    "reorder": "Reorder",
}
# The A100's memory bandwidth, and the limits of one of its streaming multiprocessors.
BYTES_PER_SECOND = 1555e9
MAX_WARPS = 64
REGISTERS_PER_LANE = 65536 // 32
WARPS_PER_BLOCK = 4


def source_of(kernel: str) -> Path:
    """Finds the file that instantiates a kernel."""
    instantiation = re.compile(rf"THRONG_KERNEL\({kernel.partition('<')[0]}\b")
    for source in KERNEL_FOLDER.rglob("*.cpp"):
        if instantiation.search(source.read_text()):
            return source
    raise LookupError(f"no file in {KERNEL_FOLDER} instantiates {kernel}")


def resource_usage(source: Path) -> dict[str, tuple[int, int]]:
    """Returns the registers and the bytes of stack of each kernel in a file."""
    log = subprocess.check_output([*NVCC, str(source)], stderr=subprocess.STDOUT)
    text = subprocess.check_output(["c++filt"], input=log).decode()
    pattern = r"properties for .*::Thread<throng::(\w+(?:<\d+>)?).*\s+(\d+) bytes stack.*\n.*Used (\d+) registers"
    return {kernel: (int(registers), int(stack)) for kernel, stack, registers in re.findall(pattern, text)}


def occupancy(registers: int) -> float:
    """A thread's registers are allocated in multiples of eight, and only whole blocks are resident."""
    warps = REGISTERS_PER_LANE // (-(-registers // 8) * 8) // WARPS_PER_BLOCK * WARPS_PER_BLOCK
    return min(warps, MAX_WARPS) / MAX_WARPS


def rows() -> Iterator[list[object]]:
    usage: dict[str, tuple[int, int]] = {}
    for stage, kernel in KERNEL_OF_STAGE.items():
        if kernel not in usage:
            usage |= resource_usage(source_of(kernel))
        registers, stack = usage[kernel]
        bound_ms = BYTES[stage] * 1e9 / BYTES_PER_SECOND
        yield [f"`{stage}`", registers, stack, f"{100 * occupancy(registers):.0f} %", BYTES[stage], f"{bound_ms:.3f}"]


if __name__ == "__main__":
    header = ["Stage", "Registers", "Stack, bytes", "Occupancy", "Bytes per agent", "Lower bound for a million, ms"]
    write_section(PERFORMANCE_PAGE, "registers", table(header, rows()))
