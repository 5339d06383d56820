"""The matrix that a routing service replies with.

OSRM, openrouteservice, Mapbox and GraphHopper write rows of numbers. Valhalla and Google write an
object for each pair.
"""

import re
from functools import cached_property
from typing import Any

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support import limits
from ihs_core.support.errors import warn
from instances.cells.sheets import Sheet
from instances.tables.matrices import Labelled

from .base import OWN_NODE, JsonFormat, Matrices, Offer, listed
from .replies import ALL_TO_ALL, Table, tables_of

MATRICES = {"distances": "cost", "durations": "time", "times": "time"}
ESTIMATES = "fallback_speed_cells"
ENDS = (  # the keys of the origins and of the destinations
    ("sources", "destinations"),
    ("sources", "targets"),
    ("origin_addresses", "destination_addresses"),
    ("originAddresses", "destinationAddresses"),
)
ABOUT = {"code", "status", "metadata", "info", "data_version", "units", "algorithm", "id", "hints"}
ABOUT |= {"warnings", ESTIMATES, *(key for pair in ENDS for key in pair)}
OTHER_KEYS = {*ABOUT, "weights", "rows", "sources_to_targets"}
UNREACHABLE = (2**31 - 1, (2**31 - 1) / 10)  # the largest 32-bit integer, also in tenths
_KEY = re.compile(
    r'"(?:distances|durations|times)"\s*:\s*\[\s*\[|^\s*\{\s*"(?:code|error|error_code)"\s*:'
    r'|"(?:sources_to_targets|origin_addresses|originAddresses|originIndex|destinationIndex)"\s*:'
    r'|"rows"\s*:\s*\[\s*\{\s*"elements"|^\s*\[\s*\{\s*"error"\s*:'
)
_OURS = re.compile(r'"ihs-\w+/\d')


class RoutingReply(JsonFormat):
    NAME = "the reply of a routing service"

    @staticmethod
    def recognises(text: str) -> bool:
        begins = re.match(r"\s*(?:\[\s*)?\{", text)
        return bool(begins and _KEY.search(text) and not _OURS.search(text))

    @cached_property
    def _reply(self) -> dict[str, Any]:
        """Google's Routes API replies with a bare list, and so has no keys here."""
        reply = self.json if isinstance(self.json, dict) else {}
        failed = reply.get("code", "Ok") != "Ok" or reply.get("status", "OK") != "OK"
        if "error" in reply or failed:
            keys = ("error", "message", "error_message", "code", "status")
            said = next((reply[key] for key in keys if reply.get(key)), "")
            raise InputError(f"the routing service replied with an error: {str(said)[:200]}")
        for pair in ENDS:
            sources, destinations = (_places(reply.get(key)) for key in pair)
            if sources and destinations and sources != destinations:
                raise InputError(f"its sources are not its destinations. {ALL_TO_ALL}")
        for key in ABOUT & reply.keys():
            self.keys.skip("it only describes the request or the reply", key, quiet=True)
        return reply

    @cached_property
    def _tables(self) -> dict[str, Table]:
        return tables_of(self._reply or self.json, self.keys)

    def matrices(self, role: str) -> Matrices:
        present = {MATRICES[key]: key for key in MATRICES if key in self._tables}
        if self.part in self._tables:
            wanted = {role: self.part}
        elif self.part or role not in present:
            hint = "; for times alone, use --time" * (role == "cost" and "time" in present)
            raise self.lacks(f"{self.part or role!r}, but {listed(self._tables)}{hint}")
        else:
            wanted = present if role == "cost" else {role: present[role]}
        if isinstance(cells := self._reply.get(ESTIMATES), list) and cells:
            warn(
                f"{len(cells):,} of its pairs have no route. Their values are only the service's "
                f"estimates from the straight line: see its {ESTIMATES}."
            )
        found = {kind: self._matrix(key, kind) for kind, key in wanted.items()}
        return Offer(found, lambda kind: self._take(kind, self._tables[wanted[kind]]))

    def _take(self, role: str, table: Table) -> None:
        self.keys.use(role, *table.path)
        for at, row in enumerate(table.rows()) if role != "flow" else ():
            if row[at]:
                self.keys.skip(OWN_NODE, *table.diagonal(at))

    def _matrix(self, key: str, role: str) -> Labelled:
        rows = self._tables[key].rows()
        if not rows or not isinstance(rows, list) or not all(isinstance(x, list) for x in rows):
            raise InputError(f"its {key!r} are no matrix")
        check_size(len(rows), 1)
        for i, row in enumerate(rows, start=1):
            if len(row) != len(rows):
                raise InputError(
                    f"{key}: row {i} has {len(row)} values, but there are {len(rows)} rows. "
                    + ALL_TO_ALL
                )
            for j, value in enumerate(row, start=1):
                is_amount = type(value) in (int, float) and 0 <= value <= limits.MAGNITUDE
                if value is not None and not is_amount:
                    raise InputError(f"{key}: row {i}, column {j}: {_fault(value)}")
        values = np.array(rows, float)
        np.fill_diagonal(values, np.nan_to_num(values.diagonal()) if role == "flow" else 0)
        if role not in ("cost", "time"):
            return Labelled(values, None)
        if absent := int(np.isnan(values).sum()):
            warn(f"{absent:,} of its {key} are null or missing, and were read as absent links.")
        if (marked := np.isin(values, UNREACHABLE)).any():
            warn(
                f"{marked.sum():,} of its {key} are {values[marked][0]:.10g}, which stands for "
                "unreachable, and were read as absent links. Check that those places lie on a road."
            )
        return Labelled(np.where(np.isnan(values) | marked, np.inf, values), None)

    def points(self, nodes: list[str] | None) -> Sheet:
        sources: Any = self._reply.get("sources")
        if not (places := _places(sources)) or not all(isinstance(x, list) for x in places):
            raise self.lacks("locations")
        each = ("sources", 0, ...) if isinstance(sources[0], list) else ("sources", ...)
        for key in ("location", "lon", "lat"):
            self.keys.use("positions", *each, key)
        return Sheet.of(enumerate([["lon", "lat"], *places]), decimal=".")

    def network(self, name: str) -> Instance:
        if unknown := self._reply.keys() - MATRICES.keys() - OTHER_KEYS:
            raise InputError(
                f"it has the unknown keys {listed(sorted(unknown))}. Name its matrices for ihs "
                "import, as in --cost FILE#distances --flow FILE#NAME"
            )
        return super().network(name)


def _fault(value: Any) -> str:
    if type(value) in (int, float) and value < 0:
        return (
            f"{listed([value])} is negative. OSRM can return a small negative value for two places "
            "that are very close: write 0 there. If it stands for no route, write null"
        )
    return f"{listed([value])} is no amount"


def _places(items: Any) -> list[Any]:
    """Addresses, or longitudes and latitudes. Empty unless each place has one."""
    if not isinstance(items, list):
        return []
    if len(items) == 1 and isinstance(items[0], list):  # as some versions of Valhalla write it
        items = items[0]
    found = [*map(_place, items)]
    return found if all(found) else []


def _place(item: Any) -> str | list[str] | None:
    if not isinstance(item, dict):
        return item if isinstance(item, str) else None
    pair = item.get("location") or [item.get("lon"), item.get("lat")]
    return [*map(str, pair)] if type(pair) is list and len(pair) == 2 and None not in pair else None
