"""Best-first branch and bound over regions. The least bound of any open region holds for all."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ihs_mip.exact.multiple.exploration import HubExploration
from ihs_mip.exact.regions.exploration import Context, Exploration
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import Rows

STORED_ENTRIES = 5e7  # of the open regions' rows, 12 bytes each; later regions find theirs anew
ROUND_EFFORT = 5e-4  # for each node


class Tree:
    """Open regions. None of them is ever changed: a copy is explored."""

    def __init__(self, weight: float, regions: Iterable[Region] = ()) -> None:
        self.weight = weight
        self._open: list[tuple[float, int, Region]] = []
        self._order = itertools.count()
        self._stored = 0
        for region in regions:
            self.push(region)

    def __len__(self) -> int:
        return len(self._open)

    @property
    def bound(self) -> float:
        return self._open[0][0] if self._open else np.inf

    def below(self, target: float) -> list[Region]:
        """The regions that are still worth searching, the most promising last."""
        return [region for bound, _, region in sorted(self._open, reverse=True) if bound < target]

    def push(self, region: Region) -> None:
        if self._stored > STORED_ENTRIES:
            region = replace(region, rows=Rows.none(), node_duals=None)
        self._stored += len(region.rows.value)
        heapq.heappush(self._open, (region.bound(self.weight), -next(self._order), region))

    def pop(self) -> Region:
        region = heapq.heappop(self._open)[2]
        self._stored -= len(region.rows.value)
        return region

    def explore(self, context: Context, threads: int, report: Callable[[float], None]) -> float:
        """Replace the first region by what is left of it. Returns the effort.

        After each round, `report` hears of the bound on all regions.
        """
        kind = HubExploration if context.crisp.multiple else Exploration
        exploration, rounds = kind(context, self.pop().child()), 1
        while (parts := exploration.step(threads)) is None:
            rounds += 1
            report(min(self.bound, exploration.region.bound(self.weight)))
        for part in parts:
            self.push(part)
        return rounds * ROUND_EFFORT * len(context.crisp.access)
