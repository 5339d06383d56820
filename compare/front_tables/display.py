"""A study of fronts as a reader sees it: short tables of text, and notes."""

import pandas as pd

from compare.gap_tables.display import (
    case_columns,
    failure_notes,
    run_notes,
    sampling_notes,
    test_blocks,
    texts,
)
from compare.gap_tables.failure_marks import mark
from compare.reports.documents import Block

from .indicators import REFERENCE_POINT
from .tables import FrontTables

ABOUT = "~"
FORMS = {  # each figure's heading, and its decimals
    "hypervolume_percent": ("HV %", 3),
    "worst_hypervolume_percent": ("worst HV %", 3),
    "igd_plus": ("IGD+", 4),
    "epsilon": ("epsilon", 4),
    "found": ("found", 1),
    "found_percent": ("found %", 1),
}
SCALING = (
    "Cost and time are scaled so that each case's front runs from 0 to 1. The reference point of "
    f"the hypervolume is ({REFERENCE_POINT}, {REFERENCE_POINT})"
)
MEANINGS = (
    "The figures are means over the runs. HV is the share of the front's hypervolume, and the "
    "hypervolume gap is the rest. IGD+ and the additive epsilon indicator are 0 at best. "
    "Found counts the points of the front that a run has reached."
)
ONE_POINT = "A front of one point is scaled to 0, with its own cost and time as the units."
UNPROVEN = (
    f"{ABOUT} marks a front that is not proven complete. It is made of the best points that this "
    "study has found, so the figures for the true front may differ."
)


def blocks(study: FrontTables) -> list[Block]:
    return [_indicators(study), _averages(study), *test_blocks(study).values()]


def notes(study: FrontTables) -> list[str]:
    lines = [MEANINGS]
    if (study.table["front_points"] == 1).any():
        lines.append(ONE_POINT)
    if not study.table["proven"].all():
        lines.append(UNPROVEN)
    for method, invalid in study.summary[["method", "invalid"]].to_numpy():
        if invalid:
            lines.append(
                f"{method} gave {invalid} invalid design{'s' if invalid > 1 else ''} beside its "
                "valid ones. The marked figures are those of the valid designs alone."
            )
    return [*failure_notes(study), *lines, *sampling_notes(study), *run_notes(study)]


def marked_figures(table: pd.DataFrame) -> dict[str, pd.Series]:
    """Those of a study's table or of its summary as they are printed, by their columns."""
    proven = table["proven"] == table.get("cases", 1)

    def cell(text: str, proven: bool, failed: int, invalid: int) -> str:
        return mark(ABOUT + text if text and not proven else text, failed, invalid)

    return {
        key: pd.Series([*map(cell, plain, proven, table["failed"], table["invalid"])], dtype=object)
        for key, (_, decimals) in FORMS.items()
        for plain in [texts(table[key], f"{{:.{decimals}f}}".format)]
    }


def front_sizes(table: pd.DataFrame) -> pd.Series:
    sizes = texts(table["front_points"])
    sizes = sizes.where(table["proven"], ABOUT + sizes)
    return sizes.where(table["reference_status"] != "infeasible", "infeasible")


def _indicators(study: FrontTables) -> Block:
    table, (cells, common) = study.table, case_columns(study)
    cells["front"] = front_sizes(table)
    cells |= _figure_cells(table, without="found_percent")
    cells["proof s"] = texts(table["reference_seconds"], "{:.2f}".format)
    if (table["note"] != "").any():
        cells["note"] = table["note"]
    return Block(f"{study.title}: {', '.join(common)}. {SCALING}", pd.DataFrame(cells))


def _averages(study: FrontTables) -> Block:
    counts = {key: texts(study.summary[key]) for key in ("method", "cases", "proven")}
    cells = counts | _figure_cells(study.summary, without="found")
    return Block("Averages over the cases", pd.DataFrame(cells))


def _figure_cells(table: pd.DataFrame, without: str) -> dict[str, pd.Series]:
    cells = {FORMS[key][0]: x for key, x in marked_figures(table).items() if key != without}
    return cells | {"run s": texts(table["seconds"], "{:.3f}".format)}
