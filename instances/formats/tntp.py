"""TNTP, the format of traffic assignment: roads, trips between zones, and positions.

The zones are the first nodes. Only they become nodes of the network; the others are junctions.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.support.errors import suggestion, warn
from instances.cells.headings import normalised
from instances.cells.sheets import Sheet
from instances.generators import numbered
from instances.networks.shortest_paths import between_zones
from instances.tables.matrices import Labelled

from .base import Format, Matrices, Offer, numeral

COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"
USUAL = {"cost": "length", "time": "free_flow_time"}
ROUNDED, CUT_OFF = 0.0001, 0.01  # shares by which the trips may miss their stated total
_TAG = re.compile(r"^[ \t]*<([^<>\n]{1,40})>(.*)", re.MULTILINE)
_TRIPS = re.compile(r"([^\s:;]++)\s*+:\s*+([^\s:;]++)\s*+;?\s*")
_NODE_HEADER = re.compile(
    r"(?:~\s*)?(?:node(?:_?id)?|id)\s+(x|lon)(?:_?coord)?\s+(y|lat)(?:_?coord)?[\s;]*",
    re.IGNORECASE,
)
_NODE = re.compile(r"(\d++)(?:\s++[+-]?[\d.][\d.eE+-]*+){2}\s*+(;?)", re.ASCII)
_HEAD = 10_000  # characters in which a file is recognised
AXES = {"name", "x", "y", "lon", "lat"}
COMMENT = r"~.*"
NOT_TAKEN = "the shortest paths between the zones take other roads"
CHECKS = ("NUMBER OF NODES", "NUMBER OF LINKS", "TOTAL OD FLOW")


class _Tagged(Format):
    def stated(self, tag: str) -> float | None:
        for match in _TAG.finditer(self.text):
            if match[1].strip().upper() == tag:
                line = self.text.count("\n", 0, match.start()) + 1
                span = slice(match.start(), match.start() + len(match[0].partition("~")[0]))
                if tag in CHECKS:
                    self.usage.skip("it only serves as a check", span, quiet=True)
                else:
                    self.usage.use("zones", span)
                return numeral(match[2].partition("~")[0].strip(), line)
        return None

    @property
    def zones(self) -> int:
        self.check_whole()
        if not (zones := self.stated("NUMBER OF ZONES")) or zones % 1:
            raise InputError("its <NUMBER OF ZONES> must be a whole number above 0")
        check_size(int(zones), 1)
        return int(zones)

    def use_lines(self, what: str, but: Iterable[slice] = ()) -> None:
        tags = (slice(*x.span()) for x in re.finditer(r"^[ \t]*<.*", self.text, re.MULTILINE))
        comments = self.skip_comments(r"^[ \t]*<ORIGINAL HEADER>.*|" + COMMENT)
        self.use(what, slice(0, len(self.text)), [*comments, *tags, *but])

    def lines(self) -> Iterator[tuple[int, str]]:
        """Without the metadata and the comments."""
        for number, line in enumerate(self.text.split("\n"), start=1):
            if (data := line.partition("~")[0].strip()) and not data.startswith("<"):
                yield number, data


def _has_tag(text: str, tag: str) -> bool:
    return bool(re.search(rf"^[ \t]*<{tag}>", text[:_HEAD], re.MULTILINE | re.IGNORECASE))


def _node(word: str, line: int, most: float, kind: str = "node") -> int:
    if (number := numeral(word, line)) % 1 or not 1 <= number <= most:
        raise InputError(f"line {line}: there is no {kind} {word}; they go from 1 to {most:.0f}")
    return int(number) - 1


class TntpNetwork(_Tagged):
    NAME = "a TNTP road network"

    @staticmethod
    def recognises(text: str) -> bool:
        return _has_tag(text, "(?:NUMBER OF (?:NODES|LINKS)|FIRST THRU NODE)")

    def matrices(self, role: str) -> Matrices:
        if role not in USUAL:
            return super().matrices(role)
        zones, rows = self.zones, self._rows()
        most = max(self.stated("NUMBER OF NODES") or 2**31, zones)
        ends = np.array([[_node(word, line, most) for word in row[:2]] for line, row in rows])
        places = self._places(width := len(rows[0][1]))
        column = {kind: self._column(kind, places) for kind in USUAL}
        cost, time = (
            np.array([numeral(row[at], line) for line, row in rows]) for at in column.values()
        )
        barred = int(min(self.stated("FIRST THRU NODE") or 1, most + 1)) - 1
        costs, times, taken = between_zones(
            ends, time if self.reading.timed else cost, time, zones, barred
        )
        if apart := int(np.isinf(costs).sum()):
            warn(f"{apart:,} pairs of zones have no path, and so no link.")
        found = {"cost": costs, "time": times} if role == "cost" else {"time": times}
        unused = (self.span(rows[at][0], rows[at][0]) for at in np.flatnonzero(~taken))
        self.use_lines("roads", self.skip(NOT_TAKEN, unused, quiet=True))
        headings = {at: name for name, at in places.items()}
        header = [headings.get(at, f"column {at + 1}") for at in range(width)]
        table = self.reading.record.cells(self.source, Sheet.of([(0, header), *rows]))
        table.part(columns=[0, 1]).use("roads")
        if not self.reading.timed:
            table.part(columns=[column["cost"]]).use("shortest paths")
        return Offer(
            {kind: Labelled(x, numbered(zones), routed=True) for kind, x in found.items()},
            lambda kind: table.part(columns=[column[kind]]).use(kind),
        )

    def _rows(self) -> list[tuple[int, list[str]]]:
        rows = [(line, text.rstrip("; \t").split()) for line, text in self.lines()]
        stated = self.stated("NUMBER OF LINKS") or max(len(rows), 1)
        if len(rows) < stated:
            raise InputError(f"it lists {len(rows):,} of {stated:,.0f} links; is the file cut off?")
        if len(rows) > stated:
            warn(f"It announces {stated:,.0f} links, but lists {len(rows):,}. All were used.")
        for line, row in rows:
            if len(row) != len(rows[0][1]) or len(row) < 2:
                raise InputError(f"line {line} has {len(row)} values, unlike the other links")
        return rows

    def _places(self, width: int) -> dict[str, int]:
        """The columns, by the file's own headings and by the names that the format gives them."""
        places = dict(zip(COLUMNS.split(), range(width), strict=False))
        for comment in re.findall(r"^[ \t]*~(.*)", self.text, re.MULTILINE):
            for words in (comment.split("\t"), comment.split()):
                if len(names := [normalised(x) for x in words if x.strip(" ;")]) == width:
                    places |= {name: at for at, name in enumerate(names)}
        return places

    def _column(self, role: str, places: dict[str, int]) -> int:
        self.reading.found.add(role)
        if (name := normalised(self.reading.columns.get(role, USUAL[role]))) not in places:
            raise InputError(f"its links have no column {name!r}; {suggestion(name, places)}")
        return places[name]


