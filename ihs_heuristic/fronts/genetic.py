"""NSGA-II on the paper's encoding, with pymoo's sorting and crowding, and HGA's operators.

pymoo's own loop makes a Python object of each solution, which takes far longer than scoring it. So
the population stays in arrays here, and the tournament is compiled together with the operators.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ihs_core import Design, InputError, Problem
from ihs_core.crisp.arrays import Crisp
from ihs_core.problem import check_problem
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import compiled, inlined, lean
from ihs_core.support.compiling.waiting import off_the_clock
from ihs_core.support.errors import check_integer
from ihs_heuristic.archive import TIE, cost_of, offer, time_of
from ihs_heuristic.encoding import (
    VIOLATIONS,
    Pool,
    Roles,
    copy,
    empty_pool,
    pick,
    randomise,
    roles_of,
    tally,
)
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.moves import EXCHANGE_CHANCE, MODE_CHANCE, draw_move, make_move
from ihs_heuristic.paper.hga import cross
from ihs_heuristic.ranges import Share, checked
from ihs_heuristic.scoring import score

from .front import Front

GENERATIONS, LEAST_GENERATIONS = 4, 300  # for each pair of a node and a hub; and in all
ATTEMPTS = 5  # at a child that is not a duplicate
STAGE = 50  # generations, after which the front takes in what they have met
FIGURES = COST, TIME, BREACH = range(3)

# From the figures of some solutions and a number, to that many positions and their crowding.
Survival = Callable[[Floats, int, np.random.Generator], tuple[Ints, Floats]]


class Rates(NamedTuple):
    crossover: Share
    mutation: Share


class Population(NamedTuple):
    pool: Pool
    rows: Ints  # of the pool: the parents, and then the children
    figures: Floats  # [row, figure]
    crowding: Floats  # [row]


def nsga2(
    problem: Problem,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    population: int = 40,
    generations: int | None = None,
    crossover: float = 0.9,
    mutation: float = 1.0,
    staircases: bool = True,
) -> list[Design]:
    """Search for the Pareto front with NSGA-II, the non-dominated sorting genetic algorithm.

    Solutions are stored as in `hmsa`, and crossed and mutated as in `hga`. The library pymoo ranks
    them. Every child is a candidate for the answer, and not only the last generation.

    Parameters
    ----------
    problem
        The problem to solve. Its weight is not used.
    seed
        The same seed gives the same designs, if there is no time limit.
    time_limit
        The seconds to spend. All of them are used. Ctrl-C also returns the designs so far.
    population
        The number of solutions in each generation. The default is that of `hga`.
    generations
        Stop after this many generations; by default ``4 n p``, and at least 300. Under a time
        limit, start again from random solutions.
    crossover
        The chance that a child is made from two parents, and not copied from one.
    mutation
        The chance that a child is changed by one of HMSA's moves.
    staircases
        Give each undominated allocation its best modes under every cap on time. Otherwise a design
        has the modes that NSGA-II found, one for each hub link.

    Returns
    -------
    list of Design
        Valid designs with their modes, from the cheapest to the fastest. None dominates another.

    Raises
    ------
    InputError
        If pymoo is not installed, a setting is out of its range, or the problem has an option that
        is not supported.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import nsga2
    >>> nsga2(Problem(instances.load("rg10"), p=3), seed=1)[0].hubs.tolist()
    [3, 7, 8]
    """
    rates = Rates(**checked(Rates, locals()))
    check_problem(problem, "nsga2")
    size = check_integer("population", population, 2, 10_000)
    if generations is None:
        generations = max(GENERATIONS * problem.n * problem.crisp.p, LEAST_GENERATIONS)
    generations = check_integer("generations", generations, 1, 2**40)
    rng, survival = np.random.default_rng(check_integer("seed", seed)), load_survival()
    with SolveClock(time_limit) as clock:
        front = Front(problem.crisp, clock, staircases, encoded=True)
        crisp = front.weighted(0.5)  # only so that scoring computes both objectives
        evolution = _Evolution(crisp, size, rates, survival, rng)
        for _ in range(1) if time_limit is None else count():
            front.run(evolution.start)
            for done in range(0, generations, STAGE):
                if not front.remaining:
                    return front.designs()
                front.run(evolution.advance, min(STAGE, generations - done))
        return front.designs()


def load_survival() -> Survival:
    """pymoo's rule of survival, on arrays. Valid solutions come first, then the least invalid."""
    try:
        with off_the_clock():
            from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
    except ImportError:
        raise InputError('NSGA-II needs pymoo: run pip install ".[nsga2]" in a clone') from None
    rule = RankAndCrowding()

    def survival(figures: Floats, size: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
        valid, crowding = np.flatnonzero(figures[:, BREACH] == 0), np.zeros(len(figures))
        points, rank = figures[valid, :BREACH], np.full(len(figures), np.inf)
        for number, layer in enumerate(rule.nds.do(points, n_stop_if_ranked=size)):
            rank[valid[layer]] = number
            crowding[valid[layer]] = rule.crowding_func.do(points[layer])
        order = np.lexsort((rng.random(len(rank)), -crowding, rank, figures[:, BREACH]))
        return order, crowding[order]

    return survival


class _Evolution:
    def __init__(
        self, crisp: Crisp, size: int, rates: Rates, survival: Survival, rng: np.random.Generator
    ) -> None:
        self.crisp, self.size, self.rates, self.roles = crisp, size, rates, roles_of(crisp)
        self.survival, self.rng = survival, rng
        pool, figures = empty_pool(crisp, 2 * size), np.empty((2 * size, len(FIGURES)))
        self.population = Population(pool, np.arange(2 * size), figures, np.zeros(2 * size))

    def start(self, monitor: Monitor) -> None:
        self.population.rows[:] = np.arange(2 * self.size)
        randomise(self.crisp, self.population.pool, self.size, self.rng)
        _judge_parents(monitor, self.crisp, self.population)
        if not monitor.stop[0]:
            self._select(self.size)

    def advance(self, monitor: Monitor, generations: int) -> None:
        for _ in range(generations):
            _breed(monitor, self.crisp, self.roles, self.population, self.rates, self.rng)
            if monitor.stop[0]:
                return
            self._select(2 * self.size)

    def _select(self, candidates: int) -> None:
        """Put the best of the first rows in front."""
        _, rows, figures, crowding = self.population
        order, distances = self.survival(figures[rows[:candidates]], self.size, self.rng)
        rows[:candidates] = rows[order]
        crowding[rows[:candidates]] = distances


@lean
def _judge_parents(monitor: Monitor, crisp: Crisp, population: Population) -> None:
    for s in population.rows[: len(population.rows) // 2]:
        tally(crisp, population.pool, s)
        _judge(monitor, crisp, population, s)
        if stopped(monitor):
            return


@compiled
def _breed(
    monitor: Monitor,
    crisp: Crisp,
    roles: Roles,
    population: Population,
    rates: Rates,
    rng: np.random.Generator,
) -> None:
    pool, rows = population.pool, population.rows
    hubs, group_of = np.empty(crisp.p, np.int64), np.empty(len(crisp.access), np.int64)
    for at in range(len(rows) // 2, len(rows)):
        child = rows[at]
        for _ in range(ATTEMPTS):
            if stopped(monitor):
                return
            copy(pool, _tournament(population, rng), child)
            if rng.random() < rates.crossover:
                cross(crisp, pool, child, _tournament(population, rng), hubs, group_of, rng)
            if rng.random() < rates.mutation:
                move = draw_move(crisp, roles, pool, child, EXCHANGE_CHANCE, MODE_CHANCE, rng)
                make_move(crisp, pool, child, move)
            _judge(monitor, crisp, population, child)
            if not _is_duplicate(population, at):
                break


@lean
def _judge(monitor: Monitor, crisp: Crisp, population: Population, s: int) -> None:
    pool, figures = population.pool, population.figures
    score(crisp, pool, s, np.inf)
    time = time_of(crisp, pool, s)
    figures[s, COST], figures[s, TIME] = cost_of(crisp, pool, s, time), time
    figures[s, BREACH] = pool.score[s, VIOLATIONS]
    offer(monitor.archive, crisp, pool, s, time)


@lean
def _tournament(population: Population, rng: np.random.Generator) -> int:
    """Of two parents, the less invalid one, or the one that dominates, or the less crowded one."""
    _, rows, figures, crowding = population
    s, t = rows[pick(rng, len(rows) // 2)], rows[pick(rng, len(rows) // 2)]
    if figures[s, BREACH] or figures[t, BREACH]:
        return s if figures[s, BREACH] <= figures[t, BREACH] else t
    if _is_as_good(figures, s, t) != _is_as_good(figures, t, s):
        return s if _is_as_good(figures, s, t) else t
    return s if crowding[s] >= crowding[t] else t


@inlined
def _is_as_good(figures: Floats, s: int, t: int) -> bool:
    return figures[s, COST] <= figures[t, COST] * TIE and figures[s, TIME] <= figures[t, TIME] * TIE


@lean
def _is_duplicate(population: Population, at: int) -> bool:
    """Whether a parent or an earlier child has the same cost and time."""
    figures, s = population.figures, population.rows[at]
    for t in population.rows[:at]:
        if _is_as_good(figures, s, t) and _is_as_good(figures, t, s):
            return True
    return False
