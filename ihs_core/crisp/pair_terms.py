"""What makes the price of a route depend on its pair: direct lanes, deadlines, a user's own costs.

Without these, a pair pays its flow times a price that depends only on the three links.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.instance import Instance, link_costs
from ihs_core.options.statement import Options
from ihs_core.support.arrays import Floats, Mask

from .path_time import CAP_SLACK, NO_CAP, Times, path_times
from .values import network_values


class PairTerms(NamedTuple):
    """Costs are for a pair's whole flow, and infinity forbids. Unless `active`, all are empty."""

    active: bool
    deadline: Floats  # [i, j] `NO_CAP` for none
    late_cost: Floats  # [i, j] added to a route through hubs that exceeds the deadline
    has_direct: bool
    direct_cost: Floats  # [i, j] all that the direct lane costs, late or not
    direct_time: Floats  # [i, j] infinite if the lane is absent or forbidden
    own: Floats  # [i, j, k, l, m] if not empty, it replaces all costs of routes through hubs
    dearest: Floats  # [i, j] no route costs more than this beyond its three links


def pair_terms(
    instance: Instance, options: Options, served: Mask, flow: Floats, link_times: Times
) -> PairTerms:
    """The terms, as yet without the user's own costs."""
    deadline, none = network_values("deadline", instance, options), np.empty((0,) * 5)
    if deadline is None and options.direct is None and options.route_cost is None:
        empty = np.empty((0, 0))
        return PairTerms(False, empty, empty, False, empty, empty, none, empty)
    limit = np.inf if deadline is None else deadline * (1 + CAP_SLACK)
    deadline = np.where(served, np.minimum(limit, NO_CAP), NO_CAP)
    rate = 1.0 if options.coverage else options.late_cost
    late_cost = np.full(flow.shape, np.inf) if rate is None else rate * flow
    cost, time = _direct_lanes(instance, options, served, flow, link_times)
    cost += np.where(time > deadline, late_cost, 0)
    time[cost == np.inf] = np.inf
    dearest = np.maximum(*(np.where(x < np.inf, x, 0) for x in (late_cost, cost)))
    has_direct = options.direct is not None
    return PairTerms(True, deadline, late_cost, has_direct, cost, time, none, dearest)


def _direct_lanes(
    instance: Instance, options: Options, served: Mask, flow: Floats, link_times: Times
) -> tuple[Floats, Floats]:
    cost, time = np.full((2, *flow.shape), np.inf)
    if options.direct is None:
        return cost, time
    i, j = np.nonzero(served & instance.modes[0].links(instance.n))
    fixed = network_values("direct_cost", instance, options)
    cost[i, j] = flow[i, j] * options.direct * link_costs(instance)[0, i, j]
    cost += 0 if fixed is None else fixed
    if options.coverage:
        cost[cost < np.inf] = 0.0
    time[i, j] = path_times(link_times, np.column_stack([i, i, i, j, 0 * i]))
    return cost, time
