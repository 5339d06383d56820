"""What late flow adds to the price of a node at each candidate of a box.

With node i at hub k, its flow with node j is surely late if it is so at the fastest live hub of j.
The two nodes of a pair are charged shares of its late cost that add up to 1.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import on_time
from ihs_mip.pricing.simd import (
    LANES,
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


class LateTables(NamedTuple):
    """Direction 0 leads away from the charged node. If all is symmetric, it is the only one."""

    active: bool
    uncertain: bool  # whether any time has a spread
    cost: Floats  # [direction, i, octet of j]
    deadline: Floats
    far_leg: Floats  # [direction, field, l, octet of j] between the other node and its hub
    own_leg: Floats  # [direction, field, k, i]
    trunk: Floats  # [direction, field, k, l] the least of all modes


class LateScratch(NamedTuple):
    price: Floats  # [i, a] the answer, for each lane
    hub: Ints  # [candidate] its node
    serves: Ints  # [candidate, octet of j] one bit for each node that it may serve
    share: Floats  # [whether the charged node is fixed, octet of j]
    onward: Floats  # [field, octet of j] the least from one candidate to each node


def late_tables(crisp: Crisp) -> LateTables:
    terms, times = crisp.terms, crisp.times
    cost = np.where(terms.late_cost < np.inf, terms.late_cost, 0) * (
        1 - np.eye(len(terms.late_cost))
    )
    if not cost.any():
        return LateTables(False, False, *(np.empty((0,) * axes) for axes in (4, 4, 5, 4, 4)))
    scale = times.z * abs(times.z)
    leg = np.array([times.leg, scale * times.leg_variance])
    trunk = np.array([times.trunk.min(axis=0), (scale * times.trunk_variance).min(axis=0)])
    forward = cost, terms.deadline, leg, leg.swapaxes(1, 2), trunk
    directions = [forward, [x.swapaxes(-1, -2) for x in forward]]
    if all(np.array_equal(x, x.swapaxes(-1, -2)) for x in forward[1:]):
        directions = [(cost + cost.T, *forward[1:])]
    cost, deadline, far_leg, own_leg, trunks = map(np.array, zip(*directions, strict=True))
    in_octets = map(_in_octets, (cost, deadline, far_leg))
    uncertain = bool(leg[SPREAD].any() or trunk[SPREAD].any())
    return LateTables(True, uncertain, *in_octets, *map(np.ascontiguousarray, (own_leg, trunks)))


def _in_octets(values: Floats) -> Floats:
    *rows, n = values.shape
    found = empty_octets(*rows, -(-n // LANES))
    found.reshape(*rows, -1)[..., :n] = values
    return found


def late_scratch(n: int, p: int) -> LateScratch:
    octets = -(-n // LANES)
    hub, serves = np.zeros(p * LANES, np.int64), np.zeros((p * LANES, octets), np.int64)
    share, onward = empty_octets(2, octets), empty_octets(2, octets)
    return LateScratch(empty_octets(n, p), hub, serves, share, onward)


@lean
def price_late_flow(late: LateTables, scratch: LateScratch, candidates: int, live: Ints) -> None:
    """A pair of an open and a fixed node is charged to the open one, for which it is exact."""
    scratch.serves[:], scratch.price[:] = 0, 0.0
    for j in range(len(live)):
        todo, octet, lane = live[j] & candidates, j >> 3, j & (LANES - 1)
        scratch.share[OPEN, octet, lane] = 1.0 if is_single(todo) else 0.5
        scratch.share[FIXED, octet, lane] = 0.5 if is_single(todo) else 0.0
        while todo:
            scratch.serves[first_lane(todo), octet] |= 1 << lane
            todo &= todo - 1
    for direction in range(len(late.cost)):
        todo = candidates
        while todo:
            c, todo = first_lane(todo), todo & (todo - 1)
            for field in range(2 if late.uncertain else 1):
                _find_onward(late, scratch, direction, field, c, candidates)
            for i in range(len(live)):
                if live[i] >> c & 1:
                    kind = FIXED if is_single(live[i] & candidates) else OPEN
                    cost = _late_cost(late, scratch, direction, i, scratch.hub[c], kind)
                    scratch.price[i, c >> 3, c & (LANES - 1)] += cost


@inlined
def _find_onward(
    late: LateTables, scratch: LateScratch, direction: int, field: int, c: int, candidates: int
) -> None:
    """The other candidates of c's own slot are closed if c is open."""
    others = candidates & ~((2**LANES - 1) << (c & -LANES)) | 1 << c
    for octet in range(scratch.serves.shape[1]):
        least, todo = full(np.inf), others
        while todo:
            d, todo = first_lane(todo), todo & (todo - 1)
            trunk = late.trunk[direction, field, scratch.hub[c], scratch.hub[d]]
            way = load(late.far_leg, (direction, field, scratch.hub[d], octet)) + trunk
            least = where(scratch.serves[d, octet], minimum(least, way), least)
        store(scratch.onward, (field, octet), least)


@inlined
def _late_cost(
    late: LateTables, scratch: LateScratch, direction: int, i: int, k: int, kind: int
) -> float:
    total, mean, spread = (
        full(0.0),
        late.own_leg[direction, MEAN, k, i],
        late.own_leg[direction, SPREAD, k, i],
    )
    for octet in range(scratch.serves.shape[1]):
        time = load(scratch.onward, (MEAN, octet)) + mean
        deadline = load(late.deadline, (direction, i, octet))
        if late.uncertain:
            kept = on_time(time, load(scratch.onward, (SPREAD, octet)) + spread, deadline)
        else:
            kept = time <= deadline
        cost = where(kept, 0.0, load(late.cost, (direction, i, octet)))
        total = total + cost * load(scratch.share, (kind, octet))
    return sum_of(total)


@lean
def late_cost_of(late: LateTables, hub_of: Ints) -> float:
    """What a whole allocation pays in the fastest modes. It shows which ones are worth judging."""
    total = 0.0
    for i, k in enumerate(hub_of):
        for j, l in enumerate(hub_of):
            at = j >> 3, j & (LANES - 1)
            mean, spread = _field(late, MEAN, i, k, l, at), _field(late, SPREAD, i, k, l, at)
            slack = late.deadline[0, i, at[0], at[1]] - mean
            if not spread <= slack * abs(slack):
                total += late.cost[0, i, at[0], at[1]]
    return total if len(late.cost) > 1 else total / 2


@inlined
def _field(late: LateTables, field: int, i: int, k: int, l: int, at: tuple[int, int]) -> float:
    far = late.far_leg[0, field, l, at[0], at[1]]
    return late.own_leg[0, field, k, i] + late.trunk[0, field, k, l] + far
