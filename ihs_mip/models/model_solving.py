"""Solving a Pyomo formulation: scale it, hand its matrix to HiGHS, read back design and bound."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ihs_core import Design, Problem, evaluate
from ihs_core.crisp.arrays import features_of
from ihs_core.evaluation import served_routes
from ihs_core.options.features import supports
from ihs_core.support.arrays import Floats
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.highs import Program

from .coefficients import Lanes, Paths
from .formulations import assemble, check_formulation, coefficients
from .matrix_form import matrix_form

SCALED_OBJECTIVE = 1e3  # far above HiGHS's absolute tolerances, far below its largest coefficient
RESCALE = 100  # solve again if the optimum is this much smaller than the scale assumed
INTEGER_RANGE, RELAXED_RANGE = 10, 1e5  # coefficients are cut back to this many times the scale


def solve_formulation(
    problem: Problem, formulation: str, best: Incumbent, clock: SolveClock
) -> float:
    """Improve `best`, and return a lower bound on every design's objective."""
    check_formulation(problem, formulation)
    paths = coefficients(problem, formulation)
    if supports("exact", features_of(problem.crisp)):  # the construction knows no other features
        best.construct(clock)
    scale, bound = min(best.objective, _worst(paths, problem.weight)) or 1.0, 0.0
    while not clock.expired:
        bound = _solve_scaled(problem, formulation, paths, scale, best, clock)
        if not 0 < best.objective < scale / RESCALE:
            break
        scale, bound = best.objective, 0.0  # that bound may be lost in the tolerances
    clock.record(clock.steps, best.objective, min(bound, best.objective))
    return bound


def relaxation_bound(problem: Problem, formulation: str = "tight") -> float | None:
    """Solve a model's linear relaxation, in which binary variables may be fractions.

    The nearer this lower bound is to the true optimum, the stronger the formulation is.

    Parameters
    ----------
    problem
        The problem to model.
    formulation
        ``paper`` is the model as printed. ``tight`` has the same optimum and a much stronger
        linear relaxation. ``flow`` is much smaller, but only for cost alone.

    Returns
    -------
    float or None
        The optimum of the relaxation, or ``None`` if it has none.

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
    >>> problem = Problem(instances.generate_random(4), p=2)
    >>> paper, tight = (ihs_mip.relaxation_bound(problem, name) for name in ("paper", "tight"))
    >>> print(paper < tight)
    True
    """
    check_formulation(problem, formulation)
    paths, weight = coefficients(problem, formulation), problem.weight
    scale = _worst(paths, weight) or 1.0
    while True:
        unit = scale / SCALED_OBJECTIVE
        scaled = _scaled(paths, weight, unit, RELAXED_RANGE)
        program, variables = _as_program(
            assemble(problem, formulation, scaled, weights=(1, 1)), relaxed=True
        )
        program.solve_linear(SolveClock(None))
        if not program.optimal:
            return None
        # With a link typed as 1e12, all other costs can be lost in HiGHS's tolerances.
        if program.objective > SCALED_OBJECTIVE / RESCALE or scale <= _least(paths, weight):
            longest = max(_longest(scaled), 1.0)  # no variable needs to be larger
            return max(0.0, program.proven_bound(np.full(len(variables), longest)) * unit)
        scale *= max(program.objective / SCALED_OBJECTIVE, RESCALE**-2)


def _least(paths: Paths, weight: float) -> float:
    """The smallest positive coefficient of the objective, below which scaling gains nothing."""
    parts = [weight * paths.cost, weight * paths.access, (1 - weight) * paths.time]
    if paths.lanes is not None:
        parts += [weight * paths.lanes.cost, (1 - weight) * paths.lanes.time]
    if paths.services is not None:
        parts.append(weight * paths.services)
    return min(np.min(part, where=part > 0, initial=np.inf) for part in parts)


def _worst(paths: Paths, weight: float) -> float:
    """An objective that no design exceeds."""
    dearest = paths.cost.max(axis=(-3, -2, -1))
    if paths.lanes is not None:
        dearest = np.maximum(dearest, paths.lanes.cost)
    cost = dearest.sum() + paths.access.max(axis=1).sum()
    if paths.services is not None:
        cost += paths.services.sum()
    return weight * cost + (1 - weight) * _longest(paths)


def _longest(paths: Paths) -> float:
    return max(paths.time.max(), 0 if paths.lanes is None else paths.lanes.time.max(), 0)


