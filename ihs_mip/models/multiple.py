"""The linear model of multiple allocation, with the rows of Hamacher et al. (2004)."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ihs_core import Problem
from ihs_core.options.service_options import open_nodes

from .coefficients import MAX_PATH_VARIABLES, Paths, path_coefficients
from .lanes import goes_directly, lane_time, lane_variables

MOST_PATHS = 2 * MAX_PATH_VARIABLES  # before the needless ones are left out, which most are


def route_coefficients(problem: Problem) -> Paths:
    """A route through two hubs is needless if one of them alone is as cheap and as fast."""
    paths, crisp, every = path_coefficients(problem, MOST_PATHS), problem.crisp, range(problem.n)
    usable = paths.usable & crisp.served[:, :, None, None, None]
    alone: list[Any] = [x[:, :, every, every, 0] for x in (usable, paths.cost, paths.time)]
    for other_hub in (3, 2):
        exists, cost, time = (np.expand_dims(x, (other_hub, 4)) for x in alone)
        usable &= ~(exists & (cost <= paths.cost) & ((time <= paths.time) | (crisp.weight == 1)))
    usable[:, :, every, every, 0] = alone[0]
    return paths._replace(usable=usable)


def multiple_routing(model: pyo.ConcreteModel, problem: Problem, paths: Paths) -> None:
    """Where time does not count, a pair gains nothing by splitting, so ``X`` is not binary."""
    model.routes = pyo.Set(initialize=[*map(tuple, np.argwhere(paths.usable).tolist())], dimen=5)
    domain = pyo.Binary if problem.weight < 1 else pyo.UnitInterval
    model.X = X = pyo.Var(model.routes, domain=domain)
    lane_variables(model, paths, domain)
    model.T = pyo.Var(domain=pyo.NonNegativeReals)
    for k in map(problem.instance.nodes.index, open_nodes(problem)):
        model.Z[k, k].setlb(1)
    of_pair, through = defaultdict(list), defaultdict(list)
    for route in model.routes:
        of_pair[route[:2]].append(route)
        for k in {*route[2:4]}:
            through[(*route[:2], k)].append(X[route])

    @model.Constraint()
    def some_hub(_: Any) -> Any:
        return sum(model.Z.values()) >= 1

    @model.Constraint(model.pairs)
    def one_route_each(_: Any, i: int, j: int) -> Any:
        if not of_pair[i, j] and paths.lanes is None:
            return model.T <= -1
        return sum(X[route] for route in of_pair[i, j]) + goes_directly(model, paths, i, j) == 1

    @model.Constraint(sorted(through))
    def only_open_hubs(_: Any, i: int, j: int, k: int) -> Any:
        return sum(through[i, j, k]) <= model.Z[k, k]

    @model.Constraint(model.pairs if problem.weight < 1 else [])
    def pair_on_time(_: Any, i: int, j: int) -> Any:
        through_hubs = sum(paths.time.item(route) * X[route] for route in of_pair[i, j])
        return through_hubs + lane_time(model, paths, i, j) <= model.T
