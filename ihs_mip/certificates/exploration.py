"""Exploring a region in steps that the checker can follow."""

from typing import Any

import numpy as np

from ihs_core.support.arrays import Floats, Mask
from ihs_mip.exact.regions.bound import cost_bound
from ihs_mip.exact.regions.cuts import cluster_cuts, cut_groups, pair_slopes
from ihs_mip.exact.regions.exploration import Context, Exploration
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import CONSTRAINT, Rows

from .duals import Duals, Slopes, Sources, bound_step, cut_keys
from .statement import Statement

SLACK = 0.1  # the share of the gap that rounding the duals may cost at worst
LEAST_SLACK = 1e-11  # of the bound
WORTH_DROPPING = 0.1  # a bound is written if it drops this share of the live allocations,
WORTH_RAISING = 0.2  # or closes this share of the gap


class CertifiedExploration(Exploration):
    """It changes its region only as the checker will, given the `steps`, or by less.

    The checker aims at a slightly lower bound, so no rounding error can leave it behind.
    """

    def __init__(
        self, statement: Statement, context: Context, region: Region, sources: Sources
    ) -> None:
        super().__init__(context, region)
        self.statement, self.sources, self.steps = statement, dict(sources), list[dict[str, Any]]()
        self._pruned = False

    def _split_by_cost(self) -> list[Region]:
        return []

    def _prune(self) -> bool:
        def state() -> tuple[float, ...]:
            return self.region.live.sum(), self.region.modes.sum(), self.region.low

        before, left = state(), super()._prune()
        self._pruned = state() != before or not left
        if self._pruned:
            self.steps.append({"step": "prune"})
        return left

    def _finish(self) -> list[Region] | None:
        """The cost of the cheapest modes lowers the cap, which rules some of them out."""
        region = self.region
        self.best.offer(hub_of := region.live.argmax(axis=1))
        if self.crisp.weight:
            self._write_bound(None, 0.0)
        settled = self._is_fathomed() or not region.live.any(axis=1).all()
        if settled or self._pruned or self.context.top(region) < region.high:
            return [] if settled else None
        return self._by_mode(hub_of) or [region]

    def _is_refuted(self) -> bool:
        if not self.relaxation or not (ray := self.relaxation.ray):
            return False
        rows = ray[0].only(ray[0].group == CONSTRAINT)
        costless = self.crisp._replace(access=np.zeros(self.Z.shape))
        slack = SLACK * abs(cost_bound(self.region, rows, costless, ray[1]).value)
        duals = self._duals(rows, ray[1])
        step, bound = bound_step(self.statement, self.region, self.prices, duals, slack, True)
        if refuted := bound.value > 0:
            self.steps.append(step)
        return bool(refuted)

    def _raise_cost(self, node_duals: Floats) -> None:
        region, budget = self.region, self.context.budget(self.region)
        unrounded = cost_bound(region, region.rows, self.crisp, node_duals)
        gap = min(budget, 2 * abs(unrounded.value)) - region.cost_bound
        dropped = (region.live & (unrounded.if_allocated >= budget)).sum()
        if (
            dropped >= WORTH_DROPPING * (region.live.sum() - len(region.live))
            or unrounded.value - region.cost_bound > WORTH_RAISING * gap
        ):
            slack = max(SLACK * abs(budget - unrounded.value), LEAST_SLACK * abs(unrounded.value))
            slack = min(slack, SLACK**2 * abs(unrounded.value))
            self._write_bound(self._duals(region.rows, node_duals), slack)

    def _write_bound(self, duals: Duals | None, slack: float) -> None:
        step, bound = bound_step(self.statement, self.region, self.prices, duals, slack)
        self.steps.append(step)
        self.context.apply(self.region, bound)

    def _duals(self, rows: Rows, nodes: Floats) -> Duals:
        groups, rules = cut_groups(self.context.cluster), len(self.statement.units)
        return Duals.of(self.region, rows, nodes, self.sources, groups, rules)

    def _cuts(self, live: Mask, threads: int) -> Rows:
        cluster = self.context.cluster
        slopes = pair_slopes(self.prices, live, self.Z, np.arange(len(live)), threads, self.clock)
        members = np.arange(cluster.max() + 1)[:, None] == cluster
        cuts = cluster_cuts(live, members @ slopes, cluster)
        source = Slopes(np.flatnonzero(live), slopes)
        self.sources = self.needed_sources() | dict.fromkeys(cut_keys(cuts).values(), source)
        return cuts

    def needed_sources(self) -> Sources:
        rows = self.relaxation.rows.plus(self.region.rows) if self.relaxation else self.region.rows
        return {key: self.sources[key] for key in cut_keys(rows).values()}
