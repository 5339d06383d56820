"""A study as LaTeX tables in the layout ``list``, with one row for each case and method."""

from compare.reports.documents import Block
from ihs_core.support import markup

from .display import brief_blocks, notes
from .study_tables import StudyTables

LATEX_ROWS = 45  # to a page: a tabular does not break


def as_latex(study: StudyTables) -> str:
    return latex_list(brief_blocks(study), notes(study))


def latex_list(blocks: list[Block], remarks: list[str]) -> str:
    """A fragment for ``\\input`` that needs only the booktabs package."""
    lines = ["% Needs \\usepackage{booktabs}"]
    for block in blocks:
        heading, *body = (" & ".join(map(markup.latex, row)) + r" \\" for row in block.rows)
        columns = "".join("p{9em}" if name == "note" else "r" for name in block.cells.columns)
        for top in range(0, len(body), LATEX_ROWS):
            caption = markup.latex(block.caption) + (" (continued)" if top else "")
            lines += [r"\begin{center}\scriptsize\setlength{\tabcolsep}{3pt}"]
            lines += [caption + r"\par\nopagebreak\smallskip"]
            lines += [rf"\makebox[\linewidth]{{\begin{{tabular}}{{{columns}}}"]  # even if too wide
            lines += [r"\toprule", heading, r"\midrule", *body[top : top + LATEX_ROWS]]
            lines += [r"\bottomrule", r"\end{tabular}}", r"\end{center}"]
    lines += [rf"{{\scriptsize\noindent {markup.latex(note)}\par}}" for note in remarks]
    return "\n".join(lines) + "\n"
