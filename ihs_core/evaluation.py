"""The one evaluator: every cost, time and objective that is reported comes from here."""

from dataclasses import dataclass

import numpy as np

from .crisp.arrays import NO_CAP, Crisp, is_tiny
from .crisp.routes import route_costs, route_times
from .crisp.services import marked
from .design import DIRECT, NO_HUB, NO_MODE, Design
from .options.service_options import open_nodes
from .options.statement import FREE
from .problem import Problem, broken_rules, is_deadline_hard
from .routing.best_modes import best_modes
from .routing.best_options import EVERY_OPTION, best_options
from .routing.best_routes import best_routes
from .routing.joint_time import joint_time
from .routing.loads import hub_loads, through_hubs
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
        The expected total cost, with the opening costs of the hubs and the link costs.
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
        with neither routes nor modes gets the best routes through its hubs. If it does not say
        which pairs go directly, the best direct lanes are picked too.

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
    _check_direct(problem, design)
    design = (_multiple if crisp.multiple else _single)(problem, design)
    cost = float(pair_costs(crisp, design).sum() + crisp.opening[design.hubs].sum())
    if crisp.services.active:
        cost += float(crisp.services.cost[running_services(problem, design)].sum())
    if cost == np.inf:
        reason = f"the route is not{_within(problem, 'deadline', 'route_cost')}"
        _refuse(problem, design, pair_costs(crisp, design) == np.inf, reason)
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
    if design.modes is None and not crisp.terms.active:
        return _with_modes(problem, design, _pick_modes(crisp, hub_of))
    return _with_modes(problem, design, _pick_options(problem, design))


def _multiple(problem: Problem, design: Design) -> Design:
    """The design with its routes, modes and main hubs."""
    crisp, n = problem.crisp, problem.n
    if design.routes is None and design.modes is None:
        if design.direct is not None:
            raise DesignError("it says which pairs go directly, but not the routes of the others")
        found = best_routes(crisp, design.hubs)
        direct = found.modes == DIRECT
        for i, j in np.argwhere(crisp.served & ~direct & (found.routes[..., 0] == NO_HUB))[:1]:
            ends = f"from {problem.instance.nodes[i]!r} to {problem.instance.nodes[j]!r}"
            raise DesignError(f"{ends}, no route runs through its hubs{_within(problem)}")
        lanes = direct if crisp.terms.has_direct else None
        design = Design(design.hub_of, found.modes.clip(NO_MODE), found.routes, lanes)
    _check_routes(problem, design)
    design = _with_modes(problem, design, _pick_options(problem, design))
    i, k, l, j, _ = served_routes(crisp, design)
    flow = crisp.flow[i, j]
    routes, use, hubs = np.full((n, n, 2), NO_HUB), np.zeros((n, n)), design.hubs
    routes[i, j] = np.c_[k, l]
    np.add.at(use, (np.r_[i, j], np.r_[k, l]), np.tile(flow if flow.any() else flow + 1, 2))
    main = hubs[(use - (crisp.collect == np.inf))[:, hubs].argmax(axis=1)]
    main[hubs] = hubs
    return Design(main, design.modes, routes, design.direct)


def served_routes(crisp: Crisp, design: Design) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The routes ``i -> k -> l -> j`` that use hubs, and their modes; 0 if one needs none."""
    (i, j), (first, last) = np.nonzero(through_hubs(crisp, design)), design.pair_hubs
    m = 0 * i if design.modes is None else design.modes[i, j].clip(0).astype(np.int64)
    return i, first[i, j], last[i, j], j, m


def running_services(problem: Problem, design: Design) -> Mask:
    """``[m, k, l]`` the services that some served pair uses, and those that are required."""
    _, k, l, _, m = served_routes(problem.crisp, design)
    running = marked(problem.instance, problem.require_service)
    running[m, k, l] |= k != l
    return running


def _pick_options(problem: Problem, design: Design) -> Modes:
    """Each pair's mode or `DIRECT`: what the design says, and the best where it is silent."""
    crisp, n, count = problem.crisp, problem.n, len(problem.instance.modes)
    (first, last), modes, direct = design.pair_hubs, design.modes, design.direct
    if modes is not None and (modes.shape != (n, n) or modes.max() >= count):
        raise DesignError(f"modes must be {n} x {n} and name the instance's modes")
    if modes is not None and (direct is not None or not crisp.terms.has_direct):
        return modes if direct is None else np.where(direct, DIRECT, modes).astype(np.int8)
    permitted, lane = np.full((n, n), EVERY_OPTION), 1 << count
    if modes is not None:
        own = np.where(modes == NO_MODE, 0, 1 << modes.clip(0).astype(np.int64))
        permitted = np.where(first == last, EVERY_OPTION, own | lane)
        crisp = crisp._replace(by_link=False)  # that is checked afterwards
    elif direct is not None:
        permitted = np.where(direct, lane, ~lane)
    picked = best_options(crisp, design.hubs, first.copy(), last.copy(), permitted)[2]
    kept = picked if modes is None else modes
    return np.where(picked == DIRECT if direct is None else direct, DIRECT, kept).astype(np.int8)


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
    times[through_hubs(crisp, design)] = route_times(crisp, *served_routes(crisp, design))
    return (
        times if design.direct is None else np.where(design.direct, crisp.terms.direct_time, times)
    )


