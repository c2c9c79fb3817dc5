"""The postures that a path may take at each of its targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from selfmotion.arrays import Array
from selfmotion.component import Component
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

_STEP = 0.05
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
    # For each component that the constraint was applied to, the margins that must exceed zero.
    extra: dict[Component, dict[int, float]] = field(default_factory=dict)

    def offer(self, components: Iterable[Component]) -> None:
        self.components = [component for component in components if component.usable]
        self.strands = self.usable_strands()

    def usable_strands(self) -> list[Stretch]:
        return [
            Stretch.usable(component, arc).accurate_to(self.precision)
            for component in self.components
            for arc in component.usable_arcs
        ]

    def restrict(self, component: Component, conditions: Conditions) -> None:
        """Cut one component's strands down to its free arcs."""
        free, _ = split_component(component, conditions, self.extra.setdefault(component, {}))
        self.strands = [strand for strand in self.strands if strand.component is not component]
        self.strands += [Stretch.usable(component, arc).accurate_to(self.precision) for arc in free]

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


def pin_start(station: Station, start: Array) -> bool:
    """Make `start` the station's only posture, if it is one of them."""
    on_target = bool(station.problem.errors(start)[0] <= TOUCHING)
    if on_target:
        station.status, station.doubts = "start", ()
        station.offer(_points(station.problem, start[None]))
    return on_target


def sample_sheets(stations: Sequence[Station], start: Array | None, step: float) -> None:
    """Where the solutions are more than a curve, offer those nearest the neighbours' postures."""
    for order in (stations, stations[::-1]):
        nearby = [start[None]] if start is not None and order is stations else []
        for station in order:
            if station.status == "degenerate" and nearby:
                found = _projected(station.problem, np.vstack(nearby), step)
                postures = np.vstack([*station.samples, found])
                cells = np.unique(np.rint(postures / _SHEET_SPACING), axis=0, return_index=True)[1]
                station.offer(_points(station.problem, postures[cells]))
            nearby = station.samples


def _projected(problem: Problem, postures: Array, step: float) -> Array:
    found, errors = problem.ik(postures)
    return found[(errors <= TOUCHING) & (np.abs(found - postures).max(axis=1) <= 2 * step)]


def _points(problem: Problem, postures: Array) -> list[Component]:
    return [Component(problem, single(problem, q), "point") for q in postures]
