"""A study as text, CSV, Markdown, LaTeX, a workbook or a web page."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ihs_core.support import markup
from ihs_core.support.files import PathName, check_output, write_whole

from .display import Block, blocks, notes
from .study_tables import Study

LATEX_ROWS = 45  # to a page: a tabular does not break


def save_study(study: Study, path: PathName) -> None:
    check_output(path, WRITERS)
    write_whole(path, WRITERS[Path(path).suffix.lower()](study))


def _rows(block: Block) -> list[list[str]]:
    return [list(block.cells.columns), *block.cells.to_numpy().tolist()]


def as_text(study: Study) -> str:
    parts = [f"{markup.plain(b.caption)}\n\n{markup.text_table(_rows(b))}" for b in blocks(study)]
    return "\n\n".join([*parts, "\n".join(map(markup.plain, notes(study)))])


def as_markdown(study: Study) -> str:
    parts = [
        f"{markup.markdown(block.caption)}\n\n{markup.markdown_table(_rows(block))}"
        for block in blocks(study)
    ]
    return "\n\n".join([*parts, *map(markup.markdown, notes(study))]) + "\n"


def as_latex(study: Study) -> str:
    """A fragment for ``\\input`` that needs only the booktabs package."""
    lines = ["% Needs \\usepackage{booktabs}"]
    for block in blocks(study):
        heading, *body = (" & ".join(map(markup.latex, row)) + r" \\" for row in _rows(block))
        columns = "".join("p{9em}" if name == "note" else "r" for name in block.cells.columns)
        for top in range(0, len(body), LATEX_ROWS):
            caption = markup.latex(block.caption) + (" (continued)" if top else "")
            lines += [r"\begin{center}\scriptsize\setlength{\tabcolsep}{3pt}"]
            lines += [caption + r"\par\nopagebreak\smallskip"]
            lines += [rf"\makebox[\linewidth]{{\begin{{tabular}}{{{columns}}}"]  # even if too wide
            lines += [r"\toprule", heading, r"\midrule", *body[top : top + LATEX_ROWS]]
            lines += [r"\bottomrule", r"\end{tabular}}", r"\end{center}"]
    lines += [rf"{{\scriptsize\noindent {markup.latex(note)}\par}}" for note in notes(study)]
    return "\n".join(lines) + "\n"


def as_csv(study: Study) -> str:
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


def as_workbook(study: Study) -> bytes:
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


def as_html(study: Study) -> str:
    from .html_page import render  # Matplotlib is slow to import

    return render(study)


WRITERS: dict[str, Callable[[Study], str | bytes]] = {
    ".csv": as_csv,
    ".md": as_markdown,
    ".tex": as_latex,
    ".xlsx": as_workbook,
    ".html": as_html,
}
