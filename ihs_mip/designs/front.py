"""The incumbent of a search for the whole Pareto front: all known points that none beats in both.

To the search it is still one number to minimise. The *value* of a cost and a time is the largest
factor by which some known point can be multiplied without becoming dearer or slower than they are.
Each known point has the value 1, and exactly the designs below 1 would add a point.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.routing.allocation import best_completion
from ihs_core.routing.staircase import staircase, undominated
from ihs_core.support.arrays import Floats, Ints, Modes

from .incumbent import NO_MODES, PRECISION, Incumbent
from .settings import WALK
from .target import Target

ROUNDING = 1e-15  # of a division, so that a figure which was set to a target also reaches it


class Points(NamedTuple):
    """From the fastest to the cheapest."""

    cost: Floats
    time: Floats
    design: Ints  # the position of each one's allocation in `hub_of`
    hub_of: Ints  # [design, i]


class Front(Incumbent):
    """`hub_of` is the allocation that last added a point."""

    restart_steps = WALK.front_restart_steps

    def __init__(self, crisp: Crisp, tolerance: float) -> None:
        super().__init__(crisp)
        self.tolerance, self._offered = tolerance, set[bytes]()
        self.points = Points(np.empty(0), np.empty(0), np.empty(0, np.int64), super().designs)

    @property
    def cutoff(self) -> float:
        return self.objective * (1 - PRECISION) / (1 + self.tolerance)

    @property
    def designs(self) -> Ints:
        return self.points.hub_of

    @property
    def time_share(self) -> float:
        return 1.0

    def value(self, cost: float, time: float) -> float:
        points = self.points
        with np.errstate(divide="ignore", invalid="ignore"):  # nothing is below zero
            factors = np.fmin(cost / points.cost, time / points.time)
        return float(np.where(factors >= 0, factors, np.inf).max(initial=0)) * (1 + ROUNDING)

    def target(self, value: float) -> Target:
        points = self.points
        if not len(points.cost):
            return super().target(value)
        return Target(self.crisp.weight, value, value * points.cost, value * points.time)

    def offer(self, hub_of: Ints) -> tuple[float, float, Modes]:
        """Add the points of this allocation. It has no one objective, so none is returned."""
        if (key := hub_of.tobytes()) not in self._offered and self._is_allocation(hub_of):
            self._add(*staircase(self.crisp, hub_of), hub_of)
            self._offered.add(key)
        return np.inf, np.inf, NO_MODES

    def _add(self, cost: Floats, time: Floats, hub_of: Ints) -> None:
        with self.lock:
            old = self.points
            known = np.append(np.inf, old.cost)[np.searchsorted(old.time, time, "right")]
            if not (cost < (1 - PRECISION) * known).any():
                return
            design = np.append(old.design, np.full(len(cost), len(old.hub_of)))
            cost, time = np.append(old.cost, cost), np.append(old.time, time)
            kept = undominated(cost, time)[::-1]
            used, design = np.unique(design[kept], return_inverse=True)
            self.points = Points(
                cost[kept], time[kept], design, np.vstack([old.hub_of, hub_of])[used]
            )
            self.hub_of, self.objective, self.gains = hub_of.copy(), 1.0, self.gains + 1

    def start(self, rng: np.random.Generator) -> tuple[Ints, float, float, Modes]:
        """Any point, with each allocation equally likely."""
        points = self.points
        design = rng.integers(len(points.hub_of))
        hub_of, time = points.hub_of[design], rng.choice(points.time[points.design == design])
        return hub_of, 1.0, time, self.modes_within(hub_of, time)

    def modes_within(self, hub_of: Ints, time: float) -> Modes:
        return best_completion(self.crisp._replace(weight=1.0, cap=float(time)), hub_of)[2]
