"""A study in each file format."""

from typing import Any

import pandas as pd

from compare.reports import documents
from compare.reports.documents import Document, Notes
from compare.reports.writers import writers

from .display import blocks, deviation_cells, gap_texts, notes
from .failure_marks import OF_VALID_RUNS, failures_by_method, failures_by_row
from .latex_table import as_latex
from .study_tables import StudyTables


def as_text(study: StudyTables) -> str:
    return documents.as_text(_parts(study))


def _parts(study: StudyTables) -> list[documents.Block | Notes]:
    return [*blocks(study), Notes(notes(study))]


def _page(study: StudyTables) -> Document:
    from .study_pictures import galleries  # Matplotlib is slow to import

    gaps, *others, remarks = _parts(study)
    return [*others, gaps, remarks, *galleries(study)], study.title


def with_averages(study: StudyTables, columns: list[str]) -> pd.DataFrame:
    """One flat table, so each row repeats its method's averages and tests."""
    averages = study.summary.set_index("method")[columns]
    averages = averages.add_prefix("average_").assign(wilcoxon_p=_opponents(study, "p_value"))
    further = {"holm_p": _opponents(study, "p_holm"), "friedman_p": study.friedman["p_value"].max()}
    table = study.table.join(averages.assign(**further), on="method")
    return table.assign(**study.provenance)


def _flat_table(study: StudyTables) -> pd.DataFrame:
    table = with_averages(study, ["gap_percent", "mean_gap_percent", "seconds"])
    if failures_by_row(study).any():  # a mark would turn the columns of numbers into text
        of_rows, of_methods = gap_texts(study)
        average = dict(zip(study.summary["method"], of_methods["mean gap %"], strict=True))
        deviations = deviation_cells(table, failures_by_row(study))
        for column, texts in {
            "gap_percent": of_rows["gap %"],
            "mean_gap_percent": of_rows["mean gap %"],
            "average_mean_gap_percent": table["method"].map(average),
            "deviation_percent": deviations["dev %"],
            "mean_deviation_percent": deviations["mean dev %"],
        }.items():
            table[f"{column}_marked"] = texts
    return table


def _opponents(study: StudyTables, column: str) -> list[str]:
    """For each method, its p-values against the others."""
    against: dict[str, list[str]] = {label: [] for label in study.summary["method"]}
    for first, second, p_value in study.tests[["first", "second", column]].to_numpy():
        against[first].append(f"{second}: {p_value:.4g}")
        against[second].append(f"{first}: {p_value:.4g}")
    return [*map("; ".join, against.values())]


def _sheets(study: StudyTables) -> dict[str, Any]:
    tables = {
        "gaps": study.table,
        "averages": study.summary,
        "wilcoxon": study.tests,
        "runs": study.runs,
        "notes": pd.DataFrame({"note": notes(study)}),
        "friedman": study.friedman,
    }
    counts = {"gaps": failures_by_row(study), "averages": failures_by_method(study)}
    failed = {name: pd.DataFrame(dict.fromkeys(OF_VALID_RUNS, x > 0)) for name, x in counts.items()}
    return {"tables": tables, "failed": failed}


WRITERS = writers(
    csv=_flat_table, md=lambda study: (_parts(study), ""), tex=as_latex, xlsx=_sheets, html=_page
)
