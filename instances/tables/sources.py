"""Opening ``FILE`` or ``FILE#SHEET``, so that every later message names the file and the sheet."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.support.errors import check_choice, place
from ihs_core.support.files import PathName, read_bytes
from ihs_core.support.text import decode

from .csv_reader import read_delimited
from .numerals import check_decimal
from .sheets import Cells, Sheet, as_cell
from .workbook_reader import Workbook, is_workbook


@dataclass
class Source:
    path: Path
    sheet_name: str | None
    content: str | Workbook
    decimal: str | None

    @classmethod
    def open(cls, name: PathName, encoding: str | None, decimal: str | None) -> "Source":
        path, sheet_name = _split(str(name))
        with place(path):
            data = read_bytes(path)
            content = Workbook(data) if is_workbook(data) else decode(data, encoding)
            if sheet_name is not None and isinstance(content, str):
                raise InputError(f"it is not a workbook, so it has no sheet {sheet_name!r}")
        return cls(path, sheet_name, content, check_decimal(decimal))

    @contextmanager
    def sheet(self, wanted: Callable[[Sheet], bool]) -> Iterator[Sheet]:
        """The sheet that was named, else the only one that is `wanted`."""
        with place(self.path):
            if isinstance(self.content, str):
                yield read_delimited(self.content, self.decimal)
                return
            names = self.content.names
            if self.sheet_name is not None:
                loose = {name.strip().casefold(): name for name in names}
                name = loose.get(self.sheet_name.strip().casefold(), self.sheet_name)
                names = [check_choice("sheet", name, names)]
            sheets = {}
            for name in names:
                with place(f"sheet {name!r}"):
                    sheet = self.content.sheet(name, self.decimal)
                if len(names) == 1 or wanted(sheet):
                    sheets[name] = sheet
                if len(sheets) > 1:
                    break
            if len(sheets) != 1:
                raise InputError(
                    f"name one of its sheets, as FILE#SHEET: {', '.join(map(repr, names))}. "
                    "Matrices become an instance through ihs import"
                )
            name, sheet = sheets.popitem()
            with place(f"sheet {name!r}"):
                yield sheet


def _split(name: str) -> tuple[Path, str | None]:
    """Both a file's name and a sheet's may hold a #."""
    with place(name):
        for at in [len(name), *(at for at, mark in enumerate(name) if mark == "#")]:
            if Path(name[:at]).exists():
                return Path(name[:at]), name[at + 1 :] or None
    return Path(name), None


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    """A frame's headings and values, as the sheet that it would be saved as."""
    headings = np.array([*map(as_cell, frame.columns)], object)
    return Sheet.whole(np.vstack([headings, frame_cells(frame)]), decimal=".")


def frame_cells(frame: pd.DataFrame) -> Cells:
    values = np.where(frame.isna().to_numpy(bool), "", frame.to_numpy(object))
    return np.frompyfunc(as_cell, 1, 1)(values)
