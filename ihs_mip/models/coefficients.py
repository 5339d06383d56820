"""The cost and critical time of every path: the only n^4 arrays in the toolkit."""

from typing import NamedTuple

import numpy as np

from ihs_core import InputError, Problem
from ihs_core.crisp.routes import route_costs, route_times
from ihs_core.support.arrays import Floats, Mask

MAX_PATH_VARIABLES = 1_500_000


class Paths(NamedTuple):
    """Arrays over ``[i, j, k, l, m]``, or the flows' indices. What is unusable has zeros."""

    cost: Floats
    time: Floats
    usable: Mask  # its links exist, and it is within max_time
    access: Floats  # [i, k] the cost of Z itself, such as an opening cost


def path_coefficients(problem: Problem, most: int = MAX_PATH_VARIABLES) -> Paths:
    instance, crisp = problem.instance, problem.crisp
    if (size := len(instance.modes) * problem.n**4) > most:
        raise InputError(
            f"the Pyomo model of {problem.n} nodes would have {size:,} path variables, and the "
            f"limit is {most:,}: use the method 'exact', which has the same optimum"
        )
    i, j, k, l, m = np.ix_(*[range(problem.n)] * 4, range(len(instance.modes)))
    cost, time = (figure(crisp, i, k, l, j, m) for figure in (route_costs, route_times))
    usable = time <= crisp.cap
    return Paths(
        np.where(usable, cost, 0), np.where(usable, time, 0), usable, np.diag(crisp.opening)
    )
