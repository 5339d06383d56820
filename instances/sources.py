"""Opening ``FILE`` or ``FILE#PART``, so that every later message names the file and the sheet."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ihs_core import InputError
from ihs_core.support import limits
from ihs_core.support.errors import place, suggestion
from ihs_core.support.files import PathName, read_bytes
from ihs_core.support.text import decode

from .cells.csv_reader import IsValue, read_delimited
from .cells.numerals import is_number
from .cells.reading import Reading
from .cells.sheets import Sheet
from .cells.workbook_reader import Workbook, is_workbook
from .formats import FORMATS, Format
from .formats.instance_json import InstanceJson
from .formats.omx import Omx, is_omx
from .formats.parquet import is_parquet, read_parquet
from .record.entries import Claim
from .record.key_usage import KeyUsage
from .tables.blocks import blocks_of, choices, picked

_GZIP = b"\x1f\x8b"
OUTSIDE = "it is outside the part that was named"


def fetch(name: PathName) -> tuple[Path, str | None, bytes]:
    """The file, the part of it that is named, and its unpacked bytes."""
    path, selector = _split(str(name))
    with place(path):
        return path, selector, _unpacked(read_bytes(path))


def holds_numbers(sheet: Sheet) -> bool:
    """As against an empty sheet, or one of notes."""
    return any(map(is_number, sheet.cells[sheet.filled]))


@dataclass
class Source:
    path: Path
    selector: str | None  # a sheet, a title, a parameter, a table's number or a range
    content: str | Workbook | Sheet | Omx
    reading: Reading

    @classmethod
    def open(cls, name: PathName, reading: Reading) -> "Source":
        return cls.of(*fetch(name), reading)

    @classmethod
    def of(cls, path: Path, selector: str | None, data: bytes, reading: Reading) -> "Source":
        content: str | Workbook | Sheet | Omx
        with place(path):
            if is_workbook(data):
                content = Workbook(data)
            elif is_parquet(data):
                content = read_parquet(data, reading.decimal)
            elif is_omx(data):
                content = Omx(data, selector, reading, str(path))
            else:
                content = decode(data, reading.encoding)
        return cls(path, selector, content, reading)

    @cached_property
    def format(self) -> Format | None:
        """Unless it is only rows and columns."""
        found: Format | None = self.content if isinstance(self.content, Omx) else None
        if isinstance(text := self.content, str):
            kind = next((kind for kind in FORMATS if kind.recognises(text)), None)
            found = kind(text, self.selector, self.reading, str(self.path)) if kind else None
        if isinstance(found, InstanceJson):  # it refuses whatever it does not use
            self.reading.record.note(self.path, "all of it", Claim(True, "the network"))
        elif found:
            with place(self.path):
                found.enter()
        return found

    @contextmanager
    def sheet(
        self, wanted: Callable[[Sheet], bool] = holds_numbers, is_value: IsValue = is_number
    ) -> Iterator[Sheet]:
        """The part that was named, else the only sheet that is `wanted`."""
        named, content = self.format, self.content
        with place(self.path):
            if named:
                yield named.sheet()
            elif isinstance(content, Workbook):
                name, sheet, selector = self._of_workbook(content, wanted)
                self._sheets(content).use("a table", name)
                with place(f"sheet {name!r}"):
                    yield self._entered(f"{self.path}: sheet {name!r}", sheet, selector)
            else:
                sheet = content if isinstance(content, Sheet) else self._of_text(is_value)
                yield self._entered(self.path, sheet, (self.selector or "").removeprefix("!"))

    @contextmanager
    def points(self, nodes: list[str] | None) -> Iterator[Sheet]:
        if self.format:
            with place(self.path):
                yield self.format.points(nodes)
        else:
            with self.sheet() as sheet:
                yield sheet

    def _entered(self, source: object, sheet: Sheet, selector: str) -> Sheet:
        """The sheet, or the part of it that is named, such that its readers can claim its cells."""
        sheet = self.reading.record.cells(source, sheet)
        if not selector:
            return sheet
        part = _part(sheet, selector)
        inside = np.outer(np.isin(sheet.rows, part.rows), np.isin(sheet.columns, part.columns))
        sheet.skip(OUTSIDE, ~inside, quiet=True)
        return part

    def _of_text(self, is_value: IsValue) -> Sheet:
        text = str(self.content)
        return read_delimited(text, self.reading.decimal, self.reading.columns, is_value)

    def _sheets(self, book: Workbook) -> KeyUsage:
        return self.reading.record.keys(self.path, dict.fromkeys(book.names, 1), noun="sheet")

    def _of_workbook(
        self, book: Workbook, wanted: Callable[[Sheet], bool]
    ) -> tuple[str, Sheet, str]:
        """A sheet's name, the sheet, and what is left of the selector."""

        def read(name: str) -> Sheet:
            with place(f"sheet {name!r}"):
                return book.sheet(name, self.reading.decimal)

        selector, loose = self.selector or "", {x.strip().casefold(): x for x in book.names}
        for other in book.names if selector else ():
            self._sheets(book).skip(OUTSIDE, other, quiet=True)
        for end in [len(selector), *(mark.start() for mark in re.finditer("[!#]", selector))]:
            if name := loose.get(selector[:end].strip().strip("'").casefold()):
                return name, read(name), selector[end + 1 :]
        found = []
        for name in book.names:
            sheet = read(name)
            part = picked(sheet, selector) if selector and holds_numbers(sheet) else sheet
            if part is not None and (wanted(part) or (len(book.names) == 1 and not selector)):
                found.append((name, sheet, selector if part is not sheet else ""))
            else:
                why = "it holds no table of the kind that is needed"
                self._sheets(book).skip(why, name, quiet=not holds_numbers(sheet))
            if len(found) > 1:
                break
        if selector and not found:
            hint = suggestion(selector.partition("!")[0], book.names)
            raise InputError(f"unknown sheet or table {selector!r}; {hint}")
        if len(found) != 1:
            raise InputError(
                f"name one of its sheets, as FILE#SHEET: {', '.join(map(repr, book.names))}. "
                "Matrices become an instance through ihs import"
            )
        return found[0]


def _part(sheet: Sheet, selector: str) -> Sheet:
    if (part := picked(sheet, selector)) is None:
        blocks = blocks_of(sheet)
        hint = choices(blocks) if len(blocks) > 1 else "it holds only one, so leave that out"
        raise InputError(f"it has no sheet {selector!r}, and no table of that name; {hint}")
    return part


def _unpacked(data: bytes) -> bytes:
    if not data.startswith(_GZIP):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"it is not a whole .gz file ({error})") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"it unpacks to more than the limit of {limits.FILE_BYTES:,} bytes")
    return data


def _split(name: str) -> tuple[Path, str | None]:
    """Both a file's name and a sheet's may hold a #."""
    with place(name):
        for at in [len(name), *(at for at, mark in enumerate(name) if mark == "#")]:
            if Path(name[:at]).exists():
                return Path(name[:at]), name[at + 1 :] or None
    return Path(name), None
