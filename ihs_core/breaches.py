"""Measuring a design that breaks limits such as max_time or a rule, and by how much."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .crisp.arrays import CAP_SLACK
from .crisp.own_costs import Route
from .crisp.values import network_values, values_or_zeros
from .design import Design
from .evaluation import Evaluation, evaluate, late_pairs, pair_times
from .options.service_options import service_text
from .problem import Problem, broken_rules, is_deadline_hard
from .routing.loads import hub_loads
from .rules.linear import lengths
from .rules.rule import Rule, is_about_hubs
from .service_breaches import (
    blank_link_costs,
    forbidden_flows,
    lacking_services,
    named_services,
    with_link_costs,
    with_services_in_reach,
)
from .support.arrays import Floats
from .support.errors import DesignError
from .support.markup import number

DIGITS = 7
NAMED_PLACES = 3  # of those at which one rule, or the deadlines, are broken


@dataclass(frozen=True)
class Breach:
    """One limit that a design breaks."""

    limit: str  # max_time, deadline, capacity, rule, forbid_service or require_service
    name: str | None  # of the overloaded hub, or of the rule
    excess: float  # in the limit's unit, at the worst place; for services, their number
    text: str


class Measured(NamedTuple):
    found: Evaluation
    breaks: list[Breach]
    closest: bool = False  # whether modes were picked to come close to times out of reach


def measure(problem: Problem, design: Design) -> Measured:
    """As `evaluate`, but the design may break max_time, deadlines, capacities and rules.

    Modes and routes that it has stay. If it has none and cannot keep max_time, it gets the best
    ones among those that give the least time. If it cannot keep the deadlines, it gets those that
    leave the least flow late. It may also use forbidden services, and lack required ones.
    """
    try:
        return Measured(evaluate(problem, design), [])
    except DesignError:
        timed = with_services_in_reach(problem.replace(rules=(), capacity=False), design)
    try:
        found, closest = evaluate(timed, design), False
    except DesignError:
        found = _closest(timed, design)
        closest = design.modes is None and (
            len(problem.instance.modes) > 1
            or (problem.crisp.multiple and design.routes is None)
            or (problem.direct is not None and design.direct is None)
        )
    return Measured(found, breaches(problem, found), closest)


def _closest(problem: Problem, design: Design) -> Evaluation:
    """The figures under the least deadlines and max_time that the design can keep."""
    problem = with_deadlines_in_reach(problem, design)
    if problem.max_time is None:
        return evaluate(problem, design)
    priced = problem.replace(coverage=False, late_cost=1) if problem.coverage else problem
    least = evaluate(priced.replace(max_time=None, weight=0), design).time
    return evaluate(problem.replace(max_time=max(least, problem.max_time)), design)


def with_deadlines_in_reach(problem: Problem, design: Design) -> Problem:
    """If the design cannot keep hard deadlines, they are moved to the times that it can keep."""
    if not is_deadline_hard(problem):
        return problem
    try:
        evaluate(problem.replace(max_time=None), design)
    except DesignError:
        counted = counting_late_flow(problem)
        times = pair_times(counted.crisp, evaluate(counted, design).design)
        deadline = values_or_zeros("deadline", problem.instance, problem)
        return problem.replace(deadline=np.maximum(deadline, times))
    return problem


def counting_late_flow(problem: Problem) -> Problem:
    """For hard deadlines: the problem of leaving least flow late, on routes that are allowed."""
    if (function := problem.route_cost) is None:
        return problem.replace(coverage=True, max_time=None)
    deadline = problem.crisp.terms.deadline

    def late_flow(route: Route) -> Floats:
        late = route.flow * (route.time > deadline[route.origin, route.destination])
        return np.where(np.asarray(function(route)) == np.inf, np.inf, late)

    if network_values("link_cost", problem.instance, problem) is not None:
        problem = with_link_costs(problem, np.where(blank_link_costs(problem), np.inf, 0.0))
    return problem.replace(late_cost=0, weight=1, max_time=None, route_cost=late_flow)


def allowing(problem: Problem, design: Design) -> Problem:
    """The same prices, also for the design's routes that are late or use a forbidden service."""
    problem = with_services_in_reach(problem, design)
    return problem.replace(late_cost=0) if is_deadline_hard(problem) else problem


