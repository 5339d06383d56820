"""`vns` under a falling cap on time, which is known as the epsilon-constraint method."""

from itertools import count

import numpy as np

from ihs_core import Design, Problem
from ihs_core.problem import check_problem
from ihs_core.routing.best_routes import best_routes
from ihs_core.routing.staircase import staircase
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import interpreter
from ihs_core.support.errors import check_integer
from ihs_heuristic.archive import TIE
from ihs_heuristic.encoding import BEST, VIOLATIONS
from ihs_heuristic.local_search.hub_search import search_hubs
from ihs_heuristic.local_search.search import CURRENT, run
from ihs_heuristic.local_search.settings import Settings
from ihs_heuristic.local_search.vns import (
    CENTER_SPEED,
    NO_SERVICES,
    new_search,
    settings_for,
    usual_restart,
    vns,
)
from ihs_heuristic.monitor import run_on_clock

from .front import Front, Source

FALL = 0.03  # the cap's mean step in the first sweep, as a share; sweep k takes 1/k of it
PATIENCE = 0.125  # in the first sweep, as a share of the steps before a restart; then k times that
LEAST_PATIENCE = 40  # steps; fewer would take less time than setting a search up
FASTEST_SHARE = 0.1  # of the time that is left, at most, for a search on time alone


def vns_front(
    problem: Problem,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    sweeps: int = 5,
    staircases: bool = True,
) -> list[Design]:
    """Search for the Pareto front by running `vns` on cost, under an ever lower cap on time.

    A *sweep* first looks for the fastest design. Then it starts without a cap, and lowers the cap
    until no design is found. Each search starts from the best design that is known under its cap.
    Each later sweep takes smaller steps, and searches for longer.

    Parameters
    ----------
    problem
        The problem to solve. Its weight is not used.
    seed
        The same seed gives the same designs, if there is no time limit.
    time_limit
        The seconds to spend. All of them are used. Ctrl-C also returns the designs so far.
    sweeps
        The number of sweeps, if there is no time limit.
    staircases
        Give each undominated allocation its best modes under every cap on time. Otherwise it has
        only those for the cap under which it was found.

    Returns
    -------
    list of Design
        Valid designs with their modes, from the cheapest to the fastest. None dominates another.

    Raises
    ------
    InputError
        If a setting is out of its range, or the problem has an option that is not supported.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import vns_front
    >>> vns_front(Problem(instances.load("rg10"), p=3), seed=1)[0].hubs.tolist()
    [3, 7, 8]
    """
    check_problem(problem, "vns_front")
    sweeps = check_integer("sweeps", sweeps, 1)
    rng = np.random.default_rng(check_integer("seed", seed))
    with SolveClock(time_limit) as clock:
        front = Front(problem.crisp, clock, staircases, encoded=False)
        falling = _FallingCap(front, rng)
        for sweep in range(1, sweeps + 1) if time_limit is None else count(1):
            falling.sweep(sweep)
            if not front.remaining:
                break
        return front.designs()


class _FallingCap:
    def __init__(self, front: Front, rng: np.random.Generator) -> None:
        self.front, self.rng = front, rng
        capped = front.crisp._replace(cap=0.0)  # for the defaults of a search under any cap
        self.settings = settings_for(capped, vns.__kwdefaults__ or {})
        self.search = new_search(front.crisp, self.settings, rng)

    def sweep(self, number: int) -> None:
        front, cap = self.front, self.front.crisp.cap
        if not front.crisp.multiple:
            self._search_fastest(number)
        while True:
            (self._search_hubs if front.crisp.multiple else self._search)(cap, number)
            at = self._cheapest_within(cap)
            if at == len(front.sources) or not front.time[at] or not front.remaining:
                return
            step = 2 * self.rng.random() * FALL / number
            cap = float(min(front.time[at] / TIE**2, cap * (1 - step)))

    def _cheapest_within(self, cap: float) -> int:
        """The position of that point in the front, or the number of points if there is none."""
        return int((self.front.time > cap).sum())

    def _search(self, cap: float, effort: int) -> None:
        front, pool = self.front, self.search.pool
        pool.score[:] = np.inf
        if front.sources:
            start = front.sources[min(self._cheapest_within(cap), len(front.sources) - 1)]
            pool.group[CURRENT], pool.hub[CURRENT] = start.group, start.hub
            pool.score[CURRENT, VIOLATIONS] = 0
        crisp, settings = front.crisp._replace(cap=cap), self._with_effort(self.settings, effort)
        front.run(run, self.search._replace(crisp=crisp, settings=settings), self.rng)

    def _search_fastest(self, effort: int) -> None:
        """Minimise time alone. Then a search under a low cap has a valid design to start from."""
        front, crisp = self.front, self.front.crisp._replace(weight=0.0, services=NO_SERVICES)
        settings = settings_for(crisp, vns.__kwdefaults__ or {})
        search = new_search(crisp, self._with_effort(settings, CENTER_SPEED * effort), self.rng)
        run_on_clock(front.clock.part(FASTEST_SHARE * front.remaining), run, search, self.rng)
        if not search.pool.score[BEST, VIOLATIONS]:
            source = Source(search.pool.group[BEST], search.pool.hub[BEST])
            with interpreter.preferred(False, essential=True):
                points = np.column_stack(staircase(front.crisp, source.hub_of))[-1:]
            front.add(points, [source] * len(points))

    def _with_effort(self, settings: Settings, effort: int) -> Settings:
        steps = usual_restart(self.front.crisp)
        patience = effort * max(round(PATIENCE * steps), LEAST_PATIENCE)
        return settings._replace(patience=patience, restart_after=steps)

    def _search_hubs(self, cap: float, effort: int) -> None:
        """Under multiple allocation, one step is a whole descent."""
        front, crisp = self.front, self.front.crisp._replace(cap=cap)
        settings = self.settings._replace(patience=effort)
        if design := search_hubs(crisp, settings, front.clock.part(front.remaining), self.rng):
            hubs, group = np.unique(design.hub_of, return_inverse=True)
            with interpreter.preferred(False, essential=True):
                found = best_routes(crisp, hubs)
            front.add(np.array([[found.objective, found.time]]), [Source(group, hubs)])
