"""The cost and the time of routes. Every reported figure and every Pyomo model comes from here.

The indices may be arrays, which are broadcast. A route that lacks a link has infinite figures.
"""

from typing import Any

import numpy as np

from ihs_core.support.arrays import Floats

from .arrays import Crisp
from .path_time import path_times


def route_costs(crisp: Crisp, i: Any, k: Any, l: Any, j: Any, m: Any) -> Floats:
    """What the pair's whole flow pays on ``i -> k -> l -> j``, in mode m between the hubs."""
    unit = crisp.collect[i, k] + crisp.trunk[m, k, l] + crisp.deliver[j, l]
    with np.errstate(invalid="ignore"):
        return np.where(unit < np.inf, crisp.flow[i, j] * unit, np.inf)


def route_times(crisp: Crisp, i: Any, k: Any, l: Any, j: Any, m: Any) -> Floats:
    """The time that the route keeps at the service level alpha."""
    paths = np.stack(np.broadcast_arrays(i, k, l, j, m), axis=-1, dtype=np.int64)
    return path_times(crisp.times, paths.reshape(-1, 5)).reshape(paths.shape[:-1])
