"""An AP file of the OR-Library: coordinates, flows, p and three factors.

Opening costs may follow, and then capacities. The file's p then means nothing.
"""

from typing import Any

from ihs_core import Instance, Mode
from ihs_core.options.node_values import KINDS
from ihs_core.support.errors import warn
from instances.cells.sheets import Sheet
from instances.generators import distances, numbered

from .first_line import read_first_line, with_factors
from .number_list import NumberList

FACTORS = 4  # with p
DISTANCE_UNIT = 1000  # the published optima count distances in thousands of coordinate units


def ap_sizes(n: int) -> list[int]:
    """How many numbers may follow n: without factors, with p alone, with all, and with hub data."""
    return [2 * n + n * n + tail for tail in (0, 1, FACTORS, FACTORS + n, FACTORS + 2 * n)]


def ap_sizes_under_first_line(n: int) -> list[int]:
    """How many numbers may follow a line of n, p and factors: without hub data, and with it."""
    return [2 * n + n * n + tail for tail in (0, n, 2 * n)]


def read_ap(body: Sheet, n: int, name: str, hub_data: bool) -> Instance:
    """`body` is what follows n."""
    listed, end = NumberList(body), 2 * n + n * n
    network = _network(listed, n, name, end + FACTORS)
    tail, stated = listed.values[end:], dict[str, float]()
    if len(tail) < FACTORS:
        warn(
            "It ends without the factors for collection, transfer and distribution, so they are 1."
        )
    else:
        factors = listed.take("factors", slice(end + 1, end + FACTORS)).tolist()
        stated |= zip(("collection", "discount", "distribution"), factors, strict=True)
    p = slice(end, end + 1)
    if len(tail) in (1, FACTORS) or (len(tail) and not hub_data and tail[0] in range(1, n + 1)):
        stated["p"] = listed.take("p", p).item()
    else:
        body.skip("it is p, which opening costs leave free", listed.cells_at(p), quiet=True)
    return with_factors(network, **stated)


def read_ap_under_first_line(line: Sheet, body: Sheet, n: int, name: str) -> Instance:
    listed, end = NumberList(body), 2 * n + n * n
    more = [f"the {x}" for x in ("opening costs", "capacities")[: (len(listed.values) - end) // n]]
    parts = ", then ".join([f"{n} points", "the flows", *more])
    stated = read_first_line(line, f"The rest was read as in an AP file: {parts}.")
    return with_factors(_network(listed, n, name, end), **stated)


def _network(listed: NumberList, n: int, name: str, hub_data_start: int) -> Instance:
    points = listed.take("positions", slice(2 * n), signed=True).reshape(n, 2)
    starts = range(hub_data_start, len(listed.values), n)
    of_hubs: dict[str, Any] = {
        kind: listed.take(kind.replace("_", " "), slice(start, start + n))
        for kind, start in zip(KINDS, starts, strict=False)
    }
    distance = distances(points) / DISTANCE_UNIT
    return Instance(
        numbered(n),
        [Mode("road", distance, distance)],
        flow=listed.take("flow", slice(2 * n, 2 * n + n * n)).reshape(n, n),
        coordinates=points,
        defaults={"weight": 1, "cost_discount": 1, "time_discount": 1},
        name=name,
        **of_hubs,
    )