class TntpTrips(_Tagged):
    NAME = "a TNTP table of trips"

    @staticmethod
    def recognises(text: str) -> bool:
        return _has_tag(text, "NUMBER OF ZONES")

    def matrices(self, role: str) -> Matrices:
        if role != "flow":
            raise self.lacks(f"{role}s. Use ihs import --cost NETWORK --flow TRIPS")
        zones, origin = self.zones, None
        flow = np.full((zones, zones), np.nan)
        for line, text in self.lines():
            if start := re.match(r"origin\s*(\S*)\s*", text, re.IGNORECASE):
                origin, text = _node(start[1], line, zones, "zone"), text[start.end() :]
            if origin is None or (listed := _trips(text)) is None:
                raise InputError(f"line {line} must be 'Origin 1', or trips such as '2 : 40.5;'")
            for zone, trips in listed:
                if not np.isnan(flow[origin, destination := _node(zone, line, zones, "zone")]):
                    raise InputError(f"line {line}: the trips to zone {zone} are given twice")
                flow[origin, destination] = numeral(trips, line)
        self._check_total(float(np.nansum(flow)))
        self.use_lines(role)
        return {role: Labelled(np.nan_to_num(flow), numbered(zones))}

    def _check_total(self, total: float) -> None:
        stated = self.stated("TOTAL OD FLOW") or total
        misfit = f"trips add up to {total:,.1f}, but its <TOTAL OD FLOW> is {stated:,.1f}"
        if total < (1 - CUT_OFF) * stated:
            raise InputError(f"its {misfit}. Is the file cut off? If not, remove that line")
        if abs(total - stated) > ROUNDED * stated:
            warn(f"Its {misfit}.")


def _trips(text: str) -> list[tuple[str, str]] | None:
    """None unless the whole line is trips. Each is matched where the last one ended."""
    found, at = [], 0
    while match := _TRIPS.match(text, at):
        found.append((match[1], match[2]))
        at = match.end()
    return found if at == len(text) else None


class TntpNodes(Format):
    NAME = "a TNTP table of positions"

    @staticmethod
    def recognises(text: str) -> bool:
        """Without a header, by the nodes 1 and 2 on lines that end in a semicolon."""
        lines = [line for _, line in _node_lines(text[:_HEAD])][:2]
        if len(lines) < 2 or not (second := _NODE.fullmatch(lines[1])):
            return False
        if first := _NODE.fullmatch(lines[0]):
            return (*first.groups(), *second.groups()) == ("1", ";", "2", ";")
        return bool(_NODE_HEADER.fullmatch(lines[0]))

    def points(self, nodes: list[str] | None) -> Sheet:
        """Without the junctions, if the zones are known."""
        self.check_whole()
        lines = list(_node_lines(self.text))
        top, header = 0, ["node", "x", "y"]
        if headed := _NODE_HEADER.fullmatch(lines[0][1]):
            top, text = lines.pop(0)
            own = text.strip("~; \t").split()
            header = own if self.reading.columns.keys() & AXES else ["node", *headed.groups()]
        rows = [(at, text.rstrip("; \t").split()) for at, text in lines]
        for line, row in rows:
            if len(row) != len(header):
                raise InputError(f"line {line} must hold a node and its 2 coordinates")
        zones = set(nodes or [])
        kept = [row for row in rows if row[1][0] in zones] or rows
        check_size(len(kept), 1)
        self.skip_comments(COMMENT)
        junctions = {line for line, _ in rows} - {line for line, _ in kept}
        self.usage.skip("those are junctions, and no zones", junctions, quiet=True)
        for line, _ in kept:
            start = (span := self.span(line, line)).start
            self.use("positions", slice(start, start + len(self.text[span].partition("~")[0])))
        return Sheet.of([(top, header), *kept], decimal=self.reading.decimal or ".")


def _node_lines(text: str) -> Iterator[tuple[int, str]]:
    """Without the comments, of which the header may be one."""
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if data := line if _NODE_HEADER.fullmatch(line) else line.partition("~")[0].strip():
            yield number, data
