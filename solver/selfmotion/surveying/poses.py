"""The poses of a survey: drawn at random, or the caller's own."""

from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Number
from os import PathLike
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from selfmotion.curves.task import Task
from selfmotion.poses.reading import MOST_POSES
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array, as_count
from selfmotion.support.errors import SelfMotionError


class Poses(NamedTuple):
    """Some or all of the poses of a survey."""

    places: NDArray[np.intp]  # of each in the survey
    targets: Array  # NaN where the caller's was no pose
    postures: Array | None  # that reach the targets, where these were drawn at random
    faults: dict[int, str]  # by place, what is wrong with a target

    def take(self, places: NDArray[np.intp]) -> "Poses":
        """The part of a whole survey's poses at `places`."""
        postures = None if self.postures is None else self.postures[places]
        faults = {place: self.faults[place] for place in places.tolist() if place in self.faults}
        return Poses(places, self.targets[places], postures, faults)


def checked_poses(robot: Robot, task: Task, poses: int | Iterable[ArrayLike], rng: int) -> Poses:
    """`poses` random poses within the robot's limits, or `poses` themselves."""
    if isinstance(poses, str | bytes | PathLike | Mapping):
        raise SelfMotionError(
            f"Give a number of poses or a list of targets, not {poses!r:.80}. "
            "To survey a file's poses, pass read_poses(path)."
        )
    if isinstance(poses, Number) or not np.iterable(poses):
        return _drawn(robot, as_count(poses, "The number of poses", 1, MOST_POSES), rng)
    return _given(task, list(islice(poses, MOST_POSES + 1)))


def _drawn(robot: Robot, count: int, rng: int) -> Poses:
    postures = robot.random_postures(count, np.random.default_rng(rng))
    targets = np.array([robot.fk(q) for q in postures])
    return Poses(np.arange(count), targets, postures, {})


def _given(task: Task, given: list[ArrayLike]) -> Poses:
    as_count(len(given), "The number of targets", 1, MOST_POSES)
    if all(isinstance(target, Number) for target in given) or _is_one_matrix(given):
        raise SelfMotionError("A survey needs a list of targets, not one. Wrap it: [target].")
    targets = np.full((len(given), 4, 4), np.nan)
    faults = {}
    for place, target in enumerate(given):
        try:
            targets[place] = task.target(target)
        except SelfMotionError as error:
            faults[place] = str(error)
    if len(faults) == len(given):  # a mistake in the call, not a stray pose
        raise SelfMotionError(f"None of the survey's targets is valid. {faults[0]}")
    return Poses(np.arange(len(given)), targets, None, faults)


def _is_one_matrix(given: list[ArrayLike]) -> bool:
    try:
        return len(given) == 4 and np.array(given).shape == (4, 4)
    except ValueError:  # ragged
        return False
