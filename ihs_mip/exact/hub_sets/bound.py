"""A lower bound on the cost of a box's designs. docs/exact.md has an example.

Two nodes pay their flow times a unit price that depends only on their hubs k and l. *Potentials*
are dual values with ``u[k] + v[l] <= price[k, l]``. If one node pays u and the other v, the cost is
never overstated, and each node's price depends on its own hub alone.

One pair of potentials serves all pairs of nodes from the same two classes. A class is a guess: the
node's slot, or *home*, and whether it is *loose* (likely to leave it) or *firm*. A wrong guess only
weakens the bound. Potentials cannot charge both nodes the full price of leaving home. So a loose
node gets *full* potentials, which do, and its firm partner gets the *residual* ones, which are what
remains valid. Two nodes of one rank get *even* ones.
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

from .boxes import FIRM, FIXED, LOOSE, Boxes, Scratch, first_slot, in_slot, lanes_of, renew_picks
from .pair_prices import price_pairs
from .service_prices import price_services
from .settings import SEARCH
from .tables import ACCESS, Tables

U, V, FULL_U = range(3)  # the rows of `Scratch.duals`
RESIDUAL, EVEN, FULL = range(3)


@lean
def cost_bound(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, most: float, top_price: float
) -> float:
    """Classify the nodes, find potentials, charge each node, and open each slot's cheapest lane.

    The box must just have been reduced. Its guesses are renewed on the way. No node pays more than
    `most`, and no unit more than `top_price`, so that a huge price cannot swamp others by rounding.
    """
    p, decided = len(boxes.cluster), 0
    renew_picks(boxes, s)
    for a in range(p):
        decided |= is_single(lanes_of(boxes.candidates[s], a)) << a
        store(scratch.extra, (a,), full(0.0))
    _classify(tables, boxes, scratch, s)
    if tables.services.active:
        price_services(tables, boxes, scratch, s, top_price)
    for a in range(p):
        for direction in range(len(tables.flow) if scratch.home_live[a] else 0):
            _home_duals(boxes, scratch, s, a, direction)
            for b in range(a + 1, p):
                if scratch.home_live[b]:
                    _link_duals(boxes, scratch, s, a, b, direction)
    if tables.pairs.active:
        for c in range(LANES * p):
            scratch.pairs.hub[c] = tables.node[boxes.cluster[c >> 3], c & (LANES - 1)]
        price_pairs(tables.pairs, scratch.pairs, boxes.candidates[s], boxes.live[s], most)
    for i in range(boxes.live.shape[1]):
        _charge(tables, boxes, scratch, s, i, decided, most)
    for a in range(p):
        total = where(lanes_of(boxes.candidates[s], a), load(scratch.extra, (a,)), np.inf)
        store(scratch.extra, (a,), total)
        if least(total) == np.inf:
            return np.inf
    for _ in range(SEARCH.dual_sweeps):
        for i in range(boxes.live.shape[1]):
            if scratch.paid[i] < scratch.dearest[i]:
                _renew_charge(boxes, scratch, s, i)
    bound = 0.0
    for i in range(boxes.live.shape[1]):
        bound += scratch.paid[i]
    for a in range(p):
        total = load(scratch.extra, (a,))
        cheapest = least(total)
        bound += cheapest
        boxes.pick[s, a] = first_lane(total <= cheapest)
        store(scratch.extra, (a,), total - cheapest)
    return bound


@lean
def fix_by_reduced_cost(boxes: Boxes, scratch: Scratch, s: int, slack: float) -> int:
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
    scratch.home_live[:] = 0
    p, totals = len(boxes.cluster), scratch.class_flow_octets
    for j in range(boxes.live.shape[1]):
        live, home, rank = boxes.live[s, j], boxes.home[s, j], boxes.rank[s, j]
        if not lanes_of(live, home):
            home, rank = first_slot(live), LOOSE
        if is_single(live):
            rank = FIXED
        else:
            scratch.home_live[home] |= live
        boxes.home[s, j], boxes.rank[s, j] = home, rank
        old = scratch.node_class[j]
        scratch.node_class[j] = new = rank * p + home
        for direction in range(len(totals) if new != old else 0):
            for octet in range(totals.shape[2]):
                flow = load(tables.flow, (direction, j, octet))
                store(totals, (direction, old, octet), load(totals, (direction, old, octet)) - flow)
                store(totals, (direction, new, octet), load(totals, (direction, new, octet)) + flow)


@inlined
def _link_duals(boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, direction: int) -> None:
    """Potentials for the homes a and b that lose little where both nodes stay at home.

    Of each two that are used together, the later is the largest that suits the earlier on all live
    candidates. That alone makes them valid.
    """
    prices, duals, p = scratch.unit_price, scratch.duals, len(boxes.cluster)
    reverse = len(prices) - 1 - direction
    own_a = boxes.candidates[s] & in_slot(ALL_LANES, a)
    own_b = boxes.candidates[s] & in_slot(ALL_LANES, b)
    live_a, live_b = scratch.home_live[a], scratch.home_live[b]
    k, l = boxes.pick[s, a], boxes.pick[s, b]

    store(duals, (V, b), load(prices, (reverse, LANES * a + k, b)))
    towards_pick = (
        load(prices, (direction, LANES * b + l, a)) - prices[direction, LANES * b + l, a, k]
    )
    store(duals, (U, a), (_largest(scratch, direction, own_b, V, a) + towards_pick) * 0.5)
    potential = scratch.potential
    for slot in range(p):
        if lanes_of(live_b | own_b, slot):
            in_full = _largest(scratch, reverse, own_a, U, slot)
            store(duals, (V, slot), in_full)
            store(potential, (b, slot, reverse, a, FULL), in_full)
    for slot in range(p):
        if lanes_of(live_a, slot):
            in_full = _largest(scratch, direction, own_b, V, slot)
            residual = _largest(scratch, direction, live_b, V, slot)
            store(duals, (U, slot), (in_full + residual) * 0.5)
            store(duals, (FULL_U, slot), in_full)
            store(potential, (a, slot, direction, b, RESIDUAL), residual)
            store(potential, (a, slot, direction, b, EVEN), (in_full + residual) * 0.5)
            store(potential, (a, slot, direction, b, FULL), in_full)
    for slot in range(p):
        if lanes_of(live_b, slot):
            residual = _largest(scratch, reverse, live_a, FULL_U, slot)
            store(potential, (b, slot, reverse, a, RESIDUAL), residual)
            even = _largest(scratch, reverse, live_a, U, slot)
            store(potential, (b, slot, reverse, a, EVEN), even)


@inlined
def _home_duals(boxes: Boxes, scratch: Scratch, s: int, a: int, direction: int) -> None:
    """The same for two nodes whose home is a. Their even potentials are zero."""
    duals, reverse = scratch.duals, len(scratch.unit_price) - 1 - direction
    own, live = boxes.candidates[s] & in_slot(ALL_LANES, a), scratch.home_live[a]
    store(duals, (V, a), full(0.0))
    for slot in range(len(boxes.cluster)):
        if lanes_of(live, slot):
            in_full = _largest(scratch, direction, own, V, slot)
            store(duals, (U, slot), in_full)
            store(scratch.potential, (a, slot, direction, a, FULL), in_full)
    for slot in range(len(boxes.cluster)):
        if lanes_of(live, slot):
            residual = _largest(scratch, reverse, live, U, slot)
            store(scratch.potential, (a, slot, reverse, a, RESIDUAL), residual)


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
def _charge(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, i: int, decided: int, most: float
) -> None:
    """Price node i, and charge it so much that only lanes of its cheapest slot are cheaper."""
    live = todo = boxes.live[s, i]
    first, second, cheapest, other = np.inf, np.inf, 0, 0
    while todo:
        a = first_slot(todo)
        todo &= ~in_slot(ALL_LANES, a)
        price = minimum(_price(tables, boxes, scratch, s, i, a, decided), most)
        price = where(lanes_of(live, a), price, np.inf)
        store(scratch.price, (i, a), price)
        lowest = least(price)
        other = cheapest if lowest < first else a if lowest < second else other
        cheapest = a if lowest < first else cheapest
        first, second = min(first, lowest), min(second, max(first, lowest))
    price = load(scratch.price, (i, cheapest))
    scratch.dearest[i] = -least(where(lanes_of(boxes.candidates[s], cheapest), 0.0 - price, np.inf))
    scratch.paid[i] = min(second, scratch.dearest[i])
    _credit(scratch, i, cheapest, 1.0)
    scratch.cheapest[i] = cheapest
    if boxes.rank[s, i] != FIXED:
        _reclassify(boxes, scratch, s, i, other if cheapest == boxes.home[s, i] else cheapest)


@inlined
def _credit(scratch: Scratch, i: int, a: int, sign: float) -> None:
    """Each lane of slot a earns what node i would pay there below its charge."""
    saving = minimum(load(scratch.price, (i, a)) - scratch.paid[i], 0.0)
    store(scratch.extra, (a,), load(scratch.extra, (a,)) + saving * sign)


@inlined
def _renew_charge(boxes: Boxes, scratch: Scratch, s: int, i: int) -> None:
    """One step of dual ascent: the best charge for node i, while the others keep theirs.

    Serving the node makes a slot dearer, also by moving it off its cheapest lane. Any charge
    between the two least such rises is best.
    """
    first, second, slots, todo = np.inf, np.inf, 0, boxes.live[s, i]
    while todo:
        a = first_slot(todo)
        todo &= ~in_slot(ALL_LANES, a)
        if load(scratch.price, (i, a)) < scratch.dearest[i]:
            _credit(scratch, i, a, -1.0)
            total = load(scratch.extra, (a,))
            rise = least(total + load(scratch.price, (i, a))) - least(total)
            first, second, slots = min(first, rise), min(second, max(first, rise)), slots | 1 << a
    if first < np.inf:
        charge = min(first + SEARCH.dual_share * (second - first), scratch.dearest[i])
        scratch.paid[i] = charge if charge < np.inf else first
    while slots:
        a, slots = first_lane(slots), slots & (slots - 1)
        _credit(scratch, i, a, 1.0)


@inlined
def _reclassify(boxes: Boxes, scratch: Scratch, s: int, i: int, other: int) -> None:
    """Renew node i's home and rank, from what it would pay at its best other slot.

    `parting_cost` is the true price of parting from the other nodes of its home. The potentials
    charge another, and a guess that believed them would swing back and forth.
    """
    p, home, parting_cost = len(boxes.cluster), boxes.home[s, i], 0.0
    if other == home or not lanes_of(boxes.live[s, i], other):
        boxes.rank[s, i] = FIRM
        return
    regret = least(load(scratch.price, (i, other))) - least(load(scratch.price, (i, home)))
    regret += scratch.services.rebate[i]  # which it would not get in its new home
    leaves, k = regret < 0, LANES * home + boxes.pick[s, home]
    for direction in range(len(scratch.class_flow)):
        unit = scratch.unit_price[direction, k, other, boxes.pick[s, other]]
        loose = scratch.class_flow[direction, LOOSE * p + home, i]
        firm = scratch.class_flow[direction, FIRM * p + home, i]
        parting_cost += unit * (loose + firm)
        regret += unit * (loose if boxes.rank[s, i] == FIRM else -firm)
    if leaves and regret + SEARCH.home_inertia * parting_cost < 0:
        boxes.home[s, i] = other
    boxes.rank[s, i] = FIRM if not leaves and regret > SEARCH.firm_share * parting_cost else LOOSE


@inlined
def _price(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, i: int, a: int, decided: int
) -> Octet:
    """What node i pays at each lane of slot a. Flow with a node whose hub is known is exact."""
    p, home, rank, flow = len(boxes.cluster), boxes.home[s, i], boxes.rank[s, i], scratch.class_flow
    price, exact = load(tables.legs, (i, boxes.cluster[a], ACCESS)), full(0.0)
    if tables.pairs.active:
        price = price + load(scratch.pairs.price, (i, a))
    if tables.services.active and a != home:
        price = price - scratch.services.rebate[i]
    kind = EVEN if rank == LOOSE else RESIDUAL  # if the partner is loose; else the next kind
    for direction in range(len(flow)):
        for b in range(p if rank != FIXED else 0):
            loose = load(scratch.potential, (home, a, direction, b, kind))
            firm = load(scratch.potential, (home, a, direction, b, kind + 1))
            price = price + (
                loose * flow[direction, LOOSE * p + b, i] + firm * flow[direction, FIRM * p + b, i]
            )
        todo = decided
        while todo:
            b, todo = first_lane(todo), todo & (todo - 1)
            unit = load(scratch.unit_price, (direction, LANES * b + boxes.pick[s, b], a))
            exact = exact + unit * flow[direction, FIXED * p + b, i]
    return price + exact * (0.5 if rank == FIXED else 1.0)  # two such nodes share what they pay
