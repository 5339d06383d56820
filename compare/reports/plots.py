"""What all plots share, and the picture of convergence."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ihs_core import Problem, Result
from ihs_core.support.markup import in_unit, plain
from ihs_core.units import shared_unit, unit_of

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["-", "--", ":", "-."]
SIZE = (8, 5.5)
Trace = Sequence[tuple[float, float]]


def picture(draw: Callable[[Axes], object], kind: str = "png", dpi: int = 130) -> bytes:
    figure, buffer = Figure(SIZE, layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        draw(figure.subplots())
        figure.savefig(buffer, format=kind, dpi=dpi)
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
    results = [results] if isinstance(results, Result) else list(results)
    for result in results:
        trace = [(p.seconds, p.objective) for p in result.trace if p.objective is not None]
        traces.setdefault(result.method, []).append(
            trace + [(result.seconds, y) for _, y in trace[-1:]]
        )
    proven = reference is not None and reference.status == "optimal"
    floor = None if reference is None else reference.objective if proven else reference.bound
    unit = shared_unit("objective", (result.problem for result in results))
    return draw_traces(ax, traces, floor, proven, unit)


def draw_traces(
    ax: Axes | None,
    traces: Mapping[str, Sequence[Trace]],
    floor: float | None,
    proven: bool,
    unit: str | None,
) -> Axes:
    ax, entries = axes(ax), []
    for (label, group), colour in zip(traces.items(), itertools.cycle(COLOURS)):
        lines = []
        for trace in filter(None, group):
            seconds, values = np.array(trace).T
            values = np.maximum(100 * (values / floor - 1), 0) if floor else values
            style: dict[str, Any] = {"alpha": 0.6, "marker": "o", "markevery": [-1], "ms": 4}
            lines += ax.step(np.maximum(seconds, 1e-4), values, where="post", color=colour, **style)
        entries += [(label, line) for line in lines[:1]]
    if floor:
        name = "optimum" if proven else "bound (the optimum is not proven)"
        entries.append((name, ax.axhline(0, color="#555555", linestyle="--", linewidth=1)))
        ax.set_ylabel(f"gap to the {'optimum' if proven else 'bound'}, %")
        gap_scale(ax)
    else:
        axis_name(ax.yaxis, "objective", unit)
    wide = ax.dataLim.x1 > 30 * ax.dataLim.x0 > 0
    ax.set(xlabel="seconds", xscale="log" if wide else "linear")
    ax.xaxis.set_major_formatter("{x:g}")
    legend(ax, entries, loc="upper right")
    return ax


def axis_name(axis: Axis, name: str, unit: str | None) -> None:
    """Both may hold the user's text, in which a dollar sign starts no formula."""
    axis.set_label_text(plain(in_unit(name, unit)), parse_math=False)


def cost_against_time(ax: Axes, problem: Problem) -> None:
    axis_name(ax.xaxis, "time", unit_of("time", problem))
    axis_name(ax.yaxis, "cost", unit_of("cost", problem))


def gap_scale(ax: Axes) -> None:
    """Logarithmic, but with room for the gap of zero."""
    top = max(1.0, 1.5 * ax.dataLim.y1)
    ax.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    ax.set_yticks([0, *np.outer(10.0 ** np.arange(-1, np.log10(top)), [1, 3]).ravel()])
    ax.set_ylim(-0.02, top)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.grid(axis="y", alpha=0.3)
