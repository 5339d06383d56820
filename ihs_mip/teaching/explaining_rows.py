"""The second half of the explanation: the model's rows, and what their relaxations prove."""

from typing import Any

import numpy as np
import pandas as pd

from ihs_core import Problem
from ihs_core.options.statement import FREE
from ihs_core.problem import linear_rules_of
from ihs_mip.models.coefficients import lane_figures, path_figures
from ihs_mip.models.exporting import index_names
from ihs_mip.solving import solve

from .ladder import WHY, WHY_MULTIPLE, ladder
from .lesson import Lesson, shown


def explain_rows(
    lesson: Lesson, problem: Problem, path: tuple[int, ...], cost: float, time: float
) -> None:
    n, count, pairs = problem.n, len(problem.instance.modes), int(problem.crisp.served.sum())
    nodes, modes = index_names(problem)
    (i, j, k, l), m = (nodes[at] for at in path[:4]), modes[path[4]]
    X = f"X({i},{j},{k},{l},{m})"

    lesson.heading("The row")
    multiple = problem.crisp.multiple
    lesson.say(
        ("Z(k,k) is 1 if k is a hub." if multiple else "Z(i,k) is 1 if node i uses hub k.")
        + " X(i,j,k,l,m) is 1 if the pair (i, j) uses the hubs k and l, and the mode m. Its "
        "indices are not in the order of travel: they name the two ends first, and then their hubs."
    )
    roles = ["origin", "destination", "hub of the origin", "hub of the destination", "mode"]
    indices = zip("ijklm", roles, (i, j, k, l, m), strict=True)
    lesson.table([["index", "what it is", "on this path"], *map(list, indices)])
    _path_row(lesson, problem, X, cost, time)
    direct, D = problem.crisp.terms.has_direct, f"D({i},{j})"
    or_lane, lane_time, follows = "", "", "="
    if direct:
        lane_time = _lane_row(lesson, problem, path[:2], D)
        or_lane, follows = f" + {D}", "<="

    def total(terms: list[str]) -> str:
        return " + ".join(terms if len(terms) <= 3 else [terms[0], "...", terms[-1]])

    crisp = problem.crisp
    if crisp.opening.any():
        what = "its opening cost"
        if problem.require_service:
            what += ", and the link costs of the required services that leave it,"
        lesson.say(f"Each hub adds {what} to the objective, with the same weight as cost:")
        terms = zip(nodes, problem.weight * crisp.opening, strict=True)
        lesson.code("... + " + total([f"{shown(x)} Z({hub},{hub})" for hub, x in terms]))

    by_mode = total([f"X({i},{j},{k},{l},{mode})" for mode in modes]) + or_lane
    leaving = total([f"X({i},{j},{k},{hub},{mode})" for hub in nodes for mode in modes])
    arriving = total([f"X({i},{j},{hub},{l},{mode})" for hub in nodes for mode in modes])
    printed = [
        ("(2) path_on_time", pairs * n * n * count, f"{shown(time)} {X} <= T"),
        (
            "(3) path_follows_hubs",
            pairs * n * n,
            f"{by_mode} >= Z({i},{k}) + Z({j},{l}) - 1",
        ),
    ]
    common = [
        ("(4) one_hub_each", n, total([f"Z({i},{hub})" for hub in nodes]) + " = 1"),
        ("(5) only_open_hubs", n * n, f"Z({i},{k}) <= Z({k},{k})"),
    ]
    if problem.p != FREE:
        common.append(("(6) p_hubs", 1, total([f"Z({x},{x})" for x in nodes]) + f" = {problem.p}"))
    if len(limited := np.flatnonzero(crisp.capacity < crisp.demand.sum())):
        hub, most = nodes[limited[0]], shown(crisp.capacity[limited[0]])
        load = total(
            [f"{shown(x)} Z({at},{hub})" for at, x in zip(nodes, crisp.demand, strict=True)]
        )
        common.append(("within_capacity", len(limited), f"{load} <= {most} Z({hub},{hub})"))
    for each in linear_rules_of(problem):
        if each.matrix.nnz:
            first = each.matrix[[row := int(np.diff(each.matrix.indptr).argmax())]]
            names = (f"Z({nodes[at // n]},{nodes[at % n]})" for at in first.indices)
            added = total([f"{shown(x)} {name}" for x, name in zip(first.data, names, strict=True)])
            example = f"{added} <= {shown(each.limit[row])}"
            common.append((f"own_rule {each.rule.name!r}", len(each.limit), example))
    tight = [
        ("leaves_by_own_hub", pairs * n, f"{leaving} {follows} Z({i},{k})"),
        ("arrives_by_own_hub", pairs * n, f"{arriving} {follows} Z({j},{l})"),
    ]
    one_route = "one_route_each", pairs, f"... + {X} + ...{or_lane} = 1"
    timed = f"... + {shown(time)} {X} + ..."
    if direct:
        printed.append(("lane_on_time", pairs, f"{lane_time} <= T"))
        tight.append(one_route)
        timed += f" + {lane_time}"
    tight.append(("pair_on_time", pairs, f"{timed} <= T"))
    links = n * (n - 1) // 2 * (problem.mode_choice == "link")
    if links:
        a, b = nodes[:2]
        both_ways = f"X({i},{j},{a},{b},{m}) + X({i},{j},{b},{a},{m}) <= Y({a},{b},{m})"
        common.append(("one_mode_each", links, total([f"Y({a},{b},{x})" for x in modes]) + " = 1"))
        common.append(("path_takes_link_mode", pairs * links * count, both_ways))
    if crisp.services.active:
        common.append(_service_rows(lesson, problem, path))

    lesson.heading("The families of constraints")
    if multiple:
        lesson.say(
            "No node is tied to a hub, so (3) to (5) are gone. A route through two hubs gets no X "
            "if one of them alone is as cheap and as fast. So there may be fewer rows than these:"
        )
        routing = [
            one_route,
            ("only_open_hubs", pairs * n, f"... + {X} + ... <= Z({k},{k})"),
        ]
        _families(lesson, routing + tight[-1:] * (problem.weight < 1) + common[2:])
        return
    binaries = pairs * n * n * count + n * n + links * count + (pairs if direct else 0)
    binaries += int(np.count_nonzero(crisp.services.cost))
    rows = sum(size for _, size, _ in printed + common)
    lesson.say(f"As printed, the model has {binaries:,} binaries, T, and {rows:,} constraints.")
    _families(lesson, printed + common)
    replaced = "(2), (3) and lane_on_time" if direct else "(2) and (3)"
    lesson.say(f"The tight formulation keeps the variables, and replaces {replaced} by:")
    _families(lesson, tight)


