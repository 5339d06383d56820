"""The pairs of cost and time that nothing beats in both. Drawn together, they form a staircase."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints

from .allocation import completion_steps

SAME = 1e-9  # two costs or times that differ by a smaller share count as equal


def undominated(cost: Floats, time: Floats) -> Ints:
    """The positions of those points, from the cheapest to the fastest. Equal ones count once."""
    order = np.lexsort((cost, time))
    cheapest = np.minimum.accumulate(np.append(np.inf, cost[order]))[:-1]
    order = order[cost[order] < (1 - SAME) * cheapest]
    return order[time[order] < (1 - SAME) * np.append(time[order][1:], np.inf)][::-1]


def staircase(crisp: Crisp, hub_of: Ints) -> tuple[Floats, Floats]:
    """The costs and the times that the best modes of one allocation reach; none if invalid."""
    total, time, surcharge, floor = completion_steps(crisp, hub_of)
    order = np.argsort(-time)[: (time >= floor).sum()]
    cost, time = np.cumsum(np.append(total, surcharge[order]))[:-1], time[order]
    kept = undominated(cost, time)
    return cost[kept], time[kept]
