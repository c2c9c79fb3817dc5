"""A robot and what stands around it, as a constraint for the solver."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.collision.bodies import obstacle_body
from selfmotion.collision.gaps import Gaps, Pair
from selfmotion.collision.pairs import RobotPairs
from selfmotion.curves.redundancy import checked_robot
from selfmotion.curves.usable_arcs import Block
from selfmotion.geometry.obstacles import Obstacle, as_obstacles, names_of
from selfmotion.kernels.sweeps import Spline
from selfmotion.robots.robot import Robot
from selfmotion.robots.urdf.srdf import disabled_pairs
from selfmotion.support.arrays import TURN, Array, as_number
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.reading import FilePath, plain_text

# An obstacle this many times as far away as the arm reaches was not given in metres.
_FAR = 10
_MOST_NAMED = 3


class Cell:
    """The gaps, in metres, between a robot's links and from them to obstacles.

    Some pairs are left out, because no posture can part them: neighbouring links, links that
    always touch, links that never move, and against the floor those that move level with it.

    Args:
        robot: The arm, with all else that its file holds and all that is attached to its tool.
        obstacles: Texts such as "floor" and "table=box:0.5,0,0.2,0.6,1.2,0.4".
        self_collision: Whether to check the robot against itself.
        srdf: A file that names pairs of links not to check.
        ignore: More such pairs, of links and obstacles, by name.
        padding: How far the robot must keep from the obstacles.
    """

    def __init__(
        self,
        robot: Robot,
        obstacles: Iterable[Obstacle | str] | Obstacle | str = (),
        *,
        self_collision: bool = True,
        srdf: FilePath | None = None,
        ignore: Iterable[tuple[str, str]] = (),
        padding: float = 0.0,
    ) -> None:
        self.robot, self.obstacles = checked_robot(robot), as_obstacles(obstacles)
        self.padding = checked_padding(padding)
        self._own = own = RobotPairs.of(robot)
        self._srdf, self._self_collision = srdf, self_collision
        self._around = list(map(obstacle_body, self.obstacles, names_of(self.obstacles)))
        links = own.shapes.model.links
        skipped = _known_pairs(ignore, [*links, *(body.name for body in self._around)])
        skipped |= set() if srdf is None else disabled_pairs(srdf, links)

        # Whether each pair can part.
        outer = {
            (link, body): link in own.rising if obstacle.kind == "floor" else bool(link.mounts)
            for link in reversed(own.linkage.bodies)
            for obstacle, body in zip(self.obstacles, self._around, strict=True)
        }
        parts = outer | (own.self_pairs if self_collision else {})
        wanted = [(a, b) for a, b in parts if frozenset((a.name, b.name)) not in skipped]
        checked = [pair for pair in wanted if parts[pair]]
        self._stuck = [pair for pair in wanted if not parts[pair]]
        self._outer = sum(pair in outer for pair in checked)  # these come first
        self._paddings = self.padding * (np.arange(len(checked)) < self._outer)
        self._gaps = Gaps(own.linkage, checked, self._around)

        self.geometry: str = own.shapes.kind
        self.pairs: list[tuple[str, ...]] = [(a.name, b.name) for a, b in checked]
        self.failures = [
            f"{a.phrase} {f'comes within {room:g} m of' if room else 'hits'} {b.phrase}"
            for (a, b), room in zip(checked, self._paddings, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<Cell of {self.robot.name}: {len(self.pairs)} pairs, using {self.geometry}>"

    def gaps(self, q: ArrayLike) -> dict[tuple[str, ...], float]:
        """The distance of each of `pairs`. It is negative where they overlap."""
        return dict(zip(self.pairs, self._gaps.exact(self._posture(q)).tolist(), strict=True))

    def margin(self, q: ArrayLike) -> float:
        """The least distance of any pair, less the padding. It is negative if `q` collides."""
        outer, inner = np.s_[: self._outer], np.s_[self._outer :]
        return min(self._least(q, outer) - self.padding, self._least(q, inner))

    def clearance(self, q: ArrayLike) -> float:
        """The distance to the nearest obstacle or, if there are none, between the nearest links.

        Links near the wrist are always close, and would hide the room there is around the elbow.
        """
        return self._least(q, np.s_[: self._outer or None])

    def colliding_links(self, q: ArrayLike) -> list[str]:
        """The names of the links that touch an obstacle or one another, from the base outwards."""
        posture = self._posture(q)
        touching = self._gaps.below(posture, 0.0)
        if self.padding:
            touching[: self._outer] = self._gaps.below(posture, self.padding)[: self._outer]
        involved = {body for pair in compress(self._gaps.pairs, touching) for body in pair}
        return [body.name for body in self._own.linkage.bodies if body in involved]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was left out or stood in for, and what looks like a slip."""
        return (*self._own.shapes.notes, *self._on_obstacles(), *self._on_robot())

    # The rest is what the planners ask of any constraint.

    @cached_property
    def rate(self) -> float:
        return self._gaps.longest_lever * len(self.robot.joints) ** 0.5

    def check_robot(self, robot: Robot) -> None:
        """The limits and the tool may differ, since they move no link."""
        ours, theirs = (
            np.append(each.chain.offsets[:-1], each.chain.phases) for each in (self.robot, robot)
        )
        if robot is not self.robot and (
            ours.shape != theirs.shape or not np.allclose(ours, theirs)
        ):
            raise SelfMotionError(
                f"These collisions are for {self.robot.name}, whose joints are not those of "
                f"this {robot.name}. Make the Cell from the robot that you solve for."
            )

    def margin_of(self, index: int, q: Array) -> float:
        return self._least(q, np.s_[index : index + 1]) - self._paddings[index]

    def room(self, q: Array, enough: float) -> float:
        ceilings = self._paddings + enough
        gaps = self._gaps.up_to(q, ceilings)
        return float((gaps - self._paddings)[gaps < ceilings].min(initial=enough))

    def blocks(self, spline: Spline, least: Mapping[int, float]) -> list[Block]:
        wanted = np.full(len(self.pairs), np.nan)
        wanted[list(least)] = list(least.values())
        spans = self._gaps.spans_below(spline, wanted + self._paddings).tolist()
        return [Block(start, end, int(index)) for start, end, index in spans]

    def remedy(self, index: int) -> str:
        pair = tuple(map(plain_text, self.pairs[index]))
        flag = shlex.quote(",".join(pair))
        return f"If they may touch, leave the pair out with ignore=[{pair}] or --ignore {flag}."

    def _least(self, q: ArrayLike, wanted: slice) -> float:
        return float(self._gaps.exact(self._posture(q), wanted, True).min(initial=np.inf))

    def _posture(self, q: ArrayLike) -> Array:
        """A curve knows a joint only up to whole turns, which a geared mimic would notice."""
        posture = self.robot.posture(q)
        usable = self.robot.within_limits(posture) if self._own.geared_joints else None
        return posture if usable is None else usable

    def _on_obstacles(self) -> Iterator[str]:
        robot, linkage = self.robot, self._own.linkage
        rest = np.clip(0.0, robot.lower, robot.upper)
        floors = [b for b, o in zip(self._around, self.obstacles, strict=True) if o.kind == "floor"]
        still = [(a, b) for a, b in self._stuck if b in self._around and b not in floors]
        touching = Gaps(linkage, still, self._around).below(rest, 0.0)
        for link, body in compress(still, touching):
            yield f"{link.phrase} touches {body.phrase}. That is ignored, as it never moves."
        far = _FAR * (robot.size + robot.travel)
        near = self._gaps.below(rest, far)
        for body in self._around:
            own = [index for index, pair in enumerate(self._gaps.pairs) if pair[1] is body]
            if own and not near[own].any():
                gap = self.margin_of(own[-1], rest)
                yield f"The arm is about {gap:.0f} m from {body.phrase}. Obstacles are in metres."
        if floors and not self._own.rising:
            yield "The floor is ignored, as every link moves level with it."
        if not self.pairs and not floors:
            yield "No pair of bodies is left to check, so nothing can collide."

    def _on_robot(self) -> Iterator[str]:
        robot = self.robot
        if inner := [pair for pair in self._stuck if pair[1] not in self._around]:
            yield f"These touch in every posture tried, so they are ignored: {_listed(inner)}."
        if self._self_collision and self._srdf is None and (file := self._own.unused_srdf):
            yield plain_text(
                f"The robot's SRDF is not being used. To skip the pairs that it disables, give "
                f"it as srdf= or with --srdf {shlex.quote(file)}"
            )
        for joint in (robot.joints[index] for index in self._own.geared_joints):
            if joint.kind == "revolute" and joint.upper - joint.lower > TURN:
                yield (
                    f"A link is geared to {plain_text(joint.name)}, but free arcs hold for only "
                    "one of that joint's turns. Limit it to one turn."
                )


