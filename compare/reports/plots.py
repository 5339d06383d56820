"""Pictures of convergence, gaps and the frontier. Each draws on the axes given, or on new ones."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from compare.tradeoff import Frontier
from ihs_core import Result
from ihs_core.support.markup import plain

from .study_tables import StudyTables

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["-", "--", ":", "-."]
SIZE = (8, 5.5)
Trace = Sequence[tuple[float, float]]


def picture(draw: Callable[[Axes], object], kind: str = "png") -> bytes:
    figure, buffer = Figure(SIZE, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        draw(figure.subplots())
        figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes, entries: Sequence[tuple[str, Any]], **placement: Any) -> None:
    """A legend whose labels stay text, even with dollar signs in them."""
    labels, handles = [plain(label) for label, _ in entries], [line for _, line in entries]
    for text in ax.legend(handles, labels, frameon=False, **placement).get_texts():
        text.set_parse_math(False)


def plot_convergence(
    results: Result | Iterable[Result], reference: Result | None = None, ax: Axes | None = None
) -> Axes:
    """Draw how the best objective of each run improved over time.

    Parameters
    ----------
    results
        One result, or several for the same problem. Each method gets its own colour.
    reference
        A result of `ihs_mip.solve`. If it is given, the picture shows the gap to its optimum
        or bound, in percent. Otherwise it shows the objective itself.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import compare
    >>> import ihs_heuristic
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> problem = Problem(instances.load("rg10"), p=3)
    >>> runs = [ihs_heuristic.hmsa(problem, seed) for seed in range(3)]
    >>> compare.plot_convergence(runs, ihs_mip.solve(problem)).get_ylabel()
    'gap to the optimum, %'
    """
    traces: dict[str, list[Trace]] = {}
    for result in [results] if isinstance(results, Result) else results:
        trace = [(p.seconds, p.objective) for p in result.trace if p.objective is not None]
        traces.setdefault(result.method, []).append(
            trace + [(result.seconds, y) for _, y in trace[-1:]]
        )
    proven = reference is not None and reference.status == "optimal"
    floor = None if reference is None else reference.objective if proven else reference.bound
    return draw_traces(ax, traces, floor, proven)


def draw_traces(
    ax: Axes | None, traces: Mapping[str, Sequence[Trace]], floor: float | None, proven: bool
) -> Axes:
    ax, entries = axes(ax), []
    for (label, group), colour in zip(traces.items(), itertools.cycle(COLOURS)):
        lines = []
        for trace in filter(None, group):
            seconds, values = np.array(trace).T
            values = np.maximum(100 * (values / floor - 1), 0) if floor else values
            style: dict[str, Any] = {
                "color": colour,
                "alpha": 0.6,
                "marker": "o",
                "markevery": [-1],
            }
            lines += ax.step(np.maximum(seconds, 1e-4), values, where="post", ms=4, **style)
        entries += [(label, line) for line in lines[:1]]
    if floor:
        name = "optimum" if proven else "bound (the optimum is not proven)"
        entries.append((name, ax.axhline(0, color="#555555", linestyle="--", linewidth=1)))
        ax.set_ylabel(f"gap to the {'optimum' if proven else 'bound'}, %")
        _gap_scale(ax)
    else:
        ax.set_ylabel("objective")
    wide = ax.dataLim.x1 > 30 * ax.dataLim.x0 > 0
    ax.set(xlabel="seconds", xscale="log" if wide else "linear")
    ax.xaxis.set_major_formatter("{x:g}")
    legend(ax, entries, loc="upper right")
    return ax


def plot_gaps(study: StudyTables, ax: Axes | None = None) -> Axes:
    """Draw the gap of every run in a study, grouped by method, with each method's mean.

    A run is a dot. It is a triangle if its optimum is not proven, so that the true gap may be
    smaller.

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
    ax, runs = axes(ax), study.runs
    entries: dict[str, object] = {}
    labels, rng = list(runs["method"].unique()), np.random.default_rng(0)
    runs = runs[np.isfinite(runs["gap_percent"].astype(float))]
    for x, (label, colour) in enumerate(zip(labels, itertools.cycle(COLOURS))):
        own = runs[runs["method"] == label]
        for proven, part in own.groupby("proven"):
            jitter, marker = rng.uniform(-0.25, 0.25, len(part)), "o" if proven else "v"
            dots = ax.scatter(x + jitter, part["gap_percent"], 16, colour, marker=marker, alpha=0.5)
            entries["one run" if proven else "upper limit: not proven"] = dots
        if len(own):
            mean = own["gap_percent"].mean()
            entries["mean"] = ax.hlines(mean, x - 0.33, x + 0.33, color="black")
            ax.annotate(f"{mean:.3f}", (x + 0.34, mean), va="center", fontsize=8)
    ax.set_xticks(range(len(labels)), [plain(label) for label in labels], parse_math=False)
    ax.set(ylabel="gap, %", xlim=(-0.5, len(labels) - 0.4))
    _gap_scale(ax)
    legend(ax, [*entries.items()], loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return ax


def _gap_scale(ax: Axes) -> None:
    """Logarithmic, but with room for the gap of zero."""
    top = max(1.0, 1.5 * ax.dataLim.y1)
    ax.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    ax.set_yticks([0, *np.outer(10.0 ** np.arange(-1, np.log10(top)), [1, 3]).ravel()])
    ax.set_ylim(-0.02, top)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.grid(axis="y", alpha=0.3)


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
