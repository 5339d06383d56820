"""Fitting nodes into hubs of limited capacity, at fixed prices. It only looks for designs."""

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean

GAIN = 1 - 1e-12  # a move must gain more than rounding error


@lean
def pack(price: Floats, demand: Floats, room: Floats, slot: Ints) -> bool:
    """Move nodes until no `room` is negative, then while that saves. False if they do not fit.

    ``price[i, a]`` is infinite where node i may not use slot a.
    """
    for _ in range(2 * len(slot)):
        if room[_fullest(room)] >= 0:
            break
        if not _shed(price, demand, room, slot, _fullest(room)):
            return False
    for i in range(len(slot)):
        for a in range(len(room)):
            if price[i, a] < GAIN * price[i, slot[i]]:
                _enter(price, demand, room, slot, i, a)
    return room[_fullest(room)] >= 0


@lean
def _fullest(room: Floats) -> int:
    fullest = 0
    for a in range(len(room)):
        fullest = a if room[a] < room[fullest] else fullest
    return fullest


@lean
def _put(demand: Floats, room: Floats, slot: Ints, i: int, a: int) -> None:
    room[slot[i]] += demand[i]
    room[a] -= demand[i]
    slot[i] = a


@lean
def _shed(price: Floats, demand: Floats, room: Floats, slot: Ints, full: int) -> bool:
    """Make the move, or else the swap, that costs least for each unit of overload removed."""
    rate, leaving, target, entering = np.inf, -1, -1, -1
    for i in range(len(slot)):
        for a in range(len(room) if slot[i] == full else 0):
            if 0 < demand[i] <= room[a]:
                loss = (price[i, a] - price[i, full]) / min(demand[i], -room[full])
                if loss < rate:
                    rate, leaving, target = loss, i, a
    for i in range(len(slot) if leaving < 0 else 0):
        for j in range(len(slot) if slot[i] == full else 0):
            a, net = slot[j], demand[i] - demand[j]
            if 0 < net <= room[a]:
                loss = price[i, a] - price[i, full] + price[j, full] - price[j, a]
                if loss / min(net, -room[full]) < rate:
                    rate, leaving, target, entering = loss / min(net, -room[full]), i, a, j
    if leaving >= 0:
        _put(demand, room, slot, leaving, target)
    if entering >= 0:
        _put(demand, room, slot, entering, full)
    return leaving >= 0


@lean
def _enter(price: Floats, demand: Floats, room: Floats, slot: Ints, i: int, a: int) -> None:
    """Move node i to the cheaper slot a. If that is full, one node must leave it for less."""
    old, lack = slot[i], demand[i] - room[a]
    most, leaving, target = GAIN * price[i, old] - price[i, a], -1, -1
    for j in range(len(slot) if lack > 0 else 0):
        for b in range(len(room) if slot[j] == a and demand[j] >= lack else 0):
            fits = b != a and demand[j] <= room[b] + demand[i] * (b == old)
            if fits and price[j, b] - price[j, a] < most:
                most, leaving, target = price[j, b] - price[j, a], j, b
    if leaving >= 0:
        _put(demand, room, slot, leaving, target)
    if leaving >= 0 or lack <= 0:
        _put(demand, room, slot, i, a)
