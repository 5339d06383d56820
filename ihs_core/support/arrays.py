"""Array types, and the reading of a *value*: one number for every link, or a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import limits
from .errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Modes = NDArray[np.int8]
Noise = NDArray[np.float32]


def as_value(name: str, data: Any) -> Floats:
    """A read-only copy of a number or a square matrix. ``None`` becomes infinity: no link."""
    if any(type(getattr(data, axis, None)).__name__ == "Index" for axis in ("index", "columns")):
        raise InputError(f"{name} has labels, which only instances.from_matrices matches by name")
    try:
        raw = np.asarray(data)
        if raw.dtype == object:
            raw = np.where(np.equal(raw, np.array(None)), np.inf, raw)
        if raw.dtype.kind not in "iufO":
            raise TypeError
        value = np.array(raw, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or a square matrix of numbers") from None
    if value.ndim and (value.ndim != 2 or value.shape[0] != value.shape[1]):
        raise InputError(f"{name} must be a number or a square matrix, not of shape {value.shape}")
    value.flags.writeable = False
    return value


def has_labels(axis: Any) -> bool:
    """Whether it is an axis of pandas, other than the default one that counts from 0."""
    kind = type(axis).__name__
    return kind.endswith("Index") and (kind != "RangeIndex" or [*axis] != [*range(len(axis))])


def spread(name: str, value: Floats, n: int) -> Floats:
    """The value as an ``n x n`` view."""
    if value.ndim and value.shape != (n, n):
        raise InputError(f"{name} is {len(value)} x {len(value)}, but there are {n} nodes")
    return np.broadcast_to(value, (n, n))


def refuse(bad: Mask, value: Floats, nodes: tuple[str, ...], name: str, fault: str) -> None:
    """Raise for the first link marked `bad`, naming its two ends."""
    if bad.any():
        i, j = np.argwhere(bad)[0]
        raise InputError(f"{name} from {nodes[i]!r} to {nodes[j]!r} is {value[i, j]:g}: {fault}")


def check_value(
    name: str, value: Floats, used: Mask, nodes: tuple[str, ...], signed: bool = False
) -> None:
    """Refuse a wrong shape and, on the links `used`, anything but ordinary numbers."""
    matrix = spread(name, value, len(nodes))
    fault = f"it must be a finite number no larger than {limits.MAGNITUDE:g}"
    refuse(used & ~(np.abs(matrix) <= limits.MAGNITUDE), matrix, nodes, name, fault)
    if not signed:
        refuse(used & (matrix < 0), matrix, nodes, name, "it must not be negative")
