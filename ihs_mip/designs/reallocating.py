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
    allocation_costs,
    finite_prices,
    make_prices,
    pair_cost,
    pair_costs,
)

from .repair import feasible_allocation
from .settings import DESIGNS

GAIN = 1 - 1e-12  # a move must gain more than rounding error


def reallocated(
    crisp: Crisp, hub_of: Ints, cap: float, modes: Mask | None = None
) -> tuple[Ints, float]:
    """The allocation after moving spokes, and its cost; infinite if it is invalid.

    Every path must keep the cap, and use only those `modes`, ``[m, k, l]``, that are allowed.
    """
    hub_of, hubs = hub_of.copy(), np.unique(hub_of)
    prices = make_prices(crisp, hubs, cap, modes=modes)
    crisp = crisp._replace(access=allocation_costs(crisp))
    if crisp.capacitated:
        return _packed(crisp, prices, hubs, hub_of)
    return hub_of, _reallocate(prices, crisp.access, hub_of)


def reallocated_by_rules(crisp: Crisp, hub_of: Ints, cap: float, room: float) -> Iterator[Ints]:
    """Allocations that keep the rules, each at the prices that the one before it gives.

    They are of no use if the rules add `room` to the cost of `hub_of`.
    """
    hubs = np.unique(hub_of)
    prices, crisp = make_prices(crisp, hubs, cap), crisp._replace(access=allocation_costs(crisp))
    for _ in range(DESIGNS.sweeps_under_rules):
        price = _node_prices(crisp, prices, hub_of, len(hubs))[0]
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
    for _ in range(DESIGNS.sweeps):
        price, conflicts, cost = _node_prices(crisp, prices, hub_of, len(hubs))
        slot = np.searchsorted(hubs, hub_of)
        room = crisp.capacity[hubs] - np.bincount(slot, crisp.demand)
        if room.min() >= 0 and not conflicts[nodes, slot].any():
            total = (cost[nodes, slot].sum() + crisp.access[nodes, hub_of].sum()) / 2
            if total >= least_cost:
                break
            best, least_cost = hub_of, total
        if not _pack(price, crisp.demand, room, slot) or np.array_equal(hubs[slot], hub_of):
            break
        hub_of = hubs[slot]
    return best, least_cost


def _node_prices(crisp: Crisp, prices: TransferPrices, hub_of: Ints, p: int) -> tuple[Floats, ...]:
    """``[i, a]`` each node's price at each hub, and the conflicts and the cost that make it up."""
    tables = empty_octets(2, len(hub_of), len(prices.hubs))
    _tabulate(prices, crisp.access, hub_of, tables)
    conflicts, cost = tables.reshape(2, len(hub_of), -1)[:, :, :p]
    return cost + DESIGNS.conflict_price * (cost.max() or 1) * conflicts, conflicts, cost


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
    for _ in range(DESIGNS.sweeps):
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


@lean
def _pack(price: Floats, demand: Floats, room: Floats, slot: Ints) -> bool:
    """Move nodes until no `room` is negative, then while that saves. False if they do not fit.

    ``price[i, a]`` is infinite where node i may not use slot a.
    """
    for _ in range(2 * len(slot)):
        if room[_fullest(room)] >= 0:
            break
        if not _relieve(price, demand, room, slot, _fullest(room)):
            return False
    for i in range(len(slot)):
        for a in range(len(room)):
            if price[i, a] < GAIN * price[i, slot[i]]:
                _enter(price, demand, room, slot, i, a)
    return room[_fullest(room)] >= 0


@lean
def _fullest(room: Floats) -> int:
    fullest = 0
    for a in range(len(room)):
        fullest = a if room[a] < room[fullest] else fullest
    return fullest


@lean
def _put(demand: Floats, room: Floats, slot: Ints, i: int, a: int) -> None:
    room[slot[i]] += demand[i]
    room[a] -= demand[i]
    slot[i] = a


@lean
def _relieve(price: Floats, demand: Floats, room: Floats, slot: Ints, over: int) -> bool:
    """Make the move, or else the swap, that costs least for each unit of overload removed."""
    rate, leaving, target, entering = np.inf, -1, -1, -1
    for i in range(len(slot)):
        for a in range(len(room) if slot[i] == over else 0):
            if 0 < demand[i] <= room[a]:
                loss = (price[i, a] - price[i, over]) / min(demand[i], -room[over])
                if loss < rate:
                    rate, leaving, target = loss, i, a
    for i in range(len(slot) if leaving < 0 else 0):
        for j in range(len(slot) if slot[i] == over else 0):
            a, net = slot[j], demand[i] - demand[j]
            if 0 < net <= room[a]:
                loss = price[i, a] - price[i, over] + price[j, over] - price[j, a]
                if loss / min(net, -room[over]) < rate:
                    rate, leaving, target, entering = loss / min(net, -room[over]), i, a, j
    if leaving >= 0:
        _put(demand, room, slot, leaving, target)
    if entering >= 0:
        _put(demand, room, slot, entering, over)
    return leaving >= 0


@lean
def _enter(price: Floats, demand: Floats, room: Floats, slot: Ints, i: int, a: int) -> None:
    """Move node i to the cheaper slot a. If that is full, one node must leave it for less."""
    old, lack = slot[i], demand[i] - room[a]
    most, leaving, target = GAIN * price[i, old] - price[i, a], -1, -1
    for j in range(len(slot) if lack > 0 else 0):
        for b in range(len(room) if slot[j] == a and demand[j] >= lack else 0):
            fits = b != a and demand[j] <= room[b] + demand[i] * (b == old)
            if fits and price[j, b] - price[j, a] < most:
                most, leaving, target = price[j, b] - price[j, a], j, b
    if leaving >= 0:
        _put(demand, room, slot, leaving, target)
    if leaving >= 0 or lack <= 0:
        _put(demand, room, slot, i, a)
