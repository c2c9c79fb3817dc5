"""A robot loaded in a PyBullet simulation of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.geometry.mesh import Mesh
from selfmotion.robots.link_shapes import LinkShapes
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.body import Body
from selfmotion_sandbox.bullet.client import Client
from selfmotion_sandbox.bullet.parts import parts_of


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    index: int  # PyBullet's; the base is -1
    joint: int | None  # the last of the chain's joints that it hangs from
    visuals: list[Mesh]  # in the link's frame


class World:
    """The robot in a direct-mode client. Use it from one thread at a time.

    Reading meshes takes longer than a solve, so kinematics run on a `skeleton` with no shapes.
    The `body` that is drawn is loaded when first needed. `collides` is accepted, and has no effect.
    """

    def __init__(self, robot: Robot, *, collides: bool = True) -> None:
        self.robot, self.client, self.shapes = robot, Client(), LinkShapes(robot)
        self.skeleton = Body(self.client, parts_of(robot, self.shapes.model))
        self._has_mimics = any(joint.mimic for joint in self.shapes.model.joints)

    def __enter__(self) -> "World":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.client.disconnect()

    def tool_pose(self, q: ArrayLike) -> Array:
        """The tool's 4x4 pose according to PyBullet, in double precision."""
        return self.skeleton.poses(self.robot.posture(q), [self.skeleton.tool])[0]

    def tool_poses(self, postures: Array) -> Array:
        """The same for many postures (k x n), which must be checked already."""
        poses = [self.skeleton.poses(q, [self.skeleton.tool]) for q in postures]
        return np.reshape(poses, (-1, 4, 4))

    def jacobian(self, q: ArrayLike) -> Array:
        """The tool's Jacobian (6 x n) in the base frame according to PyBullet."""
        return self.skeleton.jacobian(self.robot.posture(q))

    def set_posture(self, q: ArrayLike) -> None:
        """Move `body`."""
        self._shaped.set_posture(self._in_limits(q))

    def link_poses(self, q: ArrayLike) -> Array:
        """Move `body`, and give the 4x4 pose of each of `links`."""
        moved = self._shaped.poses(self._in_limits(q), self._shaped.indices[1:])
        return np.concatenate([np.eye(4)[None], moved])

    @property
    def body(self) -> int:
        """PyBullet's id of the robot with its shapes."""
        return self._shaped.id

    @cached_property
    def links(self) -> list[Link]:
        """The links of the chain and all others with a shape, the base first."""
        indexed = zip(self._shaped.parts, self._shaped.indices, strict=True)
        return [Link(part.name, index, part.joint, part.visuals) for part, index in indexed]

    @property
    def geometry(self) -> str:
        """What collides: "meshes", "capsules" or "meshes and capsules"."""
        return self.shapes.kind

    @property
    def notes(self) -> tuple[str, ...]:
        """One line on meshes that cannot be used. Subtle damage shows once `body` has loaded."""
        return self.shapes.notes

    @cached_property
    def _shaped(self) -> Body:
        return Body(self.client, parts_of(self.robot, self.shapes.model, self.shapes.visuals))

    def _in_limits(self, q: ArrayLike) -> Array:
        """A curve knows a joint only up to whole turns, which a geared mimic would notice."""
        posture = self.robot.posture(q)
        usable = self.robot.within_limits(posture) if self._has_mimics else None
        return posture if usable is None else usable
