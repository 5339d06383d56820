"""The duals of one pair's linear program, by a small simplex method.

The pair splits one unit over routes, and the routes through hub a may take at most ``y[a]``. Only
the hubs near its way matter, so they join the program a few at a time. Nothing here needs to be
right: `cuts.py` makes any duals valid.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined, lean
from ihs_mip.exact.regions.settings import BENDERS

from .prices import RoutePrices, as_first, as_last, price

GAIN, PIVOT = 1e-12, 1e-9  # the least reduced cost, beside the pair's price; the least pivot


class Simplex(NamedTuple):
    """Row 0 says that one unit is routed. Each further row is the limit of a hub."""

    hub: Ints  # [r] which live hub; the hubs that have not joined follow
    reach: Floats  # [r] a lower limit on the price of its routes
    cost: Floats  # [r, s] of the routes between two rows' hubs, in the better direction
    inverse: Floats  # [r, r] of the basis
    value: Floats  # [r] of the basic variables
    dual: Floats  # [r]
    column: Floats  # [r] of the entering variable


def empty_simplex(hubs: int) -> Simplex:
    reach, value, dual, column = np.zeros((4, hubs + 1))
    cost, inverse = np.zeros((2, hubs + 1, hubs + 1))
    return Simplex(np.zeros(hubs + 1, np.int64), reach, cost, inverse, value, dual, column)


@lean
def solve_pair(
    prices: RoutePrices,
    lp: Simplex,
    y: Floats,
    used: Ints,
    i: int,
    j: int,
    most: float,
    free: bool,
) -> int:
    """Route the pair over the `used` hubs. Returns the number of rows, whose duals are in `lp`.

    Leaving it unrouted costs `most`. If routes are `free`, that is the only cost.
    """
    for r in range(1, len(used) + 1):
        lp.hub[r] = a = used[r - 1]
        lp.reach[r] = min(as_first(prices, i, a, j), as_last(prices, i, a, j))
    lp.inverse[0, 0], lp.value[0], lp.dual[0], rows = 1.0, 1.0, most, 1
    for _ in range(BENDERS.pivots * (len(used) + 1)):
        reduced, r, s = _entering(lp, rows, most)
        if reduced < -GAIN * abs(lp.dual[0]):
            if not _pivot(lp, rows, reduced, r, s):
                break
            continue
        before = rows
        while rows < before + BENDERS.new_hubs and rows <= len(used):
            if not _choose_next(lp, rows, len(used), np.inf if free else lp.dual[0]):
                break
            _join(prices, lp, rows, y[lp.hub[rows]], i, j, most, free)
            rows += 1
        if rows == before or lp.dual[0] <= 0:
            break
    return rows


@inlined
def _entering(lp: Simplex, rows: int, most: float) -> tuple[float, int, int]:
    """The variable with the least reduced cost: a route (r, s), a slack (r, 0), or none (0, 0)."""
    least, first, second = most - lp.dual[0], 0, 0
    for r in range(1, rows):
        base = -lp.dual[0] - lp.dual[r]
        if -lp.dual[r] < least:
            least, first, second = -lp.dual[r], r, 0
        for s in range(1, r + 1):
            reduced = lp.cost[r, s] + base - (lp.dual[s] if s < r else 0.0)
            if reduced < least:
                least, first, second = reduced, r, s
    return least, first, second


@inlined
def _pivot(lp: Simplex, rows: int, reduced: float, r: int, s: int) -> bool:
    inverse, column, leaving, step = lp.inverse, lp.column, -1, np.inf
    for row in range(rows):
        column[row] = inverse[row, r]
        if s:
            column[row] += inverse[row, 0] + (inverse[row, s] if s != r else 0.0)
        if column[row] > PIVOT and lp.value[row] < step * column[row]:
            leaving, step = row, lp.value[row] / column[row]
    if leaving < 0:
        return False
    for at in range(rows):
        inverse[leaving, at] /= column[leaving]
        lp.dual[at] += reduced * inverse[leaving, at]
    for row in range(rows):
        if row != leaving and column[row]:
            lp.value[row] = max(lp.value[row] - step * column[row], 0.0)
            for at in range(rows):
                inverse[row, at] -= column[row] * inverse[leaving, at]
    lp.value[leaving] = step
    return True


@inlined
def _choose_next(lp: Simplex, rows: int, last: int, enough: float) -> bool:
    """Move the most promising hub that has not joined to the front, if it may beat `enough`."""
    best = rows
    for r in range(rows, last + 1):
        best = r if lp.reach[r] < lp.reach[best] else best
    lp.hub[rows], lp.hub[best] = lp.hub[best], lp.hub[rows]
    lp.reach[rows], lp.reach[best] = lp.reach[best], lp.reach[rows]
    return lp.reach[rows] < enough


@inlined
def _join(
    prices: RoutePrices, lp: Simplex, r: int, limit: float, i: int, j: int, most: float, free: bool
) -> None:
    enough = np.inf if free else most
    for s in range(r + 1):
        lp.inverse[r, s] = lp.inverse[s, r] = 0.0
        if s:
            a, b = lp.hub[r], lp.hub[s]
            unit = min(price(prices, i, a, b, j, enough), price(prices, i, b, a, j, enough))
            lp.cost[r, s] = np.inf if unit >= enough else 0.0 if free else unit
    lp.inverse[r, r], lp.value[r], lp.dual[r] = 1.0, limit, 0.0
