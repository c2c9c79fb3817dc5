"""The solver's kinematics, curves and gaps, against PyBullet's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from selfmotion.curves.component import Component
from selfmotion.curves.freedom import task_errors
from selfmotion.curves.numpy_tracer import trace_plain
from selfmotion.curves.redundancy import checked_task
from selfmotion.curves.search.seeding import random_generator
from selfmotion.curves.task import Task
from selfmotion.manifold import Manifold
from selfmotion.solving import solve
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError
from selfmotion_sandbox.bullet.gap_check import GAP_TOLERANCE, gap_mismatch
from selfmotion_sandbox.bullet.world import World

POSTURES = 50
CANDIDATE_CURVES = 8
MOST_STEPS = 4000  # a few seconds of PyBullet, and more than any loop of a real arm needs
# The fixed step is as long as can be while the heading turns by at most this angle in one.
SHORTEST_STEP, LONGEST_STEP, SHARPEST_TURN = 0.002, 0.05, 0.1
# Both sides work in double precision, so they differ by rounding alone.
KINEMATICS_TOLERANCE = 1e-12
# A kernel magnifies that rounding by the Jacobian's condition number.
HEADING_TOLERANCE = 1e-9
# PyBullet's curve is integrated with a fixed step and never corrected.
CURVE_TOLERANCE = 1e-5
DRIFT_TOLERANCE = 1e-10
# Where the smallest singular value is below this share of the largest, a heading means little.
_NEARLY_SINGULAR = 1e-7


class Row(NamedTuple):
    name: str
    measured: float
    tolerance: float
    passed: bool


@dataclass(frozen=True)
class Report:
    robot: str
    rows: tuple[Row, ...]

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        rows = [row._asdict() for row in self.rows]
        return {"format": 1, "robot": self.robot, "passed": self.passed, "checks": rows}


def drift(world: World, manifold: Manifold) -> float:
    """The tool's worst miss, in metres and radians, as PyBullet replays every sample."""
    if not manifold.components:
        return 0.0
    postures = np.concatenate([component.q for component in manifold.components])
    return float(task_errors(manifold.task, manifold.target, world.tool_poses(postures)).max())


def cross_check(world: World, task: Task | None = None, rng: int = 0) -> Report:
    """Compare the solver with PyBullet at random postures, and along one whole curve."""
    robot, task = world.robot, checked_task(world.robot, task, "the cross-check")
    generator = random_generator(rng)
    postures = robot.random_postures(POSTURES, generator)
    manifolds = [solve(robot, q=q, task=task, rng=rng) for q in postures[:CANDIDATE_CURVES]]
    poses = np.array([robot.fk(q) for q in postures])
    jacobian_gap = max(np.abs(world.jacobian(q) - robot.jacobian(q)).max() for q in postures)
    pose_gap = np.abs(world.tool_poses(postures) - poses).max()
    worst_drift = max(drift(world, manifold) for manifold in manifolds)
    scale = 10 ** np.floor(np.log10(max(1.0, np.abs(poses).max())))  # rounding grows with distance
    rows = [
        _row("Forward kinematics", pose_gap, KINEMATICS_TOLERANCE * scale),
        _row("Jacobian", jacobian_gap, KINEMATICS_TOLERANCE * scale),
        *_curve_rows(world, manifolds),
        _row("Tool drift along our curves", worst_drift, DRIFT_TOLERANCE * scale),
        _row(
            "Gap from the links to a ball", gap_mismatch(world, postures, generator), GAP_TOLERANCE
        ),
    ]
    return Report(robot.name, tuple(rows))


def _curve_rows(world: World, manifolds: list[Manifold]) -> list[Row]:
    """Along the curve that keeps furthest from a singularity, which a fixed step cannot pass."""
    manifold = max(manifolds, key=lambda each: _conditioning(each.components[0]))
    curve, task = manifold.components[0], manifold.task
    if _conditioning(curve) < _NEARLY_SINGULAR:
        raise SelfMotionError(
            f"{world.robot.name} is singular for this task at every posture tried, so it has no "
            "curve to compare. Lock one of the joints that line up, or choose another task."
        )

    def jacobian(q: Array) -> Array:
        return task.project(world.jacobian(q), world.tool_pose(q))

    kernels = np.linalg.svd([jacobian(q) for q in curve.q])[2][:, -1]
    signs = np.sign(np.vecdot(kernels, curve.heading))[:, None]
    heading_gap = np.linalg.norm(signs * kernels - curve.heading, axis=1).max()
    return [
        _row("Heading", heading_gap, HEADING_TOLERANCE),
        _row("Curve traced with PyBullet's Jacobian", _gap(curve, jacobian), CURVE_TOLERANCE),
    ]


def _conditioning(curve: Component) -> float:
    values = np.linalg.svd(curve.problem.jacobians(curve.q), compute_uv=False)
    return float(values[:, -1].min() / max(values.max(), np.finfo(float).tiny))


def _gap(curve: Component, jacobian: Callable[[Array], Array]) -> float:
    """How far a trace with `jacobian` strays from `curve`, at equal arc lengths from its middle."""
    robot, middle = curve.problem.robot, len(curve.q) // 2
    bends = np.linalg.norm(np.diff(curve.heading, axis=0), axis=1) / np.diff(curve.s)
    step = max(SHARPEST_TURN / max(bends.max(), SHARPEST_TURN / LONGEST_STEP), SHORTEST_STEP)
    longest = min(curve.length + 2 * step, MOST_STEPS * step)
    traced = trace_plain(jacobian, curve.q[middle], robot.revolute, step, longest)
    forward = np.sign((traced[1] - traced[0]) @ curve.heading[middle])
    s = curve.s[middle] + forward * step * np.arange(len(traced))
    shared = (curve.kind == "loop") | ((s >= 0) & (s <= curve.length))
    gaps = robot.difference(curve.at(s[shared]), traced[shared])
    return float(np.linalg.norm(gaps, axis=1).max())


def _row(name: str, measured: float, tolerance: float) -> Row:
    return Row(name, float(measured), float(tolerance), bool(measured <= tolerance))
