"""Each pair's best *option* between given hubs: one of the modes, or else its direct lane.

This is the sweep of `best_modes.py` for any prices of routes. Each hub link picks one *set* of
options that its pairs may use: all of them, or with mode choice ``link`` one mode and the direct
lanes. Under any one cap on time, the links are independent, and so are the pairs of a link.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.crisp.routes import route_cost
from ihs_core.design import DIRECT, NO_HUB, NO_MODE
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.compiling import compiled, inlined, lean

EVERY_OPTION = (
    -1
)  # as a set: bit m stands for mode m, and the bit after the last for the direct lane
NO_OPTION = -1


class _Table(NamedTuple):
    """The served pairs. An option that a pair may not take has an infinite time."""

    link: Ints  # [pair]
    time: Floats  # [pair, option]
    cost: Floats
    sets: Ints  # [set] of options
    need: Floats  # [link, set] the least cap under which all its pairs have an option
    total: Floats  # [link, set] their cost under some cap


@compiled
def best_options(
    crisp: Crisp, hubs: Ints, first: Ints, last: Ints, permitted: Ints
) -> tuple[float, float, Modes]:
    """The least objective without opening costs, infinite if none; its time, and the options.

    ``[i, j]`` are each pair's first and last hub, and the set of options that it is `permitted`.
    """
    n, count, pairs = len(first), len(crisp.trunk), 0
    slot, sets = np.zeros(n, np.int64), np.full(count if crisp.by_link else 1, EVERY_OPTION)
    for a in range(len(hubs)):
        slot[hubs[a]] = a
    if crisp.by_link:
        for m in range(count):
            sets[m] = 1 << m | 1 << count
    for i in range(n):
        for j in range(n):
            pairs += int(crisp.served[i, j])
    options, links = (pairs, count + 1), (len(hubs) ** 2, len(sets))
    time, cost, link = np.full(options, np.inf), np.zeros(options), np.zeros(pairs, np.int64)
    table = _Table(link, time, cost, sets, np.zeros(links), np.zeros(links))
    floor = _tabulate(crisp, first, last, permitted, slot, len(hubs), table)
    cap, modes = crisp.cap, np.full((n, n), NO_MODE, np.int8)
    if crisp.weight < 1 and floor <= cap:
        cap = _best_cap(table, crisp.weight, floor, cap)
    total, slowest = _pick(crisp, first, last, table, cap, modes)
    objective = crisp.weight * total + (1 - crisp.weight) * slowest
    return (objective if floor <= cap else np.inf), slowest, modes


@lean
def _tabulate(
    crisp: Crisp, first: Ints, last: Ints, permitted: Ints, slot: Ints, p: int, table: _Table
) -> float:
    """Fill in all but the totals. Returns the least cap that every link can keep."""
    lane, pair, terms = len(crisp.trunk), -1, crisp.terms
    for i in range(len(first)):
        for j in range(len(first)):
            if not crisp.served[i, j]:
                continue
            k, l, pair = first[i, j], last[i, j], pair + 1
            table.link[pair] = link = min(slot[k], slot[l]) * p + max(slot[k], slot[l])
            for m in range(lane):
                if permitted[i, j] >> m & 1 and min(k, l) != NO_HUB:
                    time = path_time(crisp.times, i, k, l, j, m)
                    cost = route_cost(crisp, i, k, l, j, m, time) if time < np.inf else np.inf
                    if cost < np.inf:
                        table.time[pair, m], table.cost[pair, m] = time, cost
            if terms.has_direct and permitted[i, j] >> lane & 1:
                table.time[pair, lane] = terms.direct_time[i, j]
                table.cost[pair, lane] = terms.direct_cost[i, j]
            for s in range(len(table.sets)):
                fastest = np.inf
                for option in range(lane + 1):
                    if table.sets[s] >> option & 1:
                        fastest = min(fastest, table.time[pair, option])
                table.need[link, s] = max(table.need[link, s], fastest)
    floor = 0.0
    for link in range(len(table.need)):
        floor = max(floor, table.need[link, _least(table.need, link)])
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
    best, time, cost = NO_OPTION, np.inf, np.inf
    for option in range(table.time.shape[1]):
        taken, paid = table.time[pair, option], table.cost[pair, option]
        if (
            table.sets[s] >> option & 1
            and taken <= cap
            and (paid < cost or (paid == cost and taken < time))
        ):
            best, time, cost = option, taken, paid
    return best


@lean
def _add_up(table: _Table, cap: float) -> None:
    table.total[:] = 0.0
    for pair in range(len(table.link)):
        for s in range(len(table.sets)):
            option = _cheapest(table, pair, s, cap)
            table.total[table.link[pair], s] += (
                np.inf if option == NO_OPTION else table.cost[pair, option]
            )


@compiled
def _best_cap(table: _Table, weight: float, floor: float, limit: float) -> float:
    """Each step says what a set of a link costs more once the cap falls below some time."""
    most = len(table.link) * 2 * (table.time.shape[1] - 1)
    step_time, surcharge, place = np.empty(most), np.empty(most), np.empty(most, np.int64)
    steps, sets = 0, len(table.sets)
    _add_up(table, limit)
    for pair in range(len(table.link)):
        for s in range(sets):
            option = _cheapest(table, pair, s, limit)
            while option != NO_OPTION and table.time[pair, option] > floor:
                time, before = table.time[pair, option], table.cost[pair, option]
                if time < table.need[table.link[pair], s]:  # where the set is already impossible
                    break
                option = _cheapest(table, pair, s, np.nextafter(time, -np.inf))
                after = np.inf if option == NO_OPTION else table.cost[pair, option]
                step_time[steps], surcharge[steps] = time, after - before
                place[steps], steps = table.link[pair] * sets + s, steps + 1
    return _sweep(table, step_time, surcharge, place, np.argsort(step_time[:steps]), weight, floor)


@lean
def _sweep(
    table: _Table,
    step_time: Floats,
    surcharge: Floats,
    place: Ints,
    order: Ints,
    weight: float,
    floor: float,
) -> float:
    """Lower the cap through the steps, while each link takes its cheapest set."""
    total, cost, best, cap = table.total, 0.0, np.inf, floor
    for link in range(len(total)):
        cost += total[link, _least(total, link)]
    for step in order[::-1]:
        value = weight * cost + (1 - weight) * step_time[step]
        if value < best:
            best, cap = value, step_time[step]
        link, s = divmod(place[step], len(table.sets))
        before = total[link, _least(total, link)]
        total[link, s] += surcharge[step]
        cost += total[link, _least(total, link)] - before
    at_floor = weight * cost + (1 - weight) * floor
    return floor if at_floor < best else cap


@lean
def _pick(
    crisp: Crisp, first: Ints, last: Ints, table: _Table, cap: float, modes: Modes
) -> tuple[float, float]:
    """Fill in the options under this cap. Returns their cost and their time."""
    _add_up(table, cap)
    pair, total, slowest = -1, 0.0, 0.0
    for i in range(len(first)):
        for j in range(len(first)):
            if not crisp.served[i, j]:
                continue
            pair += 1
            option = _cheapest(table, pair, _least(table.total, table.link[pair]), cap)
            if option == NO_OPTION:
                continue
            total, slowest = (
                total + table.cost[pair, option],
                max(slowest, table.time[pair, option]),
            )
            if option == len(crisp.trunk):
                modes[i, j] = DIRECT
            elif first[i, j] != last[i, j]:
                modes[i, j] = option
    return total, slowest
