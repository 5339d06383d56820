"""Which files make each named network, and how."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ihs_core import Instance
from ihs_core.support.errors import place
from instances.cells.reading import Reading
from instances.importing import from_matrices, node_values

from .fetching import fetch, origins
from .optima import mark_genuine

LARGE_NODES, LARGE_SCALE = 250, 5  # from this size on, Zetina et al. multiply the distances


class Benchmark(NamedTuple):
    network: str  # a whole network; or, with a flow, a matrix of distances
    flow: str = ""
    opening_cost: str = ""
    capacity: str = ""
    scale: float = 1


@cache
def benchmarks() -> dict[str, Benchmark]:
    """In a name such as ``ap50lt``, the opening costs are loose and the capacities tight."""
    named = {}
    for file in origins():
        if match := re.fullmatch(r"ap/\D*(\d+).*", file):
            named[f"ap{(n := match[1])}"] = Benchmark(file)
            for a, b in ("LL", "LT", "TL", "TT") if f"hubs/CapL.{n}" in origins() else ():
                hub_files = f"hubs/Fcost{a}.{n}", f"hubs/Cap{b}.{n}"
                named[f"ap{n}{a}{b}".lower()] = Benchmark(file, "", *hub_files)
        elif match := re.fullmatch(r"zetina/(\d+)(\w+)\.txt", file):
            large = int(match[1]) >= LARGE_NODES
            name = f"ap{match[1]}{'' if large else match[2]}"
            named[name] = Benchmark(file, scale=LARGE_SCALE if large else 1)
    return named | {
        "cab25": Benchmark("real/cab25_long.txt"),
        "turkey81": Benchmark("real/turkey81_distance.csv", "real/turkey81_flow.csv"),
    }


def load_benchmark(name: str, read: Callable[[Path], Instance]) -> Instance:
    """`read` makes a network of one file."""
    benchmark = benchmarks()[name]
    with place(name):
        fetched = {
            role: fetch(file)
            for role, file in benchmark._asdict().items()
            if file and isinstance(file, str)
        }
    paths = {role: path for role, (path, _) in fetched.items()}
    if benchmark.flow:
        network = from_matrices(paths["network"], flow=paths["flow"]).replace(
            defaults={"weight": 1}
        )
    else:
        network = read(paths["network"])
    if benchmark.capacity:
        values = {
            kind: node_values(kind, paths[kind], list(network.nodes), Reading())
            for kind in ("opening_cost", "capacity")
        }
        defaults = {key: value for key, value in network.defaults.items() if key != "p"}
        network = network.replace(**values, defaults=defaults)
    if benchmark.scale != 1:
        road = network.modes[0]
        network = network.replace(modes=[road.scaled(road.name, benchmark.scale, benchmark.scale)])
    network = network.replace(name=name)
    if all(genuine for _, genuine in fetched.values()):
        mark_genuine(network)
    return network
