"""The result of a solve: every curve of postures that holds one target."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.arrays import Array, as_number
from selfmotion.component import Component
from selfmotion.planning.best import best
from selfmotion.planning.constraint import Conditions
from selfmotion.planning.free_arcs import Restriction, constrained
from selfmotion.planning.motion import Motion, motion
from selfmotion.planning.objectives import Objective
from selfmotion.problem import Problem
from selfmotion.robot import Robot
from selfmotion.samples import arc_length_of, closest_approach, distances
from selfmotion.search.seeding import Search
from selfmotion.task import Task
from selfmotion.tolerances import GRAZING, SINGULAR_BLUR

Status: TypeAlias = Literal["regular", "singular", "unreachable", "degenerate"]


class SingularPoint(NamedTuple):
    """A posture where the task Jacobian loses rank. Curves cross there if it lists several."""

    q: Array
    components: tuple[int, ...]  # a curve that crosses itself is listed twice
    s: tuple[float, ...]  # the arc length on each of them


@dataclass(frozen=True, eq=False, repr=False)
class Manifold:
    """All the postures of a robot that hold a target. Make one with `solve` or `load`.

    `message` says what was found in one sentence, and `doubts` what the solver is unsure of.
    """

    problem: Problem
    method: str
    step: float
    status: Status
    message: str
    components: tuple[Component, ...]
    singular_points: tuple[SingularPoint, ...]
    search: Search
    doubts: tuple[str, ...]
    geometry: str | None = None  # what collisions were checked with, if they were
    restriction: Restriction | None = None  # the constraint that was applied, if one was

    def __repr__(self) -> str:
        sentences = " ".join([self.message, *self.doubts])
        return f"<Manifold of {self.robot.name}, {self.status}: {sentences}>"

    @property
    def robot(self) -> Robot:
        return self.problem.robot

    @property
    def task(self) -> Task:
        return self.problem.task

    @property
    def target(self) -> Array:
        """The target as a 4x4."""
        return self.problem.target

    def locate(self, q: ArrayLike, tolerance: float = 1e-5) -> tuple[int, float] | None:
        """The index of the component that `q` is on and its arc length there, or None.

        `q` may be off by whole turns, and by `tolerance` in joint space.
        """
        posture, tolerance = self.robot.posture(q), as_number(tolerance, "The tolerance")
        if self.status != "regular" and self.problem.evaluate(posture).miss[0] <= GRAZING:
            tolerance = max(tolerance, SINGULAR_BLUR)
        found = [
            (index, s)
            for index, component in enumerate(self.components)
            if (s := arc_length_of(self.problem, component.samples, posture, tolerance)) is not None
        ]
        if len(found) > 1 or (found and tolerance > 1e-5):
            return self._closest(posture, [index for index, _ in found])
        return found[0] if found else None

    def nearest(self, q: ArrayLike) -> tuple[int, float] | None:
        """Like `locate`, for the posture closest to `q`. None only if there are no components."""
        posture = self.robot.posture(q)
        gaps = [distances(self.problem, each.q, posture).min() for each in self.components]
        rivals = [index for index, gap in enumerate(gaps) if gap <= min(gaps) + self.step]
        return self._closest(posture, rivals) if rivals else None

    def _closest(self, q: Array, indices: list[int]) -> tuple[int, float]:
        approaches = [
            closest_approach(self.problem, self.components[i].samples, q) for i in indices
        ]
        best = int(np.argmin([round(gap, 10) for gap, _ in approaches]))
        return indices[best], approaches[best][1]

    def to_dict(self) -> dict[str, Any]:
        """The saved format, as plain values."""
        from selfmotion.files.results import to_dict

        return to_dict(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result as JSON or, to a .csv, its samples. A failed save changes nothing."""
        from selfmotion.files.results import save

        save(self, path)

    def constrained(self, constraint: Conditions | Sequence[Conditions]) -> "Manifold":
        """A copy whose components have `free_arcs`, which `best` and `motion` then keep to.

        Give a `Constraint`, a `Collisions` or a list of them. It replaces any earlier one.
        """
        return constrained(self, constraint)

    def best(self, objective: Objective = "manipulability") -> Array | None:
        """The best posture on any usable arc, or free one. It is within limits. None if none is.

        `objective` is "manipulability", "limit-margin", "clearance", a posture to be nearest to,
        or a function of a posture to make as large as possible.
        """
        return best(self, objective)

    def motion(self, start: ArrayLike, goal: ArrayLike) -> Motion:
        """The shortest self-motion between two postures, or the reason that there is none.

        It ends in the goal's posture, but a joint may be whole turns from the value given.
        """
        return motion(self, start, goal)
