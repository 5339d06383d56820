"""What a design must beat: one weighted sum of cost and time, or each point of a front.

Either way, a lower limit on time gives a budget for cost, and a bound on cost gives a cap on time.
That is all that a proof needs to know of its objective.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import lean

NO_POINTS = np.empty(0)


class Target(NamedTuple):
    """If there are points, a design must be cheaper or faster than each of them."""

    weight: float
    value: float
    cost: Floats = NO_POINTS  # falling
    time: Floats = NO_POINTS  # rising

    def budget(self, low: float) -> float:
        """A design that takes at least the time `low` must cost less than this."""
        if len(self.time):
            faster = np.searchsorted(self.time, low, side="right")
            return self.cost[faster - 1] if faster else np.inf
        return (self.value - (1 - self.weight) * low) / self.weight if self.weight else np.inf

    def cap(self, cost: float) -> float:
        """A design that has at least this cost must take less time than this."""
        if len(self.time):
            cheaper = np.searchsorted(self.cost[::-1], cost, side="right")
            return self.time[len(self.time) - cheaper] if cheaper else np.inf
        return (self.value - self.weight * cost) / (1 - self.weight) if self.weight < 1 else np.inf

    @property
    def dearest(self) -> float:
        """The largest budget that is finite."""
        return float(self.cost[0]) if len(self.cost) else self.budget(0.0)


budget, cap = lean(Target.budget), lean(Target.cap)  # the same for kernels, which know no methods


@lean
def time_explains(target: Target, low: float, high: float, cost: float, share: float) -> bool:
    """Whether the width of an interval of time explains this share of the gap above a cost."""
    if not len(target.time):
        gap = target.value - (target.weight * cost + (1 - target.weight) * low)
        return (1 - target.weight) * (high - low) > share * gap
    most, least = budget(target, low), budget(target, np.nextafter(high, 0.0))
    return most > least and (most == np.inf or most - least > share * (most - cost))


@lean
def split_time(target: Target, low: float, high: float, wanted: float) -> float:
    """Where to split an interval. On a front, that is the nearest time of a point inside it."""
    time = target.time
    inside = time[np.searchsorted(time, low, side="right") : np.searchsorted(time, high)]
    if not len(inside):
        return wanted
    later = min(int(np.searchsorted(inside, wanted)), len(inside) - 1)
    earlier = max(later - 1, 0)
    return inside[earlier if wanted - inside[earlier] < inside[later] - wanted else later]
