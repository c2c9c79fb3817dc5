"""The work that is sent to a worker: poses in, rows out."""

from dataclasses import dataclass

import numpy as np

from selfmotion.curves.task import Task
from selfmotion.manifold import Manifold
from selfmotion.robots.robot import Robot
from selfmotion.solving import solve
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError
from selfmotion.surveying.poses import Poses
from selfmotion.surveying.rows import ROW, UNKNOWN, Rows, Settings, coordinates_of

Findings = tuple[str, int, int, float, float, float, bool, str]  # a row from its status on


@dataclass(frozen=True)
class Job:
    """Solves each pose on its own and from the same seed, so no row depends on another."""

    robot: Robot
    task: Task
    settings: Settings

    def __call__(self, poses: Poses) -> Rows:
        rows = np.empty(len(poses.places), ROW)
        for index, coordinates in enumerate(coordinates_of(poses.targets)):
            rows[index] = (poses.places[index], *coordinates, *self._findings(poses, index))
        return rows

    def _findings(self, poses: Poses, index: int) -> Findings:
        if fault := poses.faults.get(int(poses.places[index])):
            return _failure(fault)
        try:
            if poses.postures is None:
                return _measured(self._solve(poses.targets[index], None))
            return _measured(self._solve(None, poses.postures[index]))
        except SelfMotionError as error:
            return _failure(str(error))
        except Exception as error:  # one pose must not cost the hours spent on the others
            return _failure(f"{type(error).__name__}: {error}")

    def _solve(self, target: Array | None, q: Array | None) -> Manifold:
        settings = self.settings
        return solve(
            self.robot,
            target,
            q=q,
            task=self.task,
            method=settings.method,
            step=settings.step,
            seeds=settings.seeds,
            rng=settings.rng,
        )


def _measured(manifold: Manifold) -> Findings:
    """A surface counts as one component, and has no length."""
    components = manifold.components
    curves = [each for each in components if each.surface is None]
    remarkable = manifold.status in ("singular", "degenerate")
    return (
        manifold.status,
        len(curves) + len({each.surface for each in components} - {None}),
        sum(each.usable for each in curves)
        + len({c.surface for c in components if c.usable} - {None}),
        sum(each.length for each in curves),
        sum(each.usable_length for each in curves),
        max((component.error for component in components), default=np.nan),
        bool(manifold.doubts),
        _one_line(*([manifold.message] if remarkable else []), *manifold.doubts),
    )


def _failure(reason: str) -> Findings:
    return "failed", UNKNOWN, UNKNOWN, np.nan, np.nan, np.nan, False, _one_line(reason)


def _one_line(*sentences: str) -> str:
    return " ".join(" ".join(sentences).split())
