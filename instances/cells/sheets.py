"""A sheet: the cells of a text table, a worksheet or a frame, each with its place for messages."""

import datetime
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ihs_core import InputError
from ihs_core.support import limits
from ihs_core.support.arrays import Ints, Mask
from ihs_core.support.text import plain_spaces
from instances.record.cell_usage import CellUsage, column_letters
from instances.record.entries import Claim

Cells = NDArray[np.object_]
DAY_ZERO, LONGEST_DAYS = datetime.date(1899, 12, 31), 60  # of a duration shown as a date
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
    usage: CellUsage | None = None  # where `use` and `skip` are recorded, if anywhere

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
        part = replace(
            self,
            cells=self.cells[rows][:, columns],
            written=self.written[rows][:, columns],
            rows=self.rows[rows],
            columns=self.columns[columns],
            shifts=None if self.shifts is None else self.shifts[rows],
        )
        if "filled" in vars(self):  # comparing cells is slow
            vars(part)["filled"] = self.filled[rows][:, columns]
        return part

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
        return replace(self, cells=np.where(unwanted, "", self.cells)) if unwanted.any() else self

    def compact(self) -> "Sheet":
        """Without its empty rows and columns."""
        filled = self.filled
        if not filled.any():
            raise InputError("it holds no table")
        rows, columns = filled.any(axis=1), filled.any(axis=0)
        return self if rows.all() and columns.all() else self.part(rows, columns)

    def recorded_in(self, usage: CellUsage) -> "Sheet":
        return replace(self, usage=usage)

    def use(self, what: str, where: Mask | bool = True) -> None:
        """Record that its cells, or those marked, were used as `what`, such as ``cost``."""
        self._claim(Claim(True, what), where)

    def skip(self, why: str, where: Mask | bool = True, quiet: bool = False) -> None:
        """Record why they were left out. Unless that is `quiet`, it becomes a warning."""
        self._claim(Claim(False, why, quiet), where)

    def _claim(self, claim: Claim, where: Mask | bool) -> None:
        if self.usage:
            columns = self.columns if self.shifts is None else self.columns - self.shifts[:, None]
            self.usage.claim(claim, self.rows, columns, self.filled & where)

    def where(self, row: int, column: int) -> str:
        shift = 0 if self.shifts is None else self.shifts[row]
        return cell_name(int(self.rows[row]), max(int(self.columns[column] - shift), 1))

    def where_row(self, row: int) -> str:
        return f"row {self.rows[row]}"

    @property
    def terms(self) -> tuple[str, str] | None:
        """What the file calls a row and a column, if its cells have no names such as B3."""
        return None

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
    return f"row {row}, column {column} ({column_letters(column)}{row})"


def check_extent(rows: int, columns: int) -> None:
    if rows * columns > limits.CELLS:
        raise InputError(
            f"its cells reach to row {rows:,} and column {columns:,}, "
            f"and the limit is {limits.CELLS:,} cells"
        )


def as_cell(value: Any) -> float | str:
    """A workbook's or a frame's value. Dates and truth values are text; a duration is h:mm:ss."""
    if type(value) is float:
        return value if value == value else ""
    if isinstance(value, datetime.time | datetime.date | datetime.timedelta | np.timedelta64):
        return _duration(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, np.floating):
        return as_cell(float(value))
    return "" if value is None else str(value).strip()


def _duration(value: Any) -> str:
    """A spreadsheet shows a duration of a day or more as a date at the start of its calendar."""
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(DAY_ZERO, value.replace(tzinfo=None))
    if isinstance(value, datetime.date):
        if not DAY_ZERO.toordinal() <= value.toordinal() < DAY_ZERO.toordinal() + LONGEST_DAYS:
            return f"date {value}"
        value = pd.Timestamp(value).tz_localize(None) - pd.Timestamp(DAY_ZERO)
    return clock_text(pd.Timedelta(value).total_seconds())


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{rest:06.3f}".removesuffix(".000")


def as_name(cell: float | str) -> str:
    """A cell as a name: a workbook's 7.0 is ``7``; text gets composed accents and plain spaces."""
    if isinstance(cell, str):
        return cell if cell.isascii() else plain_spaces(unicodedata.normalize("NFC", cell))
    return str(int(cell)) if cell.is_integer() else str(cell)


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    """A frame's headings and values, as the sheet that it would be saved as."""
    headings = np.array([*map(as_cell, frame.columns)], object)
    return Sheet.whole(np.vstack([headings, frame_cells(frame)]), decimal=".")


def frame_cells(frame: pd.DataFrame) -> Cells:
    values = np.where(frame.isna().to_numpy(bool), "", frame.to_numpy(object))
    return np.frompyfunc(as_cell, 1, 1)(values).astype(object)
