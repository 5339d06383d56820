"""HGA, the genetic algorithm that the paper compares HMSA with (Section 7.2).

The paper gives its encoding, selection and rates. The operators are ours, and ordinary.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ihs_core import Design, Problem, Result
from ihs_core.crisp.arrays import Crisp
from ihs_core.problem import check_problem
from ihs_core.result import make_result
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.compiling import compiled, lean
from ihs_core.support.errors import check_integer
from ihs_heuristic.encoding import (
    BEST,
    Pool,
    Roles,
    better,
    copy,
    decode,
    empty_pool,
    pick,
    randomise,
    regroup,
    roles_of,
    tally,
)
from ihs_heuristic.hub_counts import best_design
from ihs_heuristic.monitor import Monitor, run_on_clock, stopped
from ihs_heuristic.moves import EXCHANGE_CHANCE, MODE_CHANCE, draw_move, make_move
from ihs_heuristic.ranges import Range, Share, checked
from ihs_heuristic.scoring import keep_best, score

MUTATION_BY_ALPHA = {0.85: 0.2, 0.90: 0.3, 0.95: 0.4}


class Rates(NamedTuple):
    generations: Annotated[int, Range(0, 2**40)]
    crossover: Share
    mutation: Share
    rank_decay: Share
    exchange: Share
    mode_move: Share


def hga(
    problem: Problem,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    population: int = 40,
    generations: int = 2000,
    crossover: float = 0.3,
    mutation: float | None = None,
    rank_decay: float = 0.95,
    exchange: float = EXCHANGE_CHANCE,
    mode_move: float = MODE_CHANCE,
    progress: Listener | None = None,
) -> Result:
    """Find a good design with HGA, the genetic algorithm that the paper compares HMSA with.

    Parents are drawn by roulette wheel on their rank, and the best solution always survives.
    Crossover is uniform over hubs, allocations and modes, and a mutation is one of HMSA's
    moves. The default settings are the paper's, where it gives them.

    Parameters
    ----------
    problem
        The problem to solve.
    seed
        The same seed gives the same design, unless the time limit ends the search.
    time_limit
        The most seconds to spend; by default 100.
    population
        The number of solutions in each generation.
    generations
        Stop after this many generations.
    crossover
        The chance that a child is made from two parents, and not copied from one.
    mutation
        The chance that a child is changed by one random move. By default it is 0.2, 0.3 or
        0.4, according to whether alpha is nearest to 0.85, 0.90 or 0.95.
    rank_decay
        Each rank's slot on the roulette wheel, as a share of the one before. A smaller share
        favours the best parents more.
    exchange, mode_move
        The chances of the kinds of move in a mutation, as in `hmsa`.
    progress
        A function that is called with each new point of the result's ``trace``.
        The steps of the trace are generations.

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
    >>> from ihs_heuristic import hga
    >>> result = hga(Problem(instances.load("rg10"), p=3), seed=1, generations=200)
    >>> result.status, len(result.hubs)
    ('feasible', 3)
    """
    given = locals().copy()
    check_problem(problem, "hga")
    nearest = min(MUTATION_BY_ALPHA, key=lambda alpha: abs(alpha - problem.alpha))
    population = check_integer("population", population, 2, 10_000)
    rates = Rates(**checked(Rates, given, mutation=MUTATION_BY_ALPHA[nearest]))
    rng = np.random.default_rng(seed := check_integer("seed", seed))

    def run(crisp: Crisp, clock: SolveClock, *_: object) -> Design | None:
        pool = empty_pool(crisp, 2 * population + 1)
        randomise(crisp, pool, population, rng)
        run_on_clock(clock, _evolve, crisp, roles_of(crisp), pool, rates, rng)
        return decode(pool, BEST)

    with SolveClock(100 if time_limit is None else time_limit, progress) as clock:
        return make_result(problem, "hga", best_design(problem, clock, run), clock, seed=seed)


@compiled
def _evolve(
    monitor: Monitor, crisp: Crisp, roles: Roles, pool: Pool, rates: Rates, rng: np.random.Generator
) -> None:
    """The two halves of the pool take turns as parents and children."""
    size = len(pool.group) // 2
    wheel = np.empty(size)
    hubs, group_of = np.empty(crisp.p, np.int64), np.empty(len(crisp.access), np.int64)
    for s in range(size):
        tally(crisp, pool, s)
        score(crisp, pool, s, np.inf)
        keep_best(monitor, pool, s, 0)
        if stopped(monitor):
            return
    for generation in range(rates.generations):
        parents, children = size * (generation % 2), size * (1 - generation % 2)
        _set_wheel(pool, parents, rates.rank_decay, wheel)
        copy(pool, BEST, children)
        for child in range(children + 1, children + size):
            if stopped(monitor):
                return
            copy(pool, parents + _spin(wheel, rng), child)
            crossed, mutated = rng.random() < rates.crossover, rng.random() < rates.mutation
            if crossed:
                cross(crisp, pool, child, parents + _spin(wheel, rng), hubs, group_of, rng)
            if mutated:
                move = draw_move(crisp, roles, pool, child, rates.exchange, rates.mode_move, rng)
                make_move(crisp, pool, child, move)
            if crossed or mutated:
                score(crisp, pool, child, np.inf)
                keep_best(monitor, pool, child, generation + 1)


@lean
def _set_wheel(pool: Pool, first: int, decay: float, wheel: Floats) -> None:
    """The cumulative slots of the solutions from row `first` on."""
    total = 0.0
    for s in range(len(wheel)):
        rank = 0
        for t in range(len(wheel)):
            rank += better(pool.score, first + t, first + s)
        total += decay**rank
        wheel[s] = total


@lean
def _spin(wheel: Floats, rng: np.random.Generator) -> int:
    ball, s = rng.random() * wheel[-1], 0
    while wheel[s] < ball:
        s += 1
    return s


@lean
def cross(
    crisp: Crisp,
    pool: Pool,
    child: int,
    mate: int,
    unshared: Ints,
    group_of: Ints,
    rng: np.random.Generator,
) -> None:
    """The child takes each hub, allocation and mode from its mate with probability 1/2."""
    group, hub = pool.group[child], pool.hub[child]
    mate_group, mate_hub, count = pool.group[mate], pool.hub[mate], 0
    for k in mate_hub:
        if hub[group[k]] != k:
            unshared[count], count = k, count + 1
    for a in range(len(hub)):
        if mate_hub[mate_group[hub[a]]] != hub[a] and rng.random() < 0.5:
            drawn, count = pick(rng, count), count - 1
            hub[a], unshared[drawn] = unshared[drawn], unshared[count]
    group_of[:] = -1  # the child's group that each node is the hub of
    for a in range(len(hub)):
        group_of[hub[a]] = a
    for i in range(len(group)):
        new = group_of[i]
        if new < 0 and rng.random() < 0.5:
            new = group_of[mate_hub[mate_group[i]]]
        if new >= 0 and new != group[i]:
            regroup(crisp, pool, child, i, new)
    for a in range(len(hub)):
        for b in range(a):
            c, d = mate_group[hub[a]], mate_group[hub[b]]
            if c != d and rng.random() < 0.5:
                pool.mode[child, a, b] = pool.mode[child, b, a] = pool.mode[mate, c, d]
