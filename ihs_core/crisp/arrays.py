"""The crisp equivalent of a problem: plain arrays, which are all that a solver sees."""

import math
from typing import NamedTuple

import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.features import Feature
from ihs_core.options.service_options import open_nodes
from ihs_core.options.statement import (
    FREE,
    MODE_VALUES,
    MULTIPLE,
    NETWORK_VALUES,
    OPTIONS,
    Options,
    is_on,
)
from ihs_core.rules.linear import Linear, RuleSet
from ihs_core.rules.rows import RuleRows, into_capacities, rule_rows
from ihs_core.rules.rule import is_about_hubs
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Mask, Noise, spread
from ihs_core.support.errors import InputError
from ihs_core.uncertainty.theorems import credibility_offset, normal_quantile

from .cost import Handling, Legs, access_costs, leg_costs
from .pair_terms import PairTerms, pair_terms
from .path_time import CAP_SLACK, NO_CAP, Times
from .services import Services, may_run, split_costs
from .values import network_values, values_or_zeros

SAMPLE_SLACK = 1e-5  # keeps an upper bound true although samples are summed in single precision
TINY_NODES = 12


class Crisp(NamedTuple):
    """`routes.py` gives the cost and the time of each route from these arrays.

    Under single allocation, a node's first and last legs depend only on its own hub. A design then
    costs ``access[i, hub]`` for each node plus ``flow * trunk`` for each pair, unless the
    `terms` are active. Handling is part of these costs and of the `times`. To this come the fixed
    costs of the `services` that its pairs use.
    """

    features: int  # the value of a `Feature`
    p: int  # the most hubs
    fewest_hubs: int
    weight: float
    cap: float  # the largest time allowed
    by_link: bool  # one of several modes is chosen for each two hubs, and not for each pair
    joint: bool
    served: Mask  # [i, j]
    flow: Floats  # [i, j] zero where not served
    access: Floats  # [i, k] all legs of i via k, or the opening cost; infinite if not allowed
    trunk: Floats  # [m, k, l] discounted cost of one unit; infinite if the service cannot run
    times: Times
    opening: Floats  # [k] with the required services from k; `access` includes it
    capacitated: bool
    capacity: Floats  # [k]
    demand: Floats  # [i] what the node adds to the load of its hub
    rules: RuleRows | None  # the user's own, as far as `access` and `capacity` do not hold them
    multiple: bool
    collect: Floats  # [i, k] the cost of one unit on a first leg
    deliver: Floats  # [j, l] the same on a last leg, from l to j
    terms: PairTerms
    services: Services


def is_tiny(crisp: Crisp) -> bool:
    """Whether plain Python is likely to be done with it before Numba has compiled."""
    return len(crisp.access) <= TINY_NODES and not crisp.times.noise.size


def _served(instance: Instance, options: Options) -> Mask:
    served = np.ones((instance.n, instance.n), bool)
    if options.pairs == "distinct":
        np.fill_diagonal(served, False)
    elif options.pairs == "with-flow":
        served &= instance.flow > 0
    return served


def stated_features(instance: Instance, options: Options) -> Feature:
    """All features but `RULE_ROWS`, which shows only once the rules are expanded."""
    capacity, own = network_values("capacity", instance, options), np.eye(instance.n, dtype=bool)
    present = {
        Feature.TIME: options.weight < 1,
        Feature.TIME_ALONE: options.weight == 0,
        Feature.UNSERVED_PAIRS: not (_served(instance, options) | own).all(),
        Feature.SAMPLED_TIMES: sampled_modes(instance, options).any(),
        Feature.FREE_P: options.p == FREE,
        Feature.CAPACITIES: capacity is not None and (capacity < np.inf).any(),
        Feature.HUB_RULES: any(map(is_about_hubs, options.rules)),
        Feature.NODE_RULES: not all(map(is_about_hubs, options.rules)),
    }
    features = Feature(sum(feature.value for feature in Feature if present.get(feature)))
    for key, option in OPTIONS.items():
        if option.feature and _is_in_force(key, instance, options):
            features |= option.feature
    return features


def _is_in_force(key: str, instance: Instance, options: Options) -> bool:
    if key in (*NETWORK_VALUES, *MODE_VALUES):
        return network_values(key, instance, options) is not None
    return is_on(options, key)


def features_of(crisp: Crisp) -> Feature:
    return Feature(crisp.features)


def rule_set(instance: Instance, options: Options) -> RuleSet:
    demand = np.where(_served(instance, options), instance.flow, 0.0).sum(axis=1)
    opening = values_or_zeros("opening_cost", instance, options)
    return RuleSet(options.rules, instance, demand, opening)


