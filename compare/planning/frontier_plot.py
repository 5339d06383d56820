"""The picture of a frontier."""

import itertools

import numpy as np
from matplotlib.axes import Axes

from compare.reports.plots import COLOURS, axes, legend

from .frontier import Frontier


def plot_frontier(frontier: Frontier, ax: Axes | None = None) -> Axes:
    """Draw cost against time for the designs of a frontier.

    The label between two designs is the extra cost of each unit of time saved.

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
    ax, results = axes(ax), [point.result for point in reversed(frontier.points)]
    points = [(result.time or 0.0, result.cost or 0.0) for result in results]
    time, cost = np.array(points).reshape(-1, 2).T
    ax.plot(time, cost, "o-", color=COLOURS[0], ms=5)
    if any(unproven := [result.status != "optimal" for result in results]):
        (dots,) = ax.plot(time[unproven], cost[unproven], "o", color=COLOURS[0], mfc="white")
        legend(ax, [("not proven", dots)], loc="upper right")
    ax.set(xlabel="time", ylabel="cost")
    ax.ticklabel_format(useOffset=False)
    ax.grid(alpha=0.3)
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
    return ax
