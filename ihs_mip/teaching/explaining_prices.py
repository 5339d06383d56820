"""How a deadline, the user's function and a direct lane change what the explained pair pays."""

import numpy as np

from ihs_core import Problem
from ihs_core.crisp.routes import route_costs
from ihs_core.crisp.values import network_values

from .lesson import Lesson, shown


def explain_price(
    lesson: Lesson, problem: Problem, path: tuple[int, ...], cost: float, time: float
) -> float:
    """The path's coefficient, from the `cost` of its links and hubs. Infinity forbids it."""
    crisp, (i, j, k, l, m) = problem.crisp, path
    if not crisp.terms.active:
        return cost
    lesson.heading("The price of the route")
    if (deadlines := network_values("deadline", problem.instance, problem)) is not None:
        cost = _deadline(lesson, problem, (i, j), deadlines.item(i, j), cost, time)
    if problem.route_cost is not None and cost < np.inf:
        given, cost = cost, float(route_costs(crisp, i, k, l, j, m))
        asked = f"The function route_cost gets this route with the cost {shown(given)}."
        if i == j and k != l and not crisp.multiple:
            lesson.say("A node has only one hub, so route_cost is not asked about this route.")
        elif cost == np.inf:
            lesson.say(f"{asked} It returns infinity, which forbids the route.")
        else:
            lesson.say(f"{asked} Its answer replaces that cost:")
            lesson.formula(rf"\text{{cost}} = {shown(cost)}")
    if crisp.terms.has_direct:
        _lane(lesson, problem, i, j)
    return cost


def _deadline(
    lesson: Lesson,
    problem: Problem,
    pair: tuple[int, int],
    deadline: float,
    cost: float,
    time: float,
) -> float:
    flow, late = problem.crisp.flow.item(pair), time > problem.crisp.terms.deadline[pair]
    if np.isfinite(deadline):
        verdict = "late" if late else "on time"
        lesson.say(f"The pair's deadline is {shown(deadline)}, so this route is {verdict}.")
    else:
        lesson.say("This pair has no deadline, so none of its routes is late.")
    if problem.coverage:
        cost = flow if late else 0.0
        lesson.say("Under coverage, the late flow replaces all other costs:")
        lesson.formula(rf"\text{{cost}} = {shown(cost)}")
    elif late and problem.late_cost is None:
        cost = np.inf
        lesson.say("There is no cost for late flow, so a late route is forbidden.")
    elif late and problem.late_cost is not None:
        added = rf"{shown(cost)} + {shown(flow)} \cdot {shown(problem.late_cost)}"
        cost += flow * problem.late_cost
        lesson.say("Each unit of its flow also pays the late cost:")
        lesson.formula(rf"\text{{cost}} = {added} = {shown(cost)}")
    return cost


def _lane(lesson: Lesson, problem: Problem, i: int, j: int) -> None:
    terms = problem.crisp.terms
    cost, time = terms.direct_cost.item(i, j), terms.direct_time.item(i, j)
    if cost == np.inf:
        lesson.say("This pair cannot go directly: its lane is absent or forbidden.")
        return
    fixed = network_values("direct_cost", problem.instance, problem)
    factors = problem.crisp.flow[i, j], problem.direct or 0, problem.expected_costs()[0, i, j]
    charge = 0.0 if fixed is None else fixed.item(i, j)
    plain = float(np.prod(factors)) + charge
    product = r" \cdot ".join(map(shown, factors))
    lesson.say(
        f"The pair may also skip the hubs. Its direct lane has the critical time {shown(time)}. It "
        "costs the flow times the factor direct times the link's expected cost, plus a fixed cost:"
    )
    lesson.formula(rf"\text{{lane}} = {product} + {shown(charge)} = {shown(plain)}")
    if shown(cost) != shown(plain):
        lesson.say(f"The options above apply to the lane too, and make its cost {shown(cost)}.")
