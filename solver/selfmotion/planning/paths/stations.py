"""The postures that a path may take at each of its targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from selfmotion.arrays import Array
from selfmotion.component import Component
from selfmotion.limits import Arc
from selfmotion.planning.constraint import Conditions
from selfmotion.planning.free_arcs import split_component
from selfmotion.planning.stretch import Stretch
from selfmotion.problem import Problem
from selfmotion.robot import Robot
from selfmotion.samples import single
from selfmotion.solving import solve
from selfmotion.surveying.progress import Report
from selfmotion.task import Task
from selfmotion.tolerances import TOUCHING

# Twice the usual step, which halves the memory. Bends get the samples that the precision needs.
_STEP = 0.1
# No two samples of a strand are farther apart along it.
SPACING = 1.02 * _STEP
# Postures sampled from a degenerate target are kept about this far apart.
_SHEET_SPACING = 0.02


@dataclass(eq=False)
class Station:
    """One target. Its `strands` are the usable arcs, until a constraint is applied to them."""

    problem: Problem
    status: str
    doubts: tuple[str, ...]
    precision: float
    components: list[Component] = field(default_factory=list)  # only the usable ones
    strands: list[Stretch] = field(default_factory=list)
    # The margins that each component was checked for, and the least that each may be.
    floors: dict[Component, dict[int, float]] = field(default_factory=dict)

    def offer(self, components: Iterable[Component]) -> None:
        self.components = [component for component in components if component.usable]
        self.strands = self.usable_strands()

    def usable_strands(self) -> list[Stretch]:
        return [s for each in self.components for s in self._strands(each, each.usable_arcs)]

    def restrict(self, component: Component, conditions: Conditions) -> None:
        """Cut one component's strands down to where its margins are above their floors."""
        free, _ = split_component(component, conditions, self.floors[component])
        self.strands = [strand for strand in self.strands if strand.component is not component]
        self.strands += self._strands(component, free)

    def add_sample(self, component: Component, s: float) -> None:
        self.strands = [
            strand.with_samples(np.array([s]))
            if strand.component is component and strand.s[0] < s < strand.s[-1]
            else strand
            for strand in self.strands
        ]

    @property
    def samples(self) -> list[Array]:
        return [strand.q for strand in self.strands]

    def _strands(self, component: Component, arcs: list[Arc]) -> list[Stretch]:
        return [Stretch.usable(component, arc).accurate_to(self.precision) for arc in arcs]


def solve_targets(
    robot: Robot, task: Task, targets: Array, precision: float, report: Report
) -> list[Station]:
    """A station for each target, up to the first that has no usable posture at all."""
    stations: list[Station] = []
    for target in targets:
        manifold = solve(robot, target, task=task, step=_STEP)
        station = Station(manifold.problem, manifold.status, manifold.doubts, precision)
        station.offer(manifold.components)
        stations.append(station)
        report(len(stations), len(targets))
        if not station.components and station.status != "degenerate":
            break
    return stations


def from_start(stations: list[Station], start: Array) -> list[Station]:
    """The stations after one that holds only `start`. It replaces the first if it is on that."""
    problem = stations[0].problem
    on_target = problem.errors(start)[0] <= TOUCHING
    if not on_target:
        problem = Problem(problem.robot, problem.task, problem.robot.fk(start))
    pinned = Station(problem, "start", (), stations[0].precision)
    pinned.offer(_points(problem, start[None]))
    return [pinned, *(stations[1:] if on_target else stations)]


def sample_sheets(stations: Sequence[Station], step: float) -> None:
    """Where the solutions are more than a curve, offer those nearest the neighbours' postures."""
    for order in (stations, stations[::-1]):
        for neighbour, station in pairwise(order):
            if station.status == "degenerate" and neighbour.strands:
                found = _projected(station.problem, np.vstack(neighbour.samples), step)
                postures = np.vstack([*station.samples, found])
                cells = np.unique(np.rint(postures / _SHEET_SPACING), axis=0, return_index=True)[1]
                station.offer(_points(station.problem, postures[cells]))


def _projected(problem: Problem, postures: Array, step: float) -> Array:
    found, errors = problem.ik(postures)
    return found[(errors <= TOUCHING) & (np.abs(found - postures).max(axis=1) <= 2 * step)]


def _points(problem: Problem, postures: Array) -> list[Component]:
    return [Component(problem, single(problem, q), "point") for q in postures]
