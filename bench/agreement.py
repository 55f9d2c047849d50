"""Checks that plain ORCA chooses the same velocities as RVO2 from the same state. Exits with 1 if it does not."""

from __future__ import annotations

import sys

import numpy as np
from common import plain_orca_step, verdict
from rvo2 import Rvo2


def percent_agreeing(steps_before: int) -> float:
    state = plain_orca_step(steps_before)
    differences = np.hypot(*(Rvo2(state).new_velocities() - state[:, 6:]).T)
    percent = 100 * float(np.mean(differences <= 0.01))
    print(f"after {steps_before:2} steps, {percent:.3f} % of velocities are within 1 cm/s of RVO2's")
    return percent


if __name__ == "__main__":
    sys.exit(int(not verdict("at least 99.9 %", min(map(percent_agreeing, (0, 3, 30))) >= 99.9)))
