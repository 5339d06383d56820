"""Each pair's best *option* between given hubs: one of the modes, or else its direct lane.

This is the sweep of `best_modes.py` for any prices of routes, and for link costs. Each hub link
picks one *set* of options that its pairs may use, and pays for the services in it. Under any one
cap on time, the links are independent, and so are the pairs of a link.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.crisp.routes import route_cost
from ihs_core.design import DIRECT, NO_HUB, NO_MODE
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.compiling import compiled, inlined, lean

from .sweep import Steps, sweep

# In a set of options, bit m stands for mode m, and the bit after the last for the direct lane.
EVERY_OPTION = NO_OPTION = -1


class _Table(NamedTuple):
    """The served pairs. An option that a pair may not take has an infinite time.

    A link that joins two hubs in both directions has two *ways*. Otherwise all pairs take way 0.
    """

    link: Ints  # [pair]
    way: Ints
    time: Floats  # [pair, option]
    cost: Floats
    sets: Ints  # [set, way] of options
    fixed: Floats  # [link, set] the link costs
    total: Floats  # [link, set] with the cost of its pairs under some cap


@compiled
def best_options(
    crisp: Crisp, hubs: Ints, first: Ints, last: Ints, permitted: Ints
) -> tuple[float, float, Modes]:
    """The least objective without opening costs, infinite if none; its time, and the options.

    ``[i, j]`` are each pair's first and last hub, and the set of options that it is `permitted`.
    """
    table, floor = _table(crisp, hubs, first, last, permitted)
    cap, modes = crisp.cap, np.full(first.shape, NO_MODE, np.int8)
    if crisp.weight < 1 and floor <= cap:
        total, step_time, surcharge, floor = _steps(table, floor, cap)
        cap = sweep(total, step_time, surcharge, crisp.weight, floor)[1] if total < np.inf else cap
    total, slowest = _pick(crisp, first, last, table, cap, modes)
    objective = crisp.weight * total + (1 - crisp.weight) * slowest if total < np.inf else np.inf
    return objective, slowest, modes


@compiled
def option_steps(crisp: Crisp, hubs: Ints, first: Ints, last: Ints, permitted: Ints) -> Steps:
    """The steps of the same cost."""
    table, floor = _table(crisp, hubs, first, last, permitted)
    return _steps(table, floor, crisp.cap)


@compiled
def _table(
    crisp: Crisp, hubs: Ints, first: Ints, last: Ints, permitted: Ints
) -> tuple[_Table, float]:
    """With the least cap under which each pair has an option."""
    n, pairs, slot, sets = len(first), 0, np.zeros(len(first), np.int64), _option_sets(crisp)
    for a in range(len(hubs)):
        slot[hubs[a]] = a
    for i in range(n):
        for j in range(n):
            pairs += int(crisp.served[i, j])
    options, links = (pairs, len(crisp.trunk) + 1), (len(hubs) ** 2, len(sets))
    link, way = np.zeros(pairs, np.int64), np.zeros(pairs, np.int64)
    time, cost = np.full(options, np.inf), np.zeros(options)
    table = _Table(link, way, time, cost, sets, np.zeros(links), np.zeros(links))
    if crisp.services.active:
        _price_sets(crisp, hubs, table)
    return table, _tabulate(crisp, first, last, permitted, slot, len(hubs), table)


@compiled
def _option_sets(crisp: Crisp) -> Ints:
    """``[set, way]`` what a link may choose from. Of two that cost the same, the first is taken."""
    count, priced = len(crisp.trunk), crisp.services.active
    lane = 1 << count
    if not crisp.by_link:
        sets = np.empty((lane if priced else 1, 1), np.int64)
        for s in range(len(sets)):
            sets[s, 0] = EVERY_OPTION - s  # all but the modes in s
        return sets
    sets = np.full((3 * count + 1 if priced else count, 2), lane)
    for m in range(count):
        sets[m, 0] = sets[m, 1] = lane | 1 << m
        if priced:  # one way only; the last set runs no service at all
            sets[count + m, 0] = sets[2 * count + m, 1] = lane | 1 << m
    return sets


@lean
def _price_sets(crisp: Crisp, hubs: Ints, table: _Table) -> None:
    for link in range(len(table.fixed)):
        k, l = hubs[link // len(hubs)], hubs[link % len(hubs)]
        for way in range(table.sets.shape[1]):
            for m in range(len(crisp.trunk)):
                for s in range(len(table.sets)):
                    if table.sets[s, way] >> m & 1:
                        table.fixed[link, s] += crisp.services.cost[m, k, l]
            k, l = l, k


@lean
def _tabulate(
    crisp: Crisp, first: Ints, last: Ints, permitted: Ints, slot: Ints, p: int, table: _Table
) -> float:
    """Fill in the pairs. Returns the least cap under which each has an option."""
    lane, pair, terms, floor = len(crisp.trunk), -1, crisp.terms, 0.0
    for i in range(len(first)):
        for j in range(len(first)):
            if not crisp.served[i, j]:
                continue
            k, l, pair = first[i, j], last[i, j], pair + 1
            a, b = slot[k], slot[l]
            if crisp.by_link and a > b:
                a, b, table.way[pair] = b, a, 1
            table.link[pair], fastest = a * p + b, np.inf
            for m in range(lane):
                if permitted[i, j] >> m & 1 and min(k, l) != NO_HUB:
                    time = path_time(crisp.times, i, k, l, j, m)
                    cost = route_cost(crisp, i, k, l, j, m, time) if time < np.inf else np.inf
                    if cost < np.inf:
                        table.time[pair, m], table.cost[pair, m] = time, cost
                        fastest = min(fastest, time)
            if terms.has_direct and permitted[i, j] >> lane & 1:
                table.time[pair, lane] = terms.direct_time[i, j]
                table.cost[pair, lane] = terms.direct_cost[i, j]
            floor = max(floor, min(fastest, table.time[pair, lane]))
    return floor


@inlined
def _least(values: Floats, link: int) -> int:
    best = 0
    for s in range(values.shape[1]):
        best = s if values[link, s] < values[link, best] else best
    return best


@inlined
def _cheapest(table: _Table, pair: int, s: int, cap: float) -> int:
    """The pair's cheapest option of a set within the cap, and of equally cheap ones the fastest."""
    best, time, cost, options = NO_OPTION, np.inf, np.inf, table.sets[s, table.way[pair]]
    for option in range(table.time.shape[1]):
        taken, paid = table.time[pair, option], table.cost[pair, option]
        if (
            options >> option & 1
            and taken <= cap
            and (paid < cost or (paid == cost and taken < time))
        ):
            best, time, cost = option, taken, paid
    return best


