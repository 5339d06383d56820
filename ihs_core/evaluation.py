"""The one evaluator: every cost, time and objective that is reported comes from here."""

from dataclasses import dataclass

import numpy as np

from .crisp.arrays import NO_CAP, Crisp, is_tiny
from .crisp.routes import route_costs, route_times
from .design import NO_HUB, NO_MODE, Design
from .options.statement import FREE
from .problem import Problem, broken_rules
from .routing.best_modes import best_cap, best_modes
from .routing.best_routes import best_routes
from .routing.joint_time import joint_time
from .routing.loads import hub_loads
from .support.arrays import Floats, Ints, Mask, Modes
from .support.compiling import interpreter
from .support.errors import DesignError, check_type
from .support.markup import number

JOINT_STEPS = 16  # ever lower caps on time to try, until the modes keep max_time jointly


@dataclass(frozen=True)
class Evaluation:
    """The figures of a valid design, as `evaluate` returns them.

    Attributes
    ----------
    design
        The design, with its modes filled in, and under multiple allocation its routes.
    objective
        ``weight * cost + (1 - weight) * time``.
    cost
        The expected total cost, with the opening costs of the hubs.
    time
        The longest travel time of any served pair, at the service level alpha.
    """

    design: Design
    objective: float
    cost: float
    time: float


def evaluate(problem: Problem, design: Design) -> Evaluation:
    """Check a design against every rule of the problem, and compute its figures.

    Parameters
    ----------
    problem
        The problem that the design is meant for.
    design
        The design to check. If it has no modes, the best modes are picked. Under joint service
        the picked modes are good, but may not be the best. Under multiple allocation, a design
        with neither routes nor modes gets the best routes through its hubs.

    Returns
    -------
    Evaluation
        Its ``objective``, ``cost`` and ``time``, and the ``design`` with its modes.

    Raises
    ------
    DesignError
        If the design breaks a rule. The message names the first such rule.
    InputError
        If an argument is not a `Problem` or a `Design`.

    Examples
    --------
    >>> from ihs_core import Design, Instance, Mode, Problem, evaluate
    >>> network = Instance(["A", "B"], [Mode("road", cost=10, time=3)])
    >>> found = evaluate(Problem(network, p=1, pairs="distinct"), Design([0, 0]))
    >>> print(found.cost, found.time, found.objective)
    20.0 3.0 11.5
    """
    check_type(problem, Problem)
    check_type(design, Design)
    with interpreter.preferred(is_tiny(problem.crisp), essential=True):
        return _evaluate(problem, design)


def _evaluate(problem: Problem, design: Design) -> Evaluation:
    crisp, hub_of = problem.crisp, design.hub_of.copy()
    _check_hubs(problem, hub_of)
    design = (_multiple if crisp.multiple else _single)(problem, design)
    cost = float(route_costs(crisp, *served_routes(crisp, design)).sum())
    cost += float(crisp.opening[design.hubs].sum())
    time = float(pair_times(crisp, design).max(initial=0))
    if crisp.joint and design.modes is not None:
        time = max(time, joint_time(crisp, hub_of, design.modes.copy()))  # never the smaller
    if time > crisp.cap:
        raise DesignError(
            f"its time, {number(time)}, exceeds max_time {number(problem.max_time or 0)}"
        )
    return Evaluation(design, problem.weight * cost + (1 - problem.weight) * time, cost, time)


def _single(problem: Problem, design: Design) -> Design:
    """The design with its modes."""
    crisp, hub_of = problem.crisp, design.hub_of.copy()
    if design.routes is not None:
        raise DesignError("its pairs choose their own hubs, which needs multiple allocation")
    _check_allocation(problem, hub_of)
    given = _pick_modes(crisp, hub_of) if design.modes is None else design.modes
    return Design(hub_of, _checked_modes(problem, design, given))


def _multiple(problem: Problem, design: Design) -> Design:
    """The design with its routes, modes and main hubs."""
    crisp, n = problem.crisp, problem.n
    if design.routes is None and design.modes is None:
        found = best_routes(crisp, design.hubs)
        in_time = "" if problem.max_time is None else " within max_time"
        for i, j in np.argwhere(crisp.served & (found.routes[..., 0] == NO_HUB))[:1]:
            ends = f"from {problem.instance.nodes[i]!r} to {problem.instance.nodes[j]!r}"
            raise DesignError(f"{ends}, no route runs through its hubs{in_time}")
        design = Design(design.hub_of, found.modes, found.routes)
    _check_routes(problem, design)
    i, k, l, j, _ = served_routes(crisp, design)
    given = _modes_of_routes(crisp, i, k, l, j) if design.modes is None else design.modes
    modes, flow = _checked_modes(problem, design, given), crisp.flow[i, j]
    routes, use, hubs = np.full((n, n, 2), NO_HUB), np.zeros((n, n)), design.hubs
    routes[i, j] = np.c_[k, l]
    np.add.at(use, (np.r_[i, j], np.r_[k, l]), np.tile(flow if flow.any() else flow + 1, 2))
    main = hubs[(use - (crisp.collect == np.inf))[:, hubs].argmax(axis=1)]
    main[hubs] = hubs
    return Design(main, modes, routes)


def served_routes(crisp: Crisp, design: Design) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Each served pair's route ``i -> k -> l -> j`` and mode, which is 0 if it needs none."""
    (i, j), (first, last) = np.nonzero(crisp.served), design.pair_hubs
    m = 0 * i if design.modes is None else design.modes[i, j].clip(0).astype(np.int64)
    return i, first[i, j], last[i, j], j, m


