"""The joint time on a problem's own sample: Algorithm 2 with common random numbers."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import Times, kth_smallest
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.compiling import compiled, lean

MIXED = -2


@compiled
def joint_time(crisp: Crisp, hub_of: Ints, modes: Modes) -> float:
    """The alpha-quantile, over the samples, of the slowest served path.

    Where all pairs between two hubs are served in one mode, the slowest of them joins the
    slowest first leg to the slowest last leg, which saves looking at each.
    """
    times, n, size = crisp.times, len(hub_of), crisp.times.noise.shape[3]
    hubs, group, p = np.empty(n, np.int64), np.empty(n, np.int64), 0
    for k in range(n):
        if hub_of[k] == k:
            hubs[p], group[k], p = k, p, p + 1
    first, last = np.empty((n, size)), np.empty((n, size))
    latest_first, latest_last = np.zeros((p, size)), np.zeros((p, size))
    shared = np.empty((p, p), np.int64)
    for i in range(n):
        k, a = hub_of[i], group[hub_of[i]]
        for s in range(size):
            first[i, s] = times.leg[i, k] + times.noise[0, i, k, s]
            last[i, s] = times.leg[k, i] + times.noise[0, k, i, s]
            latest_first[a, s] = max(latest_first[a, s], first[i, s])
            latest_last[a, s] = max(latest_last[a, s], last[i, s])
        for b in range(p):
            shared[a, b] = max(modes[k, hubs[b]], 0)
    for i in range(n):
        for j in range(n):
            a, b = group[hub_of[i]], group[hub_of[j]]
            if not crisp.served[i, j] or max(modes[i, j], 0) != shared[a, b]:
                shared[a, b] = MIXED

    slowest = np.zeros(size)
    for i in range(n):
        for j in range(n):
            k, l, m = hub_of[i], hub_of[j], max(modes[i, j], 0)
            if shared[group[k], group[l]] == MIXED:
                if crisp.served[i, j]:
                    _include(times, first[i], m, k, l, last[j], slowest)
            elif i == k and j == l:
                _include(times, latest_first[group[k]], m, k, l, latest_last[group[l]], slowest)
    return kth_smallest(slowest, times.rank)


@lean
def _include(
    times: Times, first: Floats, m: int, k: int, l: int, last: Floats, slowest: Floats
) -> None:
    trunk, noise = times.trunk[m, k, l], times.noise[m, k, l]
    for s in range(len(slowest)):
        slowest[s] = max(slowest[s], first[s] + (trunk + times.discount * noise[s]) + last[s])
