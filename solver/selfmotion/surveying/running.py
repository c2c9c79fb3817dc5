"""Solving many poses."""

from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from selfmotion.curves.redundancy import checked_task
from selfmotion.curves.task import Task
from selfmotion.robots.robot import Robot
from selfmotion.solving import check_settings, warm_up
from selfmotion.support.arrays import LARGEST_WHOLE, as_count
from selfmotion.support.cores import core_count
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.progress import Report, reporting
from selfmotion.support.reading import FilePath
from selfmotion.surveying.job import Job
from selfmotion.surveying.poses import Poses, checked_poses
from selfmotion.surveying.result import Survey
from selfmotion.surveying.resuming import earlier_rows, robot_of_earlier_run
from selfmotion.surveying.rows import (
    ROW,
    Rows,
    Settings,
    chain_fingerprint,
    task_text,
)
from selfmotion.surveying.workers import on_cores, on_executor
from selfmotion.surveying.writing import appending, text_for

# About 50 ms of work: far more than it costs to send, and little to lose or to wait for.
POSES_A_CHUNK = 32
# A process takes about as long to start as this many poses take to solve.
POSES_WORTH_A_PROCESS = 500
# An executor does not say how many workers it has. Unless told, keep this many busy.
ASSUMED_WORKERS = 32
MOST_WORKERS = 10_000
# More would be no faster, and a slip of the finger could fill the machine's memory.
MOST_PROCESSES_A_CORE = 2


def survey(
    robot: Robot,
    poses: int | Iterable[ArrayLike],
    *,
    task: Task | None = None,
    method: str = "adaptive",
    step: float = 0.05,
    seeds: int | None = None,
    rng: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    out: FilePath | None = None,
    progress: Report | bool | None = None,
) -> Survey:
    """Solve `poses` random poses within the robot's limits, or each of a list of targets.

    `task`, `method`, `step`, `seeds` and `rng` are those of `solve`; `rng` also draws the poses.
    A pose that cannot be solved gives a row with the status "failed".

    `workers` is how many processes solve, this one included (default: one a core). With an
    `executor` the solving happens there, and `workers` is how many of its workers to keep busy.
    Neither changes the result.

    `out` is a .csv or .json file that takes the rows as they come. If it holds part of this
    survey, only the rest is solved. If it holds anything else, it is refused and left alone.

    `progress` is True for a bar, or a function of (done, total), which stops the survey by raising.
    """
    task = checked_task(robot, task, "a survey", most=2)
    check_settings(method, step, seeds)
    step, seeds = float(step), None if seeds is None else int(seeds)
    rng = as_count(rng, "The random seed (rng)", 0, LARGEST_WHOLE)
    _check_resources(workers, executor, out)
    robot = robot if out is None else robot_of_earlier_run(out, robot)
    todo = checked_poses(robot, task, poses, rng)
    total = len(todo.places)
    chain = chain_fingerprint(robot)
    settings = Settings(robot.name, chain, task_text(task), method, step, seeds, rng, total)
    job = Job(replace(robot, model=None), task, settings)  # workers need no meshes

    rows = np.empty(total, ROW)
    earlier = rows[:0] if out is None else earlier_rows(out, settings, todo.targets)
    rows[earlier["pose"]] = earlier
    is_left = np.isin(todo.places, earlier["pose"], invert=True)
    done, left = len(earlier), todo.places[is_left]

    with ExitStack() as stack:
        report = stack.enter_context(reporting(progress))
        append = None if out is None else stack.enter_context(appending(out, settings, earlier))
        report(done, total)
        for chunk in stack.enter_context(closing(_spread(job, todo, left, workers, executor))):
            solved = chunk[is_left[chunk["pose"]]]
            rows[solved["pose"]] = solved
            if append:
                append(solved)
            done += len(solved)
            report(done, total)

    result = Survey(settings, rows, todo.targets)
    if out is not None:
        result.save(out)  # in order now, so the file does not depend on which worker was quicker
    return result


def _check_resources(workers: int | None, executor: Executor | None, out: FilePath | None) -> None:
    if workers is not None:
        as_count(workers, "The number of workers", 1, MOST_WORKERS)
    if executor is not None and not isinstance(executor, Executor):
        raise SelfMotionError(
            f"The executor must be a concurrent.futures.Executor, not a {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )
    if out is not None:
        text_for(out)


def _spread(
    job: Job, poses: Poses, left: NDArray[np.intp], workers: int | None, executor: Executor | None
) -> Generator[Rows, None, None]:
    """The rows of each chunk that has any of the places `left`, in any order.

    Chunks begin at fixed places, so that a resumed survey has the last digits of an unbroken one.
    """
    starts = POSES_A_CHUNK * np.unique(left // POSES_A_CHUNK)
    chunks = (poses.take(poses.places[start : start + POSES_A_CHUNK]) for start in starts)
    if executor is not None:
        return on_executor(job, chunks, executor, workers or ASSUMED_WORKERS)
    if workers is None:
        workers = min(core_count(), 1 + len(left) // POSES_WORTH_A_PROCESS)
    workers = min(workers, MOST_PROCESSES_A_CORE * core_count())
    if workers > 1:
        warm_up()  # once, here, so that the other processes find the kernels compiled
    return on_cores(job, chunks, workers)
