"""Labels for cases that a table would show alike, such as two functions with one name."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

from ihs_core import Problem
from ihs_core.options.statement import MODE_VALUES, NETWORK_VALUES, option_text


def told_apart(
    rows: Sequence[dict[str, Any]], problems: Sequence[Problem]
) -> Sequence[dict[str, Any]]:
    """If some rows are alike, each text that stands for several values gets their numbers."""
    if len({tuple(row.items()) for row in rows}) == len(rows):
        return rows
    numbered = [dict(row) for row in rows]
    for key in ("route_cost", *NETWORK_VALUES, *MODE_VALUES):
        numbers: dict[str, dict[Hashable, int]] = defaultdict(dict)
        cells = [
            (
                row,
                row[key],
                id(problem.route_cost) if key == "route_cost" else getattr(problem, key),
            )
            for row, problem in zip(numbered, problems, strict=True)
            if isinstance(row.get(key), str | tuple if key in MODE_VALUES else str)
        ]
        for _, text, value in cells:
            numbers[text].setdefault(value, len(numbers[text]) + 1)
        for row, text, value in cells:
            if len(numbers[text]) > 1:
                row[key] = f"{option_text(text)} ({numbers[text][value]})"
    return numbered
