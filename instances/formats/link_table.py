"""A table with one row for each link: from, to, cost, and optionally more."""

import difflib

import numpy as np
import pandas as pd

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.errors import warn
from instances.tables.link_columns import (
    COLUMNS,
    HEADER_COLUMNS,
    REQUIRED,
    SPREADS,
    column_name,
    is_link_header,
)
from instances.tables.names import folded
from instances.tables.numerals import is_dash, numbers
from instances.tables.sheets import ERROR_MARK, Sheet, as_name

HEADER_ROWS = 40  # how far down the headings are looked for
MISSPELLING = 0.8  # an unknown heading that is this similar to a known one is refused


def link_header(sheet: Sheet) -> int | None:
    """The row that holds a link table's headings, if there is one."""
    rows = np.flatnonzero(sheet.filled.any(axis=1))[:HEADER_ROWS]
    of_words = sheet.delimiter == " "
    found = [
        int(row) for row in rows if is_link_header(sheet.cells[row, :HEADER_COLUMNS], of_words)
    ]
    return found[0] if found else None


def read_links(sheet: Sheet, name: str) -> Instance:
    body, column = _body(sheet)
    ends, nodes = _names(body.part(columns=[column["from"], column["to"]]), "node")
    _check_spelling(nodes)
    mode_of, modes = _modes(body, column)
    n = len(nodes)
    check_size(n, len(modes))
    keys = [key for key in ("cost", "time", *SPREADS, "flow") if key in column]
    cells = body.part(columns=[column[key] for key in keys])
    i, j = ends.T
    cells = cells.without(is_dash(cells.cells) & (i == j)[:, None])
    table = pd.DataFrame(numbers(cells), columns=keys)

    flow: Floats | float = 1.0
    carries_flow = np.zeros(len(table), bool)
    if "flow" in table:
        carries_flow = table["flow"].notna().to_numpy()
        given = np.flatnonzero(carries_flow)
        flows = table.pop("flow").to_numpy()[given]
        _check_agreement(cells.part(given, [-1]), (i * n + j)[given], flows[:, None])
        flow = np.zeros((n, n))
        flow[i[given], j[given]] = flows

    # A row with a flow and no cost says nothing of the link; one with neither marks it absent.
    silent = carries_flow | (mode_of < 0)
    rows = np.flatnonzero((i != j) & ~(silent & table["cost"].isna()))
    _check_agreement(cells.part(rows), ((mode_of * n + i) * n + j)[rows], table.to_numpy()[rows])
    if blank := int((table.filter(["cost", "time"]).isna().any(axis=1) & (i != j)).sum()):
        warn(f"{blank:,} of the rows have a blank cost or time, and give no link.")
    built = []
    for m, mode in enumerate(modes):
        own = rows[mode_of[rows] == m]
        cost = _fuzzy_of_columns(table.iloc[own], "cost", i[own], j[own], n)
        time = (
            _fuzzy_of_columns(table.iloc[own], "time", i[own], j[own], n)
            if "time" in table
            else cost
        )
        built.append(Mode(mode, cost, time))
    built.sort(key=lambda mode: _mode_key(mode.name) != "road")
    return Instance(nodes, built, flow=flow, name=name)


