"""A study in each file format."""

from collections.abc import Callable

import pandas as pd

from . import documents, spreadsheets
from .display import blocks, notes
from .documents import Notes
from .latex_table import as_latex
from .study_tables import StudyTables


def as_text(study: StudyTables) -> str:
    return documents.as_text([*blocks(study), Notes(notes(study))])


def as_markdown(study: StudyTables) -> str:
    return documents.as_markdown([*blocks(study), Notes(notes(study))])


def as_html(study: StudyTables) -> str:
    from .study_pictures import galleries  # Matplotlib is slow to import

    gaps, *others = blocks(study)
    return documents.as_page([*others, gaps, Notes(notes(study)), *galleries(study)], study.title)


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
    return spreadsheets.as_csv(study.table.join(averages, on="method").assign(**study.provenance))


def as_workbook(study: StudyTables) -> bytes:
    return spreadsheets.as_workbook(
        {
            "gaps": study.table,
            "averages": study.summary,
            "wilcoxon": study.tests,
            "runs": study.runs,
            "notes": pd.DataFrame({"note": notes(study)}),
        }
    )


WRITERS: dict[str, Callable[[StudyTables], str | bytes]] = {
    ".csv": as_csv,
    ".md": as_markdown,
    ".tex": as_latex,
    ".xlsx": as_workbook,
    ".html": as_html,
}
