"""Prints the registers, occupancy and traffic of a step's kernels on an A100. It needs nvcc."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from stages import BYTES

KERNEL_FOLDER = Path(__file__).resolve().parent.parent / "kernels"
NVCC = [
    *["nvcc", "-x", "cu", "-std=c++20", "-O3", "-arch=sm_80", "-cubin", "--resource-usage", "--fmad=false"],
    *["--expt-relaxed-constexpr", "-DTHRONG_TARGET=cuda_code", "-DTHRONG_TARGET_NAME=cuda"],
    '-DTHRONG_LAUNCHER="device/launcher.hpp"',
]
KERNELS = {
    "plain_orca": "PlainOrca<10>",
    "relax_orca": "RelaxOrca<10>",
    "pedestrian_orca": "PedestrianOrca<8>",
    "social_force": "SocialForce",
    "move": "Move",
    "steer": "Steer",
    "hash_agents": "HashAgents",
    "reorder": "Reorder",
}
BYTES_PER_SECOND = 1555e9
WARPS, BLOCK_WARPS, WARP_REGISTERS = 64, 4, 65536 // 32


def usage() -> dict[str, tuple[int, int]]:
    """Registers and bytes of stack, by kernel."""
    found = {}
    for name in ("wide/plain_orca", "narrow/relax_orca", "wide/pedestrian_orca", "wide/social_force", "wide/step"):
        command = [*NVCC, f"-I{KERNEL_FOLDER}", "-o", os.devnull, str(KERNEL_FOLDER / f"launch/{name}.cpp")]
        log = subprocess.check_output(command, stderr=subprocess.STDOUT)
        text = subprocess.check_output(["c++filt"], input=log).decode()
        pattern = r"properties for .*::Thread<throng::(\w+(?:<\d+>)?).*\s+(\d+) bytes stack.*\n.*Used (\d+) registers"
        for kernel, stack, registers in re.findall(pattern, text):
            found[kernel] = int(registers), int(stack)
    return found


def occupancy(registers: int) -> float:
    """Registers are handed out eight at a time, and to whole blocks."""
    warps = WARP_REGISTERS // (-(-registers // 8) * 8) // BLOCK_WARPS * BLOCK_WARPS
    return min(warps, WARPS) / WARPS


def main() -> None:
    found = usage()
    print("| Kernel | Registers | Stack, bytes | Occupancy | Bytes an agent | Estimate: ms a million, at least |")
    print("|---|---|---|---|---|---|")
    for stage, kernel in KERNELS.items():
        registers, stack = found[kernel]
        least = BYTES[stage] * 1e9 / BYTES_PER_SECOND
        print(
            f"| `{stage}` | {registers} | {stack} | {100 * occupancy(registers):.0f} % | {BYTES[stage]} | {least:.3f} |"
        )


if __name__ == "__main__":
    main()
