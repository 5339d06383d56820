"""The picture of a study of fronts: what each method attains, over the true front."""

import itertools
import math
import textwrap
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes

from compare.gap_tables.failure_marks import mark
from compare.gap_tables.study_tables import Case, StudyTables, failed_runs
from compare.reports.plots import COLOURS, DASHES, SIZE, axes, cost_against_time, legend
from compare.running.fronts import outcomes
from ihs_core import InputError
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_integer

from .indicators import is_proven, reference_front

PANELS = 12  # the most cases in one picture
PANEL_SHARE = 0.75  # of the size of a picture with one case
TITLE_LETTERS = 70  # to a line
MARGIN = 0.07  # around the points, as a share of their range
BAND = "Lines: attained in at least half of the runs. Bands: from any run to every run"


def plot_attainment(study: StudyTables, ax: Axes | None = None, *, case: int | None = None) -> Axes:
    """Draw each method's attainment surface over the true front.

    A run *attains* a cost and a time if one of its designs is at least as cheap and as fast. A
    method's line borders what at least half of its valid runs attain. Its band reaches from what
    any run attains to what all of them do. If the front is not proven complete, the best known
    points are drawn hollow, with the proven lower staircase.

    Parameters
    ----------
    study
        A finished study with ``fronts=True``.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    case
        The position of the case to draw, counted from 0. By default the first 12 cases are drawn
        in panels, which take the place of `ax`.

    Returns
    -------
    Axes
        The axes of the first case that was drawn.

    Raises
    ------
    InputError
        If the study is not one of fronts, or has no such case.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> done = compare.study(compare.grid(instances.load("rg10"), p=2), "vns", runs=2, fronts=True)
    >>> compare.plot_attainment(done).figure.savefig("fronts.png")
    """
    if not study.fronts:
        raise InputError("attainment surfaces need a study with fronts=True")
    cases = study.cases
    if case is not None:
        cases = [cases[check_integer("case", case, 0, len(cases) - 1)]]
    panels = _panels(axes(ax), min(len(cases), PANELS))
    for panel, shown in zip(panels, cases, strict=False):
        _draw(panel, shown)
    if len(cases) > PANELS:
        panels[0].figure.suptitle(f"The first {PANELS} of {len(cases)} cases")
    return panels[0]


def _panels(ax: Axes, count: int) -> list[Axes]:
    figure, place = ax.get_figure(root=True), ax.get_subplotspec()
    if count == 1 or figure is None or place is None:
        return [ax]
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    ax.remove()
    if not figure.axes:
        figure.set_size_inches(PANEL_SHARE * SIZE[0] * columns, PANEL_SHARE * SIZE[1] * rows)
    grid = place.subgridspec(rows, columns)
    return [axes(figure.add_subplot(grid[at])) for at in range(count)]


def surfaces(fronts: list[Floats]) -> list[Floats]:
    """The corners of what any run, half of the runs, and every run attains; the cheapest first."""
    runs = np.repeat(np.arange(len(fronts)), [*map(len, fronts)])
    corners = moocore.eaf(np.concatenate(fronts), runs)
    counts = np.rint(corners[:, 2] / 100 * len(fronts))
    levels = [corners[counts == x, :2] for x in (1, math.ceil(len(fronts) / 2), len(fronts))]
    return [level[level[:, 0].argsort()] for level in levels]


def _draw(ax: Axes, case: Case) -> None:
    title = textwrap.fill(case.problem.describe(without=["weight"]), TITLE_LETTERS)
    ax.set_title(title, fontsize=9, parse_math=False)
    cost_against_time(ax, case.problem)
    front = outcomes(reference_front(case))
    if not len(front):
        text = "The case is infeasible" if is_proven(case) else "No design was found"
        ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
        return
    ax.set_title(f"{title}\n{BAND}", fontsize=9, parse_math=False)
    levels = {
        label: surfaces(valid)
        for label, runs in case.runs.items()
        if (valid := [outcomes(run.points) for run in runs if run.points])
    }
    far = _set_limits(ax, np.concatenate([front, *(median for _, median, _ in levels.values())]))
    entries = _draw_reference(ax, case, front, far)
    styles = zip(itertools.cycle(COLOURS[:-1]), itertools.cycle(DASHES))  # black is the front's
    for (label, runs), (colour, dashes) in zip(case.runs.items(), styles, strict=False):
        best, median, worst = (_stairs(x, far) for x in levels.get(label, [front[:0]] * 3))
        ax.fill(*np.r_[best, worst[::-1]].T, color=colour, alpha=0.15, linewidth=0)
        (line,) = ax.plot(*median.T, dashes, color=colour, linewidth=1.8)
        invalid = sum(run.front.invalid for run in runs if run.front)
        entries.append((mark(label, failed_runs(case, label), invalid), line))
    legend(ax, entries, loc="upper right")
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.3)


def _draw_reference(ax: Axes, case: Case, front: Floats, far: Floats) -> list[tuple[str, Any]]:
    proof, proven = case.reference.front, is_proven(case)
    ax.plot(*_stairs(front, far).T, color="black", linewidth=0.7)
    face = "black" if proven else "white"
    (dots,) = ax.plot(*front.T[::-1], "o", color="black", mfc=face, ms=3.5, zorder=3)
    entries = [("true front" if proven else "best known front, not proven", dots)]
    if not proven and proof and proof.lower:
        corners = np.array(sorted(proof.lower))
        (line,) = ax.plot(*_stairs(corners, far).T, color="#888888", linewidth=1)
        entries.append(("proven lower staircase", line))
    return entries


def _set_limits(ax: Axes, points: Floats) -> Floats:
    """Returns the cost and the time at the far corner of the picture."""
    low, high = points.min(axis=0), points.max(axis=0)
    margin = MARGIN * np.where(high > low, high - low, np.where(high > 0, high, 1.0))
    low, high = low - margin, high + margin
    ax.set(xlim=(low[1], high[1]), ylim=(low[0], high[0]))
    return high


def _stairs(corners: Floats, far: Floats) -> Floats:
    """The line through the corners, as ``[vertex, (time, cost)]``. It runs out to `far`."""
    if not len(corners):
        return corners
    far = np.maximum(far, corners.max(axis=0))
    cost, time = corners.repeat(2, axis=0).T
    return np.c_[np.r_[far[1], time], np.r_[cost, far[0]]]
