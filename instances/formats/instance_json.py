"""The instance file, ``"format": "ihs-instance/1"``, read and written."""

import json
import math
import re
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode, ObservedLinks
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_choice, place
from ihs_core.support.text import parse_json, validated
from ihs_core.uncertainty.centers import PARAMETERS
from ihs_core.uncertainty.observed_links import by_link
from instances.record.entries import Claim

from .base import OWN_NODE, Format

FORMAT = "ihs-instance/1"
OBSERVED = "observed"


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class _Number(_Strict):
    center: Any
    left: Any = 0
    right: Any = 0
    core: Any = 0


class _Mode(_Strict):
    name: str
    cost: Any = None
    time: Any = None
    like: str | None = None
    cost_ratio: float = 1
    time_ratio: float = 1


class _File(_Strict):
    format: str
    nodes: list[str]
    modes: list[Any]
    name: str | None = None
    source: str = ""
    coordinates: list[list[float]] | None = None
    geographic: bool | None = None
    flow: Any = 1
    collection: float = 1
    distribution: float = 1
    defaults: dict[str, Any] = {}
    opening_cost: Any = None
    capacity: Any = None
    handling_cost: Any = None
    handling_time: Any = None
    deadline: Any = None
    link_cost: dict[str, Any] | None = None
    units: dict[str, str] = {}


class _Observed(_Strict):
    values: list[list[list[float] | None]]


class InstanceJson(Format):
    NAME = "JSON, but neither GeoJSON nor the reply of a routing service"

    @staticmethod
    def recognises(text: str) -> bool:
        """Also under a comment or a code fence, so that the message is about that."""
        opening = re.match(r'\s*(\{|\[\s*([\[\]{"]|[\d.]+\s*[,\]]))', text)
        return bool(opening) or '"ihs-instance/' in text[:4096]

    def network(self, name: str) -> Instance:
        network = read_json(self.text, name)
        for mode in network.modes:
            for kind in ("cost", "time") if not mode.like else ():
                mean = np.asarray(getattr(mode, kind).center.mean)
                if mean.ndim == 2 and np.nan_to_num(mean.diagonal(), posinf=0).any():
                    where = f"the diagonal of the {kind} of {mode.name!r}"
                    self.reading.record.note(self.source, where, Claim(False, OWN_NODE, quiet=True))
        return network


def read_json(text: str, name: str) -> Instance:
    content = parse_json(text)
    if isinstance(content, dict) and content.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {content['format']!r}; an instance has {FORMAT!r}")
    file = validated(_File, content)
    check_size(n := len(file.nodes), len(file.modes))
    modes: list[Mode] = []
    for position, entry in enumerate(file.modes, start=1):
        with place(f"mode {position}"):
            modes.append(_read_mode(validated(_Mode, entry), modes, n))
    with place("link_cost"):
        fixed = {key: _read_value(key, x, n) for key, x in (file.link_cost or {}).items()}
    return Instance(
        file.nodes,
        modes,
        flow=_read_value("flow", file.flow, n),
        deadline=None if file.deadline is None else _read_value("deadline", file.deadline, n),
        link_cost=fixed or None,
        name=name if file.name is None else file.name,
        **file.model_dump(
            exclude={"format", "nodes", "modes", "flow", "deadline", "link_cost", "name"}
        ),
    )


def _read_mode(entry: _Mode, earlier: list[Mode], n: int) -> Mode:
    given = entry.model_fields_set - {"name"}
    if given == {"cost", "time"}:
        cost, time = (_read_number(key, getattr(entry, key), n) for key in ("cost", "time"))
        return Mode(entry.name, cost, time)
    if entry.like is None or given & {"cost", "time"}:
        raise InputError("give either 'cost' and 'time', or 'like' with its two ratios")
    if not earlier:
        raise InputError("the first mode needs its own 'cost' and 'time'")
    known = {mode.name: mode for mode in earlier}
    base = known[check_choice("earlier mode", entry.like, known)]
    return base.scaled(entry.name, entry.cost_ratio, entry.time_ratio)


def _read_number(key: str, content: Any, n: int) -> FuzzyRandom:
    with place(key):
        widths = dict(validated(_Number, content))
        center = widths.pop("center")
        if isinstance(center, dict):
            if "distribution" not in center:
                raise InputError("center: the key 'distribution' is missing")
            family = center.pop("distribution")
            if check_choice("distribution", family, [*PARAMETERS, OBSERVED]) == OBSERVED:
                center = _read_observations(validated(_Observed, center).values, n)
            else:
                center = Distribution(
                    family, **{k: _read_value(k, v, n) for k, v in center.items()}
                )
        else:
            center = _read_value("center", center, n)
        return FuzzyRandom(center, **{k: _read_value(k, v, n) for k, v in widths.items()})


