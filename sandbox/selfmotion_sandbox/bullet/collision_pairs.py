"""The pairs of bodies whose distances are watched, and those within the arm that can be."""

from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from selfmotion.collision.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion.support.reading import plain_text
from selfmotion_sandbox.bullet.link_speeds import Velocities, enclosing_corners, fastest, group
from selfmotion_sandbox.bullet.mesh_tree import ANY_DISTANCE, Branch, PlacedMesh, least_distance
from selfmotion_sandbox.bullet.obstacle_bodies import obstacle_mesh
from selfmotion_sandbox.bullet.world import Link, World

# Two links that touch in this many random postures are taken to touch in all.
_TRIALS = 200
# A link that rises no faster than this, in m/rad, moves level with the floor. It allows for a
# right angle written as 1.5708.
_LEVEL = 1e-4


class Pair(NamedTuple):
    link: Link
    other: Link | Obstacle
    body: int | PlacedMesh
    part: int = -1  # the other's link in that body

    @property
    def names(self) -> tuple[str, str]:
        return _name(self.link), _name(self.other)

    @property
    def with_floor(self) -> bool:
        return isinstance(self.other, Obstacle) and self.other.kind == "floor"

    def distance(self, world: World, exact_below: float = 0.0) -> float:
        """As the robot stands. Above `exact_below`, the distance to a mesh may come out smaller."""
        if isinstance(self.body, PlacedMesh):
            return self.body.distance(world.body, self.link.index, exact_below)
        closest = world.client.getClosestPoints
        return least_distance(
            closest(world.body, self.body, ANY_DISTANCE, self.link.index, self.part)
        )


class Arm:
    """What depends on the robot alone, and so serves any obstacles."""

    def __init__(self, world: World) -> None:
        self.links = [link for link in world.links if link.collisions]
        self._corners = enclosing_corners(world, self.links)
        rng = np.random.default_rng(0)
        trials = world.robot.random_postures(_TRIALS, rng)
        shaken = Velocities(world.robot, trials, rng.standard_normal(trials.shape))
        climbs = np.abs(self.velocities(shaken, self.links, [0] * len(self.links))[..., 2])
        self.rising = [
            link for link, up in zip(self.links, climbs, strict=True) if up.max() > _LEVEL
        ]
        groups = sorted({group(link) for link in self.links})
        distant = [
            Pair(one, other, world.body, other.index)
            for one, other in combinations(self.links, 2)
            if abs(groups.index(group(one)) - groups.index(group(other))) > 1
        ]
        self.pairs = [pair for pair in distant if _ever_apart(world, pair, trials)]
        self._trees: dict[int, Branch] = {}

    @staticmethod
    def of(world: World) -> "Arm":
        return _ARMS.get(world) or _ARMS.setdefault(world, Arm(world))

    def placed_mesh(self, world: World, obstacle: Obstacle) -> PlacedMesh:
        """PyBullet never frees a tree's shapes, so a mesh that only moves keeps its tree."""
        mesh = obstacle_mesh(obstacle)
        triangles = mesh.vertices[mesh.faces]
        if (key := hash(triangles.tobytes())) not in self._trees:
            self._trees[key] = Branch(world.client, triangles)
        return PlacedMesh(self._trees[key], np.array(obstacle.position))

    def velocities(self, arm: Velocities, links: list[Link], seen_from: list[int]) -> Array:
        corners = self._corners[[self.links.index(link) for link in links]]
        return arm.of(corners, list(map(group, links)), seen_from)

    def closing_speeds(self, arm: Velocities) -> Array:
        """A gap closes no faster than either link moves, as the other sees it."""
        ones = [pair.link for pair in self.pairs]
        others = [pair.other for pair in self.pairs if isinstance(pair.other, Link)]
        return np.minimum(
            fastest(self.velocities(arm, ones, list(map(group, others)))),
            fastest(self.velocities(arm, others, list(map(group, ones)))),
        )


_ARMS: WeakKeyDictionary[World, Arm] = WeakKeyDictionary()


def _ever_apart(world: World, pair: Pair, trials: Array) -> bool:
    for q in trials:
        world.set_posture(q)
        if pair.distance(world) > 0:
            return True
    return False


def _name(thing: Link | Obstacle) -> str:
    if isinstance(thing, Link):
        return plain_text(thing.name)
    if thing.kind == "floor":
        return "the floor"
    what = plain_text(Path(thing.path).name) if thing.path else f"the {thing.kind}"
    return f"{what} at ({', '.join(f'{round(x, 3) + 0:g}' for x in thing.position)})"
