"""The links that one design uses, and the three of them that make each served pair's path."""

from collections.abc import Callable, Iterator

import numpy as np

from ihs_core.crisp.cost import leg_factors
from ihs_core.design import Design
from ihs_core.evaluation import served_routes
from ihs_core.problem import Problem
from ihs_core.support.arrays import Floats, spread
from ihs_core.uncertainty.fuzzy import FuzzyRandom

_BLOCK_VALUES = 2**21


class Routes:
    """`paths` holds three positions in the list of links; `load` weighs each link's cost."""

    def __init__(self, problem: Problem, design: Design) -> None:
        assert design.modes is not None
        instance, n = problem.instance, problem.n
        i, k, l, j, m = served_routes(problem.crisp, design)
        links, paths = np.unique([i * n + k, (m * n + k) * n + l, l * n + j], return_inverse=True)
        self.problem = problem
        self.opening = float(problem.crisp.opening[design.hubs].sum())
        self.paths = paths.reshape(3, -1).T
        self.mode, self.start, self.end = np.unravel_index(links, (len(instance.modes), n, n))
        factors = leg_factors(instance, problem.cost_discount)
        carried = np.outer(problem.crisp.flow[i, j], factors)
        self.load = np.bincount(self.paths.ravel(), carried.ravel(), len(links))

    def _by_mode(self, kind: str) -> Iterator[tuple[FuzzyRandom, np.ndarray]]:
        """Each mode's ``cost`` or ``time`` with its links. A node to itself is a crisp zero."""
        for m, mode in enumerate(self.problem.instance.modes):
            yield getattr(mode, kind), np.flatnonzero((self.mode == m) & (self.start != self.end))

    def gather(self, kind: str, value: Callable[[FuzzyRandom], Floats]) -> Floats:
        """Some value of each link's ``cost`` or ``time``."""
        values = np.zeros(len(self.load))
        for number, at in self._by_mode(kind):
            values[at] = spread(kind, value(number), self.problem.n)[self.start[at], self.end[at]]
        return values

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
            yield first + self.problem.time_discount * middle + last
