"""Data that are valid, but that make the choice of hubs meaningless."""

from collections.abc import Iterator

import numpy as np

from .crisp import Crisp
from .instance import Instance
from .support.markup import number

DEAREST, CHEAPEST = 50, 0.001  # beyond these multiples of the routing cost, a hub's cost is odd


def doubts(instance: Instance, crisp: Crisp) -> Iterator[str]:
    if instance.n < 2:
        return
    legs = crisp.times.leg[crisp.times.leg < np.inf]
    if crisp.weight == 0 and len(legs) > instance.n and not legs.any():
        yield f"All times of {instance.modes[0].name!r} are 0, so one hub is as good as another."
    routing = np.where(crisp.access < np.inf, crisp.access - np.diag(crisp.opening), np.nan)
    if crisp.weight == 0 or np.isfinite(routing).sum() <= instance.n:
        return
    if not np.nanmax(routing):
        yield f"{_cause(instance, crisp)}, so the cost of routing cannot tell which hubs are good."
    elif crisp.opening.any():
        yield from _of_opening_costs(crisp.opening, float(np.nanmean(routing)) * instance.n)


def _cause(instance: Instance, crisp: Crisp) -> str:
    if not crisp.flow.any():
        return "All flows are 0"
    if instance.collection == instance.distribution == 0:
        return "The factors for collection and distribution are 0"
    return f"All costs of {instance.modes[0].name!r} are 0"


def _of_opening_costs(opening: np.ndarray, routing: float) -> Iterator[str]:
    """`routing` is the cost of sending all flow through one typical hub."""
    least, most = opening[opening > 0].min(), opening.max()
    if least > DEAREST * routing or most < CHEAPEST * routing:
        size = f"at least {number(least, 4)}" if least > routing else f"at most {number(most, 4)}"
        yield (
            f"The opening costs are {size}, but routing all flow costs about {number(routing, 4)}. "
            "Are they in the same unit, and for the same period?"
        )
