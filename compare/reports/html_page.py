"""The study as one self-contained web page, with its pictures."""

import base64
from collections.abc import Iterator
from importlib import resources

import jinja2

from compare.tradeoff import frontier
from ihs_core import Design, evaluate

from . import network_plot, plots
from .display import blocks, notes
from .study_tables import Case, StudyTables

PICTURED_CASES = 4
FRONTIER_POINTS, QUICK_SECONDS = 8, 3


def render(study: StudyTables) -> str:
    source = (resources.files(__package__) / "html_page.html").read_text(encoding="utf-8")
    pictures = [(caption, base64.b64encode(png).decode()) for caption, png in _pictures(study)]
    return jinja2.Template(source, autoescape=True).render(
        title=study.title, blocks=blocks(study), notes=notes(study), pictures=pictures
    )


def _pictures(study: StudyTables) -> Iterator[tuple[str, bytes]]:
    yield "The gap of every run", plots.picture(lambda ax: plots.plot_gaps(study, ax))
    hardest: dict[int, Case] = {}
    for case in sorted(study.cases, key=_worst_gap, reverse=True):
        if case.reference.hub_of is not None:
            hardest.setdefault(id(case.problem.instance), case)
    pictured = list(hardest.values())[:PICTURED_CASES]
    for case in pictured:
        yield from _case_pictures(case)
    if quick := [case.problem for case in pictured if _is_quick(case)]:
        found = frontier(quick[0], points=FRONTIER_POINTS, time_limit=QUICK_SECONDS)
        caption = f"The frontier of {quick[0].describe(without=['weight'])}"
        yield caption, plots.picture(lambda ax: plots.plot_frontier(found, ax))


def _is_quick(case: Case) -> bool:
    """Whether a report can afford the further solves of a frontier."""
    proof, per_path = case.reference, case.problem.service == "per-path"
    return per_path and proof.status == "optimal" and (proof.seconds or 0) <= QUICK_SECONDS


def _case_pictures(case: Case) -> Iterator[tuple[str, bytes]]:
    problem, proof = case.problem.replace(), case.reference
    design = evaluate(problem, Design(proof.hub_of)).design
    kind = "The optimum" if proof.status == "optimal" else "The reference's best design, unproven,"
    yield (
        f"{kind} of {problem}",
        plots.picture(lambda ax: network_plot.draw_network(ax, problem, design)),
    )
    traces = {label: [run.trace for run in runs] for label, runs in case.runs.items()}
    floor = proof.objective if proof.status == "optimal" else proof.bound
    yield (
        "Every run on that case, which has this instance's largest gap",
        plots.picture(lambda ax: plots.draw_traces(ax, traces, floor, proof.status == "optimal")),
    )


def _worst_gap(case: Case) -> float:
    return max(case.gap_percent(r.objective) or 0 for runs in case.runs.values() for r in runs)
