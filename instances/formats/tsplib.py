"""A TSPLIB file: its weights, written out or measured between its points."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from instances.cells.names import unique_names
from instances.cells.sheets import Sheet
from instances.generators import distances, numbered
from instances.tables.coordinates import great_circle
from instances.tables.matrices import Labelled
from instances.tables.odd_values import advice_on_negatives

from .base import OWN_NODE, Format, Matrices, listed, numeral

Rows = list[tuple[int, list[str]]]
POINTS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
DESCRIBING = ("NAME", "COMMENT", "TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
SETTINGS = ("DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_KEYWORD = re.compile(r"\s*([A-Z][A-Z_]+)\b\s*:?(.*)")


def _rounded(metric: str) -> Callable[[Floats], Floats]:
    return lambda points: np.floor(cdist(points, points, metric) + 0.5)


MEASURES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": distances,  # these two are not rounded, as is usual in hub location
    "GEO": great_circle,
    "CEIL_2D": lambda points: np.ceil(distances(points)),
    "ATT": lambda points: np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10)),
    "EUC_3D": _rounded("euclidean"),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), _rounded("cityblock")),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), _rounded("chebyshev")),
}
TRIANGLES = {  # going down the columns of one triangle is going along the rows of the other
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (np.triu_indices, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (np.tril_indices, -1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (np.triu_indices, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (np.tril_indices, 0)),
}


class Tsplib(Format):
    NAME = "a TSPLIB file"

    @staticmethod
    def recognises(text: str) -> bool:
        return "_SECTION" in text and bool(re.search(r"^[ \t]*[A-Z_]+_SECTION\b", text, re.M))

    @cached_property
    def _entries(self) -> dict[str, Rows]:
        """The words after each keyword, line by line."""
        self.check_whole()
        entries: dict[str, Rows] = {}
        rows: Rows = []
        for number, line in enumerate(self.text.split("\n"), start=1):
            if keyword := _KEYWORD.match(line):
                if keyword[1] == "EOF":
                    break
                if keyword[1].endswith("_SECTION") and keyword[1] in entries:
                    raise InputError(f"line {number}: the {keyword[1]} is given twice")
                rows, line = entries.setdefault(keyword[1], []), keyword[2]
            if line.strip():
                rows.append((number, line.split()))
        for key, rows in entries.items():
            lines = [line for line, _ in rows]
            if key in DESCRIBING:
                self.usage.skip("it only describes the file", lines[:1], quiet=True)
            elif key in SETTINGS and rows:
                self.use("the layout", self.words([(lines[0], -len(rows[0][1]))])[0])
            elif key.endswith("_SECTION") and key not in (*POINTS, "EDGE_WEIGHT_SECTION"):
                self.usage.skip(f"it is the {key}", lines)
        return entries

    def _use(self, what: str, rows: Rows, but: list[slice]) -> None:
        if rows:
            self.use(what, self.span(rows[0][0], rows[-1][0]), but)

    def _word(self, key: str, default: str = "") -> str:
        return next((words[0] for _, words in self._entries.get(key, [])), default)

    @property
    def _kind(self) -> str:
        explicit = "EDGE_WEIGHT_SECTION" in self._entries
        return self._word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D")

    @property
    def _size(self) -> int | None:
        if (word := self._word("DIMENSION")) and not re.fullmatch(r"\d{1,9}", word):
            raise InputError(f"its DIMENSION must be the number of nodes, not {word[:40]!r}")
        return int(word) if word else None

    def matrices(self, role: str) -> Matrices:
        if "EDGE_DATA_SECTION" in self._entries:
            raise InputError("its EDGE_DATA_SECTION is not read; save the links as a table")
        if self._kind == "EXPLICIT":
            weights = self._written(role)
            return {role: Labelled(weights, numbered(len(weights)))}
        if self._kind not in MEASURES:
            known = listed(["EXPLICIT", *MEASURES])
            raise InputError(f"its EDGE_WEIGHT_TYPE is {self._kind!r}, and only {known} are read")
        if role == "flow":
            return super().matrices(role)
        names, points = self._points(role, POINTS[:1])
        return {role: Labelled(MEASURES[self._kind](points), names)}

    def _written(self, role: str) -> Floats:
        form, n = self._word("EDGE_WEIGHT_FORMAT"), self._size
        if not n or form not in ("FULL_MATRIX", *TRIANGLES):
            forms = listed(["FULL_MATRIX", *TRIANGLES])
            raise InputError(f"its weights need a DIMENSION, and an EDGE_WEIGHT_FORMAT of {forms}")
        check_size(n, 1)
        indices, offset = TRIANGLES.get(form, (np.tril_indices, n))
        count = n * n if form == "FULL_MATRIX" else n * (n + 1) // 2 - n * abs(offset)
        rows = self._entries.get("EDGE_WEIGHT_SECTION", [])
        with advice_on_negatives("cost"):
            values = [numeral(word, line) for line, words in rows for word in words]
        if len(values) != count:
            fault = "is the file cut off?" if len(values) < count else "is its DIMENSION right?"
            raise InputError(f"it has {len(values):,} weights, where {form} has {count:,}; {fault}")
        i, j = indices(n, offset)
        ends = np.cumsum([len(words) for _, words in rows])
        own = np.flatnonzero(i == j)
        at = np.searchsorted(ends, own, side="right")
        diagonal = self.words((rows[x][0], y) for x, y in zip(at, own - ends[at], strict=True))
        self._use(role, rows, self.skip(OWN_NODE, diagonal, quiet=True))
        weights = np.zeros((n, n))
        weights[j, i] = values
        weights[i, j] = values
        np.fill_diagonal(weights, 0)  # where many files forbid a stay with a large number
        return weights

    def _points(self, what: str, sections: tuple[str, ...] = POINTS) -> tuple[list[str], Floats]:
        """The type GEO has the latitude first, in degrees and minutes."""
        if not (section := next((key for key in sections if key in self._entries), None)):
            raise self.lacks(POINTS[0])
        rows, measured = self._entries[section], section == POINTS[0]
        check_size(max(len(rows), 1), 1)
        solid = self._kind.endswith("3D")
        if self._kind == "EXPLICIT":  # then only the points themselves may tell
            solid = any(len(words) == 4 for _, words in rows[:1])
        axes = 3 if measured and solid else 2
        for line, words in rows:
            if len(words) != 1 + axes:
                raise InputError(f"line {line} must hold a node and its {axes} coordinates")
        if not rows or self._size not in (None, len(rows)):
            raise InputError(f"it lists {len(rows)} nodes, unlike its DIMENSION; is it cut off?")
        heights = [(line, -1) for line, _ in rows] if axes == 3 and what == "positions" else []
        self._use(what, rows, self.skip("it is a height", self.words(heights), quiet=True))
        points = np.array([[numeral(x, line, True) for x in words[1:]] for line, words in rows])
        if measured and self._kind == "GEO":
            points = (np.trunc(points) + (points - np.trunc(points)) * 100 / 60)[:, ::-1]
        return unique_names(Sheet.of((line, words[:1]) for line, words in rows)), points

    def points(self, nodes: list[str] | None) -> Sheet:
        names, points = self._points("positions")
        header = ["name", "lon", "lat"] if self._kind == "GEO" else ["name", "x", "y"]
        rows = ([name, *point[:2]] for name, point in zip(names, points.tolist(), strict=True))
        return Sheet.of(enumerate([header, *rows]), decimal=".")

    def network(self, name: str) -> Instance:
        network = super().network(name)
        if not self._entries.keys() & POINTS:
            return network
        names, points = self._points("positions")
        points = points[Labelled(points, names).order(list(network.nodes)), :2]
        return network.replace(coordinates=points, geographic=self._kind == "GEO" or None)
