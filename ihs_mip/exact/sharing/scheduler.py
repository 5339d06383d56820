"""Which task comes next. One activity leads, and each other gets a share of its effort."""

import itertools
import math
from typing import NamedTuple

from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.swaps import SwapWalk
from ihs_mip.exact.hub_sets.roots import all_roots, possible_hubs, suits
from ihs_mip.exact.hub_sets.tables import Clusters, clusters_of_hubs

from .executors import Executor
from .passes import Passes
from .subproblems import OpenSubproblems
from .tasks import SWAP_EFFORT, NeighbourTask, Outcome, Subproblems, Task, WalkTask, WorkerState
from .tree import ROUND_EFFORT

REGIONS, HUB_SETS, PASSES, WALK, NEIGHBOURS = "regions", "hub sets", "passes", "walk", "neighbours"

FIRST_EFFORT = 0.5  # for the regions alone, in which most small problems are proven,
COST_ROUNDS = 60  # and at least this many rounds where time hardly counts
TIME_MATTERS = 0.05  # from this share of time in the objective, the sets of hubs lead
WIDE_GAP, FEW_SETS = 0.03, 5e6  # they also lead if the regions leave such a gap, and they are few

# The shares of the leader's effort.
SECOND_ROUTE = 0.2  # for the route that does not lead,
OUTCLASSED = 0.02  # but for the regions where modes are shared and time matters
BLIND = 1.0  # unless capacities or rules decide, which the bounds on boxes leave out
PASS_SHARE = 0.06
WALK_SHARE, NEIGHBOUR_SHARE = 0.27, 0.15  # while better designs are still being found,
STALE = 0.1  # and this part of that afterwards, or for the walk under rules
LONG_WALK = 0.1  # the least for the walk if the proof is out of reach

QUICK_ROUNDS, WALK_GAP = 20, 0.001  # a proof with fewer rounds or a smaller gap gets no walk,
QUICK_EFFORT = 0.25  # and neither does one that has taken less than this
WALK_NODES = 15  # on fewer, the proof finds the best design sooner than a walk or the neighbours
HEAD_START = 0.1  # the effort of the walk and of the neighbours before the sets of hubs begin
HOPE = 40  # swaps for each node, after which the incumbent counts as stale
TOO_SLOW = 1.15  # a proof is out of reach if it needs this many times the effort that is left,
SURE_FORECAST = 0.2  # and before this share of the time limit, only if it needs far more
NEW_FORECAST = 0.003  # an incumbent that gains this share makes the effort so far a poor guide


class State(NamedTuple):
    """All that is needed to go on with a proof."""

    hub_of: Ints | None
    bound: float
    regions: Subproblems
    hub_sets: Subproblems
    clusters: Clusters | None  # if the search over sets of hubs has begun
    effort: float
    fruitless: float  # the effort of the walk since the incumbent last improved


