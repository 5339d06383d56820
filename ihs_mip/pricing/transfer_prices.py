"""What two nodes pay each other under a cap on time, given the hubs they are allocated to."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.pair_terms import PairTerms
from ihs_core.crisp.path_time import Times, path_within
from ihs_core.crisp.routes import route_costs, route_times
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

from .link_tables import (
    BACK,
    BACK_COST,
    BACK_SPREAD,
    OUT,
    OUT_COST,
    OUT_SPREAD,
    in_octets,
    leg_table,
    on_time,
    trunk_table,
)
from .simd import LANES, Octet, empty_octets, first_lane, full, load, minimum, where

CHEAPEST, CHEAPEST_BACK, STAND_IN, STAND_IN_BACK = range(4)


class TransferPrices(NamedTuple):
    """The links between some possible hubs. Two allocations *conflict* if their price is infinite.

    That is so if no mode keeps the cap, or if the two nodes alone would exceed the budget.
    """

    cap: float
    budget: float
    by_link: bool
    binding: bool  # false if every pair can simply take its cheapest mode
    by_lane: bool  # whether prices cannot be computed for eight hubs at once
    served: Mask
    flow: Floats
    trunk: Floats  # [m, k, l] infinite for a mode that is absent or ruled out
    times: Times
    terms: PairTerms
    collect: Floats  # [i, k] for one unit, as far as `allocation_costs` leaves it to the pairs
    deliver: Floats
    hubs: Ints  # [octet, lane]
    position: Ints  # [k] in `hubs`, counted along its rows; -1 for other nodes
    units: Floats  # [field, position, octet] the cheapest price, and a finite one for conflicts
    legs: Floats  # [i, octet, field] like `trunks`, empty unless `binding`
    trunks: Floats  # [position, octet, mode, field]


def pairs_pay_legs(crisp: Crisp) -> bool:
    """Whether a pair may pay less than its first and last legs, so that no node can be charged."""
    return bool(crisp.terms.has_direct or crisp.terms.own.size)


def allocation_costs(crisp: Crisp) -> Floats:
    """``[i, k]`` the part of the cost that one allocation decides. The pairs pay the rest.

    A node's round trip is part of it. One that is forbidden is a conflict, and costs nothing here.
    """
    if not crisp.terms.active or crisp.multiple:
        return crisp.access
    i, k = np.indices(crisp.access.shape)
    if pairs_pay_legs(crisp):
        own, trip = np.diag(crisp.opening), route_costs(crisp, i, k, k, i, 0)
    else:
        late = route_times(crisp, i, k, k, i, 0) > crisp.terms.deadline[i, i]
        own, trip = crisp.access, np.where(late, crisp.terms.late_cost[i, i], 0)
    trip = np.where(crisp.served[i, i] & (trip < np.inf), trip, 0)
    return np.where(crisp.access < np.inf, own + trip, np.inf)


def make_prices(
    crisp: Crisp, hubs: Ints, cap: float, budget: float = np.inf, modes: Mask | None = None
) -> TransferPrices:
    n, times, octets = len(crisp.access), crisp.times, in_octets(hubs)
    trunk = crisp.trunk if modes is None else np.where(modes, crisp.trunk, np.inf)
    between = trunk[:, hubs[:, None], hubs]
    cheapest = between.min(axis=0)
    ceiling = np.where(between == cheapest, times.trunk_ceiling[:, hubs[:, None], hubs], np.inf)
    longest = ceiling.min(axis=0).max()
    for leg in (times.leg_ceiling[:, hubs], times.leg_ceiling[hubs]):
        longest += np.max(leg, where=leg < np.inf, initial=0)
    legs = crisp.collect, crisp.deliver
    if crisp.terms.active:
        paid = pairs_pay_legs(crisp)
        legs = (
            np.where(paid & (legs[0] < np.inf), legs[0], 0),
            np.where(paid & (legs[1] < np.inf), legs[1], 0),
        )
    dearest_unit = float(cheapest.max())
    dear = dearest_unit == np.inf or 2 * dearest_unit * crisp.flow.max() > budget
    binding = bool(crisp.by_link or crisp.terms.active or longest > cap or dear)

    # A link typed as 1e12 must not set the price of conflicts, or it would swamp the cuts.
    ordinary = np.where(between < budget / (crisp.flow.mean() or 1), between, 0).max(axis=0)
    stand_in = np.where(ordinary > 0, ordinary, ordinary.max())
    position, units = np.full(n, -1), empty_octets(STAND_IN_BACK + 1, len(hubs), len(octets))
    position[hubs] = np.arange(len(hubs))
    units.reshape(len(units), len(hubs), -1)[:, :, : len(hubs)] = (
        cheapest,
        cheapest.T,
        stand_in,
        stand_in.T,
    )
    return TransferPrices(
        float(cap),
        float(budget),
        crisp.by_link,
        binding,
        bool(times.sampled.any() or crisp.terms.own.size),
        crisp.served,
        crisp.flow,
        trunk,
        times,
        crisp.terms,
        *legs,
        octets,
        position,
        units,
        leg_table(times, octets, *legs if crisp.terms.active else ())
        if binding
        else empty_octets(0, 0, 0),
        trunk_table(times, trunk, hubs, octets) if binding else empty_octets(0, 0, 0, 0),
    )


@inlined
def pair_costs(prices: TransferPrices, i: int, k: int, j: int, octet: int, lanes: int) -> Octet:
    """The least trunk cost both ways between i at hub k, and j at each of some `lanes`."""
    row, there, back = prices.position[k], prices.flow[i, j], prices.flow[j, i]
    if not prices.binding:
        units = prices.units
        return (
            load(units, (CHEAPEST, row, octet)) * there
            + load(units, (CHEAPEST_BACK, row, octet)) * back
        )
    costs = full(np.inf)
    if not prices.by_lane:
        costs = _closed_form_costs(prices, i, k, j, octet)
    while prices.by_lane and lanes:
        lane, lanes = first_lane(lanes), lanes & (lanes - 1)
        costs = where(1 << lane, pair_cost(prices, i, k, j, prices.hubs[octet, lane]), costs)
    return where(costs <= prices.budget, costs, np.inf)


@inlined
def finite_prices(
    prices: TransferPrices, i: int, k: int, j: int, octet: int, costs: Octet
) -> Octet:
    """`costs` with a stand-in for each conflict. No design pays it, so any number is valid."""
    row, units = prices.position[k], prices.units
    there = load(units, (STAND_IN, row, octet)) * prices.flow[i, j]
    back = load(units, (STAND_IN_BACK, row, octet)) * prices.flow[j, i]
    if prices.terms.active:
        there = there + _stand_in_terms(prices, i, k, j, octet)
    return where(costs < np.inf, costs, there + back)


@inlined
def _stand_in_terms(prices: TransferPrices, i: int, k: int, j: int, octet: int) -> Octet:
    there, back = _leg_costs(prices, i, k, j, octet)
    return (
        there + back + min(prices.terms.dearest[i, j] + prices.terms.dearest[j, i], prices.budget)
    )


@inlined
def _leg_costs(prices: TransferPrices, i: int, k: int, j: int, octet: int) -> tuple[Octet, Octet]:
    there = (load(prices.legs, (j, octet, BACK_COST)) + prices.collect[i, k]) * prices.flow[i, j]
    back = (load(prices.legs, (j, octet, OUT_COST)) + prices.deliver[i, k]) * prices.flow[j, i]
    return there, back


@inlined
def compatible(prices: TransferPrices, i: int, k: int, j: int, octet: int, lanes: int) -> int:
    """Those of the `lanes` that j can use in a design that has another node, i, at hub k."""
    lanes = consistent_lanes(prices, i, k, j, octet, lanes)
    return lanes & (pair_costs(prices, i, k, j, octet, lanes) < np.inf)


@inlined
def consistent_lanes(prices: TransferPrices, i: int, k: int, j: int, octet: int, lanes: int) -> int:
    """The same, but only as far as a hub must be its own hub."""
    if k == j:
        lanes &= _own_lane(prices, j, octet)
    if k != i:
        lanes &= ~_own_lane(prices, i, octet)
    return lanes


@inlined
def _own_lane(prices: TransferPrices, i: int, octet: int) -> int:
    lane = prices.position[i] - LANES * octet
    return 1 << lane if 0 <= lane < LANES else 0


@inlined
def _closed_form_costs(prices: TransferPrices, i: int, k: int, j: int, octet: int) -> Octet:
    legs, trunks, row = prices.legs, prices.trunks, prices.position[k]
    own, lane = row >> 3, row & (LANES - 1)
    out = load(legs, (j, octet, BACK)) + legs[i, own, OUT, lane]
    out_spread = load(legs, (j, octet, BACK_SPREAD)) + legs[i, own, OUT_SPREAD, lane]
    back = load(legs, (j, octet, OUT)) + legs[i, own, BACK, lane]
    back_spread = load(legs, (j, octet, OUT_SPREAD)) + legs[i, own, BACK_SPREAD, lane]
    best = best_out = best_back = full(np.inf)
    legs_out = legs_back = full(0.0)
    if prices.terms.active:
        legs_out, legs_back = _leg_costs(prices, i, k, j, octet)
    for m in range(trunks.shape[2]):
        mean = out + load(trunks, (row, octet, m, OUT))
        spread = out_spread + load(trunks, (row, octet, m, OUT_SPREAD))
        cost = load(trunks, (row, octet, m, OUT_COST)) * prices.flow[i, j]
        cost_out = _one_way(prices, i, j, mean, spread, cost, legs_out)
        mean = back + load(trunks, (row, octet, m, BACK))
        spread = back_spread + load(trunks, (row, octet, m, BACK_SPREAD))
        cost = load(trunks, (row, octet, m, BACK_COST)) * prices.flow[j, i]
        cost_back = _one_way(prices, j, i, mean, spread, cost, legs_back)
        best = minimum(best, cost_out + cost_back)
        best_out, best_back = minimum(best_out, cost_out), minimum(best_back, cost_back)
    return best if prices.by_link else best_out + best_back


@inlined
def _one_way(
    prices: TransferPrices, i: int, j: int, mean: Octet, spread: Octet, trunk: Octet, legs: Octet
) -> Octet:
    """`mode_cost` for eight hubs, from the time of the path and the costs of its parts."""
    if not prices.served[i, j]:
        return full(0.0)
    cost, terms = where(on_time(mean, spread, prices.cap), trunk, np.inf), prices.terms
    if not terms.active:
        return cost
    late = where(on_time(mean, spread, terms.deadline[i, j]), 0.0, terms.late_cost[i, j])
    return minimum(cost + legs + late, lane_cost(prices, i, j))


@inlined
def lane_cost(prices: TransferPrices, i: int, j: int) -> float:
    return (
        prices.terms.direct_cost[i, j] if prices.terms.direct_time[i, j] <= prices.cap else np.inf
    )


@lean
def pair_cost(prices: TransferPrices, i: int, k: int, j: int, l: int) -> float:
    """One lane of `pair_costs`, for any kind of times and whatever the budget."""
    best = best_out = best_back = np.inf
    for m in range(len(prices.trunk)):
        out, back = mode_cost(prices, i, k, l, j, m), mode_cost(prices, j, l, k, i, m)
        best, best_out, best_back = min(best, out + back), min(best_out, out), min(best_back, back)
    return best if prices.by_link else best_out + best_back


@inlined
def mode_cost(prices: TransferPrices, i: int, k: int, l: int, j: int, m: int) -> float:
    """What the pair pays if the link runs this mode. It may then still go directly."""
    if not prices.served[i, j]:
        return 0.0
    cost, terms = np.inf, prices.terms
    if prices.trunk[m, k, l] < np.inf and _is_within(prices.times, i, k, l, j, m, prices.cap):
        cost = prices.flow[i, j] * prices.trunk[m, k, l]
    if not terms.active:
        return cost
    if cost < np.inf and terms.own.size:
        cost = terms.own[i, j, k, l, m]
    elif cost < np.inf:
        cost += prices.flow[i, j] * (prices.collect[i, k] + prices.deliver[j, l])
        if not _is_within(prices.times, i, k, l, j, m, terms.deadline[i, j]):
            cost += terms.late_cost[i, j]
    return min(cost, lane_cost(prices, i, j))


@inlined
def _is_within(times: Times, i: int, k: int, l: int, j: int, m: int, cap: float) -> bool:
    ceiling = times.leg_ceiling[i, k] + times.trunk_ceiling[m, k, l] + times.leg_ceiling[l, j]
    return ceiling <= cap or path_within(times, i, k, l, j, m, cap)
