"""The cuts, conflict rows and rules of a region, as a compressed sparse matrix.

Each round makes several such matrices. SciPy checks each new one, which on a small network takes a
fifth of the whole proof. So the few operations that are needed are written out here.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask

CONSTRAINT = NO_RULE = -1


class Rows(NamedTuple):
    """Rows that every design of a region satisfies, over ``Z`` flattened to ``i * n + k``.

    Row r says that its value at ``Z`` is at most the trunk cost of the pairs in ``group[r]``, or
    at most its `limit` where its group is `CONSTRAINT`. Under multiple allocation a cut has a
    limit too, which is added to the cost of its group.
    """

    length: Ints  # [r] its number of entries, which follow those of the row before
    column: Ints  # [entry]
    value: Floats  # [entry]
    group: Ints  # [r]
    duals: Floats  # [r] the latest ones, to start from
    limit: Floats  # [r] 1 for a conflict row
    rule: Ints  # [r] which of the rules' rows it is, if any

    @classmethod
    def of(cls, row: Ints, column: Ints, value: Floats, group: Ints) -> "Rows":
        """From entries in any order, with at most one for each row and column."""
        order, length = np.argsort(row, kind="stable"), np.bincount(row, minlength=len(group))
        column, duals = column[order].astype(np.int32), np.zeros(len(group))
        plain = np.ones(len(group)), np.full(len(group), NO_RULE)
        return cls(length, column, value[order], group, duals, *plain)

    @classmethod
    def none(cls) -> "Rows":
        nothing = np.empty(0, np.int64)
        return cls.of(nothing, nothing, np.empty(0), nothing)

    @property
    def row(self) -> Ints:
        """``[entry]`` the row that it belongs to."""
        return np.arange(len(self.length)).repeat(self.length)

    @property
    def valid_duals(self) -> Floats:
        """The duals, scaled down where a group's cost would count more than once."""
        duals, is_cut = self.duals.copy(), self.group != CONSTRAINT
        totals = np.bincount(self.group[is_cut], duals[is_cut])
        duals[is_cut] /= np.maximum(totals, 1)[self.group[is_cut]]
        return duals

    def plus(self, other: "Rows") -> "Rows":
        return Rows._make(map(np.concatenate, zip(self, other, strict=True)))

    def only(self, kept: Mask) -> "Rows":
        entries = kept.repeat(self.length)
        column, value = self.column[entries], self.value[entries]
        rest = self.group[kept], self.duals[kept], self.limit[kept], self.rule[kept]
        return Rows(self.length[kept], column, value, *rest)

    def at(self, Z: Floats) -> Floats:
        """``[r]`` the value of each row."""
        terms = self.value * Z.take(self.column)
        return np.bincount(self.row, terms, len(self.length)).astype(float)

    def by_group(self, values: Floats, groups: int) -> Floats:
        """``[group]`` the largest of its cuts' values, and at least zero."""
        largest, is_cut = np.zeros(groups), self.group != CONSTRAINT
        np.maximum.at(largest, self.group[is_cut], values[is_cut])
        return largest

    def weighted(self, weights: Floats, n: int) -> Floats:
        """``[i, k]`` the sum of the rows, each times its weight."""
        terms = self.value * weights.repeat(self.length)
        return np.bincount(self.column, terms, n * n).astype(float).reshape(n, n)
