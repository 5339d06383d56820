"""Data that are valid, but that make the choice of hubs meaningless."""

from collections.abc import Iterator

import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.features import Feature
from ihs_core.options.statement import Options
from ihs_core.support.markup import number
from ihs_core.uncertainty.theorems import expected_value

from .arrays import Crisp
from .cost import access_costs
from .values import values_or_zeros

DEAREST, CHEAPEST = 50, 0.001  # beyond these multiples of the routing cost, a hub's cost is odd
CHEAPEST_LINK = 1e-6  # the same for a service, of which a design has many


def data_warnings(instance: Instance, options: Options, crisp: Crisp) -> Iterator[str]:
    road = instance.modes[0]
    if not (links := road.links(instance.n)).any():
        return
    if crisp.terms.active and (own := crisp.terms.deadline.diagonal() == 0).any():
        yield (
            f"The deadline from {instance.nodes[own.argmax()]!r} to itself is 0, so its round trip "
            "through a hub is late. Leave the diagonal blank, or use --pairs distinct."
        )
    if crisp.features & (Feature.COVERAGE | Feature.OWN_ROUTE_COST).value:
        return
    if crisp.weight == 0:
        if not crisp.times.leg[links].any():
            yield f"All times of {road.name!r} are 0, so one hub is as good as another."
    elif cause := _why_routing_is_free(instance, crisp):
        yield f"{cause}, so the cost of routing cannot tell which hubs are good."
    elif crisp.opening.any() or crisp.services.active:
        access = access_costs(instance, crisp.flow)
        routing = access[links].sum() / (links.sum() + instance.n) * instance.n
        opening = values_or_zeros("opening_cost", instance, options)
        yield from _of_fixed_costs("opening", opening, float(routing), CHEAPEST)
        yield from _of_fixed_costs("link", crisp.services.cost, float(routing), CHEAPEST_LINK)


def _why_routing_is_free(instance: Instance, crisp: Crisp) -> str | None:
    road = instance.modes[0]
    if not crisp.flow.any():
        return "All flows are 0"
    if instance.collection == instance.distribution == 0:
        return "The factors for collection and distribution are 0"
    if not np.any(
        expected_value(road.cost) * np.ones(crisp.flow.shape), where=road.links(instance.n)
    ):
        return f"All costs of {road.name!r} are 0"
    return None


def _of_fixed_costs(kind: str, costs: np.ndarray, routing: float, cheapest: float) -> Iterator[str]:
    """`routing` is the cost of sending all flow through one typical hub."""
    if not costs.any():
        return
    least, most = costs[costs > 0].min(), costs.max()
    if least > DEAREST * routing or most < cheapest * routing:
        size = f"at least {number(least, 4)}" if least > routing else f"at most {number(most, 4)}"
        yield (
            f"The {kind} costs are {size}, but routing all flow costs about {number(routing, 4)}. "
            "Are they in the same unit, and for the same period?"
        )
