"""Making boxes: a root, or two that together hold all designs of the box on top of the stack."""

import math

import numpy as np

from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import inlined, lean
from ihs_mip.designs.target import Target, budget, split_time, time_explains
from ihs_mip.pricing.link_tables import BACK, BACK_COST, OUT, OUT_COST
from ihs_mip.pricing.simd import (
    ALL_LANES,
    LANES,
    first_lane,
    full,
    is_single,
    least,
    load,
    maximum,
    store,
    where,
)

from .boxes import (
    DEPTH,
    LOOSE,
    TIME_FIELDS,
    Boxes,
    Scratch,
    duplicate,
    first_slot,
    in_slot,
    lanes_of,
    renew_picks,
    widen,
)
from .pair_prices import cost_of_pairs
from .service_estimates import estimate_services
from .settings import BRANCHING
from .tables import ACCESS, Tables


@lean
def widest_slot(tables: Tables, boxes: Boxes, s: int) -> tuple[float, int, int]:
    """The candidates that lie furthest apart: how far, their slot, and the lane that parts them.

    The slot is -1 if every slot has only one candidate.
    """
    widest, slot, cut = 0.0, -1, 0
    for a in range(len(boxes.cluster)):
        lanes = lanes_of(boxes.candidates[s], a)
        radius = boxes.radius[s, a, OUT, first_lane(lanes)]
        cap = boxes.high[s]
        priority = 1 + BRANCHING.radius_priority * radius / cap if 0 < radius < cap else 1.0
        for lane in range(first_lane(lanes), LANES - 1):
            width = priority * tables.distance[boxes.cluster[a], lane]
            if lanes >> (lane + 1) and (slot < 0 or width > widest):
                widest, slot, cut = width, a, lane
    return widest, slot, cut


@lean
def split_slot(boxes: Boxes, s: int, slot: int, cut: int) -> None:
    likely = (2 << cut) - 1
    likely ^= ALL_LANES if boxes.pick[s, slot] > cut else 0
    duplicate(boxes, s)
    boxes.candidates[s] &= ~in_slot(likely, slot)
    boxes.candidates[s + 1] &= ~in_slot(ALL_LANES ^ likely, slot)


@lean
def split_for_time(
    tables: Tables, boxes: Boxes, s: int, target: Target, slack: float, widest: float
) -> bool:
    """Split the interval of time, or a radius, if that is more in doubt than the hubs are.

    A remote node makes some slot's links fast and dear. Deciding which slot, before the hubs are
    known, settles many sets of hubs at once.
    """
    low, high = boxes.low[s], boxes.high[s]
    if (high >= tables.longest and not len(target.time)) or s >= DEPTH // 2:
        return False
    if high - low > BRANCHING.widest_window * high and _time_pays(boxes, s, target, slack):
        duplicate(boxes, s)
        boxes.low[s] = boxes.high[s + 1] = split_time(
            target, low, high, (1 - BRANCHING.window) * high
        )
        return True
    share = BRANCHING.remote_share if widest else BRANCHING.remote_share_in_set
    most, pivot, slot = BRANCHING.remote_widths * widest + share * high, -1, 0
    for i in range(boxes.live.shape[1]):
        excess, a = _nearest_slot(tables, boxes, s, i, most)
        if excess > most:
            most, pivot, slot = excess, i, a
    if pivot >= 0:
        duplicate(boxes, s)
        _part_at(tables, boxes, s, slot, pivot)
    return pivot >= 0


@inlined
def _time_pays(boxes: Boxes, s: int, target: Target, slack: float) -> bool:
    cost = budget(target, boxes.low[s]) - slack
    return time_explains(target, boxes.low[s], boxes.high[s], cost, BRANCHING.time_share)


@inlined
def _nearest_slot(tables: Tables, boxes: Boxes, s: int, i: int, enough: float) -> tuple[float, int]:
    """How far node i lies outside every radius, and the nearest slot. It stops at `enough`."""
    todo, nearest, slot = boxes.live[s, i], np.inf, 0
    while todo and nearest > enough:
        a, outside = first_slot(todo), full(0.0)
        for field in (OUT, BACK):
            leg = load(tables.legs, (i, boxes.cluster[a], field))
            outside = outside + maximum(leg - load(boxes.radius, (s, a, field)), 0.0)
        excess = least(where(lanes_of(todo, a), outside, np.inf))
        if excess < nearest:
            nearest, slot = excess, a
        todo &= ~in_slot(ALL_LANES, a)
    return nearest, slot


