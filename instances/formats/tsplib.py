"""A TSPLIB file: its weights, written out or measured between its points."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from instances.cells.names import unique_names
from instances.cells.sheets import Sheet
from instances.generators import distances, numbered
from instances.tables.coordinates import great_circle
from instances.tables.matrices import Labelled

from .base import Format, listed, numeral

Rows = list[tuple[int, list[str]]]
POINTS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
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
                rows, line = entries.setdefault(keyword[1], []), keyword[2]
            rows += [(number, line.split())] * bool(line.strip())
        return entries

    def _word(self, key: str, default: str = "") -> str:
        return next((words[0] for _, words in self._entries.get(key, [])), default)

    @property
    def _kind(self) -> str:
        explicit = "EDGE_WEIGHT_SECTION" in self._entries
        return self._word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D")

    @property
    def _size(self) -> int | None:
        return int(word) if re.fullmatch(r"\d{1,9}", word := self._word("DIMENSION")) else None

    def matrices(self, role: str) -> dict[str, Labelled | float]:
        if "EDGE_DATA_SECTION" in self._entries:
            raise InputError("its EDGE_DATA_SECTION is not read; save the links as a table")
        if self._kind == "EXPLICIT":
            weights = self._written()
            return {role: Labelled(weights, numbered(len(weights)))}
        if self._kind not in MEASURES:
            known = listed(["EXPLICIT", *MEASURES])
            raise InputError(f"its EDGE_WEIGHT_TYPE is {self._kind!r}, and only {known} are read")
        if role == "flow":
            return super().matrices(role)
        names, points = self._points(POINTS[:1])
        return {role: Labelled(MEASURES[self._kind](points), names)}

    def _written(self) -> Floats:
        form, n = self._word("EDGE_WEIGHT_FORMAT"), self._size
        if not n or form not in ("FULL_MATRIX", *TRIANGLES):
            forms = listed(["FULL_MATRIX", *TRIANGLES])
            raise InputError(f"its weights need a DIMENSION, and an EDGE_WEIGHT_FORMAT of {forms}")
        check_size(n, 1)
        indices, offset = TRIANGLES.get(form, (np.tril_indices, n))
        i, j = indices(n, offset)
        rows = self._entries.get("EDGE_WEIGHT_SECTION", [])
        values = [numeral(word, line) for line, words in rows for word in words]
        if len(values) != len(i):
            fault = "is the file cut off?" if len(values) < len(i) else "is its DIMENSION right?"
            raise InputError(
                f"it has {len(values):,} weights, where {form} has {len(i):,}; {fault}"
            )
        weights = np.zeros((n, n))
        weights[j, i] = values
        weights[i, j] = values
        np.fill_diagonal(weights, 0)  # where many files forbid a stay with a large number
        return weights

    def _points(self, sections: tuple[str, ...] = POINTS) -> tuple[list[str], Floats]:
        """The type GEO has the latitude first, in degrees and minutes."""
        if not (section := next((key for key in sections if key in self._entries), None)):
            raise self.lacks(POINTS[0])
        rows, measured = self._entries[section], section == POINTS[0]
        axes = 3 if measured and self._kind.endswith("3D") else 2
        for line, words in rows:
            if len(words) != 1 + axes:
                raise InputError(f"line {line} must hold a node and its {axes} coordinates")
        if not rows or self._size not in (None, len(rows)):
            raise InputError(f"it lists {len(rows)} nodes, unlike its DIMENSION; is it cut off?")
        check_size(len(rows), 1)
        points = np.array([[numeral(x, line, True) for x in words[1:]] for line, words in rows])
        if measured and self._kind == "GEO":
            points = (np.trunc(points) + (points - np.trunc(points)) * 100 / 60)[:, ::-1]
        return unique_names(Sheet.of((line, words[:1]) for line, words in rows)), points

    def points(self, nodes: list[str] | None) -> Sheet:
        names, points = self._points()
        header = ["name", "lon", "lat"] if self._kind == "GEO" else ["name", "x", "y"]
        rows = ([name, *point[:2]] for name, point in zip(names, points.tolist(), strict=True))
        return Sheet.of(enumerate([header, *rows]), decimal=".")

    def network(self, name: str) -> Instance:
        read = (*POINTS, "EDGE_WEIGHT_SECTION")
        if unused := [x for x in self._entries if x.endswith("_SECTION") and x not in read]:
            warn(f"These parts are not used: {listed(unused)}.")
        network = super().network(name)
        if not self._entries.keys() & POINTS:
            return network
        names, points = self._points()
        points = points[Labelled(points, names).order(list(network.nodes)), :2]
        return network.replace(coordinates=points, geographic=self._kind == "GEO" or None)
