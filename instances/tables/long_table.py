"""A table with an origin and a destination in each row, and the matrices that its columns hold."""

import difflib
from functools import cached_property

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.errors import warn
from instances.cells.headings import (
    LINK_ROLES,
    SYNONYMS,
    ends_of,
    given_columns,
    normalised,
    roles_named,
)
from instances.cells.marks import INFINITE, is_mark
from instances.cells.names import folded, listed_names
from instances.cells.numerals import is_number, numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name

from .long_rows import link_header, rows_below

MISSPELLING = 0.8  # an unknown heading that is this similar to a known one is refused
NO_MODE = -1


class LongTable:
    """`column` has the position of each role that a heading or the user has named."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        if (top := link_header(sheet, reading.columns)) is None:
            raise InputError(
                "a link table needs a header with the columns from, to and cost. Name other "
                "headings with --column, as in --column from=HEADING"
            )
        self.header, self.body = rows_below(sheet, top, reading.columns)
        row = self.header.cells[0].tolist()
        given = given_columns(row, {k: v for k, v in reading.columns.items() if k in LINK_ROLES})
        reading.found |= set(given)
        self.column = given | ends_of(row, reading.columns)
        for at, key in enumerate(map(normalised, row)):
            if key in LINK_ROLES and key not in given and at not in self.column.values():
                if key in self.column:
                    raise InputError(
                        f"{self.header.where(0, at)}: a second column is called {key!r}"
                    )
                self.column[key] = at
        ends = self.body.part(columns=[self.column["from"], self.column["to"]])
        positions, self.nodes = listed_names(ends, "node")
        self.i, self.j = positions.T
        check_size(len(self.nodes), 1)
        _check_spelling(self.nodes)

    @property
    def unused(self) -> dict[int, str]:
        cells = enumerate(self.header.cells[0])
        return {at: as_name(x) for at, x in cells if x != "" and at not in self.column.values()}

    def check_headings(self) -> None:
        """Refuse a misspelt heading, whose column would be left out."""
        for at, heading in self.unused.items():
            key, missing = normalised(heading), set(LINK_ROLES) - set(self.column)
            if near := difflib.get_close_matches(key, missing, n=1, cutoff=MISSPELLING):
                raise InputError(
                    f"{self.header.where(0, at)}: unknown column {key!r}; is it {near[0]!r}?"
                )

    def adopt_synonym(self, role: str) -> bool:
        """Give a role the one column whose heading means it, such as km for cost."""
        meant = [
            at
            for at, heading in self.unused.items()
            if normalised(heading) in SYNONYMS.get(role, "").split()
            or (
                len(heading) > 2
                and roles_named([heading]) == [role]
                and "sd" not in heading.lower()
            )
        ]
        if role not in self.column and len(meant) == 1:
            self.column[role] = meant[0]
            return True
        return False

    def require(self, role: str) -> None:
        """Find the column for a matrix that is asked for: by its heading, or as the only one."""
        if role in self.column or self.adopt_synonym(role):
            return
        others = set(range(len(self.header.columns))) - {self.column.get(x) for x in LINK_ROLES[:3]}
        numeric = [at for at in others if any(map(is_number, self.body.cells[:, at]))]
        if len(numeric) != 1:
            raise self.lacks(role)
        self.column[role] = numeric[0]

    def lacks(self, role: str) -> InputError:
        others = ", ".join(map(repr, list(self.unused.values())[:8]))
        hint = f"; choose one of {others} with --column {role}=HEADING" if others else ""
        return InputError(f"row {self.header.rows[0]}: the header has no column {role!r}{hint}")

    @cached_property
    def modes(self) -> tuple[Ints, list[str]]:
        """Each row's mode, and their names. ``Rail`` and ``rail`` are one mode."""
        body, column = self.body, self.column
        if "mode" not in column or not body.filled[:, column["mode"]].any():
            return np.zeros(len(body.rows), int), []
        modes = np.full(len(body.rows), NO_MODE)
        linking = body.filled[:, [column[x] for x in ("mode", "cost") if x in column]].any(axis=1)
        codes, names = listed_names(body.part(linking, [column["mode"]]), "mode")
        merged, _ = pd.factorize(np.array([*map(mode_key, names)], dtype=object))
        modes[linking] = merged[codes[:, 0]]
        check_size(len(self.nodes), merged.max() + 1)
        return modes, [names[at] for at in np.unique(merged, return_index=True)[1]]

    @cached_property
    def values(self) -> pd.DataFrame:
        """The numbers of each role. NaN is a blank, and infinity a link that is marked absent."""
        keys = [key for key in LINK_ROLES[3:] if key in self.column]
        cells = self.body.part(columns=[self.column[key] for key in keys])
        marked, timed = is_mark(cells.cells), np.array([key.startswith("time") for key in keys])
        endless = is_mark(cells.cells, INFINITE) & (np.array(keys) == "flow")
        cells.refuse(endless, "a flow must be finite")
        values = numbers(cells.without(marked), clock=timed)
        values[marked & np.isin(keys, ["cost", "time"])] = np.inf
        return pd.DataFrame(values, columns=keys)

    def flows(self) -> Floats:
        """Flows run one way and add up. One that is restated for each mode counts once."""
        n, flow = len(self.nodes), self.values["flow"].to_numpy()
        rows = pd.DataFrame({"pair": self.i * n + self.j, "mode": self.modes[0], "flow": flow})
        rows = rows[flow > 0]
        by_mode = rows.groupby(["pair", "mode"])["flow"].sum()
        pairs = by_mode.groupby("pair").agg(["min", "max", "sum", "size"])
        restated = pairs["min"] == pairs["max"]
        if added := len(rows) - len(by_mode) + int((pairs["size"][~restated] - 1).sum()):
            warn(f"{added:,} of the rows repeat an earlier pair, and their flows were added.")
        matrix = np.zeros(n * n)
        matrix[pairs.index] = pairs["max"].where(restated, pairs["sum"])
        return matrix.reshape(n, n)

    def matrices(self, keys: list[str], mode: int) -> dict[str, Floats]:
        """One mode's links, NaN where it has none. A link listed one way holds both ways."""
        n, table, mode_of = len(self.nodes), self.values, self.modes[0]
        # A row with a flow and no cost says nothing of the link; one with neither marks it absent.
        silent = table[keys[0]].isna() & (table["flow"].notna() if "flow" in table else False)
        rows = np.flatnonzero((self.i != self.j) & (mode_of == mode) & ~silent)
        i, j, values = self.i[rows], self.j[rows], table[keys].to_numpy()[rows]
        cells = self.body.part(rows, [self.column[key] for key in keys])
        _check_agreement(cells, i * n + j, values)
        found = np.full((len(keys), n, n), np.nan)
        absent = ~np.isfinite(values[:, 0])
        found[:, j[~absent], i[~absent]] = values[~absent].T
        found[:, i, j] = values.T
        return dict(zip(keys, found, strict=True))


def mode_key(name: str) -> str:
    return folded(name).rstrip(".")


def _check_spelling(nodes: list[str]) -> None:
    first: dict[str, str] = {}
    for node in nodes:
        if (other := first.setdefault(folded(node).rstrip("."), node)) != node:
            warn(
                f"{other!r} and {node!r} differ only in case, spacing or a dot, and stay two nodes."
            )
            return


def _check_agreement(cells: Sheet, link: Ints, values: Floats) -> None:
    _, first, same = np.unique(link, return_index=True, return_inverse=True)
    earlier = values[first[same]]
    differs = (values != earlier) & ~(np.isnan(values) & np.isnan(earlier))
    if differs.any():
        other = cells.rows[first[same[differs.any(axis=1).argmax()]]]
        cells.refuse(differs, f"{{}} disagrees with row {other}, which joins the same nodes")
