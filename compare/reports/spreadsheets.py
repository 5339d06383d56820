"""Frames as a CSV file or a workbook, in which no text can become a formula."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from ihs_core.support import markup

SHEET_ROWS = 2**20 - 1  # below the heading; a longer table goes on in further sheets
CELL_UNITS = 2**15 - 1  # of UTF-16 in one cell; a longer text goes on in further columns
EXACT_INTEGERS = 10**15  # a spreadsheet keeps 15 digits, so larger ones are written as text
NARROWEST, WIDEST = 11, 60  # of a column, in characters
MEASURED_ROWS = 200  # the rows that a column's width is taken from
ROWS_AT_ONCE, COMPRESSION = 10_000, 2
FAILED_FORMAT = '0.000" (some runs failed)"'
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def as_csv(table: pd.DataFrame) -> str:
    def cell(value: Any) -> Any:
        if not isinstance(text := _plain_value(value), str):
            return value
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text

    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(cell) for name in texts})
    return safe.to_csv(index=False, lineterminator="\n")


def as_workbook(
    tables: Mapping[str, pd.DataFrame],
    pictures: Mapping[str, bytes] = {},
    failed: Mapping[str, pd.DataFrame] = {},
) -> bytes:
    """A sheet for each table, and for each picture in PNG.

    For some columns of a table, `failed` tells which cells to show in `FAILED_FORMAT`.

    XlsxWriter makes the book. We add the cells, as it is slow and takes some texts for markup.
    """
    import xlsxwriter

    bodies: dict[str, list[list[str]]] = {}
    with xlsxwriter.Workbook(empty := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        mark = book.add_format({"num_format": FAILED_FORMAT})
        for name, table in tables.items():
            for count, top in enumerate(range(0, len(table) or 1, SHEET_ROWS), start=1):
                sheet = book.add_worksheet(f"{name} {count}" if top else name)
                rows = slice(top, top + SHEET_ROWS)
                flags = failed.get(name, pd.DataFrame()).iloc[rows]
                body = _laid_out(sheet, table.iloc[rows], flags, bold, mark)
                bodies[f"xl/worksheets/sheet{len(bodies) + 1}.xml"] = body
        for name, png in pictures.items():
            book.add_worksheet(name).insert_image(0, 0, "map.png", {"image_data": io.BytesIO(png)})
    full = io.BytesIO()
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(full, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as file:
                content = source.read(name)
                file.writelines(_filled(content, bodies[name]) if name in bodies else [content])
    return full.getvalue()


def _laid_out(
    sheet: Any, table: pd.DataFrame, failed: pd.DataFrame, bold: Any, mark: Any
) -> list[list[str]]:
    """Set the widths. Returns the XML of each cell, column by column, from the heading down."""
    body = []
    for at, (name, values, codes) in enumerate(_columns(table)):
        shown = [name, *(values[code] for code in codes[:MEASURED_ROWS])]
        longest = max(len(x) for x in shown if isinstance(x, str))
        flagged = np.flatnonzero(failed.get(str(name), []))
        if len(flagged):
            longest = max(longest, len(FAILED_FORMAT))
            sheet.write_blank(1, at, None, mark)  # style 2, as it comes after the headings
        sheet.set_column(at, at, min(max(NARROWEST, longest + 2), WIDEST))
        sheet.write_blank(0, at, None, bold)  # which makes it the book's style 1
        cells, heading = [*map(_cell, values)], _cell(_plain_value(name))
        body.append([heading.replace("<c", '<c s="1"', 1), *(cells[code] for code in codes)])
        for row in flagged + 1:
            body[-1][row] = body[-1][row].replace("<c", '<c s="2"', 1)
    sheet.freeze_panes(1, 0)
    return body


def _columns(table: pd.DataFrame) -> Iterator[tuple[str, list[Any], list[int]]]:
    """A heading, values, and each row's position among them. Repeats are thus handled once."""
    for name, column in table.items():
        if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
            codes, values = list(range(len(column))), [*map(_plain_value, column.tolist())]
        else:
            positions, distinct = pd.factorize(column)
            codes, values = positions.tolist(), [*map(_plain_value, distinct.tolist()), None]
        heading = name
        while any(isinstance(x, str) and _fitting(x) < len(x) for x in values):
            cuts = [(x, _fitting(x) if isinstance(x, str) else None) for x in values]
            yield heading, [x[:end] if end else x for x, end in cuts], codes
            values = [end and (x[end:] or None) for x, end in cuts]
            heading = f"{name}, continued"
        yield heading, values, codes


def _fitting(text: str) -> int:
    """How many of its characters fit in a cell. A list is cut between two items."""
    end = len(text.encode("utf-16-le")[: 2 * CELL_UNITS].decode("utf-16-le", "ignore"))
    between = text.rfind(", ", 0, end)
    return between + 2 if end < len(text) and between > 0 else end


def _cell(value: Any) -> str:
    """Each cell is written by its type, so that text is never taken for a formula or a link."""
    if value is None:
        return "<c/>"
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, float) or (not isinstance(value, str) and abs(value) < EXACT_INTEGERS):
        return f"<c><v>{value}</v></c>"
    text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", str(value)))
    return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _filled(sheet: bytes, body: list[list[str]]) -> Iterator[bytes]:
    """The XML of a sheet, with these cells in it."""
    if not body:
        yield sheet
        return
    size = rb'<dimension ref="A1:\g<1>%d"' % len(body[0])
    sheet = re.sub(rb'<dimension ref="(?:A1:)?([A-Z]+)[12]"', size, sheet, count=1)
    yield sheet.partition(b"<sheetData>")[0] + b"<sheetData>"
    numbered = enumerate(map("".join, zip(*body, strict=True)), start=1)
    rows = (f'<row r="{at}">{cells}</row>' for at, cells in numbered)
    while some := "".join(islice(rows, ROWS_AT_ONCE)):
        yield some.encode()
    yield sheet[sheet.index(b"</sheetData>") :]


def _plain_value(value: Any) -> Any:
    """Text, a finite number, a truth value or ``None``."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, str | list | tuple):
        return markup.plain(value if isinstance(value, str) else ", ".join(map(str, value))) or None
    return None if value is pd.NA else value
