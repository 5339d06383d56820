"""The share of the flow that is on time.

A pair's chance is the credibility that it meets its deadline, averaged over the random centres.
The share is the mean of these chances over the served pairs, weighted by flow.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ihs_core.breaches import allowing, measure
from ihs_core.crisp.arrays import CAP_SLACK, check_sample_size
from ihs_core.crisp.values import network_values
from ihs_core.design import Design
from ihs_core.options.route_options import per_pair
from ihs_core.problem import Problem
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, spread
from ihs_core.support.errors import InputError, check_integer

from .estimates import CONFIDENCE, Estimate, mean_of
from .routes import Routes, fresh_generator

LISTED_LANES = 5


@dataclass(frozen=True)
class Lane:
    """A pair that misses its deadline. `late_flow` is its flow times the chance of a miss."""

    origin: str
    destination: str
    deadline: float
    chance: float  # of being on time
    flow: float
    late_flow: float


class OnTime(NamedTuple):
    share: Estimate
    chances: Floats  # [i, j] 1 for a pair without a deadline, and NaN for one that is not served
    worst_lanes: tuple[Lane, ...]  # the most late flow first


def on_time(
    problem: Problem,
    design: Design,
    deadline: Any = None,
    *,
    samples: int = 10_000,
    seed: int | None = None,
) -> OnTime:
    """The deadline is one number or a matrix, by default the problem's own. It changes no route."""
    samples = check_integer("samples", samples, 2, limits.SAMPLES)
    seed = problem.sample_seed if seed is None else check_integer("seed", seed)
    if (due := deadlines(problem, deadline)) is None:
        raise InputError("the share on time needs a deadline (--deadline)")
    found = measure(problem, design).found
    routes = Routes(allowing(problem, found.design), found)
    check_sample_size(4 * len(routes.load), samples)
    return on_time_of(routes, routes.sample("time", samples, fresh_generator(seed)), due)


def deadlines(problem: Problem, given: Any) -> Floats | None:
    """``[i, j]`` those given, or else the problem's own. Infinity is none."""
    if given is None:
        return network_values("deadline", problem.instance, problem)
    if given is False:
        return None
    return spread("deadline", per_pair("deadline", given, problem.instance.nodes), problem.n)


def on_time_of(routes: Routes, centers: Floats, due: Floats) -> OnTime:
    """From ``[link, sample]`` draws of the centres of the times."""
    flow, samples = routes.problem.crisp.flow[routes.pairs], centers.shape[1]
    weights = flow if flow.any() else np.ones(len(flow))
    limit, widths = due[routes.pairs], routes.time_widths()
    misses, late, rows = np.zeros(len(flow)), np.zeros(samples), slice(0, 0)
    for times in routes.path_blocks(centers):
        rows = slice(rows.stop, rows.stop + len(times))
        missed = 1 - credibility(limit[rows, None], times, *widths[:, rows, None])
        misses[rows] = missed.mean(axis=1)
        late += weights[rows] @ missed
    chances = np.full(due.shape, np.nan)
    chances[routes.pairs] = 1 - misses
    is_random = routes.gather("time", lambda time: time.center.high > time.center.mean).any()
    share = _share((1 - late / (weights.sum() or 1)).clip(0, 1), bool(is_random))
    nodes, lanes = routes.problem.instance.nodes, []
    for at in np.argsort(-weights * misses, kind="stable")[:LISTED_LANES]:
        if weights[at] * misses[at] > 0:
            i, j = (ends[at] for ends in routes.pairs)
            figures = due[i, j], chances[i, j], flow[at], flow[at] * misses[at]
            lanes.append(Lane(nodes[i], nodes[j], *map(float, figures)))
    return OnTime(share, chances, tuple(lanes))


def credibility(limit: Floats, center: Floats, left: Floats, right: Floats, core: Floats) -> Floats:
    """That a fuzzy number is at most `limit`: the mean of the possibility and the necessity."""

    def ramp(x: Floats, width: Floats) -> Floats:
        """Rises from 0 to 1 as x goes from 0 to `width`. Without a width it is 1 from 0 on."""
        step = (x >= -CAP_SLACK * limit).astype(float)
        return np.divide(x.clip(0, width), width, out=step, where=width > 0)

    return (ramp(limit + core + left - center, left) + ramp(limit - core - center, right)) / 2


def _share(shares: Floats, is_random: bool) -> Estimate:
    """The interval leaves room for a kind of day that is too rare to be in the sample."""
    if not is_random:
        return Estimate(exact := float(shares[0]), 0.0, exact, exact)
    mean, unseen = mean_of(shares), 1 - ((1 - CONFIDENCE) / 2) ** (1 / len(shares))
    low = min(mean.low, mean.value * (1 - unseen))
    high = max(mean.high, mean.value + unseen * (1 - mean.value))
    return Estimate(mean.value, mean.standard_error, max(low, 0.0), min(high, 1.0))
