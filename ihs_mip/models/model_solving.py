"""Solving a Pyomo formulation: scale it, hand its matrix to HiGHS, read back design and bound."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ihs_core import Design, Problem, evaluate
from ihs_core.support.arrays import Floats
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.highs import Program

from .coefficients import Paths, path_coefficients
from .formulations import assemble, check_formulation
from .matrix_form import matrix_form

SCALED_OBJECTIVE = 1e3  # far above HiGHS's absolute tolerances, far below its largest coefficient
RESCALE = 100  # solve again if the optimum is this much smaller than the scale assumed
INTEGER_RANGE, RELAXED_RANGE = 10, 1e5  # coefficients are cut back to this many times the scale


def solve_formulation(
    problem: Problem, formulation: str, best: Incumbent, clock: SolveClock
) -> float:
    """Improve `best`, and return a lower bound on every design's objective."""
    paths = path_coefficients(problem)
    best.construct(clock)
    scale, bound = min(best.objective, _worst(paths, problem.weight)) or 1.0, 0.0
    while not clock.expired:
        bound = _solve_scaled(problem, formulation, paths, scale, best, clock)
        if not 0 < best.objective < scale / RESCALE:
            break
        scale, bound = best.objective, 0.0  # that bound may be lost in the tolerances
    clock.record(0, best.objective, min(bound, best.objective))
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
        linear relaxation.

    Returns
    -------
    float or None
        The optimum of the relaxation, or ``None`` if it has none.

    Raises
    ------
    InputError
        If the formulation is unknown, the problem has joint service, or the model would have
        more than 1,500,000 path variables.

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
    paths, weight = path_coefficients(problem), problem.weight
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
            longest = max(scaled.time.max(), 1.0)  # no variable needs to be larger
            return max(0.0, program.proven_bound(np.full(len(variables), longest)) * unit)
        scale *= max(program.objective / SCALED_OBJECTIVE, RESCALE**-2)


def _least(paths: Paths, weight: float) -> float:
    """The smallest positive coefficient of the objective, below which scaling gains nothing."""
    parts = weight * paths.cost, weight * paths.opening, (1 - weight) * paths.time
    return min(np.min(part, where=part > 0, initial=np.inf) for part in parts)


def _worst(paths: Paths, weight: float) -> float:
    """An objective that no design exceeds."""
    cost = paths.cost.max(axis=(2, 3, 4)).sum() + paths.opening.sum()
    return weight * cost + (1 - weight) * max(paths.time.max(), 0)


def _solve_scaled(
    problem: Problem,
    formulation: str,
    paths: Paths,
    scale: float,
    best: Incumbent,
    clock: SolveClock,
) -> float:
    unit = scale / SCALED_OBJECTIVE
    scaled = _scaled(paths, problem.weight, unit, INTEGER_RANGE)
    model = assemble(problem, formulation, scaled, weights=(1, 1))
    if clock.expired:
        return 0.0
    program, variables = _as_program(model)
    start = None if best.hub_of is None else _start(model, variables, problem, scaled, best)
    program.solve_integer(
        clock, start, lambda found, bound: clock.record(0, found * unit, max(0, bound) * unit)
    )
    if (values := program.values) is not None:
        value_of = dict(zip(map(id, variables), values, strict=True))
        Z = np.array([[value_of[id(model.Z[i, k])] for k in model.N] for i in model.N])
        best.offer(Z.argmax(axis=1))
    return program.integer_bound * unit


def _scaled(paths: Paths, weight: float, unit: float, reach: float) -> Paths:
    """Weighted coefficients in `unit`, without extremes.

    A path that alone costs more than a known design is in no optimum, even once it is cut back.
    """
    most = reach * SCALED_OBJECTIVE
    cost, opening = (np.minimum(weight * x / unit, most) for x in (paths.cost, paths.opening))
    time = np.clip((1 - weight) * paths.time / unit, -most, most)
    return Paths(cost, time, paths.usable, opening)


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
    assert design.modes is not None
    hub, modes = design.hub_of.tolist(), np.maximum(design.modes, 0)
    used = [(i, j, hub[i], hub[j], modes.item(i, j)) for i, j in model.pairs]
    chosen = [model.Z[i, k] for i, k in enumerate(hub)] + [model.X[path] for path in used]
    if problem.mode_choice == "link":
        mode_on = {(min(k, l), max(k, l)): m for _, _, k, l, m in used}
        chosen += [model.Y[link, mode_on.get(link, 0)] for link in model.links]
    values = {id(variable): 1.0 for variable in chosen}
    values[id(model.T)] = max([0.0, *(paths.time[path] for path in used)])
    return np.array([values.get(id(variable), 0.0) for variable in variables])
