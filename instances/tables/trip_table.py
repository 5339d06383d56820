"""A history with one row for each trip: its ends and mode, and its time, cost and load."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.errors import DataWarning, warn
from instances.cells.durations import seconds_of
from instances.cells.headings import given_columns
from instances.cells.marks import is_mark
from instances.cells.moments import moment_kind
from instances.cells.names import listed_names
from instances.cells.numerals import currency_of, is_number, numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.cells.units import SECONDS, all_words, per_unit, standard, unit_of

from .long_rows import full_headings, rows_below
from .long_table import mode_key
from .trip_columns import (
    ALIASES,
    MOMENTS,
    Column,
    dated_moments,
    described,
    number_and_unit,
    roles_of,
    trip_header,
)
from .trip_times import BACKWARD, elapsed, refuse_rows, signed_seconds

NO_NAME = ("", "null", "n/a", "#n/a", "-")
_MINUTES_AND_SECONDS = re.compile(r"(?<![h:])\bmm?:ss", re.IGNORECASE)


def is_trip_value(cell: str) -> bool:
    return is_number(cell) or moment_kind(cell) is not None


class TripTable:
    """`time`, `cost` and `load` have a value for each trip, and NaN where it has none."""

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        if (top := trip_header(sheet, reading.columns)) is None:
            raise InputError(
                "a history of trips needs a header, with columns for the names of the origin and "
                "the destination. Name them with --column from=HEADING --column to=HEADING"
            )
        header = sheet.cells[top]
        columns = described(header, sheet.cells[top + 1 :])
        found = roles_of(columns, reading.columns)
        ends = {role: header[found[role].at] for role in ("from", "to")}
        self.header, self.body = rows_below(sheet, top, ends)
        headings = full_headings(sheet, self.header, self.body)
        self._place = np.searchsorted(self.header.columns, sheet.columns)  # of a sheet's column
        self.column = {
            role: int(self._place[column.at])
            for role, column in found.items()
            if column.kind != "blank" or role != "mode"
        }
        self.heading = {role: headings[at] for role, at in self.column.items()}
        self._check_columns(reading)
        self._drop_other_rows()
        places, nodes = _names(self._cells("from", "to"), "node")
        order = sorted(range(len(nodes)), key=lambda at: mode_key(nodes[at]))
        self.nodes = [nodes[at] for at in order]  # whatever the order of the rows
        self.i, self.j = np.argsort(order)[places].T
        self.mode, self.modes = np.zeros(len(self.i), int), ["road"]
        if "mode" in self.column:
            modes, self.modes = _names(self._cells("mode"), "mode")
            self.mode = modes[:, 0]
        check_size(len(self.nodes), len(self.modes))
        self.units: dict[str, str | None] = {}
        self._read_values(reading)
        if "time" in self.column and not {"time", "duration"} & set(reading.columns):
            self._check_arrivals(columns, found, reading)

    def _cells(self, *roles: str) -> Sheet:
        return self.body.part(columns=[self.column[role] for role in roles])

    def _values(self, role: str) -> Sheet:
        cells = self._cells(role)
        return cells.without(is_mark(cells.cells))

    @property
    def timing(self) -> list[str]:
        """The roles from which the times come."""
        return ["time"] if "time" in self.column else [x for x in MOMENTS if x in self.column]

    @property
    def cost_is_per_unit(self) -> bool:
        heading = self.heading.get("cost", "")
        return per_unit(heading) not in (None, "trip", "load") or "unit" in all_words(heading)

    def _check_columns(self, reading: Reading) -> None:
        named = {
            role
            for role, heading in reading.columns.items()
            if (at := self.column.get(ALIASES.get(role, role))) is not None
            and given_columns([self.header.cells[0, at]], {role: heading})
        }
        reading.found |= named
        reading.check_found({"duration", "time", "load", *MOMENTS})
        if "time" not in self.column and not {"departure", "arrival"} <= set(self.column):
            free = np.delete(self.header.cells[0], list(self.column.values()))
            others = ", ".join(repr(x) for x in free[:12] if x != "")
            raise InputError(
                f"{self.header.where_row(0)}: no column was found with the duration of a trip, nor "
                "two with its departure and arrival as dates or times. Name them with --column "
                "time=HEADING, or with --column departure=HEADING --column arrival=HEADING"
                + (f". The other columns are {others}" if others else "")
            )

    def _drop_other_rows(self) -> None:
        """Histories are often joined from several exports, and have unfinished rows."""
        keys = [key for key in ("from", "to", "mode") if key in self.column]
        cells = self._cells(*keys).cells
        again = (cells == self.header.cells[0, [self.column[key] for key in keys]]).all(axis=1)
        unnamed = is_mark(cells, NO_NAME).any(axis=1)
        self.body.part(again).skip("it repeats the header", quiet=True)
        self.body.part(unnamed).skip(f"a trip needs a name under each of {', '.join(keys)}")
        if (dropped := again | unnamed).all():
            raise InputError(f"no row has a name under each of {', '.join(keys)}")
        if dropped.any():
            self.body = self.body.part(~dropped)

    def _read_values(self, reading: Reading) -> None:
        """The plain numbers of all columns are read together, as they share one decimal mark."""
        plain = {key: self._values(key) for key in ("time", "cost", "load") if key in self.column}
        self.units["cost"] = unit_of("cost", self.heading.get("cost", ""))
        self.units["flow"] = unit_of("flow", self.heading.get("load", ""))
        if "cost" in plain:
            self.units["cost"] = self.units["cost"] or currency_of(plain["cost"])
        if "load" in plain:
            plain["load"], unit = _without_unit(plain["load"])
            self.units["flow"] = unit or self.units["flow"]
        if "time" in plain:
            seconds = self._own_seconds(plain["time"])
            plain["time"] = plain["time"].without(~np.isnan(seconds)[:, None])
        else:
            moments = {role: self._values(role) for role in self.timing}
            seconds = elapsed(moments, reading.date_order, reading.time_zone)
        values = dict.fromkeys(("time", "cost", "load"), np.full(len(self.i), np.nan))
        if plain:
            cells = replace(self._cells(*plain), cells=np.hstack([x.cells for x in plain.values()]))
            values |= zip(plain, numbers(cells, signed=True).T, strict=True)
        self.time = self._in_one_unit(values["time"], seconds, reading.units.get("time"))
        self.cost, self.load = values["cost"], values["load"]
        for role in plain:
            what = "duration" if role == "time" else role
            refuse_rows(self._cells(role), getattr(self, role) < 0, f"the {what} {{}} is negative")

    def _check_arrivals(
        self, columns: list[Column], found: dict[str, Column], reading: Reading
    ) -> None:
        """Beside a duration they are not needed, so those that cannot be read do no harm."""
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                cells = {
                    role: self.body.part(columns=[self._place[column.at]])
                    for role, column in dated_moments(columns, found).items()
                }
                if not cells:
                    return
                cells = {role: x.without(is_mark(x.cells)) for role, x in cells.items()}
                seconds, _ = signed_seconds(cells, reading.date_order, reading.time_zone)
        except InputError:
            return
        advice = ". If the clocks differ and the durations are right, add --column time=HEADING"
        refuse_rows(cells["arrival"], seconds < 0, BACKWARD, advice)

    def _own_seconds(self, column: Sheet) -> Floats:
        """Of the cells that carry their own unit."""
        codes, distinct = pd.factorize(column.cells[:, 0])
        seconds = np.array([*map(seconds_of, distinct)])
        if _MINUTES_AND_SECONDS.search(self.heading["time"]):
            seconds[[str(cell).count(":") == 1 for cell in distinct]] /= SECONDS["min"]
        return seconds[codes]

    def _in_one_unit(self, plain: Floats, seconds: Floats, asked: str | None) -> Floats:
        """The unit that was asked for, or else that of the heading, or else hours."""
        asked = asked and standard("time", asked)
        stated = unit_of("time", self.heading.get("time", ""))
        if np.isnan(seconds).all() and not (stated in SECONDS and asked in SECONDS):
            self.units["time"] = stated
            return plain
        if asked and asked not in SECONDS:
            raise InputError(
                f"durations can be given in {', '.join(SECONDS)}, but not in {asked!r}"
            )
        if stated not in SECONDS and not asked and not np.isnan(plain).all():
            warn("Some durations have no unit, and were read as hours. If wrong, use --time-unit.")
        stated = stated if stated in SECONDS else None
        self.units["time"] = unit = asked or stated or "h"
        ratio = SECONDS[stated or unit] / SECONDS[unit]
        return np.where(np.isnan(seconds), plain * ratio, seconds / SECONDS[unit])

    def record_columns(self, unused: dict[str, str]) -> None:
        """Say what became of each column. `unused` has the reason for each role left out."""
        role_of = {at: role for role, at in self.column.items()}
        for at in range(len(self.header.columns)):
            role = role_of.get(at)
            if role in MOMENTS and role not in self.timing:
                role = None
            for cells in (self.header.part(columns=[at]), self.body.part(columns=[at])):
                if role is None or role in unused:
                    cells.skip(unused.get(role or "", "to use it, name it with --column"))
                else:
                    cells.use(role.replace("_", " "))


def _names(cells: Sheet, kind: str) -> tuple[Ints, list[str]]:
    """Names that differ only in case, spacing or a last dot are one, in its commonest spelling."""
    codes, spellings = listed_names(cells, kind)
    merged, _ = pd.factorize(np.array([*map(mode_key, spellings)], object))
    commonest = pd.Series(np.bincount(codes.ravel())).groupby(merged).idxmax()
    names = [spellings[at] for at in commonest]
    others = [(x, names[at]) for x, at in zip(spellings, merged, strict=True) if x != names[at]]
    if others and kind == "node":
        warn(
            f"{len(others):,} of the names differ from another only in case, spacing or a dot, and "
            f"were read as that one, such as {others[0][0]!r} as {others[0][1]!r}."
        )
    return merged[codes], names


def _without_unit(column: Sheet) -> tuple[Sheet, str]:
    """Loads such as ``12 t`` as plain numbers, and the unit that they share."""
    codes, distinct = pd.factorize(column.cells[:, 0])
    parts = np.fromiter(map(number_and_unit, distinct), np.dtype((object, 2)), len(distinct))
    units = parts[:, 1]
    if not (unit := next(filter(None, units), "")):
        return column, ""
    odd = (units != unit) & (units != "")
    column.refuse(odd[codes, None], f"{{}} is not in {unit}, like the other loads")
    return replace(column, cells=parts[codes, :1].astype(object)), unit
