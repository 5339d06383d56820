"""A region of the search: the designs that one node of the tree still has to account for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.routing.loads import fewest_hubs
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.pricing.transfer_prices import TransferPrices

from .rows import Rows
from .settings import PAIRS


class LinearOptimum(NamedTuple):
    """A solution of a region's linear program, or an estimate of one."""

    Z: Floats  # [i, k]
    node_duals: Floats  # of (4); none under multiple allocation
    rows: Rows  # with their duals, which are not negative


@dataclass
class Region:
    """The designs that use only `live` allocations and `modes`, within limits on time and cost."""

    live: Mask  # [i, k]
    modes: Mask  # [m, k, l]
    fewest: int  # the interval of the number of hubs
    most: int
    low: float  # the interval of time
    high: float
    cost_bound: float
    cost_limit: float
    rows: Rows
    node_duals: Floats | None = None  # the latest ones, to start from
    running: tuple[tuple[int, int, int], ...] = ()  # the services (m, k, l) that its designs use

    @classmethod
    def whole(cls, crisp: Crisp) -> "Region":
        every_mode, rows = np.ones(crisp.trunk.shape, bool), Rows.none()
        live, hubs = crisp.access < np.inf, (fewest_hubs(crisp), crisp.p)
        return cls(live, every_mode, *hubs, 0.0, crisp.cap, 0.0, np.inf, rows)

    def bound(self, best: Incumbent) -> float:
        if self.cost_bound >= self.cost_limit:
            return np.inf
        return best.value(self.cost_bound, self.low)

    def child(self) -> Self:
        return replace(self, live=self.live.copy())

    @property
    def stored(self) -> int:
        """How many numbers it holds only to find its bound again sooner."""
        return len(self.rows.value)

    def without_rows(self) -> Self:
        return replace(self, rows=Rows.none(), node_duals=None)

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
        node, hub = np.divmod(np.flatnonzero(live), live.shape[1])
        return cls(node, hub, np.searchsorted(node, np.arange(len(live) + 1)))


def slices(
    prices: TransferPrices, columns: Columns, clock: SolveClock, first: int = 0, stride: int = 1
) -> Iterator[Ints]:
    """Every `stride`-th node, a few at a time, until the clock expires.

    Work that is left out only weakens the bound.
    """
    n = len(columns.start) - 1
    path = 1 + prices.times.noise.shape[3] / PAIRS.samples_per_path
    paths_per_node = len(columns.hub) ** 2 / n * path
    nodes, step = np.arange(first, n, stride), max(1, int(PAIRS.slice_paths / paths_per_node))
    return (nodes[at : at + step] for at in range(0, len(nodes), step) if not clock.expired)
