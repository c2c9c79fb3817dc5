"""How fast the points of a link can move, which bounds how fast a gap can close.

The bound follows the arm's actual motion, not its reach. So a tool that holds still a millimetre
from the work does not slow the search down.
"""

from itertools import product

import numpy as np

from selfmotion import Robot
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.world import Link, World

_GENERATORS = np.cross(np.eye(3)[None], np.eye(3)[:, None]).reshape(3, 9)


def enclosing_corners(world: World, links: list[Link]) -> Array:
    """The corners (links x 8 x 3) of a box around each link, in the frame of its joint."""
    rest = np.zeros(len(world.robot.joints))
    poses = dict(zip(world.links, world.link_poses(rest), strict=True))
    frames = _frames(world.robot, rest[None])[:, 0]
    corners = np.empty((len(links), 8, 3))
    for row, link in enumerate(links):
        to_joint = np.linalg.inv(frames[group(link)]) @ poses[link]
        points = np.vstack([mesh.transformed(to_joint).vertices for mesh in link.collisions])
        corners[row] = list(product(*zip(points.min(axis=0), points.max(axis=0), strict=True)))
    return corners


def group(link: Link) -> int:
    """How many joints move a link. Links with the same number move as one."""
    return 0 if link.joint is None else link.joint + 1


class Velocities:
    """The arm at k postures, moving along k headings."""

    def __init__(self, robot: Robot, postures: Array, headings: Array) -> None:
        self._frames = _frames(robot, postures)
        local = np.array([joint.axis for joint in robot.joints])
        axes = np.einsum("jkab,jb,kj->jka", self._frames[1:, :, :3, :3], local, headings)
        turning = robot.revolute[:, None, None]
        sweeps = np.where(turning, np.cross(self._frames[1:, :, :3, 3], axes), axes)
        # Each group's twist: the velocity that it gives the base's origin, and its spin.
        start = ((1, 0), (0, 0), (0, 0))
        self._linear = np.pad(np.cumsum(sweeps, axis=0), start)
        self._angular = np.pad(np.cumsum(axes * turning, axis=0), start)

    def of(self, corners: Array, groups: list[int], seen_from: list[int]) -> Array:
        """The velocities (boxes x k x 8 x 3) of boxes fixed to `groups`, as others see them."""
        angular = self._angular[groups] - self._angular[seen_from]
        # How fast the pose of each box changes, which takes its corners to their velocities.
        change = _crossing(angular) @ self._frames[groups, :, :3]
        change[..., 3] += self._linear[groups] - self._linear[seen_from]
        boxes, count = change.shape[:2]
        points = np.pad(corners.mT, ((0, 0), (0, 1), (0, 0)), constant_values=1)
        return (change.reshape(boxes, 3 * count, 4) @ points).reshape(boxes, count, 3, 8).mT


def _frames(robot: Robot, postures: Array) -> Array:
    """The poses (groups x k x 4 x 4) of the base and of each joint's frame."""
    frames = [np.tile(np.eye(4), (len(postures), 1, 1))]
    for joint, values in zip(robot.joints, postures.T[..., None, None], strict=True):
        twist = np.zeros((4, 4))
        if joint.kind == "revolute":
            twist[:3, :3] = _crossing(joint.axis)
            motion = np.sin(values) * twist + (1 - np.cos(values)) * (twist @ twist)
        else:
            twist[:3, 3] = joint.axis
            motion = values * twist
        frames.append(frames[-1] @ (joint.origin @ (np.eye(4) + motion)))
    return np.array(frames)


def _crossing(vectors: Array) -> Array:
    """The matrices that take the cross product with `vectors` from the left."""
    return (vectors @ _GENERATORS).reshape(*vectors.shape, 3)


def fastest(velocities: Array) -> Array:
    """The speed of each box's fastest corner, which no point inside it exceeds."""
    return np.sqrt(np.einsum("...i,...i", velocities, velocities).max(axis=2))
