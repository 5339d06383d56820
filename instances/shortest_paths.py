"""Completing a sparse network: in each mode, a link becomes the cheapest path between its ends."""

import numpy as np
from scipy.sparse import csgraph

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.support.arrays import Floats, Ints, spread
from ihs_core.support.errors import warn
from ihs_core.uncertainty.theorems import expected_value

TIE_BREAK = 1e-11  # of equally cheap paths the faster is taken, by this weight on time


def completed(instance: Instance) -> Instance:
    done: dict[Mode, Mode] = {}
    for mode in instance.modes:
        if mode.like and mode.like[0] in done:
            done[mode] = done[mode.like[0]].scaled(mode.name, *mode.like[1:])
        else:
            done[mode] = _completed(mode, instance.n)
    return instance.replace(modes=done.values())


def _completed(mode: Mode, n: int) -> Mode:
    links = mode.links(n)
    cost = np.where(links, expected_value(mode.cost), 0.0)
    time = np.where(links, mode.time.center.mean, 0.0)
    length = cost + TIE_BREAK * (cost.max() or 1) * time / (time.max() or 1)
    graph = csgraph.csgraph_from_dense(np.where(links, length, np.inf), null_value=np.inf)
    distance, before = csgraph.dijkstra(graph, return_predecessors=True)
    origin = np.arange(n)[:, None]
    before = np.where(before < 0, origin, before)
    if bypassed := int((links & (before != origin)).sum()):
        warn(f"{bypassed:,} {mode.name} links were replaced by a cheaper path.")

    def along(values: Floats) -> Floats:
        return _summed(np.where(links, spread(mode.name, values, n), 0.0), before)

    def summed(number: FuzzyRandom) -> FuzzyRandom:
        if (sd := number.center.normal_sd) is None:
            raise InputError(f"shortest paths need certain or normal links, unlike {mode.name}")
        mean = np.where(distance < np.inf, along(number.center.mean), np.inf)
        center = Distribution("normal", mean=mean, sd=along(sd**2) ** 0.5) if sd.any() else mean
        return FuzzyRandom(center, **{key: along(x) for key, x in number.widths.items() if x.any()})

    return Mode(mode.name, summed(mode.cost), summed(mode.time))


def _summed(values: Floats, before: Ints) -> Floats:
    """Add up link values along each path, doubling the stretch that is covered in each round."""
    origin = np.arange(len(before))[:, None]
    total = values[before, origin.T]
    while (before != origin).any():
        total, before = total + total[origin, before], before[origin, before]
    return total
