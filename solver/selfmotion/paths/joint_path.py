"""The result of following a sequence of targets, and its saved forms."""

import csv
import io
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from selfmotion.curves.problem import Problem
from selfmotion.curves.task import Task
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.reading import FilePath, csv_cell
from selfmotion.support.writing import checked_suffix, write_text

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class JointPath:
    """A posture for each target or, if there is no path, the first target that blocks it.

    It is true if there is a path. If not, `reason` is a sentence and `cause` is "unreachable",
    "limit", "obstacle", "step", "degenerate" or "undecided".
    """

    robot: Robot
    task: Task
    targets: Array  # (N, 4, 4)
    max_joint_step: float
    partial: Array  # a path as far as any goes: all of it, unless a target blocks it
    cause: str | None
    reason: str | None
    doubts: tuple[str, ...]
    geometry: str | None  # what collisions were checked with, if they were

    def __bool__(self) -> bool:
        return self.cause is None

    def __repr__(self) -> str:
        outcome = self.reason or f"{len(self.targets)} targets, length {self.cost:.4g}"
        return f"<JointPath of {self.robot.name}: {' '.join([outcome, *self.doubts])}>"

    @property
    def q(self) -> Array | None:
        """One row a target, continuous and within limits as it stands. None if it is blocked."""
        return self.partial if self else None

    @property
    def cost(self) -> float | None:
        """The sum of the Euclidean steps between the rows of `q`."""
        return float(np.linalg.norm(np.diff(self.partial, axis=0), axis=1).sum()) if self else None

    @property
    def blocked(self) -> int | None:
        """The index of the first target that no path gets to."""
        return None if self else len(self.partial)

    @property
    def error(self) -> float:
        """The worst task residual of `partial`, in metres and radians."""
        rows = zip(self.targets, self.partial, strict=False)
        errors = (Problem(self.robot, self.task, target).errors(q)[0] for target, q in rows)
        return float(max(errors, default=0.0))

    def to_dict(self) -> dict[str, Any]:
        """The saved format, as plain values."""
        return {
            "format": FORMAT,
            "status": "solved" if self else "blocked",
            "robot": self.robot.name,
            "joints": self.robot.joint_names,
            "targets": len(self.targets),
            "max_joint_step": self.max_joint_step,
            "geometry": self.geometry,
            "cost": self.cost,
            "error": self.error,
            "blocked": self.blocked,
            "cause": self.cause,
            "reason": self.reason,
            "doubts": list(self.doubts),
            "q": self.partial.tolist() if self else None,
            "partial": None if self else self.partial.tolist(),
        }

    def save(self, path: FilePath) -> None:
        """Write a .csv with one column a joint, or a .json. A failed save changes nothing."""
        if checked_suffix(path, ".csv", ".json") == ".json":
            write_text(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")
        elif self:
            write_postures(path, self.robot, self.partial)
        else:
            raise SelfMotionError(f"There is no path to write to {path}. {self.reason}")


def write_postures(path: FilePath, robot: Robot, postures: Array) -> None:
    """A CSV file with the joints' names above one row a posture, in full precision."""
    text = io.StringIO()
    rows = [list(map(csv_cell, robot.joint_names)), *postures.tolist()]
    csv.writer(text, lineterminator="\n").writerows(rows)
    write_text(path, text.getvalue())
