"""Local search with one mode on each hub link: fix the modes, meet the cap, then cut the cost.

One remote node can force a whole link into a fast mode, so moving single nodes seldom gains.
Choosing the modes first lets a step move all such nodes at once.

A link's time is estimated from the two most remote nodes of its groups, which takes O(1) steps.
The estimate only guides the search: a solution is judged on all of its pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.routing.best_modes import best_cap
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.encoding import Roles

from .descent import ROUNDS
from .solution import CAP_BIAS, GAIN, Solution, can_serve, fits, list_members, reassign

OUT, BACK = 0, 1
NO_GROUP = -1
LOSS_WEIGHT_RANGE = 20.0  # the largest ratio between the weights of two groups


class Links(NamedTuple):
    mode: Ints  # [a, b]
    unit: Floats  # [a, b] the price of one unit of flow in that mode
    remote: Ints  # [direction, a] the node of group a with the longest leg to its hub, or back
    flow: Floats  # [a, b]
    time: Floats  # [a * p + b, m] for a <= b
    cost: Floats
    loss_weight: Floats  # [a] a random factor on the cost of moving a node out of group a


def empty_links(crisp: Crisp) -> Links:
    p = crisp.p
    (unit, flow), (time, cost) = np.zeros((2, p, p)), np.zeros((2, p * p, len(crisp.trunk)))
    mode, remote = np.zeros((p, p), np.int64), np.zeros((2, p), np.int64)
    return Links(mode, unit, remote, flow, time, cost, np.ones(p))


@lean
def descend_by_link(
    crisp: Crisp,
    roles: Roles,
    solution: Solution,
    links: Links,
    cap: float,
    mode_noise: float,
    rng: np.random.Generator,
) -> float:
    """Draw the modes, and improve the solution. Returns an estimate of its objective."""
    _draw_modes(crisp, solution, links, cap, mode_noise, rng)
    cap, objective = _meet_cap(crisp, solution, links, cap), np.inf
    if cap == np.inf:
        return objective
    for _ in range(ROUNDS):
        if not _move_all(crisp, roles, solution, links, cap):
            before = objective
            objective, cap = settle_modes(crisp, solution, links)
            if objective >= GAIN * before:
                break
    return objective


@lean
def spare_services(
    crisp: Crisp,
    roles: Roles,
    solution: Solution,
    links: Links,
    cap: float,
    mode_noise: float,
    rng: np.random.Generator,
) -> float:
    """Where a link may run several modes: draw its fastest, and move the nodes that need more.

    Returns the cap, which is raised if need be.
    """
    _draw_modes(crisp, solution, links, cap, mode_noise, rng)
    cap = _meet_cap(crisp, solution, links, cap)
    if cap < np.inf:
        _move_all(crisp, roles, solution, links, cap)
    return cap


@lean
def descend_on_time(
    crisp: Crisp, solution: Solution, links: Links, rng: np.random.Generator
) -> float:
    """For weight 0: take the fastest modes, and repair the slowest link while that helps."""
    _draw_modes(crisp, solution, links, 0.0, 0.0, rng)
    time = _slowest_link(crisp, solution, links)[0]
    for _ in range(len(solution.group) * len(solution.hub)):
        cap = min(GAIN * time, NO_CAP)
        if _meet_cap(crisp, solution, links, cap) > cap:
            break
        time = _slowest_link(crisp, solution, links)[0]
    return time


@lean
def _draw_modes(
    crisp: Crisp,
    solution: Solution,
    links: Links,
    cap: float,
    noise: float,
    rng: np.random.Generator,
) -> None:
    """Fit each link to a cap of its own, so that some become too slow and some faster."""
    for a in range(len(solution.hub)):
        find_remote(crisp, solution, links, a)
        links.loss_weight[a] = LOSS_WEIGHT_RANGE ** rng.random()
    tabulate(crisp, solution, links)
    for a in range(len(solution.hub)):
        for b in range(a, len(solution.hub)):
            change = noise * (CAP_BIAS + rng.random() - rng.random())
            fit_mode(crisp, solution, links, a, b, cap * math.exp(change))


@lean
def _meet_cap(crisp: Crisp, solution: Solution, links: Links, cap: float) -> float:
    """Repair the slowest link until none is late. Returns the cap, which is raised if need be."""
    for _ in range(len(solution.group) + links.mode.size):
        time, a, b = _slowest_link(crisp, solution, links)
        if time <= cap:
            break
        i, j = links.remote[OUT, a], links.remote[BACK, b]
        group_i, loss_i = _best_other_group(crisp, solution, links, i, cap, np.inf)
        group_j, loss_j = _best_other_group(crisp, solution, links, j, cap, np.inf)
        if loss_i * links.loss_weight[a] < loss_j * links.loss_weight[b]:
            _move(crisp, solution, links, i, group_i)
        elif group_j != NO_GROUP:
            _move(crisp, solution, links, j, group_j)
        else:
            tabulate(crisp, solution, links)
            fit_mode(crisp, solution, links, min(a, b), max(a, b), cap)
            cap = max(cap, links.time[min(a, b) * len(solution.hub) + max(a, b), links.mode[a, b]])
    return max(cap, _slowest_link(crisp, solution, links)[0])


@lean
def _slowest_link(crisp: Crisp, solution: Solution, links: Links) -> tuple[float, int, int]:
    slowest = -np.inf, 0, 0
    for a in range(len(solution.hub)):
        for b in range(len(solution.hub)):
            time = one_way_time(crisp, solution, links, a, b, links.mode[a, b])
            slowest = (time, a, b) if time > slowest[0] else slowest
    return slowest


@lean
def _move_all(crisp: Crisp, roles: Roles, solution: Solution, links: Links, cap: float) -> bool:
    moved = False
    for i in range(len(solution.group)):
        b, _ = _best_other_group(crisp, solution, links, i, cap, 0.0)
        if b != NO_GROUP:
            _move(crisp, solution, links, i, b)
            moved = True
    for a in range(len(solution.hub)):
        if not roles.must_open[solution.hub[a]]:
            moved |= _move_hub(crisp, roles, solution, links, a, cap)
    return moved


@inlined
def _best_other_group(
    crisp: Crisp, solution: Solution, links: Links, i: int, cap: float, most_loss: float
) -> tuple[int, float]:
    """The cheapest other group in which a spoke is on time, and what the move would cost."""
    own, best = solution.group[i], NO_GROUP
    if solution.hub[own] == i:
        return NO_GROUP, np.inf
    present = GAIN * _node_cost(crisp, solution, links, i, own)
    least = present + most_loss
    for b in range(len(solution.hub)):
        if b != own and crisp.access[i, solution.hub[b]] < least and fits(crisp, solution, i, b):
            cost = _node_cost(crisp, solution, links, i, b)
            if cost < least and is_on_time(crisp, solution, links, i, b, cap):
                best, least = b, cost
    return best, np.inf if best == NO_GROUP else least - present


@inlined
def _node_cost(crisp: Crisp, solution: Solution, links: Links, i: int, a: int) -> float:
    cost = crisp.access[i, solution.hub[a]]
    for b in range(len(solution.hub)):
        cost += solution.sent[b, i] * links.unit[a, b] + solution.received[b, i] * links.unit[b, a]
    return cost


@lean
def _move(crisp: Crisp, solution: Solution, links: Links, i: int, b: int) -> None:
    a = solution.group[i]
    reassign(crisp, solution, i, b)
    note_member(crisp, solution, links, i)
    if i == links.remote[OUT, a] or i == links.remote[BACK, a]:
        find_remote(crisp, solution, links, a)


@lean
def _move_hub(
    crisp: Crisp, roles: Roles, solution: Solution, links: Links, a: int, cap: float
) -> bool:
    """Make the cheapest member of group a its hub, of those that keep the cap."""
    hub, size = solution.hub, list_members(solution, a)
    old = best = hub[a]
    least = GAIN * _group_cost(crisp, solution, links, a, size)
    for k in solution.members[:size]:
        hub[a] = k
        cost = _group_cost(crisp, solution, links, a, size) if roles.may_open[k] else np.inf
        if cost < least and can_serve(crisp, solution, a, k):
            find_remote(crisp, solution, links, a)
            if _slowest_link(crisp, solution, links)[0] <= cap:
                best, least = k, cost
    hub[a] = best
    find_remote(crisp, solution, links, a)
    for b in range(len(hub)):
        set_mode(crisp, solution, links, a, b, links.mode[a, b])
    return best != old


@inlined
def _group_cost(crisp: Crisp, solution: Solution, links: Links, a: int, size: int) -> float:
    k, flows, cost = solution.hub[a], solution.member_flow, 0.0
    for i in solution.members[:size]:
        cost += crisp.access[i, k]
    for b in range(len(solution.hub)):
        l, m = solution.hub[b], links.mode[a, b]
        cost += flows[0, b] * crisp.trunk[m, k, l] + flows[1, b] * crisp.trunk[m, l, k]
        cost += _link_costs(crisp, k, l, m, flows[0, b], flows[1, b])
    return cost


@inlined
def _link_costs(crisp: Crisp, k: int, l: int, m: int, there: float, back: float) -> float:
    """Those of the two services in mode m, as far as the flows show that they run."""
    if not crisp.services.active:
        return 0.0
    cost, served = crisp.services.cost, crisp.served
    return cost[m, k, l] * (there > 0 or served[k, l]) + cost[m, l, k] * (back > 0 or served[l, k])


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
                fixed = _link_costs(crisp, hub[a], hub[b], m, links.flow[a, b], links.flow[b, a])
                links.cost[a * p + b, m] = there + back + fixed if time < np.inf else np.inf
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
