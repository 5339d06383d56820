"""A table with an origin and a destination in each row, and the matrices that its columns hold."""

import difflib
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import QUANTITIES, check_size
from ihs_core.options.statement import MODE_VALUES, PAIR_VALUES
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import warn
from instances.cells.headings import (
    BOUNDS,
    DIRECTION_FLAG,
    LATITUDE,
    LINK_ROLES,
    ONE_WAY,
    SPREADS,
    SYNONYMS,
    TWO_WAY,
    VALUES,
    ends_of,
    estimate_columns,
    given_columns,
    means_fixed_cost,
    means_link_cost,
    normalised,
    position_ends,
    roles_named,
    words_of,
)
from instances.cells.marks import INFINITE, is_mark
from instances.cells.names import folded, listed_names
from instances.cells.numerals import currency_of, is_number, numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name
from instances.cells.units import UNIT_WORDS, is_known, per_unit, unit_of

from .link_ends import directions, located_ends, named_ends
from .long_rows import full_headings, link_header, rows_below
from .matrices import Labelled
from .odd_values import advice_on_negatives

MISSPELLING = 0.8  # an unknown heading that is this similar to a known one is refused
NO_MODE = -1
PLAIN_ENDS = ("from", "origin")
HISTORY_WORDS = {"date", "datetime", "timestamp", "day", "trip", "departure", "departed", "datum"}
TRIPS_ADVICE = (
    "Read one row for each trip with ihs import --trips FILE. "
    "Or give each link one row, with the mean under time and the standard deviation under time_sd"
)


