"""Splitting a box by the services of one link, and guessing what the links will cost."""

import math

import numpy as np

from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.link_tables import BACK, BACK_COST, OUT
from ihs_mip.pricing.simd import first_lane, is_single

from .boxes import Boxes, Scratch
from .service_prices import best_set
from .settings import BRANCHING
from .tables import Tables


@lean
def doubtful_service(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int
) -> tuple[float, int, int, int]:
    """The sum of the surcharges that splits can remove, and the slots and mode of the largest.

    A surcharge arises where it is not known whether a link runs its cheapest mode.
    """
    work, total, largest, found = scratch.services, 0.0, 0.0, (0, 0, 0)
    for a in range(len(boxes.cluster)):
        for b in range(len(boxes.cluster)):
            if a == b or work.surcharge[a, b] <= 0:
                continue
            in_any, in_all = 0, -1
            for modes in range(1, work.set_cost.shape[2]):
                if work.set_cost[a, b, modes] < np.inf:
                    in_any, in_all = in_any | modes, in_all & modes
            l, cheapest, price = tables.node[boxes.cluster[b], boxes.pick[s, b]], 0, np.inf
            while in_any:
                m, in_any = first_lane(in_any), in_any & (in_any - 1)
                unit = tables.services.trunks[l, boxes.cluster[a], m, BACK_COST, boxes.pick[s, a]]
                if unit < price:
                    cheapest, price = m, unit
            if not in_all >> cheapest & 1:
                total += work.surcharge[a, b]
                if work.surcharge[a, b] > largest:
                    largest, found = work.surcharge[a, b], (a, b, cheapest)
    return total, found[0], found[1], found[2]


@lean
def part_by_service(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, m: int
) -> None:
    """The link runs mode m in box s or in its copy, which takes the likelier case."""
    likely, runs = 0, best_set(scratch, a, b) >> m & 1
    for modes in range(1, scratch.services.set_cost.shape[2]):
        likely |= (modes >> m & 1 == runs) << (modes - 1)
    for _ in range(2 if tables.services.by_link else 1):
        boxes.sets[s, a, b] &= ~likely
        boxes.sets[s + 1, a, b] &= likely
        a, b = b, a


@inlined
def estimate_services(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, growth: float
) -> tuple[float, float, float, float]:
    """Estimates for both links between two slots, whose paths may take `growth` longer.

    They are as in ``branching._estimate_link``, and only guide the search.
    """
    work, cap = scratch.services, boxes.high[s]
    assumed = needed = needed_time = share = 0.0
    for _ in range(2):
        fast = 0
        for m in range(len(work.usable)):
            work.time[m] = _time(tables, boxes, s, a, b, m)
            if tables.services.by_link:
                work.time[m] = max(work.time[m], _time(tables, boxes, s, b, a, m))
            fast |= (work.time[m] + growth <= cap) << m
            if work.time[m] <= cap < work.time[m] + growth:
                share = max(share, (cap - work.time[m]) / growth)
        cost, time, dearest = np.inf, cap, 0.0
        for modes in range(1, work.set_cost.shape[2]):
            if work.set_cost[a, b, modes] < np.inf:
                dearest = max(dearest, work.set_cost[a, b, modes])
            if modes & fast and work.set_cost[a, b, modes] < cost:
                cost = work.set_cost[a, b, modes]
                time = work.time[first_lane(modes)] + growth if is_single(modes) else cap
        assumed += work.set_cost[a, b, best_set(scratch, a, b)]
        needed += cost if cost < np.inf else BRANCHING.late_price * dearest
        needed_time, a, b = max(needed_time, time), b, a
    return assumed, needed, needed_time, share


@inlined
def _time(tables: Tables, boxes: Boxes, s: int, a: int, b: int, m: int) -> float:
    """From the radius of slot a to that of slot b."""
    k, l, radius = boxes.pick[s, a], boxes.pick[s, b], boxes.radius[s]
    trunk = tables.services.trunks[tables.node[boxes.cluster[b], l], boxes.cluster[a], m]
    mean = radius[a, OUT, k] + trunk[BACK, k] + radius[b, BACK, l]
    spread = radius[a, OUT + 1, k] + trunk[BACK + 1, k] + radius[b, BACK + 1, l]
    return mean + math.copysign(math.sqrt(abs(spread)), spread)
