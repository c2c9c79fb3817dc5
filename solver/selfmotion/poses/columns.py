"""Which columns of a pose file hold the tool's pose, whatever else was recorded beside it."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from selfmotion.poses.headings import read_heading
from selfmotion.support.sheet import Column, Columns
from selfmotion.support.tables import Table
from selfmotion.support.units import unit_named, words_and_unit

POSITION = ("x", "y", "z")
RPY = ("roll", "pitch", "yaw")
QUATERNION = ("qx", "qy", "qz", "qw")
MATRIX = tuple(f"m{row}{column}" for row in "123" for column in "123")

_NOT_A_POSE = re.compile(
    r"[vabf]|vel(?:ocity)?|speed|twist|linear|angular|acc(?:el(?:eration)?)?|force|torque|wrench"
    r"|gyro|mag|bias|cov(?:ariance)?|std|sigma|err(?:or)?|offset|delta|size|scale|joints?"
)
_ROTATIONS = {"q", "quat", "quaternion", "orientation", "rot", "rotation"}
# These say what a column holds, and not whose it is.
_KINDS = {"field", "pose", "p", "pos", "position", "translation", *_ROTATIONS}
_TIME = re.compile(r"(?:t|time|timestamp|seconds|.*headerstamp|stamp)(?:in)?(s|secs?|seconds|ms)?")


Owner: TypeAlias = frozenset[str]


def names_a_position(cells: list[str]) -> bool:
    return any({"x", "y"} <= set(group) for group in _grouped(cells)[0].values())


class Header:
    """The coordinates that a header names, grouped by the prefix that a tool gave them."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._groups, self._twins = _grouped(table.header.cells)
        placed = [owner for owner, group in self._groups.items() if {"x", "y"} <= set(group)]
        self._owner = frozenset() if frozenset() in placed else self._only(placed, "x")
        self._others = set(placed) - {self._owner}
        self.position = self._taken(self._owner, POSITION)

    def find(self, names: tuple[str, ...], whole: bool = False) -> Columns:
        """The tool's columns of these names, or none. With `whole`, a part of them is a fault."""
        mine = self._owner
        owners = [owner for owner in self._groups if owner not in self._others and owner <= mine]
        if complete := [owner for owner in owners if set(names) <= set(self._groups[owner])]:
            return self._taken(mine if mine in complete else self._only(complete, names[0]), names)
        missing = [name for name in names if name not in self._groups[mine]]
        if whole and len(missing) < len(names):
            problem = f"{', '.join(names)} go together. Add {' and '.join(missing)}."
            raise self._table.error(self._table.header.number, problem)
        return {}

    def anyones(self, choices: Iterable[tuple[str, ...]]) -> str | None:
        """The headings of the first of these sets of columns that is there, under any prefix."""
        for names in choices:
            for group in (group for group in self._groups.values() if set(names) <= set(group)):
                return ", ".join(self._table.header.cells[group[n].place][:60] for n in names)
        return None

    def _only(self, owners: list[Owner], name: str) -> Owner:
        if len(owners) > 1:
            self._refuse_second(name, *(self._groups[owner][name].place for owner in owners[:2]))
        return owners[0]

    def _taken(self, owner: Owner, names: tuple[str, ...]) -> Columns:
        columns = {name: self._groups[owner][name] for name in names if name in self._groups[owner]}
        for name, (place, _) in columns.items():
            if place in self._twins:
                self._refuse_second(name, place, self._twins[place])
        return columns

    def _refuse_second(self, name: str, first: int, second: int) -> None:
        problem = f"column {first + 1} is {name} too. Keep one."
        raise self._table.error(self._table.header.number, problem, second)


def time_column(table: Table) -> Column | None:
    cells = table.header.cells
    # `rostopic echo -p` counts nanoseconds, and does not say so.
    usual = "ns" if cells[0] == "%time" and any(c.startswith("field.") for c in cells) else None
    for place, cell in enumerate(cells):
        words, unit = words_and_unit(cell)
        if found := _TIME.fullmatch("".join(words)):
            return Column(place, unit or unit_named(found[1] or "") or usual)
    return None


def _grouped(cells: list[str]) -> tuple[dict[Owner, Columns], dict[int, int]]:
    """Each owner's columns, and the place of any second column that means the same as a first."""
    groups: dict[Owner, Columns] = {}
    twins: dict[int, int] = {}
    for place, (words, name, unit) in enumerate(map(read_heading, cells)):
        if name is None or any(map(_NOT_A_POSE.fullmatch, words)):
            continue
        if name in (*POSITION, "w") and _ROTATIONS & set(words):
            name = f"r{name}"
        group = groups.setdefault(frozenset(words) - _KINDS, {})
        if (first := group.setdefault(name, Column(place, unit)).place) != place:
            twins[first] = place
    return {owner: _by_shape(group) for owner, group in groups.items()}, twins


def _by_shape(group: Columns) -> Columns:
    """Names that only the columns beside them explain."""
    names: dict[str, str] = {}
    if "rw" in group and "qw" not in group:  # with a w, rot_x and the rest can only be a quaternion
        names |= {f"r{axis}": f"q{axis}" for axis in "xyzw"}
    if "m00" in group:
        names |= {f"m{i}{j}": f"m{i + 1}{j + 1}" for i in range(4) for j in range(4)}
    group = {names.get(name, name): column for name, column in group.items()}
    if "x" not in group and {*MATRIX, "m14", "m24", "m34"} <= set(group):
        group |= {axis: group[f"m{row}4"] for row, axis in enumerate(POSITION, start=1)}
    return group
