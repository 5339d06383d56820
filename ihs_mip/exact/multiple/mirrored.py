"""Where a pair and its way back have the same prices, one program serves both."""

import numpy as np

from ihs_core.crisp.arrays import NO_CAP

from .prices import ROUNDING, RoutePrices


def with_mirrored_pairs(prices: RoutePrices) -> RoutePrices:
    """Move the size of such a pair to its way back, for half of them.

    The way back adds up its time in another order. So the deadline is eased by that rounding.
    """
    if not prices.has_deadlines or prices.binding or not _links_are_symmetric(prices):
        return prices
    same = (prices.size > 0) & ~prices.free
    same &= same.T & (prices.deadline == prices.deadline.T) & (prices.direct == prices.direct.T)
    i, j = np.indices(same.shape)
    moved = same & (i != j) & ((i < j) == (i + j) % 2)
    deadline = prices.deadline.copy()
    deadline[moved.T & (deadline < NO_CAP)] *= 1 + ROUNDING
    return prices._replace(
        size=np.where(moved, 0, prices.size + np.where(moved.T, prices.size.T, 0)),
        at_risk=prices.at_risk & ~moved,
        late=np.where(moved.T, np.minimum(prices.late, prices.late.T), prices.late),
        deadline=deadline,
    )


def _links_are_symmetric(prices: RoutePrices) -> bool:
    times = prices.times
    tables = prices.trunk, times.leg, times.leg_variance, times.trunk, times.trunk_variance
    return (
        not times.sampled.any()
        and np.array_equal(prices.collect, prices.deliver)
        and all(np.array_equal(table, table.swapaxes(-1, -2)) for table in tables)
    )