def _body(sheet: Sheet) -> tuple[Sheet, dict[str, int]]:
    """The rows under the header, and the position of each known column."""
    if (top := link_header(sheet)) is None:
        raise InputError("a link table needs a header with the columns from, to and cost")
    table = sheet.part(slice(top, None)).compact()
    column: dict[str, int] = {}
    ignored = []
    for at, heading in enumerate(table.cells[0]):
        key = column_name(heading)
        if key in column:
            raise InputError(f"{table.where(0, at)}: a second column is called {key!r}")
        if key in COLUMNS:
            column[key] = at
        elif heading != "":
            ignored.append((at, key))
    for at, key in ignored:
        if near := difflib.get_close_matches(
            key, set(COLUMNS) - set(column), n=1, cutoff=MISSPELLING
        ):
            raise InputError(f"{table.where(0, at)}: unknown column {key!r}; is it {near[0]!r}?")
    needed = [*REQUIRED, *["time"] * any(key.startswith("time_") for key in column)]
    if missing := [key for key in needed if key not in column]:
        raise InputError(f"row {table.rows[0]}: the header has no column {missing[0]!r}")
    if ignored:
        warn(f"These columns are not used: {', '.join(repr(key) for _, key in ignored)}.")
    body, headed = table.part(slice(1, None)), table.filled[0]
    if not len(body.rows):
        raise InputError(f"no rows follow the header in row {table.rows[0]}")
    body.refuse(headed & ~body.written, "the row ends early; is the file cut off?")
    body.refuse(body.filled & ~headed & (np.cumsum(headed) > 0), "{} stands under no heading")
    return body, column


def _names(cells: Sheet, kind: str) -> tuple[Ints, list[str]]:
    """Each cell's position in the list of names, which keeps their order of appearance."""
    codes, distinct = pd.factorize(cells.cells.ravel())
    merged, names = pd.factorize(np.array([*map(as_name, distinct)], dtype=object))
    positions = merged[codes].reshape(cells.cells.shape)
    unnamed = np.array([name[:1] in ("", ERROR_MARK) for name in names], bool)
    cells.refuse(unnamed[positions], f"the {kind}'s name is missing")
    return positions, list(names)


def _check_spelling(nodes: list[str]) -> None:
    first: dict[str, str] = {}
    for node in nodes:
        if (other := first.setdefault(folded(node), node)) != node:
            warn(f"{other!r} and {node!r} differ only in case or spacing, and stay two nodes.")
            return


def _modes(body: Sheet, column: dict[str, int]) -> tuple[Ints, list[str]]:
    """``Rail`` and ``rail`` are one mode, spelt as it first appears. A row without one has -1."""
    if "mode" not in column or not body.filled[:, column["mode"]].any():
        return np.zeros(len(body.rows), int), ["road"]
    modes = np.full(len(body.rows), -1)
    linking = body.filled[:, column["mode"]] | body.filled[:, column["cost"]]  # not a flow alone
    codes, names = _names(body.part(linking, [column["mode"]]), "mode")
    merged, _ = pd.factorize(np.array([*map(_mode_key, names)], dtype=object))
    modes[linking] = merged[codes[:, 0]]
    return modes, [names[at] for at in np.unique(merged, return_index=True)[1]]


def _mode_key(name: str) -> str:
    return folded(name).rstrip(".")


def _check_agreement(cells: Sheet, link: Ints, values: Floats) -> None:
    _, first, same = np.unique(link, return_index=True, return_inverse=True)
    earlier = values[first[same]]
    differs = (values != earlier) & ~(np.isnan(values) & np.isnan(earlier))
    if differs.any():
        other = cells.rows[first[same[differs.any(axis=1).argmax()]]]
        cells.refuse(differs, f"{{}} disagrees with row {other}, which joins the same nodes")


def _fuzzy_of_columns(table: pd.DataFrame, kind: str, i: Ints, j: Ints, n: int) -> FuzzyRandom:
    def matrix(key: str, blank: float) -> Floats | float:
        if key not in table:
            return blank
        values, full = table[key].fillna(blank).to_numpy(), np.full((n, n), blank)
        full[j, i] = values  # a link given one way holds both ways, unless the other is given too
        full[i, j] = values
        np.fill_diagonal(full, 0)
        return full

    mean, sd = matrix(kind, np.inf), matrix(f"{kind}_sd", 0.0)
    center = Distribution("normal", mean=mean, sd=sd) if np.any(sd) else mean
    return FuzzyRandom(center, matrix(f"{kind}_left", 0.0), matrix(f"{kind}_right", 0.0))
