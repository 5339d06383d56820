"""Was the uncertainty worth modelling? A design beside the best one for the likely values alone."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import ihs_mip
from ihs_core import Design, DesignError, FuzzyRandom, InputError, Mode, Problem, Result, evaluate
from ihs_core.breaches import measure
from ihs_core.evaluation import Evaluation
from ihs_core.result import TOLERANCE
from ihs_core.simulation.on_time import OnTime, deadlines, on_time
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.markup import amount, with_unit

from .baseline import Baseline, Given, baseline

MOST_SAMPLES, FEWEST_SAMPLES = 20_000, 500
PATH_SAMPLES = 50_000_000  # of all pairs together, which takes a second or two


@dataclass(frozen=True, repr=False)
class Nominal:
    """Two designs under the true uncertainty: ours, and the nominal one.

    The nominal design keeps all that its planner would have chosen: hubs, allocation, modes, routes
    and direct lanes. So it may break max_time or a deadline, and `against.breaks` then says so.
    """

    result: Result  # of the nominal solve, with the cost and the time that its planner expects
    ours: Evaluation
    against: Baseline
    our_on_time: OnTime
    nominal_on_time: OnTime
    deadline: Floats  # [i, j] for both shares
    deadline_text: str  # such as "within 14 h, the time that this design promises"
    notes: list[str]

    @property
    def design(self) -> Design:
        return self.against.found.design

    @property
    def proven(self) -> bool:
        return self.result.status == "optimal"

    @property
    def same(self) -> bool:
        """Whether the likely values alone lead to our design."""
        return self.design == self.ours.design

    @property
    def extra_cost(self) -> float:
        """How much more our design costs. It is negative if ours is the cheaper one."""
        return self.ours.cost - self.against.found.cost

    @property
    def gain(self) -> float:
        """How much more of the flow our design has on time, as a share of all flow."""
        return self.our_on_time.share.value - self.nominal_on_time.share.value

    @property
    def is_gain_clear(self) -> bool:
        """Whether the intervals of the two shares lie apart."""
        ours, theirs = self.our_on_time.share, self.nominal_on_time.share
        return ours.low > theirs.high or theirs.low > ours.high


def against_nominal(
    problem: Problem, design: Design, *, time_limit: float | None = None, deadline: Any = None
) -> Nominal:
    """Prove the best design for the likely values, and measure it and this one under the truth.

    Both shares on time use `deadline`. By default that is the problem's deadlines, or else its
    max_time, or else the time that our design promises.
    """
    ours, likely = measure(problem, design).found, nominal_problem(problem)
    due, words = _deadline(problem, ours, deadline)
    result = _solved(likely, ours.design, time_limit)
    assert result.design is not None
    other = baseline(problem, Given(result.design))
    samples = _samples(problem)
    our_share = their_share = on_time(problem, ours.design, due, samples=samples)
    if other.found.design != ours.design:
        their_share = on_time(other.problem, other.found.design, due, samples=samples)
    notes = []
    if not is_uncertain(problem):
        notes.append("No cost or time of this network is uncertain, so there is nothing to gain.")
    if result.status != "optimal":
        gap = 1 - (result.bound or 0) / (result.objective or 1)
        notes.append(
            "The design for the likely values is the best that was found in time, and is not "
            f"proven. On those values, another may be up to {gap:.2%} better."
        )
    return Nominal(result, ours, other, our_share, their_share, due, words, notes)


def share_on_time(problem: Problem, found: Evaluation) -> tuple[OnTime, str]:
    """Of one design, with the same deadline and sample as in `against_nominal`."""
    due, words = _deadline(problem, found, None)
    return on_time(problem, found.design, due, samples=_samples(problem)), words


def nominal_problem(problem: Problem) -> Problem:
    """Each cost and time is the mean of its centre, with no spread and no widths."""

    def likely(number: FuzzyRandom, links: Mask) -> Floats:
        values = np.where(links, np.maximum(number.center.mean, 0), np.inf)
        np.fill_diagonal(values, 0)
        return values

    modes = [
        Mode(mode.name, *(likely(x, mode.links(problem.n)) for x in (mode.cost, mode.time)))
        for mode in problem.instance.modes
    ]
    return problem.replace(instance=problem.instance.replace(modes=modes), service="per-path")


def is_uncertain(problem: Problem) -> bool:
    return any(
        (mode.links(problem.n) & varies).any()
        for mode in problem.instance.modes
        for x in (mode.cost, mode.time)
        for varies in (x.center.high > x.center.mean, x.left > 0, x.right > 0, x.core > 0)
    )


def _solved(likely: Problem, ours: Design, seconds: float | None) -> Result:
    """Where ours is as good on the likely values, it is taken, so that no tie looks like a gain."""
    try:
        start = evaluate(likely, ours)
    except DesignError:  # as below alpha 0.5, where the likely times are the longer ones
        start = None
    result = ihs_mip.solve(likely, time_limit=seconds, start=start.design if start else None)
    if result.interrupted:
        raise KeyboardInterrupt
    if result.design is None or result.objective is None:
        reason = "none exists" if result.status == "infeasible" else "none was found in time"
        raise InputError(f"there is no design for the likely values to compare with: {reason}")
    if start and start.objective <= result.objective * (1 + TOLERANCE):
        return replace(result, **vars(start))
    return result


def _deadline(problem: Problem, ours: Evaluation, given: Any) -> tuple[Floats, str]:
    due, source = deadlines(problem, given), "the deadline"
    if due is None:
        time, source = ours.time, "the time that this design promises"
        if problem.max_time is not None:
            time, source = problem.max_time, "the longest time allowed"
        due = np.full((problem.n,) * 2, time)
    times = np.unique(due[problem.crisp.served])
    if len(times) != 1 or times[0] == np.inf:
        return due, "within each pair's deadline"
    unit = problem.instance.units.get("time")
    return due, f"within {with_unit(amount(times[0]), unit)}, {source}"


def _samples(problem: Problem) -> int:
    """Fewer on a large network, whose many pairs make each sample more precise."""
    if not is_uncertain(problem):
        return 2
    wanted = min(MOST_SAMPLES, max(FEWEST_SAMPLES, PATH_SAMPLES // problem.n**2))
    most_links = len(problem.instance.modes) * problem.n**2
    return max(2, min(wanted, limits.SAMPLED_VALUES // (4 * most_links)))
