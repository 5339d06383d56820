"""The working solution of `vns`, with the totals that price a move in O(p) steps."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.route_prices import FORBIDDEN, LEAST_VIOLATION

GAIN = 1 - 1e-12  # a move must gain more than rounding error
CAP_BIAS = 0.4  # the mean rise of a link's cap, as a share of the noise: slow modes gain more often
ANY_MODE = -1  # in a set of modes, bit m stands for mode m
NEAR_HUBS = 8  # where each pair is priced, a descent moves a hub only to so many nearest nodes


class Prices(NamedTuple):
    """Costs with every pair in its cheapest mode. What is not allowed has a very high price."""

    access: Floats  # [i, k]
    trunk: Floats  # [k, l]
    ceiling: Floats  # [k, l] no less than the time of the cheapest mode
    violation_price: float  # outweighs what any one move can save
    near: Mask  # [k, l] whether a descent tries node l in place of the hub k


class Solution(NamedTuple):
    group: Ints  # [i]
    hub: Ints  # [a]
    sent: Floats  # [b, i] the flow from node i to the other nodes of group b
    received: Floats  # [b, i] and from them
    reach: Floats  # [2, b] ceilings on the legs from group b to its hub, and back
    members: Ints  # room for the nodes of one group
    member_flow: Floats  # [2, b] and for their flows to and from each group
    load: Floats  # [a]
    price: Floats  # [i, a] room for what each node would pay in each group
    pinned: Mask  # [i] nodes that may not be moved to relieve a hub
    sums: Floats  # [r] room for the sum of each row of the rules
    modes: Ints  # [a, b] the set that held_modes.py holds for a link
    link_price: Floats  # [a, b] its link costs, and what its pairs pay beyond the `Prices`
    by_set: Floats  # [3, set] room for a figure for each set of modes


def prices_of(crisp: Crisp) -> Prices:
    """No design costs less than these. The rest of a pair's price is part of the penalty."""
    prices, terms = _link_prices(crisp), crisp.terms
    if not terms.active:
        return prices
    # Even the least fine must exceed all prices, as it takes the place of one.
    fine = float(prices.violation_price + terms.dearest.sum()) / LEAST_VIOLATION
    access, trunk = crisp.access, prices.trunk
    if terms.has_direct or terms.own.size:
        access, trunk = np.diag(crisp.opening), 0 * trunk
    access = np.where(crisp.access < np.inf, access, FORBIDDEN * len(trunk) * fine)
    distance = np.where(crisp.access.diagonal() < np.inf, crisp.times.leg, np.inf)
    near = distance.argsort(axis=1, kind="stable").argsort(axis=1) <= NEAR_HUBS
    return Prices(access, trunk, prices.ceiling, fine, near)


def guide_of(crisp: Crisp) -> Prices:
    """What leads the shaking: the costs of the links or, if only the pairs pay, their times."""
    allowed, times = crisp.access < np.inf, crisp.times
    if not crisp.terms.active or crisp.collect[crisp.collect < np.inf].any():
        return _link_prices(crisp)
    legs = np.where(times.leg < np.inf, times.leg, 0)
    access = crisp.flow.sum(axis=1)[:, None] * legs + crisp.flow.sum(axis=0)[:, None] * legs.T
    trunk = np.where(np.eye(len(legs), dtype=bool), 0, times.trunk)
    return _link_prices(crisp._replace(access=np.where(allowed, access, np.inf), trunk=trunk))


def _link_prices(crisp: Crisp) -> Prices:
    trunk = crisp.trunk.min(axis=0)
    ceiling = np.where(crisp.trunk == trunk, crisp.times.trunk_ceiling, np.inf).min(axis=0)
    dearest = np.max(crisp.trunk, where=crisp.trunk < np.inf, initial=0)
    worst = np.max(crisp.access, axis=1, where=crisp.access < np.inf, initial=0).sum()
    worst += 2 * crisp.p * crisp.services.cost.sum(axis=0).max(initial=0) / LEAST_VIOLATION
    violation_price = float(worst + dearest * crisp.flow.sum()) or 1.0
    access = np.minimum(crisp.access, len(trunk) * violation_price)
    near = np.ones(trunk.shape, bool)
    return Prices(access, np.minimum(trunk, dearest), ceiling, violation_price, near)