def make_crisp(instance: Instance, options: Options, rules: list[Linear]) -> Crisp:
    n, served = instance.n, _served(instance, options)
    flow = np.where(served, instance.flow, 0.0)
    links = np.array([mode.links(n) for mode in instance.modes])
    present, runs = (x | np.eye(n, dtype=bool) for x in (links, may_run(instance, options, links)))
    services, required = split_costs(instance, options, runs)
    opening = values_or_zeros("opening_cost", instance, options) + required
    capacity, demand = network_values("capacity", instance, options), flow.sum(axis=1)
    capacity = np.full(n, np.inf) if capacity is None else capacity * (1 + CAP_SLACK)
    rules, capacity = into_capacities(rules, instance.nodes, capacity)
    fits = demand[:, None] * ~np.eye(n, dtype=bool) + demand <= capacity
    multiple = options.allocation == MULTIPLE
    allowed = (multiple | (present[0] & present[0].T)) & _permitted(instance, options) & fits
    rows, allowed = rule_rows(rules, allowed)
    handling, link_times = Handling.of(instance, options), _times(instance, options, links, runs)
    legs = handling.added_to(leg_costs(instance, options.cost_discount, present[0], runs))
    access = access_costs(instance, flow) + handling.access_costs(flow) + np.diag(opening)
    if options.coverage:  # only late flow counts
        legs = Legs._make(np.where(unit < np.inf, 0.0, np.inf) for unit in legs)
        access, opening = np.zeros((n, n)), np.zeros(n)
    features = stated_features(instance, options)
    if rows:
        features |= Feature.RULE_ROWS
    fewest, most = max(1, len(open_nodes(options))), n - len(options.closed)
    return Crisp(
        features=features.value,
        p=most if isinstance(options.p, str) else options.p,
        fewest_hubs=fewest if isinstance(options.p, str) else options.p,
        weight=options.weight,
        cap=NO_CAP if options.max_time is None else options.max_time * (1 + CAP_SLACK),
        by_link=options.mode_choice == "link" and len(instance.modes) > 1,
        joint=options.service == "joint" and options.alpha < 1,  # at 1 joint equals per-path
        served=served,
        flow=flow,
        access=np.where(allowed, access, np.inf),
        times=handling.delayed(link_times),
        opening=opening,
        capacitated=bool((capacity < demand.sum()).any()),
        capacity=capacity,
        demand=demand,
        rules=rows,
        multiple=multiple,
        **legs._asdict(),
        terms=pair_terms(instance, options, served, flow, link_times),
        services=services,
    )


def _permitted(instance: Instance, options: Options) -> Mask:
    """The allocations that the open and closed nodes leave."""
    opened = open_nodes(options)
    must = np.array([node in opened for node in instance.nodes])
    must_not = np.array([node in options.closed for node in instance.nodes])
    return ~must_not & (~must[:, None] | np.eye(instance.n, dtype=bool))


def sampled_modes(instance: Instance, options: Options) -> Mask:
    """The modes whose paths have no closed form. At alpha 1 there is one: the upper bounds."""
    other = np.array([mode.time.center.normal_sd is None for mode in instance.modes])
    return (other | other[0]) & (options.alpha < 1)


def is_sampled(instance: Instance, options: Options) -> bool:
    return options.service == "joint" or bool(sampled_modes(instance, options).any())


def quantile_rank(alpha: float, samples: int) -> int:
    """Algorithm 2 takes the ``floor(alpha * samples)``-th smallest value."""
    return max(1, math.floor(round(alpha * samples, 6)))


def _times(instance: Instance, options: Options, links: Mask, runs: Mask) -> Times:
    certain, road = options.alpha == 1, links[0] | np.eye(instance.n, dtype=bool)
    time, sd = np.zeros(links.shape), np.zeros(links.shape)
    for m, mode in enumerate(instance.modes):
        center = mode.time.center
        np.add(
            center.high if certain else center.mean,
            credibility_offset(mode.time, options.alpha),
            out=time[m],
            where=links[m],
        )
        if (normal_sd := center.normal_sd) is not None:
            np.copyto(sd[m], normal_sd, where=links[m])
    z = 0.0 if certain else normal_quantile(options.alpha)
    noise = _noise(instance, options, links)
    ceiling = time + np.maximum(max(z, 0) * sd, noise.max(axis=3, initial=0) * (1 + SAMPLE_SLACK))
    discount = options.time_discount
    return Times(
        leg=np.where(road, time[0], np.inf),
        trunk=np.where(runs, discount * time, np.inf),
        leg_variance=sd[0] ** 2,
        trunk_variance=(discount * sd) ** 2,
        leg_ceiling=np.where(road, ceiling[0], np.inf),
        trunk_ceiling=np.where(runs, discount * ceiling, np.inf),
        z=z,
        sampled=sampled_modes(instance, options),
        noise=noise,
        discount=np.float32(discount),
        rank=quantile_rank(options.alpha, options.samples),
    )


def check_sample_size(links: int, samples: int) -> None:
    if links * samples > limits.SAMPLED_VALUES:
        raise InputError(
            f"{samples:,} samples of {links:,} links are more than {limits.SAMPLED_VALUES:,} "
            f"values: use at most {limits.SAMPLED_VALUES // links:,} samples (--samples)"
        )


def _noise(instance: Instance, options: Options, links: Mask) -> Noise:
    """Common random numbers: one sample for each link, shared by every design and method."""
    n = instance.n
    size = options.samples if is_sampled(instance, options) and options.alpha < 1 else 0
    check_sample_size(links.size, size)
    noise = np.zeros((*links.shape, size), np.float32)
    for m, mode in enumerate(instance.modes if size else ()):
        rng = np.random.default_rng([options.sample_seed, m])
        mean = spread("mean", mode.time.center.mean, n)
        for i in range(n):
            j = np.flatnonzero(links[m, i])
            draws = mode.time.center.sample(n, np.full_like(j, i), j, size, rng)
            noise[m, i, j] = draws - mean[i, j, None]
    return noise
