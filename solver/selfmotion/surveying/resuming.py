"""Taking up the rows that an earlier run of the same survey left in its file."""

import logging
import os
from contextlib import suppress

import numpy as np

from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import Array
from selfmotion.support.errors import SelfMotionError
from selfmotion.support.reading import FilePath, plain_text
from selfmotion.support.writing import real_path
from selfmotion.surveying.reading import NoRowsError, added_columns, salvage_rows
from selfmotion.surveying.rows import ROW, Rows, Settings, chain_fingerprint, targets_of

# A spreadsheet that saves the file again keeps about nine digits.
SAME_TARGET = 1e-8
DECISIVE = ("chain", "task", "method", "step", "seeds", "rng")
MEND = "It is left as it is: delete it, or write to another file."


def earlier_rows(path: FilePath, settings: Settings, targets: Array) -> Rows:
    """The rows in `path`, which must all belong to this survey. It may have fewer poses."""
    file = real_path(path)
    if not os.path.isfile(file) or not file.stat().st_size:  # noqa: PTH113 (never raises)
        return np.empty(0, ROW)
    try:
        earlier, rows = salvage_rows(path)
    except NoRowsError:
        return np.empty(0, ROW)
    except SelfMotionError as error:
        raise SelfMotionError(f"Cannot resume from {path}. {error} {MEND}") from None
    if difference := _other_settings(earlier, settings) or _other_targets(rows, targets):
        raise SelfMotionError(f"{path} holds another survey: {difference}. {MEND}")
    if added := added_columns(path):
        raise SelfMotionError(
            f"{path} has a column of your own, {added[0]!r:.80}, which writing the survey again "
            "would erase. It is left as it is: move the column, or write to another file."
        )
    return rows


def robot_of_earlier_run(path: FilePath, robot: Robot) -> Robot:
    """A survey that was begun within the robot's hard limits is finished within them."""
    hard = robot.with_hard_limits()
    with suppress(SelfMotionError, NoRowsError):
        is_softened = chain_fingerprint(hard) != chain_fingerprint(robot)
        is_file = os.path.isfile(real_path(path))  # noqa: PTH113 (never raises)
        if is_softened and is_file and salvage_rows(path)[0].chain == chain_fingerprint(hard):
            logging.getLogger("selfmotion").warning(
                f"{plain_text(path)} was begun within the hard joint limits, so it keeps to those."
            )
            return hard
    return robot


def _other_settings(earlier: Settings, settings: Settings) -> str | None:
    for name in DECISIVE:
        before, now = getattr(earlier, name), getattr(settings, name)
        if before == now:
            continue
        if name == "chain":
            return f"its robot, {earlier.robot!r}, has other lengths, joints or limits"
        return f"it has {name} {before!r}, not {now!r}"
    return None


def _other_targets(rows: Rows, targets: Array) -> str | None:
    if rows["pose"][-1] >= len(targets):
        return f"it has more than {len(targets):,} poses"
    close = np.isclose(targets_of(rows), targets[rows["pose"]], 0, SAME_TARGET, equal_nan=True)
    others = rows["pose"][~close.all(axis=(1, 2))]
    return f"its pose {others[0]} is another target" if len(others) else None
