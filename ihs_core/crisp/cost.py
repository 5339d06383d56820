"""What a design costs. This is the one definition; solvers keep faster copies of parts of it.

Freight from i to j goes ``i -> k -> l -> j``, where k and l are their hubs, in mode m between the
hubs. With ``E`` the expected cost of a link (Theorem 1) and mode 0 for the first and last leg::

    path cost = flow[i,j] * (collection * E[0,i,k] + d1 * E[m,k,l] + distribution * E[0,l,j])

A design costs the sum over its served pairs, plus the opening costs of its hubs. The middle leg is
the *trunk*. tests/ihs_core/test_cost.py holds every faster copy to `route_costs` in routes.py.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.instance import Instance, link_costs
from ihs_core.support.arrays import Floats, Mask


class Legs(NamedTuple):
    """What one unit of flow pays on each leg of a route. An absent link costs infinity."""

    collect: Floats  # [i, k] from the origin to its hub
    trunk: Floats  # [m, k, l]
    deliver: Floats  # [j, l] from the hub l to the destination j


def leg_factors(instance: Instance, discount: float) -> tuple[float, float, float]:
    """The factors on the cost of a path's first, middle and last leg."""
    return instance.collection, discount, instance.distribution


def leg_costs(instance: Instance, discount: float, present: Mask) -> Legs:
    E, (first, middle, last) = link_costs(instance), leg_factors(instance, discount)
    collect, deliver = (np.where(present[0], factor * E[0], np.inf) for factor in (first, last))
    return Legs(collect, np.where(present, middle * E, np.inf), np.ascontiguousarray(deliver.T))


def access_costs(instance: Instance, flow: Floats) -> Floats:
    """``[i, k]`` the first and last legs of all of i's flow through hub k, if they exist."""
    E, (first, _, last) = link_costs(instance)[0], leg_factors(instance, 0)
    return first * flow.sum(axis=1)[:, None] * E + last * flow.sum(axis=0)[:, None] * E.T
