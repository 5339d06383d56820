"""Shrinking a box by its cap on time and the user's rules, and pricing its hub links on the way."""

import numpy as np

from ihs_core.rules.rows import RuleRows
from ihs_core.support.compiling import inlined, lean
from ihs_mip.exact.regions.rule_propagation import apply_rules
from ihs_mip.pricing.link_tables import (
    BACK,
    BACK_COST,
    BACK_SPREAD,
    OUT,
    OUT_COST,
    OUT_SPREAD,
    on_time,
)
from ihs_mip.pricing.simd import (
    ALL_LANES,
    LANES,
    Octet,
    first_lane,
    full,
    is_single,
    load,
    minimum,
    store,
    where,
)

from .boxes import Boxes, Scratch, first_slot, in_slot, lanes_of, widen
from .tables import Tables

EMPTY, UNCHANGED, CHANGED = range(3)


@lean
def reduce(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, top_price: float) -> bool:
    """Draw consequences until none is left. False if the box is empty.

    No unit of flow is priced above `top_price`, which is also the price of an impossible link.
    """
    outcome = pin_nodes(tables, boxes, s)
    while outcome != EMPTY:
        if not _order_twins(tables, boxes, s):
            return False
        for a in range(len(boxes.cluster)):
            if not _price_links(tables, boxes, scratch, s, a, top_price):
                return False
            _drop_slow_nodes(tables, boxes, scratch, s, a)
        outcome = pin_nodes(tables, boxes, s)
        if outcome == UNCHANGED:
            return True
    return False


@lean
def pin_nodes(tables: Tables, boxes: Boxes, s: int) -> int:
    """A node with one slot left limits that slot's candidates, and lies within its radius."""
    before, grown = boxes.candidates[s], False
    for i in range(boxes.live.shape[1]):
        boxes.live[s, i] = live = boxes.live[s, i] & boxes.candidates[s]
        if not live:
            return EMPTY
        a = first_slot(live)
        others = ~in_slot(ALL_LANES, a)
        if not live & others:
            boxes.candidates[s] &= live | others
            grown |= widen(tables, boxes, s, a, i)
    return CHANGED if grown or boxes.candidates[s] != before else UNCHANGED


@inlined
def _order_twins(tables: Tables, boxes: Boxes, s: int) -> bool:
    """Twin slots take their hubs in the order of the lanes, and a hub serves itself."""
    p = len(boxes.cluster)
    for a in range(p):
        lanes = lanes_of(boxes.candidates[s], a)
        if not lanes:
            return False
        if boxes.twin[a]:
            boxes.candidates[s] &= ~in_slot((2 << first_lane(lanes)) - 1, a + 1)
    for a in range(p - 1, -1, -1):
        if boxes.twin[a]:
            earlier = lanes_of(boxes.candidates[s], a + 1) >> 1
            for distance in (1, 2, 4):
                earlier |= earlier >> distance
            boxes.candidates[s] &= ~in_slot(ALL_LANES ^ earlier, a)
        lanes = lanes_of(boxes.candidates[s], a)
        if not lanes:
            return False
        if is_single(lanes):
            boxes.live[s, tables.node[boxes.cluster[a], first_lane(lanes)]] &= in_slot(lanes, a)
    return True


@inlined
def _price_links(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, top_price: float
) -> bool:
    """Price the links of slot a in the cheapest modes that are on time from radius to radius."""
    radius, trunks, c, cap = boxes.radius, tables.trunks, boxes.cluster[a], boxes.high[s]
    out, out_spread = load(radius, (s, a, OUT)), load(radius, (s, a, OUT_SPREAD))
    back, back_spread = load(radius, (s, a, BACK)), load(radius, (s, a, BACK_SPREAD))
    possible, last = ALL_LANES, len(tables.flow) - 1
    for field in (OUT, OUT_SPREAD, BACK, BACK_SPREAD):
        store(scratch.reach, (a, field), full(0.0))
    if tables.round_trips:
        possible = on_time(out + back, out_spread + back_spread, cap)
        _extend_reach(scratch, a, OUT, back, back_spread)
        _extend_reach(scratch, a, BACK, out, out_spread)
    for b in range(len(boxes.cluster)):
        lanes, linked = lanes_of(boxes.candidates[s], b), ALL_LANES if a == b else 0
        fastest = fastest_spread = fastest_back = fastest_back_spread = full(np.inf)
        while lanes:
            lane, lanes = first_lane(lanes), lanes & (lanes - 1)
            l = tables.node[boxes.cluster[b], lane]
            price = back_price = where(1 << lane if a == b else 0, 0.0, top_price)
            for m in range(0 if a == b else trunks.shape[2]):
                onward = load(trunks, (l, c, m, BACK)) + radius[s, b, BACK, lane]
                spread = load(trunks, (l, c, m, BACK_SPREAD)) + radius[s, b, BACK_SPREAD, lane]
                home = load(trunks, (l, c, m, OUT)) + radius[s, b, OUT, lane]
                home_spread = load(trunks, (l, c, m, OUT_SPREAD)) + radius[s, b, OUT_SPREAD, lane]
                usable = on_time(out + onward, out_spread + spread, cap)
                usable &= on_time(back + home, back_spread + home_spread, cap)
                linked |= usable
                price = _lower(usable, price, load(trunks, (l, c, m, BACK_COST)))
                back_price = _lower(usable, back_price, load(trunks, (l, c, m, OUT_COST)))
                fastest = _lower(usable, fastest, onward)
                fastest_spread = _lower(usable, fastest_spread, spread)
                fastest_back = _lower(usable, fastest_back, home)
                fastest_back_spread = _lower(usable, fastest_back_spread, home_spread)
            store(scratch.unit_price, (last, LANES * b + lane, a), back_price)
            store(scratch.unit_price, (0, LANES * b + lane, a), price)
        possible &= linked
        if a != b:
            _extend_reach(scratch, a, OUT, fastest, fastest_spread)
            _extend_reach(scratch, a, BACK, fastest_back, fastest_back_spread)
    boxes.candidates[s] &= ~in_slot(ALL_LANES ^ possible, a)
    return lanes_of(boxes.candidates[s], a) != 0


