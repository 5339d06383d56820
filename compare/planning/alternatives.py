"""The other designs that a report shows beside its own: a sweep or a front that the user made."""

import io
import re
from collections.abc import Collection, Sequence
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from compare.checking.design_files import Claim, own_design, stated_problem
from ihs_core import DesignError, InputError, Problem
from ihs_core.options.statement import option_text
from ihs_core.problem import readable_options
from ihs_core.support.errors import place
from ihs_core.support.text import decode, parse_json, validated
from instances.sources import fetch

from .frontier import Frontier
from .sweep import Sweep
from .sweep_table import DISCOUNTS, LINK_COST
from .sweep_writers import as_file

SHOWN = ["status", "cost", "time", "hubs"]
UNCHECKED = (
    "The file holds no designs, so its figures are shown as they were saved. Only the names of its "
    "hubs were checked against this network. To have all checked, save it again as .json."
)
_EXPECTED = "give a .json or .csv file that ihs sweep or ihs frontier saved with --output"


class Alternatives(NamedTuple):
    table: pd.DataFrame  # the options that change, and then `SHOWN`
    swept: list[str]  # those options, the fastest last. A front has none
    notes: list[str]


def read_alternatives(given: Any, problem: Problem) -> Alternatives:
    """Those of another network are refused. Figures are computed again if there are designs."""
    if isinstance(given, Sweep):
        return _of_json(as_file(given), problem)
    if isinstance(given, Frontier):
        return _of_json(given.to_dict(), problem)
    if not isinstance(given, str | PathLike):
        raise InputError(f"include takes a sweep, a frontier or a file, not {type(given).__name__}")
    path, _, data = fetch(given)
    with place(path):
        if path.suffix.lower() == ".csv":
            return _of_csv(decode(data), problem)
        if path.suffix.lower() != ".json" and not data.lstrip().startswith(b"{"):
            raise InputError(f"this kind of file cannot be included; {_EXPECTED}")
        return _of_json(parse_json(decode(data)), problem)


def _of_json(content: Any, problem: Problem) -> Alternatives:
    content = content if isinstance(content, dict) else {}
    is_front = "points" in content
    rows = content.get("points" if is_front else "rows")
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"it is neither a sweep nor a front; {_EXPECTED}")
    table, swept = _checked(pd.DataFrame(rows), is_front)
    results = rows if is_front else content.get("results")
    notes = []
    if content.get("interrupted") or (is_front and not content.get("complete")):
        notes.append("The search was not complete, so designs may be missing.")
    elif content.get("gap"):
        notes.append("The search had a tolerance, so slightly better designs may be missing.")
    if results is None:
        return _unchecked(table, swept, notes, problem)
    if not isinstance(results, list) or len(results) != len(rows):
        raise InputError("it needs one result for each of its rows")
    figures, differing = [], dict[str, Any]()
    for at, result in enumerate(results, start=1):
        with place(f"{'point' if is_front else 'row'} {at}"):
            stated, row = _recomputed(validated(Claim, result), problem)
        figures.append(row)
        differing |= _other_options(stated, problem, ("weight", "max_time") if is_front else swept)
    if differing:
        listed = ", ".join(f"{k.replace('_', ' ')} {option_text(x)}" for k, x in differing.items())
        notes.append(f"These designs were made with other options than this one: {listed}.")
    notes.append("Costs and times were computed again from the designs. Each status is as saved.")
    again = pd.DataFrame(figures).astype({"cost": float, "time": float})
    return Alternatives(table.assign(**{key: again[key] for key in again}), swept, notes)


def _recomputed(claim: Claim, problem: Problem) -> tuple[Problem, dict[str, Any]]:
    priced = claim.parameters.get("route_cost") is not None
    options = {"route_cost": problem.route_cost} if priced else {}
    stated = stated_problem(problem.instance, claim, options, as_it_is=False)
    if claim.allocation is None and not claim.hubs:
        return stated, {"cost": None, "time": None, "hubs": []}
    found = own_design(stated, claim)
    hubs = [problem.instance.nodes[k] for k in found.design.hubs]
    return stated, {"cost": found.cost, "time": found.time, "hubs": hubs}


def _other_options(theirs: Problem, ours: Problem, swept: Collection[str]) -> dict[str, Any]:
    changing = {"link_cost" if key.startswith(LINK_COST) else key for key in swept}
    changing |= set(DISCOUNTS) if "discount" in changing else set()
    their, our = readable_options(theirs), readable_options(ours)
    keys = [key for key in their | our if key not in changing]
    return {key: their.get(key) for key in keys if their.get(key) != our.get(key)}


def _of_csv(text: str, problem: Problem) -> Alternatives:
    try:
        saved = pd.read_csv(io.StringIO(text), dtype={"hubs": str}, keep_default_na=False)
    except ValueError as error:
        raise InputError(f"it is not a table ({str(error).strip()}); {_EXPECTED}") from None
    table, swept = _checked(saved, is_front="weight_low" in saved)
    hubs = [_names(cell, problem.instance.nodes) for cell in table["hubs"].fillna("")]
    return _unchecked(table.assign(hubs=hubs), swept, [], problem)


def _names(cell: str, nodes: Sequence[str]) -> list[str]:
    """A name may hold a comma, and an apostrophe guards a cell that looks like a formula."""
    known = [re.escape(node) for node in sorted(nodes, key=len, reverse=True) if ", " in node]
    cell = re.sub(r"^'(?=\s*[=+@-])", "", cell)
    return re.findall(f"({'|'.join([*known, '.+?'])})(?:, |$)", cell)


def _checked(saved: pd.DataFrame, is_front: bool) -> tuple[pd.DataFrame, list[str]]:
    """The columns that are shown, and the options that change, which stand before the status."""
    if saved.empty:
        raise InputError("it has no rows to show")
    if missing := [key for key in SHOWN if key not in saved]:
        raise InputError(f"it has no {missing[0]!r}; {_EXPECTED}")
    swept = [] if is_front else [*saved.columns[: saved.columns.get_loc("status")]]
    if len(swept) > 1 and "p" in swept and saved["p"].astype(str).nunique() == 1:
        swept.remove("p")
    if not is_front and not swept:
        raise InputError(f"it names no option that changes; {_EXPECTED}")
    table = saved[[*swept, *SHOWN]].copy()
    for key in ("cost", "time"):
        blank = table[key].isna() | (table[key].astype(str) == "")
        numbers = pd.to_numeric(table[key].astype(str), errors="coerce").astype(float)
        for at in np.flatnonzero(~blank & ~np.isfinite(numbers))[:1]:
            raise InputError(f"row {at + 1}: its {key} {table[key][at]!r:.40} is not a number")
        table[key] = numbers
    return table, swept


def _unchecked(
    table: pd.DataFrame, swept: list[str], notes: list[str], problem: Problem
) -> Alternatives:
    for at, hubs in enumerate(table["hubs"], start=1):
        for hub in hubs if isinstance(hubs, list) else []:
            if hub not in problem.instance.nodes:
                raise DesignError(
                    f"row {at}: it belongs to another network, as {problem.instance.name!r} has no "
                    f"node {hub!r:.60}"
                )
    return Alternatives(table, swept, [UNCHECKED, *notes])
