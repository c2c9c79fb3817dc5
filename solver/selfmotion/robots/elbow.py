"""The elbow angle: how far the elbow has swung about the line from the shoulder to the wrist."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from selfmotion.support.arrays import Array
from selfmotion.support.transforms import unit_rows

# Below this sine, the line is upright or the elbow is on it, and rounding decides the angle.
_IN_LINE = 1e-9


class Anchor(NamedTuple):
    """A point fixed in the frame of one of the chain's moving joints, or in the base's for -1."""

    joint: int
    point: tuple[float, ...] = (0.0, 0.0, 0.0)


# The shoulder, the elbow and the wrist, or nothing. A mounted arm adds its base's z axis.
Elbow: TypeAlias = tuple[Anchor, ...]


def usual_elbow(turning: Sequence[Anchor]) -> Elbow:
    """Joints 2, 4 and 6 of the arm, which is the last seven that turn. A torso comes before."""
    return tuple(turning[-7:][1:6:2]) if len(turning) >= 6 else ()


def elbow_vectors(elbow: Elbow, frames: Array) -> Array:
    """For each set of joint frames, a vector (k x 2) at the elbow angle from the x axis.

    It shrinks smoothly to nothing where the angle is undefined.
    """
    shoulder, middle, wrist = (
        frames[:, joint, :3] @ (*point, 1.0) if joint >= 0 else np.array([point])
        for joint, point in elbow[:3]
    )
    up = np.array(elbow[3].point if elbow[3:] else (0.0, 0.0, 1.0))
    line, upper = (unit_rows(each - shoulder) for each in (wrist, middle))
    across = upper - line * np.vecdot(upper, line)[:, None]
    return np.column_stack([across @ up, np.cross(across, line) @ up])


def elbow_angles(elbow: Elbow, frames: Array) -> Array:
    x, y = elbow_vectors(elbow, frames).T
    return np.where(np.hypot(x, y) > _IN_LINE, np.arctan2(y, x), np.nan)
