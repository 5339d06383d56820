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
SMALL = 0.1  # two decimals would say too little of a smaller number
WRAPPED = 600  # a longer text stays on one line, or its row would fill the screen
FILTER_BUTTON = 4  # characters that it takes of a heading
STYLES: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "bg_color": "#E8ECF1", "bottom": 1},
    "failed": {"num_format": FAILED_FORMAT},
    "whole": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.00"},
    "wrapped": {"text_wrap": True, "valign": "top"},
}
_STYLED = {name: f'<c s="{at}"' for at, name in enumerate(STYLES, start=1)}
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
        styles = [book.add_format(style) for style in STYLES.values()]
        for name, table in tables.items():
            for count, top in enumerate(range(0, len(table) or 1, SHEET_ROWS), start=1):
                sheet = book.add_worksheet(f"{name} {count}" if top else name)
                rows = slice(top, top + SHEET_ROWS)
                flags = failed.get(name, pd.DataFrame()).iloc[rows]
                body = _laid_out(sheet, table.iloc[rows], flags, styles)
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
    sheet: Any, table: pd.DataFrame, failed: pd.DataFrame, styles: list[Any]
) -> list[list[str]]:
    """Set widths and filters. Returns the XML of each cell, by columns, from the heading down."""
    body = []
    for row, style in enumerate(styles):  # the book numbers its styles as it first meets them
        sheet.write_blank(row, 0, None, style)
    for at, (name, values, codes) in enumerate(_columns(table)):
        widths = [_width(values[code]) for code in codes[:MEASURED_ROWS]]
        flagged = np.flatnonzero(failed.get(str(name), []))
        if len(flagged):
            widths.append(len(FAILED_FORMAT))
        longest = max([len(name) + FILTER_BUTTON, *widths])
        sheet.set_column(at, at, min(max(NARROWEST, longest + 2), WIDEST))
        sheet.write_blank(0, at, None, styles[0])
        whole = all(x % 1 == 0 for x in values if isinstance(x, float))
        cells = [_cell(value, _style(value, whole)) for value in values]
        body.append([_cell(_plain_value(name), "heading"), *(cells[code] for code in codes)])
        for row in flagged.tolist():
            body[-1][row + 1] = _cell(values[codes[row]], "failed")
    sheet.freeze_panes(1, 0)
    if body:
        sheet.autofilter(0, 0, len(table), len(body) - 1)
    return body


def _width(value: Any) -> int:
    """A number that does not fit into its column is shown as ###."""
    if isinstance(value, int | float) and abs(value) < EXACT_INTEGERS:
        return len(f"{value:,.2f}")
    return len(value) if isinstance(value, str) else 0


def _style(value: Any, whole: bool) -> str:
    """It changes how a cell looks, and not its value. `whole` tells of all in its column."""
    if isinstance(value, str):
        return "wrapped" if WIDEST < len(value) <= WRAPPED else ""
    if value is None or isinstance(value, bool) or 0 < abs(value) < SMALL:
        return ""
    if abs(value) >= EXACT_INTEGERS:
        return ""
    return "whole" if whole else "decimal"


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


def _cell(value: Any, style: str) -> str:
    """Each cell is written by its type, so that text is never taken for a formula or a link."""
    start = _STYLED.get(style, "<c")
    if value is None:
        return f"{start}/>"
    if isinstance(value, bool):
        return f'{start} t="b"><v>{value:d}</v></c>'
    if isinstance(value, float) or (not isinstance(value, str) and abs(value) < EXACT_INTEGERS):
        return f"{start}><v>{value}</v></c>"
    text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", str(value)))
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _filled(sheet: bytes, body: list[list[str]]) -> Iterator[bytes]:
    """The XML of a sheet, with these cells in it."""
    if not body:
        yield sheet
        return
    size = rb'<dimension ref="A1:\g<1>%d"' % len(body[0])
    sheet = re.sub(rb'<dimension ref="(?:A1:)?([A-Z]+)\d+"', size, sheet, count=1)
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
