"""Compiled loops over all pairs run a few nodes at a time, so that the clock is seen."""

from collections.abc import Iterator

import numpy as np

from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.pricing.transfer_prices import TransferPrices

from .region import Columns

SLICE_PATHS = 1e8
SAMPLES_PER_PATH = 2  # counting this many samples takes as long as one path in closed form


def slices(
    prices: TransferPrices, columns: Columns, clock: SolveClock, first: int = 0, stride: int = 1
) -> Iterator[Ints]:
    """Every `stride`-th node in groups, until the clock expires. Work left out only weakens."""
    n = len(columns.start) - 1
    paths_per_node = (
        len(columns.hub) ** 2 / n * (1 + prices.times.noise.shape[3] / SAMPLES_PER_PATH)
    )
    nodes, step = np.arange(first, n, stride), max(1, int(SLICE_PATHS / paths_per_node))
    return (nodes[at : at + step] for at in range(0, len(nodes), step) if not clock.expired)
