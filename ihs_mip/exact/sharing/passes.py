"""Bounds on the way to a proof over sets of hubs.

That search is depth first, so it proves nothing until it ends. A *pass* searches its open parts
again, only to show that no design is far better than the incumbent, which is much quicker. Each
pass proves a higher bound than the one before.
"""

import math

from .subproblems import OpenSubproblems

FIRST_GAP, LEAST_STEP, MOST_STEP = 0.18, 0.002, 0.04  # as shares of the incumbent's objective
STEEPNESS = 55.0  # the usual rise in the logarithm of a pass's effort, for each unit of gap
SAFETY = 0.95  # the share of the effort left that a pass may aim to use
SAMPLE = 0.04  # after this share of its roots or of the effort left, a pass checks its pace
TOO_EASY = 1.7  # it then starts again with a higher target if it could afford this many times more,
YOUNG = 0.3  # unless it has done more than this, beside what it has left


class Passes:
    """With a limit on the effort left, one pass is fitted to that limit."""

    def __init__(self, proof: OpenSubproblems, proven: float = 0.0) -> None:
        self.proof, self.proven = proof, proven
        self._cover: OpenSubproblems | None = None
        self._effort = 0.0  # of the last pass
        self._mark = (0.0, 0)  # the effort and the roots of the pass when it got its target

    def current(self, effort_left: float) -> OpenSubproblems | None:
        """The pass to work on, if another is worth while and can end within this effort."""
        self.collect()
        if self._cover is None:
            first = (1 - FIRST_GAP - MOST_STEP) * self.proof.goal
            self._begin(max(self.proven, first), self._effort, SAFETY * effort_left)
        elif effort_left < math.inf:
            self._keep_pace(self._cover, SAFETY * effort_left)
        return self._cover

    def collect(self) -> None:
        """If the pass has ended, take its bound."""
        if (cover := self._cover) and cover.done:
            self.proven, self._effort, self._cover = (
                max(self.proven, cover.goal),
                cover.effort,
                None,
            )

    def _begin(self, target: float, effort: float, effort_left: float) -> None:
        """Start a pass that aims above a target, which takes this effort to prove."""
        proof, step = self.proof, _step(effort_left, effort)
        target += step * proof.goal
        if step >= LEAST_STEP and target < proof.goal:
            self._cover = OpenSubproblems(proof.best, proof.parts(), proof.clusters, target)
            self._mark = (0.0, 0)

    def _keep_pace(self, cover: OpenSubproblems, effort_left: float) -> None:
        """A pass that would end too late lowers its target. What it has settled stays settled."""
        effort, roots = cover.effort - self._mark[0], cover.begun - self._mark[1]
        if roots < SAMPLE * cover.roots_left and effort < SAMPLE * effort_left:
            return
        needed = effort * cover.roots_left / max(roots, 1)
        whole = cover.effort + needed
        if needed > effort_left:
            cover.target -= _step(needed, effort_left) * self.proof.goal
            self._mark = cover.effort, cover.begun
            self._cover = cover if cover.target > self.proven else None
        elif TOO_EASY * whole < effort_left and cover.begun < YOUNG * cover.roots_left:
            self._begin(cover.target, whole, effort_left)


def _step(more: float, less: float) -> float:
    """The change of a pass's gap that turns one effort into the other."""
    return min(math.log(max(more / less, 1)) / STEEPNESS, MOST_STEP) if less else MOST_STEP
