"""A colour for each hub, which its nodes share."""

from collections.abc import Sequence

import numpy as np

from ihs_core.support.arrays import Floats, Ints

# From Paul Tol's muted palette, which suits colour blindness and is unlike that of the modes.
PALETTE = [
    *("#332288", "#CC6677", "#999933", "#AA4499", "#44AA99"),
    *("#882255", "#88CCEE", "#117733", "#DDCC77"),
]


def hub_colours(hub_sets: Sequence[Ints], at: Floats) -> dict[int, str]:
    """A hub has one colour in all designs. A colour is used again as far away as possible."""
    colours: dict[int, str] = {}
    for hub in dict.fromkeys(np.concatenate(hub_sets).tolist()):
        nearest = dict.fromkeys(PALETTE, np.inf)
        for other, colour in colours.items():
            nearest[colour] = min(nearest[colour], float(np.hypot(*(at[hub] - at[other]))))
        colours[hub] = max(PALETTE, key=nearest.__getitem__)
    return colours
