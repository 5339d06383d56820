"""The bound on a box's cost.

Two nodes pay their flow times a unit price that depends only on their hubs k and l. Any
*potentials* with ``u[k] + v[l] <= price[k, l]`` split that between them, and one pair of
potentials serves all pairs of nodes from the same two classes. Each node then has a price for each
candidate, and each slot opens the candidate that is cheapest for its nodes.
"""

import numpy as np

from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.simd import (
    ALL_LANES,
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

from .boxes import Boxes, Scratch, first_slot, in_slot, lanes_of, renew_picks
from .tables import ACCESS, Tables

U, V = 0, 1  # the rows of `Scratch.duals`


@lean
def cost_bound(tables: Tables, boxes: Boxes, scratch: Scratch, s: int) -> float:
    """The bound on a box that has just been reduced. It also renews the box's guesses."""
    p, decided = len(boxes.cluster), 0
    renew_picks(boxes, s)
    for a in range(p):
        decided |= is_single(lanes_of(boxes.candidates[s], a)) << a
        store(scratch.extra, (a,), full(0.0))
    _classify(tables, boxes, scratch, s)
    for a in range(p):
        for b in range(a + 1, p):
            for direction in range(
                len(tables.flow) if scratch.class_live[a] and scratch.class_live[b] else 0
            ):
                _split_price(boxes, scratch, s, a, b, direction)
    for i in range(boxes.live.shape[1]):
        _charge(tables, boxes, scratch, s, i, decided)
    bound = 0.0
    for a in range(p):
        total = where(lanes_of(boxes.candidates[s], a), load(scratch.extra, (a,)), np.inf)
        cheapest = least(total)
        bound += cheapest
        boxes.pick[s, a] = first_lane(total <= cheapest)
        store(scratch.extra, (a,), total - cheapest)
    return bound


@lean
def drop_dear(boxes: Boxes, scratch: Scratch, s: int, slack: float) -> int:
    """Drop what adds `slack` or more to the bound. Returns how many choices of nodes shrank."""
    boxes.candidates[s] = shrunk = 0
    for a in range(len(boxes.cluster)):
        boxes.candidates[s] |= in_slot(load(scratch.extra, (a,)) < slack, a)
    for i in range(boxes.live.shape[1]):
        others = boxes.live[s, i] & ~in_slot(ALL_LANES, scratch.cheapest[i])
        while others:
            a = first_slot(others)
            others &= ~in_slot(ALL_LANES, a)
            price = load(scratch.price, (i, a)) + load(scratch.extra, (a,))
            dear = in_slot(slack + scratch.paid[i] <= price, a)
            shrunk += boxes.live[s, i] & dear != 0
            boxes.live[s, i] &= ~dear
    return shrunk


@inlined
def _classify(tables: Tables, boxes: Boxes, scratch: Scratch, s: int) -> None:
    scratch.class_live[:] = 0
    totals = scratch.class_flow_octets
    for j in range(boxes.live.shape[1]):
        live, old, new = boxes.live[s, j], scratch.node_class[j], boxes.home[s, j]
        if not lanes_of(live, new):
            new = first_slot(live)
        if is_single(live):
            new += len(boxes.cluster)
        else:
            scratch.class_live[new] |= live
        scratch.node_class[j] = new
        for direction in range(len(totals) if new != old else 0):
            for octet in range(totals.shape[2]):
                flow = load(tables.flow, (direction, j, octet))
                store(totals, (direction, old, octet), load(totals, (direction, old, octet)) - flow)
                store(totals, (direction, new, octet), load(totals, (direction, new, octet)) + flow)


@inlined
def _split_price(boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, direction: int) -> None:
    """Potentials for classes a and b that lose little where both stay in their own slots.

    The last step takes up the slack that is left, and alone makes them valid.
    """
    prices, duals, p = scratch.unit_price, scratch.duals, len(boxes.cluster)
    reverse = len(prices) - 1 - direction
    own_a = boxes.candidates[s] & in_slot(ALL_LANES, a)
    own_b = boxes.candidates[s] & in_slot(ALL_LANES, b)
    live_a, live_b = scratch.class_live[a], scratch.class_live[b]
    k, l = boxes.pick[s, a], boxes.pick[s, b]

    store(duals, (V, b), load(prices, (reverse, LANES * a + k, b)))
    towards_pick = (
        load(prices, (direction, LANES * b + l, a)) - prices[direction, LANES * b + l, a, k]
    )
    store(duals, (U, a), (_largest(scratch, direction, own_b, V, a) + towards_pick) * 0.5)
    for slot in range(p):
        if lanes_of(live_b | own_b, slot):
            store(duals, (V, slot), _largest(scratch, reverse, own_a, U, slot))
    for slot in range(p):
        if lanes_of(live_a, slot):
            bold = _largest(scratch, direction, own_b, V, slot)
            u = (bold + _largest(scratch, direction, live_b, V, slot)) * 0.5
            store(duals, (U, slot), u)
            store(scratch.potential, (a, slot, direction, b), u)
    for slot in range(p):
        if lanes_of(live_b, slot):
            store(
                scratch.potential,
                (b, slot, reverse, a),
                _largest(scratch, reverse, live_a, U, slot),
            )


@inlined
def _largest(scratch: Scratch, direction: int, others: int, side: int, slot: int) -> Octet:
    """The largest potentials for a slot's lanes that suit the other side's on `others`."""
    largest = full(np.inf)
    while others:
        l, others = first_lane(others), others & (others - 1)
        price = load(scratch.unit_price, (direction, l, slot))
        largest = minimum(largest, price - scratch.duals[side, l >> 3, l & (LANES - 1)])
    return largest


@inlined
def _charge(tables: Tables, boxes: Boxes, scratch: Scratch, s: int, i: int, decided: int) -> None:
    """Charge node i to its cheapest slot: each lane's price, but at most the next slot's."""
    p, own = len(boxes.cluster), scratch.node_class[i]
    live = todo = boxes.live[s, i]
    first, second, cheapest = np.inf, np.inf, 0
    while todo:
        a = first_slot(todo)
        todo &= ~in_slot(ALL_LANES, a)
        price = where(lanes_of(live, a), _price(tables, boxes, scratch, s, i, a, decided), np.inf)
        store(scratch.price, (i, a), price)
        lowest = least(price)
        cheapest = a if lowest < first else cheapest
        first, second = min(first, lowest), min(second, max(first, lowest))
    charge = minimum(load(scratch.price, (i, cheapest)), second)
    store(scratch.extra, (cheapest,), load(scratch.extra, (cheapest,)) + charge)
    scratch.paid[i] = -least(where(lanes_of(boxes.candidates[s], cheapest), 0.0 - charge, np.inf))
    scratch.cheapest[i] = boxes.home[s, i] = cheapest
    if own < p and own != cheapest:
        # Prices ignore flow inside a class. A guess that did so too would swing back and forth.
        for direction in range(len(tables.flow)):
            unit = scratch.unit_price[
                direction, LANES * own + boxes.pick[s, own], cheapest, boxes.pick[s, cheapest]
            ]
            first += scratch.class_flow[direction, own, i] * unit
        if first > least(load(scratch.price, (i, own))):
            boxes.home[s, i] = own


@inlined
def _price(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, i: int, a: int, decided: int
) -> Octet:
    """What node i pays at each lane of slot a. Flow with a node whose hub is known is exact."""
    p, own, flow = len(boxes.cluster), scratch.node_class[i], scratch.class_flow
    price, exact = load(tables.legs, (i, boxes.cluster[a], ACCESS)), full(0.0)
    for direction in range(len(flow)):
        for b in range(p if own < p else 0):
            price = price + load(scratch.potential, (own, a, direction, b)) * flow[direction, b, i]
        todo = decided
        while todo:
            b, todo = first_lane(todo), todo & (todo - 1)
            unit = load(scratch.unit_price, (direction, LANES * b + boxes.pick[s, b], a))
            exact = exact + unit * flow[direction, p + b, i]
    return price + exact * (1.0 if own < p else 0.5)  # two such nodes share what they pay
