"""The worksheets of an .xlsx or .xls file, with the values that its formulas last had."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from xml.etree import ElementTree

import numpy as np
import python_calamine
import xlrd

from ihs_core import InputError
from ihs_core.support import limits

from .sheets import ERROR_MARK, LONGEST_DAYS, Cells, Sheet, as_cell, check_extent, clock_text

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED = re.compile(rb'<c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)><(?!/)')
_ERROR = re.compile(rb' t="e"')
_UNCALCULATED = re.compile(rb"(?:</f>|<f\b[^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_ERROR_VALUE = "the cell holds an error value, such as #DIV/0! or #N/A"
_NO_VALUE = "the formula has no stored value; open and save the file in a spreadsheet"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        with _damage():
            if data.startswith(_OLE):
                self._old = xlrd.open_workbook(
                    file_contents=data, logfile=io.StringIO(), ragged_rows=True
                )
                self.names: list[str] = self._old.sheet_names()
            else:
                self._archive = zipfile.ZipFile(io.BytesIO(data))
                self._parts = _sheet_parts(self._archive)
                self.names = list(self._parts)

    def sheet(self, name: str, decimal: str | None) -> Sheet:
        with _damage():
            cells = self._old_cells(name) if self._data.startswith(_OLE) else self._cells(name)
        return Sheet.whole(cells, decimal)

    def _old_cells(self, name: str) -> Cells:
        sheet, calendar = self._old.sheet_by_name(name), self._old.datemode
        rows = ([_old_value(cell, calendar) for cell in row] for row in sheet.get_rows())
        return Sheet.of(enumerate(rows, start=1)).cells

    def _cells(self, name: str) -> Cells:
        extent, faults = _inspect(self._archive.read(self._parts[name]))
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(self._data))
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        width = len(rows[0]) if rows else 0
        cells = np.full((max(extent[0], len(rows)), max(extent[1], width)), "", object)
        for at, row in enumerate(rows):
            cells[at, :width] = [*map(as_cell, row)]
        for (number, column), fault in faults.items():
            cells[number - 1, column - 1] = ERROR_MARK + fault
        return cells


@contextmanager
def _damage() -> Iterator[None]:
    """Damaged bytes raise all manner of errors in the libraries, a Rust panic among them."""
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        cause = f"{type(error).__name__}: {error}"[:120]
        raise InputError(f"it is not a whole, unlocked .xlsx or .xls workbook ({cause})") from None


def _old_value(cell: Any, calendar: int) -> float | str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ERROR_MARK + _ERROR_VALUE
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < LONGEST_DAYS:
        return clock_text(cell.value * 24 * 3600)
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError):
            return as_cell(xlrd.xldate_as_datetime(cell.value, calendar))
        return f"date {cell.value:g}"
    return as_cell(cell.value)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name and its member of the archive."""
    if (size := sum(member.file_size for member in archive.infolist())) > limits.UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to {size:,} bytes, and the limit is {limits.UNPACKED_BYTES:,}"
        )
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    return {
        sheet.attrib["name"]: posixpath.normpath(targets[link]).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id")
    }


def _inspect(xml: bytes) -> tuple[tuple[int, int], dict[tuple[int, int], str]]:
    """How far the cells reach, and the faults that calamine would read as blanks."""
    if prefixed := re.search(rb"<(\w+:)worksheet\b", xml[:4096]):  # as .NET writes it
        xml = xml.replace(b"<" + prefixed[1], b"<").replace(b"</" + prefixed[1], b"</")
    letters, last_row = set(), 0
    for column, row in map(re.Match.groups, _FILLED.finditer(xml)):
        letters.add(column)
        last_row = max(last_row, int(row))
    extent = last_row, max(map(_column, letters), default=0)
    check_extent(*extent)
    faults = {}
    for pattern, fault in ((_ERROR, _ERROR_VALUE), (_UNCALCULATED, _NO_VALUE)):
        for found in pattern.finditer(xml):
            start = xml.rfind(b"<c ", max(found.start() - 2**16, 0), found.start())
            if (cell := _FILLED.match(xml, max(start, 0))) and b't="str"' not in cell[0]:
                faults[int(cell[2]), _column(cell[1])] = fault
    return extent, faults


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(letters[:8][::-1]))
