"""The solutions that a compiled search has met, and that no other beats in both cost and time."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.routing.staircase import SAME
from ihs_core.support.arrays import Floats, Ints, Mask, Modes
from ihs_core.support.compiling import inlined, lean

from .encoding import OBJECTIVE, VIOLATIONS, Pool

TIE = 1 + SAME  # two figures within this factor differ only by rounding


class Archive(NamedTuple):
    """Solutions in no order. A search for one objective has an archive without rows."""

    size: Ints  # one number: the rows in use
    point: Floats  # [row] cost and time
    group: Ints  # these three are as in a `Pool`
    hub: Ints
    mode: Modes
    unread: Mask  # [row]


def empty_archive(rows: int, n: int, p: int) -> Archive:
    encoded = np.empty((rows, n), np.int64), np.empty((rows, p), np.int64)
    mode, unread = np.empty((rows, p, p), np.int8), np.zeros(rows, bool)
    return Archive(np.zeros(1, np.int64), np.empty((rows, 2)), *encoded, mode, unread)


NO_ARCHIVE = empty_archive(0, 0, 0)


@inlined
def offer_encoded(archive: Archive, crisp: Crisp, pool: Pool, s: int) -> None:
    """Offer a solution that was scored in full, at a weight between 0 and 1."""
    if len(archive.point):
        offer(archive, crisp, pool, s, time_of(crisp, pool, s))


@lean
def time_of(crisp: Crisp, pool: Pool, s: int) -> float:
    i, j = pool.slowest[s, 0], pool.slowest[s, 1]
    a, b = pool.group[s, i], pool.group[s, j]
    if not crisp.served[i, j]:  # scoring has found no pair that takes any time
        return 0.0
    return path_time(crisp.times, i, pool.hub[s, a], pool.hub[s, b], j, pool.mode[s, a, b])


@inlined
def cost_of(crisp: Crisp, pool: Pool, s: int, time: float) -> float:
    return max(pool.score[s, OBJECTIVE] - (1 - crisp.weight) * time, 0.0) / crisp.weight


@lean
def offer(archive: Archive, crisp: Crisp, pool: Pool, s: int, time: float) -> None:
    """Keep solution `s` if it is valid and no other is as good, and drop those that it beats."""
    if not len(archive.point) or pool.score[s, VIOLATIONS]:
        return
    point, size, cost = archive.point, archive.size[0], cost_of(crisp, pool, s, time)
    for row in range(size):
        if point[row, 0] <= cost * TIE and point[row, 1] <= time * TIE:
            return
    for row in range(size - 1, -1, -1):
        if cost <= point[row, 0] * TIE and time <= point[row, 1] * TIE:
            size -= 1
            _store(archive, row, archive.group[size], archive.hub[size], archive.mode[size])
            point[row, 0], point[row, 1] = point[size, 0], point[size, 1]
            archive.unread[row] = archive.unread[size]
    if size < len(point):
        _store(archive, size, pool.group[s], pool.hub[s], pool.mode[s])
        point[size, 0], point[size, 1], archive.unread[size] = cost, time, True
        size += 1
    archive.size[0] = size


@inlined
def _store(archive: Archive, row: int, group: Ints, hub: Ints, mode: Ints | Modes) -> None:
    for i in range(len(group)):
        archive.group[row, i] = group[i]
    for a in range(len(hub)):
        archive.hub[row, a] = hub[a]
        for b in range(len(hub)):
            archive.mode[row, a, b] = mode[a, b]
