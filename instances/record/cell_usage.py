"""What became of each cell of a sheet. Readers claim cells by `Sheet.use` and `Sheet.skip`."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ihs_core.support.arrays import Ints, Mask

from .entries import NAMED, UNCLAIMED, Claim, Claims, Entry, named, numbered, quoted

_NUMBER = re.compile(r"\W{0,3}\d[\d\W]*(?:[eE][+-]?\d+)?")


class CellUsage:
    """`rows` and `columns` are the numbers that the cells have in the file, in rising order."""

    def __init__(self, source: str, cells: NDArray[np.object_], rows: Ints, columns: Ints) -> None:
        self.source, self.cells, self.rows, self.columns = source, cells, rows, columns
        self._claims = Claims(cells.shape)
        self._split: tuple[Ints, Ints, CellUsage] | None = None

    def split_anew(self, rows: Ints, columns: Ints, cells: NDArray[np.object_]) -> "CellUsage":
        """The usage of a part that is cut into other `cells`. It counts once it has a claim."""
        self._split = (
            rows,
            columns,
            CellUsage(self.source, cells, rows, np.arange(cells.shape[1]) + 1),
        )
        return self._split[2]

    def claim(self, claim: Claim, rows: Ints, columns: Ints, where: Mask) -> None:
        """`columns` holds one number for each column of `where`, or one for each of its cells."""
        if where.any():
            i = np.searchsorted(self.rows, rows).clip(max=len(self.rows) - 1)
            j = np.searchsorted(self.columns, columns).clip(max=len(self.columns) - 1)
            if j.ndim == 1 and (np.diff(i) == 1).all() and (np.diff(j) == 1).all():
                self._claims.add(claim, np.s_[i[0] : i[-1] + 1, j[0] : j[-1] + 1], where)
            else:
                i, j = (np.broadcast_to(x, where.shape)[where] for x in (i[:, None], j))
                self._claims.add(claim, (i, j))

    @property
    def is_read(self) -> bool:
        return bool(self._claims.codes.any())

    def entries(self) -> Iterator[Entry]:
        codes = self._claims.codes
        filled = codes > 0
        filled[~filled] = self.cells[~filled] != ""
        if self._split and self._split[2].is_read:
            rows, columns, usage = self._split
            filled[np.ix_(np.isin(self.rows, rows), np.isin(self.columns, columns))] = False
            yield from usage.entries()
        for code in np.flatnonzero(np.bincount(codes[filled])):
            claim, where = self._claims.known[code], filled & (codes == code)
            if claim.used:
                yield Entry(self.source, self._extent(where, filled), claim)
                continue
            for place, part in self._pieces(where, filled):
                content = self.cells[part].tolist()
                harmless = claim == UNCLAIMED and not any(map(_is_number, content))
                yield Entry(
                    self.source, place, claim._replace(quiet=claim.quiet or harmless), content
                )

    def _pieces(self, where: Mask, filled: Mask) -> Iterator[tuple[str, Mask]]:
        """Whole rows first, and then what is left of the other rows."""
        whole = (where == filled).all(axis=1) & where.any(axis=1)
        if whole.any():
            top = whole.argmax()
            start = " ".join(map(_text, self.cells[top, where[top]][:NAMED]))
            yield f"{numbered('row', self.rows[whole])} ({quoted(start)})", where & whole[:, None]
        if (rest := where & ~whole[:, None]).any():
            yield self._extent(rest, filled & ~whole[:, None]), rest

    def _extent(self, where: Mask, filled: Mask) -> str:
        """Columns by their headings, a block by its corners, or else single cells."""
        rows, columns = np.flatnonzero(where.any(axis=1)), np.flatnonzero(where.any(axis=0))
        box = slice(rows[0], rows[-1] + 1), columns
        solid = len(rows) > 1 and (where[box] == filled[box]).all()
        if solid and all(headings := [self._heading(rows[0], at) for at in columns]):
            if len(columns) < filled[box[0]].any(axis=0).sum() - 1 or len(columns) < len(rows):
                return named("column", headings)
        if (count := where.sum()) > NAMED or solid:
            corners = f"{self._name(rows[0], columns[0])}:{self._name(rows[-1], columns[-1])}"
            unbroken = solid and not filled[box[0], columns[0] : columns[-1]].sum() > count
            return f"cells {corners}" if unbroken else f"{count:,} cells in {corners}"
        return named("cell", [self._name(i, j) for i, j in np.argwhere(where)])

    def _heading(self, row: int, column: int) -> str | None:
        """The text in the first of some cells, or else in the cell above them."""
        for cell in self.cells[max(row - 1, 0) : row + 1, column]:
            if cell != "" and not _is_number(cell):
                return quoted(cell)
        return None

    def _name(self, row: int, column: int) -> str:
        return f"{column_letters(int(self.columns[column]))}{self.rows[row]}"


def column_letters(column: int) -> str:
    letters = ""
    while column:
        column, digit = divmod(column - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def _is_number(cell: float | str) -> bool:
    return not isinstance(cell, str) or bool(_NUMBER.fullmatch(cell[:100]))


def _text(cell: float | str) -> str:
    return cell if isinstance(cell, str) else f"{cell:g}"
