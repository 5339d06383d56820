"""A study of fronts as papers print it: one row for each case, with the methods side by side."""

import numpy as np
import pandas as pd

from compare.gap_tables.paper_table import (
    FAILED_MARK,
    Table,
    best_cells,
    paper_fragment,
    side_by_side,
)
from ihs_core.support.markup import latex

from .display import ABOUT, FORMS, SCALING, front_sizes, notes
from .tables import FrontTables

INVALID_MARK = r"${}^{\ddagger%d}$"
INVALID_KEY = " A double dagger gives the number of invalid designs, which the figure leaves out."
SIGNS = {"hypervolume_percent": -1, "igd_plus": 1, "epsilon": 1, "found": -1}  # 1: less is better


def as_paper_table(study: FrontTables, caption: str | None, label: str) -> str:
    def tables(cells: dict[str, pd.Series], label: str, about: str) -> list[Table]:
        caption = f"{about}. {SCALING}. The best figure is in bold."
        if study.table["invalid"].any():
            caption += INVALID_KEY
        figures = {latex(FORMS[key][0]): _figures(study, key) for key in SIGNS}
        cells = cells | {"front": front_sizes(study.table)}
        return [*side_by_side(study, cells, figures, label, caption)]

    return paper_fragment(study, caption, label, tables, notes(study))


def _figures(study: FrontTables, column: str) -> dict[str, list[str]]:
    """For each method, its cell in each case and then its average."""
    summary = study.summary.set_index("method")
    summary["proven"] = summary["proven"] == summary["cases"]
    values, proven, runs, failed, invalid = (
        pd.concat([study.by_method(key), summary[[key]].T], ignore_index=True)
        for key in (column, "proven", "runs", "failed", "invalid")
    )
    bold = best_cells(SIGNS[column] * values, failed / runs)

    def cell(value: float, proven: bool, best: bool, failed: int, invalid: int) -> str:
        text = f"{value:.{FORMS[column][1]}f}"
        if best:
            text = rf"\textbf{{{text}}}"
        if not proven:
            text = latex(ABOUT) + text
        if np.isnan(value):
            text = "--"
        marks = [(FAILED_MARK, failed), (INVALID_MARK, invalid)]
        return text + "".join(mark % count for mark, count in marks if count)

    return {x: [*map(cell, values[x], proven[x], bold[x], failed[x], invalid[x])] for x in values}
