"""The user's own cost of a route: their function is asked once, and its answers fill a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.route_options import FunctionName
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import InputError

from .arrays import Crisp
from .routes import route_costs, route_times

SAME_ANSWER = 1e-6  # the share by which a route's cost may differ if it is asked for alone


@dataclass(frozen=True)
class Route:
    """Many routes at once, as a function that is given as ``route_cost`` gets them.

    Each attribute is a NumPy array with one entry for each route. Only routes that exist are asked
    for. Nodes and modes are positions, counted from 0.

    Attributes
    ----------
    origin, destination
        The two ends of the route.
    first_hub, last_hub
        Its hubs, which may be the same. On a direct lane they are the origin and the destination.
    mode
        The mode between the hubs. It is 0 on a direct lane, and on a route through one hub.
    direct
        Whether the route is a direct lane.
    flow
        The flow of the pair.
    cost
        What that whole flow pays on the route, under all other options.
    time
        The time of the route, at the service level alpha.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem, Route
    >>> def price(route: Route):
    ...     return route.cost + 0.004 * route.flow * route.time**2
    >>> ihs_mip.solve(Problem(instances.load("rg10"), p=3, route_cost=price)).status
    'optimal'
    """

    origin: Ints
    first_hub: Ints
    last_hub: Ints
    destination: Ints
    mode: Ints
    direct: Mask
    flow: Floats
    cost: Floats
    time: Floats


def check_own_size(instance: Instance, samples: int) -> None:
    modes = len(instance.modes)
    if (routes := modes * instance.n**4) > limits.OWN_ROUTES:
        raise InputError(
            f"route_cost needs a table of all {routes:,} routes, and the limit is "
            f"{limits.OWN_ROUTES:,}: with these modes, that is "
            f"{int((limits.OWN_ROUTES / modes) ** 0.25)} nodes"
        )
    if routes * samples > limits.OWN_SAMPLED_ROUTES:
        raise InputError(
            f"route_cost needs the times of all {routes:,} routes, and these come from a sample: "
            f"use at most {limits.OWN_SAMPLED_ROUTES // routes:,} samples (--samples)"
        )


def with_own_costs(crisp: Crisp, instance: Instance, function: Callable[[Route], Any]) -> Crisp:
    n, terms, asker = instance.n, crisp.terms, _Asker(function, instance)
    own = np.full((n, n, n, n, len(instance.modes)), np.inf)
    direct_cost, dearest = terms.direct_cost.copy(), np.zeros((n, n))
    every = np.arange(n)
    for i in range(n):
        hub_routes, lanes = _hub_routes(crisp, i), np.flatnonzero(terms.direct_cost[i] < np.inf)
        _, k, l, j, m = hub_routes[:5]
        figures = (x[i, lanes] for x in (crisp.flow, terms.direct_cost, terms.direct_time))
        start = np.full_like(lanes, i)
        direct = start, start, lanes, lanes, 0 * lanes, np.ones(len(lanes), bool), *figures
        costs = asker.costs(Route(*map(np.concatenate, zip(hub_routes, direct, strict=True))))
        own[i, j, k, l, m], direct_cost[i, lanes] = costs[: len(j)], costs[len(j) :]
        own[i][:, every, every] = own[i][:, every, every, :1]  # one hub needs no mode
        dearest[i] = np.max(own[i], axis=(1, 2, 3), where=own[i] < np.inf, initial=0)
    allowed = direct_cost < np.inf
    return crisp._replace(
        terms=terms._replace(
            own=own,
            direct_cost=direct_cost,
            direct_time=np.where(allowed, terms.direct_time, np.inf),
            dearest=np.maximum(dearest, np.where(allowed, direct_cost, 0)),
        )
    )


def _hub_routes(crisp: Crisp, origin: int) -> tuple[Any, ...]:
    """The attributes of a `Route`, for all that start at this node and pass through hubs."""
    n = len(crisp.flow)
    j, k, l, m = np.ix_(range(n), range(n), range(n), range(len(crisp.trunk)))
    possible = np.where(k == l, m == 0, crisp.multiple | (j != origin)) & crisp.served[origin, j]
    cost = route_costs(crisp, origin, k, l, j, m)
    j, k, l, m = np.nonzero(possible & (cost < np.inf))
    route = np.full_like(j, origin), k, l, j, m
    figures = crisp.flow[origin, j], cost[j, k, l, m], route_times(crisp, *route)
    return *route, np.zeros(len(j), bool), *figures


class _Asker:
    """Calls the function, and turns whatever goes wrong into an error that names a route."""

    def __init__(self, function: Callable[[Route], Any], instance: Instance) -> None:
        self.function, self.instance = function, instance

    def costs(self, routes: Route) -> Floats:
        if not (count := len(routes.cost)):
            return np.empty(0)
        costs = self._answer(routes, 0, count)
        usable = (costs >= 0) & ((costs <= limits.MAGNITUDE) | (costs == np.inf))
        for at in np.flatnonzero(~usable)[:1].tolist():
            rule = f"a cost must be from 0 to {limits.MAGNITUDE:g}, or infinity to forbid the route"
            self._refuse(routes, at, f"returned {costs[at]:g}", rule)
        alone = self._answer(routes, count - 1, count)[0]
        if not np.isclose(alone, costs[-1], rtol=SAME_ANSWER, atol=0):
            answers = f"returned {costs[-1]:g} among other routes, but {alone:g} alone,"
            self._refuse(routes, count - 1, answers, "a cost must depend on its own route only")
        return costs

    def _answer(self, routes: Route, start: int, end: int) -> Floats:
        try:
            answer = self.function(Route(*(x[start:end].copy() for x in vars(routes).values())))
        except (Exception, SystemExit) as error:
            if end - start > 1:  # one of the halves will raise it again, unless their number did
                self._answer(routes, start, middle := (start + end) // 2)
                self._answer(routes, middle, end)
            hint = (
                "it gets NumPy arrays, so write numpy.where in place of if"
                if end - start > 1
                else ""
            )
            self._refuse(routes, start, f"raised {type(error).__name__} ({error})", hint, error)
        if (found := _as_numbers(answer)) is None or found.shape not in ((), (end - start,)):
            what = f"{answer!r:.40}" if found is None else f"an array of shape {found.shape}"
            rule = f"it was given {end - start:,} routes, and must return one number for each"
            self._refuse(routes, start, f"returned {what}", rule)
        return np.broadcast_to(found, end - start)

    def _refuse(
        self, routes: Route, at: int, what: str, rule: str, cause: BaseException | None = None
    ) -> NoReturn:
        places = routes.origin, routes.first_hub, routes.last_hub, routes.destination
        i, k, l, j = (repr(self.instance.nodes[x[at]]) for x in places)
        way = f"via the hubs {k} and {l} by {self.instance.modes[routes.mode[at]].name}"
        way = "on the direct lane" if routes.direct[at] else f"via the hub {k}" if k == l else way
        name = FunctionName.of(self.function)
        message = f"route_cost {name} {what} for the route from {i} to {j} {way}"
        raise InputError(f"{message}: {rule}" if rule else message) from cause


def _as_numbers(answer: Any) -> Floats | None:
    try:
        found = np.asarray(answer)
    except ValueError:
        return None
    return (
        found.astype(float) if found.dtype.kind in "biuf" and not np.ma.is_masked(answer) else None
    )
