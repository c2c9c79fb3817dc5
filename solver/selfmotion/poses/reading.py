"""The one reader of text files of poses."""

import numpy as np

from selfmotion.curves.task import AXES, Task
from selfmotion.poses.columns import POSITION, Header, names_a_position, time_column
from selfmotion.poses.orientations import (
    CONVENTIONS,
    TOOL_AXIS,
    Form,
    chosen_forms,
    rotations,
    unread_orientation,
)
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import LARGEST_VALUE, ROTATION_ROUNDING, Array
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.reading import FilePath, file_label, read_text
from selfmotion.support.sheet import Columns, Sheet, read_sheet
from selfmotion.support.tables import Table, find_table
from selfmotion.support.units import ANGLE_UNITS, LENGTH_UNITS, TIME_UNITS

MOST_POSES = 1_000_000
# Millimetres read as metres land hundreds of reaches away. No real job is even this many.
FAR_BEYOND_REACH = 50
# A clock that counts from 1970 shows its unit by its size.
_CLOCKS = {"ns": 1e17, "us": 1e14, "ms": 1e11, "s": -np.inf}

_HEADER = "x, y, z and either roll, pitch, yaw or qx, qy, qz, qw"


def read_poses(
    path: FilePath,
    *,
    robot: Robot | None = None,
    task: Task | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
    convention: str | None = None,
) -> Array:
    """The poses in a CSV file, as an (N, 4, 4) array in metres.

    The header names x, y, z and either roll, pitch, yaw or qx, qy, qz, qw. Units come from the
    header ("x_mm", "roll (deg)") or else from `length_unit` ("m", "cm", "mm", "in") and
    `angle_unit` ("rad", "deg"). With neither they are metres and radians.

    A rotation matrix (r11 to r33) or a tool axis (i, j, k) will do too. So will a maker's angles,
    given their `convention`, such as "kuka", "fanuc" or "ur".

    Give the `robot` and `task` to have the file checked against them: for the columns that the
    task holds, and for positions so far out that they must be millimetres. Otherwise a missing z
    is 0, and a missing orientation is the base's.
    """
    task = _held_task(robot, task)
    if convention is not None and (convention := str(convention).lower()) not in CONVENTIONS:
        raise unknown_name("convention", convention, CONVENTIONS)
    if angle_unit is not None and angle_unit not in tuple(ANGLE_UNITS):
        raise unknown_name("angle unit", angle_unit, ANGLE_UNITS)
    table = _pose_table(path)
    columns, forms = _pose_columns(table, task.space if task else None, convention)
    spin = _spin_axis(table, task) if set(TOOL_AXIS) <= set(columns) else 2
    sheet = read_sheet(table, columns, 1000 * LARGEST_VALUE)
    poses = np.tile(np.eye(4), (len(sheet.rows), 1, 1))
    positions, stated = sheet.converted(POSITION, LENGTH_UNITS, length_unit, "length")
    poses[:, : positions.shape[1], 3] = positions
    if robot is not None and not stated:
        _check_within_reason(sheet, poses[:, :3, 3], robot)
    sheet.refuse(np.abs(positions).max(axis=1) > LARGEST_VALUE, "x", "the position is too far out.")
    found = [rotations(sheet, form, angle_unit, spin) for form in forms]
    if len(found) == 2:
        cosines = ((found[0] * found[1]).sum(axis=(1, 2)) - 1) / 2
        apart = cosines < np.cos(ROTATION_ROUNDING)
        sheet.refuse(apart, "roll", "roll, pitch, yaw and the quaternion disagree. Keep one.")
    if found:
        poses[:, :3, :3] = found[0]
    return poses


def read_times(path: FilePath) -> Array | None:
    """The seconds in a pose file's column "time" or "t", or None if it has no such column."""
    table = _pose_table(path)
    header = Header(table)
    column = time_column(table)
    if (
        column is None or header.find(("o", "a", "t")).get("t") == column
    ):  # Kawasaki's T is an angle
        return None
    sheet = read_sheet(table, {"time": column}, 1e19)
    times = sheet.values["time"]
    unit = sheet.columns["time"].unit or next(u for u in _CLOCKS if times.min() >= _CLOCKS[u])
    if unit not in TIME_UNITS:
        raise table.error(table.header.number, "times must be in s or ms, us or ns.", column.place)
    return times * TIME_UNITS[unit]


def _held_task(robot: Robot | None, task: Task | None) -> Task | None:
    if not (isinstance(robot, Robot | None) and isinstance(task, Task | None)):
        raise SelfMotionError("Give a robot from sm.load_robot(...), and a task from sm.Task(...).")
    return task if robot is None else (task or Task()).resolved(robot)


def _pose_table(path: FilePath) -> Table:
    source = file_label(path, "pose file")
    table = find_table(read_text(path, "pose file"), source, names_a_position)
    if table is None:
        raise SelfMotionError(
            f"{source} has no header. Begin it with a row that names {_HEADER}, separated by "
            "commas, semicolons, tabs or spaces."
        )
    if row := table.row_beyond(MOST_POSES):
        raise table.error(row, f"the limit is {MOST_POSES:,} poses. Split it.")
    return table


def _pose_columns(
    table: Table, space: str | None, convention: str | None
) -> tuple[Columns, list[Form]]:
    header, row = Header(table), table.header.number
    if "z" not in header.position and space in ("pose", "position"):
        raise table.error(row, f"the {space} task needs a column z. Add one.")
    needed = space not in ("position", "xy")
    forms = chosen_forms(header, convention, needed)
    if convention and not forms:
        names = ", ".join(CONVENTIONS[convention][0].names)
        raise table.error(row, f"the convention {convention} needs the columns {names}. Add them.")
    if needed and not forms and (problem := unread_orientation(header)):
        raise table.error(row, problem)
    if space == "pose" and not forms:
        problem = f"the pose task needs an orientation. Give {_HEADER}, or use --task position."
        raise table.error(row, problem)
    turning = {name: column for columns in forms.values() for name, column in columns.items()}
    return header.position | turning, list(forms)


def _spin_axis(table: Table, task: Task | None) -> int:
    """Which of the tool's axes i, j, k give: the one that the task leaves it free to spin about."""
    if task is None:
        return 2
    free = [AXES.index(name) - 3 for name in task.free_ranges if name not in task.limited]
    if max(free, default=-1) < 0 or task.frame == "world":
        raise table.error(
            table.header.number,
            "i, j, k give the tool's axis, but not its spin about it. Free that in the tool's "
            "frame with --free rz, or rx or ry if the tool points that way.",
        )
    return max(free)


def _check_within_reason(sheet: Sheet, positions: Array, robot: Robot) -> None:
    """Judged by the median, so that one stray pose is only unreachable."""
    travel = np.maximum(-robot.lower, robot.upper)[~robot.revolute].sum()
    reach = robot.reach + travel + np.linalg.norm(robot.joints[0].origin[:3, 3])
    distances = np.linalg.norm(positions, axis=1)
    far = distances > FAR_BEYOND_REACH * reach
    if far.mean() > 0.5:
        sheet.refuse(
            far,
            "x",
            f"the position is {distances[far][0]:,.0f} m away, and {robot.name} reaches at most "
            f"{reach:.2f} m. If these are millimetres, give --length-unit mm or head the columns "
            "x_mm, y_mm, z_mm.",
        )