def _read_observations(rows: list[list[list[float] | None]], n: int) -> ObservedLinks:
    if len(rows) != n or any(len(row) != n for row in rows):
        raise InputError(f"values must have {n} rows, each with {n} lists of observations or null")
    cells = [cell or [] for row in rows for cell in row]
    links = np.arange(n * n).repeat([*map(len, cells)])
    return ObservedLinks(n, links // n, links % n, [value for cell in cells for value in cell])


def _read_value(key: str, content: Any, n: int) -> Floats:
    """One number or an ``n x n`` matrix, in which null becomes infinity."""
    if not isinstance(content, list):
        if not _is_number(content):
            raise InputError(f"{key} must be a finite number or a matrix, not {_shown(content)}")
        return np.array(float(content))
    if len(content) != n:
        raise InputError(f"{key} has {len(content)} rows, but there are {n} nodes")
    matrix = np.empty((n, n))
    for i, row in enumerate(content):
        if not isinstance(row, list) or len(row) != n:
            raise InputError(f"{key}, row {i + 1} must be a list of {n} numbers")
        for j, cell in enumerate(row):
            if cell is not None and not _is_number(cell):
                where = f"{key}, row {i + 1}, column {j + 1}"
                raise InputError(f"{where}: {_shown(cell)} is not a finite number")
        matrix[i] = row
    return np.nan_to_num(matrix, copy=False, nan=math.inf)


def _is_number(cell: object) -> bool:
    return (type(cell) is float or type(cell) is int) and -1e300 < cell < 1e300


def _shown(content: object) -> str:
    return json.dumps(content, ensure_ascii=False)[:40]


def write_json(instance: Instance) -> str:
    modes = [_mode(mode, instance.modes[:m]) for m, mode in enumerate(instance.modes)]
    content = {
        "format": FORMAT,
        "name": instance.name,
        "source": instance.source,
        "nodes": instance.nodes,
        "units": instance.units or None,
        "defaults": instance.defaults,
        "collection": instance.collection,
        "distribution": instance.distribution,
        "coordinates": instance.coordinates,
        "geographic": instance.geographic,
        "opening_cost": instance.opening_cost,
        "capacity": instance.capacity,
        "handling_cost": instance.handling_cost,
        "handling_time": instance.handling_time,
        "deadline": instance.deadline,
        "link_cost": instance.link_cost,
        "flow": instance.flow,
        "modes": modes,
    }
    return _layout({key: value for key, value in content.items() if value is not None}) + "\n"


def _mode(mode: Mode, earlier: tuple[Mode, ...]) -> dict[str, Any]:
    if mode.like and mode.like[0] in earlier:
        base, cost, time = mode.like
        return {"name": mode.name, "like": base.name, "cost_ratio": cost, "time_ratio": time}
    with place(mode.name):
        return {
            "name": mode.name,
            "cost": _write_number(mode.cost),
            "time": _write_number(mode.time),
        }


def _write_number(number: FuzzyRandom) -> dict[str, Any]:
    widths = {key: width for key, width in number.widths.items() if width.any()}
    if observed := by_link(center := number.center):
        n, ends = len(observed.counts), observed.counts.cumsum()
        cells = [cell.tolist() or None for cell in np.split(observed.listed[2], ends[:-1])]
        rows = [tuple(cells[at : at + n]) for at in range(0, n * n, n)]
        return {"center": {"distribution": OBSERVED, "values": rows}, **widths}
    if not isinstance(center, Distribution):
        raise InputError(
            "a file holds only named distributions and observations, not SciPy objects"
        )
    named = {"distribution": center.name, **center.parameters}
    return {"center": center.mean if center.name == "fixed" else named, **widths}


def _layout(content: Any, indent: str = "") -> str:
    """JSON with one matrix row on each line."""
    inner = indent + "  "
    if isinstance(content, dict) and content:
        items = (f"{inner}{_layout(key)}: {_layout(x, inner)}" for key, x in content.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(content, list) or getattr(content, "ndim", 0) == 2:
        return "[\n" + ",\n".join(inner + _layout(x, inner) for x in content) + f"\n{indent}]"
    if isinstance(content, np.ndarray):
        content = np.where(np.isfinite(content), content, np.array(None)).tolist()
    return json.dumps(content, ensure_ascii=False)
