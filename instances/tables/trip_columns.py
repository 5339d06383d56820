"""Which column of a history of trips holds what, judged by its heading and by its first cells."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ihs_core import InputError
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
ROLES = _words("from to mode time departure arrival departure_date arrival_date cost load")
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
NEUTRAL = PREFERRED | _words("trip freight shipment transport of in per unit net amount mm hh ss")
NOT_WHAT_HAPPENED = _words(
    "planned plan scheduled sched estimated est expected promised requested due eta etd crs "
    "booked budget standard max soll"
)
PARTS = _words("wait waiting delay late dwell idle rest break handling fuel toll tolls fixed tax")
LABELS = _words("id no nr number ref code factor capacity payment status")
_GLUED = re.compile(r"(?i)(?<=[a-z]{3})(date)?(time|date|zeit|datum)\b")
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
        words = all_words(heading) | all_words(_GLUED.sub(r" \2", heading[:100]))
        kinds = Counter(_kind(cell, bool(words & (START | END | WHEN))) for cell in cells)
        if kinds["moment"]:  # a spreadsheet leaves out the time at midnight
            kinds["moment"] += kinds.pop("date", 0)
        columns.append(
            Column(at, heading, words, max(kinds, key=kinds.__getitem__, default="blank"))
        )
    return [column for column in columns if column.heading]


def _kind(cell: float | str, may_be_moment: bool) -> str:
    if (may_be_moment or not is_number(cell)) and (kind := moment_kind(cell)):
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
    found = _named(columns, given) | _ends(columns, given)

    def adopt(role: str, fitting: list[Column], known: set[str]) -> None:
        taken = {column.at for column in found.values()}
        free = [x for x in fitting if x.at not in taken and not x.words & NOT_WHAT_HAPPENED]
        if role not in found and free:
            found[role] = _best(role, free, known)

    def of_kind(*kinds: str) -> list[Column]:
        return [x for x in columns if x.kind in kinds and not x.words & (PARTS | LABELS)]

    time_units, money, measures = (set(UNIT_WORDS[key]) for key in ("time", "cost", "flow"))
    lengths = [x for x in of_kind("number", "duration", "clock") if not x.words & COST]
    lengths = [x for x in lengths if not x.words & (START | END) - {"in", "d", "to"}]
    if not {"departure", "arrival"} & set(found):
        lasting = DURATION | time_units - {"day", "hour", "minute", "d", "s"}
        fitting = [x for x in lengths if x.words & lasting and not per_unit(x.heading)]
        adopt("time", fitting, DURATION | TIME | time_units)
    if "time" not in found:
        for role, own, other in (("departure", START, END), ("arrival", END, START)):
            near = [x for x in columns if _side(x, own, other) and not x.words & PARTS]
            for kinds in (("moment",), ("clock",), ("date",)):
                adopt(role, [x for x in near if x.kind in kinds], own | WHEN)
            if role in found and found[role].kind == "clock":
                adopt(f"{role}_date", [x for x in near if x.kind == "date"], own | WHEN)
        if "departure" in found and found["departure"].kind == "clock":
            plain = [x for x in of_kind("date", "moment") if x.words <= WHEN | NEUTRAL]
            adopt("departure_date", plain, WHEN)
    if not {"departure", "arrival"} <= set(found):
        adopt("time", [x for x in lengths if x.words & (TIME | time_units) - {"day"}], TIME)
    amounts = of_kind("number")
    priced = [
        x
        for x in amounts
        if x.words & (COST | money) or is_known("cost", unit_of("cost", x.heading))
    ]
    for_trip_or_load = (None, "trip", "unit", "load", *UNIT_WORDS["flow"].values())
    fitting = [x for x in priced if per_unit(x.heading) in for_trip_or_load]
    adopt("cost", [x for x in fitting if "revenue" not in x.words], COST | money | measures)
    adopt(
        "load",
        [x for x in amounts if x.words & (LOAD | measures) and x not in priced],
        LOAD | measures,
    )
    modes = [x for x in of_kind("text", "number") if x.words & MODE]
    adopt("mode", [x for x in modes if "mode" in x.words or x.words <= MODE | {"type"}], MODE)
    return found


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
        or not (
            x.words & (WHEN | X_WORDS | Y_WORDS)
            or (x.kind in ("moment", "date", "clock") and not x.words & (LABELS | {"from", "to"}))
        )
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


def _best(role: str, columns: list[Column], known: set[str]) -> Column:
    """The heading with the fewest words that we do not know. Between equals the user chooses."""

    def rank(column: Column) -> tuple[int, bool, bool]:
        unknown = len(column.words - known - NEUTRAL)
        return unknown, not column.words & PREFERRED, role not in column.words

    first, *others = sorted(columns, key=rank)
    if others and rank(others[0]) == rank(first):
        raise InputError(
            f"both {first.heading!r} and {others[0].heading!r} could be the "
            f"{role.replace('_', ' ')} of a trip. Choose one, as in "
            f"--column {role}={first.heading!r}"
        )
    return first
