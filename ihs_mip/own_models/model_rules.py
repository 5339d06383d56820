"""Turning what someone added to a Pyomo model into rules, which the exact method can prove."""

import math
from collections.abc import Iterator

import pyomo.environ as pyo

from ihs_core import InputError, Problem, Rule
from ihs_mip.models.formulations import Origin

from .added_rows import added_rows

_ONLY_Z = "The exact method takes only constraints on Z"


def problem_with_rules(model: pyo.ConcreteModel, origin: Origin) -> Problem:
    for name in sorted(origin.rows):
        family = model.component(name)
        if family is None or not all(row.active for row in family.values()):
            raise InputError(f"the constraint {name} was taken out, but the exact method keeps it")
    for x in model.component_data_objects(pyo.Var):
        if x.parent_component() is model.Z and not x.is_binary():
            raise InputError(f"{x.name} is not binary, but the exact method needs whole designs")
        if x.parent_component() is not model.Z and (x.fixed or origin.was_narrowed(x)):
            raise InputError(f"{x.name} is fixed or bounded. {_ONLY_Z}")
    problem = origin.problem
    return problem.replace(rules=[*problem.rules, *_rules(model, origin)])


def _rules(model: pyo.ConcreteModel, origin: Origin) -> Iterator[Rule]:
    nodes = origin.problem.instance.nodes
    for row in added_rows(model, origin):
        for _, x in row.terms:
            if x.parent_component() is not model.Z:
                raise InputError(f"the constraint {row.name} has the variable {x.name}. {_ONLY_Z}")
        terms = [(*(nodes[at] for at in x.index()), factor) for factor, x in row.terms]
        bounds = [x if math.isfinite(x) else None for x in (row.lower, row.upper)]
        if bounds != [None, None]:
            yield Rule(row.name, terms, *bounds)
    for (i, k), x in model.Z.items():
        if x.fixed and x.value is None:
            raise InputError(f"{x.name} is fixed, but has no value")
        if x.fixed or origin.was_narrowed(x):
            low, high = (max(x.value, x.lb), min(x.value, x.ub)) if x.fixed else x.bounds
            yield Rule(x.name, [(nodes[i], nodes[k], 1)], low, high)
