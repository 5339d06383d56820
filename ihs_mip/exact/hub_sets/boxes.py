"""A *box*: the designs whose a-th hub is one of the candidates in the box's *slot* a.

A slot lies in one cluster, so its candidates are lanes of one octet. A set of candidates of all
slots is one integer, with eight bits for each slot. The boxes still to be searched form a stack.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import BACK, BACK_SPREAD, OUT
from ihs_mip.pricing.simd import ALL_LANES, LANES, empty_octets, first_lane, load, store, where

from .pair_prices import PairScratch, pair_scratch
from .tables import Tables

DEPTH = 256
RANKS = LOOSE, FIRM, FIXED = range(3)  # how surely a node keeps its home; a fixed one has its hub
FIXED_COST, UNIT_PRICE, SURCHARGE = range(3)  # the fields of `ServiceScratch.link`
TIME_FIELDS = BACK_SPREAD + 1


class Boxes(NamedTuple):
    """The stack. A *radius* is a leg that some node of the slot is sure to match or exceed."""

    cluster: Ints  # [a] the same in all boxes of the stack
    twin: Ints  # [a] whether slot a + 1 began with the same candidates, and takes a later one
    candidates: Ints  # [s]
    live: Ints  # [s, i] the candidates that may serve node i
    radius: Floats  # [s, a, field] for each candidate
    low: Floats  # [s] the interval of time
    high: Floats
    cost: Floats  # [s] no design of the box costs less
    home: Ints  # [s, i] a guess of the node's slot
    rank: Ints  # [s, i]
    pick: Ints  # [s, a] a guess of the slot's lane


Box = Boxes  # one box off the stack, which any worker can search: the same fields, without [s]


class ServiceScratch(NamedTuple):
    """For link costs. A *pattern* is the set of modes in which a pair is on time."""

    rebate: Floats  # [i]
    set_cost: Floats  # [a, b, set] all that the link costs between the picks; infinite if ruled out
    member: Ints  # [a, :] the nodes whose home is a
    size: Ints  # [a] how many these are
    flow: Floats  # [direction, b, i] between node i and the nodes whose home is b
    link_flow: Floats  # [a, b]
    # The rest is about the one link that is being priced.
    link: Floats  # [lane of b, field] for each lane of a
    usable: Ints  # [mode] the lanes of a
    time: Floats  # [mode]
    set_fixed: Floats  # [set]
    set_above: Floats  # [set] what its pairs pay above the least unit price
    above: Floats  # [set, pattern] the same for one unit
    pattern_flow: Floats  # [pattern]
    node_flow: Floats  # [i, pattern]


class Scratch(NamedTuple):
    """What is worked out for the box on top of the stack.

    A node's *class* is its home, plus p times its rank.
    """

    unit_price: Floats  # [direction, candidate l, a] of the trunk between l and each lane of a
    reach: Floats  # [a, field] the slowest way from each lane onwards, and back to it
    node_class: Ints  # [i]
    home_live: Ints  # [a] the candidates that may serve any undecided node whose home is a
    class_flow: Floats  # [direction, class, i] between node i and the class
    class_flow_octets: Floats  # the same memory
    potential: Floats  # [home of i, slot, direction, home of j, kind] what i pays for a unit
    price: Floats  # [i, a]
    cheapest: Ints  # [i] the slot with the least price
    paid: Floats  # [i] the node's charge
    dearest: Floats  # [i] its highest price in that slot, above which a charge gains nothing
    extra: Floats  # [a] what choosing each lane adds to the bound
    duals: Floats  # [3, a]
    link_flow: Floats  # [a, b]
    excess: Floats  # [a] how far the slot's most remote node lies outside its radius
    hub_of: Ints  # [i] a design to offer
    live: Mask  # [i, k] the box's allocations, for the rules
    options: Ints  # [i] how many each node has
    pairs: PairScratch
    services: ServiceScratch


def empty_boxes(n: int, p: int) -> Boxes:
    def integers(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    low, high, cost = np.zeros((3, DEPTH))
    return Boxes(
        cluster=integers(p),
        twin=integers(p),
        candidates=integers(DEPTH),
        live=integers(DEPTH, n),
        radius=empty_octets(DEPTH, p, TIME_FIELDS),
        low=low,
        high=high,
        cost=cost,
        home=integers(DEPTH, n),
        rank=integers(DEPTH, n),
        pick=integers(DEPTH, p),
    )


def box_at(boxes: Boxes, s: int) -> Box:
    cluster, twin, *stacked = boxes
    return Box._make([cluster.copy(), twin.copy(), *(field[s].copy() for field in stacked)])


def put_first(boxes: Boxes, box: Box) -> None:
    """Make this the box at the bottom of the stack."""
    for name, value in box._asdict().items():
        getattr(boxes, name)[... if name in ("cluster", "twin") else 0] = value


def empty_scratch(tables: Tables, p: int) -> Scratch:
    directions, n, octets, _ = tables.flow.shape
    class_flow = empty_octets(directions, len(RANKS) * p, octets)
    class_flow[:, 0] = tables.flow.sum(axis=1)
    return Scratch(
        unit_price=empty_octets(directions, p * LANES, p),
        reach=empty_octets(p, TIME_FIELDS),
        node_class=np.zeros(n, np.int64),
        home_live=np.zeros(p, np.int64),
        class_flow=class_flow.reshape(directions, len(RANKS) * p, -1),
        class_flow_octets=class_flow,
        potential=empty_octets(p, p, directions, p, 3),
        price=empty_octets(n, p),
        cheapest=np.zeros(n, np.int64),
        paid=np.zeros(n),
        dearest=np.zeros(n),
        extra=empty_octets(p),
        duals=empty_octets(3, p),
        link_flow=np.zeros((p, p)),
        excess=np.zeros(p),
        hub_of=np.zeros(n, np.int64),
        live=np.zeros((n, n), bool),
        options=np.zeros(n, np.int64),
        pairs=pair_scratch(n, p),
        services=_service_scratch(n, p, tables.services.fixed.shape[2]),
    )


def _service_scratch(n: int, p: int, modes: int) -> ServiceScratch:
    sets = 1 << modes
    return ServiceScratch(
        rebate=np.zeros(n),
        set_cost=np.full((p, p, sets), np.inf),
        member=np.zeros((p, n), np.int64),
        size=np.zeros(p, np.int64),
        flow=np.zeros((2, p, n)),
        link_flow=np.zeros((p, p)),
        link=empty_octets(LANES, SURCHARGE + 1),
        usable=np.zeros(modes, np.int64),
        time=np.zeros(modes),
        set_fixed=np.zeros(sets),
        set_above=np.zeros(sets),
        above=np.zeros((sets, sets)),
        pattern_flow=np.zeros(sets),
        node_flow=np.zeros((n, sets)),
    )


@inlined
def lanes_of(candidates: int, a: int) -> int:
    """The part of a set of candidates that lies in slot a."""
    return (candidates >> (LANES * a)) & ALL_LANES


@inlined
def in_slot(lanes: int, a: int) -> int:
    """Lanes of slot a, as a set of candidates."""
    return lanes << (LANES * a)


@inlined
def first_slot(candidates: int) -> int:
    return first_lane(candidates) // LANES


@inlined
def renew_picks(boxes: Boxes, s: int) -> None:
    """Replace each pick that is no longer a candidate."""
    for a in range(len(boxes.cluster)):
        lanes = lanes_of(boxes.candidates[s], a)
        if not lanes >> boxes.pick[s, a] & 1:
            boxes.pick[s, a] = first_lane(lanes)


@inlined
def widen(tables: Tables, boxes: Boxes, s: int, a: int, i: int) -> bool:
    """Let the radius of slot a cover node i. Returns whether it grew."""
    c, grown = boxes.cluster[a], False
    for mean in (OUT, BACK):
        leg, radius = load(tables.legs, (i, c, mean)), load(boxes.radius, (s, a, mean))
        further = (radius < leg) & lanes_of(boxes.candidates[s], a)
        if further:
            for field in (mean, mean + 1):  # the spread belongs to the same node
                leg, radius = load(tables.legs, (i, c, field)), load(boxes.radius, (s, a, field))
                store(boxes.radius, (s, a, field), where(further, leg, radius))
            grown = True
    return grown


@lean
def duplicate(boxes: Boxes, s: int) -> None:
    """Put a copy of box s on top of it."""
    for i in range(boxes.live.shape[1]):
        boxes.live[s + 1, i], boxes.home[s + 1, i] = boxes.live[s, i], boxes.home[s, i]
        boxes.rank[s + 1, i] = boxes.rank[s, i]
    for a in range(len(boxes.cluster)):
        boxes.pick[s + 1, a] = boxes.pick[s, a]
        for field in range(TIME_FIELDS):
            store(boxes.radius, (s + 1, a, field), load(boxes.radius, (s, a, field)))
    boxes.candidates[s + 1], boxes.cost[s + 1] = boxes.candidates[s], boxes.cost[s]
    boxes.low[s + 1], boxes.high[s + 1] = boxes.low[s], boxes.high[s]
