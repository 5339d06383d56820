"""The descent of `vns` under the user's rules. Capacities count as further rules here.

It first mends what is broken, with the moves that cost least for what they mend. A move that gains
but breaks a rule is kept if one more move mends that for less.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.rules.rows import RuleRows
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.paper.encoding import Roles

from .groups import hub_price, list_members
from .penalties import measure_reach, penalty
from .solution import GAIN, Prices, Solution, node_cost, reassign

ROUNDS = 30
ROUNDING = 1e-9  # a smaller change in the breach is none


@lean
def descend_by_rules(
    rules: RuleRows | None,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    cap: float,
    scratch: Floats,
) -> bool:
    """Returns whether there are rules. If there are none, this is not even compiled."""
    if rules is None:
        return False
    group, hub = solution.group, solution.hub
    _add_up(rules, solution)
    for _ in range(ROUNDS):
        moved = False
        _tabulate(crisp, prices, solution, cap)
        while _breach(rules, crisp, solution) > ROUNDING:
            i, b = _best_mend(rules, crisp, solution, -1, ROUNDING, np.inf)
            if i < 0:
                break
            _move(rules, crisp, solution, i, b)
        for i in range(len(group)):
            for b in range(len(hub)):
                if solution.price[i, b] < GAIN * solution.price[i, group[i]]:
                    moved |= _try_chain(rules, crisp, prices, solution, i, b, cap)
        for a in range(len(hub)):
            if not roles.must_open[hub[a]]:
                moved |= _move_hub(rules, crisp, prices, roles, solution, a, cap, scratch)
        if not moved:
            break
    return True


@lean
def mend_by_rules(
    rules: RuleRows | None,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    cap: float,
    scratch: Floats,
) -> None:
    """Descend, but only if a rule is broken."""
    if rules is not None:
        _add_up(rules, solution)
        if _breach(rules, crisp, solution) > ROUNDING:
            descend_by_rules(rules, crisp, prices, roles, solution, cap, scratch)


@lean
def _add_up(rules: RuleRows, solution: Solution) -> None:
    solution.sums[:] = 0.0
    for i in range(len(solution.group)):
        _count(rules, solution, i, solution.hub[solution.group[i]], 1.0)


@inlined
def _count(rules: RuleRows, solution: Solution, i: int, k: int, sign: float) -> float:
    """Add node i at hub k to the rows' sums, or take it out. Returns the change in the breach."""
    column, change = i * len(solution.group) + k, 0.0
    for at in range(rules.column_start[column], rules.column_start[column + 1]):
        row = rules.row[at]
        change -= max(solution.sums[row] - rules.limit[row], 0.0)
        solution.sums[row] += sign * rules.column_value[at]
        change += max(solution.sums[row] - rules.limit[row], 0.0)
    return change


@inlined
def _overload(crisp: Crisp, load: float, k: int) -> float:
    return max(load / crisp.capacity[k] - 1, 0.0) if load > 0 else 0.0


@lean
def _breach(rules: RuleRows, crisp: Crisp, solution: Solution) -> float:
    total = 0.0
    for row in range(len(rules.limit)):
        total += max(solution.sums[row] - rules.limit[row], 0.0)
    for a in range(len(solution.hub)):
        total += _overload(crisp, solution.load[a], solution.hub[a])
    return total


@lean
def _recount(rules: RuleRows, solution: Solution, i: int, old: int, new: int) -> float:
    return _count(rules, solution, i, old, -1.0) + _count(rules, solution, i, new, 1.0)


@lean
def _change(rules: RuleRows, crisp: Crisp, solution: Solution, i: int, b: int) -> float:
    """What a move of node i to group b would add to the breach."""
    a, load, demand = solution.group[i], solution.load, crisp.demand[i]
    k, l = solution.hub[a], solution.hub[b]
    change = _recount(rules, solution, i, k, l)
    _recount(rules, solution, i, l, k)
    change += _overload(crisp, load[a] - demand, k) - _overload(crisp, load[a], k)
    return change + _overload(crisp, load[b] + demand, l) - _overload(crisp, load[b], l)


