"""The numbers of a file in the order of reading, where line ends mean nothing."""

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet
from instances.tables.odd_values import advice_on_negatives
from instances.tables.triangles import DIAGONAL


class NumberList:
    """Whatever is taken from it is recorded as used."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.values = numbers(sheet, signed=True)[sheet.filled]

    def take(self, what: str, positions: slice | Ints, signed: bool = False) -> Floats:
        cells = self.cells_at(positions)
        if not signed and (self.values[positions] < 0).any():
            with advice_on_negatives(what):
                self.sheet.refuse(
                    cells & self.cells_at(np.flatnonzero(self.values < 0)), "{} is negative"
                )
        self.sheet.use(what, cells)
        return self.values[positions]

    def take_costs(self, positions: Ints) -> Floats:
        """`positions` is a square matrix."""
        ignored = np.eye(len(positions), dtype=bool) & (self.values[positions] > 0)
        self.sheet.skip(DIAGONAL, self.cells_at(positions[ignored]))
        self.take("cost", positions[~ignored])
        return self.values[positions]

    def cells_at(self, positions: slice | Ints) -> Mask:
        chosen, cells = np.zeros(len(self.values), bool), np.zeros(self.sheet.cells.shape, bool)
        chosen[positions] = True
        cells[self.sheet.filled] = chosen
        return cells
