"""The links that one design uses, and the three of them that make each served pair's path."""

from collections.abc import Callable, Iterator
from operator import attrgetter

import numpy as np

from ihs_core.cost_parts import cost_parts, fixed_lane_costs, fixed_parts, handled
from ihs_core.crisp.cost import Handling, leg_factors
from ihs_core.evaluation import Evaluation, served_routes
from ihs_core.problem import Problem
from ihs_core.support.arrays import Floats, spread
from ihs_core.uncertainty.fuzzy import FuzzyRandom

_BLOCK_VALUES = 2**21


def is_cost_sampled(problem: Problem) -> bool:
    """Coverage and a user's function price a route by its expected cost and its critical time."""
    return not problem.coverage and problem.route_cost is None


def fresh_generator(seed: int) -> np.random.Generator:
    """Whatever the seed, its draws differ from a problem's own sample."""
    return np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0])


class Routes:
    """`paths` holds three positions in the list of links, and `waits` each path's handling time.

    The cost is `fixed_cost` plus each link's cost times its `load`. A direct lane is a path whose
    first two links go from the origin to itself. `pairs` holds the origins and the destinations.
    """

    def __init__(self, problem: Problem, found: Evaluation) -> None:
        instance, n, design = problem.instance, problem.n, found.design
        i, k, l, j, m = served_routes(problem.crisp, design)
        handling = Handling.of(instance, problem)
        self.waits = handled(handling.time, handling.change_time, k, l, m)
        factors = leg_factors(instance, problem.cost_discount)
        carried = np.outer(problem.crisp.flow[i, j], factors)
        if design.direct is not None:
            start, end = np.nonzero(design.direct)
            i, k, l, j, m = np.c_[[i, k, l, j, m], [start, start, start, end, 0 * end]]
            lanes = np.outer(problem.crisp.flow[start, end], [0, 0, problem.direct or 0])
            carried, self.waits = np.r_[carried, lanes], np.r_[self.waits, np.zeros(len(end))]
        links, paths = np.unique([i * n + k, (m * n + k) * n + l, l * n + j], return_inverse=True)
        self.problem, self.pairs = problem, (i, j)
        self.paths = paths.reshape(3, -1).T
        self.mode, self.start, self.end = np.unravel_index(links, (len(instance.modes), n, n))
        if is_cost_sampled(problem):
            self.load = np.bincount(self.paths.ravel(), carried.ravel(), len(links)).astype(float)
            parts = cost_parts(problem, design)
            certain = [parts[name] for name in ("handling", "late") if name in parts]
            of_pairs = sum(part.sum() for part in [*certain, fixed_lane_costs(problem, design)])
            self.fixed_cost = float(of_pairs + sum(fixed_parts(problem, design).values()))
        else:
            self.load, self.fixed_cost = np.zeros(len(links)), found.cost

    def _by_mode(self, kind: str) -> Iterator[tuple[FuzzyRandom, np.ndarray]]:
        """Each mode's ``cost`` or ``time`` with its links. A node to itself is a crisp zero."""
        for m, mode in enumerate(self.problem.instance.modes):
            yield getattr(mode, kind), np.flatnonzero((self.mode == m) & (self.start != self.end))

    def gather(self, kind: str, value: Callable[[FuzzyRandom], np.ndarray]) -> Floats:
        """Some value of each link's ``cost`` or ``time``."""
        values = np.zeros(len(self.load))
        for number, at in self._by_mode(kind):
            values[at] = spread(kind, value(number), self.problem.n)[self.start[at], self.end[at]]
        return values

    def time_widths(self) -> Floats:
        """``[3, path]`` the left width, the right width and the core of each path's fuzzy time."""
        links = np.array([self.gather("time", attrgetter(x)) for x in ("left", "right", "core")])
        return links[:, self.paths] @ np.array([1, self.problem.time_discount, 1])

    def sample(self, kind: str, size: int, rng: np.random.Generator) -> Floats:
        """``[link, sample]`` draws of the centres of ``cost`` or ``time``."""
        draws = np.zeros((len(self.load), size))
        for number, at in self._by_mode(kind):
            draws[at] = number.center.sample(
                self.problem.n, self.start[at], self.end[at], size, rng
            )
        return draws

    def path_blocks(self, link_times: Floats) -> Iterator[Floats]:
        """``[path, sample]`` times from ``[link, sample]`` times, a few paths at once."""
        rows = max(1, _BLOCK_VALUES // link_times.shape[1])
        for top in range(0, len(self.paths), rows):
            first, middle, last = link_times[self.paths[top : top + rows].T]
            yield (
                first
                + self.problem.time_discount * middle
                + last
                + self.waits[top : top + rows, None]
            )
