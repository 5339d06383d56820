"""A sheet: the cells of a text table, a worksheet or a frame, each with its place for messages."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ihs_core import InputError
from ihs_core.support import limits
from ihs_core.support.arrays import Ints, Mask

Cells = NDArray[np.object_]
ERROR_MARK = "\ufffe"  # starts a cell that holds no value, but the reason why it has none


@dataclass(frozen=True)
class Sheet:
    """A cell is a float or trimmed text; blank is ``""``. Rows and columns count from 1."""

    cells: Cells
    written: Mask  # false past the end of a line that is shorter than the longest
    rows: Ints
    columns: Ints
    decimal: str | None = None  # the decimal mark, if the user gave it
    delimiter: str | None = None
    shifts: Ints | None = None  # how far each row stands to the right of its place in the file

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[Any]]], **marks: Any) -> "Sheet":
        """From each row's number and cells."""
        places, lengths, flat, width = [], [], [], 0
        for number, row in rows:
            places.append(number)
            lengths.append(len(row))
            flat += row
            if len(row) > width or not number % 1024:
                check_extent(len(places), width := max(width, len(row)))
        check_extent(len(places), width)
        written = np.arange(width) < np.array(lengths, int)[:, None]
        cells = np.full(written.shape, "", dtype=object)
        cells[written] = np.array(flat, object)
        return cls(cells, written, np.array(places, int), np.arange(width) + 1, **marks)

    @classmethod
    def whole(cls, cells: Cells, decimal: str | None) -> "Sheet":
        rows, columns = (np.arange(size) + 1 for size in cells.shape)
        return cls(cells, np.ones(cells.shape, bool), rows, columns, decimal)

    @cached_property
    def filled(self) -> Mask:
        return self.cells != ""

    def part(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Sheet":
        return replace(
            self,
            cells=self.cells[rows][:, columns],
            written=self.written[rows][:, columns],
            rows=self.rows[rows],
            columns=self.columns[columns],
            shifts=None if self.shifts is None else self.shifts[rows],
        )

    def framed(self, top: int, bottom: int, left: int, right: int, written: bool = True) -> "Sheet":
        """With blank rows and columns around it."""
        margins = [(top, bottom), (left, right)]
        first, last = self.columns[[0, -1]]
        return replace(
            self,
            cells=np.pad(self.cells, margins, constant_values=np.array("", object)),
            written=np.pad(self.written, margins, constant_values=written),
            rows=np.pad(self.rows, margins[0], mode="edge"),
            columns=np.r_[np.full(left, first), self.columns, last + 1 + np.arange(right)],
            shifts=None if self.shifts is None else np.pad(self.shifts, margins[0]),
        )

    def without(self, unwanted: Mask) -> "Sheet":
        """With some cells made blank."""
        return replace(self, cells=np.where(unwanted, "", self.cells))

    def compact(self) -> "Sheet":
        """Without its empty rows and columns."""
        filled = self.filled
        if not filled.any():
            raise InputError("it holds no table")
        rows, columns = filled.any(axis=1), filled.any(axis=0)
        return self if rows.all() and columns.all() else self.part(rows, columns)

    def where(self, row: int, column: int) -> str:
        shift = 0 if self.shifts is None else self.shifts[row]
        return cell_name(int(self.rows[row]), max(int(self.columns[column] - shift), 1))

    def refuse(self, bad: Mask, fault: str) -> None:
        """Raise for the first cell marked `bad`; ``{}`` in `fault` stands for its content."""
        if bad.any():
            row, column = np.unravel_index(bad.argmax(), bad.shape)
            cell = as_name(self.cells[row, column])
            fault = (
                cell[1:] if cell.startswith(ERROR_MARK) else fault.replace("{}", repr(cell[:40]), 1)
            )
            raise InputError(f"{self.where(int(row), int(column))}: {fault}")


def cell_name(row: int, column: int) -> str:
    letters, rest = "", column
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"row {row}, column {column} ({letters}{row})"


def check_extent(rows: int, columns: int) -> None:
    if rows * columns > limits.CELLS:
        raise InputError(
            f"its cells reach to row {rows:,} and column {columns:,}, "
            f"and the limit is {limits.CELLS:,} cells"
        )


def as_cell(value: Any) -> float | str:
    """A workbook's or a frame's value. Dates and truth values are text, and so no numbers."""
    if type(value) is float:
        return value if value == value else ""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, np.floating):
        return as_cell(float(value))
    return "" if value is None else str(value).strip()


def as_name(cell: float | str) -> str:
    """A cell as a name: a workbook's 7.0 is ``7``, and text is kept, with its accents composed."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell)
    return str(int(cell)) if cell.is_integer() else str(cell)
