"""From a region's linear program to the numbers of a step ``bound``.

Cuts and conflict rows are sums of terms for two nodes each. With their duals they add up to one
``u`` and ``v`` for every two nodes. Only ``u`` is written, and rounded, because the checker finds
the best ``v`` itself. The bound is then computed anew from the written numbers, as it is there.
"""

from typing import Any, NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean
from ihs_mip.exact.regions.bound import CostBound, capacity_dual, cost_bound
from ihs_mip.exact.regions.region import Columns, Region
from ihs_mip.exact.regions.rows import CONSTRAINT, NO_RULE, Rows
from ihs_mip.pricing.link_tables import lanes_where
from ihs_mip.pricing.simd import empty_octets, full, load, minimum, store, where
from ihs_mip.pricing.transfer_prices import TransferPrices, consistent_lanes, pair_costs

from .statement import Statement

ROUNDING, TINY = 2e-15, 2e-200  # twice the checker's, so that it can follow every decision
IMPOSSIBLE = 1e80  # the price of an allocation beside which some node has no hub
FINEST = 1e-15  # the least unit, beside the largest dual


class Slopes(NamedTuple):
    """The terms of one round's cuts, before they were added up by clusters."""

    column: Ints  # [a] i * n + k, in rising order
    value: Floats  # [j, a] what the allocation is charged for the flow with node j


Sources = dict[tuple[int, int], Slopes]


def cut_keys(rows: Rows) -> dict[int, tuple[int, int]]:
    """A cut is recognised by its group and its coefficients, which never change."""
    values = np.split(rows.value, rows.length.cumsum()[:-1])
    cuts = np.flatnonzero(rows.group != CONSTRAINT).tolist()
    return {r: (int(rows.group[r]), hash(values[r].tobytes())) for r in cuts}


