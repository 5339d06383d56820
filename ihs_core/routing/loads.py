"""The load of a hub: all served flow whose first hub it is, its own flow included."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.design import Design
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.markup import number


def hub_loads(crisp: Crisp, design: Design) -> Floats:
    """``[k]``, which is zero for a node that is no hub."""
    n = len(design.hub_of)
    if design.routes is None and design.direct is None:
        return np.bincount(design.hub_of, crisp.demand, n).astype(float)
    routed = through_hubs(crisp, design)
    return np.bincount(design.pair_hubs[0][routed], crisp.flow[routed], n).astype(float)


def through_hubs(crisp: Crisp, design: Design) -> Mask:
    """``[i, j]`` the served pairs that do not go directly."""
    return crisp.served if design.direct is None else crisp.served & ~design.direct


def fewest_hubs(crisp: Crisp) -> int:
    """No design has fewer hubs. It may exceed the number of nodes."""
    largest = -np.sort(-crisp.capacity[crisp.access.diagonal() < np.inf])
    return max(crisp.fewest_hubs, int((largest.cumsum() < crisp.demand.sum()).sum()) + 1)


def shortage(crisp: Crisp, nodes: tuple[str, ...]) -> str | None:
    """Why the capacities cannot suffice, if there is a simple reason."""
    if not crisp.capacitated:
        return None if crisp.access.diagonal().min() < np.inf else "No node may be a hub."
    demand, possible = crisp.demand, crisp.access.diagonal() < np.inf
    if len(stranded := np.flatnonzero((crisp.access == np.inf).all(axis=1))):
        i = stranded[demand[stranded].argmax()]
        return (
            f"The node {nodes[i]!r} sends {number(demand[i])}, and no hub that it may use has the "
            "capacity for that and for its own flow."
        )
    if possible.sum() < crisp.fewest_hubs:
        return (
            f"p is {crisp.fewest_hubs}, but only {possible.sum()} of the possible hubs have the "
            "capacity for their own flow."
        )
    largest = -np.sort(-crisp.capacity[possible])[: crisp.p]
    if largest.sum() < demand.sum():
        return (
            f"The total flow is {number(demand.sum())}, but the {len(largest)} largest capacities "
            f"of possible hubs add up to only {number(largest.sum())}."
        )
    return None
