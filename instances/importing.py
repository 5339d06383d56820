"""An instance from matrices, or from a frame of links."""

from collections.abc import Callable, Iterable
from functools import partial
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_number, place, warn

from .formats.link_table import link_header, read_links
from .generators import numbered
from .tables.coordinates import points_of_data, points_of_sheet
from .tables.link_columns import column_name
from .tables.matrices import Labelled, matrix_of_data, matrix_of_sheet, positions
from .tables.node_columns import values_of_sheet
from .tables.numerals import is_number
from .tables.sheets import Sheet
from .tables.sources import Source, frame_sheet
from .tables.triangles import empty_half


def from_links(frame: pd.DataFrame, name: str = "instance") -> Instance:
    """Make a network from a pandas frame that has one row for each link.

    A link that is listed in only one direction is used in both.

    Parameters
    ----------
    frame
        It needs the columns ``from``, ``to`` and ``cost``. It may also have ``mode``,
        ``time``, ``flow``, ``cost_sd``, ``cost_left``, ``cost_right``, ``time_sd``,
        ``time_left`` and ``time_right``.
    name
        What the network is called in results and tables.

    Returns
    -------
    Instance
        The network.

    Raises
    ------
    InputError
        If a column is missing or a cell cannot be used. The message names the place.

    Examples
    --------
    >>> import pandas as pd
    >>> import instances
    >>> frame = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "cost": [40, 60]})
    >>> instances.from_links(frame).nodes
    ('A', 'B', 'C')
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError("from_links takes a pandas frame; instances.load reads a file")
    return read_links(frame_sheet(frame), name)


def from_matrices(
    cost: Any,
    time: Any = None,
    flow: Any = None,
    *,
    cost_sd: Any = None,
    time_sd: Any = None,
    cost_left: Any = None,
    cost_right: Any = None,
    time_left: Any = None,
    time_right: Any = None,
    coordinates: Any = None,
    modes: Iterable[tuple[str, float, float]] = (),
    nodes: Iterable[object] | None = None,
    name: str = "instance",
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    opening_cost: Any = None,
    capacity: Any = None,
) -> Instance:
    """Make a network from matrices, in which a row is an origin and a column a destination.

    The matrices describe the first mode, which is called road. Each may be an array, a pandas
    frame, the path of a file, or ``"FILE#SHEET"`` for one sheet of a workbook. All but `cost`
    may also be one number for every link. Matrices with labels are matched by name, so their
    orders may differ. Off the diagonal, a blank or NaN is an absent link in `cost` and `time`,
    and zero in the others.

    Parameters
    ----------
    cost
        The mean cost of sending one unit of flow over each link.
    time
        The mean travel time of each link. By default it equals the mean cost.
    flow
        How much is sent between each two nodes. By default it is 1.
    cost_sd, time_sd
        Standard deviations. If one is given, that cost or time is normally distributed.
    cost_left, cost_right, time_left, time_right
        The fuzzy widths: how far a value may lie below (left) and above (right) its centre.
        By default they are 0.
    coordinates
        A table with an x and a y for each node, and optionally its name. It is used only for
        pictures.
    modes
        Further modes, each as ``(name, cost_ratio, time_ratio)``. The ratios multiply the cost
        and the time of road.
    nodes
        The names of the nodes. By default they are the labels of the first matrix that has
        labels, or else ``1`` to ``n``.
    name
        What the network is called in results and tables.
    labels
        Whether a file's first row and column are labels, if they hold numbers and could also
        be data.
    encoding
        The character encoding of a text file, such as ``"cp1254"``. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``. Give it if a number such as ``1,234`` could be
        read in two ways.
    opening_cost, capacity
        What it costs to make each node a hub, and the most flow that it can take. Give one
        number, a list, a dict from the nodes' names, or a file. A file has one value for each
        node, in order or as rows of name and value.

    Returns
    -------
    Instance
        The network.

    Raises
    ------
    InputError
        If a file or a cell cannot be read, or the matrices do not fit each other. The message
        names the place.

    Warns
    -----
    DataWarning
        For each assumption that was made, such as mirroring a triangle into a full matrix.

    Examples
    --------
    >>> import instances
    >>> km = [[0, 40, 90], [40, 0, 60], [90, 60, 0]]
    >>> instances.from_matrices(km, time_sd=5, modes=[("air", 2, 0.5)], name="small")
    <Instance small: 3 nodes; road, air>
    """
    given = {"cost": cost, "time": time, "flow": flow, "cost_sd": cost_sd, "time_sd": time_sd}
    given |= {"cost_left": cost_left, "cost_right": cost_right}
    given |= {"time_left": time_left, "time_right": time_right}
    read = partial(_read, encoding=encoding, decimal=decimal)
    names = None if nodes is None else [str(node) for node in nodes]
    n = None if names is None else len(names)
    values: dict[str, Any] = {
        key: check_number(key, item) for key, item in given.items() if isinstance(item, Real)
    }
    if "cost" in values or cost is None:
        raise InputError("cost must be a matrix")
    matrices = {}
    for key, item in given.items():
        if item is not None and key not in values:
            of_sheet = partial(matrix_of_sheet, labels=labels, n=n)
            matrices[key] = matrix = read(key, item, of_sheet, matrix_of_data)
            names, n = names or matrix.names, n or len(matrix.values)
    names = names or numbered(n or 0)
    for key, matrix in matrices.items():
        if isinstance(given[key], pd.DataFrame) and len(matrix.values) == len(names):
            matrices[key] = matrix._replace(names=matrix.names or positions(names))
    orders = {None if m.names is None else tuple(m.names) for m in matrices.values()}
    if None in orders and len(orders) > 2:
        raise InputError(
            "the labelled matrices differ in order, so each of the others needs labels"
        )
    for key, matrix in matrices.items():
        with place(_name(key, given[key])):
            order = matrix.order(names)
            values[key] = _without_blanks(key, matrix.values)[np.ix_(order, order)]
    if coordinates is not None:
        readers = (partial(reader, nodes=names) for reader in (points_of_sheet, points_of_data))
        points = read("coordinates", coordinates, *readers)
        with place(_name("coordinates", coordinates)):
            coordinates = points.values[points.order(names)]

    values.setdefault("time", values["cost"])
    road = Mode("road", _fuzzy_of_matrices(values, "cost"), _fuzzy_of_matrices(values, "time"))
    every = [road, *(_scaled(road, mode) for mode in modes)]
    return Instance(
        names,
        every,
        flow=values.get("flow", 1),
        coordinates=coordinates,
        name=name,
        opening_cost=node_values("opening_cost", opening_cost, names, encoding, decimal),
        capacity=node_values("capacity", capacity, names, encoding, decimal),
    )


def node_values(
    kind: str, item: Any, nodes: list[str], encoding: str | None, decimal: str | None
) -> Any:
    """The opening costs or capacities in a file. Anything but a path is returned as it is."""
    if not isinstance(item, str | PathLike):
        return item
    with Source.open(item, encoding, decimal).sheet(_holds_numbers) as sheet:
        return values_of_sheet(sheet, kind, nodes)


def _scaled(road: Mode, mode: tuple[str, float, float]) -> Mode:
    if not isinstance(mode, tuple | list) or len(mode) != 3:
        raise InputError(f"each of the modes is (name, cost_ratio, time_ratio), not {mode!r}")
    return road.scaled(*mode)


def _name(key: str, item: Any) -> str:
    return str(item) if isinstance(item, str | PathLike) else key


def _read(
    key: str,
    item: Any,
    of_sheet: Callable[[Sheet], Labelled],
    of_data: Callable[[Any], Labelled],
    encoding: str | None,
    decimal: str | None,
) -> Labelled:
    if not isinstance(item, str | PathLike):
        with place(key):
            return of_data(item)
    with Source.open(item, encoding, decimal).sheet(_holds_numbers) as sheet:
        top = link_header(sheet)
        if top is not None and "cost" in map(column_name, sheet.cells[top]):
            raise InputError("this is a link table: give it as the INSTANCE of any command")
        return of_sheet(sheet)


def _holds_numbers(sheet: Sheet) -> bool:
    """As against an empty sheet, or one of notes."""
    return any(map(is_number, sheet.cells[sheet.filled]))


def _without_blanks(key: str, values: Floats) -> Floats:
    n, is_link = len(values), key in ("cost", "time")
    diagonal = np.eye(n, dtype=bool)
    if not is_link and np.isinf(values[~diagonal]).any():
        raise InputError("it must be finite; only a cost or a time marks an absent link")
    if is_link and (values.diagonal() > 0).any():
        warn("The diagonal is not zero, and is ignored.")
    values = np.where(diagonal & (np.isnan(values) | (key != "flow")), 0, values)
    if key != "flow" and n > 2 and (half := empty_half(values == 0)).any():
        warn("One triangle holds only zeros, so the other was mirrored into it.")
        values = np.where(half, values.T, values)
    if is_link and (zeros := int((values == 0).sum()) - n):
        warn(f"{zeros:,} of the links have a {key} of 0. To mark a link as absent, leave it blank.")
    if blanks := int(np.isnan(values).sum()):
        meaning = "absent links" if is_link else "zero"
        warn(f"{blanks:,} blank cell{'s' * (blanks > 1)} off the diagonal, read as {meaning}.")
    return np.where(np.isnan(values), np.inf if is_link else 0.0, values)


def _fuzzy_of_matrices(values: dict[str, Any], kind: str) -> FuzzyRandom:
    mean, sd = values[kind], values.get(f"{kind}_sd")
    center = mean if sd is None else Distribution("normal", mean=mean, sd=sd)
    return FuzzyRandom(center, values.get(f"{kind}_left", 0), values.get(f"{kind}_right", 0))
