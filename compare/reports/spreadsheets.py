"""Frames as a CSV file or a workbook, in which no text can become a formula."""

import io
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ihs_core.support import markup

SHEET_ROWS = 2**20 - 1  # below the heading; a longer table goes on in further sheets
NARROWEST, WIDEST = 11, 60  # of a column, in characters
MEASURED_ROWS = 200  # the rows that a column's width is taken from


def as_csv(table: pd.DataFrame) -> str:
    def cell(value: Any) -> Any:
        if not isinstance(text := _plain_value(value), str):
            return value
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text

    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(cell) for name in texts})
    return safe.to_csv(index=False, lineterminator="\n")


def as_workbook(tables: Mapping[str, pd.DataFrame], pictures: Mapping[str, bytes] = {}) -> bytes:
    """A sheet for each table, and for each picture in PNG."""
    import xlsxwriter

    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in tables.items():
            for count, top in enumerate(range(0, len(table) or 1, SHEET_ROWS), start=1):
                sheet = book.add_worksheet(f"{name} {count}" if top else name)
                _fill(sheet, table.iloc[top : top + SHEET_ROWS], bold)
        for name, png in pictures.items():
            book.add_worksheet(name).insert_image(0, 0, "map.png", {"image_data": io.BytesIO(png)})
    return buffer.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    """Each cell is written by its type, so that text is never taken for a formula or a link."""
    columns = [_cells(table[name]) for name in table]
    for at, (name, cells) in enumerate(zip(table, columns, strict=True)):
        longest = max(len(x) for x in [name, *cells[:MEASURED_ROWS]] if isinstance(x, str))
        sheet.set_column(at, at, min(max(NARROWEST, longest + 2), WIDEST))
        sheet.write_string(0, at, name, bold)
    sheet.freeze_panes(1, 0)
    writers = {str: sheet.write_string, bool: sheet.write_boolean}
    for row, values in enumerate(zip(*columns, strict=True), start=1):
        for at, cell in enumerate(values):
            if cell is not None:
                writers.get(type(cell), sheet.write_number)(row, at, cell)


def _cells(column: pd.Series) -> list[Any]:
    if pd.api.types.infer_dtype(column) == "string":  # names repeat, so each is cleaned once
        codes, names = pd.factorize(column)
        cleaned = [*map(_plain_value, names), None]
        return [cleaned[code] for code in codes.tolist()]
    return [*map(_plain_value, column.tolist())]


def _plain_value(value: Any) -> Any:
    """Text, a finite number, a truth value or ``None``."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, str | list | tuple):
        return markup.plain(value if isinstance(value, str) else ", ".join(map(str, value))) or None
    return None if value is pd.NA else value
