"""The targets along straight lines between waypoints."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from selfmotion.support.arrays import Array

# The most that targets are apart: as a share of the robot's size, and in radians.
STEP_SHARE, STEP_ANGLE = 0.005, 0.02
MOST_STEPS = 2000  # for one line, however far out of reach its end is


def targets_through(waypoints: Sequence[Array], size: float) -> Array:
    """Poses that move straight and turn evenly from each 4x4 waypoint to the next."""
    lines = [waypoints[0][None]]
    for start, end in pairwise(waypoints):
        move = end[:3, 3] - start[:3, 3]
        turn = Rotation.from_matrix(end[:3, :3] @ start[:3, :3].T).as_rotvec()
        needed = max(math.hypot(*move) / (STEP_SHARE * size), math.hypot(*turn) / STEP_ANGLE)
        shares = np.linspace(0, 1, 1 + min(max(math.ceil(needed), 1), MOST_STEPS))[1:, None]
        line = np.tile(start, (len(shares), 1, 1))
        line[:, :3, 3] += shares * move
        line[:, :3, :3] = Rotation.from_rotvec(shares * turn).as_matrix() @ start[:3, :3]
        lines.append(line)
    return np.concatenate(lines)