def empty_solution(crisp: Crisp) -> Solution:
    n, p = len(crisp.access), crisp.p
    group, hub, members = np.zeros(n, np.int64), np.zeros(p, np.int64), np.zeros(n, np.int64)
    (sent, received), (reach, member_flow) = np.zeros((2, p, n)), np.zeros((2, 2, p))
    for_capacities = np.zeros(p), np.zeros((n, p)), np.zeros(n, bool)
    sums = np.zeros(len(crisp.rules.limit) if crisp.rules else 0)
    totals, sets = (sent, received, reach, members, member_flow), 2 ** len(crisp.services.cost)
    for_modes = np.full((p, p), ANY_MODE), np.zeros((p, p)), np.zeros((3, sets))
    return Solution(group, hub, *totals, *for_capacities, sums, *for_modes)


@lean
def recount(crisp: Crisp, solution: Solution) -> None:
    solution.sent[:], solution.received[:], solution.load[:] = 0.0, 0.0, 0.0
    for j in range(len(solution.group)):
        _add_flows(crisp, solution, j, solution.group[j], 1.0)


@lean
def reassign(crisp: Crisp, solution: Solution, j: int, b: int) -> None:
    if solution.group[j] != b:
        _add_flows(crisp, solution, j, solution.group[j], -1.0)
        _add_flows(crisp, solution, j, b, 1.0)
        solution.group[j] = b


@inlined
def _add_flows(crisp: Crisp, solution: Solution, j: int, b: int, sign: float) -> None:
    own_sent, own_received = solution.sent[b, j], solution.received[b, j]
    for i in range(len(solution.group)):
        solution.sent[b, i] += sign * crisp.flow[i, j]
        solution.received[b, i] += sign * crisp.flow[j, i]
    solution.sent[b, j], solution.received[b, j] = own_sent, own_received
    solution.load[b] += sign * crisp.demand[j]


@inlined
def list_members(solution: Solution, a: int) -> int:
    """Fill in `members` and `member_flow` for group a. Returns the number of its nodes."""
    solution.member_flow[:], size = 0.0, 0
    for i in range(len(solution.group)):
        if solution.group[i] == a:
            solution.members[size], size = i, size + 1
            for b in range(len(solution.hub)):
                solution.member_flow[0, b] += solution.sent[b, i]
                solution.member_flow[1, b] += solution.received[b, i]
    return size


@inlined
def has_mode(modes: int, m: int) -> bool:
    return modes >> m & 1 == 1


@inlined
def room(crisp: Crisp, solution: Solution, a: int) -> float:
    return crisp.capacity[solution.hub[a]] - solution.load[a]


@inlined
def fits(crisp: Crisp, solution: Solution, i: int, a: int) -> bool:
    return crisp.demand[i] <= room(crisp, solution, a)


@inlined
def can_serve(crisp: Crisp, solution: Solution, a: int, k: int) -> bool:
    """Whether node k has the capacity to be the hub of group a."""
    return solution.load[a] <= crisp.capacity[k]


@lean
def adopt(crisp: Crisp, solution: Solution, group: Ints, hub: Ints) -> None:
    """Turn the solution into the given solution, paying only for the nodes that differ."""
    for i in range(len(group)):
        reassign(crisp, solution, i, group[i])
    for a in range(len(hub)):
        solution.hub[a] = hub[a]


@inlined
def node_cost(prices: Prices, solution: Solution, i: int, k: int) -> float:
    """All that node i's freight costs, in both directions, if its hub is k."""
    cost = prices.access[i, k]
    for b in range(len(solution.hub)):
        l = solution.hub[b]
        cost += (
            solution.sent[b, i] * prices.trunk[k, l] + solution.received[b, i] * prices.trunk[l, k]
        )
    return cost


@lean
def total_cost(prices: Prices, solution: Solution) -> float:
    cost = 0.0
    for i in range(len(solution.group)):
        k = solution.hub[solution.group[i]]
        cost += prices.access[i, k] + node_cost(prices, solution, i, k)  # counts everything twice
    return cost / 2
