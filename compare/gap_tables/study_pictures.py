"""The pictures of a study's page. Those of one case stand together, under its name."""

from collections.abc import Iterator
from functools import partial

from compare.planning.frontier import frontier
from compare.planning.frontier_plot import plot_frontier
from compare.reports import plots
from compare.reports.documents import Gallery, Picture
from compare.reports.network_plot import draw_network
from compare.running.run_record import Run
from ihs_core import Design, evaluate
from ihs_core.units import unit_of

from .failure_marks import mark
from .gap_plot import plot_gaps
from .profiles import plot_profile, plot_time_to_target
from .study_tables import Case, StudyTables, failed_runs

PICTURED_CASES = 4
FRONTIER_POINTS, QUICK_SECONDS = 8, 3


def galleries(study: StudyTables) -> Iterator[Gallery]:
    overall = {
        "The gap of every run": partial(plot_gaps, study),
        "The performance profile of the mean objectives": partial(plot_profile, study),
        "The time to target, for a gap of 1%": partial(plot_time_to_target, study, target=1),
        "The time to target, for a gap of 0": partial(plot_time_to_target, study, target=0),
    }
    pictures = [Picture(caption, plots.picture(draw)) for caption, draw in overall.items()]
    yield Gallery("All cases together", pictures)
    hardest: dict[int, Case] = {}
    for case in sorted(study.cases, key=_difficulty, reverse=True):
        if _best_run(case):
            hardest.setdefault(id(case.problem.instance), case)
    pictured = list(hardest.values())[:PICTURED_CASES]
    quick = next(filter(_is_quick, pictured), None)
    for case in pictured:
        pictures = [*_case_pictures(case), *([_frontier(case)] if case is quick else [])]
        worst = "most failed runs" if _difficulty(case)[0] else "largest gap"
        yield Gallery(f"The case with this network's {worst}: {case.problem}", pictures)


def _best_run(case: Case) -> Run | None:
    """The reference, if it has a design. Otherwise the best run that has one."""
    if case.reference.hub_of is not None:
        return case.reference
    valid = (run for runs in case.runs.values() for run in runs if run.hub_of is not None)
    return min(valid, key=lambda run: run.objective or 0.0, default=None)


def _is_quick(case: Case) -> bool:
    """Whether a page can afford the further solves of a frontier."""
    proof, per_path = case.reference, case.problem.service == "per-path"
    weighed = per_path and not case.problem.coverage
    return weighed and proof.status == "optimal" and (proof.seconds or 0) <= QUICK_SECONDS


def _frontier(case: Case) -> Picture:
    found = frontier(case.problem, points=FRONTIER_POINTS, time_limit=QUICK_SECONDS)
    caption = f"The frontier of {case.problem.describe(without=['weight'])}"
    return Picture(caption, plots.picture(lambda ax: plot_frontier(found, ax)))


def _case_pictures(case: Case) -> Iterator[Picture]:
    problem, proof = case.problem.replace(), case.reference
    shown = _best_run(case) or proof
    found, proven = evaluate(problem, Design(shown.hub_of)), proof.status == "optimal"
    whose = "The reference's best design" if shown is proof else "The best design of the runs"
    kind = "The optimum" if proven else f"{whose}, unproven,"
    yield Picture(
        f"{kind} of {problem}", plots.picture(lambda ax: draw_network(ax, problem, found))
    )
    traces = {
        mark(label, failed_runs(case, label)): [run.trace for run in runs]
        for label, runs in case.runs.items()
    }
    floor = proof.objective if proven else proof.bound
    unit = unit_of("objective", problem)
    yield Picture(
        f"Every run on {problem}",
        plots.picture(lambda ax: plots.draw_traces(ax, traces, floor, proven, unit)),
    )


def _difficulty(case: Case) -> tuple[int, float]:
    """The number of failed runs, and the largest gap."""
    known, objectives = case.best_known, (x.objective for own in case.runs.values() for x in own)
    gaps = (case.gap_percent(x) or known.deviation_percent(x) or 0 for x in objectives)
    return sum(failed_runs(case, label) for label in case.runs), max(gaps)
