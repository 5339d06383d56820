"""A study as papers print it: one row for each case, with the methods side by side."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ihs_core.support.markup import figure, latex

from .best_known_notes import has_gaps, lacks_proofs
from .display import AT_MOST, case_columns, notes, parts_blocks, test_blocks, with_units
from .failure_marks import failures_by_row
from .significance import Score
from .study_tables import StudyTables

LINE_LETTERS = 100  # about what the smallest type holds on a narrow page; wider tables are split
CASE_LETTERS = 55  # if the options of a case take more room, the cases are numbered
CELL_LETTERS = 14  # longer text is wrapped
FAILED_MARK = r"$^{\dagger%d}$"
FAILED_KEY = (
    " A dagger gives the number of failed runs, which the figure leaves out. Only the methods that "
    "failed least often can be in bold."
)
OF_GAPS = "Gaps in percent, and mean running times in seconds (run s). The best gap is in bold."
OF_SPREAD = "The median and the worst gap of the runs, and the standard deviation of their gaps."
OF_DEVIATIONS = (
    "Deviations from the best known value in percent, and mean running times in seconds (run s). "
    "The least deviation is in bold."
)
OF_DEV_SPREAD = (
    "The median and the worst deviation from the best known value, and the standard deviation of "
    "the runs."
)
SIZES = ["small", "footnotesize", "scriptsize", "tiny"]


class Measure(NamedTuple):
    column: str
    heading: str
    contested: bool = True  # the best of a row is printed in bold, and failed runs are marked


GAPS = [Measure("gap_percent", "best"), Measure("mean_gap_percent", "mean")]
GAPS += [Measure("seconds", "run s", contested=False)]
SPREAD = [Measure("median_gap_percent", "median"), Measure("worst_gap_percent", "worst")]
SPREAD += [Measure("sd_gap_percent", "sd", contested=False)]
DEVIATIONS, DEVIATION_SPREAD = (
    [x._replace(column=x.column.replace("gap", "deviation")) for x in measures]
    for measures in (GAPS, SPREAD)
)


class Table(NamedTuple):
    """Its cells are LaTeX already."""

    caption: str
    label: str
    head: list[str]  # whole lines
    rows: list[list[str]]
    last: list[str]  # the row of averages, if there is one


# Makes the tables of figures from the cases' columns, a label, and the start of a caption.
Figures = Callable[[dict[str, pd.Series], str, str], list[Table]]


def as_paper_table(study: StudyTables, caption: str | None, label: str) -> str:
    return paper_fragment(study, caption, label, partial(_gap_tables, study), notes(study))


def _gap_tables(
    study: StudyTables, cells: dict[str, pd.Series], label: str, about: str
) -> list[Table]:
    tables: list[Table] = []
    if has_gaps(study):
        tables += _compared(study, cells, GAPS, label, f"{about}. {OF_GAPS}")
        tables += _compared(study, cells, SPREAD, f"{label}-spread", OF_SPREAD)
    if lacks_proofs(study):
        own = f"{label}-deviations" if has_gaps(study) else label
        tables += _compared(study, cells, DEVIATIONS, own, f"{about}. {OF_DEVIATIONS}")
        tables += _compared(study, cells, DEVIATION_SPREAD, f"{own}-spread", OF_DEV_SPREAD)
    return tables


def paper_fragment(
    study: StudyTables, caption: str | None, label: str, figures: Figures, remarks: list[str]
) -> str:
    """A fragment for ``\\input``. TeX itself picks the largest type in which a table fits."""
    label = re.sub(r"[^A-Za-z0-9:._-]+", "-", label)
    cells, common = case_columns(study)
    if "d1" in cells and "d2" in cells and cells["d1"].equals(cells["d2"]):
        cells = {key.replace("d1", "d"): x for key, x in cells.items() if key != "d2"}
    cells = {key.replace("mode choice", "modes"): x for key, x in cells.items()}
    about = f"{study.title} ({', '.join(common)})" if caption is None else caption.rstrip(".")
    tables: list[Table] = []
    if sum(_width([key, *x]) for key, x in cells.items() if key != "method") > CASE_LETTERS:
        cells, tables = _numbered(study, cells, f"{label}-cases")
    tables += figures(cells, label, about)
    further = [*(("parts", block) for block in parts_blocks(study)), *test_blocks(study).items()]
    for name, block in further:
        heading, *rows = ([*map(_cell, row)] for row in block.rows)
        tables.append(Table(f"{block.caption}.", f"{label}-{name}", [_line(heading)], rows, []))
    lines = [r"% Needs \usepackage{booktabs,longtable}", *map(_typeset, tables)]
    return "\n".join(
        [*lines, *(rf"{{\footnotesize\noindent {latex(x)}\par}}" for x in remarks), ""]
    )


def _numbered(
    study: StudyTables, cells: dict[str, pd.Series], label: str
) -> tuple[dict[str, pd.Series], list[Table]]:
    """Options that leave no room for the methods go into tables of their own."""
    number = (study.table.groupby("method").cumcount() + 1).astype(str)
    first = ~number.duplicated()
    widths = {key: _width([key, *x]) for key, x in cells.items() if key != "method"}
    tables = []
    for part, keys in enumerate(_groups(widths, LINE_LETTERS - CELL_LETTERS), start=1):
        rows = zip(number[first], *(cells[key][first] for key in keys), strict=True)
        head, body = [_line(["case", *map(_cell, keys)])], [[*map(_cell, row)] for row in rows]
        tables.append(
            Table("The options of each case.", label + f"-{part}" * (part > 1), head, body, [])
        )
    return {"case": number}, tables


def _compared(
    study: StudyTables,
    cells: dict[str, pd.Series],
    measures: Sequence[Measure],
    label: str,
    caption: str,
) -> Iterator[Table]:
    table = study.table
    optimum = table["optimum"].map(figure).where(table["proven"], "unproven")
    optimum[table["reference_status"] == "infeasible"] = "infeasible"
    against = {"optimum": optimum}
    if "deviation" in measures[0].column:
        known = table["best_known"].map(figure).where(table["best_known"].notna(), "--")
        against = {"best known": known, "status": table["best_known_status"]}
    figures = {measure.heading: _figures(study, measure) for measure in measures}
    return side_by_side(study, cells | with_units(study, against), figures, label, caption)


def side_by_side(
    study: StudyTables,
    cells: dict[str, pd.Series],
    figures: dict[str, dict[str, list[str]]],
    label: str,
    caption: str,
) -> Iterator[Table]:
    """`figures` holds the cells under each heading, for each method."""
    if failures_by_row(study).any():
        caption += FAILED_KEY
    own_rows = study.table.groupby("method", sort=False).indices
    first = next(iter(own_rows.values()))
    left = {key: [*x.iloc[first]] for key, x in cells.items() if key != "method"}
    columns = {method: [own[method] for own in figures.values()] for method in own_rows}
    room = LINE_LETTERS - sum(_width([key, *texts]) for key, texts in left.items())
    widths = {method: sum(map(_width, own)) for method, own in columns.items()}
    for part, methods in enumerate(_groups(widths, room), start=1):
        spans = [(len(left) + at * len(figures), method) for at, method in enumerate(methods)]
        names = [rf"\multicolumn{{{len(figures)}}}{{c}}{{{_cell(name)}}}" for _, name in spans]
        rules = "".join(rf"\cmidrule(lr){{{at + 1}-{at + len(figures)}}}" for at, _ in spans)
        headings = [*map(_cell, left), *(x for _ in methods for x in figures)]
        body = [[*map(_cell, texts), ""] for texts in left.values()]
        body[-1][-1] = "average"
        *rows, last = map(
            list, zip(*body, *(x for name in methods for x in columns[name]), strict=True)
        )
        head = [_line([""] * len(left) + names), rules, _line(headings)]
        more = " Further methods." * (part > 1)
        yield Table(caption + more, label + f"-{part}" * (part > 1), head, rows, last)


def _figures(study: StudyTables, measure: Measure) -> dict[str, list[str]]:
    """For each method, its cell in each case and then its average."""
    values = study.by_method(measure.column)
    of_gaps = "gap" in measure.column
    marked = study.by_method("gap_is_upper_limit").any(axis=1) & (measure.contested and of_gaps)
    averages = study.summary.set_index("method")["gap_percent" if of_gaps else "deviation_percent"]
    fair = averages.notna() | (measure.column == "seconds")
    values.loc[len(values)], marked[len(marked)] = values.mean().where(fair), marked.any()
    failed = pd.DataFrame(failures_by_row(study).to_numpy().reshape(-1, values.shape[1]))
    failed.columns, runs = values.columns, study.by_method("runs")
    for counts in (failed, runs):
        counts.loc[len(counts)] = counts.sum()
    bold = best_cells(values, failed / runs) & measure.contested

    def cell(value: float, limit: bool, best: bool, failures: int) -> str:
        text = f"{value:.3f}" if value < 10 else f"{value:.2f}" if value < 100 else f"{value:.0f}"
        if best:
            text = rf"\textbf{{{text}}}"
        if limit:
            text = latex(AT_MOST) + text
        if not np.isfinite(value):
            text = "--"
        return text + FAILED_MARK % failures if failures and measure.contested else text

    return {name: [*map(cell, values[name], marked, bold[name], failed[name])] for name in values}


def best_cells(gaps: pd.DataFrame, failed: pd.DataFrame) -> pd.DataFrame:
    """Which cells are the best of their row, given each one's share of failed runs."""
    rows = []
    for shares, own in zip(failed.to_numpy(), gaps.fillna(np.inf).to_numpy(), strict=True):
        scores = [Score(*pair).rounded() for pair in zip(shares, own, strict=True)]
        rows.append([len(scores) > 1 and score == min(scores) for score in scores])
    return pd.DataFrame(rows, columns=gaps.columns)


