"""The matrix that a routing service replies with: OSRM, openrouteservice, Mapbox, GraphHopper."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support import limits
from ihs_core.support.errors import warn
from ihs_core.support.text import parse_json
from instances.cells.sheets import Sheet
from instances.tables.matrices import Labelled

from .base import Format, listed

MATRICES = {"distances": "cost", "durations": "time", "times": "time"}
OTHER_KEYS = {"code", "sources", "destinations", "metadata", "info", "weights", "data_version"}
_KEY = re.compile(r'"(?:distances|durations|times)"\s*:\s*\[\s*\[|^\s*\{\s*"(?:code|error)"\s*:')
_OURS = re.compile(r'"ihs-\w+/\d')


class RoutingReply(Format):
    NAME = "the reply of a routing service"

    @staticmethod
    def recognises(text: str) -> bool:
        return bool(re.match(r"\s*\{", text) and _KEY.search(text) and not _OURS.search(text))

    @cached_property
    def _reply(self) -> dict[str, Any]:
        reply = parse_json(self.text)
        if "error" in reply or reply.get("code", "Ok") != "Ok":
            said = reply.get("error") or reply.get("message") or reply.get("code")
            raise InputError(f"the routing service replied with an error: {str(said)[:200]}")
        sources, destinations = (_locations(reply.get(key)) for key in ("sources", "destinations"))
        if sources and destinations and sources != destinations:
            raise InputError("its sources are not its destinations; ask for all places to all")
        return reply

    def matrices(self, role: str) -> dict[str, Labelled | float]:
        present = {MATRICES[key]: key for key in MATRICES if self._reply.get(key) is not None}
        if self.part in self._reply:
            return {role: self._matrix(self.part)}
        if self.part or role not in present:
            hint = "; for times alone, use --time" * (role == "cost" and "time" in present)
            raise self.lacks(f"{self.part or role!r}, but {listed(self._reply)}{hint}")
        wanted = present if role == "cost" else {role: present[role]}
        return {kind: self._matrix(key) for kind, key in wanted.items()}

    def _matrix(self, key: str) -> Labelled:
        rows = self._reply[key]
        if not rows or not isinstance(rows, list) or not all(isinstance(x, list) for x in rows):
            raise InputError(f"its {key!r} are no matrix")
        check_size(len(rows), 1)
        for i, row in enumerate(rows, start=1):
            if len(row) != len(rows):
                raise InputError(
                    f"{key}: row {i} has {len(row)} values, but there are {len(rows)} rows. Ask "
                    "the service for all places to all"
                )
            for j, value in enumerate(row, start=1):
                is_amount = type(value) in (int, float) and 0 <= value <= limits.MAGNITUDE
                if value is not None and not is_amount:
                    raise InputError(f"{key}: row {i}, column {j}: {listed([value])} is no amount")
        values = np.array(rows, float)
        np.fill_diagonal(values, 0)
        if absent := int(np.isnan(values).sum()):
            warn(f"{absent:,} of its {key} are null, and were read as absent links.")
        return Labelled(np.nan_to_num(values, nan=np.inf), None)

    def points(self, nodes: list[str] | None) -> Sheet:
        if not (places := _locations(self._reply.get("sources"))):
            raise self.lacks("locations")
        return Sheet.of(enumerate([["lon", "lat"], *places]), decimal=".")

    def network(self, name: str) -> Instance:
        if unknown := self._reply.keys() - MATRICES.keys() - OTHER_KEYS:
            raise InputError(
                f"it has the unknown keys {listed(sorted(unknown))}. Name its matrices for ihs "
                "import, as in --cost FILE#distances --flow FILE#NAME"
            )
        return super().network(name)


def _locations(places: Any) -> list[list[str]]:
    """Empty unless each place has one."""
    found = (
        [isinstance(x, dict) and x.get("location") for x in places] if type(places) is list else []
    )
    pairs = [[*map(str, x)] for x in found if isinstance(x, list) and len(x) == 2]
    return pairs if len(pairs) == len(found) else []
