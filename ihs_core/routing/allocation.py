"""The two kinds of allocation, as a solver that only chooses ``hub_of`` sees them.

Under single allocation, ``hub_of`` gives each node its hub, and only the modes are left to choose.
Under multiple allocation it only says which nodes are hubs, and the routes are left to choose.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.design import allocation_to
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Ints, Modes

from .best_modes import best_modes
from .best_routes import best_routes


def best_completion(crisp: Crisp, hub_of: Ints) -> tuple[float, float, Modes]:
    """The least per-path objective that ``hub_of`` allows, infinite if none; its time and modes."""
    if not crisp.multiple:
        return best_modes(crisp, hub_of)
    n, hubs = len(hub_of), np.unique(hub_of)
    allowed = crisp.access[np.arange(n), allocation_to(n, hubs)].max() < np.inf
    if not allowed or breach(crisp.rules, hub_of):
        return np.inf, np.inf, np.empty((0, 0), np.int8)
    found = best_routes(crisp, hubs)
    return found.objective, found.time, found.modes
