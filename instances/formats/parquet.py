"""A Parquet table, as the sheet that the same table would be in a text file."""

from decimal import Decimal

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.support import limits
from instances.cells.sheets import Sheet, as_cell, check_extent, frame_cells

from .binary import read_with
from .records import Records


def is_parquet(data: bytes) -> bool:
    """A text may begin with the same four letters, but holds no zero byte."""
    return data.startswith(b"PAR1") and b"\0" in data


def read_parquet(data: bytes, decimal: str | None) -> Sheet:
    """The labels of a frame's rows come first, unless they only count from 0."""
    with read_with("pyarrow", "Parquet"):
        import pyarrow
        import pyarrow.parquet

        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        about = file.metadata
        check_extent(about.num_rows, about.num_columns)
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        if size > limits.UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to {size:,} bytes, and the limit is {limits.UNPACKED_BYTES:,}"
            )
        frame = file.read(use_threads=False).to_pandas(use_threads=False, integer_object_nulls=True)
        headings, cells = [*frame.columns], frame_cells(frame.apply(_as_floats))
        if any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame))):
            labels = frame_cells(pd.DataFrame(frame.index.tolist()))
            headings, cells = [*frame.index.names, *headings], np.hstack([labels, cells])
    names = tuple(str(as_cell(heading)) for heading in headings)
    cells = np.vstack([np.array(names, object), cells])
    rows, columns = np.arange(len(cells)), np.arange(len(names)) + 1
    return Records(cells, np.ones(cells.shape, bool), rows, columns, decimal, headings=names)


def _as_floats(column: pd.Series) -> pd.Series:
    """A column of exact decimals holds numbers, whose mark is not in doubt."""
    exact = isinstance(next(iter(column.dropna()), None), Decimal)
    return column.astype(float) if exact else column
