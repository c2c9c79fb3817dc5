"""The work that is sent to a worker: poses in, rows out."""

from collections.abc import Iterator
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
    """Solves a chunk of poses from the same seed. No row depends on those of another chunk."""

    robot: Robot
    task: Task
    settings: Settings

    def __call__(self, poses: Poses) -> Rows:
        rows = np.empty(len(poses.places), ROW)
        each = zip(poses.places, coordinates_of(poses.targets), self._findings(poses), strict=True)
        for index, (place, coordinates, findings) in enumerate(each):
            rows[index] = (place, *coordinates, *findings)
        return rows

    def _findings(self, poses: Poses) -> Iterator[Findings]:
        """Listed targets may be neighbours, as in a grid, so each starts from the one before."""
        last = None
        for index, place in enumerate(poses.places.tolist()):
            try:
                if fault := poses.faults.get(place):
                    raise SelfMotionError(fault)
                if poses.postures is None:
                    last = self._solve(poses.targets[index], None, last)
                else:
                    last = self._solve(None, poses.postures[index], None)
                findings = _measured(last)
            except SelfMotionError as error:
                findings = _failure(str(error))
            except Exception as error:  # one pose must not cost the hours spent on the others
                findings = _failure(f"{type(error).__name__}: {error}")
            yield findings

    def _solve(self, target: Array | None, q: Array | None, near: Manifold | None) -> Manifold:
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
            near=near,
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
