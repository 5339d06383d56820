"""The hub links of a solution, each with one mode, for mode choice ``link``.

A link's time is estimated from the two most remote nodes of its groups, which takes O(1) steps.
The estimate only guides the search: a solution is judged on all of its pairs.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.routing.best_modes import best_cap
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined, lean

from .solution import Solution

OUT, BACK = 0, 1


class Links(NamedTuple):
    mode: Ints  # [a, b]
    unit: Floats  # [a, b] the price of one unit of flow in that mode
    remote: Ints  # [direction, a] the node of group a with the longest leg to its hub, or back
    flow: Floats  # [a, b]
    time: Floats  # [a * p + b, m] for a <= b
    cost: Floats
    reluctance: Floats  # [a] to give up nodes, drawn anew in each step


def empty_links(crisp: Crisp) -> Links:
    p = crisp.p
    (unit, flow), (time, cost) = np.zeros((2, p, p)), np.zeros((2, p * p, len(crisp.trunk)))
    mode, remote = np.zeros((p, p), np.int64), np.zeros((2, p), np.int64)
    return Links(mode, unit, remote, flow, time, cost, np.ones(p))


@inlined
def find_remote(crisp: Crisp, solution: Solution, links: Links, a: int) -> None:
    links.remote[OUT, a] = links.remote[BACK, a] = solution.hub[a]
    for i in range(len(solution.group)):
        if solution.group[i] == a:
            note_member(crisp, solution, links, i)


@inlined
def note_member(crisp: Crisp, solution: Solution, links: Links, i: int) -> None:
    a, legs = solution.group[i], crisp.times.leg_ceiling
    k = solution.hub[a]
    if legs[i, k] > legs[links.remote[OUT, a], k]:
        links.remote[OUT, a] = i
    if legs[k, i] > legs[k, links.remote[BACK, a]]:
        links.remote[BACK, a] = i


@inlined
def one_way_time(crisp: Crisp, solution: Solution, links: Links, a: int, b: int, m: int) -> float:
    i, j = links.remote[OUT, a], links.remote[BACK, b]
    return path_time(crisp.times, i, solution.hub[a], solution.hub[b], j, m)


@inlined
def is_on_time(crisp: Crisp, solution: Solution, links: Links, i: int, a: int, cap: float) -> bool:
    """Whether node i would keep the cap as a member of group a."""
    times, k = crisp.times, solution.hub[a]
    for b in range(len(solution.hub)):
        l, m = solution.hub[b], links.mode[a, b]
        if path_time(times, i, k, l, links.remote[BACK, b], m) > cap:
            return False
        if path_time(times, links.remote[OUT, b], l, k, i, m) > cap:
            return False
    return path_time(times, i, k, k, i, 0) <= cap


@inlined
def set_mode(crisp: Crisp, solution: Solution, links: Links, a: int, b: int, m: int) -> None:
    k, l = solution.hub[a], solution.hub[b]
    links.mode[a, b] = links.mode[b, a] = m
    links.unit[a, b], links.unit[b, a] = crisp.trunk[m, k, l], crisp.trunk[m, l, k]


@lean
def tabulate(crisp: Crisp, solution: Solution, links: Links) -> float:
    """Fill in each link's flow, and its time and cost in each mode. Returns the access cost."""
    hub, p, access = solution.hub, len(solution.hub), 0.0
    links.flow[:] = 0.0
    for i in range(len(solution.group)):
        access += crisp.access[i, hub[solution.group[i]]]
        for b in range(p):
            links.flow[solution.group[i], b] += solution.sent[b, i]
    for a in range(p):
        for b in range(a, p):
            for m in range(len(crisp.trunk)):
                links.time[a * p + b, m] = time = max(
                    one_way_time(crisp, solution, links, a, b, m),
                    one_way_time(crisp, solution, links, b, a, m),
                )
                there = links.flow[a, b] * crisp.trunk[m, hub[a], hub[b]]
                back = links.flow[b, a] * crisp.trunk[m, hub[b], hub[a]]
                links.cost[a * p + b, m] = there + back if time < np.inf else np.inf
    return access


@inlined
def fit_mode(crisp: Crisp, solution: Solution, links: Links, a: int, b: int, cap: float) -> None:
    """Give a tabulated link its cheapest mode within the cap, or else its fastest."""
    row, best = a * len(solution.hub) + b, 0
    for m in range(len(crisp.trunk)):
        if (max(links.time[row, m], cap), links.cost[row, m]) < (
            max(links.time[row, best], cap),
            links.cost[row, best],
        ):
            best = m
    set_mode(crisp, solution, links, a, b, best)


@lean
def settle_modes(crisp: Crisp, solution: Solution, links: Links) -> tuple[float, float]:
    """Give the links their best modes. Returns the estimated objective and time."""
    access = tabulate(crisp, solution, links)
    value, cap = best_cap(links.time, links.cost, crisp.weight, crisp.cap)
    for a in range(len(solution.hub)):
        for b in range(a, len(solution.hub)):
            fit_mode(crisp, solution, links, a, b, cap)
    return crisp.weight * access + value, cap
