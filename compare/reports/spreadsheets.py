"""A study as a CSV file or a workbook, in which no text can become a formula."""

import io
from collections.abc import Callable
from typing import Any

import pandas as pd

from ihs_core.support import markup

from .display import notes
from .study_tables import StudyTables


def as_csv(study: StudyTables) -> str:
    """One flat table, so each row repeats its method's averages and tests."""
    averages = study.summary.set_index("method")[["gap_percent", "mean_gap_percent", "seconds"]]
    against: dict[str, list[str]] = {label: [] for label in averages.index}
    for test in study.tests.itertuples():
        against[test.first].append(f"{test.second}: {test.p_value:.4g}")
        against[test.second].append(f"{test.first}: {test.p_value:.4g}")
    averages = averages.add_prefix("average_").assign(
        wilcoxon_p=[*map("; ".join, against.values())]
    )
    table = study.table.join(averages, on="method").assign(**study.provenance)
    return _each_text(table, _not_a_formula).to_csv(index=False, lineterminator="\n")


def _not_a_formula(text: str) -> str:
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _each_text(table: pd.DataFrame, change: Callable[[str], str] = str) -> pd.DataFrame:
    def cell(value: Any) -> Any:
        return change(markup.plain(value)) if isinstance(value, str) else value

    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    return table.assign(**{name: table[name].map(cell) for name in texts})


def as_workbook(study: StudyTables) -> bytes:
    sheets = {
        "gaps": study.table,
        "averages": study.summary,
        "wilcoxon": study.tests,
        "runs": study.runs,
        "notes": pd.DataFrame({"note": notes(study)}),
    }
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        for name, table in sheets.items():
            _each_text(table).to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
            for column in writer.sheets[name].columns:
                width = max(11, len(str(column[0].value)) + 2)
                writer.sheets[name].column_dimensions[column[0].column_letter].width = width
                for cell in column:
                    if cell.data_type in ("f", "e"):  # text that looks like a formula or an error
                        cell.data_type, cell.quotePrefix = "s", True
    return buffer.getvalue()