def _width(texts: Sequence[str]) -> int:
    letters = (len(re.sub(r"\\textbf|\$\\l|\\d?dagge|[{}$^]", "", text)) for text in texts)
    return min(max(letters), CELL_LETTERS) + 1


def _groups(widths: dict[str, int], room: int) -> list[list[str]]:
    """The names in as few tables as fit, and about equally many in each."""
    most = max(1, room // max(widths.values()))
    return [
        x.tolist() for x in np.array_split(np.array([*widths], object), -(-len(widths) // most))
    ]


def _cell(text: str) -> str:
    if len(text) <= CELL_LETTERS:
        return latex(text)
    pieces = re.findall(r"[^\W_]{1,10}[\W_]?|.", text, re.DOTALL)  # after which a line may end
    wrapped = r"\hspace{0pt}".join(map(latex, pieces))
    return rf"\parbox[t]{{{CELL_LETTERS / 2 + 1:g}em}}{{\raggedleft {wrapped}\strut}}"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _typeset(table: Table) -> str:
    width = max(line.count(" & ") for line in table.head) + 1
    columns, head = "@{}" + "r" * width + "@{}", [r"\toprule", *table.head, r"\midrule"]
    body = [*map(_line, table.rows)] + [r"\midrule", _line(table.last)] * bool(table.last)
    sample = [
        max(cells, key=_need)
        for cells in zip(*filter(None, [*table.rows, table.last]), strict=True)
    ]
    measured = (
        rf"\begin{{tabular}}{{{columns}}}{' '.join(table.head)} {_line(sample)}\end{{tabular}}"
    )
    return "\n".join(
        [
            r"\begingroup\setlength{\LTcapwidth}{\linewidth}",
            r"\let\ihsname\tablename\def\tablename{\small\ihsname}",
            rf"\def\ihstry#1{{#1\setlength{{\tabcolsep}}{{0.3em}}\sbox0{{{measured}}}}}",
            rf"\ihstry\{SIZES[0]}"
            + "".join(rf"\ifdim\wd0>\linewidth\ihstry\{x}\fi" for x in SIZES[1:]),
            rf"\addtolength{{\tabcolsep}}{{\dimexpr(\linewidth-\wd0)/{4 * width}\relax}}",
            rf"\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{latex(table.caption)}}}\label{{{table.label}}}\\",
            *head,
            r"\endfirsthead",
            r"\caption[]{continued}\\",
            *head,
            r"\endhead",
            r"\bottomrule",
            r"\endfoot",
            *body,
            r"\end{longtable}",
            r"\endgroup",
        ]
    )


def _need(cell: str) -> float:
    """Tells which cell of a column is the widest. Bold type is a little wider."""
    return _width([cell]) * (1.15 if r"\textbf" in cell else 1) + (r"\le" in cell)
