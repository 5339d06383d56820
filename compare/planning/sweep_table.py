"""The table of a sweep: the options that change, the figures, and what each step gains."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from compare.running.case_labels import told_apart
from compare.running.copies import Copies
from ihs_core import DesignError, Problem, Result, evaluate
from ihs_core.cost_parts import fixed_parts, has_services, services_text
from ihs_core.evaluation import late_pairs, running_services
from ihs_core.options.statement import NODE_VALUES, PAIR_VALUES, Form, of_form, option_text
from ihs_core.problem import every_option, readable_options, rule_names
from ihs_core.support.markup import amount
from ihs_core.units import shared_unit

FIGURES = ["objective", "cost", "time", "bound"]
GAINS = {"gain": "objective", "cost_saved": "cost", "time_saved": "time"}
DISCOUNTS = ("cost_discount", "time_discount")
LINK_COST = "link_cost_"  # with the name of a mode, it is the column of that mode's link cost
SAME_SHARE = 1e-9  # percentages that differ by less come from the order of the sums


@dataclass(frozen=True, repr=False)
class SweepTable:
    results: list[Result]
    options: list[dict[str, Any]]
    interrupted: bool

    @cached_property
    def table(self) -> pd.DataFrame:
        """A frame with one row for each solve.

        It has the options that change, ``p``, ``status``, ``objective``, ``cost``, ``time``,
        ``bound`` and ``hubs``. The columns ``gain``, ``gain_percent``, ``cost_saved`` and
        ``time_saved`` tell how much lower the figures are than in the row before.

        With a late cost or coverage, ``on_time_percent`` is the share of the flow that is not late.
        With a late cost, ``cost_without_late`` leaves that charge out. If the late cost changes,
        ``cost_per_percent`` is what each further percent on time adds to that cost, from the late
        cost before.

        A link cost that changes has a column for its mode, such as ``link_cost_rail``. With link
        costs or given services, each row has its ``link_costs_paid``, the number of
        ``services``, and those numbers ``by_mode``.
        """
        return _table(self.results, self.options)


def swept_options(problems: Sequence[Problem]) -> list[dict[str, Any]]:
    """Each problem's values of the options that differ. The one that changes fastest is last."""
    modes = dict.fromkeys(mode.name for x in problems for mode in x.instance.modes)
    link_costs = {LINK_COST + mode: mode for mode in modes}
    rows = [_options(problem, link_costs) for problem in problems]
    if all(row[DISCOUNTS[0]] == row[DISCOUNTS[1]] for row in rows):
        rows = [
            {k: v for k, v in row.items() if k not in DISCOUNTS} | {"discount": row[DISCOUNTS[0]]}
            for row in rows
        ]
    rows = [*told_apart(rows, problems)]
    changes = {key: sum(a[key] != b[key] for a, b in pairwise(rows)) for key in rows[0]}
    keys = sorted(filter(changes.get, changes), key=changes.__getitem__) or ["p"]
    for key in (*PAIR_VALUES, *link_costs):  # a whole matrix does not fit into a cell
        matrices = dict.fromkeys(row[key] for row in rows if isinstance(row[key], tuple))
        names = {matrix: f"matrix {at} ({_span(matrix)})" for at, matrix in enumerate(matrices, 1)}
        rows = [row | {key: names.get(row[key], row[key])} for row in rows]
    return [{key: None if row[key] is False else row[key] for key in keys} for row in rows]


def _options(problem: Problem, link_costs: dict[str, str]) -> dict[str, Any]:
    """Each mode's link cost is an option of its own, so that it can be drawn along an axis."""
    row = {"instance": problem.instance.name, **dict.fromkeys(NODE_VALUES), **every_option(problem)}
    readable, given = readable_options(problem), row.pop("link_cost")
    row |= {key: readable.get(key) for key in of_form(Form.MODE_CHANGES, Form.SERVICES)}
    for key, mode in link_costs.items():
        stored = mode in (problem.instance.link_cost or {}) and given is not False
        row[key] = dict(given or ()).get(mode, "the network's" if stored else None)
    return row | {"rules": rule_names(problem) or None}


