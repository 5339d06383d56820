"""Completing a sparse network: in each mode, a link becomes the cheapest path between its ends."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csgraph, csr_array

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode, ObservedLinks
from ihs_core.support.arrays import Floats, Ints, Mask, spread
from ihs_core.support.errors import warn
from ihs_core.uncertainty.centers import Center
from ihs_core.uncertainty.observed_links import by_link
from ihs_core.uncertainty.theorems import expected_value
from instances.tables.long_table import mode_key

PATH_ENTRIES = 2_000_000  # origins times nodes, of the paths that are found at once
PATH_DRAWS, MOST_PATH_DRAWS = 200, 10_000_000  # for one path over observed links, and for all
TIE_BREAK = 1e-11  # of equally cheap paths the faster is taken, by this weight on time


def completed(instance: Instance, routed: set[str]) -> Instance:
    """The modes in `routed` are complete already."""
    done: dict[Mode, Mode] = {}
    for mode in instance.modes:
        if mode_key(mode.name) in routed:
            done[mode] = mode
        elif mode.like and mode.like[0] in done:
            done[mode] = done[mode.like[0]].scaled(mode.name, *mode.like[1:])
        else:
            done[mode] = _completed(mode, instance.n)
    return instance.replace(modes=done.values())


def _completed(mode: Mode, n: int) -> Mode:
    links = mode.links(n)
    cost = np.where(links, expected_value(mode.cost), 0.0)
    time = np.where(links, mode.time.center.mean, 0.0)
    graph = csgraph.csgraph_from_dense(
        np.where(links, _length(cost, time), np.inf), null_value=np.inf
    )
    distance, before = csgraph.dijkstra(graph, return_predecessors=True)
    origin = np.arange(n)[:, None]
    before = np.where(before < 0, origin, before)
    if bypassed := int((links & (before != origin)).sum()):
        warn(f"{bypassed:,} {mode.name} links were replaced by a cheaper path.")

    def along(values: Floats) -> Floats:
        return _summed(
            np.where(links, spread(mode.name, values, n), 0.0)[before, origin.T],
            before,
            origin[:, 0],
        )

    def summed(number: FuzzyRandom) -> FuzzyRandom:
        mean = np.where(distance < np.inf, along(number.center.mean), np.inf)
        center: Floats | Center
        if observed := by_link(number.center):
            center = _observed_paths(observed, links & (before == origin), mean, along)
        elif (sd := number.center.normal_sd) is None:
            raise InputError(
                f"shortest paths need certain, normal or observed links, unlike {mode.name}"
            )
        else:
            center = Distribution("normal", mean=mean, sd=along(sd**2) ** 0.5) if sd.any() else mean
        return FuzzyRandom(center, **{key: along(x) for key, x in number.widths.items() if x.any()})

    return Mode(mode.name, summed(mode.cost), summed(mode.time))


def _observed_paths(
    observed: ObservedLinks, kept: Mask, mean: Floats, along: Callable[[Floats], Floats]
) -> ObservedLinks:
    """A link that is `kept` has its own observations. A longer path gets sums of random ones."""
    n, rng = len(mean), np.random.default_rng(0)
    paths = np.nonzero((mean < np.inf) & ~kept & ~np.eye(n, dtype=bool))
    if (size := len(paths[0]) * PATH_DRAWS) > MOST_PATH_DRAWS:
        raise InputError(
            f"shortest paths over observations would make {size:,} values, and the limit is "
            f"{MOST_PATH_DRAWS:,}. Leave out --keep-observations"
        )
    (i, j), drawn = kept.nonzero(), np.zeros((n, n))
    sums = np.empty((len(paths[0]), PATH_DRAWS))
    for at, draw in enumerate(observed.sample(n, i, j, PATH_DRAWS, rng).T):
        drawn[i, j] = draw
        sums[:, at] = along(drawn)[paths]
    average = sums.mean(axis=1)
    sums *= np.divide(mean[paths], average, out=np.ones(len(sums)), where=average != 0)[:, None]
    i, j, values = observed.listed
    own = kept[i, j]
    origins, destinations = (
        np.r_[x[own], y.repeat(PATH_DRAWS)] for x, y in zip((i, j), paths, strict=True)
    )
    return ObservedLinks(n, origins, destinations, np.r_[values[own], sums.ravel()])


def between_zones(
    ends: Ints, cost: Floats, time: Floats, zones: int, barred: int
) -> tuple[Floats, Floats, Mask]:
    """The cost and time of the cheapest paths between the first nodes, over one-way roads.

    The third array marks the roads that those paths take. No path passes through one of the first
    `barred` nodes. Each of those is therefore split into a node that is only left and one that is
    only entered.
    """
    known, positions = np.unique(np.r_[np.arange(zones), ends.ravel()], return_inverse=True)
    n, (tails, heads) = len(known), positions[zones:].reshape(-1, 2).T
    entered = np.arange(n) + n * (known < barred)
    length, links = _length(cost, time), tails * 2 * n + entered[heads]
    order = np.lexsort((length, links))
    links, first = np.unique(links[order], return_index=True)  # the best of parallel roads
    kept = order[first]
    graph = csr_array((length[kept], divmod(links, 2 * n)), shape=(2 * n, 2 * n))
    found, taken = np.empty((2, zones, zones)), np.zeros(len(ends), bool)
    for top in range(0, zones, size := max(1, PATH_ENTRIES // n)):
        origins = np.arange(top, min(top + size, zones))
        distance, before = csgraph.dijkstra(graph, indices=origins, return_predecessors=True)
        reached, before = before >= 0, np.where(before < 0, origins[:, None], before)
        last = np.searchsorted(links, before.astype(np.int64) * 2 * n + np.arange(2 * n))
        goals = np.zeros(before.shape, bool)
        goals[:, entered[:zones]] = origins[:, None] != np.arange(zones)
        taken[kept[last[reached & _on_paths(goals, before, origins)]]] = True
        for values, totals in zip((cost, time), found, strict=True):
            steps = np.where(reached, values[kept][last.clip(max=len(links) - 1)], 0.0)
            along = np.where(distance < np.inf, _summed(steps, before, origins), np.inf)
            totals[origins] = along[:, entered[:zones]]
    found[:, np.arange(zones), np.arange(zones)] = 0
    return found[0], found[1], taken


def _on_paths(goals: Mask, before: Ints, origins: Ints) -> Mask:
    """The goals and the nodes on the way to them. Each round doubles the stretch covered."""
    rows, marked = np.arange(len(before))[:, None], goals.copy()
    while (before != origins[:, None]).any():
        marked[marked.nonzero()[0], before[marked]] = True
        before = before[rows, before]
    return marked


def _length(cost: Floats, time: Floats) -> Floats:
    return cost + TIE_BREAK * (cost.max() or 1) * time / (time.max() or 1)


def _summed(total: Floats, before: Ints, origins: Ints) -> Floats:
    """Add up the last links' values along each path. Each round doubles the stretch covered."""
    rows = np.arange(len(before))[:, None]
    while (before != origins[:, None]).any():
        total, before = total + total[rows, before], before[rows, before]
    return total
