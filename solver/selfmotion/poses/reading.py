"""The one reader of CSV files of poses."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from selfmotion.curves.task import Task
from selfmotion.poses.columns import (
    ANGLE_UNITS,
    LENGTH_UNITS,
    POSITION,
    QUATERNION,
    RPY,
    TIME_UNITS,
    Column,
    names_a_position,
    read_columns,
    time_column,
    unclear_orientation,
    unit_named,
)
from selfmotion.robots.robot import Robot
from selfmotion.support.arrays import LARGEST_VALUE, ROTATION_ROUNDING, TURN, Array
from selfmotion.support.errors import SelfMotionError, unknown_name
from selfmotion.support.reading import FilePath, file_label, read_text
from selfmotion.support.tables import Row, Table, find_table

MOST_POSES = 1_000_000
# Millimetres read as metres land hundreds of reaches away. No real job is even this many.
FAR_BEYOND_REACH = 50

_HEADER = "x, y, z and either roll, pitch, yaw or qx, qy, qz, qw"


def read_poses(
    path: FilePath,
    *,
    robot: Robot | None = None,
    task: Task | None = None,
    length_unit: str | None = None,
    angle_unit: str | None = None,
) -> Array:
    """The poses in a CSV file, as an (N, 4, 4) array in metres.

    The header names x, y, z and either roll, pitch, yaw or qx, qy, qz, qw. Units come from the
    header ("x_mm", "roll (deg)") or else from `length_unit` ("m", "cm", "mm", "in") and
    `angle_unit` ("rad", "deg"). With neither they are metres and radians.

    Give the `robot` and `task` to have the file checked against them: for the columns that the
    task holds, and for positions so far out that they must be millimetres. Otherwise a missing z
    is 0, and a missing orientation is the base's.
    """
    sheet = _read_sheet(path, _held_space(robot, task))
    poses = np.tile(np.eye(4), (len(sheet.rows), 1, 1))
    positions, stated = sheet.converted(POSITION, LENGTH_UNITS, length_unit, "length")
    poses[:, : positions.shape[1], 3] = positions
    if robot is not None and not stated:
        _check_within_reason(sheet, poses[:, :3, 3], robot)
    sheet.refuse(np.abs(positions).max(axis=1) > LARGEST_VALUE, "x", "the position is too far out.")
    poses[:, :3, :3] = _rotations(sheet, angle_unit)
    return poses


def read_times(path: FilePath) -> Array | None:
    """The seconds in a pose file's column "time" or "t", or None if it has no such column."""
    sheet = _read_sheet(path, "xy")
    if (column := time_column(sheet.table)) is None:
        return None
    cells = {number: [row[column.place]] for number, row in sheet.table.rows()}
    below = cells[min(cells)][0].strip("()[] ") if min(cells) < sheet.rows[0] else ""
    if (unit := column.unit or below or "s") not in TIME_UNITS:
        raise sheet.table.error(
            sheet.table.header.number, "times must be in s or ms.", column.place
        )
    rows = [Row(number, cells[number]) for number in sheet.rows]
    return sheet.table.numbers(rows, [column.place], largest=1e15)[:, 0] * TIME_UNITS[unit]


@dataclass(frozen=True)
class _Sheet:
    table: Table
    columns: dict[str, Column]
    rows: list[int]
    values: dict[str, Array]

    def converted(
        self, names: tuple[str, ...], units: dict[str, float], given: str | None, kind: str
    ) -> tuple[Array, bool]:
        """These columns in metres or radians, and whether anything stated their unit."""
        if given is not None and given not in tuple(units):
            raise unknown_name(f"{kind} unit", given, units)
        columns = {name: self.columns[name] for name in names if name in self.columns}
        stated = given is not None or any(column.unit for column in columns.values())
        scaled = np.zeros((len(self.rows), len(columns)))
        for index, (name, (place, unit)) in enumerate(columns.items()):
            if problem := _unit_problem(unit, given, stated, units, kind):
                raise self.table.error(self.table.header.number, problem, place)
            scaled[:, index] = self.values[name] * units.get(unit or given or "", 1.0)
        return scaled, stated

    def refuse(self, faulty: np.ndarray, name: str, problem: str) -> None:
        """Raise at the first faulty row, if there is one."""
        if faulty.any():
            raise self.table.error(self.rows[faulty.argmax()], problem, self.columns[name].place)


