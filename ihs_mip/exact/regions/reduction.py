"""Shrinking a region: drop what is impossible, or too dear to beat the incumbent."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time, path_within
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import BACK, OUT, lanes_where
from ihs_mip.pricing.simd import LANES, full, least, load, minimum, where
from ihs_mip.pricing.transfer_prices import TransferPrices, compatible, mode_cost, pair_cost

from .bound import CostBound
from .region import Columns, Region, slices
from .rule_propagation import apply_rules
from .settings import PAIRS


def drop_dear(region: Region, bound: CostBound, budget: float) -> None:
    """Keep what a design that costs less than `budget` could use."""
    region.live &= bound.if_allocated < budget
    for k in np.flatnonzero(bound.if_closed >= budget).tolist():
        region.allocate(k, k)


def drop_impossible(
    region: Region, prices: TransferPrices, crisp: Crisp, clock: SolveClock
) -> bool:
    """Apply the cap, and the constraints again, until nothing changes. False if nothing is left."""
    while True:
        before = region.live.sum()
        columns = Columns.of(region.live)
        if prices.binding:
            lanes = lanes_where(region.live, prices.hubs)
            remote = _remote_nodes(prices, lanes, len(columns.hub))
            for nodes in slices(prices, columns, clock):
                _drop_unsupported(prices, columns, lanes, remote, nodes, region.live)
        if region.live.sum() == before:
            if prices.by_link:
                region.modes = region.modes.copy()
                _drop_slow_modes(prices, columns, region.modes)
            return True
        if not apply_structure(region, crisp):
            return False


def apply_structure(region: Region, crisp: Crisp) -> bool:
    """Draw the consequences of (4) to (6), the capacities and the rules. False if they fail."""
    live, before = region.live, -1
    while before != (before := live.sum()):
        possible = live.diagonal().copy()
        live &= possible
        options = live.sum(axis=1)
        needed = live[options == 1].any(axis=0)
        region.fewest = max(region.fewest, int(needed.sum()))
        region.most = min(region.most, int(possible.sum()))
        if not options.all() or region.fewest > region.most:
            return False
        if needed.sum() == region.most:
            live &= needed
        if crisp.capacitated and not _apply_capacities(live, options == 1, crisp):
            return False
        if crisp.rules and not apply_rules(crisp.rules, live, live.sum(axis=1)):
            return False
        hubs = np.flatnonzero(possible if possible.sum() == region.fewest else needed)
        live[hubs] &= hubs[:, None] == np.arange(len(live))
    return True


def _apply_capacities(live: Mask, settled: Mask, crisp: Crisp) -> bool:
    """A node must fit beside those that have no other hub."""
    room = crisp.capacity - crisp.demand[settled] @ live[settled]
    live[~settled] &= crisp.demand[~settled, None] <= room
    return bool(room.min() >= 0 and crisp.capacity[live.diagonal()].sum() >= crisp.demand.sum())


def raise_low(region: Region, prices: TransferPrices, clock: SolveClock) -> None:
    """No design is faster than the fastest live path of any one pair."""
    columns = Columns.of(region.live)
    nearest = np.where(region.live, prices.times.leg, np.inf).argmin(axis=1)
    for nodes in slices(prices, columns, clock):
        region.low = _slowest_pair(prices, columns, nearest, nodes, region.low)


def _remote_nodes(prices: TransferPrices, lanes: Ints, columns: int) -> Ints:
    """``[position, :]`` the nodes that are hardest to reach from each hub; only they are tested."""
    distance = np.empty((len(prices.trunks), len(lanes)))
    _round_trips(prices, lanes, distance)
    count = max(PAIRS.remote_nodes, PAIRS.pair_tests // columns)
    return np.argsort(-distance, axis=1)[:, :count].copy()


@lean
def _round_trips(prices: TransferPrices, lanes: Ints, distance: Floats) -> None:
    legs, trunks = prices.legs, prices.trunks
    distance[:] = np.inf
    for row in range(len(distance)):
        for octet in range(lanes.shape[1]):
            trunk = full(np.inf)
            for m in range(trunks.shape[2]):
                trunk = minimum(
                    trunk, load(trunks, (row, octet, m, OUT)) + load(trunks, (row, octet, m, BACK))
                )
            for j in range(len(lanes)):
                trip = trunk + load(legs, (j, octet, OUT)) + load(legs, (j, octet, BACK))
                distance[row, j] = min(
                    distance[row, j], least(where(lanes[j, octet], trip, np.inf))
                )


@lean
def _drop_unsupported(
    prices: TransferPrices, columns: Columns, lanes: Ints, remote: Ints, nodes: Ints, live: Mask
) -> None:
    """Drop i at hub k if its round trip is too slow, or some node has no hub that suits it."""
    for i in nodes:
        for k in columns.hub[columns.start[i] : columns.start[i + 1]]:
            if pair_cost(prices, i, k, i, k) == np.inf or not _is_supported(
                prices, lanes, remote[prices.position[k]], i, k
            ):
                live[i, k] = False
                lanes[i, prices.position[k] // LANES] &= ~(1 << prices.position[k] % LANES)


@inlined
def _is_supported(prices: TransferPrices, lanes: Ints, remote: Ints, i: int, k: int) -> bool:
    octets = lanes.shape[1]
    for j in remote:
        octet = prices.position[j] >> 3 if prices.position[j] >= 0 else 0  # near hubs suit best
        for _ in range(octets if j != i else 0):
            if lanes[j, octet] and compatible(prices, i, k, j, octet, lanes[j, octet]):
                break
            octet = octet + 1 if octet + 1 < octets else 0
        else:
            if j != i:
                return False
    return True


@lean
def _drop_slow_modes(prices: TransferPrices, columns: Columns, modes: Mask) -> None:
    """A hub link's one mode must suit every pair that is certain to use the link."""
    start, n = columns.start, len(columns.start) - 1
    for i in range(n):
        for j in range(n):
            k, l = columns.hub[start[i]], columns.hub[start[j]]
            if start[i + 1] - start[i] == 1 and start[j + 1] - start[j] == 1 and k != l:
                for m in range(len(modes)):
                    if mode_cost(prices, i, k, l, j, m) == np.inf:
                        modes[m, k, l] = modes[m, l, k] = False


@lean
def _slowest_pair(
    prices: TransferPrices, columns: Columns, nearest: Ints, nodes: Ints, low: float
) -> float:
    for i in nodes:
        for j in range(len(prices.served)):
            if not prices.served[i, j] or low == np.inf:
                continue
            for m in range(len(prices.trunk)):  # most pairs are fast enough by their nearest hubs
                if path_within(prices.times, i, nearest[i], nearest[j], j, m, low):
                    break
            else:
                low = _fastest_path(prices, columns, i, j, low)
    return low


@lean
def _fastest_path(prices: TransferPrices, columns: Columns, i: int, j: int, low: float) -> float:
    """The pair's least time, or `low` if that is larger."""
    start, hub, times, least = columns.start, columns.hub, prices.times, np.inf
    if prices.terms.has_direct:
        least = prices.terms.direct_time[i, j]
    if least <= low:
        return low
    for k in hub[start[i] : start[i + 1]]:
        for l in hub[start[j] : start[j + 1]]:
            for m in range(len(prices.trunk)):
                usable = prices.trunk[m, k, l] < np.inf and (i != j or k == l)
                if usable and path_within(times, i, k, l, j, m, min(least, prices.cap)):
                    least = path_time(times, i, k, l, j, m)
                    if least <= low:
                        return low
    return least
