"""What the header of a pose file says: which column is which, and in what unit."""

import math
import re
import unicodedata
from typing import NamedTuple

from selfmotion.support.tables import Table

POSITION = ("x", "y", "z")
RPY = ("roll", "pitch", "yaw")
QUATERNION = ("qx", "qy", "qz", "qw")
LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
TIME_UNITS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 0.001}
ANGLE_UNITS = {"rad": 1.0, "deg": math.pi / 180}

_UNIT_SPELLINGS = {
    "m": r"m|met(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "in": r"in|inch(?:es)?",
    "rad": r"rads?|radians?",
    "deg": r"degs?|degrees?|°",
}
# Matched against a heading's words run together, so "pose.position.x" and "Pos X" are both x.
_OWNER = r"(?:field)?(?:target|tool|tcp|ee)?(?:pose)?"
_SPELLINGS = {
    **{axis: rf"(?:p|t|pos|position|translation)?{axis}|{axis}pos(?:ition)?" for axis in POSITION},
    **{f"q{axis}": rf"(?:q|quat|quaternion|orientation){axis}" for axis in "xyzw"},
    **{angle: rf"(?:orientation)?{angle}" for angle in RPY},
}
_BRACKETED = re.compile(r"([^(\[]*)[(\[]([^)\]]*)[)\]]")
# Makers disagree on these: Euler angles in some order, a rotation vector, w first or last.
_UNCLEAR_ORIENTATIONS = ("rx ry rz", "a b c", "w p r", "r p", "q1 q2 q3", "alpha beta gamma")


class Column(NamedTuple):
    place: int
    unit: str | None


def names_a_position(cells: list[str]) -> bool:
    return {"x", "y"} <= {_coordinate(_split(cell)[0]) for cell in cells}


def read_columns(table: Table) -> dict[str, Column]:
    """The column of each coordinate that the header names. Other columns are ignored."""
    columns: dict[str, Column] = {}
    # With a w beside them, rot_x, rot_y and rot_z can only be a quaternion.
    found = (
        re.fullmatch(f"{_OWNER}rot(?:ation)?([xyzw])", _split(c)[0]) for c in table.header.cells
    )
    rotation = {place: f"q{match[1]}" for place, match in enumerate(found) if match}
    if sorted(rotation.values()) != sorted(QUATERNION):
        rotation = {}
    for place, cell in enumerate(table.header.cells):
        name, unit = _split(cell)
        if (coordinate := _coordinate(name) or rotation.get(place)) is None:
            continue
        if coordinate in columns:
            problem = f"column {columns[coordinate].place + 1} is {coordinate} too. Keep one."
            raise table.error(table.header.number, problem, place)
        columns[coordinate] = Column(place, unit)
    for group in (RPY, QUATERNION):
        missing = [name for name in group if name not in columns]
        if 0 < len(missing) < len(group):
            problem = f"{', '.join(group)} go together. Add {' and '.join(missing)}."
            raise table.error(table.header.number, problem)
    return columns


def time_column(table: Table) -> Column | None:
    for place, cell in enumerate(table.header.cells):
        name, unit = _split(cell)
        if found := re.fullmatch(r"(?:t|time|timestamp|seconds)(?:in)?(s|secs?|seconds|ms)?", name):
            return Column(place, unit or found[1])
    return None


def unclear_orientation(table: Table) -> str | None:
    """Columns that look like an orientation in a convention that the header does not name."""
    names = {_split(cell)[0] for cell in table.header.cells}
    found = (group for group in _UNCLEAR_ORIENTATIONS if names >= set(group.split()))
    return next((group.replace(" ", ", ") for group in found), None)


def unit_named(text: str) -> str | None:
    word = text.strip("()[] ").lower()
    return next((unit for unit, form in _UNIT_SPELLINGS.items() if re.fullmatch(form, word)), None)


def _split(cell: str) -> tuple[str, str | None]:
    """A heading's name and unit. An unknown unit in brackets comes back as written."""
    text = unicodedata.normalize("NFKC", cell[:200].replace("º", "°")).lower()
    bracketed = _BRACKETED.fullmatch(text)
    words = re.findall(r"[^\W_]+|°", bracketed[1] if bracketed else text)
    if bracketed:
        return "".join(words), unit_named(bracketed[2]) or bracketed[2].strip("- ") or None
    if len(words) > 1 and (unit := unit_named(words[-1])):
        return "".join(words[:-1]).removesuffix("in"), unit  # "x in mm"
    return "".join(words), None


def _coordinate(name: str) -> str | None:
    found = (key for key, form in _SPELLINGS.items() if re.fullmatch(f"{_OWNER}(?:{form})", name))
    return next(found, None)
