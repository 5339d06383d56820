"""Opening costs, capacities and handling: one number for all nodes, or one for each."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ihs_core.support import limits
from ihs_core.support.arrays import Floats, has_labels
from ihs_core.support.errors import InputError, check_choice, check_number
from ihs_core.support.markup import number

KINDS = ("opening_cost", "capacity")


def per_node(kind: str, data: Any, nodes: tuple[str, ...]) -> Floats:
    """A checked, read-only copy. An unlimited capacity is infinite."""
    labels: Any = getattr(data, "index", None)  # of a pandas series
    named_nodes = has_labels(labels) and sorted(map(str, labels)) == sorted(nodes)
    if named_nodes or type(labels).__name__ == "Index":
        data = dict(data.items())
    if isinstance(data, Mapping):
        named = {check_choice(f"{kind} node", str(key), nodes): data[key] for key in data}
        if missing := [node for node in nodes if node not in named]:
            raise InputError(f"{kind}: the node {missing[0]!r} is missing")
        data = [named[node] for node in nodes]
    if hasattr(data, "tolist"):
        data = data.tolist()
    if not isinstance(data, list | tuple):
        values = np.array(_checked(kind, kind, data))
    elif len(data) == len(nodes):
        pairs = zip(nodes, data, strict=True)
        values = np.array([_checked(kind, f"{kind} of {node!r}", x) for node, x in pairs])
    else:
        raise InputError(f"{kind} has {len(data)} values, but there are {len(nodes)} nodes")
    values.flags.writeable = False
    return values


def _checked(kind: str, name: str, value: Any) -> float:
    if kind == "capacity" and (value is None or (isinstance(value, float) and value == math.inf)):
        return math.inf
    return check_number(name, value, 0, limits.MAGNITUDE)


def as_option(kind: str, data: Any, nodes: tuple[str, ...]) -> Any:
    """The form in which a problem keeps such values, which JSON can hold."""
    if data is None or data is False:
        return data
    values = per_node(kind, data, nodes)
    if values.ndim:
        return tuple(x if x < math.inf else None for x in values.tolist())
    return float(values) if values < math.inf else False


def summary(values: Floats | None) -> str:
    """Their range, such as ``10 to unlimited``; empty if there are none."""
    ends = [] if values is None else sorted({values.min(), values.max()})
    return " to ".join(number(x, 7) if x < math.inf else "unlimited" for x in ends)
