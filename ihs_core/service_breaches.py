"""A design that uses forbidden services or lacks required ones, as today's network may."""

from collections.abc import Iterable

import numpy as np

from .cost_parts import has_services
from .crisp.services import fixed_costs, marked
from .crisp.values import network_values
from .design import Design
from .evaluation import served_routes
from .options.service_options import Service
from .problem import Problem
from .support.arrays import Floats, Mask


def named_services(problem: Problem, services: Mask) -> list[Service]:
    """The services that ``[m, k, l]`` marks."""
    modes, nodes = problem.instance.modes, problem.instance.nodes
    return [(modes[m].name, nodes[k], nodes[l]) for m, k, l in np.argwhere(services)]


def without_required(problem: Problem, dropped: Iterable[Service]) -> Problem:
    kept = {*problem.require_service} - {*dropped}
    same = len(kept) == len(problem.require_service)
    return problem if same else problem.replace(require_service=kept)


def with_link_costs(problem: Problem, costs: Floats) -> Problem:
    """With these ``[m, k, l]`` in the place of its own."""
    names = [mode.name for mode in problem.instance.modes]
    return problem.replace(link_cost=dict(zip(names, costs, strict=True)))


def blank_link_costs(problem: Problem) -> Mask:
    """``[m, k, l]`` the services that are forbidden because they have no price."""
    costs, n = network_values("link_cost", problem.instance, problem), problem.n
    if costs is None:
        return np.zeros((len(problem.instance.modes), n, n), bool)
    return (costs == np.inf) & ~np.eye(n, dtype=bool)


def forbidden_flows(problem: Problem, design: Design) -> dict[Service, float]:
    """Each forbidden service that the design uses, and its flow."""
    if not has_services(problem):
        return {}
    i, k, l, j, m = served_routes(problem.crisp, design)
    forbidden = _forbidden(problem)
    used, flow = np.zeros_like(forbidden), np.zeros(forbidden.shape)
    used[m, k, l] = forbidden[m, k, l]
    np.add.at(flow, (m, k, l), problem.crisp.flow[i, j])
    return dict(zip(named_services(problem, used), flow[used].tolist(), strict=True))


def lacking_services(problem: Problem, design: Design) -> dict[Service, str]:
    """Each required service that cannot run in the design, and why."""
    nodes, modes = problem.instance.nodes, [mode.name for mode in problem.instance.modes]
    lacking = {}
    for service in problem.require_service:
        ends = [*map(nodes.index, service[1:])]
        if spokes := [nodes[k] for k in ends if design.hub_of[k] != k]:
            lacking[service] = f"{spokes[0]!r} is no hub"
        elif problem.mode_choice == "link" and design.modes is not None:
            first, last = design.pair_hubs
            on_link = np.isin(first, ends) & np.isin(last, ends) & (first != last)
            if {*design.modes[on_link & (design.modes >= 0)]} - {modes.index(service[0])}:
                lacking[service] = "its hub link has another mode"
    return lacking


def with_services_in_reach(problem: Problem, design: Design) -> Problem:
    """The problem without the demands on services that the design cannot meet.

    A design with modes keeps them. One without may use a forbidden service only where its freight
    has no other way. A blank link cost then counts as zero.
    """
    n = problem.n
    fits = len(design.hub_of) == n and design.hub_of.max() < n
    if not (has_services(problem) and fits and (design.modes is None or len(design.modes) == n)):
        return problem  # and `evaluate` says what does not fit
    problem = without_required(problem, lacking_services(problem, design))
    if not (forbidden := _forbidden(problem)).any():
        return problem
    kept: list[Service] = []
    if design.modes is None:
        has_choice = problem.crisp.multiple or (problem.direct and design.direct is None)
        if has_choice or not (cut := _cut_links(problem, design)).any():
            return problem
        is_hub = design.hub_of == np.arange(n)
        kept = named_services(problem, forbidden & ~cut & np.outer(is_hub, is_hub))
    if blank_link_costs(problem).any():
        problem = with_link_costs(problem, fixed_costs(problem.instance, problem))
    return problem.replace(forbid_service=kept)


def _forbidden(problem: Problem) -> Mask:
    return marked(problem.instance, problem.forbid_service) | blank_link_costs(problem)


def _cut_links(problem: Problem, design: Design) -> Mask:
    """``[k, l]`` the hub links that the design needs, and on which no mode can run."""
    crisp, needed = problem.crisp, np.zeros((problem.n, problem.n), bool)
    _, k, l, _, _ = served_routes(crisp, design)
    needed[k, l] = True
    suits = (crisp.trunk < np.inf) | ~needed
    if crisp.by_link:
        suits = suits & suits.transpose(0, 2, 1)
    return np.logical_not(suits.any(axis=0))
