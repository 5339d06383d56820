"""A study of fronts in each file format."""

from functools import partial
from typing import Any

import pandas as pd

from compare.gap_tables.latex_table import latex_list
from compare.gap_tables.writers import with_averages
from compare.reports import documents
from compare.reports.documents import Document, Gallery, Notes, Picture
from compare.reports.writers import writers

from .display import blocks, marked_figures, notes
from .indicators import REFERENCE_POINT
from .tables import INDICATORS, FrontTables


def as_text(study: FrontTables) -> str:
    return documents.as_text(_parts(study))


def _parts(study: FrontTables) -> list[documents.Block | Notes]:
    return [*blocks(study), Notes(notes(study))]


def _page(study: FrontTables) -> Document:
    from compare.reports.plots import picture  # Matplotlib is slow to import

    from .attainment_plot import plot_attainment

    drawn = Picture("The attainment surfaces", picture(partial(plot_attainment, study)))
    return [*_parts(study), Gallery("The fronts", [drawn])], study.title


def _with_marks(table: pd.DataFrame) -> pd.DataFrame:
    """A mark would turn the columns of numbers into text, so it stands in further columns."""
    if not table[["failed", "invalid"]].any(axis=None):
        return table
    return table.assign(**{f"{key}_marked": x for key, x in marked_figures(table).items()})


def _flat_table(study: FrontTables) -> pd.DataFrame:
    table = with_averages(study, [*INDICATORS, "seconds"])
    return _with_marks(table.assign(scaled_reference_point=REFERENCE_POINT))


def _sheets(study: FrontTables) -> dict[str, Any]:
    tables = {
        "indicators": _with_marks(study.table),
        "averages": _with_marks(study.summary),
        "wilcoxon": study.tests,
        "friedman": study.friedman,
        "runs": study.runs,
        "points": study.points,
        "notes": pd.DataFrame({"note": [blocks(study)[0].caption, *notes(study)]}),
    }
    return {"tables": tables}


WRITERS = writers(
    csv=_flat_table,
    md=lambda study: (_parts(study), ""),
    tex=lambda study: latex_list(blocks(study), notes(study)),
    xlsx=_sheets,
    html=_page,
)