@inlined
def _price(table: _Table, pair: int, s: int, cap: float) -> float:
    """What that option costs; infinite if there is none."""
    cost, options = np.inf, table.sets[s, table.way[pair]]
    for option in range(table.time.shape[1]):
        if options >> option & 1 and table.time[pair, option] <= cap:
            cost = min(cost, table.cost[pair, option])
    return cost


@lean
def _add_up(table: _Table, cap: float) -> None:
    for link in range(len(table.total)):
        for s in range(len(table.sets)):
            table.total[link, s] = table.fixed[link, s]
    for pair in range(len(table.link)):
        for s in range(len(table.sets)):
            table.total[table.link[pair], s] += _price(table, pair, s, cap)


@compiled
def _steps(table: _Table, floor: float, limit: float) -> Steps:
    """Lower the cap through the times at which a pair loses an option. Few cost anything."""
    times, pairs, count = np.empty(table.time.size), np.empty(table.time.size, np.int64), 0
    for pair in range(len(table.link)):
        for option in range(table.time.shape[1]):
            time = table.time[pair, option]
            if floor < time <= limit and _is_first_at(table, pair, option):
                times[count], pairs[count], count = time, pair, count + 1
    _add_up(table, limit)
    total, steps, step_time, surcharge = 0.0, 0, np.empty(count + 1), np.zeros(count + 1)
    for link in range(len(table.total)):
        total += table.total[link, _least(table.total, link)]
    for at in np.argsort(times[: count if total < np.inf else 0])[::-1]:
        rise = _lose_option(table, pairs[at], times[at])
        if rise == np.inf:
            floor = times[at]
            break
        if rise > 0:
            step_time[steps], surcharge[steps], steps = times[at], rise, steps + 1
    step_time[steps] = floor
    return total, step_time[: steps + 1], surcharge, floor


@inlined
def _is_first_at(table: _Table, pair: int, option: int) -> bool:
    """Whether no earlier option of the pair takes the same time, so that it is lost in one step."""
    first = True
    for other in range(option):
        first = first and table.time[pair, other] != table.time[pair, option]
    return first


@lean
def _lose_option(table: _Table, pair: int, time: float) -> float:
    """The cap falls below this time of the pair. Returns what its link's best set costs more."""
    total, link, below = table.total, table.link[pair], np.nextafter(time, -np.inf)
    before = total[link, _least(total, link)]
    for s in range(len(table.sets)):
        if total[link, s] < np.inf:
            total[link, s] += _price(table, pair, s, below) - _price(table, pair, s, time)
    return total[link, _least(total, link)] - before


@lean
def _pick(
    crisp: Crisp, first: Ints, last: Ints, table: _Table, cap: float, modes: Modes
) -> tuple[float, float]:
    """Fill in the options under this cap. Returns their cost and their time."""
    _add_up(table, cap)
    pair, total, slowest = -1, 0.0, 0.0
    for link in range(len(table.total)):
        total += table.total[link, _least(table.total, link)]
    for i in range(len(first)):
        for j in range(len(first)):
            if not crisp.served[i, j]:
                continue
            pair += 1
            option = _cheapest(table, pair, _least(table.total, table.link[pair]), cap)
            if option == NO_OPTION:
                continue
            slowest = max(slowest, table.time[pair, option])
            if option == len(crisp.trunk):
                modes[i, j] = DIRECT
            elif first[i, j] != last[i, j]:
                modes[i, j] = option
    return total, slowest
