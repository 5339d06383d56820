"""What a design pays for: each pair's legs, handling, direct lane or delay, hubs and services."""

import numpy as np

from .crisp.cost import Handling, leg_costs
from .crisp.services import fixed_costs
from .crisp.values import network_values, values_or_zeros
from .design import Design
from .evaluation import late_pairs, pair_costs, running_services, served_routes
from .instance import link_costs
from .options.features import Feature
from .problem import Problem
from .routing.loads import through_hubs
from .support.arrays import Floats, Ints

LEGS = ("collection", "transfer", "distribution")
ROUNDING = 1e-12  # a smaller share of a route's cost comes from the order of the sums


def cost_parts(problem: Problem, design: Design) -> dict[str, Floats]:
    """``[i, j]`` each part of `pair_costs`. Beyond the legs, only those that the problem has.

    The part ``route_cost`` is what the user's function adds to the others, and may be negative.
    """
    crisp, instance = problem.crisp, problem.instance
    i, k, l, j, m = served_routes(crisp, design)
    legs = leg_costs(instance, problem.cost_discount, crisp.collect < np.inf, crisp.trunk < np.inf)
    units = dict(
        zip(LEGS, (legs.collect[i, k], legs.trunk[m, k, l], legs.deliver[j, l]), strict=True)
    )
    if Feature.HANDLING in Feature(crisp.features):
        handling = Handling.of(instance, problem)
        units["handling"] = handled(handling.cost, handling.change_cost, k, l, m)
    parts = {name: np.zeros(crisp.flow.shape) for name in units}
    for name, unit in units.items():
        parts[name][through_hubs(crisp, design)] = crisp.flow[i, j] * unit
    if problem.direct is not None:
        carried = problem.direct * crisp.flow * link_costs(instance)[0]
        lanes = False if design.direct is None else design.direct
        parts["direct"] = np.where(lanes, carried, 0.0) + fixed_lane_costs(problem, design)
    if problem.coverage:
        parts = {name: np.zeros(crisp.flow.shape) for name in LEGS}
    if problem.coverage or problem.late_cost:
        parts["late"] = np.where(late_pairs(crisp, design), crisp.terms.late_cost, 0.0)
    if problem.route_cost is not None:
        whole = pair_costs(crisp, design)
        added = whole - sum(parts.values())
        parts["route_cost"] = np.where(np.abs(added) > ROUNDING * whole, added, 0.0)
    return parts


def fixed_parts(problem: Problem, design: Design) -> dict[str, float]:
    """The rest of the cost, which belongs to no pair: ``opening``, and perhaps ``link_cost``."""
    parts = {"opening": float(opening_costs(problem)[design.hubs].sum())}
    if has_services(problem):
        costs = fixed_costs(problem.instance, problem)
        parts["link_cost"] = float(costs[running_services(problem, design)].sum())
    return parts


def opening_costs(problem: Problem) -> Floats:
    """``[k]`` the cost of each hub alone. That in `Crisp` includes its required services."""
    costs = values_or_zeros("opening_cost", problem.instance, problem)
    return np.zeros(problem.n) if problem.coverage else costs


def has_services(problem: Problem) -> bool:
    """Whether services have costs, or some are forbidden or required. Reports then list them."""
    given = bool(problem.forbid_service or problem.require_service)
    return given or network_values("link_cost", problem.instance, problem) is not None


def services_text(problem: Problem, design: Design) -> str:
    """How many services of each mode run, as in ``rail 6, air 1``."""
    counts = running_services(problem, design).sum(axis=(1, 2))
    named = zip(problem.instance.modes, counts, strict=True)
    return ", ".join(f"{mode.name} {count}" for mode, count in named if count) or "none"


def handled(at_hubs: Floats, of_modes: Floats, k: Ints, l: Ints, m: Ints) -> Floats:
    """What a unit pays or waits on each route: once at each different hub, twice for its mode."""
    return at_hubs[k] + np.where(k == l, 0.0, at_hubs[l] + 2 * of_modes[m])


def fixed_lane_costs(problem: Problem, design: Design) -> Floats:
    """``[i, j]`` the ``direct_cost`` of each pair that goes directly."""
    fixed = network_values("direct_cost", problem.instance, problem)
    if fixed is None or design.direct is None:
        return np.zeros((problem.n, problem.n))
    return np.where(design.direct, fixed, 0.0)
