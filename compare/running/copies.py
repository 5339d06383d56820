"""Working copies of problems, so that a long list of cases need not keep all its arrays."""

from ihs_core import Problem
from ihs_core.problem import SAME_PRICES


class Copies:
    """A copy takes over the last one's own costs of routes, if these must be the same."""

    def __init__(self) -> None:
        self._last: Problem | None = None

    def of(self, problem: Problem) -> Problem:
        last = self._last
        if last and last.route_cost is not None and _has_same_prices(last, problem):
            changed = [key for key in SAME_PRICES if getattr(last, key) != getattr(problem, key)]
            self._last = last.replace(**{key: getattr(problem, key) for key in changed})
        else:
            self._last = fresh_copy(problem)
        return self._last


def fresh_copy(problem: Problem) -> Problem:
    """It asks the user's function anew, whose answers may have changed."""
    return problem.replace(route_cost=problem.route_cost)


def _has_same_prices(one: Problem, other: Problem) -> bool:
    ignored = dict.fromkeys(SAME_PRICES)
    return (
        one.instance is other.instance
        and one.route_cost is other.route_cost
        and one.parameters | ignored == other.parameters | ignored
    )
