"""The bound on a region's cost, recomputed from the duals so that it owes nothing to tolerances.

The region's rows and the capacities, weighted by duals, turn the cost into one price for each
allocation. Relaxing (4) with its duals then leaves a problem that sorting solves: each hub earns
what the nodes below their dual would save, and the best hubs open. Any duals give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean

from .region import Region
from .rows import CONSTRAINT, NO_RULE, Rows

ROUNDING = 1e-15  # of one term of a row, beside its dual
RAY_MARGIN = 1e-9  # beside the size of the ray: far above the rounding error of its check


class CostBound(NamedTuple):
    value: float
    if_allocated: Floats  # [i, k] the bound for designs with i at hub k
    if_closed: Floats  # [k] the bound for designs without hub k


def is_refuted(region: Region, rows: Rows, crisp: Crisp, node_ray: Floats) -> bool:
    """Whether a dual ray proves that the region has no design.

    With all costs zero, a design would cost zero. So a bound above zero leaves none.
    """
    rows, costless = rows.only(rows.group == CONSTRAINT), np.zeros(region.live.shape)
    if crisp.multiple:
        bound = hub_bound(region, rows, costless.diagonal())
    else:
        bound = cost_bound(region, rows, crisp._replace(access=costless), node_ray)
    return bool(bound.value > RAY_MARGIN * (np.abs(node_ray).sum() + rows.duals.sum()))


def cost_bound(region: Region, rows: Rows, crisp: Crisp, node_duals: Floats) -> CostBound:
    duals, n, is_cut = rows.valid_duals, len(node_duals), rows.group != CONSTRAINT
    price = np.where(region.live, crisp.access + rows.weighted(duals, n), np.inf)
    if crisp.capacitated:
        hubs, scratch = np.flatnonzero(region.live.diagonal()), np.empty((2, n))
        _add_capacity_duals(price, node_duals, crisp.demand, crisp.capacity, hubs, scratch)
    excess = price - node_duals[:, None]

    saving = np.minimum(excess, 0)
    np.fill_diagonal(saving, excess.diagonal())  # a hub serves itself, whatever that costs
    value = node_duals.sum() - (duals * rows.limit)[~is_cut].sum()
    if crisp.rules:  # the duals of an equation's two sides may be huge, and cancel
        value -= ROUNDING * (duals * rows.length)[rows.rule != NO_RULE].sum()
    bound, extra = _best_hubs(region, saving.sum(axis=0), value), np.maximum(excess, 0)
    np.fill_diagonal(extra, 0)
    return bound._replace(if_allocated=bound.if_allocated + extra)


def hub_bound(region: Region, rows: Rows, opening: Floats) -> CostBound:
    """The same under multiple allocation, where the duals give each hub its worth directly."""
    duals, n = rows.valid_duals, len(opening)
    terms = rows.value * duals.repeat(rows.length)
    worth = opening + np.bincount(rows.column // n, terms, n)
    value = -duals @ rows.limit - ROUNDING * (np.abs(terms).sum() + duals @ np.abs(rows.limit))
    return _best_hubs(region, np.where(region.live.diagonal(), worth, np.inf), value)


def _best_hubs(region: Region, worth: Floats, value: float) -> CostBound:
    """The bound if each open hub adds its `worth` to the `value`, whichever nodes it serves."""
    certain = region.certain_hubs
    order = np.argsort(np.where(certain, -np.inf, worth))
    count = min(max((certain | (worth < 0)).sum(), region.fewest), region.most)
    chosen, others = order[:count], order[count:]
    value += worth[chosen].sum()

    # Another hub replaces the last one, unless there is room for it; likewise for a closed hub.
    last = worth[chosen][~certain[chosen]].max(initial=0 if count < region.most else -np.inf)
    following = worth[others].min(initial=0 if count > region.fewest else np.inf)
    if_open, if_closed = np.full((2, len(worth)), value)
    if_open[others] += worth[others] - last
    if_closed[chosen] += following - worth[chosen]
    return CostBound(float(value), if_open, if_closed)


@lean
def capacity_dual(
    price: Floats, node_duals: Floats, demand: Floats, hub: int, capacity: float, scratch: Floats
) -> tuple[float, float]:
    """The gain per unit of flow at which the hub is full, and the share of such nodes that fits.

    This is a fractional knapsack. `price` is each node's price at the hub; `scratch` is ``2 x n``.
    """
    rate, size, count, wanted = scratch[0], scratch[1], 0, 0.0
    for i in range(len(price)):
        if price[i] < node_duals[i] and demand[i] > 0 and i != hub:
            rate[count], size[count] = (node_duals[i] - price[i]) / demand[i], demand[i]
            count, wanted = count + 1, wanted + demand[i]
    room = max(capacity - demand[hub], 0.0)
    while count and wanted > room:  # quickselect
        pivot, above, equal = rate[count // 2], 0.0, 0.0
        for at in range(count):
            above += size[at] * (rate[at] > pivot)
            equal += size[at] * (rate[at] == pivot)
        if above <= room < above + equal:
            return pivot, (room - above) / equal
        higher, kept = above > room, 0
        for at in range(count):
            if rate[at] != pivot and (rate[at] > pivot) == higher:
                rate[kept], size[kept], kept = rate[at], size[at], kept + 1
        count, wanted = kept, above if higher else wanted - above - equal
        room -= 0.0 if higher else above + equal
    return 0.0, 0.0


@lean
def _add_capacity_duals(
    price: Floats, node_duals: Floats, demand: Floats, capacity: Floats, hubs: Ints, scratch: Floats
) -> None:
    """Add ``dual * (load - capacity)`` to the prices ``[i, k]``. It is never above zero."""
    for k in hubs:
        dual, _ = capacity_dual(price[:, k], node_duals, demand, k, capacity[k], scratch)
        if dual > 0:
            for i in range(len(demand)):
                price[i, k] += dual * demand[i]
            price[k, k] -= dual * capacity[k]
