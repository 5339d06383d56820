"""The marks that stand beside each figure from which failed runs are missing."""

import pandas as pd

from .study_tables import OF_RUNS, PART_COLUMNS, StudyTables, failed_runs

OF_VALID_RUNS = [*OF_RUNS, *PART_COLUMNS.values()]


def failures_by_row(study: StudyTables) -> pd.Series:
    """The failed runs of each row of the study's table."""
    return pd.Series([failed_runs(case, label) for case in study.cases for label in case.runs])


def failures_by_method(study: StudyTables) -> pd.Series:
    """The failed runs of each method, by its label, in the order of the study's summary."""
    return failures_by_row(study).groupby(study.table["method"], sort=False).sum()


def mark(text: str, failed: int, invalid: int = 0) -> str:
    """`invalid` counts the designs that are missing from the fronts of the other runs."""
    counts = [f"{x} {word}" for x, word in [(failed, "failed"), (invalid, "invalid")] if x]
    return f"{text} ({', '.join(counts)})".lstrip() if counts else text


def marked(texts: pd.Series, failed: pd.Series) -> pd.Series:
    return pd.Series([*map(mark, texts, failed)], dtype=object)
