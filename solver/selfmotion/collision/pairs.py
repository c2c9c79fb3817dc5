"""Which pairs are worth checking. It depends on the robot alone, so it is worked out once."""

from functools import cached_property
from itertools import combinations
from weakref import WeakKeyDictionary

import numpy as np

from selfmotion.collision.bodies import Body, Linkage, Mount, obstacle_body
from selfmotion.collision.gaps import Gaps, Pair
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.robots.link_shapes import LinkShapes
from selfmotion.robots.robot import Robot
from selfmotion.robots.urdf.srdf import srdf_beside

# Two links that touch in this many random postures are taken to touch in all.
_TRIALS = 200
# Two links on either side of one joint are its housing if they are this close in most postures,
# as a share of the robot's size.
_HOUSING = 2e-3
# A link whose height varies by less than this share moves level with the floor. It allows for a
# right angle written as 1.5708.
_LEVEL, _LEVEL_TRIALS = 1e-4, 8


class RobotPairs:
    """A robot's bodies, and which of them can meet and part."""

    def __init__(self, robot: Robot) -> None:
        self.shapes = LinkShapes(robot)
        self.linkage = Linkage(robot, self.shapes)
        self._size = robot.size
        self._trials = robot.random_postures(_TRIALS, np.random.default_rng(0))

    @staticmethod
    def of(robot: Robot) -> "RobotPairs":
        return _KNOWN.get(robot) or _KNOWN.setdefault(robot, RobotPairs(robot))

    @cached_property
    def self_pairs(self) -> dict[Pair, bool]:
        """The pairs of links that are not neighbours, and whether each was ever seen apart."""
        pairs = [
            (one, other)
            for one, other in combinations(self.linkage.bodies, 2)
            if _joints_between(one, other) and other.parent != one.name
        ]
        hinged = [pair for pair in pairs if _joints_between(*pair) == 1]
        close = self._shares_below(hinged, _HOUSING * self._size)
        housings = {pair for pair, share in zip(hinged, close, strict=True) if share > 0.5}
        pairs = [pair for pair in pairs if pair not in housings]
        return dict(zip(pairs, (self._shares_below(pairs, 0.0) < 1).tolist(), strict=True))

    @cached_property
    def rising(self) -> set[Body]:
        """The links whose distance from a floor can change."""
        floor = obstacle_body(Obstacle("floor"), "floor")
        gaps = Gaps(self.linkage, [(body, floor) for body in self.linkage.bodies], [floor])
        heights = np.array([gaps.exact(q) for q in self._trials[:_LEVEL_TRIALS]])
        rises = np.ptp(heights, axis=0) > _LEVEL * self._size
        return {body for body, up in zip(self.linkage.bodies, rises, strict=True) if up}

    @cached_property
    def unused_srdf(self) -> str | None:
        file = srdf_beside(self.shapes.model)
        return None if file is None else str(file)

    @cached_property
    def geared_joints(self) -> list[int]:
        """The joints that a mimic follows so that a whole turn of theirs changes its place."""

        def repeats(mount: Mount) -> bool:
            return mount.turns and float(mount.multiplier).is_integer()

        return sorted({mount.joint for mount in self.linkage.mounts if not repeats(mount)})

    def _shares_below(self, pairs: list[Pair], gap: float) -> np.ndarray:
        gaps = Gaps(self.linkage, pairs)
        return np.mean([gaps.below(q, gap) for q in self._trials], axis=0)


_KNOWN: WeakKeyDictionary[Robot, RobotPairs] = WeakKeyDictionary()


def _joints_between(one: Body, other: Body) -> int:
    return len(set(one.mounts) ^ set(other.mounts))
