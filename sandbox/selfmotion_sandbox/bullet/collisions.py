"""The arm against itself and against obstacles, as a constraint for the solver."""

from collections.abc import Iterable
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from selfmotion import SelfMotionError
from selfmotion.arrays import Array
from selfmotion.files.reading import plain_text
from selfmotion_sandbox.bullet.link_speeds import Velocities, enclosing_corners, group
from selfmotion_sandbox.bullet.obstacle_bodies import placed
from selfmotion_sandbox.bullet.world import Link, World
from selfmotion_sandbox.obstacles import Obstacle, parse_obstacle

# Two links that touch in this many random postures are taken to touch in all.
_TRIALS = 200
# A link that rises no faster than this, in m/rad, moves level with the floor. It allows for a
# right angle written as 1.5708.
_LEVEL = 1e-4
# PyBullet measures to every triangle within range, so a mesh is searched outwards from here.
_NEAR_A_MESH = 0.005
_ANY_DISTANCE = 1e7
_DISTANCE = 8  # its place in what getClosestPoints returns


class _Pair(NamedTuple):
    link: Link
    other: Link | Obstacle
    body: int
    part: int  # the other's link in that body


class Collisions:
    """The distances, in metres, between the links of `world`'s robot and from them to obstacles.

    Some pairs are left out, because no posture can part them: neighbouring links, links that
    always touch, links that never move, and against the floor those that move level with it.
    The obstacles stay in the world until `close`, or the end of a `with` block.
    """

    def __init__(self, world: World, obstacles: Iterable[Obstacle | str] = ()) -> None:
        self.world, self.geometry = world, world.geometry
        self.obstacles = tuple(
            o if isinstance(o, Obstacle) else parse_obstacle(o) for o in obstacles
        )
        self._stack, self._closed = ExitStack(), False
        bodies = self._stack.enter_context(placed(world, self.obstacles))
        self._arm = _ARMS.get(world) or _ARMS.setdefault(world, _Arm(world))
        near = [
            _Pair(link, obstacle, body, -1)
            for link in reversed(self._arm.links)
            for obstacle, body in zip(self.obstacles, bodies, strict=True)
        ]
        self._outer = [pair for pair in near if self._can_part(pair)]
        self._pairs = self._outer + self._arm.pairs
        self.failures = [f"{_name(pair.link)} hits {_name(pair.other)}" for pair in self._pairs]
        self.notes = self._notes([pair for pair in near if not self._can_part(pair)])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._stack.close()

    def margin(self, q: ArrayLike) -> float:
        """The least distance of any pair. It is negative if `q` collides."""
        return min(self._distances(q, self._pairs), default=np.inf)

    def clearance(self, q: ArrayLike) -> float:
        """The distance to the nearest obstacle or, if there are none, between the nearest links.

        Links near the wrist are always close, and would hide the room there is around the elbow.
        """
        return min(self._distances(q, self._outer or self._pairs), default=np.inf)

    def colliding_links(self, q: ArrayLike) -> list[str]:
        """The names of the links that touch an obstacle or one another, from the base outwards."""
        gaps = zip(self._pairs, self._distances(q, self._pairs), strict=True)
        touching = {each for pair, gap in gaps if gap < 0 for each in (pair.link, pair.other)}
        return [link.name for link in self._arm.links if link in touching]

    def margin_of(self, index: int, q: Array) -> float:
        return self._distances(q, self._pairs[index : index + 1])[0]

    def rates(self, postures: Array, headings: Array) -> Array:
        velocities = Velocities(self.world.robot, postures, headings)
        links = self._arm.links
        moving = self._arm.velocities(velocities, links, [0] * len(links))
        speed, climb = _fastest(moving), np.abs(moving[..., 2]).max(axis=2)
        outer = [(climb if _is_floor(p.other) else speed)[links.index(p.link)] for p in self._outer]
        rates = np.array([*outer, *self._arm.closing_speeds(velocities)])
        return rates.reshape(len(self._pairs), len(postures)).T

    def _distances(self, q: ArrayLike, pairs: list[_Pair]) -> list[float]:
        if self._closed:
            raise SelfMotionError(
                "These Collisions are closed. Ask for clearance inside their `with` block."
            )
        self.world.set_posture(q)
        return [_distance(self.world, pair) for pair in pairs]

    def _can_part(self, pair: _Pair) -> bool:
        return pair.link in self._arm.rising if _is_floor(pair.other) else group(pair.link) > 0

    def _notes(self, left_out: list[_Pair]) -> tuple[str, ...]:
        notes = [
            f"{_name(pair.link)} touches {_name(pair.other)}. That is ignored, as it never moves."
            for pair in left_out
            if not _is_floor(pair.other) and _distance(self.world, pair) < 0
        ]
        if any(map(_is_floor, self.obstacles)) and not self._arm.rising:
            notes.append("The floor is ignored, as every link moves level with it.")
        return tuple(notes)


class _Arm:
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
            _Pair(one, other, world.body, other.index)
            for one, other in combinations(self.links, 2)
            if abs(groups.index(group(one)) - groups.index(group(other))) > 1
        ]
        self.pairs = [pair for pair in distant if _ever_apart(world, pair, trials)]

    def velocities(self, arm: Velocities, links: list[Link], seen_from: list[int]) -> Array:
        corners = self._corners[[self.links.index(link) for link in links]]
        return arm.of(corners, list(map(group, links)), seen_from)

    def closing_speeds(self, arm: Velocities) -> Array:
        """A gap closes no faster than either link moves, as the other sees it."""
        ones = [pair.link for pair in self.pairs]
        others = [pair.other for pair in self.pairs if isinstance(pair.other, Link)]
        return np.minimum(
            _fastest(self.velocities(arm, ones, list(map(group, others)))),
            _fastest(self.velocities(arm, others, list(map(group, ones)))),
        )


_ARMS: WeakKeyDictionary[World, _Arm] = WeakKeyDictionary()


def _ever_apart(world: World, pair: _Pair, trials: Array) -> bool:
    for q in trials:
        world.set_posture(q)
        if _distance(world, pair) > 0:
            return True
    return False


def _distance(world: World, pair: _Pair) -> float:
    """PyBullet's distance between a pair as the robot stands."""
    is_mesh = isinstance(pair.other, Obstacle) and pair.other.kind == "mesh"
    within = _NEAR_A_MESH if is_mesh else _ANY_DISTANCE
    while True:
        points = world.client.getClosestPoints(
            world.body, pair.body, within, pair.link.index, pair.part
        )
        if points or within >= _ANY_DISTANCE:
            return min((point[_DISTANCE] for point in points), default=within)
        within *= 2


def _fastest(velocities: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i", velocities, velocities).max(axis=2))


def _is_floor(thing: Link | Obstacle) -> bool:
    return isinstance(thing, Obstacle) and thing.kind == "floor"


def _name(thing: Link | Obstacle) -> str:
    if isinstance(thing, Link):
        return plain_text(thing.name)
    if thing.kind == "floor":
        return "the floor"
    what = plain_text(Path(thing.path).name) if thing.path else f"the {thing.kind}"
    return f"{what} at ({', '.join(f'{round(x, 3) + 0:g}' for x in thing.position)})"
