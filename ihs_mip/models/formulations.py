"""Models (12) and (13) in Pyomo, as printed, in a tight form, and by flows.

The two models differ only in the critical times, which Theorem 2 gives for either side of
alpha = 1/2. Nodes and modes are indexed by their positions, counted from 0.
"""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ihs_core import Problem
from ihs_core.crisp.values import network_values
from ihs_core.options.statement import FREE
from ihs_core.problem import check_problem, linear_rules_of
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_choice

from .coefficients import Paths, lane_figures, path_coefficients, path_figures
from .flow import flow_coefficients, flow_routing
from .lanes import cost_of_lanes, goes_directly, lane_time, lane_variables
from .multiple import multiple_routing, route_coefficients
from .services import cost_of_services, service_variables

WIDEST_RULE = 1e6  # the largest coefficient of a rule's row
FORMULATIONS = ("paper", "tight", "flow")


@dataclass(frozen=True)
class Origin:
    """What a model was built from, for `solve_model`. A clone of the model shares it."""

    problem: Problem
    formulation: str
    rows: frozenset[str]  # the names of its own families of constraints

    def __deepcopy__(self, _: object) -> "Origin":
        return self

    def was_narrowed(self, x: Any) -> bool:
        """Whether one of the model's own variables has other bounds than it was given."""
        family, problem = x.parent_component().name, self.problem
        if family == "Z":
            return bool(x.lb > 0 or (x.ub < 1 and problem.crisp.access[x.index()] < np.inf))
        if family == "X" and x.ub == 0:
            return bool(path_figures(problem.crisp, *x.index())[2])
        if family == "D" and problem.crisp.terms.has_direct:
            return bool(x.bounds != (0, int(lane_figures(problem.crisp, x.index()).usable)))
        if family == "S" and problem.crisp.services.active:
            return bool(x.bounds != (0, 1))
        return family in ("X", "Y", "F", "T") and x.bounds != (0, None if family == "T" else 1)


def build_model(problem: Problem, formulation: str = "tight") -> pyo.ConcreteModel:
    """Build the crisp model, in the instance's own units.

    ``Z[i,k]`` allocates node i to hub k, ``X[i,j,k,l,m]`` sends the pair (i, j) through hubs k
    and l in mode m, and ``T`` is the time. The formulation ``paper`` is::

        minimise  weight * sum cost * X + (1 - weight) * T
        (2)  critical[i,j,k,l,m] * X[i,j,k,l,m] <= T
        (3)  sum_m X[i,j,k,l,m] >= Z[i,k] + Z[j,l] - 1
        (4)  sum_k Z[i,k] = 1        (5)  Z[i,k] <= Z[k,k]        (6)  sum_k Z[k,k] = p

    ``tight`` reaches the same optimum through stronger rows in place of (2) and (3)::

        sum_{l,m} X[i,j,k,l,m] = Z[i,k]        sum_{k,m} X[i,j,k,l,m] = Z[j,l]
        sum_{k,l,m} critical[i,j,k,l,m] * X[i,j,k,l,m] <= T

    Handling, late flow and ``route_cost`` change only the coefficients. Direct lanes add
    ``D[i,j]``, which is 1 if the pair skips the hubs, with its own cost and time. In ``paper`` it
    joins the left side of (3). In ``tight`` the two equations become ``<=``, and each pair gets::

        sum_{k,l,m} X[i,j,k,l,m] + D[i,j] = 1

    Link costs add ``S[k,l,m]``, which is 1 if mode m runs from hub k to hub l, with its cost::

        X[i,j,k,l,m] <= S[k,l,m]

    Absent links, forbidden services, ``max_time``, hard deadlines, routes that ``route_cost``
    forbids, and open or closed nodes set upper bounds to zero. Mode choice ``link`` adds
    ``Y[k,l,m]``, the one mode between two hubs. Opening costs add ``opening[k] * Z[k,k]`` to the
    cost, and so do the required services from k. A free p drops (6), and capacities add::

        sum_i outflow[i] * Z[i,k] <= capacity[k] * Z[k,k]

    The problem's rules are the rows ``own_rule``. ``flow`` has no ``X`` and no ``T``. It takes
    handling, but no direct lanes, deadlines, link costs or ``route_cost``. Its ``F[i,k,l,m]`` is
    the share of node i's outflow on a hub link::

        sum_{l,m} F[i,k,l,m] = Z[i,k]        sum_{k,m} F[i,k,l,m] = sum_j share[i,j] * Z[j,l]

    Under multiple allocation only ``tight`` exists. It has only the ``Z[k,k]``, and an ``X`` only
    for the routes that may be worth taking. Each pair takes one of them or its ``D``, and passes
    only through open hubs::

        sum_{k,l,m} X[i,j,k,l,m] = 1        sum of the X of (i,j) that use hub k <= Z[k,k]

    Parameters
    ----------
    problem
        The problem to model.
    formulation
        ``paper`` is the model as printed. ``tight`` has the same optimum and a much stronger
        linear relaxation. ``flow`` is much smaller, but only for cost alone. ``exact`` gives only
        ``Z`` and its constraints, at any size, for `solve_model` to pass to the exact method.

    Returns
    -------
    pyomo.environ.ConcreteModel
        The model, not yet solved. Nodes and modes are indexed by position, counted from 0. The
        expressions ``cost`` and ``time`` are there for your own constraints, and `solve_model`
        solves it.

    Raises
    ------
    InputError
        If the formulation is unknown, cannot state the problem, or would have more than
        1,500,000 variables for the routes.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> model = ihs_mip.build_model(Problem(instances.generate_random(3), p=2), "paper")
    >>> print(model.p_hubs.expr)
    Z[0,0] + Z[1,1] + Z[2,2]  ==  2
    """
    if formulation == "exact":
        check_problem(problem, "solve_model")
        model = _allocation_model(problem, formulation)
        _allocation(model, problem)
    else:
        check_formulation(problem, formulation)
        paths = coefficients(problem, formulation)
        model = assemble(problem, formulation, paths, (problem.weight, 1 - problem.weight))
        model.cost = pyo.Expression(expr=total_cost(model, paths))
    if formulation in ("paper", "tight") and (problem.weight < 1 or not problem.crisp.multiple):
        model.time = pyo.Expression(expr=model.T)
    rows = frozenset(family.name for family in model.component_objects(pyo.Constraint))
    model._origin = Origin(problem, formulation, rows)
    return model


