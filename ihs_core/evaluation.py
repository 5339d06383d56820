"""The one evaluator: every cost, time and objective that is reported comes from here."""

from dataclasses import dataclass

import numpy as np

from .best_modes import NO_MODE, best_modes
from .cost import design_cost
from .crisp import NO_CAP, Crisp, is_tiny
from .design import Design
from .joint_time import joint_time
from .loads import hub_loads
from .options import FREE
from .path_time import path_time
from .problem import Problem, broken_rules
from .support.arrays import Floats, Ints, Mask, Modes
from .support.compiling import interpreter, lean
from .support.errors import DesignError, check_type
from .support.markup import number

JOINT_STEPS = 16  # ever lower caps on time to try, until the modes keep max_time jointly


@dataclass(frozen=True)
class Evaluation:
    """The figures of a valid design, as `evaluate` returns them.

    Attributes
    ----------
    design
        The design, with its modes filled in.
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
        the picked modes are good, but may not be the best.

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
    _check_allocation(problem, hub_of)
    needs_mode = crisp.served & (hub_of[:, None] != hub_of)
    given = _pick_modes(crisp, hub_of) if design.modes is None else design.modes
    _check_modes(problem, hub_of, given, needs_mode, chosen_here=design.modes is None)
    modes = np.where(needs_mode, given, NO_MODE).astype(np.int8)

    cost = design_cost(crisp.access, crisp.trunk, crisp.flow, hub_of, modes)
    time = float(pair_times(crisp, hub_of, modes).max(initial=0))
    if crisp.joint:
        time = max(time, joint_time(crisp, hub_of, modes))  # joint is never the smaller
    if time > crisp.cap:
        raise DesignError(
            f"its time, {number(time)}, exceeds max_time {number(problem.max_time or 0)}"
        )
    objective = problem.weight * cost + (1 - problem.weight) * time
    return Evaluation(Design(hub_of, modes), objective, cost, time)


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


def pair_times(crisp: Crisp, hub_of: Ints, modes: Modes) -> Floats:
    """Each pair's critical time; minus infinity for a pair that is not served."""
    times = np.full(modes.shape, -np.inf)
    _fill_times(crisp, hub_of, modes, times)
    return times


@lean
def _fill_times(crisp: Crisp, hub_of: Ints, modes: Modes, times: Floats) -> None:
    for i in range(len(hub_of)):
        for j in range(len(hub_of)):
            if crisp.served[i, j]:
                m = max(modes[i, j], 0)
                times[i, j] = path_time(crisp.times, i, hub_of[i], hub_of[j], j, m)


def _check_allocation(problem: Problem, hub_of: Ints) -> None:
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
    loads, capacity = hub_loads(problem.crisp, hub_of), problem.crisp.capacity
    for k in np.flatnonzero(loads > capacity)[:1]:
        raise DesignError(
            f"the hub {nodes[k]!r} has a load of {number(loads[k])}, above its capacity of "
            f"{number(capacity[k])}"
        )
    for i, k in enumerate(hub_of):
        if problem.crisp.access[i, k] == np.inf:
            road = problem.instance.modes[0].name
            raise DesignError(f"{nodes[i]!r} and its hub {nodes[k]!r} lack a two-way {road} link")


def _check_modes(
    problem: Problem, hub_of: Ints, modes: Modes, needs_mode: Mask, chosen_here: bool
) -> None:
    nodes, n = problem.instance.nodes, problem.n

    def refuse(bad: Mask, reason: str) -> None:
        if (bad := bad & needs_mode).any():
            i, j = np.argwhere(bad)[0]
            hubs = f"{nodes[hub_of[i]]!r} and {nodes[hub_of[j]]!r}"
            raise DesignError(f"from {nodes[i]!r} to {nodes[j]!r}, via the hubs {hubs}, {reason}")

    if modes.shape != (n, n) or modes.max() >= len(problem.instance.modes):
        raise DesignError(f"modes must be {n} x {n} and name the instance's modes")
    in_time = "" if problem.max_time is None else " within max_time"
    refuse(modes == NO_MODE, f"no mode runs{in_time}" if chosen_here else "no mode is given")
    trunk = problem.crisp.trunk[modes, hub_of[:, None], hub_of]
    refuse(trunk == np.inf, "the mode given lacks the link")
    if problem.mode_choice == "link":
        link = np.minimum.outer(hub_of, hub_of) * n + np.maximum.outer(hub_of, hub_of)
        mode_on = np.zeros(n * n, np.int8)
        mode_on[link[needs_mode]] = modes[needs_mode]
        refuse(modes != mode_on[link], "the mode differs from another pair's on the same hub link")
