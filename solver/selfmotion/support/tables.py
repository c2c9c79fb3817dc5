"""CSV as spreadsheets save it: any delimiter, a title above the header, either decimal mark."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from selfmotion.support.arrays import LARGEST_VALUE, Array
from selfmotion.support.errors import SelfMotionError

MOST_TITLE_ROWS = 100
# Each delimiter, with the decimal mark that usually goes with it.
_DELIMITERS = {",": ".", ";": ",", "\t": "."}
_SUMMARIES = {"total", "totals", "sum", "average", "mean"}
_OTHER_MARK = {".": ",", ",": "."}
# These read as a whole number with a thousands separator just as well as a fraction.
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "’": "'"})


class Row(NamedTuple):
    number: int  # counted from 1, as an editor does
    cells: list[str]


@dataclass(frozen=True)
class Table:
    source: str  # how messages name the file
    delimiter: str
    header: Row
    body: str

    def rows(self) -> Iterator[Row]:
        """The rows under the header, as wide as it. Empty ones and # comments are left out."""
        width = max(index for index, cell in enumerate(self.header.cells) if cell) + 1
        last = self.header.number + self.body.count("\n") + 1
        for number, cells in self._split():
            if not any(cells) or cells == self.header.cells or _is_comment(cells):
                continue
            if any(cells[len(self.header.cells) :]):
                raise self.error(
                    number,
                    f"there are {len(cells)} cells, but the header has {width}. With decimal "
                    "commas, separate the cells with semicolons.",
                )
            if cells[0].lower().rstrip(":") in _SUMMARIES:
                raise self.error(number, f"{cells[0]!r} looks like a summary. Remove the row.")
            if len(cells) < width and number == last:
                raise self.error(number, "the file is cut off here. Save or copy it again.")
            yield Row(number, cells + [""] * (len(self.header.cells) - len(cells)))

    def numbers(
        self, rows: list[Row], columns: list[int], largest: float = 1000 * LARGEST_VALUE
    ) -> Array:
        """The finite numbers in `rows`, whose cells come from these `columns` of the table."""
        texts = [_plain(cell) for row in rows for cell in row.cells]

        def fault(position: int, problem: str) -> SelfMotionError:
            row, column = rows[position // len(columns)], position % len(columns)
            cell = f"{row.cells[column]!r:.40}" if row.cells[column] else "an empty cell"
            return self.error(row.number, f"{cell} {problem}", columns[column])

        if (doubt := _doubtful_mark(texts, _DELIMITERS[self.delimiter])) is not None:
            raise fault(
                doubt,
                "is ambiguous: its mark may set off decimals or thousands. Use one decimal mark "
                "throughout, and no thousands separator.",
            )
        values = np.fromiter(map(_number, texts), float, len(texts))
        if len(bad := np.flatnonzero(~(np.abs(values) <= largest))):
            raise fault(bad[0], "is not a finite number. Correct it, or remove the row.")
        return values.reshape(len(rows), len(columns))

    def error(self, row: int, problem: str, column: int | None = None) -> SelfMotionError:
        place = f"row {row}"
        if column is not None:
            place += f", column {column + 1} ({self.header.cells[column]!r:.40})"
        return SelfMotionError(f"{self.source}, {place}: {problem}")

    def _split(self) -> Iterator[Row]:
        reader = csv.reader(
            io.StringIO(self.body), delimiter=self.delimiter, skipinitialspace=True, strict=True
        )
        number = self.header.number + 1
        try:
            for cells in reader:
                yield Row(number, [cell.strip() for cell in cells])
                number = self.header.number + reader.line_num + 1
        except csv.Error as error:
            raise self.error(
                number, f"this is not valid CSV ({error}). Check the quotes."
            ) from None


def find_table(text: str, source: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first line that some delimiter splits into a header."""
    offset = 0
    for number, line in enumerate(islice(io.StringIO(text), MOST_TITLE_ROWS), start=1):
        offset += len(line)
        for delimiter in _DELIMITERS:
            start = line[: csv.field_size_limit()].lstrip("# ")  # NumPy writes "# x,y,z"
            split = next(csv.reader([start], delimiter=delimiter, skipinitialspace=True), [])
            if is_header(cells := [cell.strip() for cell in split]):
                return Table(source, delimiter, Row(number, cells), text[offset:])
    return None


def _is_comment(cells: list[str]) -> bool:
    """A row that only begins with a label such as #1, or with a spreadsheet's #N/A, is data."""
    return cells[0].startswith("#") and all(np.isnan(_number(cell)) for cell in cells[1:])


def _plain(cell: str) -> str:
    """A number in ASCII, without the thousands separators that can be nothing else."""
    text = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
    match = _GROUPED.fullmatch(text)
    return text.replace(match[1], "") if match and not _THOUSANDS.fullmatch(text) else text


def _doubtful_mark(texts: list[str], usual: str) -> int | None:
    """The position of a number whose point or comma the rest of the table does not explain."""
    holders = {mark: [at for at, text in enumerate(texts) if mark in text] for mark in ".,"}
    proven = {
        mark
        for mark, positions in holders.items()
        if not all(_THOUSANDS.fullmatch(texts[at]) for at in positions)
    }
    decimal = proven.pop() if len(proven) == 1 else usual
    return next(
        (at for at in holders[_OTHER_MARK[decimal]] if np.isfinite(_number(texts[at]))), None
    )


def _number(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return np.nan
