"""Why a table fits no layout, where the error of the last layout tried would mislead."""

from ihs_core import InputError
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Sheet, as_name
from instances.record.entries import NAMED, quoted

TOP_ROWS = 40  # how far down the headings are looked for
SAMPLED_ROWS = 200


def unknown_headings(sheet: Sheet, role: str) -> InputError | None:
    """The error for a list of pairs of nodes under a header that does not name its two ends."""
    table = sheet.compact()
    counts = table.filled.sum(axis=1)
    for top, row in enumerate(table.cells[:TOP_ROWS]):
        headings = row[table.filled[top]]
        if len(headings) < 3 or counts[top] < counts.max() or not all(map(is_text, headings)):
            continue
        body = table.cells[top + 1 : top + 1 + SAMPLED_ROWS]
        columns = [[as_name(cell) for cell in column if cell != ""] for column in body.T]
        if any(len(set(column) & set(headings)) > 1 for column in columns):
            return None  # they label a matrix
        named = sum(bool(column) and not any(map(is_number, column)) for column in columns)
        repeats = any(len(set(column)) < len(column) - 1 for column in columns[:2])
        if named < 2 and not (repeats and len(body) > len(headings) + 1):
            return None
        shown = ", ".join(quoted(as_name(heading)) for heading in headings[:NAMED])
        return InputError(
            f"row {table.rows[top]}: it looks like a list of pairs, but the headings {shown} do "
            "not say which columns hold the origin and the destination. Name them with "
            f"--column from=HEADING --column to=HEADING, and if need be --column {role}=HEADING"
        )
    return None
