"""The paper's three experiments and one of our own, each with the proven optima."""

from collections.abc import Iterable
from importlib import resources
from typing import Any

import pandas as pd

import instances
from compare.running.methods import Methods
from ihs_core import FuzzyRandom, Instance, Mode

from .grid import grid
from .study import Study, study

ALPHAS = [0.85, 0.90, 0.95]
AP_SIZES = (50, 70, 100)
TRADEOFF_SIZES = (25, 50, 100)
TRADEOFF_DISCOUNTS = {4: 0.4, 6: 0.8}  # for each number of hubs
SIX_HUB_NODES = 50  # larger networks take too long to prove with six hubs


def reproduce_rg(methods: Methods = "hmsa", *, mode_choice: str = "pair", **options: Any) -> Study:
    """Run the experiment of the paper's Tables 4 and 5: 36 cases on its network rg10.

    Parameters
    ----------
    methods
        The methods to measure, in any form that `study` takes.
    mode_choice
        Whether a mode is chosen for each ``pair`` of nodes, or once for each hub ``link``.
    **options
        Passed on to `study`: ``runs``, ``seed``, ``reference``, ``time_limit``,
        ``reference_time_limit``, ``budget``, ``gap_parts``, ``jobs``, ``scheduler``, ``journal``,
        ``progress``, ``certificates`` and ``known``.

    Returns
    -------
    Study
        Its table also has the paper's figures, as ``printed_cost`` and ``printed_time``.

    Raises
    ------
    InputError
        If a method is unknown, or an option is out of its range.

    Examples
    --------
    >>> import compare
    >>> table = compare.reproduce_rg(runs=1).table
    >>> print(len(table), round(table["optimum"][0], 3))
    36 377.981
    """
    axes = {"p": [3, 5], "weight": [0.1, 0.5, 0.9], "discount": [0.2, 0.6], "alpha": ALPHAS}
    done = study(
        grid(instances.load("rg10"), **axes, mode_choice=mode_choice),
        methods,
        fronts=False,
        **options,
    )
    with (resources.files(__package__) / "rg10_printed.csv").open() as file:
        printed = pd.read_csv(file, index_col=["p", "weight", "discount", "alpha"])
    cases = []
    for case in done.cases:
        problem = case.problem
        row = printed.loc[problem.p, problem.weight, problem.cost_discount, problem.alpha]
        cases.append(
            case._replace(extra={"printed_cost": row["cost"], "printed_time": row["time"]})
        )
    remarks = [
        "The printed figures do not follow from the paper's own Tables 2 and 3: with p 3, discount "
        "0.2 and alpha 0.85 it prints times from 30.26, yet no design is faster than 33.24.",
        "HMSA misses at weight 0.1 because those optima mix modes on one hub link, which its mode "
        "matrix cannot express; --mode-choice link holds the optimum to the same rule."
        if mode_choice == "pair"
        else "With mode choice link the optimum, like HMSA, has one mode on each hub link.",
    ]
    return Study(cases, "Tables 4 and 5 of Yang, Yang and Gao (2016)", remarks + done.remarks)


def reproduce_ap(
    data: Instance,
    methods: Methods = ("hmsa", "hga", "vns"),
    *,
    nodes: Iterable[int] | None = None,
    times: str = "drawn",
    mode_choice: str = "pair",
    samples: int = 1000,
    seed: int = 0,
    **options: Any,
) -> Study:
    """Run the experiment of the paper's Table 6, on networks made from Australia Post data.

    Each size of network gives six cases: 3 and 5 hubs, each at three values of alpha.

    Parameters
    ----------
    data
        The network that gives the flows and distances, usually an AP file read by
        `instances.load`.
    methods
        The methods to measure, in any form that `study` takes.
    nodes
        The sizes of the networks. By default they are those of 50, 70 and 100 that `data` is
        large enough for. If it is smaller than 50, its own size is used.
    times
        ``drawn`` draws each link's time once, and ``uniform`` keeps it random. See
        `instances.generate_ap`.
    mode_choice
        Whether a mode is chosen for each ``pair`` of nodes, or once for each hub ``link``.
    samples
        How many times each link's time is drawn, if `times` is ``uniform``.
    seed
        The seed of the networks, of the sample, and of each heuristic's first run.
    **options
        Passed on to `study`: ``runs``, ``reference``, ``time_limit``,
        ``reference_time_limit``, ``budget``, ``gap_parts``, ``jobs``, ``scheduler``, ``journal``,
        ``progress``, ``certificates`` and ``known``.

    Returns
    -------
    Study
        Its ``remarks`` say what was assumed where the paper is silent.

    Raises
    ------
    InputError
        If `data` lacks a flow matrix or a distance, a method is unknown, or an option is out
        of its range.

    Examples
    --------
    A small made-up network stands in for the AP file here.

    >>> import numpy as np
    >>> import compare
    >>> import instances
    >>> data = instances.generate_random(6).replace(flow=np.full((6, 6), 2))
    >>> compare.reproduce_ap(data, "hmsa", runs=1).table["p"].tolist()
    [3, 3, 3, 5, 5, 5]
    """
    sizes = nodes or [size for size in AP_SIZES if size <= data.n] or [data.n]
    networks = [instances.generate_ap(data, size, seed, times) for size in sizes]
    fixed = {"mode_choice": mode_choice, "samples": samples, "sample_seed": seed}
    cases = grid(networks, p=[3, 5], alpha=ALPHAS, weight=0.5, discount=0.2, **fixed)
    reading = f"drawn once with seed {seed}" if times == "drawn" else "uniform random variables"
    remarks = [
        f"Assumed, where the paper is silent: weight 0.5, discount 0.2, the first n nodes of "
        f"{data.name}, distances in thousands, time centres {reading}, and HGA's operators.",
        "The printed figures cannot be compared with these: the paper's random data is not given.",
    ]
    done = study(cases, methods, seed=seed, fronts=False, **options)
    return Study(done.cases, "Table 6 of Yang, Yang and Gao (2016)", remarks + done.remarks)


