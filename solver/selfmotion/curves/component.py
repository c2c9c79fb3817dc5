"""One curve of a self-motion manifold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from selfmotion.curves.problem import Problem
from selfmotion.curves.samples import postures_at, whole_turns
from selfmotion.curves.usable_arcs import Arc, Piece, merged, split, split_by_ranges
from selfmotion.kernels.curves import Samples
from selfmotion.support.arrays import TURN, Array, as_number, as_numbers
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.tolerances import ARRIVED, LIMIT_SLACK

Kind: TypeAlias = Literal["loop", "point", "open"]


@dataclass(frozen=True, eq=False, repr=False)
class Component:
    """A smooth curve of postures that all hold the target, measured by arc length in joint space.

    `kind` is "loop", "point" for a loop shrunk to nothing, or "open" for a curve that never closes.
    `free_arcs` are the usable arcs less what a constraint blocks, or None if none was applied.
    `blocked_by` names the pair of bodies, or the constraint, that blocks the most.
    A slice of a surface has that surface's number as its `surface`.
    """

    problem: Problem
    samples: Samples
    kind: Kind
    free_arcs: list[Arc] | None = None
    blocked_by: tuple[str, ...] | None = None
    surface: int | None = None

    def __repr__(self) -> str:
        return (
            f"<Component: {self.kind}, length {self.length:.4g}, {self.usable_length:.4g} usable>"
        )

    @property
    def level(self) -> float | None:
        """The value of the swept coordinate on this slice. None if it is no slice."""
        return next(iter(self.problem.held.values()), None)

    @property
    def q(self) -> Array:
        """The samples (N x n), continuous. A loop's last is its first plus the winding."""
        return self.samples.q

    @property
    def s(self) -> Array:
        """The arc length of each sample, from 0 to `length`."""
        return self.samples.s

    @property
    def heading(self) -> Array:
        """The unit tangent dq/ds at each sample."""
        return self.samples.heading

    @property
    def errors(self) -> Array:
        """The task residual of each sample, in metres and radians."""
        return self.samples.error

    @property
    def error(self) -> float:
        """The worst task residual."""
        return float(self.errors.max())

    @property
    def length(self) -> float:
        return float(self.s[-1])

    @property
    def winding(self) -> NDArray[np.int64]:
        """The whole turns that each joint makes in one lap of a loop."""
        turns = whole_turns(self.problem, self.q[-1] - self.q[0]) / TURN
        return np.rint(turns).astype(np.int64) * (self.kind == "loop")

    def at(self, s: ArrayLike) -> Array:
        """The posture at an arc length, or one row for each of several.

        A loop goes on past its ends, continuously: each lap adds the winding.
        """
        lengths = as_numbers(s, "The arc length")
        flat = lengths.ravel()
        if self.kind == "loop":
            laps, within = np.divmod(flat, self.length)
            postures = postures_at(self.problem, self.samples, within)
            if laps.any():
                postures += TURN * np.outer(laps, self.winding)
        else:
            within = flat.clip(0, self.length)
            if self.kind == "open" and (np.abs(flat - within) > ARRIVED).any():
                raise SelfMotionError(
                    f"This curve is open, so the arc length must be from 0 to {self.length:g}."
                )
            postures = postures_at(self.problem, self.samples, within)
        return postures.reshape(*lengths.shape, self.q.shape[1])

    def within_limits(self, s: float) -> Array | None:
        """The posture at an arc length, shifted by whole turns into the limits, or None."""
        q, problem = self.at(as_number(s, "The arc length")), self.problem
        rooms = (problem.range_room(name, q[None])[0] for name in problem.task.limited)
        return problem.robot.within_limits(q) if min(rooms, default=0) >= -LIMIT_SLACK else None

    @cached_property
    def _pieces(self) -> list[Piece]:
        pieces = split(self.problem, self.samples, self.problem.robot.limits)
        return split_by_ranges(self.problem, self.samples, pieces)

    @property
    def usable_arcs(self) -> list[Arc]:
        """The arcs (s0, s1) within joint limits. One that runs over the seam has s1 > length."""
        arcs = [(start, end) for start, end, blocked in self._pieces if not blocked]
        return merged(arcs, self.length if self.kind == "loop" else None)

    @property
    def usable(self) -> bool:
        """Whether any posture is within joint limits."""
        return not all(blocked for _, _, blocked in self._pieces)

    @property
    def usable_length(self) -> float:
        return sum((end - start for start, end in self.usable_arcs), 0.0)

    @property
    def limiting_joint(self) -> str | None:
        """The joint, or free direction, whose limits rule out most of this curve, if any does."""
        ruled_out: dict[str, float] = {}
        for joint, name in enumerate(self.problem.robot.joint_names + self.problem.task.limited):
            if spans := [end - start for start, end, bits in self._pieces if bits >> joint & 1]:
                ruled_out[name] = round(sum(spans), 4)  # so that rounding cannot break a tie
        return max(ruled_out, key=ruled_out.__getitem__, default=None)


def split_loop(problem: Problem, samples: Samples, pieces: list[Piece]) -> Component:
    """A loop whose `pieces` between the joint limits are known already."""
    loop = Component(problem, samples, "loop")
    if not problem.task.ranges:
        vars(loop)["_pieces"] = pieces  # no field, so a copy with other samples does not get them
    return loop
