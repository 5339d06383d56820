"""`vns`: variable neighbourhood search, with the best modes for every solution it judges."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ihs_core import Design, DesignError, InputError, Problem, Result, evaluate
from ihs_core.crisp.arrays import NO_CAP, Crisp, sampled_modes
from ihs_core.crisp.services import Services
from ihs_core.problem import broken_rules, check_problem
from ihs_core.result import make_result
from ihs_core.routing.best_modes import best_modes
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.errors import check_integer
from ihs_heuristic.annealing import Schedule, anneal, new_statistics
from ihs_heuristic.encoding import BEST, VIOLATIONS, decode, empty_pool, encode, randomise, roles_of
from ihs_heuristic.hub_counts import best_design
from ihs_heuristic.monitor import run_on_clock
from ihs_heuristic.ranges import checked

from .hub_search import search_hubs
from .links import empty_links
from .search import CURRENT, Search, run
from .settings import USED_UNDER_MULTIPLE, Settings
from .solution import empty_solution, guide_of, prices_of

TIME_LIMIT = 60
NO_SERVICES = Services(False, np.empty((0, 0, 0)))
PATIENCE, LEAST_PATIENCE = 100, 5000  # steps for each of the n p ways to swap a hub; and in all
PRICED_PATIENCE = 20  # for each such way, where a step prices every pair
CAPACITATED_PATIENCE = 20_000  # in all, where a descent often ends in a design that is invalid
RESTART_AFTER, LEAST_RESTART_AFTER = 2, 50  # likewise
SAMPLED_SLOWDOWN = 10  # on sampled times a step takes about this much longer
CENTER_SPEED = 6  # at weight 0, link steps make a step about this many times as quick
LINK_STEPS, SMALL_LINK_STEPS, SMALL = 0.97, 0.3, 20  # on fewer nodes, the other steps are quick too
TOLERANCE, CENTER_TOLERANCE = 0.02, 0.1
KEEP_HUBS, KEEP_HUBS_UNTIMED = 0.3, 0.1
SCAN_EFFORT = 0.02  # with a free p, the share of the patience for a first look at each number
LEAST_SCAN = 120_000  # steps times nodes, so that a small network is searched in full
FINALS = ((0.1, 0.02), (1.0, 0.003))  # then each share, for the numbers this near to the best
PER_PATH_SHARE = 0.5  # of the time limit, under joint service
JOINT_MOVES = 10  # for each node and temperature, on large networks
JOINT_SCHEDULE = Schedule(
    start_temperature=100.0,
    final_temperature=0.1,
    cooling=0.9,
    iterations=300,
    patience=100,
    boltzmann=0.3,
    exchange=0.3,
    mode_move=0.2,
    scaled=True,
)


def vns(
    problem: Problem,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    patience: int | None = None,
    restart_after: int | None = None,
    tolerance: float | None = None,
    keep_hubs: float | None = None,
    further_swap: float = 0.35,
    scatter: int = 3,
    attract: float = 0.5,
    cost_descent: float = 0.9,
    cost_descent_drop: float = 0.7,
    capped_descent: float = 0.9,
    cap_step: float = 0.3,
    cap_step_range: float = 1000.0,
    cap_down: float = 0.7,
    hoped_time: float = 0.8,
    link_steps: float | None = None,
    mode_noise: float = 0.4,
    near_swap: float = 0.5,
    polish: float = 0.25,
    progress: Listener | None = None,
) -> Result:
    """Find a good design with our best heuristic, a variable neighbourhood search.

    Each step shakes the current solution, draws a cap on time near its own, improves the solution
    under that cap, and gives every pair its best mode. A slightly worse solution is accepted now
    and then. All settings are relative, so the defaults suit data in any units.

    Under multiple allocation it searches only the hubs. A step replaces some at random, and then
    makes the best swaps. Of the settings, only `patience`, `restart_after` and `further_swap`
    apply. The first two are then 300 and 30 steps by default.

    Parameters
    ----------
    problem
        The problem to solve.
    seed
        The same seed gives the same design, unless the time limit ends the search.
    time_limit
        Seconds; by default 60.
    patience
        Stop after this many steps without a new best design. By default ``100 n p``, which tries
        each swap of a hub about 100 times, and at least 5,000 (20,000 under capacities). On
        sampled times the default is a tenth of that, because each step is slower. At weight 0 it
        is six times as large. With direct lanes, deadlines or an own cost, 20 replaces the 100.
    restart_after
        Start again from random hubs after this many steps without progress. By default ``2 n p``,
        which tries most swaps of a hub, and at least 50. At weight 0 it is six times as large.
    tolerance
        The mean loss that a step accepts, as a share of the objective divided by p. It is
        divided by p because one step changes about one hub's part of the network. By default 0.02,
        but 0.1 at weight 0, where one path sets the objective and every change is a large one.
    keep_hubs
        The chance that a step changes only the cap and the allocation. By default 0.3, but 0.1
        where time plays no part, as there is then no cap to search.
    further_swap
        The chance that a step replaces one more hub. It is low, as most gains need one swap.
    scatter
        The most spokes that a step which keeps the hubs sends to random hubs. The descent would
        only undo a larger change.
    attract
        The chance that a new hub takes over the spokes that are nearer to it, in a step that
        skips the descent on cost. Where time counts, the nearest hub is not always the best.
    cost_descent, cost_descent_drop
        A step first descends on cost alone with the chance
        ``cost_descent - cost_descent_drop * share``, where ``share`` is time's share of the
        objective. That descent is quick, but where time decides it mostly leads astray.
    capped_descent
        The chance that a step descends under its cap. The other steps judge solutions that no
        descent would end in.
    cap_step, cap_step_range
        The cap differs from the current time by a share between ``cap_step / cap_step_range``
        and `cap_step`. Small steps tune a design, and large ones reach other modes.
    cap_down
        The chance that the cap is below the current time. It is above one half, because
        a descent on cost lets the time rise by itself.
    hoped_time
        A step gives up if its cost is too high even with this share of the current time.
        That saves judging most bad solutions, and one step seldom gains more.
    link_steps
        The chance that a step first fixes a mode for each hub link. It applies with mode choice
        ``link``, with link costs, and at weight 0. Such a step is quick, but only the other steps
        look at every pair, which matters if some pairs are not served. By default 0.97, but 0.3 on
        fewer than 20 nodes or under rules. There are none with direct lanes, deadlines or an own
        cost.
    mode_noise
        In such a step each link gets the cheapest mode under a cap of its own. This is the
        largest typical difference from the step's cap, as a share of it.
    near_swap
        The chance that such a step replaces a hub by one of its own spokes, and not by any
        node. The groups and modes then mostly stay right.
    polish
        Under capacities, the chance that a step only tries to pack the best design in another
        way. Full hubs can be packed in many ways, whose costs are very close.
    progress
        A function that is called with each new point of the result's ``trace``.

    Returns
    -------
    Result
        Its status is ``feasible``, or ``no_solution`` if no valid design was found.

    Raises
    ------
    InputError
        If a setting is out of its range.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import vns
    >>> vns(Problem(instances.load("rg10"), p=3), seed=1).hubs
    ['4', '8', '9']
    """
    given = locals().copy()
    check_problem(problem, "vns")
    if problem.crisp.multiple:
        for name in Settings._fields:
            if name not in USED_UNDER_MULTIPLE and given[name] != (vns.__kwdefaults__ or {})[name]:
                raise InputError(f"the setting {name} of vns is only for single allocation")
    settings = settings_for(problem.crisp, given)
    speed = CENTER_SPEED if problem.weight == 0 and settings.link_steps > 0 else 1
    rng = np.random.default_rng(seed := check_integer("seed", seed))
    least_patience = CAPACITATED_PATIENCE if problem.crisp.capacitated else LEAST_PATIENCE
    slowdown = SAMPLED_SLOWDOWN if sampled_modes(problem.instance, problem).any() else 1

    def run_with(
        crisp: Crisp, clock: SolveClock, effort: float, known: Design | None
    ) -> Design | None:
        swaps = problem.n * crisp.p
        each = PRICED_PATIENCE if crisp.terms.active else PATIENCE
        usual_patience = speed * max(least_patience, each * swaps) // slowdown
        steps = settings.patience or usual_patience
        fitted = settings._replace(
            patience=max(int(effort * steps), min(steps, LEAST_SCAN // problem.n)),
            restart_after=settings.restart_after or speed * usual_restart(crisp),
        )
        if problem.service == "joint":
            return _joint(problem, crisp, fitted, clock, rng)
        return _per_path(crisp, fitted, clock, rng, known)

    with SolveClock(TIME_LIMIT if time_limit is None else time_limit, progress) as clock:
        if problem.crisp.multiple:
            design = search_hubs(problem.crisp, settings, clock, rng)
        else:
            design = best_design(problem, clock, run_with, SCAN_EFFORT, FINALS)
        return make_result(problem, "vns", design, clock, seed=seed)


def settings_for(crisp: Crisp, given: Mapping[str, Any]) -> Settings:
    """The given settings, with the defaults that suit the problem in place of None."""
    timed, small = crisp.weight < 1 or crisp.cap < NO_CAP, len(crisp.access) < SMALL
    values = checked(
        Settings,
        given,
        patience=0,  # the defaults of these two depend on p, which may be free
        restart_after=0,
        tolerance=TOLERANCE,
        keep_hubs=KEEP_HUBS if timed else KEEP_HUBS_UNTIMED,
        link_steps=SMALL_LINK_STEPS if small or crisp.rules else LINK_STEPS,
    )
    by_links = crisp.by_link or crisp.services.active or not crisp.weight
    if crisp.terms.active or not by_links:
        values["link_steps"] = 0.0
    if not crisp.capacitated:
        values["polish"] = 0.0
    if crisp.weight == 0 and values["link_steps"] > 0 and given["tolerance"] is None:
        values["tolerance"] = CENTER_TOLERANCE
    return Settings(**values)


def usual_restart(crisp: Crisp) -> int:
    return max(LEAST_RESTART_AFTER, RESTART_AFTER * len(crisp.access) * crisp.p)


def new_search(crisp: Crisp, settings: Settings, rng: np.random.Generator) -> Search:
    pool = empty_pool(crisp, 3)
    randomise(crisp, pool, 1, rng)
    solution, links = empty_solution(crisp), empty_links(crisp)
    prices, guide = prices_of(crisp), guide_of(crisp)
    return Search(crisp, prices, roles_of(crisp), settings, solution, links, pool, guide)


def _per_path(
    crisp: Crisp,
    settings: Settings,
    clock: SolveClock,
    rng: np.random.Generator,
    known: Design | None = None,
) -> Design | None:
    if not crisp.weight:
        crisp = crisp._replace(services=NO_SERVICES)
    search = new_search(crisp, settings, rng)
    pool = search.pool
    if known:
        pool.hub[BEST], pool.group[BEST] = np.unique(known.hub_of, return_inverse=True)
        pool.score[BEST, VIOLATIONS] = 0
    run_on_clock(clock, run, search, rng)
    return None if pool.score[BEST, VIOLATIONS] else Design(pool.hub[BEST, pool.group[BEST]])


def _joint(
    problem: Problem, crisp: Crisp, settings: Settings, clock: SolveClock, rng: np.random.Generator
) -> Design | None:
    """The joint time does not split into pairs: anneal the per-path best under it, gently."""
    first = _per_path(crisp, settings, clock.part(PER_PATH_SHARE * clock.remaining), rng)
    pool, found = empty_pool(crisp, 3), []
    randomise(crisp, pool, 1, rng)
    if first:
        encode(Design(first.hub_of, best_modes(crisp, first.hub_of.copy())[2]), pool, CURRENT)
        with suppress(DesignError):  # it may exceed max_time jointly
            found.append(evaluate(problem, first))
            encode(found[0].design, pool, CURRENT)
            clock.record(0, found[0].objective)
    schedule = JOINT_SCHEDULE._replace(
        iterations=max(JOINT_SCHEDULE.iterations, JOINT_MOVES * problem.n)
    )
    if crisp.rules:  # annealing ignores them, so its progress is not recorded
        clock = clock.part(clock.remaining)
    run_on_clock(clock, anneal, crisp, roles_of(crisp), pool, schedule, new_statistics(), rng)
    if (second := decode(pool, BEST)) and not broken_rules(problem, second.hub_of):
        found.append(evaluate(problem, second))
    return min(found, key=lambda item: item.objective).design if found else None
