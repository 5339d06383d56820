"""Seeded networks: in the style of the paper's rg10, and by its recipe for the AP data."""

import numpy as np

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, spread
from ihs_core.support.errors import check_choice, check_integer


def distances(points: Floats) -> Floats:
    """Straight-line distances between all points."""
    x, y = points.T
    return np.hypot(x[:, None] - x, y[:, None] - y)


def numbered(n: int) -> list[str]:
    """Names for nodes that have none."""
    return [str(i + 1) for i in range(n)]


def generate_random(nodes: int, seed: int = 0) -> Instance:
    """A network like rg10, on points drawn uniformly from a square of side 100.

    A link's mean road cost is 1 more than its length, and its standard deviation a tenth of
    that; the widths are 3 and 1. Its mean time is half its mean cost, with standard deviation
    and widths 1. Rail and air are as in rg10.
    """
    n = check_integer("the number of nodes", nodes, 1, limits.NODES)
    points = np.random.default_rng(check_integer("seed", seed)).uniform(0, 100, (n, 2)).round(2)
    mean = ((distances(points) + 1) * ~np.eye(n, dtype=bool)).round(2)
    cost = FuzzyRandom(Distribution("normal", mean=mean, sd=(mean / 10).round(3)), left=3, right=1)
    time = FuzzyRandom(Distribution("normal", mean=mean / 2, sd=1), left=1, right=1)
    return Instance(
        numbered(n),
        _three_modes(cost, time),
        coordinates=points,
        name=f"random{n}-{seed}",
        source=f"generated in the style of rg10 with seed {seed}",
    )


def generate_ap(
    data: Instance, nodes: int | None = None, seed: int = 0, times: str = "drawn"
) -> Instance:
    """The paper's recipe (Section 7.2) applied to the first `nodes` nodes of an AP network.

    A link's cost centre is uniform between 0 and its flow times its distance. All widths
    are 1, flows leave the objective, and rail and air are as in rg10.

    Parameters
    ----------
    data
        The network that gives flows and distances; its first mode's mean cost is the distance.
    times
        ``drawn``: each time centre is drawn once from (10, 100) with `seed`, and is then certain.
        ``uniform``: each time centre is itself a uniform random variable on (10, 100).
    """
    n = data.n if nodes is None else check_integer("the number of nodes", nodes, 1, data.n)
    distance = spread("distance", data.modes[0].cost.center.mean, data.n)[:n, :n]
    if not data.flow.ndim or not np.isfinite(distance).all():
        raise InputError(f"the AP recipe needs a flow matrix and all distances, unlike {data.name}")
    cost = Distribution("uniform", low=0, high=data.flow[:n, :n] * distance)
    time: Floats | Distribution = Distribution("uniform", low=10, high=100)
    if check_choice("times", times, ["drawn", "uniform"]) == "drawn":
        rng = np.random.default_rng(check_integer("seed", seed))
        time = rng.uniform(10, 100, (data.n, data.n))[:n, :n] * ~np.eye(n, dtype=bool)
    return Instance(
        data.nodes[:n],
        _three_modes(FuzzyRandom(cost, left=1, right=1), FuzzyRandom(time, left=1, right=1)),
        coordinates=None if data.coordinates is None else data.coordinates[:n],
        name=f"ap{n}-{seed if times == 'drawn' else times}",
        source=f"{data.name} by the recipe of Yang, Yang and Gao (2016), Section 7.2",
    )


def _three_modes(cost: FuzzyRandom, time: FuzzyRandom) -> list[Mode]:
    road = Mode("road", cost, time)
    return [road, road.scaled("rail", 0.8, 1.2), road.scaled("air", 2.0, 0.5)]
