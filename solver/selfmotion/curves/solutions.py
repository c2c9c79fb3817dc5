"""What a search finds: the components of one target, and how sure it is of them."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from selfmotion.curves.component import Component
from selfmotion.curves.problem import Problem
from selfmotion.curves.samples import arc_length_of, closest_approach, distances
from selfmotion.curves.task import Task
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_number
from selfmotion.support.tolerances import GRAZING, SINGULAR_BLUR

Status: TypeAlias = Literal["regular", "singular", "unreachable", "degenerate"]


@dataclass(frozen=True, eq=False)
class Search:
    """How the components were looked for."""

    drawn: int  # random starts
    seeds: Array  # Q*: the solutions that they gave, after any given posture and neighbour's loops
    hits: tuple[int, ...]  # how many of those lie on each component
    settled: bool  # whether the stopping rule was met

    @property
    def solved(self) -> int:
        return len(self.seeds)


class SingularPoint(NamedTuple):
    """A posture where the task Jacobian loses rank. Curves cross there if it lists several."""

    q: Array
    components: tuple[int, ...]  # a curve that crosses itself is listed twice
    s: tuple[float, ...]  # the arc length on each of them


@dataclass(frozen=True, eq=False, repr=False)
class Solutions:
    """A problem and its components.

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

    def __repr__(self) -> str:
        sentences = " ".join([self.message, *self.doubts])
        return f"<{type(self).__name__} of {self.robot.name}, {self.status}: {sentences}>"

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

    @property
    def dimension(self) -> int:
        """The joints to spare: 0 for points, 1 for curves, 2 for surfaces, and so on."""
        return self.problem.dimension

    @property
    def sweep(self) -> str | None:
        """The joint or free direction that the slices are along, if there are any."""
        return next((name for each in self.components for name in each.problem.held), None)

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
            if (s := arc_length_of(component.problem, component.samples, posture, tolerance))
            is not None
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
            closest_approach(each.problem, each.samples, q)
            for each in (self.components[i] for i in indices)
        ]
        best = int(np.argmin([round(gap, 10) for gap, _ in approaches]))
        return indices[best], approaches[best][1]
