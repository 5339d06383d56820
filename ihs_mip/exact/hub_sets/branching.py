"""Splitting the box on top of the stack into two that together hold all of its designs."""

import math

import numpy as np

from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import BACK, BACK_COST, OUT, OUT_COST
from ihs_mip.pricing.simd import ALL_LANES, LANES, first_lane, is_single, load

from .boxes import (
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
from .tables import ACCESS, Tables

TIME_SHARE = 0.5  # halving the interval of time pays if it explains this share of the slack,
WIDE = 0.2  # and either it is this large beside its upper end,
RADIUS_SHARE = 0.5  # or the radii explain less than this share
LATE_PRICE = 1.5  # a link that no mode serves in time counts as this many times its dearest mode
PATH_GROWTH = 0.55  # what a path gains from a radius that grows by 1, out and back together
OVERSHOOT = 0.4  # how far to split a radius past the point at which a mode becomes too slow


@lean
def split_slot(tables: Tables, boxes: Boxes, s: int) -> bool:
    """Part the candidates that lie furthest apart. False if every slot has only one."""
    widest, slot, cut = -1.0, -1, 0
    for a in range(len(boxes.cluster)):
        lanes = lanes_of(boxes.candidates[s], a)
        for lane in range(first_lane(lanes), LANES - 1):
            if lanes >> (lane + 1) and tables.distance[boxes.cluster[a], lane] > widest:
                widest, slot, cut = tables.distance[boxes.cluster[a], lane], a, lane
    if slot < 0:
        return False
    likely = (2 << cut) - 1
    likely ^= ALL_LANES if boxes.pick[s, slot] > cut else 0
    duplicate(boxes, s)
    boxes.candidates[s] &= ~in_slot(likely, slot)
    boxes.candidates[s + 1] &= ~in_slot(ALL_LANES ^ likely, slot)
    return True


@lean
def split_allocation(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, slack: float) -> float:
    """Split a box whose hubs are known. Returns an estimate of the guessed design's objective."""
    renew_picks(boxes, s)
    cost = _measure_guess(tables, boxes, scratch, s)
    time = hidden = most_hidden = split_at = 0.0
    slot = -1
    for a in range(len(boxes.cluster)):
        for b in range(a):
            assumed, needed, link_time, share = _judge_link(tables, boxes, scratch, s, a, b)
            flow = (scratch.link_flow[a, b] + scratch.link_flow[b, a]) / 2
            cost, time = cost + flow * needed, max(time, link_time)
            hidden += flow * (needed - assumed)
            if flow * (needed - assumed) > most_hidden:
                most_hidden = flow * (needed - assumed)
                slot = a if scratch.excess[a] > scratch.excess[b] else b
                split_at = scratch.excess[slot] * (share + OVERSHOOT * (1 - share))

    duplicate(boxes, s)
    weight, width = tables.weight, boxes.high[s] - boxes.low[s]
    time_pays = (1 - weight) * width > TIME_SHARE * weight * slack
    if time_pays and (width > WIDE * boxes.high[s] or hidden < RADIUS_SHARE * slack):
        boxes.low[s] = boxes.high[s + 1] = boxes.low[s] + width / 2
    elif slot < 0 or not _split_radius(tables, boxes, s, slot, split_at):
        _split_node(boxes, scratch, s)
    return weight * cost + (1 - weight) * time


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
            for b in range(p):
                scratch.link_flow[a, b] += flow[direction, b, i] + flow[direction, p + b, i]
        if lanes_of(boxes.live[s, i], a):
            scratch.excess[a] = max(scratch.excess[a], _excess(tables, boxes, s, a, i))
    return access


@inlined
def _judge_link(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int
) -> tuple[float, float, float, float]:
    """Estimates for the link between two slots. They only guide the search.

    They are its unit price in the bound, the price and the time that the guess needs, and the
    share of the guess's excess at which a cheaper mode became too slow.
    """
    k, l, radius = boxes.pick[s, a], boxes.pick[s, b], boxes.radius[s]
    link = tables.trunks[tables.node[boxes.cluster[b], l], boxes.cluster[a]]
    growth, cap = PATH_GROWTH * (scratch.excess[a] + scratch.excess[b]), boxes.high[s]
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
    return assumed, needed if needed < np.inf else LATE_PRICE * dearest, needed_time, share


@inlined
def _split_radius(tables: Tables, boxes: Boxes, s: int, a: int, beyond: float) -> bool:
    """Either slot a has no node as remote as some pivot, or its radius covers the pivot."""
    pivot, nearest, c = -1, np.inf, boxes.cluster[a]
    for i in range(boxes.live.shape[1]):
        if lanes_of(boxes.live[s, i], a):
            excess = _excess(tables, boxes, s, a, i)
            if beyond < excess < nearest:
                pivot, nearest = i, excess
    if pivot < 0:
        return False
    widen(tables, boxes, s + 1, a, pivot)
    for i in range(boxes.live.shape[1]):
        remote = ALL_LANES
        for field in range(TIME_FIELDS):
            remote &= load(tables.legs, (pivot, c, field)) <= load(tables.legs, (i, c, field))
        boxes.live[s, i] &= ~in_slot(remote, a)
    return True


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