def closest_note(problem: Problem, found: Evaluation, subject: str) -> str:
    """What to tell the user about a design that was measured as `closest`."""
    choices = "routes and modes" if problem.crisp.multiple else "modes"
    if found.time <= problem.crisp.cap:
        return (
            f"With no {choices} can {subject} keep every deadline. It was given those that leave "
            "the least flow late."
        )
    limit, time = number(problem.max_time or 0), number(found.time, DIGITS)
    if problem.crisp.joint:
        return (
            f"No modes were found with which {subject} keeps max_time {limit}. It was given fast "
            f"ones, which take {time}. Under joint service, others may come closer."
        )
    return (
        f"With no {choices} can {subject} keep max_time {limit}. It was given the cheapest ones "
        f"that come as close as possible, which is {time}."
    )


def breaches(problem: Problem, found: Evaluation) -> list[Breach]:
    """Where each pair has its own hubs, the rules about a node's hub are not looked at."""
    design, nodes, broken = found.design, problem.instance.nodes, []
    if problem.max_time is not None and found.time > problem.crisp.cap:
        excess = found.time - problem.max_time
        text = (
            f"its time, {number(found.time, DIGITS)}, exceeds max_time "
            f"{number(problem.max_time)} by {number(excess, DIGITS)}"
        )
        broken.append(Breach("max_time", None, excess, text))
    if is_deadline_hard(problem):
        broken += _deadline_breach(with_services_in_reach(problem, design), design)
    loads = hub_loads(problem.crisp, design)
    if (capacity := network_values("capacity", problem.instance, problem)) is not None:
        for k in np.flatnonzero(loads > capacity * (1 + CAP_SLACK)):
            excess = float(loads[k] - capacity[k])
            text = (
                f"the hub {nodes[k]!r} has a load of {number(loads[k], DIGITS)}, above its "
                f"capacity of {number(capacity[k])} by {number(excess, DIGITS)}"
            )
            broken.append(Breach("capacity", nodes[k], excess, text))
    names = broken_rules(problem, design.hub_of)
    for rule in problem.rules:
        if rule.name in names and (design.routes is None or is_about_hubs(rule)):
            broken.append(_rule_breach(problem, rule, design))
    return [*broken, *_service_breaches(problem, design)]


def _service_breaches(problem: Problem, design: Design) -> Iterator[Breach]:
    """One breach for all forbidden services that it uses, and one for all that it lacks."""

    def breach(limit: str, words: str, places: list[tuple[float, str]]) -> Breach:
        text = f"{words} service{'s' * bool(places[1:])} ({_worst(places)[1]})"
        return Breach(limit, None, len(places), text)

    if used := forbidden_flows(problem, design):
        blank, places = {*named_services(problem, blank_link_costs(problem))}, []
        for service, flow in used.items():
            price = ", and its blank link cost counts as 0" if service in blank else ""
            places.append((flow, f"{service_text(service)} carries {number(flow, DIGITS)}{price}"))
        yield breach("forbid_service", f"it uses {len(used)} forbidden", places)
    if lacking := lacking_services(problem, design):
        places = [(0.0, f"{service_text(x)}, because {why}") for x, why in lacking.items()]
        yield breach("require_service", f"it lacks {len(lacking)} required", places)


def _deadline_breach(problem: Problem, design: Design) -> list[Breach]:
    """One breach for all late pairs, if there are any."""
    crisp, nodes = problem.replace(late_cost=0, route_cost=None).crisp, problem.instance.nodes
    if not (late := late_pairs(crisp, design)).any():
        return []
    times, due = pair_times(crisp, design), values_or_zeros("deadline", problem.instance, problem)
    places = [
        (
            times[i, j] - due[i, j],
            f"from {nodes[i]!r} to {nodes[j]!r} takes {number(times[i, j], DIGITS)}, but at most "
            f"{number(due[i, j])} is allowed",
        )
        for i, j in np.argwhere(late)
    ]
    excess, worst = _worst(places)
    pairs = "1 pair" if len(places) == 1 else f"{len(places):,} pairs"
    text = (
        f"the deadline is missed by up to {number(excess, DIGITS)}, for {pairs} with a flow of "
        f"{number(crisp.flow[late].sum(), DIGITS)} ({worst})"
    )
    return [Breach("deadline", None, excess, text)]