@lean
def _move(rules: RuleRows, crisp: Crisp, solution: Solution, i: int, b: int) -> None:
    _recount(rules, solution, i, solution.hub[solution.group[i]], solution.hub[b])
    reassign(crisp, solution, i, b)


@lean
def _price(crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float) -> float:
    return node_cost(prices, solution, i, k) + penalty(crisp, prices, solution, i, k, cap, np.inf)


@lean
def _tabulate(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> None:
    """Each spoke's price in each group. It is infinite for a hub."""
    measure_reach(crisp, solution)
    for i in range(len(solution.group)):
        stays = solution.hub[solution.group[i]] == i
        for a in range(len(solution.hub)):
            k = solution.hub[a]
            solution.price[i, a] = np.inf if stays else _price(crisp, prices, solution, i, k, cap)


@lean
def _best_mend(
    rules: RuleRows, crisp: Crisp, solution: Solution, pinned: int, needed: float, most: float
) -> tuple[int, int]:
    """Of the moves that mend more than `needed` for less than `most`, that with the best rate."""
    rate, node, target = np.inf, -1, -1
    for i in range(len(solution.group)):
        own = solution.group[i]
        for b in range(len(solution.hub) if solution.hub[own] != i != pinned else 0):
            loss = solution.price[i, b] - solution.price[i, own]
            if b != own and loss < most:
                mended = -_change(rules, crisp, solution, i, b)
                if mended > needed and loss / mended < rate:
                    rate, node, target = loss / mended, i, b
    return node, target


@lean
def _try_chain(
    rules: RuleRows, crisp: Crisp, prices: Prices, solution: Solution, i: int, b: int, cap: float
) -> bool:
    """Move node i to group b, and another node if need be. Undo it unless that gains."""
    a, hub, broken = solution.group[i], solution.hub, _change(rules, crisp, solution, i, b)
    gain = GAIN * _price(crisp, prices, solution, i, hub[a], cap)
    gain -= _price(crisp, prices, solution, i, hub[b], cap)
    if gain <= 0:
        return False
    _move(rules, crisp, solution, i, b)
    if broken <= ROUNDING:
        return True
    j, c = _best_mend(rules, crisp, solution, i, broken - ROUNDING, gain)
    if j >= 0:
        gain += _price(crisp, prices, solution, j, hub[solution.group[j]], cap)
        if gain > _price(crisp, prices, solution, j, hub[c], cap):
            _move(rules, crisp, solution, j, c)
            return True
    _move(rules, crisp, solution, i, a)
    return False


@lean
def _move_hub(
    rules: RuleRows,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    a: int,
    cap: float,
    scratch: Floats,
) -> bool:
    """Make that member of group a its hub which breaks least, and then costs least."""
    hub, members = solution.hub, solution.members[: list_members(solution, a, scratch)]
    old = best = hub[a]
    broken = _breach(rules, crisp, solution) > ROUNDING
    fewest, least = (
        0.0,
        GAIN * hub_price(crisp, prices, solution, members, old, cap, np.inf, scratch),
    )
    for k in members:
        if k == old or not roles.may_open[k]:
            continue
        most = np.inf if broken else least
        price = hub_price(crisp, prices, solution, members, k, cap, most, scratch)
        if price >= most:
            continue
        change = _overload(crisp, solution.load[a], k) - _overload(crisp, solution.load[a], old)
        for i in members:
            change += _recount(rules, solution, i, old, k)
        for i in members:
            _recount(rules, solution, i, k, old)
        if change < fewest - ROUNDING or (change <= fewest + ROUNDING and price < least):
            best, fewest, least = k, change, GAIN * price
    hub[a] = best
    for i in members:
        _recount(rules, solution, i, old, best)
    return best != old
