"""A robot loaded in a PyBullet simulation of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.geometry.link_shapes import Geometry, evident_faults, mesh_warning
from selfmotion.geometry.mesh import Mesh
from selfmotion.geometry.shape_meshes import shape_meshes
from selfmotion.robots.model import Shape
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.body import Body
from selfmotion_sandbox.bullet.client import Client
from selfmotion_sandbox.bullet.parts import Part, model_of, parts_of


@dataclass(frozen=True, eq=False)
class Link:
    name: str
    index: int  # PyBullet's; the base is -1
    joint: int | None  # the last of the robot's joints that moves it
    visuals: list[Mesh]  # in the link's frame
    collisions: list[Mesh]  # likewise: the convex pieces that PyBullet collides


class World:
    """The robot in a direct-mode client. Use it from one thread at a time.

    Reading meshes takes longer than a solve, so kinematics run on a `skeleton` with no shapes.
    The `body` that is drawn and collides is loaded when first needed. A world that is only drawn
    loads it sooner with `collides=False`.
    """

    def __init__(self, robot: Robot, *, collides: bool = True) -> None:
        self.robot, self._collides = robot, collides
        self.client = Client()
        self._model = model_of(robot)
        self.skeleton = Body(self.client, parts_of(robot, self._model, {}), self._model.tip)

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
        self._shaped.set_posture(self.robot.posture(q))

    def link_poses(self, q: ArrayLike) -> Array:
        """Move `body`, and give the 4x4 pose of each of `links`."""
        moved = self._shaped.poses(self.robot.posture(q), self._shaped.indices[1:])
        return np.concatenate([np.eye(4)[None], moved])

    @property
    def body(self) -> int:
        """PyBullet's id of the robot with its shapes."""
        return self._shaped.id

    @cached_property
    def links(self) -> list[Link]:
        """The links of the chain and all others with a shape, the base first."""
        return list(map(_link, self._shaped.parts, self._shaped.indices))

    @property
    def geometry(self) -> str:
        """What collides: "meshes", "capsules" or "meshes and capsules"."""
        if not self._collides:
            raise RuntimeError("This world was loaded without collision shapes.")
        return self._geometry.kind

    @property
    def notes(self) -> tuple[str, ...]:
        """One line on meshes that cannot be used. Subtle damage shows once `body` has loaded."""
        return mesh_warning(self.robot.name, self._faults)

    @cached_property
    def _faults(self) -> dict[str, str]:
        return evident_faults(self._model)

    @cached_property
    def _geometry(self) -> Geometry:
        geometry = Geometry(self._model, self.robot.reach, self._collides)
        self._faults.update(geometry.faults)
        return geometry

    @cached_property
    def _shaped(self) -> Body:
        parts = parts_of(self.robot, self._model, self._geometry.surfaces)
        return Body(self.client, parts, self._model.tip)


def _link(part: Part, index: int) -> Link:
    collisions = [
        mesh
        for solid in part.surface.collisions
        for mesh in (shape_meshes(solid) if isinstance(solid, Shape) else [solid])
    ]
    return Link(part.name, index, part.joint, part.surface.visuals, collisions)
