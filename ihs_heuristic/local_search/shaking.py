"""The random part of a step of `vns`: new hubs, scattered spokes and a new cap on time."""

import math

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.compiling import lean
from ihs_heuristic.encoding import Roles, pick

from .settings import Settings
from .solution import Prices, Solution, reassign


@lean
def draw_swaps(settings: Settings, rng: np.random.Generator) -> int:
    """How many hubs to replace: mostly one. Zero searches the cap and the allocation alone."""
    if rng.random() < settings.keep_hubs:
        return 0
    return 1 + int(math.log(1 - rng.random()) / math.log(settings.further_swap))


@lean
def draw_cap(settings: Settings, time: float, most: float, rng: np.random.Generator) -> float:
    """A cap near `time`. Small and large changes are equally likely on a logarithmic scale."""
    change = settings.cap_step * settings.cap_step_range ** -rng.random()
    return min(most, time * (1 - change if rng.random() < settings.cap_down else 1 + change))


@lean
def scatter_spokes(crisp: Crisp, solution: Solution, most: int, rng: np.random.Generator) -> None:
    """Send up to `most` random spokes to random hubs."""
    for _ in range(pick(rng, most + 1)):
        i = pick(rng, len(solution.group))
        if solution.hub[solution.group[i]] != i:
            reassign(crisp, solution, i, pick(rng, len(solution.hub)))


@lean
def swap_hub(
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    attract: bool,
    rng: np.random.Generator,
) -> None:
    """Replace a random hub by a random spoke, and send the old hub's nodes to their nearest hubs.

    The new hub takes over other spokes to which it is nearer only if it is to `attract` them.
    """
    group, hub = solution.group, solution.hub
    a, k = pick(rng, len(hub)), pick(rng, len(group))
    if hub[group[k]] == k or not roles.may_open[k] or roles.must_open[hub[a]]:
        return
    hub[a] = k
    reassign(crisp, solution, k, a)
    for i in range(len(group)):
        nearest = group[i]
        if hub[nearest] != i and (
            nearest == a or (attract and prices.access[i, k] < prices.access[i, hub[nearest]])
        ):
            for b in range(len(hub)):
                if prices.access[i, hub[b]] < prices.access[i, hub[nearest]]:
                    nearest = b
            reassign(crisp, solution, i, nearest)


@lean
def shift_hub(prices: Prices, roles: Roles, solution: Solution, rng: np.random.Generator) -> None:
    """Replace a random hub by one of its own spokes, most likely a near one."""
    a = pick(rng, len(solution.hub))
    old, least = solution.hub[a], np.inf
    if roles.must_open[old]:
        return
    for k in range(len(solution.group)):
        if solution.group[k] == a and k != old and roles.may_open[k]:
            distance = prices.access[old, k] * rng.random()
            if distance < least:
                solution.hub[a], least = k, distance
