"""Which files make each named network, and how."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ihs_core import Instance, Mode
from ihs_core.support.errors import place
from instances.cells.reading import Reading
from instances.importing import from_matrices, given_values

from .fetching import fetch, origins
from .optima import mark_genuine

LARGE_NODES, LARGE_SCALE = 250, 5  # from this size on, Zetina et al. multiply the distances
CAB_FILE, CAB_SIZES = "real/cab25_long.txt", (10, 15, 20, 25)


class Benchmark(NamedTuple):
    network: str  # a whole network; or, with a flow, a matrix of distances
    flow: str = ""
    opening_cost: str = ""
    capacity: str = ""
    scale: float = 1
    nodes: int | None = None  # only this many of the first nodes
    normalised: bool = False  # the flows between those nodes are divided by their sum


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
    for size in CAB_SIZES:
        named[f"cab{size}"] = Benchmark(CAB_FILE, nodes=size)
        named[f"cab{size}n"] = Benchmark(CAB_FILE, nodes=size, normalised=True)
    named["turkey81"] = Benchmark("real/turkey81_distance.csv", "real/turkey81_flow.csv")
    return named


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
            kind: given_values(kind, paths[kind], list(network.nodes), Reading())
            for kind in ("opening_cost", "capacity")
        }
        defaults = {key: value for key, value in network.defaults.items() if key != "p"}
        network = network.replace(**values, defaults=defaults)
    if benchmark.scale != 1:
        road = network.modes[0]
        network = network.replace(modes=[road.scaled(road.name, benchmark.scale, benchmark.scale)])
    if benchmark.nodes and benchmark.nodes < network.n:
        network = _first_nodes(network, benchmark.nodes)
    if benchmark.normalised:
        network = network.replace(flow=network.flow / network.flow.sum())
    network = network.replace(name=name)
    if all(genuine for _, genuine in fetched.values()):
        mark_genuine(network)
    return network


def _first_nodes(network: Instance, count: int) -> Instance:
    """Of a CAB network, whose one mode has the distances as its costs and times."""
    road, kept = network.modes[0], (slice(count), slice(count))
    distance = road.cost.center.mean[kept]
    return network.replace(
        nodes=network.nodes[:count],
        modes=[Mode(road.name, distance, distance)],
        flow=network.flow[kept],
    )
