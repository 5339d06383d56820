"""Seeded networks: like the paper's rg10, by its AP recipe, and with a real trade-off."""

import numpy as np

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, spread
from ihs_core.support.errors import check_choice, check_integer, check_number

RAIL, AIR = (0.8, 1.2), (2.0, 0.5)  # the paper's cost and time, as multiples of those of road
SQUARE_SIDE = 100  # of the area in which random nodes lie
AP_TIME_LOW, AP_TIME_HIGH = 10, 100  # the range of time centres in the paper's Section 7.2
TOWN_SIZES = 0.7  # the standard deviation of the logarithm of a town's size
SD, LEFT, RIGHT = 0.1, 0.05, 0.15  # of a trade-off network's costs and times, as shares of the mean


def distances(points: Floats) -> Floats:
    """Straight-line distances between all points."""
    x, y = points.T
    return np.hypot(x[:, None] - x, y[:, None] - y)


def numbered(n: int) -> list[str]:
    """Names for nodes that have none."""
    return [str(i + 1) for i in range(n)]


def generate_random(nodes: int, seed: int = 0) -> Instance:
    """Make a random network with road, rail and air, in the style of the paper's rg10.

    The nodes are drawn uniformly from a square of side 100. A road link's mean cost is its
    length plus 1, with a standard deviation of a tenth of that, and fuzzy widths 3 (left) and
    1 (right). Its mean time is half its mean cost, with standard deviation and widths 1. Rail
    has 0.8 times the cost and 1.2 times the time of road; air has 2 and 0.5 times.

    Parameters
    ----------
    nodes
        The number of nodes, from 1 to 5,000.
    seed
        The same seed gives the same network.

    Returns
    -------
    Instance
        The network, with a flow of 1 for every pair.

    Raises
    ------
    InputError
        If `nodes` or `seed` is out of its range.

    Examples
    --------
    >>> import instances
    >>> instances.generate_random(20, seed=1)
    <Instance random20-1: 20 nodes; road, rail, air>
    """
    n = check_integer("the number of nodes", nodes, 1, limits.NODES)
    rng = np.random.default_rng(check_integer("seed", seed))
    points = rng.uniform(0, SQUARE_SIDE, (n, 2)).round(2)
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
    """Make a three-mode network from Australia Post (AP) data, as in the paper's Section 7.2.

    The centre of a link's cost is uniform between 0 and the link's flow times its distance.
    The flows are then part of the costs, so the new network has a flow of 1 for every pair.
    All fuzzy widths of road are 1, and rail and air are as in `generate_random`.

    Parameters
    ----------
    data
        The network that gives the flows and distances, usually an AP file read by `load`. The
        mean cost of its first mode is taken as the distance.
    nodes
        Use only this many nodes, the first ones. By default all are used.
    seed
        The seed with which the times are drawn.
    times
        With ``drawn``, the centre of each time is drawn once between 10 and 100, and is then
        certain. With ``uniform``, it stays a uniform random variable on that range.

    Returns
    -------
    Instance
        The network with road, rail and air.

    Raises
    ------
    InputError
        If `data` lacks a flow matrix or a distance, or an option is out of its range.

    Examples
    --------
    >>> import instances
    >>> km = [[0, 40, 90], [40, 0, 60], [90, 60, 0]]
    >>> data = instances.from_matrices(km, flow=[[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    >>> instances.generate_ap(data, nodes=2, seed=1)
    <Instance ap2-1: 2 nodes; road, rail, air>
    """
    n = data.n if nodes is None else check_integer("the number of nodes", nodes, 1, data.n)
    distance = spread("distance", data.modes[0].cost.center.mean, data.n)[:n, :n]
    if not data.flow.ndim or not np.isfinite(distance).all():
        raise InputError(f"the AP recipe needs a flow matrix and all distances, unlike {data.name}")
    cost = Distribution("uniform", low=0, high=data.flow[:n, :n] * distance)
    time: Floats | Distribution = Distribution("uniform", low=AP_TIME_LOW, high=AP_TIME_HIGH)
    if check_choice("times", times, ["drawn", "uniform"]) == "drawn":
        rng = np.random.default_rng(check_integer("seed", seed))
        drawn = rng.uniform(AP_TIME_LOW, AP_TIME_HIGH, (data.n, data.n))
        time = drawn[:n, :n] * ~np.eye(n, dtype=bool)
    return Instance(
        data.nodes[:n],
        _three_modes(FuzzyRandom(cost, left=1, right=1), FuzzyRandom(time, left=1, right=1)),
        coordinates=None if data.coordinates is None else data.coordinates[:n],
        name=f"ap{n}-{seed if times == 'drawn' else times}",
        source=f"{data.name} by the recipe of Yang, Yang and Gao (2016), Section 7.2",
    )


def generate_tradeoff(nodes: int, seed: int = 0, noise: float = 0.0) -> Instance:
    """Make a random network in which cost and time count about equally at weight 0.5.

    Towns of random sizes lie in a square. The flow between two towns is proportional to the
    product of their sizes, and all flows add up to 1. So the cost is that of an average shipment.
    A road link's mean cost is its length, scaled so that the longest is 100, and its mean time is
    half of that. Rail and air are as in `generate_random`. Each cost and time is normal, with a
    standard deviation of 10% of its mean, and fuzzy widths of 5% (left) and 15% (right).

    Parameters
    ----------
    nodes
        The number of nodes, from 1 to 5,000.
    seed
        The same seed gives the same network.
    noise
        Change each link's cost and time at random by up to this share, from 0 to 1. Each
        direction and mode is changed by itself, so the network is then not symmetric.

    Returns
    -------
    Instance
        The network with road, rail and air.

    Raises
    ------
    InputError
        If an argument is out of its range.

    Examples
    --------
    >>> import instances
    >>> instances.generate_tradeoff(25, seed=1)
    <Instance tradeoff25-1: 25 nodes; road, rail, air>
    """
    n = check_integer("the number of nodes", nodes, 1, limits.NODES)
    rng = np.random.default_rng(check_integer("seed", seed))
    noise = check_number("noise", noise, 0, 1)
    size, points = rng.lognormal(0, TOWN_SIZES, n), rng.uniform(0, SQUARE_SIDE, (n, 2))
    return tradeoff_network(distances(points), np.outer(size, size), noise, rng).replace(
        coordinates=points,
        name=f"tradeoff{n}-{seed}" + (f"-noise{noise:g}" if noise else ""),
        source=f"generated with seed {seed} and noise {noise:g}",
    )


def tradeoff_network(
    distance: Floats, flow: Floats, noise: float, rng: np.random.Generator
) -> Instance:
    """The network that `generate_tradeoff` describes, on any distances and flows."""

    def uncertain(ratio: float) -> FuzzyRandom:
        mean = SQUARE_SIDE * ratio * distance / (distance.max() or 1)
        mean *= rng.uniform(1 - noise, 1 + noise, mean.shape)
        center = Distribution("normal", mean=mean, sd=SD * mean)
        return FuzzyRandom(center, left=LEFT * mean, right=RIGHT * mean)

    ratios = {"road": (1.0, 1.0), "rail": RAIL, "air": AIR}
    modes = [Mode(name, uncertain(c), uncertain(t / 2)) for name, (c, t) in ratios.items()]
    return Instance(numbered(len(flow)), modes, flow=flow / flow.sum())


def _three_modes(cost: FuzzyRandom, time: FuzzyRandom) -> list[Mode]:
    road = Mode("road", cost, time)
    return [road, road.scaled("rail", *RAIL), road.scaled("air", *AIR)]
