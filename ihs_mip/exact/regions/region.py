"""A region of the search: the designs that one node of the tree still has to account for."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ihs_core.support.arrays import Ints, Mask

CONFLICT = -1


class Rows(NamedTuple):
    """Rows that every design of a region satisfies, over ``Z`` flattened to ``i * n + k``.

    Row r says ``matrix[r] @ Z <= trunk cost of the pairs in group[r]``, or, where its group is
    `CONFLICT`, ``matrix[r] @ Z <= 1``.
    """

    matrix: sparse.csr_array
    group: Ints

    @classmethod
    @cache
    def none(cls, n: int) -> "Rows":
        return cls(sparse.csr_array((0, n * n)), np.empty(0, np.int64))

    def plus(self, other: "Rows") -> "Rows":
        if not len(self.group) or not len(other.group):  # a new matrix is slow to make
            return self if len(self.group) else other
        matrix = sparse.vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.concatenate([self.group, other.group]))

    def only(self, kept: Mask) -> "Rows":
        return self if kept.all() else Rows(self.matrix[kept], self.group[kept])


@dataclass
class Region:
    """The designs that use only `live` allocations and `modes`, with time from `low` to `high`."""

    live: Mask  # [i, k]
    modes: Mask  # [m, k, l]
    low: float
    high: float
    cost_bound: float
    rows: Rows

    def bound(self, weight: float) -> float:
        if self.cost_bound == np.inf:
            return np.inf
        return weight * self.cost_bound + (1 - weight) * self.low

    def child(self) -> "Region":
        return replace(self, live=self.live.copy(), modes=self.modes.copy())

    def allocate(self, i: int, k: int) -> None:
        """Leave node i no hub but k."""
        self.live[i] &= np.arange(len(self.live)) == k

    @property
    def certain_hubs(self) -> Mask:
        return self.live.diagonal() & (self.live.sum(axis=1) == 1)


class Columns(NamedTuple):
    """The live allocations as a list: node i may use ``hub[start[i] : start[i + 1]]``."""

    node: Ints
    hub: Ints
    start: Ints

    @classmethod
    def of(cls, live: Mask) -> "Columns":
        node, hub = np.divmod(np.flatnonzero(live), len(live))
        return cls(node, hub, np.searchsorted(node, np.arange(len(live) + 1)))
