"""Fuzzy random simulation of one design: the paper's Algorithms 1 and 2, with sampling errors.

Only the random centres are sampled. The fuzzy part needs no sampling: a path is an increasing
function of independent links, so its alpha-cut is the sum of theirs.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ihs_core.breaches import Breach, allowing, closest_note, measure
from ihs_core.crisp.arrays import check_sample_size, quantile_rank
from ihs_core.design import Design
from ihs_core.problem import Problem
from ihs_core.support import limits
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_integer, check_type, warn
from ihs_core.support.markup import number, plain
from ihs_core.uncertainty.theorems import credibility_offset, expected_offset, normal_quantile

from .routes import Routes, is_cost_sampled
from .sampled_fuzzy import sampled_fuzzy_step

CONFIDENCE = 0.95
_Z = normal_quantile((1 + CONFIDENCE) / 2)


@dataclass(frozen=True)
class Estimate:
    """A simulated figure, and how precise it is.

    Attributes
    ----------
    value
        The estimate.
    standard_error
        Its standard error.
    low
        The lower end of its 95% confidence interval.
    high
        The upper end of that interval.
    """

    value: float
    standard_error: float
    low: float
    high: float

    def __str__(self) -> str:
        value, low, high = (number(x, 7) for x in (self.value, self.low, self.high))
        return f"{value} (95% interval {low} to {high})"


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

    def to_dict(self) -> dict[str, Any]:
        """Give the simulation as plain Python values.

        Returns
        -------
        dict
            Every attribute by name. An estimate such as ``cost`` gives three keys: ``cost``,
            ``cost_standard_error`` and ``cost_interval``.
        """
        content: dict[str, Any] = {}
        for key, item in asdict(self).items():
            content[key] = item["value"] if isinstance(item, dict) else item
            if isinstance(item, dict):
                content[f"{key}_standard_error"] = item["standard_error"]
                content[f"{key}_interval"] = [item["low"], item["high"]]
        return content | {key: list(content[key]) for key in ("breaks", "notes")}

    def __repr__(self) -> str:
        step = f"{self.fuzzy_samples:,} points (biased)" if self.fuzzy_samples else "alpha-cuts"
        figures = (
            f"samples        {self.samples:,}, seed {self.seed}; fuzzy step by {step}\n"
            f"expected cost  {self.cost}\n"
            f"per-path time  {self.time}\n"
            f"joint time     {self.joint_time}\n"
            f"all on time    {self.all_on_time}: the chance that all pairs keep the per-path time"
        )
        breaks = [f"breaks         {plain(breach.text)}" for breach in self.breaks]
        return "\n".join([figures, *breaks, *(f"note           {note}" for note in self.notes)])


def simulate(
    problem: Problem,
    design: Design,
    *,
    samples: int = 10_000,
    seed: int | None = None,
    fuzzy_samples: int | None = None,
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

    Returns
    -------
    Simulation
        Estimates of ``cost``, ``time``, ``joint_time`` and ``all_on_time``, each with a
        standard error and a 95% confidence interval.

    Raises
    ------
    DesignError
        If the design does not fit the network, or the problem's ``p``, ``open`` or ``closed``.
    InputError
        If a number of samples is below 2, or too large to hold.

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
    found, breaks, closest = measure(problem, design)
    routes = Routes(allowing(problem, found.design), found)
    check_sample_size(4 * len(routes.load), samples)
    rng = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0])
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
    return Simulation(
        cost=_mean(costs, routes.fixed_cost),
        time=_quantile(per_path),
        joint_time=_quantile(slowest[_ranks(problem.alpha, samples, 1)]),
        all_on_time=_share(slowest, per_path),
        samples=samples,
        seed=seed,
        fuzzy_samples=fuzzy_samples,
        breaks=tuple(breaks),
        notes=tuple(notes + _cost_notes(problem)),
    )


def _cost_notes(problem: Problem) -> list[str]:
    if not is_cost_sampled(problem):
        source = "coverage" if problem.route_cost is None else "route_cost"
        return [f"Under {source} the cost is computed from the data, and only times are sampled."]
    if problem.late_cost:
        return ["The cost of late flow is not sampled: a pair is late if its critical time is."]
    return []


def _mean(values: Floats, added: float = 0.0) -> Estimate:
    mean, error = float(values.mean()) + added, float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, error, mean - _Z * error, mean + _Z * error)


def _ranks(alpha: float, samples: int, paths: int) -> list[int]:
    """Positions in a sorted sample: the interval's lower end, the quantile, the upper end.

    The largest of many sample quantiles runs high, so the lower end holds for all paths at once.
    """
    spread = math.sqrt(samples * alpha * (1 - alpha))
    below = -normal_quantile((1 - CONFIDENCE) / 2 / max(paths, 1)) * spread
    rank = quantile_rank(alpha, samples) - 1
    return [max(0, rank - math.ceil(below)), rank, min(samples - 1, rank + 1 + int(_Z * spread))]


def _quantile(figures: Floats) -> Estimate:
    low, value, high = map(float, figures)
    return Estimate(value, (high - low) / (2 * _Z), low, high)


def _share(slowest: Floats, per_path: Floats) -> Estimate:
    """The share of samples within the per-path time, whose own error widens the interval."""
    low, value, high = (_mean((slowest <= time).astype(float)) for time in per_path)
    return _quantile(np.array([max(0.0, low.low), value.value, min(1.0, high.high)]))
