"""A planner's frames as tables of text, and as plain records."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from compare.reports.documents import Block
from ihs_core.support.markup import amount


def short_words(key: str) -> str:
    return key.replace("percent", "%").replace("_", " ")


def block(caption: str, table: pd.DataFrame, heading: Callable[[str], str] = short_words) -> Block:
    """Columns that are empty in every row are left out."""
    cells = pd.DataFrame(
        {heading(name): [*map(_text, table[name])] for name in table}, dtype=object
    )
    return Block(caption, cells.loc[:, (cells != "").any()] if len(cells) else cells)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if pd.isna(value) else amount(value) if isinstance(value, float) else str(value)
