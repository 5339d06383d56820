"""The two kinds of allocation, as a solver that only chooses ``hub_of`` sees them.

Under single allocation, ``hub_of`` gives each node its hub, and only the modes are left to choose.
Under multiple allocation it only says which nodes are hubs, and the routes are left to choose.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.design import allocation_to
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Ints, Modes

from .best_modes import best_modes, mode_steps
from .best_routes import best_routes, route_steps
from .sweep import Steps


def best_completion(crisp: Crisp, hub_of: Ints) -> tuple[float, float, Modes]:
    """The least per-path objective that ``hub_of`` allows, infinite if none; its time and modes."""
    if not crisp.multiple:
        return best_modes(crisp, hub_of)
    if not _may_open(crisp, hub_of):
        return np.inf, np.inf, np.empty((0, 0), np.int8)
    found = best_routes(crisp, np.unique(hub_of))
    return found.objective, found.time, found.modes


def completion_steps(crisp: Crisp, hub_of: Ints) -> Steps:
    """How the least cost that ``hub_of`` allows depends on the cap."""
    if not crisp.multiple:
        return mode_steps(crisp, hub_of)
    if not _may_open(crisp, hub_of):
        return np.inf, np.empty(0), np.empty(0), 0.0
    return route_steps(crisp, np.unique(hub_of))


def _may_open(crisp: Crisp, hub_of: Ints) -> bool:
    n = len(hub_of)
    allowed = crisp.access[np.arange(n), allocation_to(n, np.unique(hub_of))].max() < np.inf
    return bool(allowed and not breach(crisp.rules, hub_of))
