"""A frontier as text, or as a file."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd

from compare.reports.writers import json_lines, writers
from ihs_core.advice import discount_advice
from ihs_core.cost_parts import has_services, services_text
from ihs_core.support import markup
from ihs_core.units import unit_of, units_notes

from .frontier_points import FrontierPoints, Point, figures, is_exact

MOST_ROWS = 60  # of a Pareto front on the terminal
MOST_PAIRS = 1_000_000  # whose modes are listed, over all points of a Pareto front: about 8 MB
OF_EACH_PAIR = ("modes", "routes", "direct")
COLUMNS = {  # of the table, with their types
    **{"point": int, "cost": float, "time": float, "cost_per_time_saved": float},
    **{"weight_low": float, "weight_high": float, "status": str, "hubs": object},
}


def as_text(found: FrontierPoints) -> str:
    shown = _rows_to_show(found)
    points = [found.points[at] for at in shown]
    units = (unit_of(key, found.problem) for key in ("cost", "time", "cost_per_time_saved"))
    headings = map(markup.in_unit, ("cost", "time", "cost per unit of time saved"), units)
    rows = [["weight from", "to", *headings, "status", "hubs"]]
    for (result, *weights), price in zip(points, _prices(points), strict=True):
        numbers = ["" if x is None else markup.figure(x) for x in (*figures(result), price)]
        reach = ["-" if weight is None else f"{weight:.6g}" for weight in weights]
        rows.append([*reach, *numbers, result.status, " ".join(result.hubs or [])])
    if has_services(found.problem):
        cells = ["services", *_services(found, points)]
        rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    if found.pareto:
        cells = ["point", *(str(at + 1) for at in shown)]
        rows = [[cell, *row] for row, cell in zip(rows, cells, strict=True)]
    name = "Pareto front" if found.pareto else "Frontier"
    parts = [f"{name} of {found.problem.describe(without=['weight'])}", markup.text_table(rows)]
    if len(shown) < len(found.points):
        parts.append(
            f"The table shows {len(shown)} of the {len(found.points):,} points, and compares each "
            "row with the one above. For all points, use --output FILE.csv or --json, or in Python "
            "the frontier's table."
        )
    return "\n\n".join([*parts, *map(markup.plain, _notes(found))])


def as_table(found: FrontierPoints) -> pd.DataFrame:
    priced = zip(found.points, _prices(found.points), strict=True)
    rows = [
        [at, *figures(result), price, low, high, result.status, result.hubs]
        for at, ((result, low, high), price) in enumerate(priced, start=1)
    ]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    if has_services(found.problem):
        table["services"] = _services(found, found.points)
    return table


def as_dict(found: FrontierPoints) -> dict[str, Any]:
    if not found.pareto:
        points = [result.to_dict() | {"weight_range": weights} for result, *weights in found.points]
        return {"complete": found.complete, "points": points}
    notes, left_out = _notes(found), set()
    if len(found.points) * found.problem.n**2 > MOST_PAIRS:
        left_out = set(OF_EACH_PAIR)
        notes.append(
            "To keep the file small, the points do not list the mode and the route of each pair. "
            "These are the cheapest within the point's max_time, and ihs verify picks them again."
        )
    points = [
        {key: value for key, value in result.to_dict().items() if key not in left_out}
        | {"weight_range": None if low is None else [low, high]}
        | {"supported": _is_supported(found, low)}
        for result, low, high in found.points
    ]
    return {
        "complete": found.complete,
        "interrupted": found.interrupted,
        "tolerance": found.tolerance,
        "gap": None if found.gap == math.inf else found.gap,
        "notes": notes,
        "lower": [{"cost": cost, "time": time} for cost, time in found.lower],
        "points": points,
    }


def _is_supported(found: FrontierPoints, weight: float | None) -> bool | None:
    """The listed points can prove that no weight reaches one. The opposite needs all points."""
    if weight is None:
        return False
    return True if is_exact(found) else None


def claim(found: FrontierPoints) -> str:
    """What is proven about a Pareto front, in one sentence."""
    if is_exact(found):
        return "It is proven that no point is missing."
    if found.gap is None or found.gap == math.inf:
        return "Not complete: nothing is proven yet about the points that are missing."
    within = f"no design beats these points by more than {_percent(found.gap)} in cost or time."
    if found.complete:
        return f"Within the tolerance of {100 * found.tolerance:g}%: {within}"
    return f"Not complete, but {within}"


def _percent(share: float) -> str:
    """Three digits, rounded up so that a promise stays true."""
    unit = 10.0 ** (math.floor(math.log10(100 * share)) - 2)
    return f"{math.ceil(round(100 * share / unit, 6)) * unit:g}%"


def _notes(found: FrontierPoints) -> list[str]:
    notes = []
    if found.pareto and found.points:
        count, weighted = len(found.points), sum(x.weight_low is not None for x in found.points)
        reach = f"A weight reaches {weighted:,} of them."
        if not is_exact(found):
            reach = (
                f"At some weight, {weighted:,} of them {'is' if weighted == 1 else 'are'} the best "
                "of this list, but a missing design may be better."
            )
        notes.append(f"{count:,} point{'' if count == 1 else 's'}. {reach} {claim(found)}")
    elif not found.pareto and not found.complete:
        notes.append("Not complete: other designs may lie between these and narrow their weights.")
    return [*notes, *found.notes, *discount_advice(found.problem)]


def _rows_to_show(found: FrontierPoints) -> list[int]:
    """Of a long front: both ends, many points that a weight reaches, and others spread evenly."""

    def spread(rows: list[int], count: int) -> list[int]:
        places = np.linspace(0, len(rows) - 1, min(count, len(rows)))
        return [rows[round(place)] for place in places]

    every = list(range(len(found.points)))
    if not found.pareto or len(every) <= MOST_ROWS:
        return every
    weighted = [at for at in every if found.points[at].weight_low is not None]
    chosen = spread(weighted, MOST_ROWS // 2)
    return sorted(chosen + spread(sorted({*every} - {*chosen}), MOST_ROWS - len(chosen)))


def _prices(points: list[Point]) -> list[float | None]:
    """What each unit of saved time costs, from the point before."""
    steps = itertools.pairwise(figures(point.result) for point in points)
    return [None, *((c1 - c0) / (t0 - t1) for (c0, t0), (c1, t1) in steps)] if points else []


def _services(found: FrontierPoints, points: list[Point]) -> list[str]:
    return [services_text(found.problem, x.result.design) for x in points if x.result.design]


def _sheets(found: FrontierPoints) -> dict[str, Any]:
    tables = {"points": as_table(found)}
    if found.pareto:
        tables["lower"] = pd.DataFrame(found.lower, columns=["cost", "time"])
    notes = _notes(found) + units_notes([found.problem])
    return {"tables": tables | {"notes": pd.DataFrame({"note": notes})}}


WRITERS = writers(csv=as_table, xlsx=_sheets) | {
    ".json": lambda found: json_lines(as_dict(found), "points")
}