@lean
def _part_at(tables: Tables, boxes: Boxes, s: int, a: int, pivot: int) -> None:
    """In box s, slot a has no node as remote as the pivot. In its copy, the radius covers it."""
    c, lanes = boxes.cluster[a], lanes_of(boxes.live[s, pivot], a)
    boxes.candidates[s + 1] &= ~in_slot(ALL_LANES ^ lanes, a)
    widen(tables, boxes, s + 1, a, pivot)
    for i in range(boxes.live.shape[1]):
        remote = lanes
        for field in range(TIME_FIELDS):
            remote &= load(tables.legs, (pivot, c, field)) <= load(tables.legs, (i, c, field))
        boxes.live[s, i] &= ~in_slot(remote, a)


@lean
def split_allocation(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, target: Target, slack: float
) -> tuple[float, float]:
    """Split a box whose hubs are known. Returns estimates of the guessed design's cost and time."""
    renew_picks(boxes, s)
    cost = _measure_guess(tables, boxes, scratch, s)
    if tables.pairs.active:
        cost += cost_of_pairs(tables.pairs, scratch.hub_of)
    time = hidden = most_hidden = split_at = 0.0
    slot = -1
    for a in range(len(boxes.cluster)):
        for b in range(a):
            assumed, needed, link_time, share = _estimate_link(tables, boxes, scratch, s, a, b)
            cost, time, hidden = cost + needed, max(time, link_time), hidden + (needed - assumed)
            if needed - assumed > most_hidden:
                most_hidden = needed - assumed
                slot = a if scratch.excess[a] > scratch.excess[b] else b
                split_at = scratch.excess[slot] * (share + BRANCHING.overshoot * (1 - share))

    duplicate(boxes, s)
    low, high = boxes.low[s], boxes.high[s]
    wide = high - low > BRANCHING.wide_interval * high
    if _time_pays(boxes, s, target, slack) and (wide or hidden < BRANCHING.radius_share * slack):
        boxes.low[s] = boxes.high[s + 1] = split_time(target, low, high, low + (high - low) / 2)
    elif slot < 0 or not _split_radius(tables, boxes, s, slot, split_at):
        _split_node(boxes, scratch, s)
    return cost, time


@inlined
def _excess(tables: Tables, boxes: Boxes, s: int, a: int, i: int) -> float:
    """How far node i lies outside the radius of slot a, out and back together."""
    c, lane, total = boxes.cluster[a], boxes.pick[s, a], 0.0
    for field in (OUT, BACK):
        total += max(tables.legs[i, c, field, lane] - boxes.radius[s, a, field, lane], 0.0)
    return total


@inlined
def _measure_guess(tables: Tables, boxes: Boxes, scratch: Scratch, s: int) -> float:
    """Put each node in the slot of its class. Notes flows and radii; returns the access cost."""
    p, flow, access = len(boxes.cluster), scratch.class_flow, 0.0
    scratch.link_flow[:], scratch.excess[:] = 0.0, 0.0
    for i in range(boxes.live.shape[1]):
        a = scratch.node_class[i] % p
        scratch.hub_of[i] = tables.node[boxes.cluster[a], boxes.pick[s, a]]
        access += tables.legs[i, boxes.cluster[a], ACCESS, boxes.pick[s, a]]
        for direction in range(len(flow)):
            for first in range(0, flow.shape[1], p):
                for b in range(p):
                    scratch.link_flow[a, b] += flow[direction, first + b, i]
        if lanes_of(boxes.live[s, i], a):
            scratch.excess[a] = max(scratch.excess[a], _excess(tables, boxes, s, a, i))
    return access


