"""Giving a matrix its square frame, where only a triangle of it is written."""

from dataclasses import replace

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Mask
from ihs_core.support.errors import warn
from instances.cells.numerals import DASHES, readings
from instances.cells.sheets import Cells, Sheet

DIAGONAL = "only a flow counts on the diagonal"


def squared(body: Sheet, names: list[str] | None, n: int | None) -> Sheet:
    """`n` is the number of nodes, where another matrix has told it."""
    size = len(names) if names else n
    body = _aligned(body)
    rows, columns = body.cells.shape
    filled = body.filled
    lower, upper = not np.triu(filled, 1).any(), not np.tril(filled, -1).any()
    if rows == columns and (lower or upper):
        zeros = rows > 1 and (filled.diagonal() & ~nonzero(body.cells.diagonal())).all()
        if (size == rows + 1 and not zeros) or (size is None and _lacks_diagonal(body)):
            return body.framed(1, 0, 0, 1) if lower else body.framed(0, 1, 1, 0)
    elif names and size == rows == columns + 1:  # one row holds nothing but its name
        if not np.triu(filled).any():
            return body.framed(0, 0, 0, 1)
        if upper and not filled[-1].any():
            return body.framed(0, 0, 1, 0)
    if rows != columns:
        lengths = _reach(filled)
        if (usual := np.bincount(lengths).argmax()) == rows:
            body.refuse(filled & (np.arange(columns) >= usual), "{} makes this row too long")
        hint = "is the file cut off?" if rows < columns else "remove what is not part of it"
        raise InputError(
            f"{body.where(-1, max(lengths[-1] - 1, 0))}: the matrix ends with {rows} rows of "
            f"{columns} columns, which is no square; {hint}"
        )
    if names and len(names) != rows:
        raise InputError(
            f"{body.where(-1, -1)}: the matrix ends with {rows} rows for {len(names)} labels"
        )
    return body


def empty_half(blank: Mask) -> Mask:
    """The cells on one side of the diagonal, if all of them and not all the others are blank."""
    upper = np.triu(np.ones(blank.shape, bool), 1)
    for half in (upper, upper.T):
        if blank[half].all() and not blank[half.T].all():
            return half
    return np.zeros(blank.shape, bool)


def nonzero(cells: Cells) -> Mask:
    """Which cells hold more than the 0, dash or blank of a diagonal."""
    return np.array(
        [c != "" and c not in DASHES and not {0, np.inf} & {*readings(c)} for c in cells], bool
    )


def _reach(marked: Mask) -> np.ndarray:
    """The length of each row, up to its last marked cell."""
    return (marked.shape[1] - marked[:, ::-1].argmax(axis=1)) * marked.any(axis=1)


def _aligned(body: Sheet) -> Sheet:
    """An upper triangle that is written from the left margin, moved to the right one."""
    filled = body.filled
    lengths = _reach(filled)
    staircase = len(lengths) > 1 and lengths[-1] <= 1 and (np.diff(lengths) == -1).all()
    if not staircase or not filled[lengths > 0, 0].all():
        return body
    cells = np.full((len(lengths), len(lengths)), "", object)
    for row, length in enumerate(lengths):
        cells[row, len(lengths) - length :] = body.cells[row, :length]
    columns = body.columns[0] + np.arange(len(lengths))
    shifts = len(lengths) - lengths
    written = np.ones(cells.shape, bool)
    return replace(body, cells=cells, written=written, columns=columns, shifts=shifts)


def _lacks_diagonal(body: Sheet) -> bool:
    """Whether the edge of a triangle lies beside the diagonal rather than on it."""
    edge = nonzero(body.cells.diagonal())
    if edge.any() and (~edge & body.filled.diagonal()).any():
        body.refuse(np.diag(edge), "{} stands on a diagonal of zeros; is a row ragged?")
    if edge.any():
        n = len(edge) + 1
        warn(f"The triangle's edge is not zero, so it was read without a diagonal: {n} nodes.")
    return bool(edge.any())


def use_matrix(cells: Sheet, key: str, diagonal: Mask, kept: Mask | bool = True) -> None:
    """Record the `kept` cells as used, except for values on the `diagonal` that do not count."""
    ignored = np.zeros(diagonal.shape, bool)
    if key not in ("flow", "deadline"):
        ignored[diagonal] = nonzero(cells.cells[diagonal])
        warned = key in ("cost", "time")  # when the network is assembled
        cells.skip(DIAGONAL, ignored & kept, quiet=warned)
    cells.use(key.replace("_", " "), ~ignored & kept)
