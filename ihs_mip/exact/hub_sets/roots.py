"""Where the search over sets of hubs applies, and the boxes that it starts from."""

import itertools
import math
from typing import Any

import numpy as np

from ihs_core.crisp.arrays import Crisp, features_of
from ihs_core.options.features import supports
from ihs_core.support.arrays import Ints
from ihs_mip.pricing.simd import ALL_LANES

from .boxes import MOST_SLOTS
from .depth_first import Job
from .tables import Clusters, clusters_of_hubs

MOST_ROOTS = 3_000_000
NEIGHBOUR_STEPS = 1000  # the bounds that one box near the incumbent may take
LAST_FREED = 0.35  # after each hub that may move in such a box, the chance that the others stay
SECOND_JUMP = 0.4  # the chance that a second one leaves its cluster


def possible_hubs(crisp: Crisp) -> int:
    return int((crisp.access.diagonal() < np.inf).sum())


def suits(crisp: Crisp) -> bool:
    """Whether this search applies. Its radii need all pairs, and times in closed form."""
    p = crisp.p
    return bool(
        supports("hub sets", features_of(crisp))
        and 2 <= p <= min(MOST_SLOTS, possible_hubs(crisp))
        and math.comb(len(clusters_of_hubs(crisp).node) + p - 1, p) <= MOST_ROOTS
    )


def all_roots(clusters: Clusters, p: int) -> Ints:
    """``[root, a]`` every way to choose p clusters. Their order is random, for fair forecasts."""
    ways = itertools.combinations_with_replacement(range(len(clusters.node)), p)
    roots: Any = np.fromiter(ways, np.dtype((np.int16, p)))
    return roots[np.random.default_rng(0).permutation(len(roots))]


def neighbours(clusters: Clusters, hub_of: Ints, rng: np.random.Generator) -> Job:
    """Boxes that keep most of a design's hubs: some may move nearby, and one anywhere."""
    cluster, lane = np.nonzero(np.isin(clusters.node, hub_of))
    count = len(clusters.node)
    chosen, lanes = np.tile(cluster, (count, 1)), np.tile(1 << lane, (count, 1))
    freed = rng.permutation(len(cluster))[: rng.geometric(LAST_FREED)]
    chosen[:, freed[0]], lanes[:, freed] = np.arange(count), ALL_LANES
    if len(freed) > 1 and rng.random() < SECOND_JUMP:
        chosen[:, freed[1]] = rng.integers(count)
    return Job(chosen, lanes, NEIGHBOUR_STEPS)