def checked_padding(padding: float) -> float:
    if (room := as_number(padding, "The padding")) < 0:
        raise SelfMotionError(f"The padding must be 0 or more, in metres, not {room:g}.")
    return room


def checked_pairs(pairs: Iterable[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
    given = list(pairs) if isinstance(pairs, Iterable) and not isinstance(pairs, str) else [pairs]
    for pair in given:
        if not isinstance(pair, list | tuple) or list(map(type, pair)) != [str, str]:
            raise SelfMotionError(
                f'ignore is a list of pairs of names, like [("link3", "floor")]. '
                f"{pair!r:.80} is not a pair."
            )
    return tuple((pair[0], pair[1]) for pair in given)


def _known_pairs(pairs: Iterable[tuple[str, str]], names: list[str]) -> set[frozenset[str]]:
    given = checked_pairs(pairs)
    for name in (name for pair in given for name in pair if name not in names):
        raise unknown_name("link or obstacle", name, names)
    return set(map(frozenset, given))


def _listed(pairs: list[Pair]) -> str:
    named = ", ".join(f"{a.phrase} with {b.phrase}" for a, b in pairs[:_MOST_NAMED])
    return named + (f", and {len(pairs) - _MOST_NAMED} more" if len(pairs) > _MOST_NAMED else "")
