"""The critical time of one path ``i -> k -> l -> j``, computed from link arrays on demand."""

import sys
from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask, Noise
from ihs_core.support.compiling import compiled, inlined, lean
from ihs_core.uncertainty.theorems import critical_time

NO_CAP = sys.float_info.max  # finite, so that the infinite time of an absent link exceeds it
CAP_SLACK = 1e-12  # a time or a load that equals its limit on paper may exceed it by rounding


class Times(NamedTuple):
    """Link times. A *leg* joins a node and its hub; a *trunk* joins two hubs, discounted."""

    leg: Floats  # [i, k] mean plus credibility offset; infinite if the link is absent
    trunk: Floats  # [m, k, l] the same, times the discount, plus any wait at the hubs
    leg_variance: Floats
    trunk_variance: Floats
    leg_ceiling: Floats  # the ceilings of a path's three links add up to at least its time
    trunk_ceiling: Floats
    z: float
    sampled: Mask  # [m] whether paths in this mode have no closed form
    noise: Noise  # [m, i, j, sample] centre less mean; no samples where none are needed
    discount: np.float32
    rank: int  # the alpha-quantile of a sample is its rank-th smallest value


@inlined
def path_time(times: Times, i: int, k: int, l: int, j: int, m: int) -> float:
    """The time that the path keeps at level alpha; infinite if it lacks a link."""
    certain = times.leg[i, k] + times.trunk[m, k, l] + times.leg[l, j]
    if times.sampled[m if k != l else 0]:
        noise = times.noise
        return certain + _quantile(
            noise[0, i, k], noise[m, k, l], noise[0, l, j], times.discount, times.rank
        )
    variance = times.leg_variance[i, k] + times.trunk_variance[m, k, l] + times.leg_variance[l, j]
    return critical_time(certain, variance, times.z)


@compiled
def path_times(times: Times, paths: Ints) -> Floats:
    """`path_time` for each row ``i, k, l, j, m``."""
    found = np.empty(len(paths))
    for at, path in enumerate(paths):
        found[at] = path_time(times, path[0], path[1], path[2], path[3], path[4])
    return found


@inlined
def path_within(times: Times, i: int, k: int, l: int, j: int, m: int, cap: float) -> bool:
    """Whether ``path_time <= cap``, for a finite cap. On a sample, counting spares the sort."""
    if not times.sampled[m if k != l else 0]:
        return path_time(times, i, k, l, j, m) <= cap
    certain = times.leg[i, k] + times.trunk[m, k, l] + times.leg[l, j]
    noise = times.noise
    count = _count(noise[0, i, k], noise[m, k, l], noise[0, l, j], times.discount, certain, cap)
    return count >= times.rank


@compiled
def _quantile(first: Noise, middle: Noise, last: Noise, discount: np.float32, rank: int) -> float:
    total = np.empty(len(first), np.float32)
    for s in range(len(first)):
        total[s] = first[s] + discount * middle[s] + last[s]
    return kth_smallest(total, rank)


@lean
def _count(
    first: Noise, middle: Noise, last: Noise, discount: np.float32, certain: float, cap: float
) -> int:
    count = 0
    for s in range(len(first)):
        count += certain + (first[s] + discount * middle[s] + last[s]) <= cap
    return count


@lean
def kth_smallest(values: Noise | Floats, rank: int) -> float:
    """Quickselect, in place. `numpy.partition` would add seconds to every first run's compiling."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, i, j = values[rank - 1], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank - 1:
            low = i
        if rank - 1 < i:
            high = j
    return float(values[rank - 1])
