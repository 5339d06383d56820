"""The subproblems that are not yet settled, whether they wait or are with a worker."""

import math

import numpy as np

from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.hub_sets.tables import Clusters

from .executors import Executor
from .settings import PASS, TASKS
from .tasks import BoxTask, Outcome, RegionTask, Subproblems, Task
from .tree import Tree


class OpenSubproblems:
    """Together they hold every design below both the target and the incumbent.

    One stays open until its task has come back with what is left of it. So a task that
    is lost, or still running when the search stops, loses no design.
    """

    def __init__(
        self,
        best: Incumbent,
        parts: Subproblems,
        clusters: Clusters | None = None,
        target: float = math.inf,
    ) -> None:
        self.best, self.clusters, self.target = best, clusters, target
        self.tree, self.boxes = Tree(best, parts.regions), parts.boxes.copy()
        self._roots, self._waiting = parts.roots.copy(), len(parts.roots)
        self.out: list[Task] = []
        self.effort, self.begun = 0.0, 0  # the roots that were searched, or split into boxes
        self.recent_effort, self.recent_roots = 0.0, 0  # the same, since the forecast began

    @property
    def goal(self) -> float:
        return min(self.target, self.best.cutoff)

    @property
    def bound(self) -> float:
        """No design is better than this. Boxes have no bound until they are settled."""
        least = min([self.tree.bound, *(task.bound for task in self.out)])
        return min(0.0 if self.boxes or self._waiting else least, self.goal)

    @property
    def done(self) -> bool:
        return self.bound >= self.goal

    @property
    def roots_left(self) -> int:
        return len(self._roots) - self.begun

    @property
    def effort_needed(self) -> float:
        """A forecast for the roots that are left."""
        return self.recent_effort * self.roots_left / max(self.recent_roots, 1)

    def restart_forecast(self) -> None:
        self.recent_effort, self.recent_roots = 0.0, 0

    def parts(self) -> Subproblems:
        waiting = Subproblems(self.tree.below(self.goal), self.boxes)
        every = [waiting, *(task.parts for task in self.out)]
        roots = [self._roots[: self._waiting], *(x.roots for x in every if len(x.roots))]
        return Subproblems(
            [region for some in every for region in some.regions],
            [box for some in every for box in some.boxes],
            np.concatenate(roots),
        )

    def hand_out(self, executor: Executor) -> Task | None:
        """A task of some waiting parts. When few are left, they are spread over the workers."""
        if self.tree.bound < self.goal:
            self.out.append(self._regions(executor))
        elif self.clusters and (self.boxes or self._waiting):
            self.out.append(self._boxes(executor, self.clusters))
        else:
            return None
        return self.out[-1]

    def take_back(self, task: Task, outcome: Outcome) -> None:
        self.out.remove(task)
        for region in outcome.left.regions:
            self.tree.push(region)
        self.boxes += outcome.left.boxes
        if count := len(outcome.left.roots):
            self._roots[self._waiting : self._waiting + count] = outcome.left.roots
        self._waiting += count
        effort, begun = outcome.effort, len(task.parts.roots) - count
        self.effort, self.recent_effort = self.effort + effort, self.recent_effort + effort
        self.begun, self.recent_roots = self.begun + begun, self.recent_roots + begun

    def _regions(self, executor: Executor) -> Task:
        bound, plenty = self.tree.bound, len(self.tree) // executor.size
        alone = len(self.tree) == 1 and not (self.out or self.boxes or self._waiting)
        regions = [self.tree.pop() for _ in range(min(max(plenty, 1), executor.batch))]
        return RegionTask(
            effort=executor.effort if plenty and executor.batch > 1 else 0.0,
            parts=Subproblems(regions[::-1]),
            target=self.target,
            bound=bound,
            threads=min(executor.size, executor.threads) if alone else 1,
        )

    def _boxes(self, executor: Executor, clusters: Clusters) -> Task:
        idle = 1 if self._waiting >= executor.size else max(executor.size - len(self.out), 1)
        boxes = self.boxes[::idle]
        del self.boxes[::idle]
        likely = executor.effort * self.begun / self.effort if self.effort else TASKS.first_roots
        even_share = -(-self._waiting // executor.size)
        count = min(int(TASKS.root_surplus * likely) + 1, TASKS.most_roots, even_share)
        self._waiting -= count
        roots = self._roots[self._waiting : self._waiting + count].copy()
        scarce = not self._waiting and len(self.boxes) < idle - 1
        effort = executor.effort * (TASKS.scarce_share if scarce else 1)
        parts = Subproblems([], boxes, roots)
        return BoxTask(effort=effort, parts=parts, target=self.target, clusters=clusters)


class Passes:
    """Bounds for the search over sets of hubs, which proves nothing until it ends.

    A *pass* searches the open subproblems again, only to show that no design is far better than the
    incumbent, which is much quicker. With a limit on the effort left, one pass is fitted to that.
    """

    def __init__(self, proof: OpenSubproblems, proven: float = 0.0) -> None:
        self.proof, self.proven = proof, proven
        self._running: OpenSubproblems | None = None
        self._effort = 0.0  # of the last pass

    def current(self, effort_left: float) -> OpenSubproblems | None:
        """The pass to work on, if another is worth while and can end within this effort."""
        self.collect()
        if self._running is None:
            first = (1 - PASS.first_gap - PASS.most_step) * self.proof.goal
            self._begin(max(self.proven, first), self._effort, PASS.safety * effort_left)
        elif effort_left < math.inf:
            self._keep_pace(self._running, PASS.safety * effort_left)
        return self._running

    def collect(self) -> None:
        """If the pass has ended, take its bound."""
        if (running := self._running) and running.done:
            self.proven = max(self.proven, running.goal)
            self._effort, self._running = running.effort, None

    def _begin(self, target: float, effort: float, effort_left: float) -> None:
        """Start a pass that aims above a target, which takes this effort to prove."""
        proof, step = self.proof, _step(effort_left, effort)
        target += step * proof.goal
        if step >= PASS.least_step and target < proof.goal:
            self._running = OpenSubproblems(proof.best, proof.parts(), proof.clusters, target)

    def _keep_pace(self, running: OpenSubproblems, effort_left: float) -> None:
        """A pass that would end too late lowers its target. What it has settled stays settled."""
        effort, roots = running.recent_effort, running.recent_roots
        if roots < PASS.sample * running.roots_left and effort < PASS.sample * effort_left:
            return
        needed, whole = running.effort_needed, running.effort + running.effort_needed
        young = running.begun < PASS.restart_before * running.roots_left
        if needed > effort_left:
            running.target -= _step(needed, effort_left) * self.proof.goal
            running.restart_forecast()
            self._running = running if running.target > self.proven else None
        elif young and PASS.restart_ratio * whole < effort_left:
            self._begin(running.target, whole, effort_left)


def _step(more: float, less: float) -> float:
    """The change of a pass's gap that turns one effort into the other."""
    step = math.log(max(more / less, 1)) / PASS.steepness if less else math.inf
    return min(step, PASS.most_step)
