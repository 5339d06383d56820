"""The CAB data: two matrices, a flow and a distance on each line, or rows with i and j too."""

from typing import Any

import numpy as np

from ihs_core import InputError, Instance, Mode
from ihs_core.instance import check_size
from ihs_core.support.errors import warn
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet
from instances.generators import numbered


def read_two_matrices(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    return _cab(numbers(sheet)[sheet.filled].reshape(2, n, n), name, order)


def read_pairs(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    return _cab(numbers(sheet)[sheet.filled].reshape(n, n, 2).transpose(2, 0, 1), name, order)


def read_cab_rows(sheet: Sheet, name: str, order: list[str]) -> Instance:
    four = np.arange(len(sheet.columns)) < 4
    sheet.refuse(sheet.filled != four, "a CAB row holds i, j, flow and distance; is it cut off?")
    table = numbers(sheet)
    ends = table[:, :2]
    sheet.refuse((ends < 1) | (ends % 1 != 0), "{} is not a node's number, counted from 1")
    n = int(ends.max())
    check_size(n, 1)
    i, j = ends.T.astype(int) - 1
    values = np.full((n, n, 2), np.nan)
    values[i[::-1], j[::-1]] = table[::-1, 2:]  # backwards, so that a link's first row stays
    differs = values[i, j] != table[:, 2:]
    sheet.part(columns=[2, 3]).refuse(differs, "{} disagrees with an earlier row for these nodes")
    if len(missing := np.argwhere(np.isnan(values[:, :, 0])) + 1):
        raise InputError(
            f"the rows end at row {sheet.rows[-1]} without the pair {missing[0, 0]} "
            f"{missing[0, 1]} of {n} nodes; is the file cut off?"
        )
    return _cab(values.transpose(2, 0, 1), name, order)


def read_under_header(sheet: Sheet, header: list[float], name: str, order: list[str]) -> Instance:
    """Two matrices, under a line with n, p, and perhaps the discount or all three factors."""
    n, p, *factors = header
    if len(factors) == 2 or (factors[2:] and factors[2] < min(factors[:2])):
        raise InputError(
            "its first line holds n, p and factors, but nothing tells which is the discount. "
            "Write n, p, the discount, and the factors for collection and distribution"
        )
    keys = ["discount", "collection", "distribution"]
    if factors[1:] and factors[1] < factors[0]:  # the discount is the smallest
        keys[:2] = keys[1::-1]
    stated = ({} if p == n and not factors else {"p": p}) | dict(zip(keys, factors, strict=False))
    meanings = ", ".join(f"{key} {value:g}" for key, value in ({"n": n} | stated).items())
    matrices = (
        "distances, and then the flows"
        if order[:1] == ["cost"]
        else "flows, and then the distances"
    )
    warn(f"Its first line was read as {meanings}. The matrices were read as the {matrices}.")
    return with_factors(read_two_matrices(sheet, int(n), name, order), **stated)


def with_factors(network: Instance, **stated: Any) -> Instance:
    """Of what a file states, p and the discount become defaults."""
    defaults = dict(network.defaults) | ({"p": stated.pop("p")} if "p" in stated else {})
    if "discount" in stated:
        defaults |= dict.fromkeys(("cost_discount", "time_discount"), stated.pop("discount"))
    return network.replace(defaults=defaults, **stated)


def _cab(both: np.ndarray, name: str, order: list[str]) -> Instance:
    """The flow comes first, unless the file names an `order` that starts with the cost."""
    flow, distance = both[::-1] if order[:1] == ["cost"] else both
    if not order and (flow == flow.T).all() and (distance != distance.T).any():
        warn(
            "The first values were read as flows and the second as distances, though only the "
            "first are symmetric. If that is wrong, put the line 'distance flow' above them."
        )
    road = Mode("road", distance, distance)
    return Instance(numbered(len(flow)), [road], flow=flow, defaults={"weight": 1}, name=name)
