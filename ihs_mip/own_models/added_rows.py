"""Checking the constraints that someone has added to a model, before and after it is solved."""

import math
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ihs_core import InputError
from ihs_core.evaluation import Evaluation
from ihs_mip.models.formulations import Origin
from ihs_mip.models.matrix_form import WIDEST_ROW

SLACK = 1e-6  # a row may be missed by this share of its largest term


class Row(NamedTuple):
    """``lower <= sum(coefficient * variable) <= upper``."""

    name: str
    terms: list[tuple[float, Any]]
    lower: float
    upper: float

    def holds(self, values: list[float]) -> bool:
        parts = [factor * value for (factor, _), value in zip(self.terms, values, strict=True)]
        least = min((abs(factor) for factor, _ in self.terms), default=0)
        slack = SLACK * max([least, *map(abs, parts)])
        return self.lower - slack <= sum(parts) <= self.upper + slack


def added_rows(model: pyo.ConcreteModel, origin: Origin) -> list[Row]:
    rows = []
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        if constraint.parent_component().name in origin.rows:
            continue
        body = generate_standard_repn(constraint.body)
        if not body.is_linear():
            raise InputError(f"the constraint {constraint.name} is not linear")
        sizes = [abs(factor) for factor in body.linear_coefs if factor] or [1]
        if not all(map(math.isfinite, [*sizes, body.constant])):
            raise InputError(f"the constraint {constraint.name} has a number that is not finite")
        if max(sizes) > WIDEST_ROW * min(sizes):
            raise InputError(
                f"the coefficients of the constraint {constraint.name} run from {min(sizes):g} to "
                f"{max(sizes):g}, which is too wide a range for a solver"
            )
        lower = -math.inf if constraint.lb is None else constraint.lb - body.constant
        upper = math.inf if constraint.ub is None else constraint.ub - body.constant
        terms = list(zip(body.linear_coefs, body.linear_vars, strict=True))
        rows.append(Row(constraint.name, terms, lower, upper))
    return rows


def check_solution(rows: list[Row]) -> None:
    """A solver takes 0.999999999 for 1, which a big M can turn into a broken constraint."""
    for row in rows:
        if not row.holds([variable.value or 0 for _, variable in row.terms]):
            raise InputError(
                f"the solver keeps the constraint {row.name} only through rounding error; make its "
                "largest coefficient smaller"
            )


def hollow_rows(rows: list[Row], model: pyo.ConcreteModel, found: Evaluation) -> list[str]:
    """The rows that the variables keep, but the design does not.

    A model may set variables that mean nothing: a path that no pair uses, the mode of a pair with
    one hub or of a link between spokes, a service that carries nothing, and a time above the real
    one. A row is kept by the design if it holds with those at 0, or with mode 0 for them.
    """
    hub, modes = found.design.hub_of.tolist(), found.design.modes
    assert modes is not None
    direct = found.design.direct  # without direct lanes, a variable D is the user's own
    on_link = {(*sorted((hub[i], hub[j])),): modes[i, j] for i, j in np.argwhere(modes >= 0)}
    in_use = {(hub[i], hub[j], modes[i, j]) for i, j in np.argwhere(modes >= 0)}
    names = ["Z", "X", "T", "Y"]
    if direct is not None:
        names.append("D")
    if model._origin.problem.crisp.services.active:
        names.append("S")

    def value(variable: Any, unused_mode: int | None) -> float:
        family, index = variable.parent_component(), variable.index()
        if family is model.component("X"):
            i, j, k, l, m = index
            if direct is not None and direct[i, j]:
                return 0
            return (k, l) == (hub[i], hub[j]) and m == (unused_mode if k == l else modes[i, j])
        if direct is not None and family is model.D:
            return direct.item(index)
        if family is model.component("S"):
            return index in in_use
        if family is model.component("Y") and model.component("links") is not None:
            return index[2] == on_link.get(index[:2], unused_mode)
        return found.time if family is model.component("T") else variable.value or 0

    def is_kept(row: Row) -> bool:
        ours = [model.component(name) for name in names]
        if not all(any(x.parent_component() is y for y in ours) for _, x in row.terms):
            return True  # what further variables mean is not known here
        return any(row.holds([value(x, mode) for _, x in row.terms]) for mode in (None, 0))

    return [row.name for row in rows if not is_kept(row)]
