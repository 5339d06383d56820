"""One value for each origin and destination, such as a deadline. A blank means that it has none."""

import numpy as np

from ihs_core import Mode
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet

from .long_rows import link_header, with_header
from .long_table import LongTable
from .matrices import Labelled, matrix_of_sheet


def pairs_of_sheet(
    sheet: Sheet, kind: str, nodes: list[str], reading: Reading, labels: bool | None, mode: str = ""
) -> Labelled:
    """From a matrix, or from a table with a row for each pair. Link costs are those of a `mode`."""
    long = with_header(sheet) if link_header(sheet, reading.columns) is None else sheet
    if long is None:
        return matrix_of_sheet(sheet, kind, labels, None if mode else len(nodes))
    table = LongTable(long, reading)
    reading.check_found([kind])
    values = table.link_costs(mode) if mode else table.pair_values(kind)
    table.record_columns([kind])
    return values


def link_costs_in_order(matrix: Labelled, nodes: list[str], mode: Mode) -> Floats:
    """A blank in a matrix forbids the service. In a list of links, it means no fixed cost."""
    values = in_order("link_cost", matrix, nodes, partial=True)
    if lacking := int((np.isinf(values) & mode.links(len(nodes))).sum()):
        meaning = "cost nothing to run" if matrix.listed else "cannot run between hubs"
        warn(f"{lacking:,} of the {mode.name} links have no link cost, and so {meaning}.")
    free = np.eye(len(nodes), dtype=bool) | (np.isinf(values) & matrix.listed)
    return np.where(free, 0.0, values)


def in_order(kind: str, matrix: Labelled, nodes: list[str], partial: bool = False) -> Floats:
    """By the positions of the nodes, with infinity for a pair that has no value."""
    order = matrix.order(nodes, partial=partial)
    values = np.pad(matrix.values, (0, 1), constant_values=np.nan)[np.ix_(order, order)]
    values = np.where(np.isnan(values), np.inf, values)
    lacking = int((np.isinf(values) & ~np.eye(len(nodes), dtype=bool)).sum())
    if lacking and kind == "direct_cost":
        warn(f"{lacking:,} of the pairs have no direct cost, and so get no direct lane.")
    return values
