"""The cost and critical time of every path: the only n^4 arrays in the toolkit."""

from typing import Any, NamedTuple

import numpy as np

from ihs_core import InputError, Problem
from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.routes import route_costs, route_times
from ihs_core.support.arrays import Floats, Mask

MAX_PATH_VARIABLES = 1_500_000


class Lanes(NamedTuple):
    """The direct lanes, as arrays over ``[i, j]``. What is unusable has zeros."""

    cost: Floats
    time: Floats
    usable: Mask


class Paths(NamedTuple):
    """Arrays over ``[i, j, k, l, m]``, or the flows' indices. What is unusable has zeros."""

    cost: Floats
    time: Floats
    usable: Mask  # its links exist, nothing forbids it, and it is within max_time
    access: Floats  # [i, k] the cost of Z itself, such as an opening cost
    lanes: Lanes | None = None
    services: Floats | None = None  # [k, l, m] the link costs that a design can avoid


def path_coefficients(problem: Problem, most: int = MAX_PATH_VARIABLES) -> Paths:
    instance, crisp = problem.instance, problem.crisp
    if (size := len(instance.modes) * problem.n**4) > most:
        raise InputError(
            f"the Pyomo model of {problem.n} nodes would have {size:,} path variables, and the "
            f"limit is {most:,}: use the method 'exact', which has the same optimum"
        )
    i, j, k, l, m = np.ix_(*[range(problem.n)] * 4, range(len(instance.modes)))
    lanes = lane_figures(crisp) if crisp.terms.has_direct else None
    services = crisp.services.cost.transpose(1, 2, 0) if crisp.services.active else None
    return Paths(*path_figures(crisp, i, j, k, l, m), np.diag(crisp.opening), lanes, services)


def path_figures(
    crisp: Crisp, i: Any, j: Any, k: Any, l: Any, m: Any
) -> tuple[Floats, Floats, Mask]:
    """The cost and the time of these paths, and whether they are usable."""
    return _usable(crisp, route_costs(crisp, i, k, l, j, m), route_times(crisp, i, k, l, j, m))


def lane_figures(crisp: Crisp, pair: Any = ...) -> Lanes:
    """Of all direct lanes, or of one pair's."""
    return Lanes(*_usable(crisp, crisp.terms.direct_cost[pair], crisp.terms.direct_time[pair]))


def _usable(crisp: Crisp, cost: Floats, time: Floats) -> tuple[Floats, Floats, Mask]:
    usable = (time <= crisp.cap) & (cost < np.inf)
    return np.where(usable, cost, 0), np.where(usable, time, 0), usable
