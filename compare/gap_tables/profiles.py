"""Pictures that sum up a study: performance profiles, and the time to a target."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from compare.reports.plots import COLOURS, DASHES, axes, legend
from compare.running.run_record import Run
from ihs_core.result import TOLERANCE
from ihs_core.support.errors import check_choice, check_number

from .failure_marks import failures_by_method, mark
from .study_tables import Case, StudyTables, check_gaps

QUICKEST = 1e-4  # seconds; a shorter time cannot be measured
BEYOND = 0.05  # the share of the axis that lies past the last step


def plot_profile(
    study: StudyTables, ax: Axes | None = None, *, measure: str = "objective", target: float = 1
) -> Axes:
    """Draw the performance profile of each method, after Dolan and Moré (2002).

    A curve shows the share of the cases in which its method is within a given factor of the
    best method. A higher curve is better. A case in which one of its runs has failed never counts
    for a method. The legend gives the number of such runs.

    Parameters
    ----------
    study
        A finished study.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    measure
        ``objective`` compares the mean objectives. ``seconds`` compares
        the time that all runs spent until they reached the target or ended, divided by the number
        of runs that reached it.
    target
        For ``seconds``, the gap in percent that a run must reach.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the measure is unknown, or the target is negative.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> cases = compare.grid(instances.load("rg10"), p=[3, 5])
    >>> done = compare.study(cases, ["hmsa", "hga"], runs=2)
    >>> compare.plot_profile(done).figure.savefig("profile.png")
    """
    check_gaps(study)
    by_time = check_choice("measure", measure, ["objective", "seconds"]) == "seconds"
    target, ratios = check_number("target", target), _by_method(study)
    for case in study.cases:
        if (goal := _goal(case, target)) is not None:
            scores = {
                label: _expected_time(runs, goal) if by_time else _mean_objective(runs)
                for label, runs in case.runs.items()
            }
            for label, score in scores.items():
                ratios[label].append(_ratio(score, min(scores.values())))
    ax = _draw_shares(ax, study, ratios, 1.0, logarithmic=by_time)
    what = f"time to a gap of {target:g}%" if by_time else "mean objective"
    ax.set(xlabel=f"{what}, as a multiple of the best method's", ylabel="share of the cases")
    return ax


def plot_time_to_target(study: StudyTables, ax: Axes | None = None, *, target: float = 1) -> Axes:
    """Draw how many of each method's runs have reached a target after a given time.

    The runs of all cases count together. A curve ends below 100% if some runs never reach the
    target. A method that reports no progress reaches it only when its run ends.

    Parameters
    ----------
    study
        A finished study.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    target
        The gap in percent that a run must reach, so that 0 is the optimum itself. Where that is
        not proven, the best known value takes its place.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the target is negative.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> done = compare.study(compare.grid(instances.load("rg10"), p=3), ["hmsa", "hga"], runs=5)
    >>> compare.plot_time_to_target(done, target=0.5).get_ylabel()
    'share of the runs within 0.5% of the optimum'
    """
    check_gaps(study)
    target, times, proven = check_number("target", target), _by_method(study), True
    for case in study.cases:
        if (goal := _goal(case, target)) is not None:
            proven &= case.reference.status == "optimal"
            for label, runs in case.runs.items():
                times[label] += [_time_to(run, goal) for run in runs]
    first = min((x for own in times.values() for x in own if x < math.inf), default=1.0)
    ax = _draw_shares(ax, study, times, first / 2, logarithmic=True)
    near = f"within {target:g}% of" if target else "at"
    best = "optimum" if proven else "best design known"
    ax.set(xlabel="seconds", ylabel=f"share of the runs {near} the {best}")
    return ax


def _by_method(study: StudyTables) -> dict[str, list[float]]:
    return {label: [] for case in study.cases for label in case.runs}


def _goal(case: Case, target: float) -> float | None:
    """The objective that a run must reach; ``None`` if no objective is known."""
    best = case.best_known.objective
    return None if best is None else best * (1 + max(target / 100, TOLERANCE))


def _time_to(run: Run, goal: float) -> float:
    if run.objective is None or run.objective > goal:
        return math.inf
    return max(QUICKEST, next((at for at, value in run.trace if value <= goal), run.seconds or 0))


def _expected_time(runs: Sequence[Run], goal: float) -> float:
    """Infinite if a run has failed, or a quick failure would cost less than a valid design."""
    if any(run.objective is None for run in runs):
        return math.inf
    times = [_time_to(run, goal) for run in runs]
    spent = sum(
        min(at, max(QUICKEST, run.seconds or 0)) for at, run in zip(times, runs, strict=True)
    )
    hits = sum(map(math.isfinite, times))
    return spent / hits if hits else math.inf


def _mean_objective(runs: Sequence[Run]) -> float:
    """Infinite if a run has failed, or a method could gain by failing where it is weak."""
    return sum(math.inf if run.objective is None else run.objective for run in runs) / len(runs)


def _ratio(score: float, best: float) -> float:
    if score == math.inf or best == 0:
        return 1.0 if score == 0 else math.inf
    return 1.0 if score <= best * (1 + TOLERANCE) else score / best


def _draw_shares(
    ax: Axes | None,
    study: StudyTables,
    values: Mapping[str, list[float]],
    start: float,
    logarithmic: bool,
) -> Axes:
    """For each method, the share of its values that are at most x."""
    ax, entries, failed = axes(ax), [], failures_by_method(study)
    finite = [x for own in values.values() for x in own if x < math.inf]
    last = max([(10 if logarithmic else 1.01) * start, *finite])
    end = last * (last / start) ** BEYOND
    styles = zip(itertools.cycle(COLOURS), itertools.cycle(DASHES))
    for (label, own), (colour, dashes) in zip(values.items(), styles, strict=False):
        x = np.unique([start, *filter(math.isfinite, own), end])
        shares = np.searchsorted(np.sort(own), x, side="right") / (len(own) or 1)
        (line,) = ax.step(x, shares, where="post", color=colour, ls=dashes, lw=1.8, clip_on=False)
        entries.append((mark(label, failed[label]), line))
    ax.set(xscale="log" if logarithmic else "linear", xlim=(start, end), ylim=(0, 1.02))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(alpha=0.3)
    legend(ax, entries, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
    return ax
