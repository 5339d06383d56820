"""One value for each node, from a sheet: in order, or as rows of name and value."""

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.errors import suggestion
from instances.cells.headings import given_columns, node_kind, normalised
from instances.cells.names import counts_up, folded, respelt, unique_names
from instances.cells.numerals import DASHES, is_number, is_text, numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet

PLAIN = ("opening_cost", "opening_costs", "fixed_cost", "fixed_costs", "setup_cost", "capacity")
UNLIMITED = ("null", "none", "n/a", "inf", "infinity", "∞", "unlimited", *DASHES)


def values_of_sheet(
    sheet: Sheet, kind: str, nodes: list[str], reading: Reading, headed_only: bool = False
) -> Floats:
    """Each node's ``opening_cost`` or the like. An unlimited capacity is infinite."""
    table = sheet.compact()
    if len(table.rows) == 2 and len(table.columns) > 2 and _names_nodes(table.cells[0], nodes):
        return _by_name(table.part([0]), table.part([1]), kind, nodes)
    headed = [at for at, cell in enumerate(table.cells[0]) if node_kind(cell) == kind]
    headed = [at for at in headed if normalised(table.cells[0, at]) in PLAIN] or headed
    if kind in (given := given_columns(table.cells[0].tolist(), reading.columns)):
        headed = [given[kind]]
    elif kind in reading.columns:
        reading.check_found([kind])
    if len(headed) > 1 or (headed_only and not headed):
        raise InputError(f"say which column holds the values, with --column {kind}=HEADING")
    last = table.cells[0, table.filled[0]][-1]
    titled = (
        is_text(last)
        and folded(last) not in UNLIMITED
        and not _names_nodes([table.cells[0, 0]], nodes)
    )
    if len(table.rows) > 1 and (headed or (titled and not any(map(is_number, table.cells[0])))):
        table.part([0]).use("headings")
        table = table.part(slice(1, None))
    width = len(table.columns)
    if width > 2 and (named := _name_column(table, nodes, headed)) is not None:
        rest = [at for at in range(width) if at != named and _holds_values(table.cells[:, at])]
        if not headed and len(rest) != 1:
            raise InputError(f"say which column holds the values, with --column {kind}=HEADING")
        column = (headed or rest)[:1]
        labels, cells = table.part(columns=[named]), table.part(columns=column)
        return _by_name(labels, cells, kind, nodes)
    starts_with_name = is_text(table.cells[0, 0]) and _names_nodes(table.cells[0, :1], nodes)
    if width == 2 and (len(table.rows) > 1 or len(nodes) == 1 or starts_with_name):
        at = headed[0] if headed else int(_name_column(table, nodes, []) != 1)
        return _by_name(table.part(columns=[1 - at]), table.part(columns=[at]), kind, nodes)
    table.use(kind.replace("_", " "))
    values = _numbers(table, kind)[table.filled]
    if len(values) != len(nodes):
        raise InputError(f"it has {len(values)} values, but there are {len(nodes)} nodes")
    return values


def _name_column(table: Sheet, nodes: list[str], headed: list[int]) -> int | None:
    """The column that names most nodes. With no heading for the values, it must hold text."""
    known = set(map(folded, nodes))
    others = [at for at in range(len(table.columns)) if at not in headed[:1]]
    best = max(others, key=lambda at: sum(folded(x) in known for x in table.cells[:, at]))
    listed = any(is_text(x) and folded(x) in known for x in table.cells[:, best])
    return best if headed or listed else None


def _holds_values(cells: np.ndarray) -> bool:
    return any(map(is_number, cells)) and not counts_up(cells)


def _names_nodes(cells: np.ndarray | list, nodes: list[str]) -> bool:
    return set(map(folded, cells)) <= set(map(folded, nodes))


def _by_name(labels: Sheet, cells: Sheet, kind: str, nodes: list[str]) -> Floats:
    labels.use("nodes")
    cells.use(kind.replace("_", " "))
    names, known = respelt(unique_names(labels), nodes), set(nodes)
    unknown: Mask = np.reshape([name not in known for name in names], labels.cells.shape)
    if unknown.any():
        hint = suggestion(names[unknown.argmax()], nodes)
        labels.refuse(unknown, f"there is no node {{}}; {hint}")
    if kind != "capacity":
        cells.refuse(~cells.filled, "the value is missing")
    found = dict(zip(names, _numbers(cells, kind).ravel(), strict=True))
    if missing := [node for node in nodes if node not in found]:
        raise InputError(f"the node {missing[0]!r} is missing")
    return np.array([found[node] for node in nodes])


def _numbers(cells: Sheet, kind: str) -> Floats:
    if kind == "capacity":
        cells = cells.without(np.isin(np.vectorize(folded, "O")(cells.cells), UNLIMITED))
    return np.nan_to_num(numbers(cells, clock=kind == "handling_time"), nan=np.inf)
