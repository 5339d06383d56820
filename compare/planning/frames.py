"""A planner's frames as tables of text, and as plain records."""

from typing import Any

import pandas as pd

from compare.reports.documents import Block
from ihs_core.support.markup import amount


def block(caption: str, table: pd.DataFrame) -> Block:
    """Columns that are empty in every row are left out."""
    cells = pd.DataFrame(
        {_heading(name): [*map(_text, table[name])] for name in table}, dtype=object
    )
    return Block(caption, cells.loc[:, (cells != "").any()] if len(cells) else cells)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _heading(name: str) -> str:
    return name.replace("percent", "%").replace("_", " ")


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if pd.isna(value) else amount(value) if isinstance(value, float) else str(value)
