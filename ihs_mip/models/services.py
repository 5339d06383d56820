"""Link costs in a linear model: ``S[k,l,m]`` is 1 if mode m runs from hub k to hub l.

Only a service whose cost a design can avoid has an ``S``. That of a required one is part of the
cost of ``Z[k,k]``, and a forbidden one has no usable path.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from .coefficients import Paths


def service_variables(model: pyo.ConcreteModel, paths: Paths) -> None:
    """Each pair has its own row, so that even a single pair pays for the whole service."""
    if paths.services is None:
        return
    model.S = pyo.Var([*map(tuple, np.argwhere(paths.services).tolist())], domain=pyo.Binary)

    @model.Constraint([(*ij, *s) for ij in model.pairs for s in model.S if paths.usable[*ij, *s]])
    def path_needs_service(_: Any, i: int, j: int, k: int, l: int, m: int) -> Any:
        return model.X[i, j, k, l, m] <= model.S[k, l, m]


def cost_of_services(model: pyo.ConcreteModel, paths: Paths) -> Any:
    if paths.services is None:
        return 0
    return pyo.quicksum(paths.services.item(service) * S for service, S in model.S.items())
