"""The paper's three experiments, each with the proven optima."""

from collections.abc import Iterable
from importlib import resources
from typing import Any

import pandas as pd

import instances
from ihs_core import FuzzyRandom, Instance, Mode

from .grid import grid
from .methods import Methods
from .study import Study, study

ALPHAS = [0.85, 0.90, 0.95]
AP_SIZES = (50, 70, 100)


def reproduce_rg(methods: Methods = "hmsa", *, mode_choice: str = "pair", **options: Any) -> Study:
    """Tables 4 and 5: the 36 cases on rg10, beside the printed figures. Options are `study`'s."""
    axes = {"p": [3, 5], "weight": [0.1, 0.5, 0.9], "discount": [0.2, 0.6], "alpha": ALPHAS}
    done = study(grid(instances.load("rg10"), **axes, mode_choice=mode_choice), methods, **options)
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
    return Study(cases, "Tables 4 and 5 of Yang, Yang and Gao (2016)", remarks)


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
    """Table 6: the paper's recipe on an AP network. Other options are `study`'s.

    Parameters
    ----------
    nodes
        The sizes; by default those of 50, 70 and 100 that `data` is large enough for, else its own.
    times, seed
        As in `instances.generate_ap`. The seed is also the first run's and the sample's.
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
    done = study(cases, methods, seed=seed, **options)
    return Study(done.cases, "Table 6 of Yang, Yang and Gao (2016)", remarks)


def reproduce_center(methods: Methods = "hmsa", **options: Any) -> Study:
    """Table 7: the fuzzy p-hub center problem. Options are `study`'s."""
    rg10 = instances.load("rg10")
    road = rg10.modes[0]
    cost, time = (FuzzyRandom(x.center.mean, **x.widths) for x in (road.cost, road.time))
    network = rg10.replace(modes=[Mode(road.name, cost, time)], name="rg10-center")
    cases = grid(network, p=[2, 3, 4], discount=[0.2, 0.6], alpha=ALPHAS, weight=0)
    remarks = [
        "Assumed: rg10's road times with their widths and without their randomness.",
        "The printed figures cannot be compared with these: the paper's data is not given.",
    ]
    done = study(cases, methods, **options)
    return Study(done.cases, "Table 7 of Yang, Yang and Gao (2016)", remarks)
