"""The state of a proof in a file, from which any number of workers can go on.

The file has three lines and then a NumPy ``.npz`` archive. The lines hold the format, the problem's
fingerprint, and the SHA-256 of the archive. Nothing in the file is ever executed.
"""

import hashlib
import io
import logging
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ihs_core import InputError, Problem
from ihs_core.storage.fingerprints import case_digest, digest
from ihs_core.support.arrays import Mask
from ihs_core.support.errors import place
from ihs_core.support.files import PathName, check_output, read_bytes, write_whole
from ihs_mip.exact.hub_sets.boxes import Box
from ihs_mip.exact.hub_sets.tables import Clusters
from ihs_mip.exact.regions.cuts import clusters
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import Rows

from .scheduler import State
from .tasks import Subproblems

FORMAT = "ihs-checkpoint/1"
SAVE_SECONDS = 30.0
SAVED_ENTRIES = 1e7  # of the rows of the most promising regions; the others find theirs anew
LIMITS = ("fewest", "most", "low", "high", "cost_bound", "cost_limit")

Arrays = dict[str, Any]
log = logging.getLogger("ihs.proof")


class Checkpoint:
    """`state` is what the file held at first, and `fault` says why the latest save failed."""

    def __init__(self, path: PathName, problem: Problem, tolerance: float | None = None) -> None:
        """With a `tolerance`, it is the proof of a front."""
        self._path, self._digest, self._crisp = path, case_digest(problem), problem.crisp
        if tolerance is not None:
            self._digest = digest(self._digest, "front", tolerance)
        self._saved, self.fault = time.monotonic(), ""
        check_output(path)
        with place(f"the checkpoint {path}"):
            self.state = self._read(read_bytes(path)) if Path(path).exists() else None

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._saved + SAVE_SECONDS

    def save(self, state: State) -> None:
        """A full disk must not end a long proof, so a failure is only reported."""
        arrays: Arrays = {"figures": [state.bound, state.effort, state.stall_effort]}
        arrays |= {"cut_clusters": clusters(self._crisp)}
        arrays |= {} if state.hub_of is None else {"hub_of": state.hub_of}
        arrays |= _named("clusters", state.clusters._asdict()) if state.clusters else {}
        arrays |= _named("regions", _packed(state.regions))
        arrays |= _named("hub_sets", _packed(state.hub_sets))
        np.savez(buffer := io.BytesIO(), **arrays)
        archive = buffer.getvalue()
        head = f"{FORMAT}\n{self._digest}\n{hashlib.sha256(archive).hexdigest()}\n"
        try:
            write_whole(self._path, head.encode() + archive)
            self.fault = ""
        except InputError as error:
            self.fault = f"The checkpoint was not saved: {error}."
            log.warning(self.fault)
        self._saved = time.monotonic()

    def _read(self, data: bytes) -> State:
        version, fingerprint, checksum, archive = [*data.split(b"\n", 3), b"", b"", b""][:4]
        if not version.startswith(FORMAT.rstrip("1").encode()):
            raise InputError("it is not a checkpoint. Give the name of a new file")
        if hashlib.sha256(archive).hexdigest().encode() != checksum:
            raise InputError("it is damaged or cut short. Delete it, or give another name")
        if version != FORMAT.encode():
            raise InputError(f"this version reads only the format {FORMAT}")
        if fingerprint != self._digest.encode():
            raise InputError(
                "it belongs to another network or to other options, or route_cost gives other "
                "answers. Repeat those, or give the name of a new file"
            )
        arrays = dict(np.load(io.BytesIO(archive), allow_pickle=False))
        same_cuts = np.array_equal(arrays["cut_clusters"], clusters(self._crisp))
        regions, hub_sets = (
            _unpacked(_within(name, arrays), self._crisp.trunk.shape, same_cuts)
            for name in ("regions", "hub_sets")
        )
        bound, effort, stall_effort = arrays["figures"].tolist()
        grouped = Clusters(**named) if (named := _within("clusters", arrays)) else None
        return State(arrays.get("hub_of"), bound, regions, hub_sets, grouped, effort, stall_effort)


def _named(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def _within(prefix: str, arrays: Arrays) -> Arrays:
    start = f"{prefix}."
    return {name[len(start) :]: x for name, x in arrays.items() if name.startswith(start)}


def _packed(parts: Subproblems) -> Arrays:
    """Regions that were split from one share its modes and its rows, which are stored once."""
    regions, arrays = parts.regions, {"roots": parts.roots}
    modes = {id(region.modes): region.modes for region in regions}
    starts: dict[int, Region] = {}
    entries = 0
    for region in reversed(regions):
        if entries < SAVED_ENTRIES and id(region.rows) not in starts:
            starts[id(region.rows)], entries = region, entries + len(region.rows.value)
    for at, region in enumerate(starts.values()):
        duals = {} if region.node_duals is None else {"node_duals": region.node_duals}
        arrays |= _named(f"rows{at}", region.rows._asdict() | duals)
    modes_at, rows_at = ({key: at for at, key in enumerate(keys)} for keys in (modes, starts))
    return arrays | {
        "live": [np.packbits(region.live) for region in regions],
        "modes": [np.packbits(mask) for mask in modes.values()],
        "limits": [[getattr(region, name) for name in LIMITS] for region in regions],
        "running": [(at, *x) for at, region in enumerate(regions) for x in region.running],
        "uses": [(modes_at[id(x.modes)], rows_at.get(id(x.rows), -1)) for x in regions],
        **_named("boxes", dict(zip(Box._fields, zip(*parts.boxes, strict=True), strict=False))),
    }


def _unpacked(arrays: Arrays, shape: tuple[int, ...], with_rows: bool) -> Subproblems:
    modes, regions = [_mask(bits, shape) for bits in arrays["modes"]], []
    starts: dict[int, Arrays] = {}
    for bits, limits, (modes_at, rows_at) in zip(
        arrays["live"], arrays["limits"].tolist(), arrays["uses"].tolist(), strict=True
    ):
        fewest, most, low, high, cost_bound, cost_limit = limits
        figures = int(fewest), int(most), low, high, cost_bound, cost_limit
        region = Region(_mask(bits, shape[1:]), modes[modes_at], *figures, Rows.none())
        if with_rows and rows_at >= 0 and rows_at not in starts:
            rows = Rows._make(arrays[f"rows{rows_at}.{name}"] for name in Rows._fields)
            starts[rows_at] = {"rows": rows, "node_duals": arrays.get(f"rows{rows_at}.node_duals")}
        regions.append(replace(region, **starts.get(rows_at, {})))
    for at, m, k, l in arrays["running"].tolist() if "running" in arrays else ():
        regions[at].running += ((m, k, l),)
    fields = [arrays.get(f"boxes.{name}", ()) for name in Box._fields]
    return Subproblems(regions, [*map(Box._make, zip(*fields, strict=True))], arrays["roots"])


def _mask(bits: Any, shape: tuple[int, ...]) -> Mask:
    return np.unpackbits(bits, count=int(np.prod(shape))).astype(bool).reshape(shape)
