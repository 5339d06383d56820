"""What the user's rules cost: how much better the optimum is without each, and without all."""

from typing import Any, NamedTuple

import pandas as pd

import ihs_mip
from ihs_core import Design, Problem, Result, Rule
from ihs_core.result import TOLERANCE
from ihs_core.support.clock import SolveClock

COLUMNS = ["rule", "binds", "price", "price_percent", "proven"]


class RulePrices(NamedTuple):
    each: pd.DataFrame
    total: dict[str, Any]


def rule_prices(problem: Problem, design: Design, seconds: float) -> RulePrices:
    """The optimum with all rules and that with none come first, and may take most of the time."""
    with SolveClock(seconds) as clock:

        def solved(rules: list[Rule], start: Design | None, share: float) -> Result:
            limit = share * clock.remaining
            result = ihs_mip.solve(problem.replace(rules=rules), start=start, time_limit=limit)
            if clock.interrupted:
                raise KeyboardInterrupt
            return result

        ruled = solved(list(problem.rules), design, 1 / 2)
        total, rows = _price(ruled, free := solved([], ruled.design, 1 / 2)), []
        for done, rule in enumerate(problem.rules):
            others = [other for other in problem.rules if other is not rule]
            known = not others or total["binds"] is False
            share = 1 / (len(problem.rules) - done)
            without = free if known else solved(others, ruled.design, share)
            rows.append({"rule": rule.name} | _price(ruled, without))
    return RulePrices(pd.DataFrame(rows, columns=COLUMNS), total)


def _price(ruled: Result, free: Result) -> dict[str, Any]:
    """Whether rules bind is ``None`` unless the bounds settle it."""
    assert ruled.objective is not None and free.objective is not None
    price = ruled.objective - free.objective
    price *= price > TOLERANCE * ruled.objective
    binds = None
    if free.objective < (ruled.bound or 0) * (1 - TOLERANCE):
        binds = True
    elif (free.bound or 0) >= ruled.objective * (1 - TOLERANCE):
        binds = False
    percent = 100 * price / free.objective if free.objective else None
    proven = ruled.status == free.status == "optimal"
    return {"binds": binds, "price": abs(price), "price_percent": percent, "proven": proven}
