"""What link costs add to the bound of a box. docs/exact.md has the argument.

Here a *link* leads from one slot to another, and runs one *set* of modes. With mode choice ``link``
it leads both ways, and runs one mode. The bound on cost gives it the least unit price and the least
fixed cost of any set that is on time. Perhaps no one set has both. What the best set costs beyond
them, if all nodes stay at home, is the link's *surcharge*. It is added to the bound, and a node
that leaves home gets its part of it back, as a *rebate*.
"""

import numpy as np

from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import BACK, BACK_COST, OUT, OUT_COST, on_time
from ihs_mip.pricing.simd import (
    LANES,
    Octet,
    first_lane,
    full,
    is_single,
    least,
    load,
    minimum,
    store,
    where,
)

from .boxes import FIXED_COST, SURCHARGE, UNIT_PRICE, Boxes, Scratch, lanes_of
from .settings import SEARCH
from .tables import Tables


@lean
def price_services(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, top: float) -> None:
    """Set the unit prices, up to `top`, and the rebates, and add the rest to ``scratch.extra``."""
    p, work = len(boxes.cluster), scratch.services
    _group_by_home(scratch, p)
    for a in range(p):
        for b in range(a if tables.services.by_link else p):
            if a == b:
                continue
            _price_sets(tables, boxes, scratch, s, a, b, top)
            known = is_single(lanes_of(boxes.candidates[s], a))
            known &= is_single(lanes_of(boxes.candidates[s], b))
            at_picks = boxes.pick[s, b], SURCHARGE, boxes.pick[s, a]
            if known and not is_single(best_set(scratch, a, b)):
                work.link[at_picks] = surcharge = _share_by_pair(tables, boxes, scratch, s, a, b)
            else:
                surcharge = work.link[at_picks] * (1.0 if known else SEARCH.surcharge_share)
                _share_by_flow(scratch, a, b, surcharge, tables.services.by_link)
            _charge_slots(boxes, scratch, s, a, b, surcharge)


@inlined
def best_set(scratch: Scratch, a: int, b: int) -> int:
    """The modes that the link would run between its picks, as bits; none if it has no set left."""
    costs, best = scratch.services.set_cost, 0
    for modes in range(1, costs.shape[2]):
        best = modes if costs[a, b, modes] < costs[a, b, best] else best
    return best


@inlined
def _group_by_home(scratch: Scratch, p: int) -> None:
    """List the nodes of each home, and add up each node's flow to and from each home."""
    work, flow = scratch.services, scratch.class_flow
    work.size[:], work.link_flow[:] = 0, 0.0
    for i in range(len(work.rebate)):
        a = scratch.node_class[i] % p
        work.member[a, work.size[a]], work.rebate[i] = i, 0.0
        work.size[a] += 1
        for b in range(p):
            for way in range(2):
                work.flow[way, b, i] = (
                    flow[way, b, i] + flow[way, p + b, i] + flow[way, 2 * p + b, i]
                )
            work.link_flow[a, b] += work.flow[0, b, i]


@inlined
def _price_sets(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, top: float
) -> None:
    """For all candidates of the two slots, the least unit price and fixed cost, and the surcharge.

    It assumes that all flow takes the cheapest mode of its set.
    """
    work, services, c = scratch.services, tables.services, boxes.cluster[a]
    flow, lanes = work.link_flow[a, b], lanes_of(boxes.candidates[s], b)
    back_flow = work.link_flow[b, a]
    while lanes:
        lane, lanes = first_lane(lanes), lanes & (lanes - 1)
        l = tables.node[boxes.cluster[b], lane]
        for m in range(len(work.usable)):
            work.usable[m] = _usable(tables, boxes, s, a, b, lane, m)
        least_fixed = least_price = least_back = least_total = full(np.inf)
        for chosen in services.sets:
            modes, usable, fixed, price, back = chosen, 0, full(0.0), full(np.inf), full(0.0)
            while modes:
                m, modes = first_lane(modes), modes & (modes - 1)
                usable, fixed = usable | work.usable[m], fixed + load(services.fixed, (l, c, m))
                price = minimum(price, load(services.trunks, (l, c, m, BACK_COST)))
                if services.by_link:
                    back = load(services.trunks, (l, c, m, OUT_COST))
            usable &= fixed < np.inf
            total = where(usable, fixed + price * flow + back * back_flow, np.inf)
            least_fixed = minimum(least_fixed, where(usable, fixed, np.inf))
            least_price = minimum(least_price, where(usable, price, np.inf))
            least_back = minimum(least_back, where(usable, back, np.inf))
            least_total = minimum(least_total, total)
            if lane == boxes.pick[s, b]:
                work.set_cost[a, b, chosen] = _lane(total, boxes.pick[s, a])
        surcharge = least_total - least_fixed - least_price * flow - least_back * back_flow
        store(work.link, (lane, SURCHARGE), where(full(0.0) < surcharge, surcharge, 0.0))
        store(work.link, (lane, FIXED_COST), least_fixed)
        store(work.link, (lane, UNIT_PRICE), least_price)
        if not services.by_link:  # or else the reduction has set the same prices
            store(scratch.unit_price, (0, LANES * b + lane, a), minimum(least_price, top))
            for k in range(LANES):
                unit = min(work.link[lane, UNIT_PRICE, k], top)
                scratch.unit_price[1, LANES * a + k, b, lane] = unit


@inlined
def _lane(octet: Octet, lane: int) -> float:
    return least(where(1 << lane, octet, np.inf))


