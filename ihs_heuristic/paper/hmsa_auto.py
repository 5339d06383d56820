"""HMSA with temperatures that it measures, and a cooling that fits the effort it is given."""

import math

import numpy as np

from ihs_core import Design, Problem, Result
from ihs_core.crisp.arrays import Crisp
from ihs_core.problem import check_problem
from ihs_core.result import make_result
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.errors import check_integer
from ihs_heuristic.annealing import REMEMBERED, Schedule, anneal, new_statistics
from ihs_heuristic.encoding import (
    BEST,
    OBJECTIVE,
    VIOLATIONS,
    decode,
    empty_pool,
    randomise,
    roles_of,
    rows_of,
)
from ihs_heuristic.hub_counts import best_design
from ihs_heuristic.monitor import Monitor, run_on_clock
from ihs_heuristic.moves import EXCHANGE_CHANCE, MODE_CHANCE

TIME_LIMIT = 100
USUAL_MOVES = 4000  # for each of the n p pairs of a node and a hub, if no effort is given
LEAST_MOVES = 300_000  # in all, so that a small network gets enough starts
MOVES_PER_START, MOST_STARTS = 80, 256  # the first is for each such pair too
ROUNDS, COOLINGS = 5, 100  # each round cools from hot to cold, in about this many stages
REHEATING = 0.8  # each round starts at this share of the first temperature of the round before
HOT_QUANTILE, HOT_SHARE = 0.25, 0.6  # of the sizes of uphill moves near a local optimum
COLD_QUANTILE, COLD_SHARE = 0.05, 0.04
SETTLING_MOVES = 30  # for each node, to get near a local optimum before moves are measured
MEASURED_MOVES = 1500
PROBE_SHARE, PROBE_MOVES = 0.05, 100  # the most effort for each of those two steps; and one part
TIMED_SHARE = 0.005  # of the time, for the stage whose speed is measured
SCAN_EFFORT, FINALS = 0.1, ((0.5, 0.02),)  # with a free p; see `best_design`
DIGITS = 9  # objectives that agree to this many digits are taken for the same solution


