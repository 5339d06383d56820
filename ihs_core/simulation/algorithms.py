"""Fuzzy random simulation of one design: the paper's Algorithms 1 and 2, with sampling errors.

Only the random centres are sampled. The fuzzy part needs no sampling: a path is an increasing
function of independent links, so its alpha-cut is the sum of theirs.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ihs_core.breaches import Breach, allowing, closest_note, measure
from ihs_core.crisp.arrays import check_sample_size, quantile_rank
from ihs_core.design import Design
from ihs_core.problem import Problem
from ihs_core.support import limits
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_integer, check_type, warn
from ihs_core.support.markup import amount, labelled, number, with_unit
from ihs_core.uncertainty.theorems import credibility_offset, expected_offset, normal_quantile
from ihs_core.units import figure_units

from .estimates import CONFIDENCE, Estimate, Z, estimate_text, mean_of
from .on_time import Lane, deadlines, on_time_of
from .routes import Routes, fresh_generator, is_cost_sampled
from .sampled_fuzzy import sampled_fuzzy_step


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` found. Each of the first four attributes is an `Estimate`.

    Attributes
    ----------
    cost
        The expected cost (the paper's Algorithm 1).
    time
        The time within which each pair, taken alone, arrives at the service level alpha.
    joint_time
        The time within which all pairs together arrive at that level (Algorithm 2).
    all_on_time
        The probability that all pairs together arrive within `time`, with credibility alpha.
        With many pairs it is near 0, even if nearly all of the flow is on time.
    samples
        How many times each random centre was drawn.
    seed
        The seed of the draws.
    fuzzy_samples
        How many points of the fuzzy numbers were drawn, or ``None`` if none were.
    breaks
        What the design breaks: ``max_time``, a deadline, a capacity, a rule, or a forbidden or
        required service. Each entry has the ``limit``, the ``name`` of the hub or rule, the
        ``excess`` and a ``text``. These figures come from the problem's data, not from the draws.
    notes
        What a reader must know to understand the figures.
    on_time_share
        An `Estimate` of the share of the flow that meets its deadline, from 0 to 1. It is ``None``
        if there is no deadline.
    worst_lanes
        Up to five pairs with the most flow that misses its deadline. Each has its ``origin``,
        ``destination``, ``deadline``, ``chance`` of being on time, ``flow`` and ``late_flow``.
    units
        The units of ``cost``, ``time`` and ``flow``, as far as the network has them.
    """

    cost: Estimate
    time: Estimate
    joint_time: Estimate
    all_on_time: Estimate
    samples: int
    seed: int
    fuzzy_samples: int | None
    breaks: tuple[Breach, ...] = ()
    notes: tuple[str, ...] = ()
    on_time_share: Estimate | None = None
    worst_lanes: tuple[Lane, ...] = ()
    units: dict[str, str] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the simulation as plain Python values.

        Returns
        -------
        dict
            Every attribute by name. An estimate such as ``cost`` gives three keys: ``cost``,
            ``cost_standard_error`` and ``cost_interval``. The share on time and the worst lanes
            are left out if there is no deadline, and so are units if there are none.
        """
        content: dict[str, Any] = {}
        for key, item in asdict(self).items():
            if isinstance(getattr(self, key), Estimate):
                content[key] = item["value"]
                content[f"{key}_standard_error"] = item["standard_error"]
                content[f"{key}_interval"] = [item["low"], item["high"]]
            else:
                content[key] = list(item) if isinstance(item, tuple) else item
        if self.on_time_share is None:
            del content["on_time_share"], content["worst_lanes"]
        if not self.units:
            del content["units"]
        return content

    def __repr__(self) -> str:
        step = f"{self.fuzzy_samples:,} points (biased)" if self.fuzzy_samples else "alpha-cuts"
        cost_unit, time_unit = self.units.get("cost"), self.units.get("time")
        together = "the chance that not one pair exceeds the per-path time"
        rows = [
            ("samples", f"{self.samples:,}, seed {self.seed}; fuzzy step by {step}"),
            ("expected cost", estimate_text(self.cost, cost_unit)),
            *self._on_time_rows(),
            ("per-path time", estimate_text(self.time, time_unit)),
            ("joint time", estimate_text(self.joint_time, time_unit)),
            ("all at once", f"{self.all_on_time}: {together}"),
            *(("breaks", breach.text) for breach in self.breaks),
            *(("note", note) for note in self.notes),
        ]
        return labelled(rows)

    def _on_time_rows(self) -> Iterator[tuple[str, str]]:
        if (share := self.on_time_share) is None:
            yield "on time", "for the share of the flow on time, give a deadline (--deadline)"
            return
        interval = f"95% interval {share.low:.3%} to {share.high:.3%}"
        yield "on time", f"{share.value:.3%} of the flow meets its deadline ({interval})"
        for lane in self.worst_lanes:
            due = with_unit(number(lane.deadline, 7), self.units.get("time"))
            flow = with_unit(amount(lane.flow), self.units.get("flow"))
            late = f"{amount(lane.late_flow)} of its flow of {flow} is late"
            ends = f"{lane.origin} to {lane.destination}"
            yield "misses most", f"{ends}: {lane.chance:.2%} within {due}, so {late}"


def simulate(
    problem: Problem,
    design: Design,
    *,
    samples: int = 10_000,
    seed: int | None = None,
    fuzzy_samples: int | None = None,
    deadline: Any = None,
) -> Simulation:
    """Estimate a design's cost and times from a fresh sample, which no solver has seen.

    Parameters
    ----------
    problem
        The problem that the design is meant for.
    design
        The design to simulate. It may break ``max_time``, a deadline, a capacity or a rule, and
        the answer then says so. If it has no modes, it gets the best ones that keep the limits on
        time, or that come closest to them.
    samples
        How many times each random centre is drawn.
    seed
        The seed of the draws; by default the problem's ``sample_seed``. Whatever the seed, the
        draws differ from the problem's own sample.
    fuzzy_samples
        Draw this many points of the fuzzy numbers too, as the paper does. That gives biased
        figures. By default the fuzzy part is computed exactly.
    deadline
        What the share on time is measured against: one number, or a matrix in which ``None`` means
        no deadline. By default it is the problem's own. It changes neither the design nor its cost.

    Returns
    -------
    Simulation
        Estimates of ``cost``, ``time``, ``joint_time`` and ``all_on_time``, each with a
        standard error and a 95% confidence interval. With a deadline there is also
        ``on_time_share``, whose fuzzy part is always exact, and ``worst_lanes``.

    Raises
    ------
    DesignError
        If the design does not fit the network, or the problem's ``p``, ``open`` or ``closed``.
    InputError
        If a number of samples is below 2, or too large to hold, or a deadline cannot be used.

    Warns
    -----
    DataWarning
        If there are too few samples to give the times an interval at this alpha.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Design, Problem, evaluate, simulate
    >>> problem, design = Problem(instances.load("rg10"), p=1), Design([3] * 10)
    >>> cost = simulate(problem, design, samples=2000).cost
    >>> cost.low < evaluate(problem, design).cost < cost.high
    True
    """
    check_type(problem, Problem)
    samples = check_integer("samples", samples, 2, limits.SAMPLES)
    seed = problem.sample_seed if seed is None else check_integer("seed", seed)
    due = deadlines(problem, deadline)
    found, breaks, closest = measure(problem, design)
    routes = Routes(allowing(problem, found.design), found)
    check_sample_size(4 * len(routes.load), samples)
    rng = fresh_generator(seed)
    cost_centers, time_centers = (routes.sample(kind, samples, rng) for kind in ("cost", "time"))

    if fuzzy_samples is None:
        costs = routes.load @ (cost_centers + routes.gather("cost", expected_offset)[:, None])
        offset = routes.gather("time", lambda time: credibility_offset(time, problem.alpha))
        blocks: Iterator[Floats] = routes.path_blocks(time_centers + offset[:, None])
    else:
        fuzzy_samples = check_integer("fuzzy samples", fuzzy_samples, 2, limits.SAMPLES)
        check_sample_size(4 * len(routes.paths), max(samples, fuzzy_samples))
        costs, paths = sampled_fuzzy_step(routes, cost_centers, time_centers, fuzzy_samples, rng)
        blocks = iter([paths])

    ranks = _ranks(problem.alpha, samples, len(routes.paths))
    if ranks[0] == 0 or ranks[-1] == samples - 1:
        warn(
            f"{samples:,} samples are too few for alpha {problem.alpha:g}: the times' intervals "
            "end at the edge of the sample, and the truth may lie beyond."
        )
    slowest, per_path = np.zeros(samples), np.zeros(len(ranks))
    for block in blocks:
        slowest = np.maximum(slowest, block.max(axis=0, initial=0))
        per_path = np.maximum(per_path, np.sort(block, axis=1)[:, ranks].max(axis=0, initial=0))
    slowest.sort()
    notes = [closest_note(problem, found, "the design")] if closest else []
    punctual = None if due is None else on_time_of(routes, time_centers, due)
    return Simulation(
        cost=mean_of(costs, routes.fixed_cost),
        time=_quantile(per_path),
        joint_time=_quantile(slowest[_ranks(problem.alpha, samples, 1)]),
        all_on_time=_share(slowest, per_path),
        samples=samples,
        seed=seed,
        fuzzy_samples=fuzzy_samples,
        breaks=tuple(breaks),
        notes=tuple(notes + _cost_notes(problem)),
        on_time_share=punctual.share if punctual else None,
        worst_lanes=punctual.worst_lanes if punctual else (),
        units=figure_units(problem),
    )


def _cost_notes(problem: Problem) -> list[str]:
    if not is_cost_sampled(problem):
        source = "coverage" if problem.route_cost is None else "route_cost"
        return [f"Under {source} the cost is computed from the data, and only times are sampled."]
    if problem.late_cost:
        return ["The cost of late flow is not sampled: a pair is late if its critical time is."]
    return []


def _ranks(alpha: float, samples: int, paths: int) -> list[int]:
    """Positions in a sorted sample: the interval's lower end, the quantile, the upper end.

    The largest of many sample quantiles runs high, so the lower end holds for all paths at once.
    """
    spread = math.sqrt(samples * alpha * (1 - alpha))
    below = -normal_quantile((1 - CONFIDENCE) / 2 / max(paths, 1)) * spread
    rank = quantile_rank(alpha, samples) - 1
    return [max(0, rank - math.ceil(below)), rank, min(samples - 1, rank + 1 + int(Z * spread))]


def _quantile(figures: Floats) -> Estimate:
    low, value, high = map(float, figures)
    return Estimate(value, (high - low) / (2 * Z), low, high)


def _share(slowest: Floats, per_path: Floats) -> Estimate:
    """The share of samples within the per-path time, whose own error widens the interval."""
    low, value, high = (mean_of((slowest <= time).astype(float)) for time in per_path)
    return _quantile(np.array([max(0.0, low.low), value.value, min(1.0, high.high)]))
