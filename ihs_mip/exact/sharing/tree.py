"""Best-first branch and bound over regions. The least bound of any open region holds for all."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

import numpy as np

from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.multiple.exploration import HubExploration
from ihs_mip.exact.regions.exploration import Context, Exploration
from ihs_mip.exact.regions.region import Region

STORED_ENTRIES = 5e7  # of the open regions' rows, 12 bytes each; later regions find theirs anew
ROUND_EFFORT = 5e-4  # for each node
OWN_COST_SLOWDOWN = 5  # prices from a table are not found for eight hubs at once
R = TypeVar("R", bound=Region)


class Tree(Generic[R]):
    """Open regions. None of them is ever changed: a copy is explored."""

    def __init__(self, best: Incumbent, regions: Iterable[R], room: float = STORED_ENTRIES) -> None:
        self.best, self._room = best, room
        self._open: list[tuple[float, int, R]] = []
        self._order = itertools.count()
        self._stored = 0
        for region in regions:
            self.push(region)

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        return self._open[0][0] if self._open else np.inf

    @property
    def first(self) -> R:
        return self._open[0][2]

    def below(self, target: float) -> list[R]:
        """The regions that are still worth searching, the most promising last."""
        return [region for bound, _, region in sorted(self._open, reverse=True) if bound < target]

    def push(self, region: R) -> None:
        if self._stored > self._room:
            region = region.without_rows()
        self._stored += region.stored
        heapq.heappush(self._open, (region.bound(self.best), -next(self._order), region))

    def pop(self) -> R:
        region = heapq.heappop(self._open)[2]
        self._stored -= region.stored
        return region

    def explore(
        self: "Tree[Region]", context: Context, threads: int, report: Callable[[float], None]
    ) -> float:
        """Replace the first region by what is left of it. Returns the effort.

        After each round, `report` hears of the bound on all regions.
        """
        kind = HubExploration if context.crisp.multiple else Exploration
        region = self.pop().child()
        exploration, rounds = kind(context.suited_to(region), region), 1
        while (parts := exploration.step(threads)) is None:
            rounds += 1
            report(min(self.bound, exploration.region.bound(self.best)))
        for part in parts:
            self.push(part)
        slowdown = OWN_COST_SLOWDOWN if context.crisp.terms.own.size else 1
        return rounds * slowdown * ROUND_EFFORT * len(context.crisp.access)
