"""What a design costs. This is the one definition; solvers keep faster copies of parts of it.

Freight from i to j goes ``i -> k -> l -> j``, where k and l are their hubs, in mode m between the
hubs. With ``E`` the expected cost of a link (Theorem 1) and mode 0 for the first and last leg::

    path cost = flow[i,j] * (collection * E[0,i,k] + d1 * E[m,k,l] + distribution * E[0,l,j])

A design costs the sum over its served pairs, plus the opening costs of its hubs and the fixed
costs of its services. The middle leg is the *trunk*. tests/ihs_core/test_cost.py holds every faster
copy to `route_costs` in routes.py.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.instance import Instance, link_costs
from ihs_core.options.statement import Options
from ihs_core.support.arrays import Floats, Mask

from .path_time import Times
from .values import values_or_zeros


class Legs(NamedTuple):
    """What one unit of flow pays on each leg of a route. An absent link costs infinity."""

    collect: Floats  # [i, k] from the origin to its hub
    trunk: Floats  # [m, k, l]
    deliver: Floats  # [j, l] from the hub l to the destination j


class Handling(NamedTuple):
    """What a unit pays and waits at each different hub, and twice for its mode between two hubs."""

    cost: Floats  # [k]
    time: Floats
    change_cost: Floats  # [m]
    change_time: Floats

    @classmethod
    def of(cls, instance: Instance, options: Options) -> "Handling":
        changes = {name: (cost, time) for name, cost, time in options.mode_change}
        by_mode = np.array([changes.get(mode.name, (0.0, 0.0)) for mode in instance.modes]).T
        at_hubs = (values_or_zeros(f"handling_{x}", instance, options) for x in ("cost", "time"))
        return cls._make([*at_hubs, *by_mode])

    def added_to(self, legs: Legs) -> Legs:
        """Half of a hub's cost is paid on the way in, and half on the way out.

        A route through one hub then pays it once, and a symmetric trunk stays symmetric.
        """
        if not (self.cost.any() or self.change_cost.any()):
            return legs
        half = self.cost / 2
        between = _between_hubs(half[:, None] + half, self.change_cost)
        return Legs(legs.collect + half, legs.trunk + between, legs.deliver + half)

    def access_costs(self, flow: Floats) -> Floats:
        return np.outer(flow.sum(axis=1) + flow.sum(axis=0), self.cost / 2)

    def delayed(self, times: Times) -> Times:
        """The waits are certain, so they only add to the trunk, also from a hub to itself."""
        if not (self.time.any() or self.change_time.any()):
            return times
        wait = self.time[:, None] + _between_hubs(self.time, self.change_time)
        return times._replace(trunk=times.trunk + wait, trunk_ceiling=times.trunk_ceiling + wait)


def _between_hubs(of_hubs: Floats, of_modes: Floats) -> Floats:
    """``[m, k, l]``, which is zero where k is l."""
    return (of_hubs + 2 * of_modes[:, None, None]) * ~np.eye(len(of_hubs), dtype=bool)


def leg_factors(instance: Instance, discount: float) -> tuple[float, float, float]:
    """The factors on the cost of a path's first, middle and last leg."""
    return instance.collection, discount, instance.distribution


def leg_costs(instance: Instance, discount: float, road: Mask, runs: Mask) -> Legs:
    """`road` has the links of the first mode, and `runs` those that may join two hubs."""
    E, (first, middle, last) = link_costs(instance), leg_factors(instance, discount)
    collect, deliver = (np.where(road, factor * E[0], np.inf) for factor in (first, last))
    return Legs(collect, np.where(runs, middle * E, np.inf), np.ascontiguousarray(deliver.T))


def access_costs(instance: Instance, flow: Floats) -> Floats:
    """``[i, k]`` the first and last legs of all of i's flow through hub k, if they exist."""
    E, (first, _, last) = link_costs(instance)[0], leg_factors(instance, 0)
    return first * flow.sum(axis=1)[:, None] * E + last * flow.sum(axis=0)[:, None] * E.T
