"""Link times and costs, laid out so that compiled code tests eight hubs at once.

A table's entry ``[x, octet, ..., field]`` describes the links between node x and the eight hubs
of that octet. ``OUT`` is the direction from x to the hub, and ``BACK`` the other.
"""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from ihs_core.crisp.path_time import Times
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

from .simd import LANES, Octet, empty_octets, maximum

OUT, OUT_SPREAD, BACK, BACK_SPREAD, OUT_COST, BACK_COST = range(6)
NO_HUB = -1  # in a lane that is not used


@inlined
def on_time(mean: Octet, spread: Octet, cap: float) -> int:
    """The lanes in which Theorem 2's ``mean + z * sqrt(variance)`` is at most the cap.

    A *spread* is ``z * |z| * variance``. Spreads add up along a path, and spare the square root.
    """
    slack = cap - mean
    return spread <= slack * maximum(slack, mean - cap)


def in_octets(hubs: Ints) -> Ints:
    """A list of hubs as rows of eight."""
    return np.append(hubs, np.full(-len(hubs) % LANES, NO_HUB)).reshape(-1, LANES)


def lanes_where(mask: Mask, hubs: Ints) -> Ints:
    """``[i, octet]`` one bit for each hub k with ``mask[i, k]``."""
    bits = np.packbits(mask[:, hubs] & (hubs != NO_HUB), axis=2, bitorder="little")
    return np.ascontiguousarray(bits[:, :, 0], np.int64)


def leg_table(times: Times, hubs: Ints, *more: Floats) -> Floats:
    """``[i, octet, field]`` the times of the legs, and then any further matrices ``[i, k]``."""
    spread = times.z * abs(times.z) * times.leg_variance
    fields = [times.leg, spread, times.leg.T, spread.T, *more]
    found = empty_octets(len(spread), len(hubs), len(fields))
    for at, field in enumerate(fields):
        found[:, :, at] = field[:, hubs]
    return found


def trunk_table(times: Times, cost: Floats, rows: Ints, hubs: Ints) -> Floats:
    """``[row, octet, mode, field]``. A link of infinite cost is never on time."""
    found = empty_octets(len(rows), len(hubs), len(cost), BACK_COST + 1)
    _fill_trunks(times, cost, rows, hubs, found)
    return found


@lean
def _fill_trunks(times: Times, cost: Floats, rows: Ints, hubs: Ints, found: Floats) -> None:
    for row in range(len(rows)):
        for octet in range(len(hubs)):
            for m in range(len(cost)):
                entry = found[row, octet, m]
                for lane in range(LANES):
                    k, l = rows[row], hubs[octet, lane]
                    for field, price in ((OUT, OUT_COST), (BACK, BACK_COST)):
                        entry[price, lane] = cost[m, k, l]
                        entry[field, lane] = (
                            times.trunk[m, k, l] if cost[m, k, l] < np.inf else np.inf
                        )
                        entry[field + 1, lane] = (
                            times.z * abs(times.z) * times.trunk_variance[m, k, l]
                        )
                        k, l = l, k


def neighbour_tree(distance: Floats, nodes: Ints) -> Floats:
    """SciPy's linkage of two or more nodes, by the distance between them. Any tree is valid."""
    apart = distance[np.ix_(nodes, nodes)]
    apart = np.minimum(apart, 2 * np.max(apart, where=apart < np.inf, initial=0)).clip(0)
    return hierarchy.linkage(squareform(apart + apart.T, checks=False), "complete")
