"""What the headings of a table mean, however they are written."""

import re
from collections.abc import Iterable, Mapping, Sequence

from ihs_core.options.statement import MODE_VALUES, NETWORK_VALUES

BOUNDS = ("cost_low", "cost_high", "time_low", "time_high")
SPREADS = (*(f"{kind}_{x}" for kind in ("cost", "time") for x in ("sd", "left", "right")), *BOUNDS)
TRIP_ROLES = ("duration", "departure", "arrival", "departure_date", "arrival_date", "load")
VALUES = ("cost", "time", *SPREADS, "flow", *MODE_VALUES)
LINK_ROLES = ("from", "to", "mode", "cost", "time", *SPREADS, "flow", "directed")
DESIGN_ROLES = ("node", "hub")
ROLES = (*LINK_ROLES, "name", "x", "y", "lon", "lat", *NETWORK_VALUES, *MODE_VALUES, *DESIGN_ROLES)
ROLES += TRIP_ROLES
HEADER_COLUMNS = 200  # how far along a row the headings are looked for

ENDS = [
    pair.split()
    for pair in [
        "from to",
        " origin destination",
        " from destination",
        " origin to",
        " orig dest",
        " origin dest",
        " source target",
        " source destination",
        " source sink",
        " src dst",
        " src dest",
        " tail head",
        " start end",
        " von nach",
        " quelle ziel",
        " origen destino",
        " origine destination",
        " i j",
        " o d",
        " u v",
    ]
]
SYNONYMS = {
    "cost": "cost costs distance distances dist km kilometres kilometers miles length c cij d dij",
    "time": "time times travel_time hours minutes duration t tij",
    "flow": "flow flows demand demands tons tonnes volume trips freight quantity w wij fij",
    "mode": "mode transport_mode",
}
ONE_WAY = ("directed", "is_directed", "oneway", "one_way", "is_oneway", "is_one_way")
TWO_WAY = ("undirected", "bidirectional", "twoway", "two_way", "both_ways")
DIRECTION_FLAG = "dir_flag"  # of GMNS; beside a column `directed` it only describes the geometry
LONGITUDE = {"lon", "lng", "long", "longitude", "länge", "längengrad", "boylam", "longitud"}
LATITUDE = {"lat", "latitude", "breite", "breitengrad", "enlem", "latitud"}
X_WORDS = {"x", "xcoord", "easting", *LONGITUDE}
Y_WORDS = {"y", "ycoord", "northing", *LATITUDE}
_ESTIMATES = {
    "low": {"low", "lower", "lowest", "lo", "best", "optimistic"},
    "likely": {"likely", "typical", "usual"},
    "high": {"high", "higher", "highest", "hi", "upper", "worst", "pessimistic"},
}
_EXTREMES = {"low": {"min", "minimum"}, "high": {"max", "maximum"}}
_TRIP_ENDS = [["pickup", "dropoff"], ["pickup", "delivery"]]
_END_WORDS = [("from", "to"), ("origin", "destination"), ("origin", "dest"), ("orig", "dest")]
_NO_PLACES = {"date", "time", "year", "day", "hour", *X_WORDS, *Y_WORDS}
_OPENING = {"fixed", "opening", "setup", "installation", "building", "construction", "hub", "hubs"}
_HANDLING = {"handling", "sorting", "transshipment", "transhipment", "dwell"}
_NOT_OF_A_HUB = {"unit", "variable", "inter", "interhub", "link", "arc", "edge", "vehicle", "truck"}
_CHARGES = {"cost", "costs", "charge", "charges"}
_FIXED = {"fixed", "fix", "setup"}
_OF_A_SERVICE = {"link", "arc", "edge", "lane", "service", "per", "of", "eur", "usd", "gbp"}
_LETTER = re.compile(r"[^\W\d_]")
_PADDING = re.compile(r"^(?:node|zone|city)_|_?(?:id|node|name|city|code|zone|no)$")


def normalised(heading: object) -> str:
    """``Cost SD (EUR)`` is ``cost_sd``."""
    if type(heading) is str and heading.isdecimal():  # most cells: a quick way round
        return heading[:100]
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", str(heading)[:100].strip().lstrip("#% "))
    return re.sub(r"[\s\-]+", "_", bare.replace("İ", "i").lower())


def given_columns(row: Sequence[object], given: Mapping[str, str]) -> dict[str, int]:
    """Where the headings stand that the user has named. An exact spelling goes first."""
    exact, loose = [str(cell) for cell in row], [*map(normalised, row)]
    return {
        role: exact.index(heading) if heading in exact else loose.index(normalised(heading))
        for role, heading in given.items()
        if heading in exact or normalised(heading) in loose
    }


def ends_of(row: Sequence[object], given: Mapping[str, str]) -> dict[str, int]:
    """The columns of the origin and the destination; empty unless the row names both."""
    named = given_columns(row, {role: given[role] for role in ("from", "to") if role in given})
    names = [*map(normalised, row)]
    bare = [_PADDING.sub("", _PADDING.sub("", name)) for name in names]
    for words in (names, bare):
        for pair in ENDS:
            found = zip(("from", "to"), pair, strict=True)
            ends = {role: words.index(word) for role, word in found if word in words} | named
            if len(set(ends.values())) == 2 and (named or len(pair[0]) > 1 or _leads(ends, names)):
                return ends
    located = {role: columns[0] for role, columns in position_ends(row).items()}
    return located or _twin_ends(names, named)


def _twin_ends(names: list[str], named: dict[str, int]) -> dict[str, int]:
    """The only two headings that differ as ``from_port`` and ``to_port`` do."""
    twins = {
        (at, names.index(twin))
        for start, end in _END_WORDS
        for at, name in enumerate(names)
        if start in name and not words_of(name.replace(start, "")) & _NO_PLACES
        for twin in (end + name.removeprefix(start), name.removesuffix(start) + end)
        if twin in names
    }
    if len(twins) != 1:
        return {}
    ends = dict(zip(("from", "to"), twins.pop(), strict=True)) | named
    return ends if ends["from"] != ends["to"] else {}


