"""Which task comes next: a deficit round robin among five activities.

One activity *leads*. Each other has a *share*, and earns that share of the leader's effort as
*credit*. The next task goes to the first activity that has credit and work, or else to the leader.
A task is paid from its activity's credit. docs/exact.md has a table of the leaders and shares.
"""

import itertools
import math
from typing import NamedTuple

from ihs_core.crisp.arrays import features_of
from ihs_core.options.features import Feature
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.front import Front
from ihs_mip.designs.swaps import SwapWalk
from ihs_mip.exact.hub_sets.tables import Clusters, all_roots, clusters_of_hubs, set_count, suits

from .executors import Executor
from .settings import SCHEDULE, TASKS
from .subproblems import OpenSubproblems, Passes
from .tasks import NeighbourTask, Outcome, Subproblems, Task, WalkTask, WorkerState
from .tree import ROUND_EFFORT

REGIONS, HUB_SETS, PASSES, WALK, NEIGHBOURS = "regions", "hub sets", "passes", "walk", "neighbours"


class State(NamedTuple):
    """All that is needed to go on with a proof."""

    hub_of: Ints | None  # of each design that the incumbent holds
    bound: float
    regions: Subproblems
    hub_sets: Subproblems = Subproblems()
    clusters: Clusters | None = None  # if the search over sets of hubs has begun
    effort: float = 0.0
    stall_effort: float = 0.0  # the effort of the walk since the incumbent last improved


