"""Guessing what a link will cost once its nodes are known. It only guides the search."""

import math

import numpy as np

from ihs_core.support.compiling import inlined
from ihs_mip.pricing.link_tables import BACK, OUT
from ihs_mip.pricing.simd import first_lane, is_single

from .boxes import Boxes, Scratch
from .service_prices import best_set
from .settings import BRANCHING
from .tables import Tables


@inlined
def estimate_services(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, a: int, b: int, growth: float
) -> tuple[float, float, float, float]:
    """As ``branching._estimate_link``, if the paths between two slots take `growth` longer."""
    work, cap = scratch.services, boxes.high[s]
    assumed = needed = needed_time = share = 0.0
    for _ in range(1 if tables.services.by_link else 2):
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
