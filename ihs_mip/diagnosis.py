"""Why a problem has no design: a smallest set of its rules and limits that conflict."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from ihs_core import DesignError, Problem, Result, Route, evaluate
from ihs_core.crisp.values import network_values
from ihs_core.options.service_options import service_text
from ihs_core.problem import is_deadline_hard
from ihs_core.support.arrays import Floats
from ihs_core.support.clock import Progress, SolveClock
from ihs_core.support.errors import InputError, check_type
from ihs_core.support.markup import number, plain

from .highs import Entries, Program
from .solving import solve

SECONDS = 30.0
DIGITS = 7  # of the least time, which is rounded up so that it can be typed in
Limit = tuple[str, Any]  # an option, and one of its items or its whole value
_LISTS = ("rules", "open", "closed", "forbid_service", "require_service")
_DEADLINES = "the deadlines"


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """The outcome of `diagnose`. Printing it explains the conflict.

    Attributes
    ----------
    problem
        The problem that was examined.
    conflict
        Rules and limits that no design with this ``p`` keeps together, such as ``"the rule
        'north'"`` or ``"max_time 30"``. It is empty if the links alone allow no design, and
        ``None`` if the problem has a design or was not shown to have none.
    least_max_time
        If ``max_time`` is in the conflict, the least value that works with all other limits.
    complete
        Whether the search ended in time. If not, a smaller set or a lower value may exist.
    """

    problem: Problem
    conflict: list[str] | None
    least_max_time: float | None
    complete: bool

    def __repr__(self) -> str:
        if self.conflict is None:
            return (
                "A design exists." if self.complete else "No conflict was found in the time given."
            )
        *others, last = self.conflict or ["the links of the network"]
        what = f"{', '.join(others)} and {last} together" if others else last
        lines = [f"With p {self.problem.p}, no design keeps {'to ' * (not self.conflict)}{what}."]
        if self.least_max_time is not None:
            least = "The least value that works is" if self.complete else "One that works is"
            lines.append(f"Raise max_time (--max-time). {least} {number(self.least_max_time)}.")
        if _DEADLINES in self.conflict:
            lines.append("To allow late routes, give late_cost (--late-cost) or coverage.")
        if not self.complete:
            lines.append("The search did not finish in its time limit, so fewer may conflict.")
        return plain(" ".join(lines))


def diagnose(problem: Problem, *, time_limit: float | None = SECONDS) -> Diagnosis:
    """Say why a problem is infeasible.

    This finds a smallest set of rules and limits that conflict. The limits are ``max_time``, the
    capacities, each open or closed node, each forbidden or required service, the blank link costs,
    the deadlines if late routes are forbidden, and the bans of a ``route_cost`` function. The
    number of hubs and the links are taken as given.

    Parameters
    ----------
    problem
        The problem to examine. Under joint service, its per-path problem is examined.
    time_limit
        The most seconds to spend. With ``None`` there is no limit.

    Returns
    -------
    Diagnosis
        The ``conflict``, the ``least_max_time`` that works, and whether it is ``complete``.

    Raises
    ------
    InputError
        If the time limit is negative.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem, Rule
    >>> pair = Rule("pair", kind="together", nodes=["1", "2"])
    >>> ihs_mip.diagnose(Problem(instances.load("rg10"), 3, open=["1", "2", "3"], rules=[pair]))
    With p 3, no design keeps the rule 'pair', the open node '1' and the open node '2' together.
    """
    check_type(problem, Problem)
    with SolveClock(time_limit) as clock:
        search, least, complete = _Search(problem.replace(service="per-path"), clock), None, True
        try:
            search.shrink()
        except TimeoutError:
            complete = False
        if search.conflict and (limit := ("max_time", problem.max_time)) in search.conflict:
            fastest = _time_alone(search.problem_with([x for x in search.limits if x != limit]))
            result = solve(fastest, time_limit=min(clock.remaining, 1e9))
            complete &= result.status in ("optimal", "infeasible")
            if result.time is not None:
                least = float(Context(DIGITS, ROUND_CEILING).create_decimal(repr(result.time)))
    names = None if search.conflict is None else [*map(_name, search.conflict)]
    return Diagnosis(problem, names, least, complete)


class _Search:
    def __init__(self, problem: Problem, clock: SolveClock) -> None:
        self.problem, self.clock, self.limits = problem, clock, list(_limits(problem))
        self.hard_deadlines = is_deadline_hard(problem)
        self.conflict: list[Limit] | None = None
        self.broken: list[list[bool]] = []  # by each design found; every conflict has one of them

    def problem_with(self, limits: list[Limit], **changes: Any) -> Problem:
        options: dict[str, Any] = {"max_time": None, "capacity": False, "route_cost": None}
        options["link_cost"] = False
        if self.hard_deadlines:
            options["deadline"] = False
        options |= {key: value for key, value in limits if key not in _LISTS}
        options |= {key: [item for kind, item in limits if kind == key] for key in _LISTS}
        return self.problem.replace(**options, **changes)

    def shrink(self) -> None:
        """Leave out one limit at a time. Then try the smallest sets that could still conflict."""
        if not self._conflicts(self.limits):
            return
        for limit in self.limits:
            self._conflicts([x for x in self.conflict or [] if x != limit])
        while self.conflict and len(smaller := self._smallest_candidate()) < len(self.conflict):
            self._conflicts(smaller)

    def _conflicts(self, limits: list[Limit]) -> bool:
        result = self._any_design(limits)
        if result.status == "infeasible":
            self.conflict = limits
        elif result.design is None:
            raise TimeoutError
        else:
            self.broken.append([x not in limits and self._breaks(result, x) for x in self.limits])
        return result.status == "infeasible"

    def _any_design(self, limits: list[Limit]) -> Result:
        def stop_at_a_design(point: Progress) -> None:
            if point.objective is not None:
                raise StopIteration

        problem, seconds = self.problem_with(limits, weight=1), min(self.clock.remaining, 1e9)
        return solve(problem, time_limit=seconds, progress=stop_at_a_design)

    def _breaks(self, result: Result, limit: Limit) -> bool:
        assert result.design
        try:
            evaluate(self.problem_with([limit]), result.design)
        except (DesignError, InputError):
            return True
        return False

    def _smallest_candidate(self) -> list[Limit]:
        """The fewest limits among which each design found so far breaks one."""
        count, (row, column) = len(self.limits), np.array(self.broken).nonzero()
        program = Program(np.ones(count), np.ones(count), np.ones(count, bool))
        ones = np.ones(len(self.broken))
        program.add_rows(Entries(row, column, np.ones(len(row))), ones, math.inf * ones)
        program.solve_integer(self.clock, None, lambda *_: None)
        if not program.optimal or (chosen := program.values) is None:
            raise TimeoutError
        return [limit for limit, value in zip(self.limits, chosen.round(), strict=True) if value]


def _time_alone(problem: Problem) -> Problem:
    """The problem with the same designs, in which only the time counts."""
    if not problem.coverage:
        return problem.replace(weight=0)
    function = problem.route_cost and _known_answers(problem)  # it may forbid a route by its cost
    return problem.replace(weight=0, coverage=False, deadline=False, route_cost=function)


def _known_answers(problem: Problem) -> Callable[[Route], Floats]:
    """What ``route_cost`` said in this problem. Routes that a hard deadline kept from it cost 0."""
    terms, hard = problem.crisp.terms, is_deadline_hard(problem)

    def answers(route: Route) -> Floats:
        pair = route.origin, route.destination
        through_hubs = terms.own[*pair, route.first_hub, route.last_hub, route.mode]
        cost = np.where(route.direct, terms.direct_cost[pair], through_hubs)
        return np.where(hard & (route.time > terms.deadline[pair]), 0.0, cost)

    return answers


def _prices_late_routes(problem: Problem) -> bool:
    """Under hard deadlines, ``route_cost`` need not have an answer for a late route."""
    try:
        _ = problem.replace(deadline=False).crisp
    except InputError:
        return False
    return True


def _limits(problem: Problem) -> Iterator[Limit]:
    yield from ((key, item) for key in _LISTS for item in getattr(problem, key))
    if network_values("capacity", problem.instance, problem) is not None:
        yield "capacity", problem.capacity
    link_costs = network_values("link_cost", problem.instance, problem)
    if link_costs is not None and np.isinf(link_costs).any():
        yield "link_cost", problem.link_cost
    if problem.max_time is not None:
        yield "max_time", problem.max_time
    if is_deadline_hard(problem):
        yield "deadline", problem.deadline
    if problem.route_cost is not None:
        answers_all = not is_deadline_hard(problem) or _prices_late_routes(problem)
        yield "route_cost", problem.route_cost if answers_all else _known_answers(problem)


def _name(limit: Limit) -> str:
    match limit:
        case "rules", rule:
            return f"the rule {rule.name!r}"
        case "max_time", value:
            return f"max_time {number(value)}"
        case "capacity", _:
            return "the capacities"
        case "forbid_service", (mode,):
            return f"the ban on {mode!r} between hubs"
        case "forbid_service", service:
            return f"the ban on the service {service_text(service)}"
        case "require_service", service:
            return f"the required service {service_text(service)}"
        case "link_cost", _:
            return "the bans of the blank link costs"
        case "deadline", _:
            return _DEADLINES
        case "route_cost", _:
            return "the bans of route_cost"
    return f"the {limit[0]} node {limit[1]!r}"
