"""The picture of a study's gaps."""

import itertools

import numpy as np
from matplotlib.axes import Axes

from compare.reports.plots import COLOURS, axes, gap_scale, legend
from ihs_core.support.markup import plain

from .best_known_notes import has_gaps
from .failure_marks import failures_by_method
from .study_tables import StudyTables, check_gaps

FAILED_HEIGHT = 0.97  # of the axes, at which failed runs are drawn
HEADROOM = 3  # the factor by which the logarithmic axis grows to make room for them


def plot_gaps(study: StudyTables, ax: Axes | None = None) -> Axes:
    """Draw the gap of every run in a study, grouped by method, with each method's mean.

    A run is a dot. It is a triangle if its optimum is not proven, so that the true gap may be
    smaller. A failed run is a cross above all gaps, and the mean is that of the valid runs. A study
    without bounds shows the deviations from the best known values instead.

    Parameters
    ----------
    study
        A finished study.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> done = compare.study(compare.grid(instances.load("rg10"), p=[3, 5]), "hmsa", runs=2)
    >>> compare.plot_gaps(done).figure.savefig("gaps.png")
    """
    check_gaps(study)
    ax, runs = axes(ax), study.runs
    failed = failures_by_method(study)
    entries: dict[str, object] = {}
    labels, rng = list(runs["method"].unique()), np.random.default_rng(0)
    column, axis, unproven = "gap_percent", "gap, %", "upper limit: not proven"
    if not has_gaps(study):
        column, axis = "deviation_percent", "deviation from the best known value, %"
        unproven = "one run; no optimum is proven"
    runs = runs[np.isfinite(runs[column].astype(float))]
    for x, (label, colour) in enumerate(zip(labels, itertools.cycle(COLOURS))):
        own = runs[runs["method"] == label]
        for proven, part in own.groupby("proven"):
            jitter, marker = rng.uniform(-0.25, 0.25, len(part)), "o" if proven else "v"
            dots = ax.scatter(x + jitter, part[column], 16, colour, marker=marker, alpha=0.5)
            entries["one run" if proven else unproven] = dots
        if count := failed[label]:
            entries["failed run"] = ax.plot(
                x + rng.uniform(-0.25, 0.25, count),
                [FAILED_HEIGHT] * count,
                "x",
                color=colour,
                transform=ax.get_xaxis_transform(),
            )[0]
        if len(own):
            mean = own[column].mean()
            entries["mean"] = ax.hlines(mean, x - 0.33, x + 0.33, color="black")
            ax.annotate(f"{mean:.3f}", (x + 0.34, mean), va="center", fontsize=8)
    names = [f"{plain(x)}\n({failed[x]} failed)" if failed[x] else plain(x) for x in labels]
    ax.set_xticks(range(len(labels)), names, parse_math=False)
    ax.set(ylabel=axis, xlim=(-0.5, len(labels) - 0.4))
    gap_scale(ax)
    if failed.any():
        ax.set_ylim(top=HEADROOM * ax.get_ylim()[1])
    legend(ax, [*entries.items()], loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return ax
