"""An Open Matrix file: an HDF5 file with matrices under ``data`` and zones under ``lookup``."""

import io
from functools import cached_property, partial
from typing import Any

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support import limits
from ihs_core.support.errors import suggestion, warn
from instances.cells.headings import roles_named
from instances.cells.reading import Reading
from instances.cells.sheets import as_cell, as_name
from instances.networks.assembling import Assembly
from instances.record.entries import Claim
from instances.record.key_usage import KeyUsage
from instances.tables.matrices import Labelled

from .base import OWN_NODE, Format, Matrices, Offer, listed
from .binary import read_with

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NAME_BYTES = 1000  # the longest name of a zone


def is_omx(data: bytes) -> bool:
    return data.startswith(_HDF5)


class Omx(Format):
    NAME = "an OMX file"

    def __init__(self, data: bytes, part: str | None, reading: Reading, source: str) -> None:
        super().__init__("", part, reading, source)
        with read_with("h5py", "OMX"):
            import h5py

            self._file = h5py.File(io.BytesIO(data))
            self._tables, self._lookups = (_arrays(self._file, key) for key in ("data", "lookup"))
        if not self._tables:
            raise InputError("it is an HDF5 file, but has no matrices under 'data', as OMX has")

    def enter(self) -> KeyUsage:
        parts = {"data": self._tables, "lookup": self._lookups}
        content = {group: dict.fromkeys(names, 1) for group, names in parts.items()}
        return self.reading.record.keys(self.source, content, noun="table")

    @cached_property
    def _roles(self) -> dict[str, str]:
        """The matrix for each role that exactly one name means."""
        meant: dict[str, list[str]] = {}
        for name in self._tables:
            if len(roles := roles_named([name])) == 1:
                meant.setdefault(roles[0], []).append(name)
        return {role: names[0] for role, names in meant.items() if len(names) == 1}

    def _chosen(self, role: str) -> str:
        if name := self.part or self.reading.columns.get(role):
            if name not in self._tables:
                raise InputError(f"it has no matrix {name!r}; {suggestion(name, self._tables)}")
            self.reading.found.add(role)
            return name
        if len(self._tables) == 1:
            return next(iter(self._tables))
        if role not in self._roles:
            raise InputError(
                f"it has the matrices {listed(self._tables)}. Name the right ones for ihs import, "
                "as in --cost FILE#NAME --flow FILE#NAME"
            )
        return self._roles[role]

    def matrices(self, role: str) -> Matrices:
        names = {role: self._chosen(role)}
        if role == "cost" and not self.part:
            more = [x for x in ("time", "flow") if x in self._roles or x in self.reading.columns]
            names |= {x: self._chosen(x) for x in more if self._chosen(x) != names[role]}
        found = {kind: self._matrix(name, kind) for kind, name in names.items()}
        return Offer(found, partial(self._take, names, found))

    def _take(self, names: dict[str, str], found: dict[str, Labelled], role: str) -> None:
        self.enter().use(role, "data", names[role])
        if role != "flow" and np.nan_to_num(found[role].values.diagonal()).any():
            place = f"the diagonal of {names[role]!r}"
            self.reading.record.note(self.source, place, Claim(False, OWN_NODE, quiet=True))

    def _matrix(self, name: str, role: str) -> Labelled:
        """The attribute NA gives the value that stands for a blank."""
        with read_with("h5py", "OMX"):
            table = self._tables[name]
            if table.ndim != 2 or len(set(table.shape)) > 1 or table.dtype.kind not in "iuf":
                raise InputError(f"{name!r} is no square of numbers; its shape is {table.shape}")
            check_size(len(table), 1)
            stored = table[()]
            values = stored.astype(float)
            if (blank := np.ravel(table.attrs.get("NA", []))).dtype.kind in "iuf":
                blank = blank.astype(stored.dtype) if stored.dtype.kind == "f" else blank
                values[np.isin(stored, blank)] = np.nan
            zones = self._zones(len(values))
        large = (values > limits.MAGNITUDE) & (values < np.inf)
        for i, j in np.argwhere((values < 0) | large)[:1]:
            raise InputError(
                f"matrix {name!r}, row {i + 1}, column {j + 1}: {values[i, j]:g} is no {role}. If "
                "it stands for no link, give it as the attribute NA of the matrix"
            )
        return Labelled(values, zones)

    def _zones(self, n: int) -> list[str] | None:
        """From the lookup that ``--column name=`` gives, or the first that tells zones apart."""
        wanted = self.reading.columns.get("name")
        for key in [wanted] if wanted in self._lookups else self._lookups:
            lookup = self._lookups[key]
            if lookup.shape == (n,) and lookup.dtype.itemsize <= _NAME_BYTES:
                names = [*map(_name, lookup[()].tolist())]
                if len(set(names) - {""}) == n:
                    self.enter().use("nodes", "lookup", key)
                    self.reading.found.update(["name"] if key == wanted else [])
                    return names
        if wanted in self._lookups:
            raise InputError(f"its lookup {wanted!r} does not give each zone a name of its own")
        return None

    def network(self, name: str) -> Instance:
        if not self.part and [*self._roles] == ["flow"] and len(self._tables) == 1:
            raise self.lacks("costs. Use ihs import --cost COSTS --flow FILE")
        assembly, found = Assembly(self.reading, wanted=("time", "flow")), self.matrices("cost")
        assembly.add_matrices("cost", found, "its matrices")
        if "flow" not in found:
            warn("It has no flows, so each is 1. To add some, use ihs import --flow FILE.")
        return assembly.instance(name)


def _arrays(file: Any, key: str) -> dict[str, Any]:
    """HDF5 can point to other files, and those are never opened."""
    import h5py

    def member(group: Any, name: str) -> Any:
        if isinstance(group.get(name, getlink=True), h5py.HardLink | None):
            item = group.get(name)
            if not isinstance(item, h5py.Dataset) or not (item.external or item.is_virtual):
                return item
        raise InputError(f"its {name!r} is only a link; save the values themselves in the file")

    group = member(file, key)
    items = {name: member(group, name) for name in group} if isinstance(group, h5py.Group) else {}
    return {name: item for name, item in items.items() if isinstance(item, h5py.Dataset)}


def _name(value: Any) -> str:
    return as_name(as_cell(value.decode(errors="replace") if isinstance(value, bytes) else value))