def _worst(places: list[tuple[float, str]]) -> tuple[float, str]:
    """The largest excess, and words for the worst places."""
    places = sorted(places, key=lambda place: -place[0])
    texts = [text for _, text in places[:NAMED_PLACES]]
    if len(places) > NAMED_PLACES:
        texts.append(f"and {len(places) - NAMED_PLACES} more")
    return float(places[0][0]) if places else 0.0, "; ".join(texts)


def leg_lengths(problem: Problem, rule: Rule) -> Floats:
    """``[i, k]`` what an ``access leg`` rule bounds: the longer of the two directions."""
    length = lengths(rule, problem.instance)
    return np.maximum(length, length.T)


def _rule_breach(problem: Problem, rule: Rule, design: Design) -> Breach:
    least = -np.inf if rule.at_least is None else rule.at_least
    most = np.inf if rule.at_most is None else rule.at_most
    unbounded = rule.at_least is None and rule.at_most is None
    places = []
    for value, text in _figures(problem, rule, design):
        if unbounded:
            places.append((value, text))
        elif value > most:
            places.append((value - most, f"{text}, but at most {number(most)} is allowed"))
        elif value < least:
            places.append((least - value, f"{text}, but at least {number(least)} is needed"))
    excess, worst = _worst(places)
    text = f"the rule {rule.name!r} is broken by {number(excess, DIGITS)} ({worst})"
    return Breach("rule", rule.name, excess, text)


def _figures(problem: Problem, rule: Rule, design: Design) -> Iterator[tuple[float, str]]:
    """Each figure that a rule bounds, with words for it.

    For a kind without bounds, the figure is the number of nodes that would have to move.
    """
    names, hub_of = problem.instance.nodes, design.hub_of
    position = {name: at for at, name in enumerate(names)}
    nodes = [position[name] for name in rule.nodes or names]
    hubs = [k for k in (position[name] for name in rule.hubs or names) if hub_of[k] == k]

    def figure(value: float, words: str) -> tuple[float, str]:
        return value, f"{words} {number(value, DIGITS)}"

    def at_hubs(listed: list[int]) -> str:
        shown = ", ".join(f"{names[i]!r} uses {names[hub_of[i]]!r}" for i in listed[:NAMED_PLACES])
        return f"{shown}, among others" if len(listed) > NAMED_PLACES else shown

    sizes = np.bincount(hub_of[nodes], minlength=problem.n)
    match rule.kind:
        case "terms":
            chosen = (x for i, k, x in rule.terms if hub_of[position[i]] == position[k])
            yield figure(sum(chosen), "its sum is")
        case "hubs among":
            yield figure(len(set(nodes) & set(hubs)), "the number of hubs among its nodes is")
        case "opening budget":
            opening = values_or_zeros("opening_cost", problem.instance, problem)
            yield figure(opening[hubs].sum(), "the opening costs are")
        case "uses" | "avoids":
            wrong = [i for i in nodes if (hub_of[i] in hubs) == (rule.kind == "avoids")]
            yield len(wrong), at_hubs(wrong)
        case "together":
            apart = [i for i in nodes if hub_of[i] != sizes.argmax()]
            yield len(apart), f"{at_hubs(apart)}, and the rest {names[sizes.argmax()]!r}"
        case "apart":
            sharing = [i for i in nodes if sizes[hub_of[i]] > 1]
            yield len(nodes) - int(np.count_nonzero(sizes)), at_hubs(sharing)
        case "nodes per hub":
            yield from (figure(sizes[k], f"the number of nodes at {names[k]!r} is") for k in hubs)
        case "flow per hub":
            loads = hub_loads(problem.crisp, Design(hub_of))  # with the flow that goes directly
            yield from (figure(loads[k], f"the load of {names[k]!r} is") for k in hubs)
        case "access leg":
            length = leg_lengths(problem, rule)
            for i, k in zip(nodes, hub_of[nodes], strict=True):
                yield figure(length[i, k], f"the leg between {names[i]!r} and {names[k]!r} is")
        case "hub distance":
            length = lengths(rule, problem.instance)
            for k, l in combinations(hubs, 2):
                words = f"the link between {names[k]!r} and {names[l]!r} is"
                yield figure(min(length[k, l], length[l, k]), words)
