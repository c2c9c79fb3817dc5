"""MuJoCo's poses as 4x4 matrices."""

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion.support.transforms import from_xyz_quaternion


def pose_of(position: Array, wxyz: Array) -> Array:
    return from_xyz_quaternion(position, np.roll(wxyz, -1))
