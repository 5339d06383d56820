"""Local search with one mode on each hub link: fix the modes, meet the cap, then cut the cost.

One remote node can force a whole link into a fast mode, so moving single nodes seldom gains.
Choosing the modes first lets a step move all such nodes at once.
"""

import math

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.paper.encoding import Roles

from .descent import ROUNDS
from .links import (
    BACK,
    OUT,
    Links,
    find_remote,
    fit_mode,
    is_on_time,
    note_member,
    one_way_time,
    set_mode,
    settle_modes,
    tabulate,
)
from .solution import GAIN, Solution, can_serve, fits, reassign

NO_GROUP = -1
LENIENCE = 0.4  # the mean rise of a link's cap, as a share of the noise: slow modes gain more often
RELUCTANCE_RANGE = 20.0  # the most by which one group is keener than another to keep its nodes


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
    for _ in range(ROUNDS if cap < np.inf else 0):
        moved = _move_spokes(crisp, solution, links, cap)
        for a in range(len(solution.hub)):
            if not roles.must_open[solution.hub[a]]:
                moved |= _move_hub(crisp, roles, solution, links, a, cap)
        if not moved:
            before = objective
            objective, cap = settle_modes(crisp, solution, links)
            if objective >= GAIN * before:
                break
    return objective


@lean
def descend_on_time(
    crisp: Crisp, solution: Solution, links: Links, rng: np.random.Generator
) -> float:
    """For weight 0: take the fastest modes, and mend the slowest link while that helps."""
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
        links.reluctance[a] = RELUCTANCE_RANGE ** rng.random()
    tabulate(crisp, solution, links)
    for a in range(len(solution.hub)):
        for b in range(a, len(solution.hub)):
            change = noise * (LENIENCE + rng.random() - rng.random())
            fit_mode(crisp, solution, links, a, b, cap * math.exp(change))


@lean
def _meet_cap(crisp: Crisp, solution: Solution, links: Links, cap: float) -> float:
    """Mend the slowest link until none is late. Returns the cap, which is raised if need be."""
    for _ in range(len(solution.group) + links.mode.size):
        time, a, b = _slowest_link(crisp, solution, links)
        if time <= cap:
            break
        i, j = links.remote[OUT, a], links.remote[BACK, b]
        group_i, loss_i = _best_other_group(crisp, solution, links, i, cap, np.inf)
        group_j, loss_j = _best_other_group(crisp, solution, links, j, cap, np.inf)
        if loss_i * links.reluctance[a] < loss_j * links.reluctance[b]:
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
def _move_spokes(crisp: Crisp, solution: Solution, links: Links, cap: float) -> bool:
    moved = False
    for i in range(len(solution.group)):
        b, _ = _best_other_group(crisp, solution, links, i, cap, 0.0)
        if b != NO_GROUP:
            _move(crisp, solution, links, i, b)
            moved = True
    return moved


@inlined
def _best_other_group(
    crisp: Crisp, solution: Solution, links: Links, i: int, cap: float, most_loss: float
) -> tuple[int, float]:
    """The cheapest other group in which a spoke is on time, and what the move would cost."""
    own, best = solution.group[i], NO_GROUP
    present = GAIN * _node_cost(crisp, solution, links, i, own)
    least = present + most_loss
    for b in range(len(solution.hub) if solution.hub[own] != i else 0):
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
    hub, size = solution.hub, 0
    links.flow[a], links.flow[:, a] = 0.0, 0.0
    for i in range(len(solution.group)):
        if solution.group[i] == a:
            solution.members[size], size = i, size + 1
            for b in range(len(hub)):
                links.flow[a, b] += solution.sent[b, i]
                links.flow[b, a] += solution.received[b, i]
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
    k, cost = solution.hub[a], 0.0
    for i in solution.members[:size]:
        cost += crisp.access[i, k]
    for b in range(len(solution.hub)):
        l, m = solution.hub[b], links.mode[a, b]
        cost += links.flow[a, b] * crisp.trunk[m, k, l] + links.flow[b, a] * crisp.trunk[m, l, k]
    return cost