class Scheduler:
    """Each route bounds the whole problem by itself, so the larger of their bounds holds."""

    def __init__(
        self, worker: WorkerState, clock: SolveClock, state: State | None, resumable: bool
    ) -> None:
        """A `resumable` proof never gives itself up for a better bound at the time limit."""
        self.crisp, self.best, self.clock, self.resumable = (
            worker.crisp,
            worker.best,
            clock,
            resumable,
        )
        state = state or State(
            None, 0.0, Subproblems([worker.context.whole()]), Subproblems(), None, 0.0, 0.0
        )
        if state.hub_of is not None:
            self.best.offer(state.hub_of)
        self.proven, self.effort, self.fruitless = state.bound, state.effort, state.fruitless
        self.regions, self.explored = OpenSubproblems(self.best, state.regions), 0
        self.passes: Passes | None = None  # with the cover of the sets of hubs
        self._credit = dict.fromkeys((REGIONS, HUB_SETS, PASSES, WALK, NEIGHBOURS), 0.0)
        self._out: dict[
            Task, tuple[str, OpenSubproblems | None, float]
        ] = {}  # with the credit it took
        self._walks: list[SwapWalk] = []
        self._seeds = itertools.count(int(state.effort / SWAP_EFFORT))
        self._record, self._earlier, self._suits = self.best.objective, state.effort, True
        self._mark = (self.best.objective, 0.0, 0)  # the incumbent, effort and roots of a forecast
        if state.clusters:
            self.passes = Passes(
                OpenSubproblems(self.best, state.hub_sets, state.clusters), state.bound
            )

    @property
    def bound(self) -> float:
        bounds = [self.passes.proven, self.passes.proof.bound] if self.passes else []
        self.proven = max(self.proven, self.regions.bound, *bounds)
        return min(self.proven, self.best.cutoff)

    @property
    def done(self) -> bool:
        return self.bound >= self.best.cutoff

    def state(self) -> State:
        bound, regions, proof = self.bound, self.regions.parts(), self.passes and self.passes.proof
        sets = (proof.parts(), proof.clusters) if proof else (Subproblems(), None)
        # The incumbent is read last: a thread may have dropped a part because of a new one.
        return State(self.best.hub_of, bound, regions, *sets, self.effort, self.fruitless)

    def next(self, executor: Executor) -> Task | None:
        self._consider_hub_sets()
        leader, shares = self._shares()
        owed = (name for name, share in shares.items() if share and self._credit[name] > 0)
        for activity in (*owed, leader):
            cover = self._cover(activity, leads=activity == leader)
            if (
                task := cover.hand_out(executor)
                if cover
                else self._aside(activity, executor.effort)
            ):
                paid = 0.0 if activity == leader else executor.effort
                self._out[task] = activity, cover, paid
                self._credit[activity] -= paid
                return task
        return None

    def take(self, task: Task, outcome: Outcome) -> None:
        if outcome.hub_of is not None:
            self.best.offer(outcome.hub_of)
        activity, cover, paid = self._out.pop(task)
        if cover:
            cover.take_back(task, outcome)
        if self.passes:
            self.passes.collect()
        self._walks += [outcome.walk] if outcome.walk else []
        self.effort, self.explored = self.effort + outcome.effort, self.explored + outcome.regions
        self.fruitless += outcome.effort if activity == WALK else 0
        if self.best.objective < self._record:
            self._record, self.fruitless = self.best.objective, 0.0
        if paid:
            self._credit[activity] += paid - outcome.effort
        else:
            for name, share in self._shares()[1].items():
                self._credit[name] += share * outcome.effort

    @property
    def _rounds(self) -> float:
        return self.effort / (ROUND_EFFORT * len(self.crisp.access))

    @property
    def _time_matters(self) -> bool:
        return (1 - self.crisp.weight) * self.best.time >= TIME_MATTERS * self.best.objective

    def _consider_hub_sets(self) -> None:
        crisp, best = self.crisp, self.best
        if self.passes or not self._suits or best.hub_of is None or self.effort < FIRST_EFFORT:
            return
        if not (crisp.by_link and self._time_matters) and self._rounds < COST_ROUNDS:
            return
        self._suits = (crisp.by_link or self._are_few()) and suits(crisp)
        if self._suits:
            clusters = clusters_of_hubs(crisp)
            proof = OpenSubproblems(best, Subproblems(roots=all_roots(clusters, crisp.p)), clusters)
            self.passes = Passes(proof, self.bound)
            self._credit[WALK] = self._credit[NEIGHBOURS] = HEAD_START

    def _are_few(self) -> bool:
        """Whether trying the sets of hubs is the better way, although no modes are shared."""
        crisp = self.crisp
        return (
            not (self._time_matters or crisp.capacitated or crisp.rules)
            and self.regions.bound < (1 - WIDE_GAP) * self.best.objective
            and math.comb(possible_hubs(crisp), crisp.p) <= FEW_SETS
        )

    def _shares(self) -> tuple[str, dict[str, float]]:
        """The leader, and the shares of the others."""
        crisp, n = self.crisp, len(self.crisp.access)
        hope = 1.0 if self.fruitless < HOPE * n * SWAP_EFFORT * n else STALE
        hope *= n >= WALK_NODES
        slow = self._rounds > QUICK_ROUNDS and self.effort > QUICK_EFFORT
        far = slow and self.bound < (1 - WALK_GAP) * self.best.objective
        walks = (far or self.passes) and self.best.hub_of is not None and not crisp.multiple
        shares = {WALK: WALK_SHARE * (min(STALE, hope) if crisp.rules else hope) if walks else 0.0}
        if not self.passes:
            return REGIONS, shares
        if crisp.by_link and not self._time_matters:
            return REGIONS, shares | {HUB_SETS: SECOND_ROUTE, PASSES: SECOND_ROUTE * PASS_SHARE}
        regions = OUTCLASSED if crisp.by_link else SECOND_ROUTE
        regions = BLIND if crisp.capacitated or crisp.rules else regions
        shares |= {NEIGHBOURS: NEIGHBOUR_SHARE * hope, REGIONS: regions}
        if self._out_of_reach(self.passes.proof) and self._cover(PASSES, leads=True):
            return PASSES, shares | {WALK: max(shares[WALK], LONG_WALK)}
        return HUB_SETS, shares | {PASSES: PASS_SHARE}

    def _effort_left(self) -> float:
        """What the workers will do before the time limit, at their pace so far."""
        seconds = self.clock.seconds
        return (self.effort - self._earlier) / seconds * self.clock.remaining if seconds else 0.0

    def _out_of_reach(self, proof: OpenSubproblems) -> bool:
        if self.best.objective < (1 - NEW_FORECAST) * self._mark[0]:
            self._mark = self.best.objective, proof.effort, proof.begun
        seconds, left = self.clock.seconds, self.clock.remaining
        if self.resumable or left == math.inf or not seconds:
            return False
        margin = TOO_SLOW * max(1, SURE_FORECAST * (seconds + left) / seconds) ** 2
        effort, roots = proof.effort - self._mark[1], proof.begun - self._mark[2]
        return effort * proof.roots_left > margin * self._effort_left() * max(roots, 1)

    def _cover(self, activity: str, leads: bool) -> OpenSubproblems | None:
        if activity == REGIONS:
            return self.regions
        if self.passes and activity == PASSES:
            return self.passes.current(self._effort_left() if leads else math.inf)
        return self.passes.proof if self.passes and activity == HUB_SETS else None

    def _aside(self, activity: str, effort: float) -> Task | None:
        """A task that only looks for better designs."""
        if activity == WALK:
            walk = self._walks.pop() if self._walks else SwapWalk(next(self._seeds))
            return WalkTask(effort=effort, walk=walk)
        if activity == NEIGHBOURS and self.passes and (clusters := self.passes.proof.clusters):
            return NeighbourTask(effort=effort, clusters=clusters, seed=next(self._seeds))
        return None
