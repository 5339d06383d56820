"""What became of each cell of a sheet. Readers claim cells by `Sheet.use` and `Sheet.skip`."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ihs_core.support.arrays import Ints, Mask

from .entries import NAMED, UNCLAIMED, WORDS, Claim, Claims, Entry, named, numbered, quoted

_NUMBER = re.compile(r"\W{0,3}\d[\d\W]*(?:[eE][+-]?\d+)?")


class CellUsage:
    """`rows` and `columns` are the numbers that the cells have in the file, in rising order.

    A file of records has its own `terms` for a row and a column, and its headings in the first row.
    """

    def __init__(
        self,
        source: str,
        cells: NDArray[np.object_],
        rows: Ints,
        columns: Ints,
        terms: tuple[str, str] | None = None,
    ) -> None:
        self.terms = terms
        self.source, self.cells, self.rows, self.columns = source, cells, rows, columns
        self._claims = Claims(cells.shape)
        self._split: tuple[Ints, Ints, CellUsage] | None = None

    def split_anew(self, rows: Ints, columns: Ints, cells: NDArray[np.object_]) -> "CellUsage":
        """The usage of a part that is cut into other `cells`. It counts once it has a claim."""
        usage = CellUsage(self.source, cells, rows, np.arange(cells.shape[1]) + 1)
        self._split = rows, columns, usage
        return usage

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
                yield Entry(self.source, self._extent(where, filled, roughly=True), claim)
            else:
                yield from self._skipped(claim, where, filled)

    def _skipped(self, claim: Claim, where: Mask, filled: Mask) -> Iterator[Entry]:
        """Whole rows first, those with numbers before the others, and then the rest."""
        whole = (where == filled).all(axis=1) & where.any(axis=1)
        wordy = np.zeros(len(whole), bool)
        if claim == UNCLAIMED:
            wordy[whole] = [not any(map(_is_number, row)) for row in self.cells[whole]]
        for rows, said in ((whole & ~wordy, claim), (wordy, WORDS)):
            if rows.any():
                top = rows.argmax()
                start = " ".join(map(_text, self.cells[top, where[top]][:NAMED]))
                noun = self.terms[0] if self.terms else "row"
                place = f"{numbered(noun, self.rows[rows])} ({quoted(start)})"
                yield Entry(self.source, place, said, self.cells[where & rows[:, None]].tolist())
        if (rest := where & ~whole[:, None]).any():
            content = self.cells[rest].tolist()
            if claim == UNCLAIMED and not any(map(_is_number, content)):
                claim = WORDS
            yield Entry(self.source, self._extent(rest, filled & ~whole[:, None]), claim, content)

    def _extent(self, where: Mask, filled: Mask, roughly: bool = False) -> str:
        """Columns by their headings, or else ranges of cells. `roughly` overlooks gaps."""
        rows, columns = np.flatnonzero(where.any(axis=1)), np.flatnonzero(where.any(axis=0))
        box = slice(rows[0], rows[-1] + 1), columns
        solid = (where[box] == filled[box]).all()
        if self.terms:
            record, field = self.terms
            fields = named(field, [quoted(_text(x)) for x in self.cells[0, columns]])
            if roughly or where[0].any() or (where == filled)[1:, columns].all():
                return fields
            return f"{fields} of {numbered(record, self.rows[rows])}"
        is_matrix = len(columns) > 2 and len(rows) - len(columns) in (0, 1) and roughly
        if len(rows) > 1 and not is_matrix and (solid or (roughly and len(columns) == 1)):
            headings = [self._heading(rows[0], at, filled) for at in columns.tolist()]
            if all(headings):
                return named("column", headings)
        first, last = (rows[0], columns[0]), (rows[-1], columns[-1])
        between = np.s_[first[0] : last[0] + 1, first[1] : last[1] + 1]
        if (where[between] == filled[between]).all():
            return named("cell", [self._range(first, last)], first != last)
        if ranges := self._ranges(where):
            return named("cell", ranges, several=True)
        return f"{where.sum():,} cells in {self._range(first, last)}"

    def _ranges(self, where: Mask) -> list[str]:
        """Blocks that cover the cells, or none if that takes too many."""
        left, found = where.copy(), list[str]()
        while left.any():
            if len(found) == NAMED:
                return []
            i, j = map(int, np.unravel_index(left.argmax(), left.shape))
            width = int(np.append(left[i, j:], False).argmin())
            height = int(np.append(left[i:, j : j + width].all(axis=1), False).argmin())
            left[i : i + height, j : j + width] = False
            found.append(self._range((i, j), (i + height - 1, j + width - 1)))
        return found

    def _heading(self, row: int, column: int, filled: Mask) -> str:
        """The text in the first of some cells if its row is a header, or else the text above."""
        for at in (row, max(row - 1, 0)):
            line = self.cells[at]
            if filled[at].sum() > 1 and not any(map(_is_number, line)):
                return quoted(line[column]) if line[column] else ""
        return ""

    def _range(self, first: tuple[int, int], last: tuple[int, int]) -> str:
        return ":".join(dict.fromkeys([self._name(*first), self._name(*last)]))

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
