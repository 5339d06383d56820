"""What happens if a hub fails: its nodes move to the remaining hubs, and all others stay."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import Design, DesignError, Problem
from ihs_core.breaches import (
    Breach,
    counting_late_flow,
    is_about_hubs,
    measure,
    with_deadlines_in_reach,
)
from ihs_core.cost_parts import has_services
from ihs_core.crisp.arrays import CAP_SLACK, NO_CAP, Crisp, features_of
from ihs_core.evaluation import Evaluation, running_services
from ihs_core.options.features import Feature
from ihs_core.options.service_options import service_text
from ihs_core.options.statement import FREE
from ihs_core.problem import is_deadline_hard, linear_rules_of
from ihs_core.result import TOLERANCE
from ihs_core.routing.loads import shortage
from ihs_core.rules.linear import Linear
from ihs_core.rules.rows import rule_rows
from ihs_core.service_breaches import named_services, without_required
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.markup import amount
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.designs.reallocating import reallocated
from ihs_mip.exact.search import Search

from .loosening import loosened

FIGURES = ("cost", "time", "objective")
BREAKS_LIMITS = "breaks_limits"
LOOSENING_SECONDS = 0.2  # the least time for that small program, without which a row says little
_LATE = "max time cannot be kept"
_COLUMNS = [*FIGURES, *(f"extra_{key}" for key in FIGURES)]


class Way(NamedTuple):
    """The best allocation that a search found, and its bound, which is infinite if none exists."""

    design: Design | None
    bound: float


def failure_table(problem: Problem, before: Evaluation, seconds: float) -> pd.DataFrame:
    """Each hub gets an equal share of the `seconds` that are left. Its services stop with it."""
    problem = problem.replace(p=FREE, open=())
    unruled, hubs, rows = problem.replace(rules=()), before.design.hubs, []
    with SolveClock(seconds) as clock:
        for done, hub in enumerate(hubs):
            name = problem.instance.nodes[hub]
            lost = [service for service in problem.require_service if name in service[1:]]
            left = without_required(problem, lost)
            if len(hubs) == 1:
                row: dict[str, Any] = {"status": "infeasible", "note": "no hub is left"}
            elif problem.crisp.multiple:
                row = _rerouted(left, before, hub)
            else:
                crisp = _restricted(
                    without_required(unruled, lost).crisp, before.design.hub_of, hub
                )
                share = clock.remaining / (len(hubs) - done)
                row = _reallocated(left, crisp, before, hub, clock.part(share))
            if clock.interrupted:
                raise KeyboardInterrupt
            if lost:
                stop = (
                    f"{len(lost)} required services stop"
                    if lost[1:]
                    else "a required service stops"
                )
                row["note"] = "; ".join(filter(None, [stop, row["note"]]))
            if has_services(problem):
                row |= _service_changes(problem, before.design, left, row.get("design"))
            rows.append({"hub": name, "moves": {}, "breaks": [], **row})
    services = ["services", "started", "stopped"] if has_services(problem) else []
    columns = ["hub", "status", *_COLUMNS, *services, "note", "moves", "breaks"]
    types = dict.fromkeys(_COLUMNS, "float") | dict.fromkeys(services[:1], "Int64")
    return pd.DataFrame(rows, columns=columns).astype(types)


def _service_changes(
    problem: Problem, before: Design, left: Problem, after: Design | None
) -> dict[str, Any]:
    """`left` is the problem without the failed hub's required services."""
    if after is None:
        return {"started": [], "stopped": []}
    old, new = running_services(problem, before), running_services(left, after)
    return {"services": int(new.sum())} | {
        key: [*map(service_text, named_services(problem, changed))]
        for key, changed in (("started", new & ~old), ("stopped", old & ~new))
    }


def _rerouted(problem: Problem, before: Evaluation, failed: int) -> dict[str, Any]:
    design = Design.from_hubs(problem.instance, np.setdiff1d(before.design.hubs, failed))
    try:
        after, breaks, _ = measure(problem, design)
    except DesignError:
        return {"status": "infeasible", "note": _lack(problem.crisp)}
    notes = [_LATE if breach.limit == "max_time" else breach.text for breach in breaks]
    return _row(problem, before, after, failed, breaks, notes, proven=True)


def _reallocated(
    problem: Problem, crisp: Crisp, before: Evaluation, failed: int, clock: SolveClock
) -> dict[str, Any]:
    """The exact method, on the problem `crisp` in which only the failed hub's nodes have a choice.

    Of the limits, max_time gives way first, then the deadlines, and the rules last.
    """
    if (crisp.access == np.inf).all(axis=1).any() or shortage(crisp, problem.instance.nodes):
        return {"status": "infeasible", "note": _lack(crisp)}
    ways: list[Way] = []
    for ruled, start in _ever_looser(problem, crisp, clock):
        ways += (latest := _within_or_near_the_cap(ruled, start, clock))
        if ways[-1].design is None and is_deadline_hard(problem):
            ways += _near_the_deadlines(problem, ruled, start, clock)
        if ways[-1].design:
            break
    design, bound = ways[-1]
    if design is None and bound == math.inf:
        return {"status": "infeasible", "note": _lack(crisp)}
    if design is None:
        return {"status": "no_solution", "note": "no way was found within the time limit"}
    after, breaks, _ = measure(problem, design)
    settled = all(way.bound == math.inf for way in ways if way.design is None)
    notes = [breach.text for breach in breaks if breach.limit != "max_time"]
    if len(notes) < len(breaks):
        notes.insert(0, _late(problem, certain=settled and len(latest) > 1))
    if not settled and breaks:
        notes.append("time ran out, so a way that breaks less may exist")
    proven = (len(ways) == 1 or bool(breaks)) and bound >= after.objective * (1 - TOLERANCE)
    return _row(problem, before, after, failed, breaks, notes, proven=proven)