def _solve_scaled(
    problem: Problem,
    formulation: str,
    paths: Paths,
    scale: float,
    best: Incumbent,
    clock: SolveClock,
) -> float:
    unit = scale / SCALED_OBJECTIVE
    reach = RELAXED_RANGE if formulation == "flow" else INTEGER_RANGE  # a flow may be a small share
    scaled = _scaled(paths, problem.weight, unit, reach)
    model = assemble(problem, formulation, scaled, weights=(1, 1))
    if clock.expired:
        return 0.0
    program, variables = _as_program(model)
    known = best.hub_of is not None and not problem.crisp.multiple  # whose routes may be left out
    start = _start(model, variables, problem, scaled, best) if known else None
    program.solve_integer(
        clock, start, lambda found, bound: clock.record(0, found * unit, max(0, bound) * unit)
    )
    clock.steps = program.nodes
    if (values := program.values) is not None:
        value_of = dict(zip(map(id, variables), values, strict=True))
        Z = np.zeros((problem.n, problem.n))
        for allocation, variable in model.Z.items():
            Z[allocation] = value_of[id(variable)]
        if problem.crisp.multiple:
            best.offer_hubs(np.flatnonzero(Z.diagonal().round()))
        else:
            best.offer(Z.argmax(axis=1))
    return program.integer_bound * unit


def _scaled(paths: Paths, weight: float, unit: float, reach: float) -> Paths:
    """Weighted coefficients in `unit`, without extremes.

    A path that alone costs more than a known design is in no optimum, even once it is cut back.
    """
    most = reach * SCALED_OBJECTIVE

    def scale(factor: float, values: Floats) -> Floats:
        return np.clip(factor * values / unit, -most, most)

    if (lanes := paths.lanes) is not None:
        lanes = Lanes(scale(weight, lanes.cost), scale(1 - weight, lanes.time), lanes.usable)
    cost, time = scale(weight, paths.cost), scale(1 - weight, paths.time)
    services = None if paths.services is None else scale(weight, paths.services)
    return Paths(cost, time, paths.usable, scale(weight, paths.access), lanes, services)


def _as_program(model: pyo.ConcreteModel, relaxed: bool = False) -> tuple[Program, list[Any]]:
    """A model of non-negative variables as a HiGHS program, and the variable in each column."""
    for row in model.component("within_capacity") or ():  # flows may be in any unit
        constraint = model.within_capacity[row]
        terms = generate_standard_repn(constraint.body).linear_coefs
        constraint.set_value(constraint.body / (max(map(abs, terms), default=0) or 1) <= 0)
    form = matrix_form(model)
    return form.program(relaxed), form.variables


def _start(
    model: pyo.ConcreteModel, variables: list[Any], problem: Problem, paths: Paths, best: Incumbent
) -> Floats:
    """The best design so far, as values of the variables."""
    design = evaluate(problem, Design(best.hub_of)).design
    crisp, hub = problem.crisp, design.hub_of.tolist()
    routes = np.column_stack(served_routes(crisp, design)).tolist()
    used = [(i, j, k, l, m) for i, k, l, j, m in routes]
    values = defaultdict(float, {id(model.Z[i, k]): 1.0 for i, k in enumerate(hub)})
    if model.component("Y") is not None:
        mode_on = {(min(k, l), max(k, l)): m for _, _, k, l, m in used}
        values |= {id(model.Y[link, mode_on.get(link, 0)]): 1.0 for link in model.links}
    if paths.services is not None:
        values |= {id(model.S[path[2:]]): 1.0 for path in used if path[2:] in model.S}
    if model.component("F") is None:
        values |= {id(model.X[path]): 1.0 for path in used}
        times = [0.0, *(paths.time[path] for path in used)]
        if paths.lanes is not None and design.direct is not None:
            values |= {id(D): float(design.direct[pair]) for pair, D in model.D.items()}
            times += paths.lanes.time[design.direct].tolist()
        values[id(model.T)] = max(times)
    else:
        for i, j, k, l, m in (path for path in used if crisp.flow[path[:2]]):
            mode = m if crisp.by_link else int(paths.usable[i, k, l].argmax())
            values[id(model.F[i, k, l, mode])] += crisp.flow[i, j] / crisp.demand[i]
    return np.array([values.get(id(variable), 0.0) for variable in variables])
