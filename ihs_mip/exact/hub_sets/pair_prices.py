"""What late flow, or the user's own costs, add to the price of a node at each candidate of a box.

With node i at hub k, its pair with node j costs at least what it costs at the best live hub of j.
The two nodes of a pair are charged shares of that, which add up to 1.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined, lean
from ihs_core.support.limits import MAGNITUDE
from ihs_mip.pricing.link_tables import on_time
from ihs_mip.pricing.simd import (
    ALL_LANES,
    LANES,
    as_octets,
    empty_octets,
    first_lane,
    full,
    is_single,
    load,
    minimum,
    store,
    sum_of,
    where,
)

MEAN, SPREAD = range(2)
OPEN, FIXED = range(2)


class PairTables(NamedTuple):
    """Direction 0 leads away from the charged node. If all is symmetric, it is the only one."""

    active: bool
    uncertain: bool  # whether any time has a spread
    cost: Floats  # [direction, i, octet of j]
    deadline: Floats
    far_leg: Floats  # [direction, field, l, octet of j] between the other node and its hub
    own_leg: Floats  # [direction, field, k, i]
    trunk: Floats  # [direction, field, k, l] the least of all modes
    own: Floats  # [i, k, l, octet of j] both ways, in the cheapest modes; or else it is empty


class PairScratch(NamedTuple):
    price: Floats  # [i, a] the answer, for each lane
    hub: Ints  # [candidate] its node
    serves: Ints  # [candidate, octet of j] one bit for each node that it may serve
    share: Floats  # [whether the charged node is fixed, octet of j]
    onward: Floats  # [field, octet of j] the least from one candidate to each node


def pair_tables(crisp: Crisp) -> PairTables:
    terms, times = crisp.terms, crisp.times
    cost = np.where(terms.late_cost < np.inf, terms.late_cost, 0) * (
        1 - np.eye(len(terms.late_cost))
    )
    if terms.own.size or not cost.any():
        unused = (np.empty((0,) * axes) for axes in (4, 4, 5, 4, 4))
        return PairTables._make([bool(terms.own.size), False, *unused, _own_table(crisp)])
    scale = times.z * abs(times.z)
    leg = np.array([times.leg, scale * times.leg_variance])
    trunk = np.array([times.trunk.min(axis=0), (scale * times.trunk_variance).min(axis=0)])
    forward = cost, terms.deadline, leg, leg.swapaxes(1, 2), trunk
    directions = [forward, [x.swapaxes(-1, -2) for x in forward]]
    if all(np.array_equal(x, x.swapaxes(-1, -2)) for x in forward[1:]):
        directions = [(cost + cost.T, *forward[1:])]
    cost, deadline, far_leg, own_leg, trunks = map(np.array, zip(*directions, strict=True))
    in_octets = map(as_octets, (cost, deadline, far_leg))
    uncertain = bool(leg[SPREAD].any() or trunk[SPREAD].any())
    plain = map(np.ascontiguousarray, (own_leg, trunks))
    return PairTables._make([True, uncertain, *in_octets, *plain, _own_table(crisp)])


def _own_table(crisp: Crisp) -> Floats:
    """A forbidden route gets a finite price, which is lower and so is valid."""
    own, n = crisp.terms.own, len(crisp.terms.own)
    table = empty_octets(n, n, n, -(-n // LANES))
    for i in range(n):
        there = np.where(crisp.served[i, :, None, None], own[i].min(axis=-1), 0)
        back = np.where(crisp.served[:, i, None, None], own[:, i].min(axis=-1), 0)
        both = np.minimum(there + back.swapaxes(1, 2), MAGNITUDE)
        both[i] = 0.0  # the round trip is part of the node's own price
        table[i].reshape(n, n, -1)[:, :, :n] = both.transpose(1, 2, 0)
    return table


def pair_scratch(n: int, p: int) -> PairScratch:
    octets = -(-n // LANES)
    hub, serves = np.zeros(p * LANES, np.int64), np.zeros((p * LANES, octets), np.int64)
    share, onward = empty_octets(2, octets), empty_octets(2, octets)
    return PairScratch(empty_octets(n, p), hub, serves, share, onward)


@lean
def price_pairs(
    pairs: PairTables, scratch: PairScratch, candidates: int, live: Ints, most: float
) -> None:
    """A pair of an open and a fixed node is charged to the open one, for which it is exact.

    No price is above `most`, so that a huge one cannot swamp the others by rounding.
    """
    scratch.serves[:], scratch.price[:] = 0, 0.0
    for j in range(len(live)):
        todo, octet, lane = live[j] & candidates, j >> 3, j & (LANES - 1)
        scratch.share[OPEN, octet, lane] = 1.0 if is_single(todo) else 0.5
        scratch.share[FIXED, octet, lane] = 0.5 if is_single(todo) else 0.0
        while todo:
            scratch.serves[first_lane(todo), octet] |= 1 << lane
            todo &= todo - 1
    for direction in range(max(len(pairs.cost), 1)):
        todo = candidates
        while todo:
            c, todo = first_lane(todo), todo & (todo - 1)
            k, slot, lane = scratch.hub[c], c >> 3, c & (LANES - 1)
            others = candidates & ~(ALL_LANES << LANES * slot) | 1 << c  # one hub in each slot
            if not pairs.own.size:
                for field in range(2 if pairs.uncertain else 1):
                    _find_onward(pairs, scratch, direction, field, k, others)
            for i in range(len(live)):
                if live[i] >> c & 1:
                    kind = FIXED if is_single(live[i] & candidates) else OPEN
                    if pairs.own.size:
                        cost = _own_cost(pairs, scratch, i, k, kind, others)
                    else:
                        cost = _late_cost(pairs, scratch, direction, i, k, kind)
                    scratch.price[i, slot, lane] = min(scratch.price[i, slot, lane] + cost, most)


@inlined
def _own_cost(
    pairs: PairTables, scratch: PairScratch, i: int, k: int, kind: int, others: int
) -> float:
    total = full(0.0)
    for octet in range(scratch.serves.shape[1]):
        least, todo = full(MAGNITUDE), others
        while todo:
            d, todo = first_lane(todo), todo & (todo - 1)
            if scratch.serves[d, octet]:
                cost = load(pairs.own, (i, k, scratch.hub[d], octet))
                least = where(scratch.serves[d, octet], minimum(least, cost), least)
        total = total + least * load(scratch.share, (kind, octet))
    return sum_of(total)


@inlined
def _find_onward(
    pairs: PairTables, scratch: PairScratch, direction: int, field: int, k: int, others: int
) -> None:
    for octet in range(scratch.serves.shape[1]):
        least, todo = full(np.inf), others
        while todo:
            d, todo = first_lane(todo), todo & (todo - 1)
            trunk = pairs.trunk[direction, field, k, scratch.hub[d]]
            way = load(pairs.far_leg, (direction, field, scratch.hub[d], octet)) + trunk
            least = where(scratch.serves[d, octet], minimum(least, way), least)
        store(scratch.onward, (field, octet), least)


@inlined
def _late_cost(
    pairs: PairTables, scratch: PairScratch, direction: int, i: int, k: int, kind: int
) -> float:
    total, mean, spread = (
        full(0.0),
        pairs.own_leg[direction, MEAN, k, i],
        pairs.own_leg[direction, SPREAD, k, i],
    )
    for octet in range(scratch.serves.shape[1]):
        time = load(scratch.onward, (MEAN, octet)) + mean
        deadline = load(pairs.deadline, (direction, i, octet))
        if pairs.uncertain:
            kept = on_time(time, load(scratch.onward, (SPREAD, octet)) + spread, deadline)
        else:
            kept = time <= deadline
        cost = where(kept, 0.0, load(pairs.cost, (direction, i, octet)))
        total = total + cost * load(scratch.share, (kind, octet))
    return sum_of(total)


@lean
def cost_of_pairs(pairs: PairTables, hub_of: Ints) -> float:
    """What a whole allocation pays in the best modes. It shows which ones are worth judging."""
    total = 0.0
    for i, k in enumerate(hub_of):
        for j, l in enumerate(hub_of):
            at = j >> 3, j & (LANES - 1)
            if pairs.own.size:
                total += pairs.own[i, k, l, at[0], at[1]]
                continue
            mean, spread = _field(pairs, MEAN, i, k, l, at), _field(pairs, SPREAD, i, k, l, at)
            slack = pairs.deadline[0, i, at[0], at[1]] - mean
            if not spread <= slack * abs(slack):
                total += pairs.cost[0, i, at[0], at[1]]
    return total if len(pairs.cost) > 1 else total / 2


@inlined
def _field(pairs: PairTables, field: int, i: int, k: int, l: int, at: tuple[int, int]) -> float:
    far = pairs.far_leg[0, field, l, at[0], at[1]]
    return pairs.own_leg[0, field, k, i] + pairs.trunk[0, field, k, l] + far