def check_formulation(problem: Problem, formulation: str) -> None:
    check_problem(problem, check_choice("formulation", formulation, FORMULATIONS))


def coefficients(problem: Problem, formulation: str) -> Paths:
    if problem.crisp.multiple:
        return route_coefficients(problem)
    return (flow_coefficients if formulation == "flow" else path_coefficients)(problem)


def assemble(
    problem: Problem, formulation: str, paths: Paths, weights: tuple[float, float]
) -> pyo.ConcreteModel:
    """The model with the given coefficients, and with `weights` on its cost and its time."""
    model = _allocation_model(problem, formulation)
    model.M = pyo.RangeSet(0, len(problem.instance.modes) - 1)
    if formulation == "flow":
        if problem.crisp.by_link:
            _link_modes(model)
        flow_routing(model, problem, paths)
    else:
        served = [(i, j) for i, j in np.argwhere(problem.crisp.served).tolist()]
        model.pairs = pyo.Set(initialize=served, dimen=2)
        if problem.crisp.multiple:
            multiple_routing(model, problem, paths)
        else:
            _path_variables(model, paths)
            (_paper_routing if formulation == "paper" else _tight_routing)(model, paths)
            service_variables(model, paths)
    model.objective = pyo.Objective(expr=weighted_sum(model, paths, weights))
    _allocation(model, problem)
    if problem.mode_choice == "link" and formulation != "flow":
        _link_modes(model)
        _paths_take_link_modes(model)
    return model


def _allocation_model(problem: Problem, name: str) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel(name)
    model.N = N = pyo.RangeSet(0, problem.n - 1)
    index = [[(k, k) for k in N]] if problem.crisp.multiple else [N, N]
    model.Z = pyo.Var(*index, domain=pyo.Binary)
    for allocation, Z in model.Z.items():
        if problem.crisp.access[allocation] == np.inf:
            Z.setub(0)
    return model


def _path_variables(model: pyo.ConcreteModel, paths: Paths) -> None:
    model.X = pyo.Var(model.pairs, model.N, model.N, model.M, domain=pyo.Binary)
    model.T = pyo.Var(domain=pyo.NonNegativeReals)
    for path, X in model.X.items():
        if not paths.usable[path]:
            X.setub(0)
    lane_variables(model, paths)


def total_cost(model: pyo.ConcreteModel, paths: Paths) -> Any:
    routes = model.F if paths.cost.ndim == 4 else model.X
    F1 = pyo.quicksum(paths.cost.item(route) * x for route, x in routes.items())
    F1 += cost_of_lanes(model, paths) + cost_of_services(model, paths)
    priced = np.argwhere(paths.access).tolist()
    return F1 + pyo.quicksum(paths.access.item(i, k) * model.Z[i, k] for i, k in priced)


def weighted_sum(model: pyo.ConcreteModel, paths: Paths, weights: tuple[float, float]) -> Any:
    time = 0 if paths.cost.ndim == 4 else weights[1] * model.T
    return weights[0] * total_cost(model, paths) + time