@inlined
def _usable(tables: Tables, boxes: Boxes, s: int, a: int, b: int, lane: int, m: int) -> int:
    """The lanes of slot a from whose radius mode m reaches that of one lane of slot b in time."""
    trunks, radius, usable = tables.services.trunks, boxes.radius, -1
    l, c = tables.node[boxes.cluster[b], lane], boxes.cluster[a]
    near, far = OUT, BACK
    for _ in range(2 if tables.services.by_link else 1):
        mean = load(radius, (s, a, near)) + load(trunks, (l, c, m, far)) + radius[s, b, far, lane]
        spread = load(radius, (s, a, near + 1)) + load(trunks, (l, c, m, far + 1))
        usable &= on_time(mean, spread + radius[s, b, far + 1, lane], boxes.high[s])
        near, far = far, near
    return usable


@inlined
def _share_by_flow(scratch: Scratch, a: int, b: int, surcharge: float, both_ways: bool) -> None:
    """A node's part of the surcharge is its part of the link's flow, or the larger of two."""
    work, flow = scratch.services, scratch.services.link_flow
    there = surcharge / flow[a, b] if flow[a, b] > 0 else 0.0
    back = surcharge / flow[b, a] if flow[b, a] > 0 and both_ways else 0.0
    for i in work.member[a, : work.size[a]]:
        work.rebate[i] += max(there * work.flow[0, b, i], back * work.flow[1, b, i])
    for j in work.member[b, : work.size[b]]:
        work.rebate[j] += max(there * work.flow[1, a, j], back * work.flow[0, a, j])


@lean
def _share_by_pair(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int) -> float:
    """Between two known hubs, a pair that is too slow for a cheap mode pays for a faster one.

    Returns the surcharge. A node's rebate is the most that it saves under any one set.
    """
    work, services, k, lane = scratch.services, tables.services, boxes.pick[s, a], boxes.pick[s, b]
    l, c = tables.node[boxes.cluster[b], lane], boxes.cluster[a]
    _flow_by_pattern(tables, boxes, scratch, s, a, b)
    base, best = work.link[lane, UNIT_PRICE, k], np.inf
    for chosen in range(1, len(work.set_fixed)):
        work.set_fixed[chosen] = np.inf
        if work.set_cost[a, b, chosen] == np.inf:
            continue
        fixed = above = dearest = 0.0
        for m in range(len(work.usable)):
            if chosen >> m & 1 and services.trunks[l, c, m, BACK_COST, k] < np.inf:
                fixed += services.fixed[l, c, m, k]
                dearest = max(dearest, services.trunks[l, c, m, BACK_COST, k])
        for pattern in range(len(work.set_fixed)):
            price, modes = dearest, chosen & pattern  # no design has a pair without a mode
            while modes:
                m, modes = first_lane(modes), modes & (modes - 1)
                price = min(price, services.trunks[l, c, m, BACK_COST, k])
            work.above[chosen, pattern] = price - base
            above += (price - base) * work.pattern_flow[pattern]
        work.set_fixed[chosen], work.set_above[chosen] = fixed, above
        work.set_cost[a, b, chosen] = fixed + above + base * work.link_flow[a, b]
        best = min(best, fixed + above)
    for home in (a, b):
        for i in work.member[home, : work.size[home]]:
            rebate = 0.0
            for chosen in range(1, len(work.set_fixed)):
                if work.set_fixed[chosen] < best:
                    saved = 0.0
                    for pattern in range(len(work.set_fixed)):
                        saved += work.above[chosen, pattern] * work.node_flow[i, pattern]
                    needed = (best - work.set_fixed[chosen]) / work.set_above[chosen]
                    rebate = max(rebate, needed * saved)
            work.rebate[i] += rebate
    return best - work.link[lane, FIXED_COST, k]


@inlined
def _flow_by_pattern(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int
) -> None:
    """Add up the link's flow, and each node's, by the modes in which a pair is on time."""
    work, legs, k, lane = scratch.services, tables.legs, boxes.pick[s, a], boxes.pick[s, b]
    c, d = boxes.cluster[a], boxes.cluster[b]
    trunk = tables.services.trunks[tables.node[d, lane], c]
    work.pattern_flow[:] = 0.0
    for home in (a, b):
        for i in work.member[home, : work.size[home]]:
            work.node_flow[i, :] = 0.0
    for i in work.member[a, : work.size[a]]:
        left, own_spread = boxes.high[s] - legs[i, c, OUT, k], legs[i, c, OUT + 1, k]
        for j in work.member[b, : work.size[b]]:
            pattern, flow = 0, tables.flow[1, i, j >> 3, j & (LANES - 1)]
            for m in range(len(trunk)):
                slack = left - legs[j, d, BACK, lane] - trunk[m, BACK, k]
                spread = own_spread + legs[j, d, BACK + 1, lane] + trunk[m, BACK + 1, k]
                pattern |= (spread <= slack * abs(slack)) << m
            work.node_flow[i, pattern] += flow
            work.node_flow[j, pattern] += flow
        for pattern in range(len(work.pattern_flow)):
            work.pattern_flow[pattern] += work.node_flow[i, pattern]


@inlined
def _charge_slots(boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, most: float) -> None:
    """Split what the link costs beside its unit price between the candidates of its two slots.

    The rebates make up for a surcharge of `most`, so no larger one may count.
    """
    work, rest = scratch.services, full(np.inf)
    own, lanes = lanes_of(boxes.candidates[s], a), lanes_of(boxes.candidates[s], b)
    while lanes:
        lane, lanes = first_lane(lanes), lanes & (lanes - 1)
        surcharge = minimum(load(work.link, (lane, SURCHARGE)), most)
        cost = where(own, load(work.link, (lane, FIXED_COST)) + surcharge, np.inf)
        cheapest = least(cost)
        scratch.extra[b, lane] += cheapest
        if cheapest < np.inf:
            rest = minimum(rest, cost - cheapest)
    store(scratch.extra, (a,), load(scratch.extra, (a,)) + rest)