def late_pairs(crisp: Crisp, design: Design) -> Mask:
    """``[i, j]`` the served pairs whose critical time exceeds their deadline."""
    return pair_times(crisp, design) > (crisp.terms.deadline if crisp.terms.active else np.inf)


def pair_costs(crisp: Crisp, design: Design) -> Floats:
    """What each pair's whole flow pays; zero for a pair that is not served."""
    costs = np.zeros(crisp.served.shape)
    costs[through_hubs(crisp, design)] = route_costs(crisp, *served_routes(crisp, design))
    return (
        costs if design.direct is None else np.where(design.direct, crisp.terms.direct_cost, costs)
    )


def _within(problem: Problem, *limits: str) -> str:
    """Words for those of the limits on a route that the problem has; by default for all."""
    words = {
        "max_time": problem.max_time is not None and "within max_time",
        "deadline": is_deadline_hard(problem) and "within its deadline",
        "route_cost": problem.route_cost is not None and "allowed by route_cost",
    }
    found = " and ".join(text for key in limits or words if (text := words[key]))
    return f" {found}" if found else ""


def _check_direct(problem: Problem, design: Design) -> None:
    terms, nodes = problem.crisp.terms, problem.instance.nodes
    if design.direct is None:
        return
    reason = "the problem has no direct lanes"
    wrong = design.direct & problem.crisp.served
    if terms.has_direct:
        reason = f"it has no direct lane{_within(problem, 'deadline', 'route_cost')}"
        wrong &= terms.direct_cost == np.inf
    for i, j in np.argwhere(wrong)[:1]:
        raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r} it goes directly, but {reason}")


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
    if shut := sorted(open_nodes(problem) - hubs, key=nodes.index):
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
    for i, j in np.argwhere(bad & through_hubs(problem.crisp, design))[:1]:
        hubs = " and ".join(repr(nodes[each[i, j]]) for each in design.pair_hubs)
        raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r}, via the hubs {hubs}, {reason}")


def _check_routes(problem: Problem, design: Design) -> None:
    crisp, n, nodes = problem.crisp, problem.n, problem.instance.nodes
    if design.routes is not None and (design.routes.shape != (n, n, 2) or design.routes.max() >= n):
        raise DesignError(f"routes must be {n} x {n} pairs of the instance's nodes")
    (first, last), every = design.pair_hubs, np.arange(n)
    given = np.minimum(first, last) != NO_HUB
    lacking = through_hubs(crisp, design) & ~given
    if crisp.terms.has_direct and design.direct is None:  # then they go directly, if they can
        lacking &= crisp.terms.direct_time > crisp.cap
    for i, j in np.argwhere(lacking)[:1]:
        raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r}, no route is given")
    is_hub = design.hub_of == every
    _refuse(problem, design, given & ~(is_hub[first] & is_hub[last]), "not both are open")
    legs = crisp.collect[every[:, None], first] + crisp.deliver[every, last]
    missing = f"a {problem.instance.modes[0].name} link is missing"
    _refuse(problem, design, given & (legs == np.inf), missing)


def _with_modes(problem: Problem, design: Design, modes: Modes) -> Design:
    """The design with these modes, for the pairs that need one, and with these direct lanes."""
    crisp, n, (first, last) = problem.crisp, problem.n, design.pair_hubs
    direct = crisp.served & (modes == DIRECT)
    needed, modes = crisp.served & ~direct & (first != last), modes.clip(NO_MODE)

    def refuse(bad: Mask, reason: str) -> None:
        _refuse(problem, design, bad & needed, reason)

    missing = f"no mode runs{_within(problem)}" if design.modes is None else "no mode is given"
    refuse(modes == NO_MODE, missing)
    if (absent := needed & (crisp.trunk[modes, first, last] == np.inf)).any():
        links = np.array([mode.links(n) for mode in problem.instance.modes])
        refuse(~links[modes, first, last], "the mode given lacks the link")
        refuse(absent, "the mode given is forbidden on that link")
    if problem.mode_choice == "link":
        link = np.minimum(first, last) * n + np.maximum(first, last)
        mode_on = np.zeros(n * n, np.int8)
        mode_on[link[needed]] = modes[needed]
        refuse(modes != mode_on[link], "the mode differs from another pair's on the same hub link")
    lanes = direct if crisp.terms.has_direct else None
    return Design(design.hub_of, np.where(needed, modes, NO_MODE), design.routes, lanes)