@inlined
def _estimate_link(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int
) -> tuple[float, float, float, float]:
    """Estimates for the link between two slots. They only guide the search.

    They are its cost in the bound, the cost and the time that the guess needs, and the
    share of the guess's excess at which a cheaper mode became too slow.
    """
    k, l, radius = boxes.pick[s, a], boxes.pick[s, b], boxes.radius[s]
    link = tables.trunks[tables.node[boxes.cluster[b], l], boxes.cluster[a]]
    growth, cap = BRANCHING.path_growth * (scratch.excess[a] + scratch.excess[b]), boxes.high[s]
    if tables.services.active:
        return estimate_services(tables, boxes, scratch, s, a, b, growth)
    assumed, needed, dearest, needed_time, share = np.inf, np.inf, 0.0, cap, 0.0
    for m in range(len(link)):
        time, price = 0.0, (link[m, OUT_COST, k] + link[m, BACK_COST, k]) / 2
        for first, second in ((OUT, BACK), (BACK, OUT)):
            mean = radius[a, first, k] + link[m, second, k] + radius[b, second, l]
            spread = radius[a, first + 1, k] + link[m, second + 1, k] + radius[b, second + 1, l]
            time = max(time, mean + math.copysign(math.sqrt(abs(spread)), spread))
        if time <= cap:
            assumed, dearest = min(assumed, price), max(dearest, price)
            if time + growth > cap:
                share = max(share, (cap - time) / growth)
            elif price < needed:
                needed, needed_time = price, time + growth
    needed = needed if needed < np.inf else BRANCHING.late_price * dearest
    flow = (scratch.link_flow[a, b] + scratch.link_flow[b, a]) / 2
    return flow * assumed, flow * needed, needed_time, share


@inlined
def _split_radius(tables: Tables, boxes: Boxes, s: int, a: int, beyond: float) -> bool:
    """Part the box and its copy at the first node that lies `beyond` the radius of slot a."""
    pivot, nearest = -1, np.inf
    for i in range(boxes.live.shape[1]):
        if lanes_of(boxes.live[s, i], a):
            excess = _excess(tables, boxes, s, a, i)
            if beyond < excess < nearest:
                pivot, nearest = i, excess
    if pivot >= 0:
        _part_at(tables, boxes, s, a, pivot)
    return pivot >= 0


@inlined
def _split_node(boxes: Boxes, scratch: Scratch, s: int) -> None:
    """The undecided node with the most flow is in its likeliest slot, or it is not."""
    node, most = 0, -1.0
    for i in range(boxes.live.shape[1]):
        flow = 0.0
        for other in range(scratch.class_flow.shape[1]):
            flow += scratch.class_flow[0, other, i]
        if flow > most and not is_single(boxes.live[s, i]):
            node, most = i, flow
    live, a = boxes.live[s, node], boxes.home[s, node]
    likely = in_slot(ALL_LANES, a if lanes_of(live, a) else first_slot(live))
    boxes.live[s, node], boxes.live[s + 1, node] = live & ~likely, live & likely


@lean
def put_root(tables: Tables, boxes: Boxes, clusters: Ints, lanes: Ints, cap: float) -> None:
    """Put the box of these candidates at the bottom of the stack."""
    p, candidates = len(clusters), 0
    for a in range(p):
        boxes.cluster[a], boxes.pick[0, a] = clusters[a], 0
        boxes.twin[a] = a + 1 < p and clusters[a] == clusters[a + 1] and lanes[a] == lanes[a + 1]
        for field in range(TIME_FIELDS):
            store(boxes.radius, (0, a, field), full(0.0))
    for i in range(boxes.live.shape[1]):
        live, nearest = 0, np.inf
        for a in range(p):
            allowed = tables.allowed[i, clusters[a]] & lanes[a]
            live |= in_slot(allowed, a)
            access = least(where(allowed, load(tables.legs, (i, clusters[a], ACCESS)), np.inf))
            if access < nearest:
                nearest, boxes.home[0, i] = access, a
        boxes.live[0, i], boxes.rank[0, i] = live, LOOSE
        candidates |= live
    boxes.candidates[0], boxes.cost[0], boxes.low[0], boxes.high[0] = candidates, 0.0, 0.0, cap
