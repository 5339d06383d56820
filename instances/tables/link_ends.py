"""The two ends of each row of a long table: their nodes, and which way the link runs."""

import numpy as np
from scipy.spatial import KDTree

from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import warn
from instances.cells.headings import DIRECTION_FLAG, TWO_WAY
from instances.cells.names import folded, listed_names
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet

from .matrices import Labelled

SAME_POSITION = 1e-4  # coordinates that differ by less are one place; in degrees, about 10 m
YES, NO = ("1", "1.0", "true", "t", "yes", "y"), ("0", "0.0", "false", "f", "no", "n")
BACKWARDS, TWO_DIRECTIONS = ("-1", "-1.0"), ("2", "2.0")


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


def directions(column: Sheet, heading: str) -> tuple[Mask, Mask, Mask]:
    """The rows that hold one way, both ways, and only backwards. A blank says none of these."""
    words = np.array([*map(folded, column.cells[:, 0])], object)
    yes = np.isin(words, YES)
    no = np.isin(words, (*NO, *TWO_DIRECTIONS) if heading == DIRECTION_FLAG else NO)
    backwards = np.isin(words, BACKWARDS) & (heading not in TWO_WAY)
    understood = (yes | no | backwards)[:, None]
    column.refuse(column.filled & ~understood, "{} must be 1 or 0, or true or false")
    if backwards.any():
        warn(
            f"{backwards.sum():,} of the rows have -1 under {heading!r}, and were read as links "
            "that run only from their destination to their origin. If that is wrong, write 1."
        )
    return (no, yes, backwards) if heading in TWO_WAY else (yes | backwards, no, backwards)
