"""Benders cuts that bound the cost of routing by functions linear in ``y``, the open hubs.

For one pair, take a *level* and a *rebate* of 0 or more for each hub. If no route costs less than
the level minus the rebates of its one or two hubs, then::

    the pair's cost  >=  level - sum_a rebate[a] * y[a]

The pairs of a few origins add up to one cut. If every route within the cap counts as free and the
level is 1, the same inequality says that the pair needs some open hubs: a *covering row*.

A direct lane has no hubs and so no rebates. The level is therefore at most its cost, and a pair
that has one within the cap gets no covering row.
"""

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inlined, lean
from ihs_mip.exact.regions.cuts import SUPPORT, in_threads
from ihs_mip.exact.regions.rows import CONSTRAINT, Rows
from ihs_mip.exact.regions.settings import BENDERS

from .pair_program import Simplex, empty_simplex, solve_pair
from .prices import RoutePrices, as_first, as_last, price

SHRINK = 1 - 1e-6  # on y; where duals tie, this picks those that price the closing of a hub too


def group_count(n: int) -> int:
    return min(n, BENDERS.groups)


def routing_rows(
    prices: RoutePrices, y: Floats, budget: float, threads: int, clock: SolveClock
) -> Rows:
    """Cuts that are tight at `y`, which is over the live hubs; and covering rows that it breaks.

    No pair is charged more than the `budget`. Out of time, origins are left out, which is valid
    because no pair costs less than zero.
    """
    n, count = prices.collect.shape
    y, used = SHRINK * y, np.flatnonzero(y > SUPPORT)
    if prices.has_deadlines:  # many hubs then tie, and a pair's program needs fewer of the largest
        used = used[np.argsort(-y[used], kind="stable")]
    cuts, covers = np.zeros((2, n, count + 1))  # the rebates, and then the level

    def share(thread: int) -> None:
        lp, scratch = empty_simplex(len(used)), np.zeros((2, count))
        for i in range(thread, n, threads):
            if not clock.expired:
                _add_origin(prices, lp, y, used, i, budget, scratch, cuts[i], covers[i])

    threads = threads if n * n * count >= BENDERS.parallel_work else 1
    in_threads(share, threads)
    groups = group_count(n)
    cuts = np.add.reduceat(cuts, np.arange(groups) * n // groups)
    covers = np.unique(covers[covers[:, -1] > 0], axis=0)
    table, group = np.vstack([cuts, covers]), np.r_[:groups, [CONSTRAINT] * len(covers)]
    level = table[:, -1]
    rebate = np.minimum(table[:, :-1], level[:, None])  # y is 0 or 1, and no cost is negative
    row, hub = np.nonzero(rebate)
    rows = Rows.of(row, prices.hubs[hub] * (n + 1), -rebate[row, hub], group.astype(np.int64))
    return rows._replace(limit=-level)


@lean
def _add_origin(
    prices: RoutePrices,
    lp: Simplex,
    y: Floats,
    used: Ints,
    i: int,
    budget: float,
    scratch: Floats,
    cut: Floats,
    cover: Floats,
) -> None:
    """Add the pairs of origin i to its cut. The one that is least covered gives its row."""
    rebate, worst, most_missing = scratch[0], -1, BENDERS.uncovered
    for j in range(len(prices.size)):
        size, free, direct = prices.size[i, j], prices.free[i, j], prices.direct[i, j]
        may_lack_route = prices.at_risk[i, j]
        if size > 0:
            most = min(min(prices.dearest[i, j], budget / size), direct)
            rows = solve_pair(prices, lp, y, used, i, j, most, free)
            level = _valid_duals(prices, lp, rows, i, j, free, scratch)
            cut[-1] += size * level
            for a in range(len(rebate)):
                cut[a] += size * rebate[a]
            may_lack_route = may_lack_route and level >= SHRINK * most
        if may_lack_route:
            rows = solve_pair(prices, lp, y, used, i, j, 1.0, True)
            missing = lp.dual[0]
            for r in range(1, rows):
                missing += lp.dual[r] * y[lp.hub[r]]
            if missing > most_missing:
                worst, most_missing = j, missing
    if worst >= 0:
        rows = solve_pair(prices, lp, y, used, i, worst, 1.0, True)
        cover[-1] = _valid_duals(prices, lp, rows, i, worst, True, scratch)
        for a in range(len(rebate)):
            cover[a] = rebate[a]


@lean
def _valid_duals(
    prices: RoutePrices, lp: Simplex, rows: int, i: int, j: int, free: bool, scratch: Floats
) -> float:
    """Extend the program's duals to all live hubs. Returns the level; the rebates are in `scratch`.

    First each other hub gets the rebate that it needs alone, or beside a hub of the program. Then
    every route is checked, and its two hubs share what it still lacks. That alone makes them valid.
    """
    rebate, ending = scratch[0], scratch[1]
    level = min(max(lp.dual[0], 0.0), prices.direct[i, j])
    rebate[:] = 0.0
    for r in range(1, rows):
        rebate[lp.hub[r]] = max(-lp.dual[r], 0.0)
    enough = np.inf if free else level
    for a in range(len(rebate)):
        first, last = as_first(prices, i, a, j) < enough, as_last(prices, i, a, j) < enough
        own = max(rebate[a], _lack(prices, i, a, a, j, level, free) if first else 0.0)
        for r in range(1, rows if first or last else 0):
            b = lp.hub[r]
            if first and b != a:
                own += _lack(prices, i, a, b, j, level - rebate[b] - own, free)
            if last and b != a:
                own += _lack(prices, i, b, a, j, level - rebate[b] - own, free)
        rebate[a] = own
        ending[a] = (own + (0.0 if free else prices.deliver[j, a])) if last else np.inf
    for a in range(len(rebate)):
        if as_first(prices, i, a, j) >= (enough if free else level - rebate[a]):
            continue
        room, trunk, too_cheap = level - rebate[a] - prices.collect[i, a], prices.cheapest[a], 0
        for b in range(len(rebate)):
            too_cheap += trunk[b] + ending[b] < room
        for b in range(len(rebate) if too_cheap or free else 0):
            if b != a and ending[b] < np.inf and (free or trunk[b] + ending[b] < room):
                half = _lack(prices, i, a, b, j, level - rebate[a] - rebate[b], free) / 2
                rebate[a], rebate[b] = rebate[a] + half, rebate[b] + half
    return level


@inlined
def _lack(prices: RoutePrices, i: int, a: int, b: int, j: int, due: float, free: bool) -> float:
    """How far the route's price lies below `due`, if it does."""
    if due <= 0:
        return 0.0
    if free:
        return due if price(prices, i, a, b, j, np.inf) < np.inf else 0.0
    return max(due - price(prices, i, a, b, j, due), 0.0)
