"""Where the matrices lie in the reply of a routing service, however it lays them out."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

from ihs_core import InputError
from ihs_core.instance import check_size
from instances.record.key_usage import KeyUsage, Step

from .base import listed

Path = tuple[Step, ...]
ALL_TO_ALL = "Ask the service for all places to all"
_INDICES = ("from_index", "to_index", "originIndex", "destinationIndex")
_STATES = ("status", "condition")
_USUAL = dict.fromkeys(("distance", "distanceMeters"), "distances")
_USUAL |= dict.fromkeys(("time", "duration"), "durations")
_SECONDS = re.compile(r"-?\d+(?:\.\d+)?s", re.ASCII)


class Table(NamedTuple):
    rows: Callable[[], Any]  # they are built only if they are asked for
    path: Path  # of all its values
    diagonal: Callable[[int], Path]  # of the value from a place to itself


class Element(NamedTuple):
    """The object of one pair."""

    path: Path
    origin: Any
    destination: Any
    values: dict[str, Any]


def tables_of(reply: Any, keys: KeyUsage) -> dict[str, Table]:
    """Each matrix by its name, which is OSRM's for the distances and the durations."""
    if isinstance(reply, list):
        return _of_elements(_of_routes(reply), keys)
    if "rows" in reply:
        return _of_elements(_of_distance_matrix(reply["rows"], keys), keys, inner=("value",))
    if "sources_to_targets" not in reply:
        return _of_rows(reply, ())
    if isinstance(pairs := reply["sources_to_targets"], dict):
        return _of_rows(pairs, ("sources_to_targets",))
    return _of_elements(_of_valhalla(pairs), keys)


def _of_rows(content: dict[str, Any], above: Path) -> dict[str, Table]:
    def table(key: str) -> Table:
        return Table(lambda: content[key], (*above, key), lambda at: (*above, key, at, at))

    return {key: table(key) for key in content if content[key] is not None}


def _objects(items: Any, what: str) -> Iterable[tuple[int, dict[str, Any]]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"its {what} must be a list of objects")
    return enumerate(items)


def _of_valhalla(rows: Any) -> Iterator[Element]:
    """Some versions put all pairs in one list."""
    nested = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    for i, row in enumerate(rows if nested else [rows]):
        for j, pair in _objects(row, "sources_to_targets"):
            path = ("sources_to_targets", i, j) if nested else ("sources_to_targets", j)
            yield Element(path, pair.get("from_index", i), pair.get("to_index", j), pair)


def _of_distance_matrix(rows: Any, keys: KeyUsage) -> Iterator[Element]:
    """Google's Distance Matrix API. A pair without a route has only a status."""
    for key in _USUAL:
        path = ("rows", ..., "elements", ..., key, "text")
        keys.skip("it repeats the value in words", *path, quiet=True)
    for i, row in _objects(rows, "rows"):
        for j, pair in _objects(row.get("elements"), "elements"):
            values = {key: x.get("value") for key, x in pair.items() if isinstance(x, dict)}
            yield Element(("rows", i, "elements", j), i, j, values)


def _of_routes(pairs: list[Any]) -> Iterator[Element]:
    """Google's Routes API, which leaves out an index or a distance of 0, and keeps no order."""
    measured = any("distanceMeters" in pair for _, pair in _objects(pairs, "elements"))
    for at, pair in enumerate(pairs):
        if isinstance(fault := pair.get("error") or pair.get("status"), dict) and fault.get("code"):
            said = str(fault.get("message", fault["code"]))[:200]
            raise InputError(f"element {at + 1}: the routing service replied with an error: {said}")
        values = {"distanceMeters": 0} if measured else {}
        values |= {key: _without_unit(item) for key, item in pair.items()}
        if pair.get("condition") == "ROUTE_NOT_FOUND":
            values = {}
        yield Element((at,), pair.get("originIndex", 0), pair.get("destinationIndex", 0), values)


def _without_unit(item: Any) -> Any:
    return float(item[:-1]) if isinstance(item, str) and _SECONDS.fullmatch(item) else item


def _whole(index: Any) -> Any:
    return int(index) if isinstance(index, float) and index.is_integer() else index


def _of_elements(elements: Iterable[Element], keys: KeyUsage, inner: Path = ()) -> dict[str, Table]:
    """Every pair of two places must be there."""
    found: dict[tuple[int, int], Element] = {}
    for number, element in enumerate(elements, start=1):
        i, j = _whole(element.origin), _whole(element.destination)
        if not all(type(index) is int and index >= 0 for index in (i, j)):
            raise InputError(f"element {number}: {listed([i, j])} are not the indices of places")
        if found.setdefault((i, j), element) is not element:
            raise InputError(f"element {number}: the pair from index {i} to {j} is given twice")
    if not found:
        raise InputError("the reply holds no pairs")
    check_size(n := 1 + max(map(max, found)), 1)
    for i, j in ((i, j) for i in range(n) for j in range(n) if i != j and (i, j) not in found):
        raise InputError(f"it lacks the pair from index {i} to index {j}. {ALL_TO_ALL}")
    each = tuple(... if isinstance(step, int) else step for step in element.path)
    for key in (*_INDICES, *_STATES):
        keys.use("pairs", *each, key)

    def table(key: str) -> Table:
        def value(i: int, j: int) -> Any:
            return found[i, j].values.get(key) if (i, j) in found else None

        rows = cache(lambda: [[value(i, j) for j in range(n)] for i in range(n)])
        return Table(rows, (*each, key, *inner), lambda at: (*found[at, at].path, key, *inner))

    names = dict.fromkeys(key for element in found.values() for key in element.values)
    return {_USUAL.get(key, key): table(key) for key in names if key not in (*_INDICES, *_STATES)}
