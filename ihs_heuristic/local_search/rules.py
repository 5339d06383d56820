"""The moves of `vns` under the user's rules. Capacities count as further rules here."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.rules.rows import RuleRows
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import inlined, lean

from .penalties import node_price, tabulate_prices
from .solution import GAIN, Prices, Solution, reassign

ROUNDING = 1e-9  # a smaller change in the breach is none


@lean
def move_spokes_by_rules(
    rules: RuleRows, crisp: Crisp, prices: Prices, solution: Solution, cap: float
) -> bool:
    """First repair what is broken, with the moves that cost least for what they repair.

    Then a move that gains but breaks a rule is kept if one more move repairs that for less.
    """
    tabulate_prices(crisp, prices, solution, cap)
    while is_broken(rules, crisp, solution):
        i, b = _best_repair(rules, crisp, solution, -1, ROUNDING, np.inf)
        if i < 0:
            break
        _move(rules, crisp, solution, i, b)
    moved = False
    for i in range(len(solution.group)):
        for b in range(len(solution.hub)):
            if solution.price[i, b] < GAIN * solution.price[i, solution.group[i]]:
                moved |= _try_chain(rules, crisp, prices, solution, i, b, cap)
    return moved


@lean
def breaks_rules(rules: RuleRows | None, crisp: Crisp, solution: Solution) -> bool:
    """For a solution that was changed without keeping the sums of the rules."""
    if rules is None:
        return False
    add_up(rules, solution)
    return is_broken(rules, crisp, solution)


@lean
def add_up(rules: RuleRows, solution: Solution) -> None:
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
def is_broken(rules: RuleRows, crisp: Crisp, solution: Solution) -> bool:
    total = 0.0
    for row in range(len(rules.limit)):
        total += max(solution.sums[row] - rules.limit[row], 0.0)
    for a in range(len(solution.hub)):
        total += _overload(crisp, solution.load[a], solution.hub[a])
    return total > ROUNDING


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
def _best_repair(
    rules: RuleRows, crisp: Crisp, solution: Solution, pinned: int, needed: float, most: float
) -> tuple[int, int]:
    """Of the moves that repair more than `needed` for less than `most`, that with the best rate."""
    rate, node, target = np.inf, -1, -1
    for i in range(len(solution.group)):
        own = solution.group[i]
        if i == solution.hub[own] or i == pinned:
            continue
        for b in range(len(solution.hub)):
            loss = solution.price[i, b] - solution.price[i, own]
            if b != own and loss < most:
                repaired = -_change(rules, crisp, solution, i, b)
                if repaired > needed and loss / repaired < rate:
                    rate, node, target = loss / repaired, i, b
    return node, target


@lean
def _try_chain(
    rules: RuleRows, crisp: Crisp, prices: Prices, solution: Solution, i: int, b: int, cap: float
) -> bool:
    """Move node i to group b, and another node if need be. Undo it unless that gains."""
    a, broken = solution.group[i], _change(rules, crisp, solution, i, b)
    gain = GAIN * node_price(crisp, prices, solution, i, a, cap)
    gain -= node_price(crisp, prices, solution, i, b, cap)
    if gain <= 0:
        return False
    _move(rules, crisp, solution, i, b)
    if broken <= ROUNDING:
        return True
    j, c = _best_repair(rules, crisp, solution, i, broken - ROUNDING, gain)
    if j >= 0:
        gain += node_price(crisp, prices, solution, j, solution.group[j], cap)
        if gain > node_price(crisp, prices, solution, j, c, cap):
            _move(rules, crisp, solution, j, c)
            return True
    _move(rules, crisp, solution, i, a)
    return False


@lean
def change_of_hub(
    rules: RuleRows, crisp: Crisp, solution: Solution, members: Ints, old: int, new: int
) -> float:
    """What another hub for the members of one group would add to the breach."""
    load = solution.load[solution.group[old]]
    change = _overload(crisp, load, new) - _overload(crisp, load, old)
    for i in members:
        change += _recount(rules, solution, i, old, new)
    recount_members(rules, solution, members, new, old)
    return change


@lean
def recount_members(rules: RuleRows, solution: Solution, members: Ints, old: int, new: int) -> None:
    for i in members:
        _recount(rules, solution, i, old, new)
