"""The bound on a region's cost, recomputed from the duals so that it owes nothing to tolerances.

The region's rows, weighted by their duals, turn the cost into one price for each allocation.
Relaxing (4) with its duals then leaves a problem that sorting solves: each hub earns what the
nodes below their dual would save, and the p best hubs open. Any duals give a valid bound.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats

from .region import CONFLICT, Region, Rows

RAY_MARGIN = 1e-9  # beside the size of the ray: far above the rounding error of its check


class CostBound(NamedTuple):
    value: float
    if_allocated: Floats  # [i, k] the bound for designs with i at hub k
    if_closed: Floats  # [k] the bound for designs without hub k


def is_refuted(region: Region, rows: Rows, p: int, node_ray: Floats) -> bool:
    """Whether a dual ray proves that the region has no design.

    With all costs zero, a design would cost zero. So a bound above zero leaves none.
    """
    rows = rows.only(rows.group == CONFLICT)
    bound = cost_bound(region, rows, np.zeros(region.live.shape), p, node_ray).value
    return bool(bound > RAY_MARGIN * (np.abs(node_ray).sum() + rows.duals.sum()))


def cost_bound(region: Region, rows: Rows, access: Floats, p: int, node_duals: Floats) -> CostBound:
    duals = rows.duals.copy()
    is_cut = rows.group != CONFLICT
    totals = np.bincount(rows.group[is_cut], duals[is_cut])
    duals[is_cut] /= np.maximum(totals, 1)[rows.group[is_cut]]  # a group's cost counts once at most
    price = access + (duals @ rows.matrix).reshape(access.shape)
    excess = np.where(region.live, price - node_duals[:, None], np.inf)

    saving = np.minimum(excess, 0)
    np.fill_diagonal(saving, excess.diagonal())  # a hub serves itself, whatever that costs
    worth = saving.sum(axis=0)
    certain = region.certain_hubs
    order = np.argsort(np.where(certain, -np.inf, worth))
    chosen = order[:p]
    value = node_duals.sum() - duals[~is_cut].sum() + worth[chosen].sum()

    last = worth[chosen][~certain[chosen]].max(initial=-np.inf)
    if_open = np.full(len(worth), value)
    if_open[order[p:]] += worth[order[p:]] - last
    if_closed = np.full(len(worth), value)
    if_closed[chosen] += worth[order[p:]].min(initial=np.inf) - worth[chosen]
    extra = np.maximum(excess, 0)
    np.fill_diagonal(extra, 0)
    return CostBound(float(value), if_open + extra, if_closed)
