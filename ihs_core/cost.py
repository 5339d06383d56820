"""What a design costs. This is the one definition; solvers keep faster copies of parts of it.

Freight from i to j goes ``i -> k -> l -> j``, where k and l are their hubs, in mode m between the
hubs. With ``E`` the expected cost of a link (Theorem 1) and mode 0 for the first and last leg::

    path cost = flow[i,j] * (collection * E[0,i,k] + d1 * E[m,k,l] + distribution * E[0,l,j])

A design costs the sum over its served pairs, plus the opening costs of its hubs. The first and
last legs depend on one node's hub alone, so they are added up for each node as its *access* cost.
A hub has no such legs, and its access cost is its opening cost. The middle leg is the *trunk*.
Under multiple allocation each pair has its own k and l, and the sum is taken pair by pair.
tests/ihs_core/test_cost.py holds every faster copy to `design_cost`.
"""

from typing import Any

import numpy as np

from .instance import Instance
from .support.arrays import Floats, Ints, Mask, Modes
from .uncertainty.theorems import expected_value


def link_costs(instance: Instance) -> Floats:
    """``E[m, i, j]``, which is zero from a node to itself and on absent links."""
    n = instance.n
    return np.array([np.where(m.links(n), expected_value(m.cost), 0.0) for m in instance.modes])


def leg_factors(instance: Instance, discount: float) -> tuple[float, float, float]:
    """The factors on the cost of a path's first, middle and last leg."""
    return instance.collection, discount, instance.distribution


def unit_leg_costs(
    instance: Instance, discount: float, i: Any, k: Any, l: Any, j: Any, m: Any
) -> tuple[Floats, Floats, Floats]:
    """What one unit of flow pays on each leg of ``i -> k -> l -> j``. Indices may be arrays."""
    E, (first, middle, last) = link_costs(instance), leg_factors(instance, discount)
    return first * E[0, i, k], middle * E[m, k, l], last * E[0, l, j]


def unit_path_cost(
    instance: Instance, discount: float, i: Any, k: Any, l: Any, j: Any, m: Any
) -> Floats:
    first, middle, last = unit_leg_costs(instance, discount, i, k, l, j, m)
    return first + middle + last


def access_and_trunk(
    instance: Instance, discount: float, flow: Floats, opening: Floats
) -> tuple[Floats, Floats]:
    """``access[i, k]`` for all of i's flow through hub k, and ``trunk[m, k, l]`` for one unit."""
    E, (first, middle, last) = link_costs(instance), leg_factors(instance, discount)
    sent, received = flow.sum(axis=1)[:, None], flow.sum(axis=0)[:, None]
    return first * sent * E[0] + last * received * E[0].T + np.diag(opening), middle * E


def unit_access_costs(instance: Instance, present: Mask) -> tuple[Floats, Floats]:
    """``[node, hub]`` what one unit pays on a first and on a last leg; infinite if it is absent."""
    E = link_costs(instance)[0]
    first, last = (np.where(present, x * E, np.inf) for x in leg_factors(instance, 0)[::2])
    return first, np.ascontiguousarray(last.T)


def design_cost(access: Floats, trunk: Floats, flow: Floats, hub_of: Ints, modes: Modes) -> float:
    """The cost under single allocation. A pair with no trunk leg has a negative mode."""
    i, j = np.nonzero(modes >= 0)
    between_hubs = flow[i, j] * trunk[modes[i, j], hub_of[i], hub_of[j]]
    return float(access[np.arange(len(hub_of)), hub_of].sum() + between_hubs.sum())
