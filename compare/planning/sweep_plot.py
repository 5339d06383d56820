"""The picture of a sweep."""

import itertools
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from compare.reports.plots import COLOURS, axes, axis_name, legend
from ihs_core.options.statement import option_text
from ihs_core.support.markup import amount, plain

from .sweep_table import LINK_COST, SweepTable, label, unit_in

LABELLED_STEPS = 15  # a longer sweep gets neither a tick nor a gain at each value
LEAST_STEP = 0.04  # as a share of the axis; the labels of closer values would overlap


def plot_sweep(sweep: SweepTable, ax: Axes | None = None) -> Axes:
    """Draw the objective and the time against the option that a sweep changes.

    Each label is the gain of that step. If the weight changes, the cost takes the place of the
    objective. If the late cost changes, the picture shows the cost without that charge, and the
    share of the flow on time. If a link cost changes, the number of services takes the place of
    the time. If several options change, each combination of the others gets its own colour.

    Parameters
    ----------
    sweep
        What `compare.sweep` returned.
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
    >>> done = compare.sweep(compare.grid(instances.load("rg10"), p=[2, 3, 4]))
    >>> compare.plot_sweep(done).get_xlabel()
    'p'
    """
    ax, table, options = axes(ax), sweep.table, sweep.options
    if not options:
        return ax
    *others, swept = options[0]
    figure = "cost" if "weight" in options[0] else "objective"
    second = "time"
    if swept == "late_cost":
        figure, second = "cost_without_late", "on_time_percent"
    if swept.startswith(LINK_COST) and "services" in table:
        table, second = table.astype({"services": float}), "services"
    left_name, right_name = figure.replace("_", " "), second.replace("_", " ")
    x = along(ax, [values[swept] for values in options])
    series = np.array([label({key: values[key] for key in others}) for values in options])
    right, keys = ax.twinx(), {}
    for name, colour in zip(dict.fromkeys(series), itertools.cycle(COLOURS)):
        rows = table.assign(x=x)[series == name].sort_values("x")
        (keys[name or left_name],) = ax.plot(rows["x"], rows[figure], "o-", color=colour)
        (dotted,) = right.plot(rows["x"], rows[second], ".:", color=colour)
        keys[f"{right_name} (right axis)"] = dotted
        if len(unproven := rows[rows["status"] == "feasible"]):
            hollow: dict[str, Any] = {"color": colour, "mfc": "white"}
            (keys["not proven"],) = ax.plot(unproven["x"], unproven[figure], "o", **hollow)
    gains = table.assign(x=x).dropna(subset="gain_percent")
    labelled = len(table) <= LABELLED_STEPS and figure == "objective"
    for row in gains.to_dict("records") if labelled else ():
        at, text = (row["x"], row[figure]), f"{-row['gain_percent']:+.1f}%"
        ax.annotate(text, at, (5, 6), textcoords="offset points", fontsize=9)
    axis_name(ax.xaxis, swept.replace("_", " "), unit_in(sweep, swept))
    axis_name(ax.yaxis, left_name, unit_in(sweep, figure))
    ax.yaxis.set_major_formatter(lambda value, _: amount(value))
    ax.grid(alpha=0.3)
    ax.margins(x=0.09)
    axis_name(right.yaxis, right_name, unit_in(sweep, second))
    if second == "services":
        right.locator_params(axis="y", integer=True)
    right.spines["top"].set_visible(False)
    legend(ax, [*keys.items()], loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    return ax


def along(ax: Axes, values: list[Any]) -> list[float]:
    """Numbers stand at their values, unless their labels would overlap. All else is in a row."""
    distinct = list(dict.fromkeys(values))
    numeric = all(isinstance(value, int | float) for value in distinct)
    if numeric and 1 < len(distinct) <= LABELLED_STEPS:
        distinct.sort()
        numeric = bool(np.diff(distinct).min() >= LEAST_STEP * np.ptp(distinct))
    place = {value: value if numeric else at for at, value in enumerate(distinct)}
    if not numeric or len(distinct) <= LABELLED_STEPS:
        ax.set_xticks([*place.values()], [plain(option_text(x)) for x in place], parse_math=False)
    return [place[value] for value in values]
