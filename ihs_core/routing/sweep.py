"""How the cost of an allocation rises as the cap on time falls, and the best cap for a weight.

Each way of routing gives its *steps*. Under the highest cap the cost is a `total`. It rises by
``surcharge[s]`` once the cap falls below ``step_time[s]``, and no cap below the `floor` is
possible. The floor is itself a step.
"""

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import compiled

Steps = tuple[float, Floats, Floats, float]  # total, step_time, surcharge, floor


@compiled
def sweep(
    total: float, step_time: Floats, surcharge: Floats, weight: float, floor: float
) -> tuple[float, float]:
    """The best value and cap, if the cost rises from `total` as the cap falls below each time."""
    best, cap = np.inf, floor
    order = np.argsort(step_time)
    for position in range(len(order) - 1, -1, -1):  # downwards, so that costs are only ever added
        step = order[position]
        if step_time[step] < floor:
            break
        value = weight * total + (1 - weight) * step_time[step]
        if value < best:
            best, cap = value, step_time[step]
        total += surcharge[step]
    return best, cap
