"""Which column of a history of trips holds what, judged by its heading and by its first cells."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ihs_core import InputError
from ihs_core.support.errors import warn
from instances.cells.durations import seconds_of
from instances.cells.headings import (
    HEADER_COLUMNS,
    X_WORDS,
    Y_WORDS,
    ends_of,
    given_columns,
)
from instances.cells.marks import is_mark
from instances.cells.moments import moment_kind
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Cells, Sheet, as_name
from instances.cells.units import UNIT_WORDS, all_words, is_known, per_unit, unit_of

from .long_rows import HEADER_ROWS


def _words(text: str) -> set[str]:
    return set(text.split())


SAMPLE_ROWS, SAMPLE_CELLS = 2000, 30  # so many rows are searched, for so many cells of a column
ALIASES = {"duration": "time", "flow": "load"}
MOMENTS = ("departure", "arrival", "departure_date", "arrival_date")
ROLES = {*MOMENTS, *_words("from to mode time cost load")}
START = _words(
    "from origin orig org source src o start started begin departure depart departed departs dep "
    "pickup pick picked pu dispatch dispatched despatched ship shipped sent left leave loading "
    "loaded collection collected out atd von quelle abfahrt abgang départ origine origen salida "
    "partenza vertrek"
)
END = _words(
    "to destination dest des dst target d end ended finish finished stop arrival arrive arrived "
    "arrives arr delivery delivered dropoff drop do unloading unloaded received in ata nach ziel "
    "ende ankunft arrivée arrivee destino llegada arrivo aankomst"
)
WHEN = _words("date time datetime timestamp at ts utc local day datum zeit heure fecha hora")
PLACE = _words("name city town place location site depot terminal station port airport ort")
DURATION = _words(
    "duration durations transit travel elapsed lead journey driving drive taken tt dauer fahrzeit "
    "fahrtzeit laufzeit fahrtdauer durée duree duración duracion durata reistijd"
)
TIME = _words("time times zeit temps tiempo tempo")
COST = _words(
    "cost costs price charge charges rate fare invoice invoiced paid spend kosten preis coût cout "
    "prix coste costo precio"
)
LOAD = _words(
    "load payload weight cargo quantity qty volume flow tonnage units pieces gewicht ladung menge "
    "poids peso carga"
)
MODE = _words("mode modality modal modus transport verkehrsträger verkehrsmittel modo")
PREFERRED = _words("actual real total")
NEUTRAL = PREFERRED | _words(
    "trip freight shipping shipment transport of in per unit net amount mm hh ss"
)
NOT_WHAT_HAPPENED = _words(
    "planned plan scheduled sched estimated est expected promised requested due eta etd crs "
    "booked budget standard max soll"
)
OTHER_THINGS = _words(
    "wait waiting delay late dwell idle rest break handling fuel toll tolls fixed tax value "
    "revenue distance km miles speed id no nr number ref code factor capacity payment status"
)
LASTING = DURATION | set(UNIT_WORDS["time"]) - _words("day hour minute second d s")
MOMENT = WHEN | _words("departure arrival departed arrived start end abfahrt ankunft")
_GLUED = re.compile(  # as in departuretime and Abfahrtszeit
    rf"(?i)\b({'|'.join(x for x in sorted(START | END | DURATION) if len(x) > 2)})s?"
    r"(datetime|time|date|zeit|datum)\b"
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]+)")


class Column(NamedTuple):
    at: int
    heading: str
    words: set[str]
    kind: str  # moment, date, clock, duration, number, text or blank


def trip_header(sheet: Sheet, given: Mapping[str, str]) -> int | None:
    """The row that holds the headings. A title may name two ends too, but has fewer cells."""
    top = sheet.part(slice(SAMPLE_ROWS), slice(HEADER_COLUMNS))
    sizes = top.filled.sum(axis=1)
    rows = [
        row
        for row in sizes.nonzero()[0][:HEADER_ROWS].tolist()
        if sum(map(is_text, top.cells[row])) > 1 and _may_name_ends(top.cells[row], given)
    ]
    for row in sorted(rows, key=lambda row: -min(sizes[row], 3)):
        if _ends(described(top.cells[row], top.cells[row + 1 :]), given):
            return row
    return None


def _may_name_ends(row: Cells, given: Mapping[str, str]) -> bool:
    words = set().union(*map(all_words, row))
    return bool(words & (START | END) or ends_of(row.tolist(), given))


def described(headings: Cells, below: Cells) -> list[Column]:
    columns = []
    for at, heading in enumerate(map(as_name, headings[:HEADER_COLUMNS])):
        cells = below[:SAMPLE_ROWS, at]
        cells = cells[(cells != "") & ~is_mark(cells)][:SAMPLE_CELLS]
        words = all_words(_GLUED.sub(r"\1 \2", heading[:100]))
        may_be_moment = bool(words & WHEN) or words <= MOMENT | NEUTRAL  # unlike a postcode
        kinds = Counter(_kind(cell, may_be_moment) for cell in cells)
        if kinds["moment"]:  # a spreadsheet leaves out the time at midnight
            kinds["moment"] += kinds.pop("date", 0)
        kind = max(kinds, key=lambda kind: (kinds[kind], kind != "text"), default="blank")
        columns.append(Column(at, heading, words, kind))
    return [column for column in columns if column.heading]


def _kind(cell: float | str, may_be_moment: bool) -> str:
    if (may_be_moment or ":" in str(cell) or not is_number(cell)) and (kind := moment_kind(cell)):
        return kind
    if not math.isnan(seconds_of(cell)):
        return "duration"
    return "number" if is_number(number_and_unit(cell)[0]) else "text"


def number_and_unit(cell: float | str) -> tuple[float | str, str]:
    """A load such as ``12.5 t`` in two parts. Any other cell has no unit."""
    found = isinstance(cell, str) and cell[-1:].isalpha() and _WITH_UNIT.fullmatch(cell[:40])
    if found and (unit := UNIT_WORDS["flow"].get(found[2].lower())):
        return found[1], unit
    return cell, ""


def roles_of(columns: list[Column], given: Mapping[str, str]) -> dict[str, Column]:
    """The column of each role. Those that the user has named go first."""
    roles = _Roles(columns, _named(columns, given) | _ends(columns, given))
    roles.find_times()
    roles.find_others()
    return roles.found


def dated_moments(columns: list[Column], found: dict[str, Column]) -> dict[str, Column]:
    """The departure and the arrival beside a duration, if their dates tell which came first."""
    roles = _Roles(columns, dict(found))
    if not roles.find_moments():
        return {}
    kinds = {roles.found[role].kind for role in ("departure", "arrival")}
    is_dated = "clock" not in kinds or {"departure_date", "arrival_date"} <= set(roles.found)
    return {x: roles.found[x] for x in MOMENTS if x in roles.found and is_dated and len(kinds) == 1}


class _Roles:
    def __init__(self, columns: list[Column], found: dict[str, Column]) -> None:
        self.found = found
        self.columns = [x for x in columns if not x.words & (NOT_WHAT_HAPPENED | OTHER_THINGS)]

    def find_times(self) -> None:
        """A plainly named duration, else a departure and an arrival, else any duration."""
        found, known = self.found, DURATION | TIME | set(UNIT_WORDS["time"])
        lengths = [x for x in self.columns if _may_be_duration(x)]
        if not {"departure", "arrival"} & set(found):
            plain = [x for x in lengths if x.words & LASTING and x.words <= known | NEUTRAL]
            self._adopt("time", plain, known)
        if "time" in found or self.find_moments():
            return
        self._adopt("time", lengths, known)
        time = found.get("time")
        if self._dates and time and time.kind == "clock" and time.words <= TIME:
            warn(f"{time.heading!r} was read as a duration, though it may be a time of day.")

    def find_moments(self) -> bool:
        """Whether there are both a departure and an arrival."""
        found = self.found
        for role, own, other in (("departure", START, END), ("arrival", END, START)):
            near = [x for x in self.columns if _side(x, own, other)]
            for kind in ("moment", "clock", "date"):
                self._adopt(role, [x for x in near if x.kind == kind], own | WHEN)
            if role in found and found[role].kind == "clock":
                self._adopt(f"{role}_date", [x for x in near if x.kind == "date"], own | WHEN)
        if (both := {"departure", "arrival"} <= set(found)) and found["departure"].kind == "clock":
            self._adopt("departure_date", self._dates, WHEN)
        return both

    @property
    def _dates(self) -> list[Column]:
        return [x for x in self.columns if x.kind == "date" and x.words & WHEN]

    def find_others(self) -> None:
        money, measures = set(UNIT_WORDS["cost"]), set(UNIT_WORDS["flow"])
        amounts = [x for x in self.columns if x.kind == "number"]
        priced = [
            x for x in amounts if x.words & COST or is_known("cost", unit_of("cost", x.heading))
        ]
        paid_for = (None, "trip", "unit", "load", *UNIT_WORDS["flow"].values())
        costs = [x for x in priced if per_unit(x.heading) in paid_for]
        self._adopt("cost", costs, COST | money | measures)
        loads = [x for x in amounts if x.words & (LOAD | measures) and x not in priced]
        self._adopt("load", loads, LOAD | measures)
        modes = [x for x in self.columns if x.kind in ("text", "number") and x.words & MODE]
        self._adopt("mode", [x for x in modes if "mode" in x.words or x.words <= MODE], MODE)

    def _adopt(self, role: str, fitting: list[Column], known: set[str]) -> None:
        """The heading with the fewest words that we do not know. Among equals the user chooses."""

        def rank(column: Column) -> tuple[int, bool, bool]:
            unknown = len(column.words - known - NEUTRAL)
            return unknown, not column.words & PREFERRED, role not in column.words

        free = sorted((x for x in fitting if x not in self.found.values()), key=rank)
        if role in self.found or not free:
            return
        best, what = free[0], "duration" if role == "time" else role.replace("_", " ")
        if free[1:] and rank(free[1]) == rank(best):
            raise InputError(
                f"both {best.heading!r} and {free[1].heading!r} could be the {what} of a trip. "
                f"Choose one, as in --column {role}={best.heading!r}"
            )
        if rank(best)[0]:
            warn(f"It was read with {best.heading!r} as {what}. If that is wrong, use --column.")
        self.found[role] = best


def _may_be_duration(column: Column) -> bool:
    """``Delivery time`` is one if it holds numbers. ``Arrival time`` never is."""
    words = column.words
    if column.kind not in ("number", "duration", "clock") or words & COST:
        return False
    if words & LASTING:
        return not per_unit(column.heading)
    ends = words & (START | END) - {"in", "delivery" if column.kind != "clock" else ""}
    return bool(words & TIME) and not ends


def _named(columns: list[Column], given: Mapping[str, str]) -> dict[str, Column]:
    ours = {ALIASES.get(role, role): heading for role, heading in given.items()}
    found = given_columns([x.heading for x in columns], ours)
    return {role: columns[at] for role, at in found.items() if role in ROLES}


def _side(column: Column, own: set[str], other: set[str]) -> bool:
    """``Arrival from`` and ``Departure in UTC`` belong to the side of their longer word."""
    longest = (max(map(len, column.words & words), default=0) for words in (own, other))
    return next(longest) > next(longest)


def _ends(columns: list[Column], given: Mapping[str, str]) -> dict[str, Column]:
    """The origin and the destination, or nothing. ``Start`` may head places, or times."""
    named = {role: x for role, x in _named(columns, given).items() if role in ("from", "to")}
    places = [
        x
        for x in columns
        if x in named.values()
        or not (x.words & (WHEN | X_WORDS | Y_WORDS) or x.kind in ("moment", "date", "clock"))
    ]
    if ends := ends_of([x.heading for x in places], given):
        return {role: places[at] for role, at in ends.items()}
    starts, stops = (
        [named[role]] if role in named else [x for x in places if _side(x, own, other)]
        for role, own, other in (("from", START, END), ("to", END, START))
    )
    pairs = [
        (start, stop)
        for start in starts
        for stop in stops
        if start != stop and (named or start.words - START - PLACE == stop.words - END - PLACE)
    ]
    if not pairs:
        return {}
    best = max(
        pairs, key=lambda pair: sum(("name" in x.words) + bool(x.words & PLACE) for x in pair)
    )
    return dict(zip(("from", "to"), best, strict=True))
