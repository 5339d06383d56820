"""What the heuristics ask about one route, where its price depends on the pair (`Crisp.terms`)."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import Times, path_time, path_within
from ihs_core.crisp.routes import route_cost
from ihs_core.support.compiling import inlined, lean

LEAST_VIOLATION = 0.01  # so that even a path that is barely too slow is worth repairing
FORBIDDEN = 10.0  # such a route counts this many times as much as one that exceeds a cap


@inlined
def links_are_paid(crisp: Crisp) -> bool:
    """Whether each pair takes its three links, and pays at least their cost."""
    return not crisp.terms.has_direct and crisp.terms.own.size == 0


@inlined
def services_are_paid(crisp: Crisp) -> bool:
    """Whether there are link costs, and no pair can avoid them by going directly."""
    return crisp.services.active and not crisp.terms.has_direct


@inlined
def time_above(times: Times, i: int, k: int, l: int, j: int, m: int, harmless: float) -> float:
    """The time of a path. If that is at most `harmless`, the answer may be 0, which is quicker."""
    if times.leg_ceiling[i, k] + times.trunk_ceiling[m, k, l] + times.leg_ceiling[l, j] <= harmless:
        return 0.0
    if times.sampled[m]:
        return _sampled_time_above(times, i, k, l, j, m, harmless)
    return path_time(times, i, k, l, j, m)


@lean
def _sampled_time_above(
    times: Times, i: int, k: int, l: int, j: int, m: int, harmless: float
) -> float:
    return 0.0 if path_within(times, i, k, l, j, m, harmless) else path_time(times, i, k, l, j, m)


@lean
def violation(crisp: Crisp, i: int, k: int, l: int, j: int, m: int, cap: float) -> float:
    """For a pair that can take neither this route nor its direct lane within the cap.

    It grows with the excess over the cap or the deadline, which leads a search towards them.
    """
    terms, time = crisp.terms, path_time(crisp.times, i, k, l, j, m)
    if time < np.inf and route_cost(crisp, i, k, l, j, m, time) < np.inf:
        return LEAST_VIOLATION + 1 - cap / min(time, terms.direct_time[i, j])
    if terms.direct_time[i, j] < np.inf:
        return LEAST_VIOLATION + 1 - cap / terms.direct_time[i, j]
    too_late = time > terms.deadline[i, j] and terms.late_cost[i, j] == np.inf
    return FORBIDDEN * (LEAST_VIOLATION + (1 - terms.deadline[i, j] / time if too_late else 1.0))