class LongTable:
    """`column` has the position of each role that a heading or the user has named.

    Ends that are given as positions are matched with the `places`.
    """

    def __init__(self, sheet: Sheet, reading: Reading, places: Labelled | None = None) -> None:
        if (top := link_header(sheet, reading.columns)) is None:
            raise InputError(
                "a link table needs a header with the columns from, to and cost. Name other "
                "headings with --column, as in --column from=HEADING"
            )
        self.header, self.body = rows_below(sheet, top, reading.columns)
        self.headings = full_headings(sheet, self.header, self.body)
        row = self.header.cells[0].tolist()
        roles = (*LINK_ROLES, *PAIR_VALUES, *MODE_VALUES)
        named = {role: heading for role, heading in reading.columns.items() if role in roles}
        given = given_columns(row, named)
        reading.found |= set(given)
        self.column = given | ends_of(row, reading.columns)
        for at, heading in enumerate(map(normalised, row)):
            key = "directed" if heading in (*ONE_WAY, *TWO_WAY) else heading
            if key in LINK_ROLES and key not in given and at not in self.column.values():
                if key in self.column:
                    raise InputError(
                        f"{self.header.where(0, at)}: a second column is called {key!r}"
                    )
                self.column[key] = at
        for at, heading in self.unused.items():
            if normalised(heading) == DIRECTION_FLAG:
                self.column.setdefault("directed", at)
        self.points: Labelled | None = None
        self.geographic = False
        self.parallel: str | None = None  # the refusal, unless shortest paths choose a link
        if axes := _position_columns(row, reading):
            self.column |= dict(zip(("from", "from y", "to", "to y"), axes, strict=True))
            ends, self.points = located_ends(self._cells("from", "from y", "to", "to y"), places)
            self.nodes = self.points.names or []
            self.geographic = bool(words_of(row[axes[1]]) & LATITUDE)
        else:
            ends, self.nodes = named_ends(self._cells("from", "to"))
        self.i, self.j = ends.T

    def _cells(self, *roles: str) -> Sheet:
        return self.body.part(columns=[self.column[role] for role in roles])

    @property
    def unused(self) -> dict[int, str]:
        cells = enumerate(self.header.cells[0])
        return {at: as_name(x) for at, x in cells if x != "" and at not in self.column.values()}

    def settle(self, role: str, wanted: Collection[str], chosen: bool) -> list[str]:
        """Find the column of `role`, and those of the `wanted` roles that it has; list these roles.

        Beside the headings from, to and cost, only our own words count. Otherwise synonyms do.
        Its only column of numbers will do too, with a warning unless the user has `chosen` the
        table for this role.
        """
        headings, column = self.header.cells[0], self.column
        if "link_cost" in wanted and not (chosen and len(self._numeric_columns()) == 1):
            self._adopt_link_costs()
        self._adopt_estimates(role, wanted, chosen)
        if role not in column or normalised(headings[column["from"]]) not in PLAIN_ENDS:
            others = wanted if not chosen or len(self._numeric_columns()) > 1 else ()
            sought = [role, *(key for key in ("time", "flow") if key in others), "mode"]
            adopted = [key for key in sought if self._adopt_synonym(key)]
            if role != "flow":
                self._adopt_synonym("cost")  # it decides between parallel links
            if adopted and not (chosen and adopted == [role]):
                meanings = (f"{headings[column[key]]!r} as {key}" for key in adopted)
                warn(f"It was read with {', '.join(meanings)}. If that is wrong, use --column.")
        if role not in column and chosen:
            self._adopt_only_numbers(role)
        self._check_headings({role, *wanted, "mode", "directed"} - {"link_cost"})
        if role not in column and not chosen and "flow" not in column:
            self._adopt_only_numbers(role)
            if role in column:
                heading = headings[column[role]]
                warn(f"It was read with {heading!r} as {role}, as no other column holds numbers.")
        if role not in column:
            raise self.lacks(role)
        roles = [role, *(key for key in VALUES if key != role and key in wanted and key in column)]
        timed = any(key.startswith("time_") for key in roles[1:])
        if timed and "time" in wanted and "time" not in column:
            raise self.lacks("time")
        if "time" not in roles and {"time_low", "time_high"} & {*roles[1:]}:
            roles = [key for key in roles if key not in ("time_low", "time_high") or key == role]
        return roles

    def _adopt_estimates(self, role: str, wanted: Collection[str], chosen: bool) -> None:
        """Columns such as ``Likely hours`` and ``Worst time``."""
        exact = {at: key for key, at in self.column.items() if key in BOUNDS}
        for kind in ("cost", "time"):
            headings = exact | {
                at: f"{kind} {x}" if is_known(kind, unit_of(kind, x)) else x
                for at, x in self.unused.items()
            }
            found = estimate_columns(headings, kind, alone=chosen and role.startswith(kind))
            for key, at in found.items():
                if (key == role or key in wanted) and at not in exact:
                    self.column.setdefault(key, at)

    def note_units(self, roles: list[str], reading: Reading) -> None:
        for role in roles:
            heading, quantity = self.headings[self.column[role]], role.partition("_")[0]
            unit = unit_of(quantity, heading) if quantity in QUANTITIES else None
            if role in BOUNDS and unit == "min" and "(min" not in heading:  # the minimum
                continue
            if role == "cost":
                unit = unit or currency_of(self._cells(role))
                if "flow" not in roles and per_unit(heading) in UNIT_WORDS["flow"].values():
                    reading.note_unit("flow", per_unit(heading))
            if unit and unit != "%":
                reading.note_unit(quantity, unit)

    def record_columns(self, roles: list[str]) -> None:
        """Say what became of each column. `matrices` does so for the values of the links."""
        role_of = {at: key for key, at in self.column.items()}
        for at in range(len(self.header.columns)):
            heading, cells = self.header.part(columns=[at]), self.body.part(columns=[at])
            if (key := role_of.get(at)) is None:
                why = "to use it, name it with --column"
            elif (key in (*VALUES, *PAIR_VALUES) and key not in roles) or (
                key == "directed" and roles == ["flow"]
            ):
                why = f"this table was given for the {roles[0]}"
            else:
                heading.use(key)
                cells.use(key, key == "flow" or key not in VALUES)
                continue
            quiet = roles == ["flow"] and not any(map(is_number, pd.unique(cells.cells[:, 0])))
            heading.skip(why, quiet=quiet)
            cells.skip(why, quiet=quiet)

    def _check_headings(self, roles: set[str]) -> None:
        """Refuse a misspelt heading, whose column would be left out."""
        for at, heading in self.unused.items():
            key, missing = normalised(heading), roles - set(self.column)
            near = difflib.get_close_matches(key, missing, n=1, cutoff=MISSPELLING)
            if key in LINK_ROLES:  # spelt rightly, though the user has named another for its role
                continue
            if key in ("low", "high") and {f"cost_{key}", f"time_{key}"} <= missing:
                warn(f"To use the column {heading!r}, call it cost_{key} or time_{key}.")
            elif near and not key.startswith("direction"):
                raise InputError(
                    f"{self.header.where(0, at)}: unknown column {key!r}; is it {near[0]!r}?"
                )

    def _adopt_synonym(self, role: str) -> bool:
        """Give a role the one column whose heading means it, such as km for cost."""
        meant = [at for at, heading in self.unused.items() if _means(heading, role)]
        if role not in self.column and len(meant) == 1:
            self.column[role] = meant[0]
            return True
        return False

    def _adopt_link_costs(self) -> None:
        """A heading such as ``link cost`` means the cost of one unit if no other column does."""
        unused = self.unused
        meant = [at for at, heading in unused.items() if means_link_cost(heading)]
        others = [x for at, x in unused.items() if at not in meant and _means(x, "cost")]
        if "cost" not in self.column and not others:
            meant = [at for at in meant if means_fixed_cost(unused[at])]
        if "link_cost" not in self.column and len(meant) == 1:
            self.column["link_cost"] = meant[0]
            if normalised(heading := unused[meant[0]]) != "link_cost":
                warn(f"It was read with {heading!r} as link cost. --no-link-costs ignores it.")

    def _numeric_columns(self) -> list[int]:
        taken = {at for key, at in self.column.items() if key not in VALUES or key in MODE_VALUES}
        others = set(range(len(self.header.columns))) - taken
        return [at for at in others if any(map(is_number, self.body.cells[:, at]))]

    def _adopt_only_numbers(self, role: str) -> None:
        numeric = self._numeric_columns()
        if len(numeric) == 1 and "id" not in words_of(self.header.cells[0, numeric[0]]):
            if self.column.get("flow") == numeric[0]:
                del self.column["flow"]
            self.column[role] = numeric[0]

    def lacks(self, role: str) -> InputError:
        others = ", ".join(map(repr, list(self.unused.values())[:8]))
        hint = f"; choose one of {others} with --column {role}=HEADING" if others else ""
        repeats = len(np.unique(self.i * len(self.nodes) + self.j)) < len(self.i)
        if repeats and role != "flow" and self._history:
            hint += f". {self._history}"
        return InputError(f"{self.header.where_row(0)}: the header has no column {role!r}{hint}")

    @property
    def _history(self) -> str:
        """Advice, if a heading suggests that each row is one trip."""
        dated = [x for x in self.unused.values() if words_of(x) & HISTORY_WORDS]
        if not dated:
            return ""
        return f"The column {dated[0]!r} suggests a history of trips. {TRIPS_ADVICE}"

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
        keys = [key for key in VALUES if key in self.column]
        cells = self._cells(*keys)
        marked, timed = is_mark(cells.cells), np.array([key.startswith("time") for key in keys])
        for kind in ("flow", "link_cost"):
            endless = marked & (np.array(keys) == kind)
            endless[endless] = is_mark(cells.cells[endless], INFINITE)
            cells.refuse(endless, f"a {kind.replace('_', ' ')} must be finite")
        bare, shares = self._without_percent_signs(cells.without(marked), keys)
        values = numbers(bare, signed=True, clock=timed)
        for at, key in enumerate(keys):
            with advice_on_negatives(key):
                cells.part(columns=[at]).refuse(values[:, [at]] < 0, "{} is negative")
        values[marked & np.isin(keys, ["cost", "time"])] = np.inf
        for at, key in enumerate(keys):
            column = cells.part(columns=[at])
            if key in SPREADS and (kind := key.partition("_")[0]) in keys:
                likely = np.nan_to_num(values[:, keys.index(kind)], nan=np.nan, posinf=np.nan)
                values[:, at] *= np.where(shares[:, at], likely / 100, 1)
                if key in BOUNDS:
                    _check_bound(column, key, values[:, at], likely)
            else:
                column.refuse(shares[:, [at]], "{} is a percentage, but of no column of this table")
        return pd.DataFrame(values, columns=keys)

    def _without_percent_signs(self, cells: Sheet, keys: list[str]) -> tuple[Sheet, Mask]:
        """Also marks the spreads that are percentages, by their own sign or their heading's."""
        bare, shares = cells.cells.copy(), np.zeros(cells.cells.shape, bool)
        for at, key in enumerate(keys):
            if key in SPREADS:
                signed = np.array([type(x) is str and x.endswith("%") for x in bare[:, at]], bool)
                bare[signed, at] = [x[:-1].strip() or x for x in bare[signed, at]]
                headed = "%" in self.headings[self.column[key]].lstrip("%")
                shares[:, at] = signed | (headed & cells.filled[:, at])
        return replace(cells, cells=bare) if shares.any() else cells, shares

    def flows(self) -> Floats:
        """Flows run one way and add up.

        Beside costs or times, a flow that is the same for each mode is restated, and counts once.
        """
        n, flow = len(self.nodes), self.values["flow"].to_numpy()
        rows = pd.DataFrame({"pair": self.i * n + self.j, "mode": self.modes[0], "flow": flow})
        rows = rows[flow > 0]
        by_mode = rows.groupby(["pair", "mode"])["flow"].sum()
        pairs = by_mode.groupby("pair").agg(["min", "max", "sum", "size"])
        linking = {"cost", "time"} & {*self.column, *roles_named(self.unused.values())}
        restated = (pairs["min"] == pairs["max"]) & bool(linking)
        if once := int((pairs["size"][restated] > 1).sum()):
            warn(
                f"{once:,} of the pairs have the same flow for each mode, and it was counted once. "
                "To add such flows up, give them in a table without costs and times."
            )
        if added := len(rows) - len(by_mode) + int((pairs["size"][~restated] - 1).sum()):
            warn(f"{added:,} of the rows repeat an earlier pair, and their flows were added.")
        matrix = np.zeros(n * n)
        matrix[pairs.index] = pairs["max"].where(restated, pairs["sum"])
        return matrix.reshape(n, n)

    def pair_values(self, kind: str) -> Labelled:
        """Such as each pair's ``deadline``. It holds one way, unless its row says otherwise."""
        for at, heading in self.unused.items():
            if set(kind.split("_")) <= {word.removesuffix("s") for word in words_of(heading)}:
                self.column.setdefault(kind, at)
        if kind not in self.column:
            self._adopt_only_numbers(kind)
        if kind not in self.column:
            raise self.lacks(kind)
        cells, n = self._cells(kind), len(self.nodes)
        values = numbers(cells.without(is_mark(cells.cells)), clock=kind == "deadline")[:, 0]
        matrix, given, both_ways = np.full((n, n), np.nan), ~np.isnan(values), self._ways[1]
        matrix[self.j[given & both_ways], self.i[given & both_ways]] = values[given & both_ways]
        matrix[self.i[given], self.j[given]] = values[given]
        differs = given & (matrix[self.i, self.j] != values)
        cells.refuse(differs[:, None], "{} disagrees with a later row for the same pair")
        listed = ~np.isnan(matrix)
        listed[self.i, self.j] = True
        if one_way := int((~np.isnan(matrix) & ~listed.T).sum()):
            warn(
                f"For {one_way:,} of the pairs, the way back has no row, and so no "
                f"{kind.replace('_', ' ')}."
            )
        return Labelled(matrix, self.nodes, listed=True)

    def link_costs(self, mode: str) -> Labelled:
        """One mode's fixed costs: its own column or its own rows, if the table has those."""
        meant = [at for at, x in self.unused.items() if means_link_cost(x, mode)]
        own = [at for at in meant if not means_link_cost(self.unused[at])]
        own += [at for at, x in self.unused.items() if normalised(x) == normalised(mode)]
        if len(found := own or meant) == 1:
            self.column.setdefault("link_cost", found[0])
        keys = ["link_cost"]
        self._adopt_synonym("mode")
        if "link_cost" not in self.column:
            self._adopt_only_numbers("link_cost")
        if "link_cost" not in self.column:
            raise self.lacks("link_cost")
        names = [*map(mode_key, self.modes[1] or [mode])]
        if mode_key(mode) not in names:
            raise InputError(f"it has no rows of the mode {mode!r}")
        matrix = self.matrices(keys, names.index(mode_key(mode)))["link_cost"]
        for other in range(len(names)):
            self.skip_mode(keys, other)
        if self.parallel:
            raise InputError(self.parallel.partition(". If they are parallel")[0])
        return Labelled(matrix, self.nodes, listed=True)

    @cached_property
    def _ways(self) -> tuple[Mask, Mask, Mask]:
        """The rows that are said to hold one way, both ways, and only backwards."""
        if "directed" not in self.column:
            unsaid = np.zeros(len(self.i), bool)
            return unsaid, unsaid, unsaid
        heading = normalised(self.header.cells[0, self.column["directed"]])
        return directions(self._cells("directed"), heading)

    def matrices(self, keys: list[str], mode: int) -> dict[str, Floats]:
        """One mode's links, NaN where it has none.

        Unless it is directed, a link holds both ways where the way back is not listed.
        """
        n, table, (one_way, both_ways, backwards) = len(self.nodes), self.values, self._ways
        cells, values = self._cells(*keys), table[keys].to_numpy()
        own, loop, blank = self.modes[0] == mode, self.i == self.j, np.isnan(values[:, 0])
        absent = ~np.isfinite(values[:, 0])
        # A row with a flow and no cost says nothing of the link; one with neither marks it absent.
        silent = blank & (table["flow"].notna().to_numpy() if "flow" in table else False)
        listed = np.flatnonzero(own & ~loop & ~silent)
        i, j = np.where(backwards, [self.j, self.i], [self.i, self.j])
        there, back = i * n + j, j * n + i
        unopposed = ~one_way[listed] & ~np.isin(back[listed], there[listed])
        mirrored = listed[(both_ways[listed] | unopposed) & ~absent[listed]]
        rows, links = np.r_[listed, mirrored], np.r_[there[listed], back[mirrored]]
        ranks = [table[key].to_numpy()[rows] for key in ("time", "cost") if key in table]
        order = np.lexsort([*ranks, links])
        best = order[np.unique(links[order], return_index=True)[1]]
        parallel = self._has_parallel_links(cells, values, rows, links)
        used = np.isin(np.arange(len(own)), rows[best] if parallel else rows)
        for at, key in enumerate(keys):
            cells.part(used & ~absent if at else used, [at]).use(key)
        cells.part(own & loop).skip("it joins a node to itself", values[own & loop] > 0)
        cells.part(own & loop).skip("it joins a node to itself", quiet=True)
        cells.part((own | (self.modes[0] == NO_MODE)) & absent).skip(f"its row has no {keys[0]}")
        cells.part(own).skip("another link between the same nodes is at least as cheap")
        found = np.full((len(keys), n * n), np.nan)
        found[:, links[best]] = values[rows[best]].T
        return dict(zip(keys, found.reshape(-1, n, n), strict=True))

    def skip_mode(self, keys: list[str], mode: int) -> None:
        self._cells(*keys).part(self.modes[0] == mode).skip("this table was given for another mode")

    def _has_parallel_links(self, cells: Sheet, values: Floats, rows: Ints, links: Ints) -> bool:
        """Whether two rows give one link different values. Only shortest paths can choose."""
        _, first, same = np.unique(links, return_index=True, return_inverse=True)
        own, earlier = values[rows], values[rows[first[same]]]
        differs = (own != earlier) & ~(np.isnan(own) & np.isnan(earlier))
        if not differs.any():
            return False
        at = int(differs.any(axis=1).argmax())
        row, column = int(rows[at]), int(differs[at].argmax())
        fault = (
            f"{cells.where(row, column)}: {as_name(cells.cells[row, column])[:40]!r} disagrees "
            f"with row {cells.rows[rows[first[same[at]]]]}, which joins the same nodes"
        )
        if self._history:
            raise InputError(f"{fault}. {self._history}")
        fault += ". If they are parallel links, ihs import --shortest-paths takes the cheapest"
        if "time" in self.column:
            fault += f". They may also be a history of trips. {TRIPS_ADVICE}"
        self.parallel = self.parallel or fault
        return True


def _check_bound(column: Sheet, role: str, values: Floats, likely: Floats) -> None:
    kind, side = role.split("_")
    wrong, how = (values > likely, "above") if side == "low" else (values < likely, "below")
    column.refuse(wrong[:, None], f"the {side} {kind} {{}} is {how} the likely one")


def _means(heading: str, role: str) -> bool:
    if normalised(heading) in SYNONYMS.get(role, "").split():
        return True
    named = len(heading) > 2 and roles_named([heading]) == [role]
    return named and "sd" not in heading.lower() and not means_fixed_cost(heading)


def mode_key(name: str) -> str:
    return folded(name).rstrip(".")


def has_positions_as_ends(sheet: Sheet, reading: Reading) -> bool:
    top = link_header(sheet, reading.columns)
    return top is not None and bool(_position_columns(sheet.cells[top].tolist(), reading))


def _position_columns(header: list[object], reading: Reading) -> list[int]:
    """Where x and y of the origin and of the destination stand, unless the ends have names."""
    axes = position_ends(header)
    if axes and ends_of(header, reading.columns)["from"] in axes["from"]:
        return axes["from"] + axes["to"]
    return []
