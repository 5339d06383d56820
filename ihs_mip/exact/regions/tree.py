"""Best-first branch and bound over regions. The least bound of any open region holds for all."""

import heapq
import itertools

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.support.arrays import Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.incumbent import Incumbent, remoteness
from ihs_mip.transfer_prices import TransferPrices, make_prices

from .bound import cost_bound
from .branching import branch
from .conflicts import conflict_rows
from .cuts import clusters, group_count, trunk_cuts
from .reduction import drop_dear, drop_impossible, raise_low
from .region import Columns, Region, Rows
from .relaxation import LinearOptimum, Relaxation

PRECISION = 1e-9  # a design must beat the incumbent by this share to be worth finding
ROUNDS = 30
WORTH_A_ROUND = 0.4  # the share of the gap that new cuts, or a lower cap, must promise to close
REBUILD = 0.7  # the linear program is built anew when only this share of its columns is live


def search(crisp: Crisp, best: Incumbent, clock: SolveClock) -> float:
    """Improve `best`, and return a lower bound on every design's objective."""
    best.construct(clock)
    return _Search(crisp, best, clock).run()


class _Search:
    def __init__(self, crisp: Crisp, best: Incumbent, clock: SolveClock) -> None:
        self.crisp, self.best, self.clock = crisp, best, clock
        self.cluster = clusters(crisp)
        self.guide = crisp.access if crisp.weight else remoteness(crisp)
        self.open: list[tuple[float, int, Region]] = []
        self.order = itertools.count()
        self.explored = 0

    def run(self) -> float:
        crisp = self.crisp
        every_mode, rows = np.ones(crisp.trunk.shape, bool), Rows.none(len(crisp.access))
        self._push(Region(crisp.access < np.inf, every_mode, 0.0, crisp.cap, 0.0, rows))
        while self.open and self.open[0][0] < self.cutoff and not self.clock.expired:
            self.explored += 1
            for part in self._explore(heapq.heappop(self.open)[2]):
                self._push(part)
            self._report()
        return self._report()

    @property
    def cutoff(self) -> float:
        return self.best.objective * (1 - PRECISION)

    def _push(self, region: Region) -> None:
        heapq.heappush(self.open, (region.bound(self.crisp.weight), -next(self.order), region))

    def _report(self, current: float = np.inf) -> float:
        """Record and return the bound, given that of the region being explored."""
        bound = min(current, self.cutoff, self.open[0][0] if self.open else np.inf)
        self.clock.record(self.explored, self.best.objective, bound)
        return bound

    def _explore(self, region: Region) -> list[Region]:
        """Reduce and bound a region in rounds. Returns what is left of it to search."""
        crisp, weight = self.crisp, self.crisp.weight
        relaxation: Relaxation | None = None
        Z = region.live / region.live.sum(axis=1, keepdims=True).clip(1)
        rounds_left = ROUNDS
        while (prices := self._reduce(region)) is not None:
            if self.clock.expired:
                return [region]
            if not rounds_left:
                return branch(region, Z, prices, weight, self.cutoff - region.bound(weight))
            if relaxation is None or region.live.sum() < REBUILD * relaxation.size:
                groups = group_count(self.cluster)
                relaxation = Relaxation(region, self.guide, crisp.p, groups, self._scale())
            solution = relaxation.solve(region.live, self.clock)
            if solution is None:
                if relaxation.infeasible:
                    break
                rounds_left = 0  # out of time, or of precision: branching needs no optimum
                continue

            Z, live = solution.Z, region.live.copy()
            hubs = np.argsort(-Z.diagonal(), kind="stable")[: crisp.p]
            self.best.complete(prices, hubs, Z, self.clock)
            if weight:
                bound = cost_bound(region, relaxation.rows, crisp.access, crisp.p, solution)
                region.cost_bound = max(region.cost_bound, bound.value)
                drop_dear(region, bound, self._budget(region))
            self._report(region.bound(weight))
            if region.bound(weight) >= self.cutoff:
                break
            rows, promising = self._separate(
                region, prices, live & (region.live | (Z > 0)), solution
            )
            region.rows = relaxation.rows.only(solution.binding).plus(rows)
            rounds_left = rounds_left - 1 if promising else 0
            if rounds_left:
                relaxation.add(rows)
        return []

    def _reduce(self, region: Region) -> TransferPrices | None:
        """The region's prices after reduction, or ``None`` if that settles it."""
        crisp = self.crisp
        region.high = self._top(region)
        if crisp.weight:
            region.live &= crisp.access <= self._budget(region)
        prices = make_prices(crisp, region.high, region.modes)
        if not drop_impossible(region, prices, crisp.p, self.clock):
            return None
        if region.live.sum() == len(region.live):
            self.best.offer(region.live.argmax(axis=1))  # the sweep settles its modes exactly
            return None
        if crisp.weight < 1:
            raise_low(region, prices, self.clock)
        if region.low > region.high or region.bound(crisp.weight) >= self.cutoff:
            return None
        return make_prices(crisp, region.high, region.modes) if prices.by_link else prices

    def _top(self, region: Region) -> float:
        """The largest time with which a design of the region could beat the incumbent."""
        weight = self.crisp.weight
        if weight == 1:
            return region.high
        return min(region.high, (self.cutoff - weight * region.cost_bound) / (1 - weight))

    def _budget(self, region: Region) -> float:
        """The largest cost with which a design of the region could beat the incumbent."""
        weight = self.crisp.weight
        return (self.cutoff - (1 - weight) * region.low) / weight

    def _scale(self) -> float:
        """The order of magnitude of the linear program's optimum."""
        crisp = self.crisp
        typical = self.guide[self.guide < np.inf].mean() * len(self.guide)
        if not crisp.weight:
            return typical or 1.0
        typical += crisp.flow.sum() * crisp.trunk[crisp.trunk < np.inf].mean()
        return min(float(typical), self.best.objective / crisp.weight) or 1.0

    def _separate(
        self, region: Region, prices: TransferPrices, live: Mask, solution: LinearOptimum
    ) -> tuple[Rows, bool]:
        """The rows that the solution violates, and whether another round looks worth its time."""
        rows = conflict_rows(prices, live, solution.Z, self.clock)
        lowered = region.high - self._top(region)
        promising = len(rows.group) > 0 or lowered > WORTH_A_ROUND * (region.high - region.low)
        if self.crisp.weight:
            budget = self._budget(region)
            cuts = trunk_cuts(
                prices, Columns.of(live), solution.Z, self.cluster, budget, self.clock
            )
            missed = cuts.matrix @ solution.Z.ravel() - solution.trunk
            violated = missed > 0.01 * PRECISION * region.cost_bound
            rows = rows.plus(cuts.only(violated))
            gap = min(budget - region.cost_bound, region.cost_bound)
            promising |= missed[violated].sum() > WORTH_A_ROUND * gap
        return rows, promising
