"""The CAB data: two matrices, a flow and a distance on each line, or rows with i and j too."""

import numpy as np

from ihs_core import InputError, Instance, Mode
from ihs_core.instance import check_size
from ihs_core.support.arrays import Ints
from ihs_core.support.errors import warn
from instances.cells.sheets import Sheet
from instances.generators import numbered
from instances.tables.odd_values import without_unreachable

from .first_line import read_first_line, with_factors
from .number_list import NumberList


def cab_sizes(n: int) -> list[int]:
    """How many numbers may follow n: two matrices, and then up to two values for each node."""
    return [2 * n * n + tail for tail in (0, n, 2 * n)]


def read_two_matrices(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    listed, end = NumberList(sheet), 2 * n * n
    network = _cab(listed, np.arange(end).reshape(2, n, n), name, order)
    if not len(tail := listed.values[end:]):
        return network
    advice = (
        "put the titles 'flow' and 'distance' above the matrices, and 'capacity' or 'opening cost' "
        "above such values"
    )
    if tail[-n:].min() > network.flow.sum():
        why = f"they exceed the total flow, and so are no capacities. To use them, {advice}"
        sheet.skip(why, listed.cells_at(slice(end, None)))
        return network
    of_hubs = {"capacity": listed.take("capacity", slice(-n, None))}
    meaning = "capacities"
    if len(tail) > n:
        of_hubs["opening_cost"] = listed.take("opening cost", slice(end, end + n))
        meaning = "opening costs, and then capacities"
    warn(f"The last {len(tail):,} numbers were read as {meaning}. If that is wrong, {advice}.")
    return network.replace(**of_hubs)


def read_pairs(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    check_size(n, 1)
    positions = np.arange(2 * n * n).reshape(n, n, 2).transpose(2, 0, 1)
    return _cab(NumberList(sheet), positions, name, order)


def read_cab_rows(sheet: Sheet, name: str, order: list[str]) -> Instance:
    four = np.arange(len(sheet.columns)) < 4
    sheet.refuse(sheet.filled != four, "a CAB row holds i, j, flow and distance; is it cut off?")
    listed = NumberList(sheet)
    table = listed.values.reshape(-1, 4)
    ends = table[:, :2]
    sheet.refuse((ends < 1) | (ends % 1 != 0), "{} is not a node's number, counted from 1")
    n = int(ends.max())
    check_size(n, 1)
    i, j = ends.T.astype(int) - 1
    row_of, rows = np.full((n, n), len(table)), np.arange(len(table))
    np.minimum.at(row_of, (i, j), rows)  # each pair's first row
    differs = table[row_of[i, j], 2:] != table[:, 2:]
    sheet.part(columns=[2, 3]).refuse(differs, "{} disagrees with an earlier row for these nodes")
    if len(missing := np.argwhere(row_of == len(table)) + 1):
        raise InputError(
            f"the rows end at row {sheet.rows[-1]} without the pair {missing[0, 0]} "
            f"{missing[0, 1]} of {n} nodes; is the file cut off?"
        )
    first = row_of[i, j] == rows
    sheet.part(first, [0, 1]).use("nodes")
    sheet.part(~first).skip("it repeats an earlier row")
    return _cab(listed, np.array([4 * row_of + 2, 4 * row_of + 3]), name, order)


def read_cab_under_first_line(
    line: Sheet, body: Sheet, n: int, name: str, order: list[str]
) -> Instance:
    first, second = ("distances", "flows") if order[:1] == ["cost"] else ("flows", "distances")
    stated = read_first_line(line, f"The matrices were read as the {first}, and then the {second}.")
    return with_factors(read_two_matrices(body, n, name, order), **stated)


def _cab(listed: NumberList, positions: Ints, name: str, order: list[str]) -> Instance:
    """The flow comes first, unless the file names an `order` that starts with the cost."""
    flows, costs = positions[::-1] if order[:1] == ["cost"] else positions
    flow, distance = listed.take("flow", flows), listed.take_costs(costs)
    if not order and (flow == flow.T).all() and (distance != distance.T).any():
        warn(
            "The first values were read as flows and the second as distances, though only the "
            "first are symmetric. If that is wrong, put the line 'distance flow' above them."
        )
    distance = without_unreachable("cost", distance, numbered(len(flow)))
    road = Mode("road", distance, distance)
    return Instance(numbered(len(flow)), [road], flow=flow, defaults={"weight": 1}, name=name)
