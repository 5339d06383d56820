"""The two ends of each row of a long table: their nodes, and which way the link runs."""

import numpy as np
from scipy.spatial import KDTree

from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import warn
from instances.cells.names import folded, listed_names
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet

from .matrices import Labelled

SAME_POSITION = 1e-4  # coordinates that differ by less are one place; in degrees, about 10 m
YES, NO = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")


def named_ends(cells: Sheet) -> tuple[Ints, list[str]]:
    """Each row's two nodes, as positions in the list of names."""
    ends, nodes = listed_names(cells, "node")
    check_size(len(nodes), 1)
    first: dict[str, str] = {}
    for node in nodes:
        if (other := first.setdefault(folded(node).rstrip("."), node)) != node:
            warn(
                f"{other!r} and {node!r} differ only in case, spacing or a dot, and stay two nodes."
            )
            break
    return ends, nodes


def located_ends(cells: Sheet, places: Labelled | None) -> tuple[Ints, Labelled]:
    """From x and y of both ends: each row's two nodes, and the nodes with their positions.

    The nodes are the `places`. Without any, each position is a node, and is named by its y and x.
    """
    cells.refuse(~cells.filled, "a coordinate is missing")
    points: Floats = numbers(cells, signed=True).reshape(-1, 2)
    if places is None:
        distinct = np.unique(points, axis=0)
        places = Labelled(distinct, [f"{y!r} {x!r}" for x, y in distinct.tolist()])
    check_size(len(places.values), 1)
    distance, nearest = KDTree(places.values).query(points, p=np.inf)
    unknown = np.repeat(distance > SAME_POSITION, 2).reshape(-1, 4)
    cells.refuse(unknown, "no node of --coordinates lies at the position that has {} as its x")
    return nearest.reshape(-1, 2), places


def yes_and_no(column: Sheet) -> tuple[Mask, Mask]:
    """The rows that say yes, and those that say no. A blank says neither."""
    words = np.array([*map(folded, column.cells[:, 0])], object)
    yes, no = np.isin(words, YES), np.isin(words, NO)
    column.refuse(column.filled & ~(yes | no)[:, None], "{} must be 1 or 0, or true or false")
    return yes, no
