"""What the searches for a front share: their points, the scale of the objectives, and the clock."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ihs_core import Design
from ihs_core.crisp.arrays import Crisp
from ihs_core.design import DIRECT, NO_MODE
from ihs_core.routing.best_modes import best_modes
from ihs_core.routing.best_routes import best_routes
from ihs_core.routing.staircase import staircase, undominated
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import interpreter
from ihs_heuristic.archive import TIE, empty_archive
from ihs_heuristic.monitor import run_on_clock

ARCHIVE_ROWS = 4096  # it is emptied into the front whenever half of them are used
RESERVE = 1.3  # times the least that making the designs can take
LARGEST_WEIGHT = math.nextafter(1, 0)  # at 1, the time would not be computed


class Source(NamedTuple):
    """What the design of a point is made from."""

    group: Ints
    hub: Ints
    mode: Modes | None = None  # [a, b]; or else the cheapest modes within the point's time

    @property
    def hub_of(self) -> Ints:
        return self.hub[self.group]


class Designs(list[Design]):
    """The answer. It tells a study that Ctrl-C has cut the run short."""

    interrupted = False


class Front:
    """The undominated points that a search has found so far, from the cheapest to the fastest.

    With `staircases`, an allocation brings its best modes under every cap on time. Otherwise it
    brings one point: with its own modes if the search is `encoded`, or else with the best ones.
    """

    def __init__(self, crisp: Crisp, clock: SolveClock, staircases: bool, encoded: bool) -> None:
        self.crisp, self.clock = crisp._replace(weight=1.0), clock
        self.staircases, self.encoded = staircases, encoded
        self.cost: Floats = np.empty(0)
        self.time: Floats = np.empty(0)
        self.sources: list[Source] = []
        self._archive = empty_archive(ARCHIVE_ROWS, len(crisp.access), crisp.p)
        self._climbed: set[bytes] = set()  # the allocations whose staircases are known
        self._seconds_to_read, self._seconds_each = 0.0, math.inf

    @property
    def remaining(self) -> float:
        """The seconds left for the search. Making the designs must fit into the time limit too."""
        making = RESERVE * len(self.sources) * self._seconds_each if self.sources else 0.0
        return max(0.0, self.clock.remaining - making - self._seconds_to_read)

    def run(self, search: Callable[..., None], *arguments: Any) -> None:
        """Call ``search(monitor, *arguments)``, and take in what it has met."""
        archive = self._archive
        run_on_clock(self.clock.part(self.remaining), search, *arguments, archive=archive)
        rows = np.flatnonzero(archive.unread[: archive.size[0]])
        found = archive.group[rows], archive.hub[rows], archive.mode[rows]
        self.add(archive.point[rows], [*map(Source, *found)])
        archive.unread[rows] = False
        if archive.size[0] > ARCHIVE_ROWS // 2:
            archive.size[0] = 0

    def add(self, points: Floats, sources: list[Source]) -> None:
        """Take in solutions, each with its cost and time."""
        began, costs, times, every = self.clock.seconds, [self.cost], [self.time], [*self.sources]
        with interpreter.preferred(False, essential=True):
            for point, source in zip(points, sources, strict=True):
                cost, time = self._staircase(source.hub_of) if self.staircases else point[:, None]
                own_modes = self.encoded and not self.staircases
                every += [source if own_modes else source._replace(mode=None)] * len(cost)
                costs.append(cost)
                times.append(time)
            kept = undominated(cost := np.concatenate(costs), time := np.concatenate(times))
            self.cost, self.time, self.sources = cost[kept], time[kept], [every[x] for x in kept]
            read = self.clock.seconds
            self._seconds_to_read = read - began
            if sources and self.sources:
                self._design(len(self.sources) // 2)
                self._seconds_each = min(self._seconds_each, self.clock.seconds - read)

    def _staircase(self, hub_of: Ints) -> tuple[Floats, Floats]:
        if (key := hub_of.tobytes()) in self._climbed:
            return np.empty(0), np.empty(0)
        self._climbed.add(key)
        return staircase(self.crisp, hub_of)

    def weighted(self, share: float) -> Crisp:
        """The problem in which cost counts by this share, each objective relative to its range.

        Until two points are known, the mean cost and time of the links stand for the ranges.
        """
        crisp = self.crisp
        if len(self.sources) > 1:
            cost, time = float(np.ptp(self.cost)), float(np.ptp(self.time))
        else:
            cost = len(crisp.access) * _mean(crisp.access) + crisp.flow.sum() * _mean(crisp.trunk)
            time = _mean(crisp.times.leg) + _mean(crisp.times.trunk)
        on_cost, on_time = share / (cost or 1.0), (1 - share) / (time or 1.0)
        return crisp._replace(weight=min(float(on_cost / (on_cost + on_time)), LARGEST_WEIGHT))

    def designs(self) -> Designs:
        with interpreter.preferred(False, essential=True):
            designs = Designs(map(self._design, range(len(self.sources))))
        designs.interrupted = self.clock.interrupted
        return designs

    def _design(self, at: int) -> Design:
        source, routes = self.sources[at], None
        if source.mode is not None:
            return Design(source.hub_of, source.mode[np.ix_(source.group, source.group)])
        crisp = self.crisp._replace(cap=min(float(self.time[at]) * TIE, self.crisp.cap))
        if crisp.multiple:
            *_, routes, modes = best_routes(crisp, source.hub)
        else:
            modes = best_modes(crisp, source.hub_of)[2]
        lanes = modes == DIRECT if crisp.terms.has_direct else None
        return Design(source.hub_of, modes.clip(NO_MODE), routes, lanes)


def _mean(values: Floats) -> float:
    finite = values[values < np.inf]
    return float(finite.mean()) if finite.size else 0.0
