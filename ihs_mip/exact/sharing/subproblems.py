"""The account of a proof: the parts that are not yet settled, whether waiting or with a worker."""

import math

import numpy as np

from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.hub_sets.tables import Clusters

from .executors import Executor
from .tasks import BoxTask, Outcome, RegionTask, Subproblems, Task
from .tree import Tree

FIRST_ROOTS, MOST_ROOTS = 20, 20_000  # in one task
ROOT_SURPLUS = 2  # a task gets this many times the roots that it is likely to finish
HUNGRY_SHARE = 0.2  # of the usual effort, for a task whose parts other workers are waiting for


class OpenSubproblems:
    """Subproblems that together hold every design below both the target and the incumbent.

    A part stays in the cover until its task has come back with what is left of it. So a task that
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
        self.tree, self.boxes = Tree(best.crisp.weight, parts.regions), parts.boxes.copy()
        self._roots, self._waiting = parts.roots.copy(), len(parts.roots)
        self.out: list[Task] = []
        self.effort, self.begun = 0.0, 0  # the roots that were searched, or split into boxes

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

    def parts(self) -> Subproblems:
        every = [
            Subproblems(self.tree.below(self.goal), self.boxes),
            *(task.parts for task in self.out),
        ]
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
        self.effort += outcome.effort
        self.begun += len(task.parts.roots) - count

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
        likely = executor.effort * self.begun / self.effort if self.effort else FIRST_ROOTS
        count = min(int(ROOT_SURPLUS * likely) + 1, MOST_ROOTS, -(-self._waiting // executor.size))
        self._waiting -= count
        roots = self._roots[self._waiting : self._waiting + count].copy()
        hungry = not self._waiting and len(self.boxes) < idle - 1
        effort = executor.effort * (HUNGRY_SHARE if hungry else 1)
        parts = Subproblems([], boxes, roots)
        return BoxTask(effort=effort, parts=parts, target=self.target, clusters=clusters)