def _late(problem: Problem, certain: bool) -> str:
    """It is not `certain` after a time limit, or under joint service, which no search sees."""
    if not certain:
        return "no way was found that keeps max time"
    return _LATE if all(map(is_about_hubs, problem.rules)) else f"{_LATE} under the rules"


def _lack(crisp: Crisp) -> str:
    links = "links, or routes that route_cost allows" if crisp.terms.own.size else "links"
    if features_of(crisp) & (Feature.LINK_COSTS | Feature.GIVEN_SERVICES):
        links = f"services or the {links}"
    if not crisp.capacitated:
        return f"the other hubs lack the {links}"
    missing = crisp.demand.sum() - crisp.capacity[crisp.access.diagonal() < np.inf].sum()
    if missing > 0:
        return f"the other hubs lack the capacity for a flow of {amount(missing)}"
    return f"the other hubs lack the capacity or the {links}"


def _row(
    problem: Problem,
    before: Evaluation,
    after: Evaluation,
    failed: int,
    breaks: list[Breach],
    notes: list[str],
    proven: bool,
) -> dict[str, Any]:
    names, moved = problem.instance.nodes, np.flatnonzero(before.design.hub_of == failed)
    status = "optimal" if proven else "feasible"
    return {
        "status": BREAKS_LIMITS if breaks else status,
        **{key: getattr(after, key) for key in FIGURES},
        **{f"extra_{key}": getattr(after, key) - getattr(before, key) for key in FIGURES},
        "note": "; ".join(notes if proven else [*notes, "a better way may exist"]),
        "moves": {names[i]: names[after.design.hub_of[i]] for i in moved},
        "breaks": [*map(asdict, breaks)],
        "design": after.design,
    }


def _ever_looser(
    problem: Problem, crisp: Crisp, clock: SolveClock
) -> Iterator[tuple[Crisp, Ints | None]]:
    """The problem with the rules, with loosened rules, and with none; and perhaps a start.

    No move changes which nodes are hubs, so the rules about that are left out.
    """
    if rules := [each for each in linear_rules_of(problem) if not is_about_hubs(each.rule)]:
        yield _with_rules(crisp, rules), None
        program_clock = SolveClock(max(clock.remaining / 2, LOOSENING_SECONDS))
        if found := loosened(problem, crisp, rules, program_clock):
            yield _with_rules(crisp, found[0]), found[1]
    yield crisp, None


def _within_or_near_the_cap(crisp: Crisp, start: Ints | None, clock: SolveClock) -> list[Way]:
    """Each search that is needed. If none keeps the cap, the least time becomes the cap."""
    within = _searched(crisp, start, clock)[0]
    if within.design or crisp.cap == NO_CAP:
        return [within]
    fastest, time = _searched(crisp._replace(cap=NO_CAP, weight=0.0), start, clock)
    if fastest.design is None:
        return [within, fastest]
    near = crisp._replace(cap=max(crisp.cap, time * (1 + CAP_SLACK)))
    cheapest = _searched(near, fastest.design.hub_of.copy(), clock)[0]
    proven = fastest.bound >= time * (1 - TOLERANCE)
    return [within, cheapest if proven else cheapest._replace(bound=0.0)]


def _near_the_deadlines(
    problem: Problem, crisp: Crisp, start: Ints | None, clock: SolveClock
) -> list[Way]:
    """A way that leaves the least flow late, and then the best one in which no pair is later."""
    problem = problem.replace(rules=())
    counted = counting_late_flow(problem).crisp
    counted = counted._replace(
        features=(features_of(counted) & ~Feature.FREE_P).value,
        p=crisp.p,
        fewest_hubs=crisp.p,
        access=np.where(crisp.access < np.inf, counted.access, np.inf),
        rules=crisp.rules,
    )
    least = _searched(counted, start, clock)[0]
    if least.design is None:
        return [least]
    near = crisp._replace(terms=with_deadlines_in_reach(problem, least.design).crisp.terms)
    best = _within_or_near_the_cap(near, least.design.hub_of.copy(), clock)[-1]
    return [Way(best.design or least.design, 0.0)]


def _searched(crisp: Crisp, start: Ints | None, clock: SolveClock) -> tuple[Way, float]:
    """The best way, and its time."""
    if (crisp.access == np.inf).all(axis=1).any():
        return Way(None, math.inf), math.inf
    best = Incumbent(crisp)
    best.offer(reallocated(crisp, crisp.access.argmin(axis=1), crisp.cap)[0])  # even with no time
    if start is not None:
        best.offer(start)
    bound = 0.0 if clock.expired else Search(crisp, best, clock).run()
    return Way(None if best.hub_of is None else Design(best.hub_of), bound), float(best.time)


def _with_rules(crisp: Crisp, rules: list[Linear]) -> Crisp:
    rows, allowed = rule_rows(rules, crisp.access < np.inf)
    return crisp._replace(rules=rows, access=np.where(allowed, crisp.access, np.inf))


def _restricted(crisp: Crisp, hub_of: Ints, failed: int) -> Crisp:
    nodes = np.arange(len(hub_of))
    left = (hub_of == nodes) & (nodes != failed)
    allowed = np.where((hub_of == failed)[:, None], left, hub_of[:, None] == nodes)
    count, access = int(left.sum()), np.where(allowed, crisp.access, np.inf)
    features = features_of(crisp) & ~(Feature.FREE_P | Feature.JOINT_SERVICE)
    fixed = crisp._replace(features=features.value, p=count, fewest_hubs=count)
    return fixed._replace(access=access, joint=False)
