"""What may stand above a matrix and says how to read it: its size, or which side is the origin."""

import re

import numpy as np

from ihs_core.instance import check_size
from ihs_core.support.errors import warn
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Sheet, as_name

from .triangles import use_matrix

TOP_ROWS = 5
_TO_FROM = re.compile(
    r"^(?:to|dest\w*|nach|ziel)\s*[\\/|]\s*(?:from|orig\w*|von|quelle)\b", re.IGNORECASE
)


def without_size_line(sheet: Sheet, key: str) -> tuple[Sheet, int | None]:
    """What follows a line such as ``6`` or ``6 6``, and that size. Wrapped rows are joined."""
    table = sheet.compact()
    top = next(
        (at for at, row in enumerate(table.cells[:TOP_ROWS]) if is_number(row[row != ""][0])), 0
    )
    words = {as_name(cell) for cell in table.cells[top, table.filled[top]]}
    lengths = table.filled[top:].sum(axis=1)
    if len(words) > 1 or lengths[0] > 2 or len(lengths) < 3:
        return sheet, None
    if not re.fullmatch(r"[1-9]\d{0,3}", size := words.pop()):
        return sheet, None
    n, below = int(size), lengths[1:]
    if np.array_equal(lengths, np.arange(len(lengths)) + lengths[0]):  # the tip of a triangle
        return sheet, None
    body = table.part(slice(top + 1, None)).compact()
    if n <= len(below) <= n + 2 and n - 1 <= below.max() <= n + 2 and below.max() > lengths[0]:
        table.part([top]).use("n")
        return body, n
    if n > 1 and lengths[0] == 1 and below.sum() == n * n and not any(map(is_text, body.cells[0])):
        check_size(n, 1)
        table.part([top]).use("n")
        position = body.filled.cumsum().reshape(body.cells.shape) - 1
        use_matrix(body, key, body.filled & (position % (n + 1) == 0))
        lines = np.broadcast_to(body.rows[:, None], body.cells.shape)[body.filled][::n]
        rows = zip(lines.tolist(), body.cells[body.filled].reshape(n, n).tolist(), strict=True)
        return Sheet.of(rows, decimal=body.decimal, delimiter=body.delimiter), n
    return sheet, None


def is_transposed(sheet: Sheet) -> bool:
    """Whether a caption such as ``To / From`` says that the rows are destinations."""
    for row in sheet.compact().cells[:TOP_ROWS]:
        if caption := _TO_FROM.match(" ".join(map(as_name, row[row != ""][:3]))):
            warn(f"By its caption {caption[0]!r}, each row was read as a destination.")
            return True
    return False