class Scheduler:
    """Each route bounds the whole problem by itself, so the larger of their bounds holds."""

    def __init__(
        self, worker: WorkerState, clock: SolveClock, state: State | None, resumable: bool
    ) -> None:
        """A `resumable` proof never gives itself up for a better bound at the time limit."""
        self.crisp, self.best = worker.crisp, worker.best
        self.clock, self.resumable = clock, resumable
        state = state or State(None, 0.0, Subproblems([worker.context.whole()]))
        self.best.offer_all(state.hub_of)
        self.proven, self.effort, self.stall_effort = state.bound, state.effort, state.stall_effort
        self.regions, self.explored = OpenSubproblems(self.best, state.regions), 0
        self.passes: Passes | None = None  # with the open subproblems of the sets of hubs
        self._credit = dict.fromkeys((REGIONS, HUB_SETS, PASSES, WALK, NEIGHBOURS), 0.0)
        self._out: dict[Task, tuple[str, OpenSubproblems | None, float]] = {}  # and what it paid
        self._walks: list[SwapWalk] = []
        self._seeds = itertools.count(int(state.effort / TASKS.swap_effort))
        self._gains, self._earlier, self._suits = self.best.gains, state.effort, True
        self._forecast_for = self.best.objective
        if state.clusters:
            proof = OpenSubproblems(self.best, state.hub_sets, state.clusters)
            self.passes = Passes(proof, state.bound)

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
        return State(self.best.designs, bound, regions, *sets, self.effort, self.stall_effort)

    def next(self, executor: Executor) -> Task | None:
        """``None`` if there is nothing to do until a task comes back."""
        self._consider_hub_sets()
        leader, shares = self._shares()
        with_credit = (name for name, share in shares.items() if share and self._credit[name] > 0)
        for activity in (*with_credit, leader):
            pool = self._subproblems_of(activity, leads=activity == leader)
            if task := pool.hand_out(executor) if pool else self._heuristic(activity, executor):
                paid = 0.0 if activity == leader else executor.effort
                self._out[task] = activity, pool, paid
                self._credit[activity] -= paid
                return task
        return None

    def take(self, task: Task, outcome: Outcome) -> None:
        """Keep what a task found, and correct its activity's credit by its true effort."""
        self.best.offer_all(outcome.designs)
        activity, pool, paid = self._out.pop(task)
        if pool:
            pool.take_back(task, outcome)
        if self.passes:
            self.passes.collect()
        self._walks += [outcome.walk] if outcome.walk else []
        self.effort, self.explored = self.effort + outcome.effort, self.explored + outcome.regions
        self.stall_effort += outcome.effort if activity == WALK else 0
        if self.best.gains > self._gains:
            self._gains, self.stall_effort = self.best.gains, 0.0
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
        return self.best.time_share >= SCHEDULE.time_share

    def _consider_hub_sets(self) -> None:
        """Start the second route once the regions have had their chance, if it applies."""
        crisp, best, early = self.crisp, self.best, self.effort < SCHEDULE.first_effort
        if self.passes or not self._suits or best.hub_of is None or early:
            return
        if not self._sets_lead and self._rounds < SCHEDULE.cost_rounds:
            return
        self._suits = (crisp.by_link or self._sets_lead or self._are_few()) and suits(crisp)
        if self._suits:
            clusters = clusters_of_hubs(crisp)
            proof = OpenSubproblems(best, Subproblems(roots=all_roots(clusters, crisp.p)), clusters)
            self.passes = Passes(proof, self.bound)
            self._credit[WALK] = self._credit[NEIGHBOURS] = SCHEDULE.head_start

    @property
    def _covers(self) -> bool:
        """Under coverage the linear program opens many hubs a little, and its bound is weak."""
        return Feature.COVERAGE in features_of(self.crisp)

    @property
    def _sets_lead(self) -> bool:
        """Whether the sets of hubs give the better bound from the start."""
        crisp = self.crisp
        if isinstance(self.best, Front):
            return True
        return self._covers or crisp.services.active or (crisp.by_link and self._time_matters)

    def _are_few(self) -> bool:
        """Whether trying the sets of hubs is the better way, although no modes are shared."""
        crisp = self.crisp
        wide = self.regions.bound < (1 - SCHEDULE.wide_gap) * self.best.objective
        if crisp.terms.own.size or (
            Feature.LATE_COST in features_of(crisp) and not self._time_matters
        ):
            return wide  # such prices can act as coverage does
        constrained = crisp.capacitated or crisp.rules or crisp.terms.active
        return (
            wide
            and not (self._time_matters or constrained)
            and set_count(crisp) <= SCHEDULE.few_sets
        )

    def _shares(self) -> tuple[str, dict[str, float]]:
        """The leader, and the shares of the others in their order of priority."""
        crisp, (walk, neighbours) = self.crisp, self._heuristic_shares()
        if not self.passes:
            return REGIONS, {WALK: walk}
        if crisp.by_link and not self._sets_lead:
            share = SCHEDULE.second_route
            return REGIONS, {WALK: walk, HUB_SETS: share, PASSES: share * SCHEDULE.pass_share}
        if crisp.capacitated or crisp.rules or (crisp.terms.active and not self._covers):
            regions = SCHEDULE.share_if_constrained
        else:
            regions = SCHEDULE.share_if_dominated if self._sets_lead else SCHEDULE.second_route
        shares = {WALK: walk, NEIGHBOURS: neighbours, REGIONS: regions}
        if self._out_of_reach(self.passes.proof) and self._subproblems_of(PASSES, leads=True):
            return PASSES, shares | {WALK: max(walk, SCHEDULE.least_walk_share)}
        return HUB_SETS, shares | {PASSES: SCHEDULE.pass_share}

    def _heuristic_shares(self) -> tuple[float, float]:
        """Those of the walk and of the neighbours. Both shrink once the incumbent stalls."""
        crisp, n = self.crisp, len(self.crisp.access)
        if n < SCHEDULE.walk_nodes:
            return 0.0, 0.0
        stalled = self.stall_effort >= SCHEDULE.stall_swaps * n * TASKS.swap_effort * n
        scale = SCHEDULE.stall_scale if stalled else 1.0
        slow = self._rounds > SCHEDULE.quick_rounds and self.effort > SCHEDULE.quick_effort
        far = slow and self.bound < (1 - SCHEDULE.walk_gap) * self.best.objective
        walks = (far or self.passes) and self.best.hub_of is not None and not crisp.multiple
        walk = SCHEDULE.walk_share * (SCHEDULE.stall_scale if crisp.rules else scale)
        return walk if walks else 0.0, SCHEDULE.neighbour_share * scale

    def _effort_left(self) -> float:
        """What the workers will do before the time limit, at their pace so far."""
        seconds = self.clock.seconds
        return (self.effort - self._earlier) / seconds * self.clock.remaining if seconds else 0.0

    def _out_of_reach(self, proof: OpenSubproblems) -> bool:
        """Whether the sets of hubs, at their pace so far, would end after the time limit."""
        if self.best.objective < (1 - SCHEDULE.new_forecast) * self._forecast_for:
            self._forecast_for = self.best.objective
            proof.restart_forecast()
        seconds, left = self.clock.seconds, self.clock.remaining
        if self.resumable or left == math.inf or not seconds:
            return False
        doubt = max(1, SCHEDULE.sure_forecast * (seconds + left) / seconds) ** 2
        return proof.effort_needed > SCHEDULE.too_slow * doubt * self._effort_left()

    def _subproblems_of(self, activity: str, leads: bool) -> OpenSubproblems | None:
        if activity == REGIONS:
            return self.regions
        if self.passes and activity == PASSES:
            return self.passes.current(self._effort_left() if leads else math.inf)
        return self.passes.proof if self.passes and activity == HUB_SETS else None

    def _heuristic(self, activity: str, executor: Executor) -> Task | None:
        """A task that only looks for better designs."""
        if activity == WALK:
            walk = self._walks.pop() if self._walks else SwapWalk(next(self._seeds))
            return WalkTask(effort=executor.effort, walk=walk)
        if activity == NEIGHBOURS and self.passes and (clusters := self.passes.proof.clusters):
            return NeighbourTask(effort=executor.effort, clusters=clusters, seed=next(self._seeds))
        return None
