"""What the search reads and never changes: clusters of possible hubs, their links, and roots."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from ihs_core.crisp.arrays import NO_CAP, Crisp, features_of
from ihs_core.crisp.path_time import Times
from ihs_core.options.features import supports
from ihs_core.support.arrays import Floats, Ints
from ihs_mip.pricing.link_tables import NO_HUB, lanes_where, leg_table, neighbour_tree, trunk_table
from ihs_mip.pricing.simd import LANES, as_octets, empty_octets
from ihs_mip.pricing.transfer_prices import allocation_costs

from .pair_prices import PairTables, pair_tables
from .settings import SEARCH

MOST_SLOTS = 8  # their lanes fill one 64-bit integer
ACCESS = 4  # the field of `Tables.legs` after the times


class Clusters(NamedTuple):
    """The possible hubs in clusters of up to eight neighbours."""

    node: Ints  # [cluster, lane]
    distance: Floats  # [cluster, lane] between the nodes up to this lane and those after it


class ServiceTables(NamedTuple):
    """Each mode by itself, for link costs. Unless `active`, the arrays are empty."""

    active: bool
    by_link: bool
    sets: Ints  # of modes that a link may run, each as bits
    trunks: Floats  # as in `Tables`
    fixed: Floats  # [l, cluster, mode] from each lane to l, and back if `by_link`; or infinite


class Tables(NamedTuple):
    round_trips: bool  # whether each node is also served to itself
    longest: float  # no path takes more time
    node: Ints  # as in `Clusters`
    distance: Floats
    allowed: Ints  # [i, cluster] the lanes that may serve node i
    legs: Floats  # [i, cluster, field]
    trunks: Floats  # [l, cluster, mode, field]
    flow: Floats  # [direction, j, octet of i] from i to j and from j to i, or one sum of both
    pairs: PairTables
    services: ServiceTables


def clusters_of_hubs(crisp: Crisp) -> Clusters:
    possible = np.flatnonzero(crisp.access.diagonal() < np.inf)
    timeless = crisp.weight == 1 and crisp.cap == NO_CAP and not crisp.terms.active
    apart = crisp.trunk.min(axis=0) if timeless else crisp.times.leg
    clusters, todo = [], [hierarchy.to_tree(neighbour_tree(apart, possible))]
    while todo:
        if (branch := todo.pop()).count <= LANES:
            clusters.append(branch)
        else:
            todo += [branch.right, branch.left]
    node, distance = np.full((len(clusters), LANES), NO_HUB), np.zeros((len(clusters), LANES))
    for at, branch in enumerate(clusters):
        node[at, : branch.count] = possible[branch.pre_order()]
        distance[at, : branch.count - 1] = _heights(branch)
    return Clusters(node, distance)


def _heights(branch: hierarchy.ClusterNode) -> list[float]:
    return (
        [] if branch.is_leaf() else [*_heights(branch.left), branch.dist, *_heights(branch.right)]
    )


def _link_modes(crisp: Crisp) -> tuple[Times, Floats]:
    """Times and costs. Where each pair chooses for itself, one mode has the best of them all."""
    times = crisp.times
    if crisp.by_link:
        return times, crisp.trunk.copy()
    variance = (np.min if times.z >= 0 else np.max)(times.trunk_variance, axis=0, keepdims=True)
    fastest = times._replace(trunk=times.trunk.min(axis=0, keepdims=True), trunk_variance=variance)
    return fastest, crisp.trunk.min(axis=0, keepdims=True)


def make_tables(crisp: Crisp, clusters: Clusters) -> Tables:
    (node, distance), (times, cost) = clusters, _link_modes(crisp)
    leg, trunk = (x[x < np.inf].max() for x in (times.leg_ceiling, times.trunk_ceiling))
    if crisp.terms.own.size:  # which replaces the costs of the links
        cost[cost < np.inf] = 0.0
    every = np.arange(len(crisp.access))
    flow = crisp.flow.copy()
    flow[every, every], cost[:, every, every] = 0.0, np.inf  # two slots never share a hub
    directions = [flow.T, flow]
    symmetric = np.array_equal(flow, flow.T) or np.array_equal(cost, cost.transpose(0, 2, 1))
    if symmetric and not _mixes_modes(crisp):
        directions, cost = [flow + flow.T], (cost + cost.transpose(0, 2, 1)) / 2
    # Flows are rounded down to a grid on which their running totals have no rounding error.
    grid = np.spacing(2 * (flow + flow.T).sum(axis=0))
    flows = as_octets(np.array(directions) // grid * grid)
    return Tables(
        bool(crisp.served.diagonal().all()),
        float(2 * leg + trunk),
        node,
        distance,
        lanes_where(crisp.access < np.inf, node),
        leg_table(times, node, allocation_costs(crisp)),
        trunk_table(times, cost, every, node),
        flows,
        pair_tables(crisp),
        _service_tables(crisp, node),
    )


def _mixes_modes(crisp: Crisp) -> bool:
    """Whether a link may cost more than its flow times the price of one mode."""
    capped = crisp.weight < 1 or crisp.cap < NO_CAP
    return crisp.services.active or (capped and len(crisp.trunk) > 1 and not crisp.by_link)


def _service_tables(crisp: Crisp, node: Ints) -> ServiceTables:
    if not _mixes_modes(crisp):
        nothing = np.empty(0, np.int64), empty_octets(0, 0, 0, 0), empty_octets(0, 0, 0)
        return ServiceTables(False, False, *nothing)
    count, every = len(crisp.trunk), np.arange(len(crisp.access))
    runs = (crisp.trunk < np.inf) & (every[:, None] != every)
    unit = np.where(runs, 0.0 if crisp.terms.own.size else crisp.trunk, np.inf)
    cost, sets = np.zeros(runs.shape), np.array([(1 << count) - 1])  # all modes run for nothing
    if crisp.services.active:
        cost, sets = np.where(runs, crisp.services.cost, np.inf), np.arange(1, 1 << count)
    if crisp.by_link:
        cost, sets = cost + cost.transpose(0, 2, 1), 1 << np.arange(count)
    fixed = empty_octets(len(every), len(node), count)
    fixed[:] = cost[:, node].transpose(3, 1, 0, 2)
    trunks = trunk_table(crisp.times, unit, every, node)
    return ServiceTables(True, crisp.by_link, sets, trunks, fixed)


def links_share_modes(crisp: Crisp) -> bool:
    """Whether the pairs of a hub link choose their modes together, which regions bound poorly."""
    return crisp.by_link or crisp.services.active


def set_count(crisp: Crisp) -> int:
    """How many sets of p hubs there are."""
    return math.comb(int((crisp.access.diagonal() < np.inf).sum()), crisp.p)


def suits(crisp: Crisp) -> bool:
    """Whether this search applies. Its radii need all pairs, and times in closed form."""
    p = crisp.p
    return bool(
        supports("hub sets", features_of(crisp))
        and 2 <= p <= MOST_SLOTS
        and set_count(crisp)
        and math.comb(len(clusters_of_hubs(crisp).node) + p - 1, p) <= SEARCH.most_roots
    )


def all_roots(clusters: Clusters, p: int) -> Ints:
    """``[root, a]`` every way to choose p clusters. Their order is random, for fair forecasts."""
    ways = itertools.combinations_with_replacement(range(len(clusters.node)), p)
    roots: Any = np.fromiter(ways, np.dtype((np.int16, p)))
    return roots[np.random.default_rng(0).permutation(len(roots))]
