"""Pictures of a sweep or a front, in which the design of the report is marked."""

import itertools
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from compare.checking.breakdown import Breakdown
from compare.reports.documents import Picture
from compare.reports.plots import COLOURS, axes, axis_name, legend, picture
from ihs_core.support.markup import amount

from .alternatives import Alternatives
from .headings import heading
from .sweep_plot import along
from .sweep_table import label

SIZE, DPI = (5.4, 3.6), 170  # small enough that its letters can be read on a telephone
OURS = "#B00020"
NAMED_SERIES = 6


def pictures(others: Alternatives, ours: Breakdown) -> list[Picture]:
    if not others.swept:
        drawings = {"Each point is a design": partial(_front, others.table, ours)}
    else:
        drawings = {
            f"The {words} of each design": partial(_sweep, others, ours, key)
            for key, words in (("cost", "cost"), ("time", "longest delivery time"))
        }
    return [Picture(name, picture(draw, dpi=DPI)) for name, draw in drawings.items()]


def _front(table: pd.DataFrame, ours: Breakdown, ax: Axes) -> None:
    rows = table.sort_values("time")
    (line,) = ax.step(rows["time"], rows["cost"], "o-", where="post", color=COLOURS[0], ms=4, lw=1)
    keys = {"other designs": line, **_unproven(ax, rows, "time", "cost")}
    star: dict[str, Any] = {"color": OURS, "ms": 14, "mec": "white"}
    (keys["this design"],) = ax.plot(ours.found.time, ours.found.cost, "*", **star)
    _finish(ax, ours, "time", "cost", keys)


def _sweep(others: Alternatives, ours: Breakdown, figure: str, ax: Axes) -> None:
    *fixed, swept = others.swept
    values = [None if x != x else x for x in others.table[swept].map(_hashable).tolist()]
    table, keys = others.table.assign(x=along(ax, values)), {}
    series = [label({key: row[key] for key in fixed}) for row in table.to_dict("records")]
    groups = table.groupby(pd.Series(series), sort=False)
    for (name, rows), colour in zip(groups, itertools.cycle(COLOURS)):
        (line,) = ax.plot(*rows.sort_values("x")[["x", figure]].to_numpy().T, "o-", color=colour)
        if name and len(groups) <= NAMED_SERIES:
            keys[str(name)] = line
    keys |= _unproven(ax, table, "x", figure)
    keys["this design"] = ax.axhline(getattr(ours.found, figure), color=OURS, ls="--", lw=1)
    _finish(ax, ours, swept, figure, keys)


def _hashable(value: Any) -> Any:
    return str(value) if isinstance(value, list | dict) else value


def _unproven(ax: Axes, table: pd.DataFrame, x: str, y: str) -> dict[str, Any]:
    rows = table[table["status"] == "feasible"]
    hollow: dict[str, Any] = {"color": "#555555", "mfc": "white"}
    return {"not proven": ax.plot(rows[x], rows[y], "o", **hollow)[0]} if len(rows) else {}


def _finish(ax: Axes, ours: Breakdown, x: str, y: str, keys: dict[str, Any]) -> None:
    figure = axes(ax).get_figure(root=True)
    assert figure is not None
    figure.set_size_inches(SIZE)
    axis_name(ax.xaxis, heading(x, ours.problem), None)
    axis_name(ax.yaxis, heading(y, ours.problem), None)
    ax.yaxis.set_major_formatter(lambda value, _: amount(value))
    ax.grid(alpha=0.3)
    legend(ax, [*keys.items()], loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, fontsize=9)