@inlined
def _lower(lanes: int, old: Octet, new: Octet) -> Octet:
    return where(lanes, minimum(old, new), old)


@inlined
def _extend_reach(scratch: Scratch, a: int, field: int, mean: Octet, spread: Octet) -> None:
    old, old_spread = load(scratch.reach, (a, field)), load(scratch.reach, (a, field + 1))
    store(scratch.reach, (a, field), where(old < mean, mean, old))
    store(scratch.reach, (a, field + 1), where(old < mean, spread, old_spread))


@inlined
def _drop_slow_nodes(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int) -> None:
    """A node cannot use a candidate from which even the fastest modes reach some radius late."""
    legs, reach, c, cap = tables.legs, scratch.reach, boxes.cluster[a], boxes.high[s]
    onward, onward_spread = load(reach, (a, OUT)), load(reach, (a, OUT_SPREAD))
    home, home_spread = load(reach, (a, BACK)), load(reach, (a, BACK_SPREAD))
    for i in range(boxes.live.shape[1]):
        if not lanes_of(boxes.live[s, i], a):
            continue
        out, out_spread = load(legs, (i, c, OUT)), load(legs, (i, c, OUT_SPREAD))
        back, back_spread = load(legs, (i, c, BACK)), load(legs, (i, c, BACK_SPREAD))
        possible = on_time(out + onward, out_spread + onward_spread, cap)
        possible &= on_time(back + home, back_spread + home_spread, cap)
        if tables.round_trips:
            possible &= on_time(out + back, out_spread + back_spread, cap)
        boxes.live[s, i] &= ~in_slot(ALL_LANES ^ possible, a)


@lean
def narrowed_by_rules(
    rules: RuleRows | None, tables: Tables, boxes: Boxes, scratch: Scratch, s: int
) -> bool:
    """Drop what the rules forbid, as in a region. Returns whether there was anything."""
    if rules is None:
        return False
    live, options, p = scratch.live, scratch.options, len(boxes.cluster)
    live[:], options[:] = False, 0
    for a in range(p):
        k = tables.node[boxes.cluster[a], first_lane(lanes_of(boxes.candidates[s], a))]
        for i in range(len(live)):
            if lanes_of(boxes.live[s, i], a) and not live[i, k]:
                live[i, k], options[i] = True, options[i] + 1
    possible, narrowed = apply_rules(rules, live, options), False
    for a in range(p):
        k = tables.node[boxes.cluster[a], first_lane(lanes_of(boxes.candidates[s], a))]
        for i in range(len(live)):
            if lanes_of(boxes.live[s, i], a) and not (possible and live[i, k]):
                boxes.live[s, i] &= ~in_slot(ALL_LANES, a)
                narrowed = True
    return narrowed


@lean
def is_one_design(tables: Tables, boxes: Boxes, scratch: Scratch, s: int) -> bool:
    for i in range(boxes.live.shape[1]):
        live = boxes.live[s, i]
        if not is_single(live):
            return False
        a = first_slot(live)
        scratch.hub_of[i] = tables.node[boxes.cluster[a], first_lane(lanes_of(live, a))]
    return True


@lean
def has_empty_slot(boxes: Boxes, s: int) -> bool:
    empty = False
    for a in range(len(boxes.cluster)):
        empty |= not lanes_of(boxes.candidates[s], a)
    return empty