def reproduce_center(methods: Methods = "hmsa", **options: Any) -> Study:
    """Run the experiment of the paper's Table 7: 18 cases of the fuzzy p-hub center problem.

    That problem minimises the longest travel time alone. The paper does not give its data, so
    the road links of rg10 are used, with their fuzzy widths and without their randomness.

    Parameters
    ----------
    methods
        The methods to measure, in any form that `study` takes.
    **options
        Passed on to `study`: ``runs``, ``seed``, ``reference``, ``time_limit``,
        ``reference_time_limit``, ``budget``, ``gap_parts``, ``jobs``, ``scheduler``, ``journal``,
        ``progress``, ``certificates`` and ``known``.

    Returns
    -------
    Study
        The gaps of the methods to the proven optima.

    Raises
    ------
    InputError
        If a method is unknown, or an option is out of its range.

    Examples
    --------
    >>> import compare
    >>> table = compare.reproduce_center(runs=1).table
    >>> print(len(table), table["proven"].all())
    18 True
    """
    rg10 = instances.load("rg10")
    road = rg10.modes[0]
    cost, time = (FuzzyRandom(x.center.mean, **x.widths) for x in (road.cost, road.time))
    network = rg10.replace(modes=[Mode(road.name, cost, time)], name="rg10-center")
    cases = grid(network, p=[2, 3, 4], discount=[0.2, 0.6], alpha=ALPHAS, weight=0)
    remarks = [
        "Assumed: rg10's road times with their widths and without their randomness.",
        "The printed figures cannot be compared with these: the paper's data is not given.",
    ]
    done = study(cases, methods, fronts=False, **options)
    return Study(done.cases, "Table 7 of Yang, Yang and Gao (2016)", remarks + done.remarks)


def reproduce_tradeoff(
    methods: Methods = ("hmsa", "hga", "vns"),
    *,
    nodes: Iterable[int] | None = None,
    seed: int = 0,
    **options: Any,
) -> Study:
    """Measure heuristics on cases in which cost and time count about equally.

    The paper has no such experiment. The networks come from `instances.generate_tradeoff`. Each
    is solved with 4 hubs and discount 0.4, and up to 50 nodes also with 6 hubs and discount 0.8,
    in both mode choices. The weight is 0.5 and alpha is 0.9.

    Parameters
    ----------
    methods
        The methods to measure, in any form that `study` takes.
    nodes
        The sizes of the networks, each at least 6. By default they are 25, 50 and 100.
    seed
        The seed of the networks, and of each heuristic's first run.
    **options
        Passed on to `study`: ``runs``, ``reference``, ``time_limit``,
        ``reference_time_limit``, ``budget``, ``gap_parts``, ``jobs``, ``scheduler``, ``journal``,
        ``progress``, ``certificates`` and ``known``.

    Returns
    -------
    Study
        The gaps of the methods to the proven optima.

    Raises
    ------
    InputError
        If a method is unknown, or an option is out of its range.

    Examples
    --------
    >>> import compare
    >>> compare.reproduce_tradeoff("vns", nodes=[8], runs=1).table["mode_choice"].tolist()
    ['pair', 'link', 'pair', 'link']
    """
    cases = []
    for size in nodes or TRADEOFF_SIZES:
        network = instances.generate_tradeoff(size, seed)
        for p, discount in TRADEOFF_DISCOUNTS.items():
            if p == min(TRADEOFF_DISCOUNTS) or size <= SIX_HUB_NODES:
                fixed = {"p": p, "discount": discount, "weight": 0.5, "alpha": 0.9}
                cases += grid(network, **fixed, mode_choice=["pair", "link"])
    done = study(cases, methods, seed=seed, fronts=False, **options)
    return Study(done.cases, "Cases in which cost and time count about equally", done.remarks)
