"""The picture of a frontier."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compare.reports.plots import COLOURS, axes, cost_against_time, legend
from ihs_core.support.arrays import Floats

from .frontier import Frontier
from .frontier_points import figures, is_exact
from .frontier_writers import claim

MARGIN = 0.05  # around a Pareto front, as a share of its extent
MOST_ROOM = 0.5  # for the lower staircase, as such a share; the rest of it is cut off
MOST_DOTS = 150  # a front with more points gets smaller ones


def plot_frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """Draw cost against time for the designs of a frontier.

    The label between two designs is the extra cost of each unit of time saved. A Pareto front
    is drawn as a staircase, with rings around the points that a weight reaches. Where a missing
    design may lie, it is shaded down to the proven lower staircase.

    Parameters
    ----------
    frontier
        What `compare.frontier` returned.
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
    >>> from ihs_core import Problem
    >>> found = compare.frontier(Problem(instances.load("rg10"), p=3), points=3)
    >>> compare.plot_frontier(found).figure.savefig("frontier.png")
    """
    ax = axes(ax)
    cost_against_time(ax, frontier.problem)
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.3)
    if not frontier.pareto:
        _draw_hull(frontier, ax)
    elif frontier.points:
        _draw_staircase(frontier, ax)
    return ax


def _draw_hull(frontier: Frontier, ax: Axes) -> None:
    results = [point.result for point in reversed(frontier.points)]
    points = [(result.time or 0.0, result.cost or 0.0) for result in results]
    time, cost = np.array(points).reshape(-1, 2).T
    ax.plot(time, cost, "o-", color=COLOURS[0], ms=5)
    if any(unproven := [result.status != "optimal" for result in results]):
        (dots,) = ax.plot(time[unproven], cost[unproven], "o", color=COLOURS[0], mfc="white")
        legend(ax, [("not proven", dots)], loc="upper right")
    ax.margins(0.1)
    last = np.full(2, -1.0)
    for (t0, c0), (t1, c1) in itertools.pairwise(points):
        middle = np.array([t0 + t1, c0 + c1]) / 2
        spot = (middle - (time.min(), cost.min())) / (np.ptp(time) or 1, np.ptp(cost) or 1)
        if t1 > t0 and (abs(spot - last) > (0.14, 0.07)).any():  # leave out labels that collide
            price, last = (c0 - c1) / (t1 - t0), spot
            text = f"{price:,.0f}" if price >= 100 else f"{price:.3g}"
            ax.annotate(text, tuple(middle), (5, 5), textcoords="offset points", fontsize=9)
    caveat = "" if frontier.complete else "\nNot complete: other designs may lie between these"
    ax.set_title(f"Labels: the extra cost of each unit of time saved{caveat}", fontsize=10)


def _draw_staircase(frontier: Frontier, ax: Axes) -> None:
    points, exact = np.array([figures(x.result) for x in frontier.points]), is_exact(frontier)
    lower = np.array(frontier.lower).reshape(-1, 2)
    (bottom, left), (top, right) = _view(points, lower)
    end = right if frontier.problem.max_time is None else min(right, frontier.problem.max_time)
    times = np.unique([left, *points[:, 1], *lower[:, 1], end]).clip(left, end)
    above, below = (_least_cost(x, times, 2 * top - bottom) for x in (points, lower))
    size = 4 if len(points) <= MOST_DOTS else 1.5
    (dots,) = ax.plot(*points.T[::-1], "o", color=COLOURS[0], ms=size, zorder=3)
    ax.step(times, above, where="post", color=COLOURS[0], lw=1)
    weighted = points[[point.weight_low is not None for point in frontier.points]]
    (rings,) = ax.plot(*weighted.T[::-1], "o", color=COLOURS[1], mfc="none", ms=size + 5, zorder=4)
    entries: list[tuple[str, Any]] = [
        (f"{'Pareto front' if exact else 'points found'} ({len(points):,})", dots),
        (f"{'optimal' if exact else 'best of these'} at some weight ({len(weighted):,})", rings),
    ]
    if not exact:
        shade = ax.fill_between(times, below, above, step="post", color=COLOURS[4], alpha=0.3, lw=0)
        (line,) = ax.step(times, below, where="post", color="#555555", lw=0.8)
        entries += [("a missing design may lie here", shade), ("proven lower staircase", line)]
    legend(ax, entries, loc="upper right")
    ax.set(xlim=(left, right), ylim=(bottom, top))
    ax.set_title(claim(frontier), fontsize=10)


def _view(points: Floats, lower: Floats) -> tuple[Floats, Floats]:
    """The least and the largest cost and time to show."""
    low, high = points.min(axis=0), points.max(axis=0)
    extent = np.where(high > low, high - low, np.where(high > 0, high / 10, 1))
    low = np.maximum(np.vstack([low, lower]).min(axis=0), low - MOST_ROOM * extent)
    return low - MARGIN * extent, high + MARGIN * extent


def _least_cost(corners: Floats, times: Floats, none: float) -> Floats:
    """The height of a staircase at each time, and `none` where no corner is so fast."""
    cost, time = corners[corners[:, 1].argsort()].T
    return np.minimum.accumulate([none, *cost])[time.searchsorted(times, side="right")]
