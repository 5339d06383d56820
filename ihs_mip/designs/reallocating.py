"""Improving a design by moving its spokes or its hubs. No proof depends on this."""

from collections.abc import Iterator

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import NO_HUB
from ihs_mip.pricing.simd import LANES, Octet, empty_octets, first_lane, full, least, store, where
from ihs_mip.pricing.transfer_prices import (
    TransferPrices,
    finite_prices,
    make_prices,
    pair_cost,
    pair_costs,
)

from .packing import pack
from .repair import feasible_allocation

PASSES, RULED_PASSES = 6, 3
CONFLICT_PRICE = (
    10  # under capacities or rules, a conflict counts as this many times the dearest node
)


def reallocated(
    crisp: Crisp, hub_of: Ints, cap: float, modes: Mask | None = None
) -> tuple[Ints, float]:
    """The allocation after moving spokes, and its cost; infinite if it is invalid.

    Every path must keep the cap, and use only those `modes`, ``[m, k, l]``, that are allowed.
    """
    hub_of, hubs = hub_of.copy(), np.unique(hub_of)
    prices = make_prices(crisp, hubs, cap, modes=modes)
    if crisp.capacitated:
        return _packed(crisp, prices, hubs, hub_of)
    return hub_of, _reallocate(prices, crisp.access, hub_of)


def reallocated_by_rules(crisp: Crisp, hub_of: Ints, cap: float, room: float) -> Iterator[Ints]:
    """Allocations that keep the rules, each at the prices that the one before it gives.

    They are of no use if the rules add `room` to the cost of `hub_of`.
    """
    hubs = np.unique(hub_of)
    prices = make_prices(crisp, hubs, cap)
    tables = empty_octets(2, len(hub_of), len(prices.hubs))
    conflicts, cost = tables.reshape(2, len(hub_of), -1)[:, :, : len(hubs)]
    for _ in range(RULED_PASSES):
        _tabulate(prices, crisp.access, hub_of, tables)
        price = cost + CONFLICT_PRICE * (cost.max() or 1) * conflicts
        found = feasible_allocation(crisp, hubs, price, room)
        if found is None or np.array_equal(found, hub_of):
            return
        yield (hub_of := found)


def recentred(crisp: Crisp, hub_of: Ints) -> Ints:
    """The same groups of nodes, each with the hub that costs least in the cheapest modes."""
    hubs, group = np.unique(hub_of, return_inverse=True)
    inside = (group == np.arange(len(hubs))[:, None]).astype(float)
    flow, load = inside @ crisp.flow @ inside.T, inside @ crisp.demand
    np.fill_diagonal(flow, 0)
    for a in range(len(hubs)):
        members = np.flatnonzero(group == a)
        cost = crisp.access[np.ix_(members, members)].sum(axis=0)
        out, back = np.flatnonzero(flow[a]), np.flatnonzero(flow[:, a])
        cost += crisp.trunk[:, members[:, None], hubs[out]].min(axis=0) @ flow[a, out]
        cost += flow[back, a] @ crisp.trunk[:, hubs[back, None], members].min(axis=0)
        cost[crisp.capacity[members] < load[a]] = np.inf
        hubs[a] = members[cost.argmin()] if cost.min() < np.inf else hubs[a]
    return hubs[group]


def _packed(crisp: Crisp, prices: TransferPrices, hubs: Ints, hub_of: Ints) -> tuple[Ints, float]:
    """Price each node at each hub with the others staying put, pack them, and repeat."""
    nodes, best, least_cost = np.arange(len(hub_of)), hub_of, np.inf
    tables = empty_octets(2, len(nodes), len(prices.hubs))
    conflicts, cost = tables.reshape(2, len(nodes), -1)[:, :, : len(hubs)]
    for _ in range(PASSES):
        _tabulate(prices, crisp.access, hub_of, tables)
        slot = np.searchsorted(hubs, hub_of)
        room = crisp.capacity[hubs] - np.bincount(slot, crisp.demand)
        if room.min() >= 0 and not conflicts[nodes, slot].any():
            total = (cost[nodes, slot].sum() + crisp.access[nodes, hub_of].sum()) / 2
            if total >= least_cost:
                break
            best, least_cost = hub_of, total
        price = cost + CONFLICT_PRICE * (cost.max() or 1) * conflicts
        if not pack(price, crisp.demand, room, slot) or np.array_equal(hubs[slot], hub_of):
            break
        hub_of = hubs[slot]
    return best, least_cost


@lean
def _tabulate(prices: TransferPrices, access: Floats, hub_of: Ints, tables: Floats) -> None:
    for j in range(len(hub_of)):
        for octet in range(len(prices.hubs)):
            conflicts, cost = _node_at_hubs(prices, access, hub_of, j, octet)
            store(tables, (0, j, octet), conflicts)
            store(tables, (1, j, octet), where(conflicts < np.inf, cost, 0.0))


@lean
def _reallocate(prices: TransferPrices, access: Floats, hub_of: Ints) -> float:
    """Give each spoke in turn the hub with the fewest conflicts, then the least cost."""
    for _ in range(PASSES):
        moved, total = False, 0.0
        for j in range(len(hub_of)):
            k, conflicts, cost = _best_hub(prices, access, hub_of, j)
            moved, hub_of[j] = moved or k != hub_of[j], k
            total += np.inf if conflicts else (cost + access[j, k]) / 2  # pairs are met twice
        if not moved:
            break
    return total


@lean
def _best_hub(
    prices: TransferPrices, access: Floats, hub_of: Ints, j: int
) -> tuple[int, float, float]:
    best, fewest, cheapest = hub_of[j], np.inf, np.inf
    for octet in range(len(prices.hubs)):
        conflicts, cost = _node_at_hubs(prices, access, hub_of, j, octet)
        cost = where(conflicts <= least(conflicts), cost, np.inf)
        if least(conflicts) < np.inf and (least(conflicts), least(cost)) < (fewest, cheapest):
            fewest, cheapest = least(conflicts), least(cost)
            best = prices.hubs[octet, first_lane(cost <= cheapest)]
    return best, fewest, cheapest


@inlined
def _node_at_hubs(
    prices: TransferPrices, access: Floats, hub_of: Ints, j: int, octet: int
) -> tuple[Octet, Octet]:
    """Node j's conflicts and cost at eight hubs. The conflicts are infinite where it may not be."""
    conflicts, cost, lanes = full(np.inf), full(0.0), 0
    for lane in range(LANES):
        k = prices.hubs[octet, lane]
        if k != NO_HUB and access[j, k] < np.inf and (k == j or hub_of[j] != j):
            conflicts = where(1 << lane, pair_cost(prices, j, k, j, k) == np.inf, conflicts)
            cost = where(1 << lane, access[j, k], cost)
            lanes |= 1 << lane
    for i in range(len(hub_of) if lanes else 0):
        if i != j:
            costs = pair_costs(prices, i, hub_of[i], j, octet, lanes)
            conflicts = conflicts + where(costs < np.inf, 0.0, 1.0)
            cost = cost + finite_prices(prices, i, hub_of[i], j, octet, costs)
    return conflicts, cost
