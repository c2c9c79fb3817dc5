"""The copy of the robot that the window poses."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from selfmotion import Robot
from selfmotion.collision.obstacles import Obstacle
from selfmotion.support.arrays import TURN, Array
from selfmotion_sandbox.app.solids import Solid, shaded
from selfmotion_sandbox.bullet.collisions import Collisions
from selfmotion_sandbox.bullet.obstacle_bodies import obstacle_mesh
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.scene import RobotSpec, Scene

# A joint this far past a limit is still at it: usable arcs end on the limit, give or take rounding.
LIMIT_SLACK = 1e-6


class ShownRobot:
    """A PyBullet world of the window's own, so that drawing never disturbs a solve.

    Making one is slow, and happens on the worker's thread. After that only the window uses it.
    """

    def __init__(self, spec: RobotSpec) -> None:
        self._spec = replace(spec, limits=())
        self.world = World(spec.load())
        self.solids = [
            [(shaded(mesh.vertices, mesh.faces), mesh.colour) for mesh in link.visuals]
            for link in self.world.links
        ]
        self._collisions = Collisions(self.world)
        self._checking = False

    def fits(self, spec: RobotSpec) -> bool:
        """Whether it looks like that robot. Limits make no difference."""
        return replace(spec, limits=()) == self._spec

    def furnish(self, scene: Scene) -> None:
        """Put the scene's obstacles in the world."""
        self._checking = scene.checks_collisions
        if scene.obstacles != self._collisions.obstacles:
            furnished = Collisions(self.world, scene.obstacles)
            self._collisions.close()
            self._collisions = furnished

    @property
    def collision_notes(self) -> tuple[str, ...]:
        return self._collisions.notes

    def colliding_links(self, q: Array) -> list[str]:
        return self._collisions.colliding_links(q) if self._checking else []


def out_of_range(robot: Robot, q: Array) -> NDArray[np.bool_]:
    """Which joints no whole turn brings within their limits."""
    lower, upper = robot.lower - LIMIT_SLACK, robot.upper + LIMIT_SLACK
    no_turn_fits = np.ceil((lower - q) / TURN) > np.floor((upper - q) / TURN)
    return np.where(robot.revolute, no_turn_fits, (q < lower) | (q > upper))


def obstacle_solid(obstacle: Obstacle) -> Solid:
    """The obstacle's shape, about its position."""
    return _solid_at_origin(replace(obstacle, position=(0, 0, 0)))


@lru_cache(maxsize=32)
def _solid_at_origin(obstacle: Obstacle) -> Solid:
    mesh = obstacle_mesh(obstacle)
    return shaded(mesh.vertices, mesh.faces)