def _span(matrix: tuple[Any, ...]) -> str:
    """The range of its values between different nodes, such as ``8 to 20``."""
    values = np.array(matrix, float)[~np.eye(len(matrix), dtype=bool)]
    values = np.sort(values[np.isfinite(values)])
    return " to ".join(map(amount, np.unique([*values[:1], *values[-1:]]))) or "blank"


def unit_in(done: SweepTable, column: str) -> str | None:
    """The unit of a column, if all rows have the same."""
    name = "link_cost" if column.startswith(LINK_COST) else column
    return shared_unit(name, (result.problem for result in done.results))


def label(values: dict[str, Any]) -> str:
    """Such as ``weight 0.5, p 3``."""
    return ", ".join(f"{key.replace('_', ' ')} {option_text(x)}" for key, x in values.items())


def _table(results: Sequence[Result], swept: Sequence[dict[str, Any]]) -> pd.DataFrame:
    """A step leads from the row before, if only the last of the options has changed."""
    rows = [
        options
        | {"p": result.problem.p, "status": result.status}
        | {key: getattr(result, key) for key in FIGURES}
        for result, options in zip(results, swept, strict=True)
    ]
    table = pd.DataFrame(rows, columns=None if rows else ["p", "status", *FIGURES])
    table = table.astype(dict.fromkeys(FIGURES, float))
    series = [[*options.values()][:-1] for options in swept]
    follows = [at > 0 and series[at - 1] == own for at, own in enumerate(series)]
    before = table[FIGURES].shift().where(pd.Series(follows, dtype=bool), axis=0)
    weights = pd.Series([result.problem.weight for result in results], dtype=float)
    before.loc[weights.diff() != 0, "objective"] = np.nan  # two weights are two objectives
    for name, key in GAINS.items():
        table[name] = before[key] - table[key]
    percent = 100 * table["gain"] / before["objective"].where(before["objective"] != 0)
    table.insert(table.columns.get_loc("gain") + 1, "gain_percent", percent)
    if any(x.problem.coverage or x.problem.late_cost is not None for x in results):
        table = table.join(_punctuality(results, swept))
    if any(has_services(result.problem) for result in results):
        types = {"link_costs_paid": "float", "services": "Int64", "by_mode": "object"}
        table = table.join(pd.DataFrame(map(_services, results), columns=[*types]).astype(types))
    return table.assign(hubs=pd.Series([result.hubs for result in results], dtype=object))


def _services(result: Result) -> dict[str, Any]:
    if (design := result.design) is None:
        return {}
    problem = result.problem.replace(route_cost=None)  # a copy, so that the result keeps no arrays
    return {
        "link_costs_paid": fixed_parts(problem, design).get("link_cost", 0.0),
        "services": int(running_services(problem, design).sum()),
        "by_mode": services_text(problem, design),
    }


def _punctuality(results: Sequence[Result], swept: Sequence[dict[str, Any]]) -> pd.DataFrame:
    copies = Copies()
    figures = [_on_time(result, copies) for result in results]
    table = pd.DataFrame(figures, columns=["on_time_percent", "cost_without_late"], dtype=float)
    if all(result.problem.late_cost is None for result in results):
        return table.drop(columns="cost_without_late")
    if "late_cost" not in swept[0]:
        return table
    others = pd.Series([label(options | {"late_cost": None}) for options in swept])
    steps = table.groupby(others).diff()
    gained = steps["on_time_percent"].where(steps["on_time_percent"].abs() > SAME_SHARE)
    return table.assign(cost_per_percent=steps["cost_without_late"] / gained)


def _on_time(result: Result, copies: Copies) -> tuple[float, float | None]:
    """The percentage of the flow that is not late, and the cost if late flow paid nothing more."""
    if result.design is None:
        return np.nan, None
    problem, cost = result.problem, None if result.problem.coverage else result.cost
    crisp = problem.replace(route_cost=None).crisp
    late = crisp.flow[late_pairs(crisp, result.design)].sum()
    if problem.late_cost and late:
        cost = None
        with suppress(DesignError):  # the user's function may forbid a route at this price
            cost = evaluate(copies.of(problem.replace(late_cost=0)), result.design).cost
    return 100 * (1 - late / (crisp.flow.sum() or 1)), cost