def _modes_of_routes(crisp: Crisp, i: Ints, k: Ints, l: Ints, j: Ints) -> Modes:
    routes = *(x[:, None] for x in (i, k, l, j)), np.arange(len(crisp.trunk))
    time = route_times(crisp, *routes)
    cost = np.where(time < np.inf, route_costs(crisp, *routes), 0)
    usable = time <= best_cap(time, cost, crisp.weight, crisp.cap)[1]
    modes = np.full(crisp.flow.shape, NO_MODE, np.int8)
    modes[i, j] = np.where(
        usable.any(axis=1), np.where(usable, cost, np.inf).argmin(axis=1), NO_MODE
    )
    return modes


def _pick_modes(crisp: Crisp, hub_of: Ints) -> Modes:
    """The best modes per path, or faster ones if those break the cap jointly."""
    objective, time, modes = best_modes(crisp, hub_of)
    if crisp.joint and crisp.cap < NO_CAP and objective < np.inf:
        fastest = best_modes(crisp._replace(weight=0.0), hub_of)[1]
        for cap in np.linspace(time, fastest, JOINT_STEPS + 1)[1:]:
            if joint_time(crisp, hub_of, modes) <= crisp.cap:
                break
            modes = best_modes(crisp._replace(cap=float(cap)), hub_of)[2]
    return modes


def pair_times(crisp: Crisp, design: Design) -> Floats:
    """Each pair's critical time; minus infinity for a pair that is not served."""
    times = np.full(crisp.served.shape, -np.inf)
    times[crisp.served] = route_times(crisp, *served_routes(crisp, design))
    return times


def _check_hubs(problem: Problem, hub_of: Ints) -> None:
    nodes = problem.instance.nodes
    if len(hub_of) != problem.n or hub_of.max() >= problem.n:
        raise DesignError(f"each of the {problem.n} nodes needs a hub from 0 to {problem.n - 1}")
    for i, k in enumerate(hub_of):
        if hub_of[k] != k:
            raise DesignError(f"{nodes[i]!r} is allocated to {nodes[k]!r}, which is not a hub")
    hubs = {nodes[k] for k in hub_of}
    if problem.p not in (FREE, len(hubs)):
        raise DesignError(f"it has {len(hubs)} hubs, but p is {problem.p}")
    if shut := [node for node in problem.open if node not in hubs]:
        raise DesignError(f"{shut[0]!r} must be a hub")
    if banned := [node for node in problem.closed if node in hubs]:
        raise DesignError(f"{banned[0]!r} must not be a hub")
    if broken := broken_rules(problem, hub_of):
        raise DesignError(
            f"it breaks the rule{'s' * bool(broken[1:])} {', '.join(map(repr, broken))}"
        )


def _check_allocation(problem: Problem, hub_of: Ints) -> None:
    nodes = problem.instance.nodes
    loads, capacity = hub_loads(problem.crisp, Design(hub_of)), problem.crisp.capacity
    for k in np.flatnonzero(loads > capacity)[:1]:
        raise DesignError(
            f"the hub {nodes[k]!r} has a load of {number(loads[k])}, above its capacity of "
            f"{number(capacity[k])}"
        )
    for i, k in enumerate(hub_of):
        if problem.crisp.access[i, k] == np.inf:
            road = problem.instance.modes[0].name
            raise DesignError(f"{nodes[i]!r} and its hub {nodes[k]!r} lack a two-way {road} link")


def _refuse(problem: Problem, design: Design, bad: Mask, reason: str) -> None:
    """Name the first served pair whose route is `bad`."""
    nodes = problem.instance.nodes
    for i, j in np.argwhere(bad & problem.crisp.served)[:1]:
        hubs = " and ".join(repr(nodes[each[i, j]]) for each in design.pair_hubs)
        raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r}, via the hubs {hubs}, {reason}")


def _check_routes(problem: Problem, design: Design) -> None:
    crisp, n, nodes = problem.crisp, problem.n, problem.instance.nodes
    if design.routes is not None and (design.routes.shape != (n, n, 2) or design.routes.max() >= n):
        raise DesignError(f"routes must be {n} x {n} pairs of the instance's nodes")
    (first, last), every = design.pair_hubs, np.arange(n)
    for i, j in np.argwhere(crisp.served & (np.minimum(first, last) == NO_HUB))[:1]:
        raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r}, no route is given")
    is_hub = design.hub_of == every
    _refuse(problem, design, ~(is_hub[first] & is_hub[last]), "not both are open")
    legs = crisp.collect[every[:, None], first] + crisp.deliver[every, last]
    _refuse(problem, design, legs == np.inf, f"a {problem.instance.modes[0].name} link is missing")


def _checked_modes(problem: Problem, design: Design, modes: Modes) -> Modes:
    """These modes, for the pairs that need one."""
    n, (first, last) = problem.n, design.pair_hubs
    needed = problem.crisp.served & (first != last)

    def refuse(bad: Mask, reason: str) -> None:
        _refuse(problem, design, bad & needed, reason)

    if modes.shape != (n, n) or modes.max() >= len(problem.instance.modes):
        raise DesignError(f"modes must be {n} x {n} and name the instance's modes")
    in_time = "" if problem.max_time is None else " within max_time"
    missing = f"no mode runs{in_time}" if design.modes is None else "no mode is given"
    refuse(modes == NO_MODE, missing)
    refuse(problem.crisp.trunk[modes, first, last] == np.inf, "the mode given lacks the link")
    if problem.mode_choice == "link":
        link = np.minimum(first, last) * n + np.maximum(first, last)
        mode_on = np.zeros(n * n, np.int8)
        mode_on[link[needed]] = modes[needed]
        refuse(modes != mode_on[link], "the mode differs from another pair's on the same hub link")
    return np.where(needed, modes, NO_MODE).astype(np.int8)