class Duals(NamedTuple):
    pairs: Floats  # [j, a] what each live allocation is charged for the flow with node j
    refund: Floats  # [i, j] by how much the two charges may exceed the price
    nodes: Floats
    rules: Floats

    @classmethod
    def of(
        cls, region: Region, rows: Rows, nodes: Floats, sources: Sources, group: Ints, rules: int
    ) -> "Duals":
        """``group[i, j]`` is the group of cuts that holds the two nodes."""
        n, live, weights = len(nodes), np.flatnonzero(region.live), rows.valid_duals
        rounds: dict[int, tuple[Slopes, Floats]] = {}
        for r, key in cut_keys(rows).items():
            if weights[r]:
                blank = sources[key], np.zeros(group.max() + 1)
                rounds.setdefault(id(sources[key]), blank)[1][rows.group[r]] += weights[r]
        pairs, refund, groups = np.zeros((n, len(live))), np.zeros((n, n)), group[:, live // n]
        for slopes, weight in rounds.values():
            pairs += weight[groups] * slopes.value[:, np.searchsorted(slopes.column, live)]

        conflicts = rows.only((rows.group == CONSTRAINT) & (rows.rule == NO_RULE) & (weights > 0))
        if len(conflicts.group):
            node, starts = conflicts.column // n, conflicts.length.cumsum() - conflicts.length
            i, j = np.minimum.reduceat(node, starts), np.maximum.reduceat(node, starts)
            np.add.at(refund, (i, j), conflicts.duals)
            kept, row = region.live.take(conflicts.column), conflicts.row
            at = ((i + j)[row] - node)[kept], np.searchsorted(live, conflicts.column[kept])
            np.add.at(pairs, at, conflicts.duals[row[kept]])
        ruled = rows.rule != NO_RULE
        own = np.bincount(rows.rule[ruled], weights[ruled], rules).astype(float)
        return cls(pairs, refund + refund.T, nodes, own)


def bound_step(
    statement: Statement,
    region: Region,
    prices: TransferPrices,
    duals: Duals | None,
    slack: float,
    costless: bool = False,
) -> tuple[dict[str, Any], CostBound]:
    """The step, and the bound that it proves. Rounding takes off about the `slack` at most.

    A region with one allocation needs no `duals`.
    """
    crisp, columns, n = statement.crisp, Columns.of(region.live), len(region.live)
    order = np.argsort(np.diff(columns.start), kind="stable")  # the fewest numbers to write
    rank, flat = np.argsort(order), np.flatnonzero(region.live)
    units, unit, nodes = np.zeros((n, len(flat))), 1.0, np.zeros(n)
    rows = np.zeros(len(statement.limits))
    if duals:
        earlier = rank[None, :] < rank[:, None]  # [j, i]
        shift = earlier * duals.pairs[:, columns.start[:-1]]  # each u starts with a 0
        u = earlier[:, columns.node] * duals.pairs - shift[:, columns.node]
        nodes = duals.nodes - shift.sum(axis=0) + (shift - earlier * duals.refund).sum(axis=1)
        unit = float(f"{max(slack / n**2, FINEST * np.abs(u).max()) or 1:.1g}")
        units, rows[: len(duals.rules)] = np.rint(u / unit), duals.rules / statement.units

    rests = empty_octets(n, len(prices.hubs))
    lanes = lanes_where(region.live, prices.hubs)
    _add_rests(prices, columns, lanes, order, unit * units, costless, rests)
    price = (0 if costless else crisp.access) + (rows @ statement.rows).reshape(n, n)
    price.flat[flat] += unit * units.sum(axis=0)
    price.flat[flat] += rests.reshape(n, -1)[columns.node, prices.position[columns.hub]]
    price = np.where(region.live, np.minimum(price, IMPOSSIBLE), np.inf)
    if not duals:
        nodes = price.min(axis=1)
    for r, k in enumerate(statement.limited.tolist(), len(statement.units)):
        at_hub, scratch = price[:, k].copy(), np.empty((2, n))
        rows[r] = capacity_dual(at_hub, nodes, crisp.demand, k, crisp.capacity[k], scratch)[0]
        price[:, k] += rows[r] * (crisp.demand - crisp.capacity[k] * (np.arange(n) == k))

    plain = crisp._replace(access=price, capacitated=False, rules=None)
    size = TINY + unit * np.abs(units).sum() + np.abs(nodes).sum()
    size += rows @ (abs(statement.rows).sum(axis=1) + np.abs(statement.limits))
    less = rows @ statement.limits + ROUNDING * (n + 2) * (n + 2 + np.count_nonzero(rows)) * size
    value, if_allocated, if_closed = cost_bound(region, Rows.none(), plain, nodes)
    own = [slice(*columns.start[i : i + 2]) for i in order]
    written = (units[order[at + 1 :], its].T.astype(np.int64) for at, its in enumerate(own))
    step = {
        "step": "bound",
        "costless": costless,
        "order": order.tolist(),
        "hubs": [columns.hub[its].tolist() for its in own],
        "unit": unit,
        "pairs": [table.tolist() if table.any() else [] for table in written],
        "nodes": nodes.tolist(),
        "rows": rows.tolist(),
    }
    return step, CostBound(value - less, if_allocated - less, if_closed - less)


@lean
def _add_rests(
    prices: TransferPrices,
    columns: Columns,
    lanes: Ints,
    order: Ints,
    u: Floats,
    costless: bool,
    rests: Floats,
) -> None:
    """Add to ``rests[j]`` the largest v that each earlier node's u leaves."""
    for later in range(len(order)):
        j = order[later]
        for i in order[:later]:
            for octet in range(lanes.shape[1]):
                v = full(np.inf)
                for a in range(columns.start[i], columns.start[i + 1] if lanes[j, octet] else 0):
                    k = columns.hub[a]
                    consistent = consistent_lanes(prices, i, k, j, octet, lanes[j, octet])
                    price = pair_costs(prices, i, k, j, octet, consistent)
                    price = where(price < np.inf, 0.0, price) if costless else price
                    v = minimum(v, where(consistent, price - u[j, a], np.inf))
                store(rests, (j, octet), load(rests, (j, octet)) + v)
