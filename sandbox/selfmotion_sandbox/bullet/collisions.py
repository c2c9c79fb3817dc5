"""The arm against itself and against obstacles, as a constraint for the solver."""

from collections.abc import Iterable
from contextlib import ExitStack

import numpy as np
from numpy.typing import ArrayLike

from selfmotion import Robot, SelfMotionError
from selfmotion.collision.obstacles import Obstacle, parse_obstacle
from selfmotion.support.arrays import Array
from selfmotion_sandbox.bullet.collision_pairs import Arm, Pair
from selfmotion_sandbox.bullet.link_speeds import Velocities, fastest, group
from selfmotion_sandbox.bullet.obstacle_bodies import placed
from selfmotion_sandbox.bullet.world import World

# An obstacle this many times as far away as the arm reaches was not given in metres.
_FAR = 10


class Collisions:
    """The distances, in metres, between the links of `world`'s robot and from them to obstacles.

    Some pairs are left out, because no posture can part them: neighbouring links, links that
    always touch, links that never move, and against the floor those that move level with it.
    The obstacles stay in the world until `close`, or the end of a `with` block.
    """

    def __init__(self, world: World, obstacles: Iterable[Obstacle | str] = ()) -> None:
        self.world, self.geometry, self._arm = world, world.geometry, Arm.of(world)
        given = [obstacles] if isinstance(obstacles, Obstacle | str) else obstacles
        self.obstacles = tuple(o if isinstance(o, Obstacle) else parse_obstacle(o) for o in given)
        self._stack, self._closed = ExitStack(), False
        ids = self._stack.enter_context(placed(world, self.obstacles))
        bodies = [
            self._arm.placed_mesh(world, obstacle) if obstacle.kind == "mesh" else body
            for obstacle, body in zip(self.obstacles, ids, strict=True)
        ]
        outer = [
            Pair(link, obstacle, body)
            for link in reversed(self._arm.links)
            for obstacle, body in zip(self.obstacles, bodies, strict=True)
        ]
        self._outer = [pair for pair in outer if self._can_part(pair)]
        self._pairs = self._outer + self._arm.pairs
        self.failures = [" hits ".join(pair.names) for pair in self._pairs]
        self.notes = self._notes([pair for pair in outer if not self._can_part(pair)])

    def __enter__(self) -> "Collisions":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._stack.close()

    def margin(self, q: ArrayLike) -> float:
        """The least distance of any pair. It is negative if `q` collides."""
        return self._least(q, self._pairs)

    def clearance(self, q: ArrayLike) -> float:
        """The distance to the nearest obstacle or, if there are none, between the nearest links.

        Links near the wrist are always close, and would hide the room there is around the elbow.
        """
        return self._least(q, self._outer or self._pairs)

    def colliding_links(self, q: ArrayLike) -> list[str]:
        """The names of the links that touch an obstacle or one another, from the base outwards."""
        self._pose(q)
        touching = [pair for pair in self._pairs if pair.distance(self.world) < 0]
        involved = {each for pair in touching for each in (pair.link, pair.other)}
        return [link.name for link in self._arm.links if link in involved]

    def check_robot(self, robot: Robot) -> None:
        """The limits and the tool may differ, since they move no link."""
        ours, theirs = (each.chain.offsets[:-1] for each in (self.world.robot, robot))
        if ours.shape != theirs.shape or not np.allclose(ours, theirs):
            raise SelfMotionError(
                f"These Collisions are for {self.world.robot.name}, whose joints are not those of "
                f"this {robot.name}. Make the World from the robot that you solve for."
            )

    def margin_of(self, index: int, q: Array) -> float:
        self._pose(q)
        return self._pairs[index].distance(self.world)

    def rates(self, postures: Array, headings: Array) -> Array:
        velocities = Velocities(self.world.robot, postures, headings)
        links = self._arm.links
        moving = self._arm.velocities(velocities, links, [0] * len(links))
        speed, climb = fastest(moving), np.abs(moving[..., 2]).max(axis=2)
        outer = [(climb if p.with_floor else speed)[links.index(p.link)] for p in self._outer]
        rates = np.array([*outer, *self._arm.closing_speeds(velocities)])
        return rates.reshape(len(self._pairs), len(postures)).T

    def _pose(self, q: ArrayLike) -> None:
        if self._closed:
            raise SelfMotionError(
                "These Collisions are closed. Ask for clearance inside their `with` block."
            )
        self.world.set_posture(q)

    def _least(self, q: ArrayLike, pairs: list[Pair]) -> float:
        """Rough distances are never too large, so few pairs need an exact one."""
        self._pose(q)
        rough, least = [pair.distance(self.world) for pair in pairs], np.inf
        for index in np.argsort(rough).tolist():
            if rough[index] < least:
                least = min(least, pairs[index].distance(self.world, exact_below=least))
        return least

    def _can_part(self, pair: Pair) -> bool:
        return pair.link in self._arm.rising if pair.with_floor else group(pair.link) > 0

    def _notes(self, left_out: list[Pair]) -> tuple[str, ...]:
        notes = [
            f"{' touches '.join(pair.names)}. That is ignored, as it never moves."
            for pair in left_out
            if not pair.with_floor and pair.distance(self.world) < 0
        ]
        far = _FAR * (self.world.robot.size + self.world.robot.travel)
        for pair in {pair.other: pair for pair in self._outer}.values():
            if (gap := pair.distance(self.world, exact_below=far)) > far:
                notes.append(
                    f"The arm is about {gap:.0f} m from {pair.names[1]}. Obstacles are in metres."
                )
        if any(pair.with_floor for pair in left_out) and not self._arm.rising:
            notes.append("The floor is ignored, as every link moves level with it.")
        return tuple(notes)