def hmsa_auto(
    problem: Problem,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """Find a good design with HMSA, at temperatures that are fitted to the problem.

    The encoding, the moves and the rule of acceptance are those of `hmsa`. The temperatures
    come from the sizes of sampled moves, so the units of the data do not matter. The effort is
    shared out over five rounds of cooling. The first has many starts, and each later one reheats
    the best solutions of the round before. There is nothing to tune.

    Parameters
    ----------
    problem
        The problem to solve.
    seed
        The same seed gives the same design, unless the cooling follows the clock.
    time_limit
        The most seconds to spend; by default 100. If you give it without `iterations`, the
        cooling follows the clock, and uses all of this time.
    iterations
        How many moves to try in all; by default ``4000 n p``, and at least 300,000. If they take
        more than half of the time limit, the cooling is hurried so that it ends in time.
    progress
        A function that is called with each new point of the result's ``trace``.

    Returns
    -------
    Result
        Its status is ``feasible``, or ``no_solution`` if no valid design was found.

    Raises
    ------
    InputError
        If the seed, the time limit or the number of iterations is out of its range.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import hmsa_auto
    >>> hmsa_auto(Problem(instances.load("rg10"), p=3), seed=1).hubs
    ['4', '8', '9']
    """
    check_problem(problem, "hmsa-auto")
    given = None if iterations is None else check_integer("iterations", iterations, 1, 2**40)
    rng = np.random.default_rng(seed := check_integer("seed", seed))

    def run(crisp: Crisp, clock: SolveClock, effort: float, _: object) -> Design | None:
        moves = given or (usual_moves(crisp) if time_limit is None else math.inf)
        annealing = Annealing(crisp, clock, effort * moves, rng)
        run_on_clock(clock, annealing.run)
        return decode(annealing.pool, BEST)

    with SolveClock(TIME_LIMIT if time_limit is None else time_limit, progress) as clock:
        design = best_design(problem, clock, run, SCAN_EFFORT, FINALS)
        return make_result(problem, "hmsa-auto", design, clock, seed=seed)


def usual_moves(crisp: Crisp) -> int:
    return max(USUAL_MOVES * len(crisp.access) * crisp.p, LEAST_MOVES)


class Annealing:
    """It may try `allowed` moves. If that is infinite, only the clock ends it."""

    def __init__(
        self, crisp: Crisp, clock: SolveClock, allowed: float, rng: np.random.Generator
    ) -> None:
        self.crisp, self.clock, self.allowed, self.rng = crisp, clock, allowed, rng
        self.roles, self.stats, self.pool = roles_of(crisp), new_statistics(), empty_pool(crisp, 3)
        self.tried, self.limit = 0, clock.remaining
        randomise(crisp, self.pool, 1, rng)

    @property
    def starts(self) -> int:
        return len(self.pool.group) - 2

    @property
    def spent(self) -> float:
        """The share of the effort that is used."""
        time = 1 - self.clock.remaining / self.limit if self.limit else 1.0
        return time if self.allowed == math.inf else max(self.tried / self.allowed, 2 * time - 1)

    def run(self, monitor: Monitor) -> None:
        self._anneal(monitor, 0.0, 1)  # so that even a run with no time has a solution
        hot, cold = self._measure(monitor)
        moves = self.allowed if self.allowed < math.inf else self._affordable(monitor, hot)
        pairs = len(self.crisp.access) * self.crisp.p
        starts = int(np.clip(moves / (MOVES_PER_START * pairs), 1, MOST_STARTS))
        self.pool = rows_of(self.pool, [0] * starts + [-2, BEST])
        randomise(self.crisp, self.pool, starts - 1, self.rng)
        self.pool.score[: starts - 1] = np.inf
        for turn in range(ROUNDS):
            if turn:
                self._keep_best(round(starts ** (1 - turn / (ROUNDS - 0.5))))
                hot, cold = (REHEATING * hot, cold) if hot else self._measure(monitor)
            while (share := self.spent * ROUNDS - turn) < 1 and not monitor.stop[0]:
                temperature = hot ** (1 - max(share, 0)) * cold ** max(share, 0)
                self._anneal(monitor, temperature, moves / (ROUNDS * COOLINGS))

    def _measure(self, monitor: Monitor) -> tuple[float, float]:
        """The first and the last temperature. They are 0 if no valid move goes uphill."""
        for moves, measuring in (
            (SETTLING_MOVES * len(self.crisp.access), False),
            (MEASURED_MOVES, True),
        ):
            self.stats.uphill[0] = 0
            most_tried, most_spent = self.tried + moves, min(self.spent + PROBE_SHARE, 1)
            while self.tried < most_tried and self.spent < most_spent and not monitor.stop[0]:
                self._anneal(monitor, 0.0, min(PROBE_MOVES, PROBE_SHARE * self.allowed), measuring)
        if not len(sizes := self.stats.sizes[: min(self.stats.uphill[0], REMEMBERED)]):
            return 0.0, 0.0
        hot, cold = np.quantile(sizes, [HOT_QUANTILE, COLD_QUANTILE]).tolist()
        return HOT_SHARE * hot, COLD_SHARE * cold

    def _affordable(self, monitor: Monitor, temperature: float) -> float:
        """How many moves the whole time allows. Short stages would understate it."""
        moves, share = PROBE_MOVES, 0.0
        while share < TIMED_SHARE and not monitor.stop[0]:
            moves, before = 2 * moves, self.spent
            self._anneal(monitor, temperature, moves)
            share = self.spent - before
        return moves / max(share, TIMED_SHARE)

    def _anneal(
        self, monitor: Monitor, temperature: float, moves: float, measuring: bool = False
    ) -> None:
        """Try about this many moves in all, at one temperature."""
        each = max(1, int(moves / self.starts))
        one_stage = Schedule(
            start_temperature=1.0,
            final_temperature=1.0,
            cooling=0.0,
            iterations=each,
            patience=1,
            boltzmann=temperature,
            exchange=EXCHANGE_CHANCE,
            mode_move=MODE_CHANCE,
            measuring=measuring,
        )
        anneal(monitor, self.crisp, self.roles, self.pool, one_stage, self.stats, self.rng)
        self.tried += each * self.starts

    def _keep_best(self, count: int) -> None:
        """Go on with the best solutions that differ. If there are too few, they are repeated."""
        scores = self.pool.score[: self.starts, [VIOLATIONS, OBJECTIVE]]
        if 0 < (least := scores[:, 1].min()) < np.inf:
            scores[:, 1] /= least
        _, ranked = np.unique(scores.round(DIGITS), axis=0, return_index=True)
        self.pool = rows_of(self.pool, [*np.resize(ranked, count), -2, BEST])
