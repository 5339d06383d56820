"""An AP file of the OR-Library: coordinates, flows, p and three factors.

Opening costs may follow, and then capacities. The file's p then means nothing.
"""

from typing import Any

import numpy as np

from ihs_core import Instance, Mode
from ihs_core.node_values import KINDS
from ihs_core.support.errors import warn
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet
from instances.generators import distances, numbered

FACTORS = 4  # with p
DISTANCE_UNIT = 1000  # the published optima count distances in thousands of coordinate units


def ap_sizes(n: int) -> list[int]:
    """How many numbers may follow n: without factors, with p alone, with all, and with hub data."""
    return [2 * n + n * n + tail for tail in (0, 1, FACTORS, FACTORS + n, FACTORS + 2 * n)]


def read_ap(sheet: Sheet, n: int, name: str, hub_data: bool) -> Instance:
    filled = sheet.filled
    values = numbers(sheet, signed=True)
    after_coordinates = filled.cumsum().reshape(filled.shape) > 1 + 2 * n
    sheet.refuse(after_coordinates & (values < 0), "{} is negative")
    points, flow, tail = np.split(values[filled][1:], [2 * n, 2 * n + n * n])
    if len(tail) < FACTORS:
        warn(
            "It ends without the factors for collection, transfer and distribution, so they are 1."
        )
    p, collection, transfer, distribution = [*tail[:FACTORS].tolist(), 1, 1, 1, 1][:FACTORS]
    has_p = len(tail) in (1, FACTORS) or (
        len(tail) > FACTORS and not hub_data and p in range(1, n + 1)
    )
    of_hubs: dict[str, Any] = dict(zip(KINDS, tail[FACTORS:].reshape(-1, n), strict=False))
    defaults = {"weight": 1, "cost_discount": transfer, "time_discount": transfer}
    distance = distances(points.reshape(n, 2)) / DISTANCE_UNIT
    return Instance(
        numbered(n),
        [Mode("road", distance, distance)],
        flow=flow.reshape(n, n),
        collection=collection,
        distribution=distribution,
        coordinates=points.reshape(n, 2),
        defaults={"p": p} | defaults if has_p else defaults,
        name=name,
        **of_hubs,
    )
