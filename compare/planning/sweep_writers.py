"""A sweep as text, or as a file."""

from dataclasses import replace
from typing import Any

import pandas as pd

from compare.reports import documents
from compare.reports.documents import Block, Document, Gallery, Notes, Picture
from compare.reports.writers import json_lines, writers
from ihs_core import Result
from ihs_core.advice import discount_advice
from ihs_core.options.statement import option_text
from ihs_core.problem import is_deadline_hard
from ihs_core.support.markup import in_unit
from ihs_core.units import units_notes

from .frames import block, records, short_words
from .sweep_table import DISCOUNTS, GAINS, LINK_COST, SweepTable, label, unit_in

MOST_PAIRS = 5_000_000  # of all designs in a file: about 40 MB. A larger sweep is saved without any
OF_A_DESIGN = (
    "instance",
    "status",
    "cost",
    "time",
    "hubs",
    "allocation",
    "modes",
    "routes",
    "direct",
)


def as_text(done: SweepTable) -> str:
    return documents.as_text(_parts(done))


def as_dict(done: SweepTable) -> dict[str, Any]:
    return {
        "rows": records(done.table),
        "notes": _notes_with_units(done),
        "interrupted": done.interrupted,
    }


def as_file(done: SweepTable) -> dict[str, Any]:
    """With the design of each row, so that a report can check it."""
    if sum(result.problem.n**2 for result in done.results) > MOST_PAIRS:
        return as_dict(done)
    return as_dict(done) | {"results": [*map(_design, done.results)]}


def _design(result: Result) -> dict[str, Any]:
    plain = result.problem.replace(route_cost=None)  # a copy, so that the result keeps no arrays
    content = replace(result, problem=plain).to_dict()
    kept = {key: content[key] for key in OF_A_DESIGN if key in content}
    return {"parameters": result.problem.parameters, **kept}


def _notes(done: SweepTable) -> list[str]:
    notes = ["Interrupted: some values may have no row."] * done.interrupted
    if any(result.status == "feasible" for result in done.results):
        notes.append("A feasible design is not proven optimal, so the true gains may differ.")
    if any(result.status == "infeasible" and not result.notes for result in done.results):
        notes.append("Infeasible means that links are missing, or that the options ask too much.")
    if any(x.status == "infeasible" and is_deadline_hard(x.problem) for x in done.results):
        notes.append("To allow late routes, give late_cost (--late-cost) or coverage.")
    if "cost_per_percent" in done.table:
        notes.append(
            "Cost per percent is what each further percent of the flow on time costs, from the "
            "late cost before. It leaves out the charge for late flow."
        )
    for result, options in zip(done.results, done.options, strict=True):
        notes += [
            note if result.design else f"{label(options)}: {note}" for note in result.notes[:1]
        ]
        notes += discount_advice(result.problem) if "weight" in options else result.advice
    return list(dict.fromkeys(notes))


def _notes_with_units(done: SweepTable) -> list[str]:
    """For the files whose headings are keys."""
    return _notes(done) + units_notes(result.problem for result in done.results)


def _parts(done: SweepTable) -> list[Block | Notes]:
    if not done.results:
        return [Notes(_notes(done))]
    swept = list(done.options[0])
    texts = {key: [option_text(options[key]) for options in done.options] for key in swept}
    table = done.table.assign(**texts).drop(columns=[] if "p" in swept else ["p"])
    table["bound"] = table["bound"].where(table["status"] != "optimal")
    if swept[-1] == "late_cost" or swept[-1].startswith(LINK_COST):  # a higher charge is no loss
        table = table.drop(columns=[*GAINS, "gain_percent"])
    problem = done.results[0].problem
    modes = [mode.name for mode in problem.instance.modes if LINK_COST + mode.name in swept]
    if modes and problem.link_cost is not False:  # the caption keeps those of the other modes
        others = dict(problem.link_cost or ()) | dict.fromkeys(modes, False)
        problem = problem.replace(link_cost=others)
    common = problem.describe(swept + [*DISCOUNTS] * ("discount" in swept))

    def heading(key: str) -> str:
        return in_unit(short_words(key), unit_in(done, key))

    return [block(f"Sweep of {common}", table, heading), Notes(_notes(done))]


def _page(done: SweepTable) -> Document:
    from compare.reports.plots import picture  # Matplotlib is slow to import

    from .sweep_plot import plot_sweep

    png = picture(lambda ax: plot_sweep(done, ax))
    gallery = Gallery("Picture", [Picture("The figures of each solve", png)])
    return [*_parts(done), gallery], "Sweep"


WRITERS = writers(
    csv=lambda done: done.table,
    xlsx=lambda done: {
        "tables": {"sweep": done.table, "notes": pd.DataFrame({"note": _notes_with_units(done)})}
    },
    md=lambda done: (_parts(done), ""),
    html=_page,
) | {".json": lambda done: json_lines(as_file(done), "results")}
