"""The cost and the time of routes. Every reported figure and every Pyomo model comes from here.

The indices may be arrays, which are broadcast. A route that lacks a link has infinite figures,
and a forbidden one an infinite cost. The figures of direct lanes are in `Crisp.terms`.
"""

from typing import Any

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined

from .arrays import Crisp
from .path_time import path_times


def route_costs(crisp: Crisp, i: Any, k: Any, l: Any, j: Any, m: Any) -> Floats:
    """What the pair's whole flow pays on ``i -> k -> l -> j``, in mode m between the hubs."""
    if (terms := crisp.terms).own.size:
        return terms.own[i, j, k, l, m]
    unit = crisp.collect[i, k] + crisp.trunk[m, k, l] + crisp.deliver[j, l]
    with np.errstate(invalid="ignore"):
        cost = np.where(unit < np.inf, crisp.flow[i, j] * unit, np.inf)
    if terms.active:
        late = route_times(crisp, i, k, l, j, m) > terms.deadline[i, j]
        cost += np.where(late, terms.late_cost[i, j], 0)
    return cost


@inlined
def route_cost(crisp: Crisp, i: int, k: int, l: int, j: int, m: int, time: float) -> float:
    """`route_costs` in a kernel, for one route that exists and whose `time` is known."""
    terms = crisp.terms
    if terms.own.size:
        return terms.own[i, j, k, l, m]
    cost = crisp.flow[i, j] * (crisp.collect[i, k] + crisp.trunk[m, k, l] + crisp.deliver[j, l])
    return cost + terms.late_cost[i, j] if terms.active and time > terms.deadline[i, j] else cost


def route_times(crisp: Crisp, i: Any, k: Any, l: Any, j: Any, m: Any) -> Floats:
    """The time that the route keeps at the service level alpha."""
    paths = np.stack(np.broadcast_arrays(i, k, l, j, m), axis=-1, dtype=np.int64)
    return path_times(crisp.times, paths.reshape(-1, 5)).reshape(paths.shape[:-1])