def _path_row(lesson: Lesson, problem: Problem, X: str, cost: float, time: float) -> None:
    lesson.say("The chance constraint of this path is now one linear row:")
    lesson.code(f"{shown(time)} {X} <= T")
    if cost == np.inf:
        lesson.say("This route is forbidden, so the model fixes this X at 0 instead.")
        return
    if time > problem.crisp.cap:
        lesson.say("That time exceeds max_time, so the model fixes this X at 0 instead.")
    lesson.say("In the objective, the path's cost is weighted against the time T:")
    lesson.code(
        f"minimise ... + {shown(problem.weight * cost)} {X} + {shown(1 - problem.weight)} T"
    )


def _lane_row(lesson: Lesson, problem: Problem, pair: tuple[int, ...], D: str) -> str:
    """Returns the lane's term in a row on time."""
    lane, meaning = lane_figures(problem.crisp, pair), "D(i,j) is 1 if the pair goes directly."
    if lane.usable:
        lesson.say(f"{meaning} It adds the cost of that lane to the objective:")
        lesson.code(f"... + {shown(problem.weight * lane.cost.item())} {D}")
    else:
        lesson.say(f"{meaning} This pair cannot, so the model fixes {D} at 0.")
    return f"{shown(lane.time.item())} {D}"


def _service_rows(lesson: Lesson, problem: Problem, path: tuple[int, ...]) -> tuple[str, int, str]:
    """Returns the family of rows that ties paths to services."""
    crisp, (nodes, modes) = problem.crisp, index_names(problem)
    lesson.say("S(k,l,m) is 1 if mode m runs from hub k to hub l. All pairs share its link cost.")
    priced = np.argwhere(crisp.services.cost.transpose(1, 2, 0))
    k, l, m = path[2:]
    if not crisp.services.cost[m, k, l]:
        lesson.say("This path has no link cost that a design can avoid, and so no S. Another has:")
        k, l, m = priced[0].tolist()
    service = f"{nodes[k]},{nodes[l]},{modes[m]}"
    lesson.code(f"... + {shown(problem.weight * crisp.services.cost[m, k, l])} S({service})")
    origins, destinations = (ends[:, None] for ends in crisp.served.nonzero())
    size = sum(
        int(path_figures(crisp, i, j, *priced.T)[2].sum())
        for i, j in zip(origins, destinations, strict=True)
    )
    example = f"X({nodes[path[0]]},{nodes[path[1]]},{service}) <= S({service})"
    return "path_needs_service", size, example


def _families(lesson: Lesson, families: list[tuple[str, int, str]]) -> None:
    for name, size, example in families:
        lesson.say(f"{name}: {size:,} row{'s, such as' if size != 1 else ''}")
        lesson.code(example)


def explain_ladder(lesson: Lesson, problem: Problem, time_limit: float | None) -> None:
    lesson.heading("The ladder of formulations")
    lesson.say(
        "A solver proves by bounds from the relaxation, where Z may be a fraction. The nearer that "
        "bound is to the optimum, the fewer nodes its tree needs."
    )
    for name, reason in (WHY_MULTIPLE if problem.crisp.multiple else WHY).items():
        lesson.say(f"{name}: {reason}")
    table = ladder(problem, time_limit=time_limit or 0)
    counts = dict.fromkeys(("variables", "constraints", "nodes"), "{:,}".format)
    forms: dict[str, Any] = (
        dict.fromkeys(table, shown) | counts | {"seconds": "{:.2f}".format, "note": str}
    )
    table = table.dropna(axis="columns", how="all")
    rows = [
        [str(name), *("" if pd.isna(row[key]) else forms[key](row[key]) for key in table)]
        for name, row in table.astype(object).iterrows()
    ]
    lesson.table([["", *table], *rows])
    if not time_limit and table["variables"].notna()["tight"]:
        optimum = solve(problem).objective
        lesson.say(
            "This problem is infeasible."
            if optimum is None
            else f"The proven optimum is {shown(optimum)}."
        )
