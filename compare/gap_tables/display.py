"""A study as a reader sees it, whatever the file format: short tables of text, and notes."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import pandas as pd

from compare.reports.documents import Block
from ihs_core.crisp.idle_options import idle_for_objective, idle_options
from ihs_core.options.statement import OPTIONS, option_text
from ihs_core.support.markup import figure, in_unit
from ihs_core.units import shared_unit, units_notes

from .best_known_notes import best_known_notes, has_gaps, lacks_proofs
from .failure_marks import failures_by_method, failures_by_row, marked
from .significance import DECIMALS
from .study_tables import DEVIATIONS, PART_COLUMNS, Case, StudyTables

AT_MOST = "≤"
UNPROVEN = f"{AT_MOST} marks an unproven reference: the gap is to its bound, and so an upper limit."
FAILED = (
    "A figure that is marked with failed runs is that of the valid runs alone. In ranks and tests, "
    "a failed run is worse than any valid one."
)
UNEQUAL = 3  # a note says so if one heuristic ran this many times as long as another
_FURTHER = ["median %", "worst %", "sd %", "median dev %", "worst dev %", "after Holm"]
_OBJECTIVES = ["best", "best known", "published"]
_LAST_OPTIONS = ["rules", "service", "samples", "sample_seed"]
_CASE_COLUMNS = ["instance", *(key for key in OPTIONS if key not in _LAST_OPTIONS), *_LAST_OPTIONS]
_CASE_HEADINGS = {key: key.replace("_", " ") for key in [*_CASE_COLUMNS, "method", "runs"]}
_CASE_HEADINGS |= {"cost_discount": "d1", "time_discount": "d2"}


def blocks(study: StudyTables) -> list[Block]:
    return [*_figures(study), *parts_blocks(study), *test_blocks(study).values()]


def brief_blocks(study: StudyTables) -> list[Block]:
    """Without the spread of the runs, the ranks and the corrected tests."""
    shown = [*_figures(study), *parts_blocks(study)]
    shown += [_wilcoxon(study)] if len(study.tests) else []
    return [x._replace(cells=x.cells.drop(columns=_FURTHER, errors="ignore")) for x in shown]


def _figures(study: StudyTables) -> list[Block]:
    """The gaps as far as there are bounds, and the deviations if a proof is missing."""
    shown = [_gaps(study), _averages(study)] if has_gaps(study) else []
    if lacks_proofs(study):
        shown += [_deviations(study), _average_deviations(study)]
    return shown


def parts_blocks(study: StudyTables) -> list[Block]:
    summary = study.summary
    if PART_COLUMNS["hubs"] not in summary:
        return []
    columns = {"mean gap": "mean_gap_percent"} | PART_COLUMNS
    caption = "Where the mean gap comes from: the hubs, the allocation to them, and the modes"
    one_mode = all(len(case.problem.instance.modes) == 1 for case in study.cases)
    if one_mode and not summary[PART_COLUMNS["modes"]].round(DECIMALS).any():
        del columns["modes"]
        caption = "Where the mean gap comes from: the hubs, and the allocation to them"
    if not study.table["unproven_parts"].any():
        del columns["unproven"]
    cells = {f"{name} %": texts(summary[key], "{:.3f}".format) for name, key in columns.items()}
    cells["mean gap %"] = marked(cells["mean gap %"], failures_by_method(study))
    return [Block(caption, pd.DataFrame({"method": summary["method"], **cells}))]


def test_blocks(study: StudyTables) -> dict[str, Block]:
    shown = {"wilcoxon": _wilcoxon(study)} if len(study.tests) else {}
    for test in study.friedman.itertuples():
        caption = (
            f"Friedman's test on the mean {_measure(study)}s "
            f"of {test.cases} case{'s' * (test.cases > 1)}: "
            f"chi-square {test.statistic:.4g}, p-value {test.p_value:.2g}"
        )
        if failures_by_row(study).any():
            caption += "; fewer failed runs rank first"
        summary = study.summary
        cells = {
            "method": summary["method"],
            "mean rank": texts(summary["mean_rank"], "{:.2f}".format),
        }
        shown = {"friedman": Block(caption, pd.DataFrame(cells))} | shown
    return shown


def _measure(study: StudyTables) -> str:
    if study.fronts:
        return "hypervolume gap"
    return "gap" if has_gaps(study) else "deviation"


def _wilcoxon(study: StudyTables) -> Block:
    what = _measure(study)
    caption = (
        f"Paired Wilcoxon tests on the cases' mean {what}s; a win is a smaller {what} of the first"
    )
    if failures_by_row(study).any():
        caption += ", unless one method failed less often: then that one wins"
    cells = study.tests.drop(columns=["p_value", "p_holm"]).astype(str)
    cells["p-value"] = texts(study.tests["p_value"], "{:.2g}".format)
    if len(cells) > 1:
        cells["after Holm"] = texts(study.tests["p_holm"], "{:.2g}".format)
    return Block(caption, cells)


def failure_notes(study: StudyTables) -> list[str]:
    solvable = study.table[study.table["reference_status"] != "infeasible"]
    counts = solvable.groupby("method", sort=False)[["failed", "runs"]].sum()
    lines = [
        f"{method} gave no valid design in {failed} of {runs} runs."
        for method, failed, runs in counts[counts["failed"] > 0].itertuples()
    ]
    return [*lines, FAILED] if lines else []


def notes(study: StudyTables) -> list[str]:
    lines = [UNPROVEN] * bool(study.table["gap_is_upper_limit"].any())
    lines += sampling_notes(study)
    if count := sum(map(_is_unsplit, study.cases)):
        lines.append(f"The gap has no parts in {count} of the cases, because their bound is 0.")
    if "unproven_parts" in study.table and (count := int(study.table["unproven_parts"].sum())):
        lines.append(
            f"The parts of the gap are not proven for {count} of the runs. The part called "
            "unproven may come from the method, or only from a weak bound."
        )
    lines += units_notes(case.problem for case in study.cases)
    return [*failure_notes(study), *lines, *best_known_notes(study), *run_notes(study)]


def sampling_notes(study: StudyTables) -> list[str]:
    if any(case.problem.sampled for case in study.cases):
        return ["Where a row has samples, its figures and proof hold for the sampled problem."]
    return []


def run_notes(study: StudyTables) -> list[str]:
    """How the methods were run."""
    facts = (f"{key.replace('_', ' ').capitalize()}: {v}." for key, v in study.provenance.items())
    return [*_fairness(study), *study.remarks, " ".join(facts)]


def _is_unsplit(case: Case) -> bool:
    """Whether parts were asked for, but cannot be given in percent."""
    asked = any(run.gap_parts for runs in case.runs.values() for run in runs)
    return asked and not case.reference.bound


def _fairness(study: StudyTables) -> list[str]:
    """What could make a reader rank the methods wrongly."""
    lines, seconds = [], {}
    for label, mean in study.summary[["method", "seconds"]].to_numpy():
        runs = [run for case in study.cases for run in case.runs[label]]
        for note, count in Counter(note for run in runs for note in run.notes).items():
            lines.append(f"In {count} of the {len(runs)} runs of {label}: {note}")
        if runs[0].seed is not None and mean > 0:  # a method that proves has no seed
            seconds[label] = mean
    quick, slow = (pick(seconds, key=seconds.__getitem__, default="") for pick in (min, max))
    if not study.budget and seconds and seconds[slow] >= UNEQUAL * seconds[quick]:
        lines.append(
            f"The methods used very different times: {slow} ran at least {UNEQUAL} times as long "
            f"as {quick}. To rank them, give them equal time with --budget."
        )
    return lines


def texts(column: pd.Series, form: Callable[[Any], str] = str) -> pd.Series:
    return pd.Series(["" if pd.isna(value) else form(value) for value in column], dtype=object)


def _gap_text(gaps: pd.Series, upper_limit: pd.Series) -> pd.Series:
    text = texts(gaps, "{:.3f}".format)
    return text.where(~upper_limit | (text == ""), AT_MOST + text)


def case_columns(study: StudyTables) -> tuple[dict[str, pd.Series], list[str]]:
    """The options that differ between the rows as columns, and the others for the caption.

    The caption leaves out an option that has no effect in any case.
    """
    table, cells, common, idle = study.table, {}, [], _idle_options(study)
    for key, heading in _CASE_HEADINGS.items():
        if key not in table:
            continue
        text = texts(table[key], option_text)
        if text.nunique() > 1:
            cells[heading] = text
        elif text[0] and key not in idle:
            common.append(f"{heading} {text[0]}")
    return cells, common


def with_units(study: StudyTables, cells: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """A heading names its unit if all cases have the same."""

    def heading(text: str) -> str:
        key = "objective" if text in _OBJECTIVES else text.replace(" ", "_")
        return in_unit(text, shared_unit(key, (case.problem for case in study.cases)))

    return {heading(text): column for text, column in cells.items()}


def _idle_options(study: StudyTables) -> set[str]:
    problems = [case.problem for case in study.cases]
    if study.fronts or study.cases[0].extra:  # then costs and times count by themselves
        return set.intersection(*(idle_options(x.instance) for x in problems))
    return set.intersection(*(idle_for_objective(x.instance, x) for x in problems))


def gap_texts(study: StudyTables) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    """The gaps of the table and of the summary as they are printed, by their headings."""
    unproven = study.table["gap_is_upper_limit"]
    anywhere = pd.Series([unproven.any()] * len(study.summary))
    return (
        _gap_cells(study.table, unproven, failures_by_row(study)),
        _gap_cells(study.summary, anywhere, failures_by_method(study)),
    )


def _gap_cells(table: pd.DataFrame, unproven: pd.Series, failed: pd.Series) -> dict[str, pd.Series]:
    keys = {"gap": "gap", "mean gap": "mean_gap", "median": "median_gap", "worst": "worst_gap"}
    cells = {
        f"{heading} %": marked(_gap_text(table[f"{key}_percent"], unproven), failed)
        for heading, key in keys.items()
    }
    return cells | {"sd %": texts(table["sd_gap_percent"], "{:.3f}".format)}


def _gaps(study: StudyTables) -> Block:
    table, (cells, common) = study.table, case_columns(study)
    unproven = table["gap_is_upper_limit"]
    cells["optimum"] = texts(table["optimum"], figure).where(~unproven, "unproven")
    if "published" in table:
        cells["published"] = texts(table["published"], figure)
    if unproven.any():
        cells["bound"] = texts(table["bound"], figure)
    if extra := list(study.cases[0].extra):
        cells["cost"] = texts(table["optimum_cost"], "{:.2f}".format)
        cells["time"] = texts(table["optimum_time"], "{:.2f}".format)
    cells |= {key.replace("_", " "): texts(table[key], "{:.2f}".format) for key in extra}
    cells |= {
        "best": texts(table["best"], figure),
        **gap_texts(study)[0],
        "hits": texts(table["hits"]),
        **({"hit s": texts(table["seconds_to_optimum"], "{:.3f}".format)} if study.budget else {}),
        "run s": texts(table["seconds"], "{:.3f}".format),
        "proof s": texts(table["reference_seconds"], "{:.2f}".format),
    }
    if (table["note"] != "").any():
        cells["note"] = table["note"]
    return Block(f"{study.title}: {', '.join(common)}", pd.DataFrame(with_units(study, cells)))


def _averages(study: StudyTables) -> Block:
    cells = _average_cells(study.summary, "at_optimum", "hits", gap_texts(study)[1])
    return Block("Averages over the cases", cells)


def _average_cells(
    summary: pd.DataFrame, at_best: str, hits: str, figures: dict[str, pd.Series]
) -> pd.DataFrame:
    """`at_best` and `hits` name the columns that count the cases and the runs at the best value."""
    counts = ("method", "cases", "proven", at_best)
    cells = {key.replace("_", " "): texts(summary[key]) for key in counts}
    cells["hits"] = texts(summary[hits]) + "/" + texts(summary["runs"])
    cells["failed"] = texts(summary["failed"])
    return pd.DataFrame(cells | figures | {"run s": texts(summary["seconds"], "{:.3f}".format)})


def deviation_cells(table: pd.DataFrame, failed: pd.Series) -> dict[str, pd.Series]:
    """Those of a study's table or of its summary as they are printed, by their headings."""
    headings = ["dev %", "mean dev %", "median dev %", "worst dev %"]
    return {
        heading: marked(texts(table[key], "{:.3f}".format), failed)
        for heading, key in zip(headings, DEVIATIONS, strict=False)
    }


def _deviations(study: StudyTables) -> Block:
    table, (cells, common) = study.table, case_columns(study)
    cells["best known"] = texts(table["best_known"], figure)
    cells["status"] = table["best_known_status"]
    if "published" in table:
        cells["published"] = texts(table["published"], figure)
    extra = [] if has_gaps(study) else study.cases[0].extra
    cells |= {key.replace("_", " "): texts(table[key], "{:.2f}".format) for key in extra}
    cells |= {
        "best": texts(table["best"], figure),
        **deviation_cells(table, failures_by_row(study)),
        "hits": texts(table["best_known_hits"]),
        "run s": texts(table["seconds"], "{:.3f}".format),
    }
    if not has_gaps(study) and (table["note"] != "").any():
        cells["note"] = table["note"]
    caption = f"{study.title}, with deviations from the best known values: {', '.join(common)}"
    return Block(caption, pd.DataFrame(with_units(study, cells)))


def _average_deviations(study: StudyTables) -> Block:
    figures = deviation_cells(study.summary, failures_by_method(study))
    cells = _average_cells(study.summary, "at_best_known", "best_known_hits", figures)
    return Block("Average deviations from the best known values", cells)
