"""The picture of a design: hubs, spokes, and hub links by mode, like the paper's Figure 8."""

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from scipy.linalg import eigh
from scipy.sparse.csgraph import shortest_path

from ihs_core import Design, InputError, Instance, Problem, Result
from ihs_core.support.arrays import Floats
from ihs_core.support.markup import plain

from .plots import COLOURS, DASHES, axes, legend

NAMED_SPOKES = 30  # in a larger network only hubs are named


def plot_network(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a design: its hubs, its spokes, and the links between the hubs by mode.

    The more pairs use a mode on a hub link, the wider its line is. If the network has no
    coordinates, the nodes are placed so that their distances resemble the first mode's costs.

    Parameters
    ----------
    result
        The result whose design is drawn.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the result has no design.

    Examples
    --------
    >>> import compare
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> result = ihs_mip.solve(Problem(instances.load("rg10"), p=3))
    >>> compare.plot_network(result).figure.savefig("network.png")
    """
    if result.design is None:
        raise InputError(f"there is no design to draw: the status is {result.status}")
    ax = draw_network(ax, result.problem, result.design)
    figures = f"{result.status}, cost {result.cost:.7g}, time {result.time:.5g}"
    ax.set_title(f"{plain(result.problem.instance.name)}: {figures}", parse_math=False)
    return ax


def draw_network(ax: Axes | None, problem: Problem, design: Design) -> Axes:
    assert design.modes is not None
    ax, instance, hub_of, hubs = axes(ax), problem.instance, design.hub_of, design.hubs
    at = _positions(instance) if instance.coordinates is None else instance.coordinates
    ax.add_collection(LineCollection([*np.stack([at, at[hub_of]], 1)], color="#BBBBBB", lw=0.7))
    entries: list[tuple[str, object]] = [
        ("hub", ax.scatter(at[hubs, 0], at[hubs, 1], s=70, color="black", marker="s", zorder=4)),
        ("spoke", ax.scatter(at[:, 0], at[:, 1], s=14, color="#666666", zorder=3)),
    ]
    i, j = np.nonzero(design.modes >= 0)
    ends = np.sort([hub_of[i], hub_of[j]], axis=0)
    links, counts = np.unique([design.modes[i, j], *ends], axis=1, return_counts=True)
    for rank, m in enumerate(np.unique(links[0])):
        colour, dashes = COLOURS[m % len(COLOURS)], DASHES[m % len(DASHES)]
        entries.append((instance.modes[m].name, Line2D([], [], color=colour, ls=dashes, lw=2)))
        bend = f"arc3,rad={0.12 * ((rank + 1) // 2) * (-1) ** rank}"  # modes on one link fan out
        for (_, k, l), count in zip(links.T[links[0] == m], counts[links[0] == m], strict=True):
            arc = FancyArrowPatch(at[k], at[l], arrowstyle="-", connectionstyle=bend, zorder=2)
            arc.set(color=colour, ls=dashes, lw=0.9 + 2.4 * count / counts.max(), alpha=0.8)
            ax.add_patch(arc)
    for node in range(instance.n) if instance.n <= NAMED_SPOKES else hubs:
        label = ax.annotate(
            plain(instance.nodes[node]), at[node], (6, 5), textcoords="offset points"
        )
        label.set(parse_math=False, zorder=5, fontsize=9, weight="bold" if node in hubs else None)
        label.set_path_effects([patheffects.withStroke(linewidth=3, foreground="white")])
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()
    legend(ax, entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=min(6, len(entries)))
    return ax


def _positions(instance: Instance) -> Floats:
    """Classical multidimensional scaling, with absent links bridged by shortest paths."""
    n, road = instance.n, instance.modes[0]
    if n < 3:
        return np.c_[np.arange(n), np.zeros(n)]
    distance = np.where(road.links(n), np.abs(road.cost.center.mean), np.inf)
    distance = np.minimum(distance, distance.T)
    np.fill_diagonal(distance, 0)
    if np.isinf(distance).any():
        distance = shortest_path(distance, directed=False)
    longest = distance[np.isfinite(distance)].max() or 1.0
    squares = np.minimum(distance / longest, 1.5) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = eigh(-centred / 2, subset_by_index=(n - 2, n - 1))
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