def _paper_routing(model: pyo.ConcreteModel, paths: Paths) -> None:
    N, M, Z, X, T = model.N, model.M, model.Z, model.X, model.T

    @model.Constraint(model.pairs, N, N, M)
    def path_on_time(_: Any, i: int, j: int, k: int, l: int, m: int) -> Any:  # (2), as (10) or (11)
        return paths.time.item(i, j, k, l, m) * X[i, j, k, l, m] <= T

    @model.Constraint(model.pairs, N, N)
    def path_follows_hubs(_: Any, i: int, j: int, k: int, l: int) -> Any:  # (3)
        taken = sum(X[i, j, k, l, m] for m in M) + goes_directly(model, paths, i, j)
        return taken >= Z[i, k] + Z[j, l] - 1

    if paths.lanes is not None:

        @model.Constraint(model.pairs)
        def lane_on_time(_: Any, i: int, j: int) -> Any:
            return lane_time(model, paths, i, j) <= T


def _tight_routing(model: pyo.ConcreteModel, paths: Paths) -> None:
    N, M, Z, X, T = model.N, model.M, model.Z, model.X, model.T

    follows = operator.eq if paths.lanes is None else operator.le  # a direct lane uses no hub

    @model.Constraint(model.pairs, N)
    def leaves_by_own_hub(_: Any, i: int, j: int, k: int) -> Any:
        return follows(sum(X[i, j, k, l, m] for l in N for m in M), Z[i, k])

    @model.Constraint(model.pairs, N)
    def arrives_by_own_hub(_: Any, i: int, j: int, l: int) -> Any:
        return follows(sum(X[i, j, k, l, m] for k in N for m in M), Z[j, l])

    @model.Constraint(model.pairs)
    def pair_on_time(_: Any, i: int, j: int) -> Any:
        options = ((i, j, k, l, m) for k in N for l in N for m in M)
        through_hubs = sum(paths.time.item(path) * X[path] for path in options)
        return through_hubs + lane_time(model, paths, i, j) <= T

    if paths.lanes is not None:

        @model.Constraint(model.pairs)
        def one_route_each(_: Any, i: int, j: int) -> Any:
            return sum(X[i, j, k, l, m] for k in N for l in N for m in M) + model.D[i, j] == 1


def _allocation(model: pyo.ConcreteModel, problem: Problem) -> None:
    N, Z, p = model.N, model.Z, problem.p

    if not problem.crisp.multiple:

        @model.Constraint(N)
        def one_hub_each(_: Any, i: int) -> Any:  # (4)
            return sum(Z[i, k] for k in N) == 1

        @model.Constraint(N, N)
        def only_open_hubs(_: Any, i: int, k: int) -> Any:  # (5)
            return Z[i, k] <= Z[k, k]

    if p != FREE:

        @model.Constraint()
        def p_hubs(_: Any) -> Any:  # (6)
            return sum(Z[k, k] for k in N) == p

    capacity = network_values("capacity", problem.instance, problem)
    if capacity is not None and problem.crisp.capacitated:
        _capacities(model, capacity, problem.crisp.demand)
    if problem.rules:
        _rules(model, problem)


def _rules(model: pyo.ConcreteModel, problem: Problem) -> None:
    """The index is the number of the rule, and that of its row. Each is in a unit of its own."""
    rules, Z = linear_rules_of(problem), {i * problem.n + k: x for (i, k), x in model.Z.items()}

    @model.Constraint([(r, row) for r, x in enumerate(rules) for row in range(len(x.limit))])
    def own_rule(_: Any, r: int, row: int) -> Any:
        terms, limit = rules[r].matrix[[row]], rules[r].limit.item(row)
        if not terms.nnz:
            return pyo.Constraint.Skip if limit >= 0 else Z[0] <= -1
        sizes = np.abs(terms.data)
        unit = max(sizes.min(), sizes.max() / WIDEST_RULE).item()
        pairs = zip(terms.indices.tolist(), (terms.data / unit).tolist(), strict=True)
        most = np.clip(limit, -2 * sizes.sum(), 2 * sizes.sum()).item() / unit
        return pyo.quicksum(factor * Z[column] for column, factor in pairs) <= most


def _capacities(model: pyo.ConcreteModel, capacity: Floats, demand: Floats) -> None:
    @model.Constraint(np.flatnonzero(capacity < demand.sum()).tolist())
    def within_capacity(_: Any, k: int) -> Any:
        load = sum(demand.item(i) * model.Z[i, k] for i in model.N)
        return load <= capacity.item(k) * model.Z[k, k]


def _link_modes(model: pyo.ConcreteModel) -> None:
    N, M = model.N, model.M
    model.links = pyo.Set(initialize=[(k, l) for k in N for l in N if k < l], dimen=2)
    model.Y = Y = pyo.Var(model.links, M, domain=pyo.Binary)

    @model.Constraint(model.links)
    def one_mode_each(_: Any, k: int, l: int) -> Any:
        return sum(Y[k, l, m] for m in M) == 1


def _paths_take_link_modes(model: pyo.ConcreteModel) -> None:
    X, Y = model.X, model.Y

    @model.Constraint(model.pairs, model.links, model.M)
    def path_takes_link_mode(_: Any, i: int, j: int, k: int, l: int, m: int) -> Any:
        return X[i, j, k, l, m] + X[i, j, l, k, m] <= Y[k, l, m]
