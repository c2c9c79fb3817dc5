"""Turning a robot's frames to suit the kernels."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from selfmotion.kernels.kinematics import Chain
from selfmotion.robots.chain import Joint
from selfmotion.support.arrays import Array
from selfmotion.support.transforms import Z, rotation

_PARALLEL = 1e-15  # the sine between two axes that is only rounding


def aligned_chain(joints: Sequence[Joint], tool: Array, revolute: NDArray[np.bool_]) -> Chain:
    """Its phases are kept small, for rounding."""
    alignments = [joint.alignment for joint in joints]
    origins = [joint.origin for joint in joints] + [tool]
    steps = zip([np.eye(4), *alignments], origins, [*alignments, np.eye(4)], strict=True)
    offsets, phases = np.array([a.T @ origin @ b for a, origin, b in steps]), np.zeros(len(joints))
    for joint, (offset, following) in enumerate(pairwise(offsets[1:])):
        x, y = offset[:2, 2]  # of the next axis
        if math.hypot(x, y) > _PARALLEL:
            phases[joint] = math.atan2(x, -y) if y < 0 else math.atan2(-x, y)
        offset[:] = rotation(Z, -phases[joint]) @ offset
        # What is left turns about the next axis, so it may as well come after that joint.
        rest = rotation(Z, math.atan2(-offset[0, 1], offset[0, 0]))
        offset[:], following[:] = offset @ rest.T, rest @ following
    return Chain(offsets, phases, revolute)
