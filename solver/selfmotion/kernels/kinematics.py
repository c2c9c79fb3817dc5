"""Forward kinematics and the Jacobian of a serial chain."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selfmotion.kernels.compiling import inline, kernel, routine
from selfmotion.kernels.geometry import (
    Frame,
    Vector,
    compose,
    cross,
    frame_of,
    minus,
    plus,
    scaled,
    sine_cosine,
)
from selfmotion.kernels.lanes import LaneArray, lane, scratch, spread
from selfmotion.support.arrays import Array


class Chain(NamedTuple):
    """A robot with its frames turned so that every joint moves about or along z."""

    offsets: Array  # (n + 1, 4, 4): to each joint from the one before, and last to the tool
    revolute: NDArray[np.bool_]


@inline
def twist_at(matrix: LaneArray, column: int) -> tuple[Vector, Vector]:
    """The linear and angular parts of a column."""
    values = matrix[:, column]
    return (values[0], values[1], values[2]), (values[3], values[4], values[5])


@inline
def put_twist(matrix: LaneArray, column: int, linear: Vector, angular: Vector) -> None:
    values = matrix[:, column]
    values[0], values[1], values[2] = linear
    values[3], values[4], values[5] = angular


@routine
def forward(chain: Chain, q: LaneArray, jacobian: LaneArray) -> Frame:
    """The tool's frame. The first n columns of `jacobian` get the world Jacobian."""
    frame = frame_of(chain.offsets[0])
    for joint in range(len(q)):
        x, y, z, origin = frame
        put_twist(jacobian, joint, origin, z)  # the axis, until the tool's position is known
        if chain.revolute[joint]:
            sine, cosine = sine_cosine(q[joint])
            x, y = plus(scaled(cosine, x), sine, y), minus(scaled(cosine, y), scaled(sine, x))
        else:
            origin = plus(origin, q[joint], z)
        frame = compose(Frame(x, y, z, origin), frame_of(chain.offsets[joint + 1]))

    for joint in range(len(q)):
        origin, axis = twist_at(jacobian, joint)
        if chain.revolute[joint]:
            put_twist(jacobian, joint, cross(axis, minus(frame.origin, origin)), axis)
        else:
            put_twist(jacobian, joint, axis, (spread(0.0), spread(0.0), spread(0.0)))
    return frame


@kernel
def pose_and_jacobian(chain: Chain, posture: Array, pose: Array, jacobian: Array) -> None:
    """Fill the top three rows of `pose` and all of `jacobian`."""
    q, columns = scratch((len(posture),)), scratch((6, len(posture)))
    for joint in range(len(posture)):
        q[joint] = spread(posture[joint])
    tool = forward(chain, q, columns)
    for column in range(4):
        for row in range(3):
            pose[row, column] = lane(tool[column][row], 0)
    for row in range(6):
        for joint in range(len(posture)):
            jacobian[row, joint] = lane(columns[row, joint], 0)