def _held_space(robot: Robot | None, task: Task | None) -> str | None:
    if not (isinstance(robot, Robot | None) and isinstance(task, Task | None)):
        raise SelfMotionError("Give a robot from sm.load_robot(...), and a task from sm.Task(...).")
    if robot is not None:
        return (task or Task()).resolved(robot).space
    return None if task is None else task.space


def _read_sheet(path: FilePath, space: str | None) -> _Sheet:
    source = file_label(path, "pose file")
    table = find_table(read_text(path, "pose file"), source, names_a_position)
    if table is None:
        raise SelfMotionError(
            f"{source} has no header. Begin it with a row that names {_HEADER}, separated by "
            "commas, semicolons or tabs."
        )
    columns = read_columns(table)
    _check_complete(table, columns, space)
    places = [column.place for column in columns.values()]
    rows = [
        Row(number, [cells[place] for place in places])
        for number, cells in islice(table.rows(), MOST_POSES + 2)
    ]
    if rows and _is_unit_row(rows[0]):
        columns = _with_unit_row(table, columns, rows.pop(0))
    if not rows:
        raise table.error(table.header.number, "no poses follow the header. Add a row for each.")
    if len(rows) > MOST_POSES:
        raise table.error(rows[MOST_POSES].number, f"the limit is {MOST_POSES:,} poses. Split it.")
    values = dict(zip(columns, table.numbers(rows, places).T, strict=True))
    return _Sheet(table, columns, [row.number for row in rows], values)


def _check_complete(table: Table, columns: dict[str, Column], space: str | None) -> None:
    row = table.header.number
    if "z" not in columns and space in ("pose", "position"):
        raise table.error(row, f"the {space} task needs a column z. Add one.")
    if "roll" in columns or "qw" in columns or space in ("position", "xy"):
        return
    if unclear := unclear_orientation(table):
        problem = f"{unclear} mean different things to different makers. Give {_HEADER}."
        raise table.error(row, problem)
    if space == "pose":
        problem = f"the pose task needs an orientation. Give {_HEADER}, or use --task position."
        raise table.error(row, problem)


def _is_unit_row(row: Row) -> bool:
    return any(row.cells) and all(unit_named(cell) or cell in ("", "-") for cell in row.cells)


def _with_unit_row(table: Table, columns: dict[str, Column], row: Row) -> dict[str, Column]:
    merged = {}
    for (name, (place, unit)), cell in zip(columns.items(), row.cells, strict=True):
        below = unit_named(cell)
        if unit and below and unit != below:
            raise table.error(row.number, f"the header says {unit}, not {below}. Keep one.", place)
        merged[name] = Column(place, unit or below)
    return merged


def _unit_problem(
    unit: str | None, given: str | None, stated: bool, units: dict[str, float], kind: str
) -> str | None:
    if unit is not None and unit not in units:
        return f"the {kind} unit must be one of {', '.join(units)}."
    if unit and given and unit != given:
        return f"the header says {unit}, but --{kind}-unit says {given}. Leave out one of them."
    if stated and not (unit or given):
        return f"this has no unit, while others like it do. Add one, or give --{kind}-unit."
    return None


def _check_within_reason(sheet: _Sheet, positions: Array, robot: Robot) -> None:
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


def _rotations(sheet: _Sheet, angle_unit: str | None) -> Array:
    from scipy.spatial.transform import Rotation

    found = []
    if "qw" in sheet.columns:
        quaternions = np.column_stack([sheet.values[name] for name in QUATERNION])
        skewed = np.abs(np.linalg.norm(quaternions, axis=1) - 1) > ROTATION_ROUNDING
        sheet.refuse(skewed, "qw", "the quaternion is no rotation. Its length must be 1.")
        found.append(Rotation.from_quat(quaternions))
    angles, stated = sheet.converted(RPY, ANGLE_UNITS, angle_unit, "angle")
    if angles.size:
        for name, column in zip(RPY, angles.T, strict=True):
            sheet.refuse(
                (np.abs(column) > TURN + ROTATION_ROUNDING) & (not stated),
                name,
                "in radians this is more than a turn. Give --angle-unit deg (or rad), or head "
                "the columns roll_deg, pitch_deg, yaw_deg.",
            )
        found.append(Rotation.from_euler("xyz", angles))
    if len(found) == 2:
        apart = (found[0].inv() * found[1]).magnitude() > ROTATION_ROUNDING
        sheet.refuse(apart, "roll", "roll, pitch, yaw and the quaternion disagree. Keep one.")
    return found[0].as_matrix() if found else np.eye(3)
