"""Direct lanes in a linear model: ``D[i,j]`` is 1 if the pair skips the hubs.

A model without direct lanes has no ``D``, and these terms are then 0.
"""

from typing import Any

import pyomo.environ as pyo

from .coefficients import Paths


def lane_variables(model: pyo.ConcreteModel, paths: Paths, domain: Any = pyo.Binary) -> None:
    if paths.lanes is None:
        return
    model.D = pyo.Var(model.pairs, domain=domain)
    for pair, D in model.D.items():
        if not paths.lanes.usable[pair]:
            D.setub(0)


def goes_directly(model: pyo.ConcreteModel, paths: Paths, i: int, j: int) -> Any:
    return 0 if paths.lanes is None else model.D[i, j]


def lane_time(model: pyo.ConcreteModel, paths: Paths, i: int, j: int) -> Any:
    return 0 if paths.lanes is None else paths.lanes.time.item(i, j) * model.D[i, j]


def cost_of_lanes(model: pyo.ConcreteModel, paths: Paths) -> Any:
    if paths.lanes is None:
        return 0
    return pyo.quicksum(paths.lanes.cost.item(pair) * D for pair, D in model.D.items())