def words_of(heading: object) -> set[str]:
    """``FromLat``, ``from.lat`` and ``From Lat`` have the same words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(heading))
    return set(re.findall(r"[^\W\d_]+", normalised(spaced).replace("set_up", "setup")))


def position_ends(row: Sequence[object]) -> dict[str, list[int]]:
    """The columns of x and y for both ends, under headings such as ``from_lon``; else empty."""
    words = [words_of(x) if isinstance(x, str) and _LETTER.search(x) else set() for x in row]
    axes = [[at for at, x in enumerate(words) if x & axis] for axis in (X_WORDS, Y_WORDS)]
    for pair in [*ENDS, *_TRIP_ENDS] if all(axes) else ():
        found = [[at for axis in axes for at in axis if end in words[at]] for end in pair]
        once = all(len(set(columns) & set(axis)) == 1 for columns in found for axis in axes)
        if once and len({*found[0], *found[1]}) == 4:
            return dict(zip(("from", "to"), found, strict=True))
    return {}


def _leads(ends: dict[str, int], names: list[str]) -> bool:
    """Single letters could be the names of nodes, unless they stand first and side by side.

    Among headings that all name a kind of value, they may stand anywhere.
    """
    others = [name for at, name in enumerate(names) if name and at not in ends.values()]
    if others and all(len(name) > 1 and roles_named([name]) for name in others):
        return True
    before = [name for name in names[: ends["from"]] if name]
    alone = ends["to"] == ends["from"] + 1 and sum(map(bool, names)) > 2
    return alone and len(before) <= 1 and all(len(name) > 1 for name in before)


def is_link_header(row: Sequence[object], below: int | None, given: Mapping[str, str]) -> bool:
    """For a row of words, `below` is the length of the next one: many a title has from and to."""
    if not (ends := ends_of(row, given)):
        return False
    names = [name for name in map(normalised, row) if name]
    if below is None or ("cost" in names and len(set(names) - set(LINK_ROLES)) <= 1):
        return True
    paired = abs(ends["to"] - ends["from"]) == 1 or bool(position_ends(row))
    return paired and len(names) == below


def hub_kind(heading: object) -> str | None:
    """``opening_cost`` or ``capacity``, if a heading such as ``Fixed Hub Cost`` means one."""
    words = words_of(heading)
    costs = bool(words & _CHARGES)
    if words & _NOT_OF_A_HUB:
        return None
    if words & {"capacity", "capacities", "cap"}:
        return None if costs else "capacity"
    return "opening_cost" if (costs and words & _OPENING) or words == {"fixedcost"} else None


def node_kind(heading: object) -> str | None:
    """As `hub_kind`, or ``handling_cost`` or ``handling_time``, as for ``Sorting hours``."""
    if not (words := words_of(heading)) & _HANDLING or "capacity" in words:
        return hub_kind(heading)
    if words & {"cost", "costs", "charge", "charges", "fee", "fees"}:
        return "handling_cost"
    return "handling_time" if words & {"h", *SYNONYMS["time"].split()} else None


def _cost_words(heading: object) -> set[str]:
    """``fixedcost`` has the words of ``fixed cost``."""
    return words_of(re.sub(r"(?i)(fixed|link)(?=cost|link)", r"\1 ", str(heading)))


def means_fixed_cost(heading: object) -> bool:
    """Such a column never holds the cost of one unit."""
    words = _cost_words(heading)
    return bool(words & _FIXED and words & _CHARGES)


def means_link_cost(heading: object, mode: str = "") -> bool:
    """Such as ``Link cost`` or ``Fixed cost``. With a `mode`, also ``Air fixed cost``."""
    words = _cost_words(heading) - words_of(mode)
    plain = words <= _CHARGES | _FIXED | _OF_A_SERVICE
    return plain and bool(words & _CHARGES and words & {"link", *_FIXED})


def estimate_columns(headings: Mapping[int, str], kind: str, alone: bool) -> dict[str, int]:
    """The columns of the low, likely and high ``cost`` or ``time``, by role.

    If the table is for this kind `alone`, a heading such as ``Worst case`` need not name it.
    ``time_min`` may mean minutes and ``max_time`` a deadline, so those count only together.
    """
    own = {
        at: words_of(heading)
        for at, heading in headings.items()
        if (named := roles_named(words_of(heading))) == [kind] or (alone and not named)
    }

    def headed(words: set[str]) -> list[int]:
        return [at for at in own if own[at] & words]

    found = {part: headed(words) for part, words in _ESTIMATES.items()}
    found["likely"] += [at for at in own if own[at] == {kind, "mode"}]
    if not found["low"] and not found["high"] and (highest := headed(_EXTREMES["high"])):
        lowest = [at for at in headed(_EXTREMES["low"]) if at not in highest + found["likely"]]
        found |= {"low": lowest, "high": highest} if len(lowest) == 1 else {}
    return {
        kind if part == "likely" else f"{kind}_{part}": columns[0]
        for part, columns in found.items()
        if len(columns) == 1 and (found["low"] or found["high"])
    }


def roles_named(words: Iterable[object]) -> list[str]:
    """The kinds of value that a title or a header mentions, in order and once each."""
    text = " ".join(map(str, words)).lower().replace("_ij", "ij")
    tokens = re.findall(r"[^\W\d_]+", text)
    meant = [role for word in tokens for role in SYNONYMS if word in SYNONYMS[role].split()]
    return [role for role in dict.fromkeys(meant) if role != "mode"]
