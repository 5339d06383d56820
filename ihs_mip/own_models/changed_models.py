"""Solving a model from `build_model` that someone may have changed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn

from ihs_core import Design, InputError, Problem, Result, evaluate
from ihs_core.problem import check_problem
from ihs_core.result import TOLERANCE, make_result
from ihs_core.support.clock import SolveClock
from ihs_core.support.errors import check_choice, place
from ihs_mip.models.formulations import Origin, coefficients, weighted_sum
from ihs_mip.models.matrix_form import MatrixForm, matrix_form
from ihs_mip.models.model_solving import RESCALE, SCALED_OBJECTIVE
from ihs_mip.solving import solve

from .added_rows import added_rows, check_solution, hollow_rows
from .model_rules import problem_with_rules

REACH = 1e9  # scaled costs are cut back to this, which can only lower a bound
INTEGRAL = 1e-5  # how far from 0 or 1 a binary variable may be
SAME_COEFFICIENT = 1e-9

_OWN_MODEL = "The status and the bound hold for the given model, with any changes that it has."
_FRACTIONAL = "The solution of the relaxed model is fractional, so it gives a bound and no design."
_OTHER_OBJECTIVE = (
    "The model's objective was changed. The figures are those of the problem's own objective, on "
    "which nothing is proven."
)
_OTHER_VALUE = (
    "The model's optimum, {:.10g}, is not the objective of its design, so no bound is claimed. "
    "The model may pay for paths or for time that the design does not use."
)
_HOLLOW = (
    "The design does not keep the constraint {}, so nothing is proven. The model meets it with "
    "variables that mean nothing, such as the mode of a pair with one hub, or a T above the real "
    "time."
)


class _Outcome(NamedTuple):
    solved: bool  # whether the variables now hold a solution
    bound: float  # on the model's objective, taken as one to minimise
    optimal: bool = False


def solve_model(
    model: pyo.ConcreteModel, *, time_limit: float | None = None, method: str | None = None
) -> Result:
    """Solve a model from `build_model`, with any constraints and variables that were added.

    The design keeps the modes and the direct lanes that the model chose, and its figures are
    computed again. The solution is also loaded into the model, so that ``pyo.value(model.cost)``
    works.

    Parameters
    ----------
    model
        A model from `build_model`, or a clone of one. It must still be linear.
    time_limit
        The most seconds to spend. By default there is no limit.
    method
        With ``exact``, each added constraint becomes a `Rule`, and the exact method solves the
        problem with those rules. They may hold no variable but ``Z``, and only ``Z`` is loaded
        into the model. This is the default for a model that was built as ``exact``.

    Returns
    -------
    Result
        Its status and its bound hold for the changed model. If the objective was changed, a note
        says so, the result has no bound, and its status is never ``optimal``. If the binary
        variables were relaxed and the solution is fractional, it has a bound and no design.

    Raises
    ------
    InputError
        If the model is not from `build_model`, is not linear, is unbounded, has numbers that a
        solver cannot handle, or does not have exactly one active objective.
    DesignError
        If constraints were taken out, so that the solution is no valid design.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> model = ihs_mip.build_model(Problem(instances.generate_random(4), p=2))
    >>> model.first_two = pyo.Constraint(expr=model.Z[0, 0] + model.Z[1, 1] == 2)
    >>> result = ihs_mip.solve_model(model)
    >>> result.status, result.hubs
    ('optimal', ['1', '2'])
    """
    if not isinstance(origin := getattr(model, "_origin", None), Origin):
        raise InputError("solve_model takes a model that build_model has made")
    check_problem(origin.problem, "solve_model")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if origin.formulation == "exact" or (method and check_choice("method", method, ["exact"])):
        return _solve_by_rules(model, origin, objectives, time_limit)
    if len(objectives) != 1:
        raise InputError(
            f"the model has {len(objectives)} active objectives, and needs one; to replace ours, "
            "call model.objective.deactivate()"
        )
    problem, (objective,) = origin.problem, objectives
    with SolveClock(time_limit) as clock:
        try:
            with _fixed_by_bounds(model, problem):
                rows, form = added_rows(model, origin), matrix_form(model).balanced()
            outcome = _solve(form, clock)
        except InfeasibleConstraintException:
            outcome = _Outcome(False, math.inf)
        except ValueError as error:
            raise InputError(
                f"the model cannot be solved: {' '.join(str(error).split())}"
            ) from None
        design = _design(model, problem) if outcome.solved else None
        bound: float | None = outcome.bound
        notes = [_OWN_MODEL] + [_FRACTIONAL] * (outcome.solved and not design)
        if outcome.bound < math.inf and not _is_ours(objective, model, origin):
            state = "optimum" if outcome.optimal else "best value"
            value = (
                f"The model's {state} is {pyo.value(objective):.10g}." if outcome.solved else None
            )
            bound, notes = None, [_OTHER_OBJECTIVE, *filter(None, [value])]
        if design is not None:
            check_solution(rows)
            with place("the model's solution"):
                found = evaluate(problem, design)
            if hollow := hollow_rows(rows, model, found):
                bound = None
                notes = [_HOLLOW.format(hollow[0]), *(x for x in notes if x != _OWN_MODEL)]
            if bound is not None and found.objective < bound * (1 - TOLERANCE):
                bound, notes = None, [_OTHER_VALUE.format(pyo.value(objective))]
            clock.record(
                0, found.objective, math.inf if bound is None else min(bound, found.objective)
            )
        bound = None if bound is None else max(bound, 0.0)
        return make_result(problem, origin.formulation, design, clock, bound=bound, notes=notes)


def _solve_by_rules(
    model: pyo.ConcreteModel, origin: Origin, objectives: list[Any], time_limit: float | None
) -> Result:
    expected = origin.formulation != "exact"
    if len(objectives) != expected or (expected and not _is_ours(objectives[0], model, origin)):
        raise InputError("the objective was changed, but the exact method minimises only its own")
    result = solve(problem_with_rules(model, origin), time_limit=time_limit)
    for (i, k), x in model.Z.items() if result.design else ():
        x.set_value(int(result.design is not None and result.design.hub_of[i] == k))
    return result


@contextmanager
def _fixed_by_bounds(model: pyo.ConcreteModel, problem: Problem) -> Iterator[None]:
    """Pyomo would take our fixed variables out, and then judge their rows with no tolerance."""
    names = "ZXTD" if problem.crisp.terms.has_direct else "ZXTF"
    if problem.crisp.services.active:
        names += "S"
    ours = [x for name in names for x in getattr(model, name, {}).values()]
    fixed = [(x, x.lower, x.upper) for x in ours if x.fixed]
    for x in model.component_data_objects(pyo.Var):
        if x.fixed and x.value is None:
            raise InputError(f"{x.name} is fixed, but has no value")
    try:
        for x, _, _ in fixed:
            x.unfix()
            x.bounds = max(x.value, x.lb or 0), x.value if x.ub is None else min(x.value, x.ub)
        yield
    finally:
        for x, lower, upper in fixed:
            x.bounds = lower, upper
            x.fix()


def _is_ours(objective: Any, model: pyo.ConcreteModel, origin: Origin) -> bool:
    paths, weight = coefficients(origin.problem, origin.formulation), origin.problem.weight
    ours, theirs = _terms(weighted_sum(model, paths, (weight, 1 - weight))), _terms(objective.expr)
    return objective.is_minimizing() and all(
        math.isclose(ours.get(key, 0), theirs.get(key, 0), rel_tol=SAME_COEFFICIENT)
        for key in ours.keys() | theirs.keys()
    )


def _terms(expression: Any) -> dict[int | None, float]:
    linear = generate_standard_repn(expression)
    return {None: linear.constant} | dict(
        zip(map(id, linear.linear_vars), linear.linear_coefs, strict=True)
    )


def _solve(form: MatrixForm, clock: SolveClock) -> _Outcome:
    if not np.isfinite(form.cost).all():
        raise InputError("its objective has a number that is not finite")
    if (form.lower > form.upper).any():
        return _Outcome(False, math.inf)
    sizes = np.abs(form.cost[form.cost != 0])
    scale, values = float(np.median(sizes)) if len(sizes) else 1.0, None
    while True:
        unit = scale / SCALED_OBJECTIVE
        cost = form.cost / unit
        program = form._replace(
            cost=np.where(form.lower >= 0, cost.clip(max=REACH), cost)
        ).program()
        program.solve_integer(clock, values, lambda *_: None)
        if program.values is None:
            _refuse_unbounded(form, program.unbounded, clock)
        values = values if program.values is None else program.values
        size = math.inf if values is None else abs(float(form.cost @ values))
        fitting = size == 0 or scale / RESCALE <= size <= REACH * unit
        if values is None or fitting or clock.expired:
            break
        scale = size
    if program.unbounded and values is not None:
        raise InputError("it is unbounded")
    if values is not None:
        form.load(values)
    bound = program.integer_bound * unit + form.constant if fitting or values is None else 0.0
    return _Outcome(values is not None, bound, program.optimal and fitting)


def _refuse_unbounded(form: MatrixForm, suspected: bool, clock: SolveClock) -> None:
    """HiGHS may not tell an unbounded model from an infeasible one. Without costs it can."""
    if suspected:
        (program := form._replace(cost=0 * form.cost).program()).solve_integer(
            clock, None, lambda *_: None
        )
        if not program.infeasible:
            raise InputError("it is unbounded")


def _design(model: pyo.ConcreteModel, problem: Problem) -> Design | None:
    """``None`` if the solution is fractional."""
    Z = np.array([[model.Z[i, k].value or 0 for k in model.N] for i in model.N], float)
    hub, by_flow = Z.argmax(axis=1).tolist(), model._origin.formulation == "flow"
    modes, chosen = np.zeros(Z.shape, int), [*Z.max(axis=1)]
    direct = np.zeros(Z.shape, bool) if problem.crisp.terms.has_direct else None
    for i, j in np.argwhere(problem.crisp.served).tolist():
        k, l = hub[i], hub[j]
        if direct is not None and (share := model.D[i, j].value or 0) > INTEGRAL:
            direct[i, j], used = True, [share]
        elif not by_flow:
            used = [model.X[i, j, k, l, m].value or 0 for m in model.M]
        elif problem.crisp.by_link and k != l:
            used = [model.Y[min(k, l), max(k, l), m].value or 0 for m in model.M]
        else:
            used = [m == problem.crisp.trunk[:, k, l].argmin() for m in model.M]
        modes[i, j] = np.argmax(used)
        chosen.append(max(used))
    if min(chosen) >= 1 - INTEGRAL:
        return Design(hub, modes, direct=direct)
    if any(INTEGRAL < value < 1 - INTEGRAL for value in chosen):
        return None
    raise InputError(
        "the model's solution is no design: each node needs one whole hub, and each pair one "
        "whole path. Keep the constraints that join Z and X"
    )
