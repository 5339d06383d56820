"""Which case of a study each known value belongs to."""

import math
import os
import re
from collections import defaultdict
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import numpy as np

from compare.checking.best_known import Told
from ihs_core import InputError, Problem
from ihs_core.crisp.values import network_values
from ihs_core.options.node_values import KINDS, summary
from ihs_core.options.statement import (
    ALLOCATIONS,
    FALLBACKS,
    FREE,
    NETWORK_VALUES,
    Form,
    of_form,
    option_text,
)
from ihs_core.problem import readable_options, rule_names
from ihs_core.storage.fingerprints import case_digest
from ihs_core.support.errors import warn
from instances.benchmarks.catalogue import benchmarks
from instances.benchmarks.fetching import FOLDER
from instances.cells.numerals import readings
from instances.cells.reading import Reading
from instances.importing import given_values

from .known_table import NO, YES, Known, Row, read_known

LISTED_ROWS = 8  # a remark names no more rows than this
DISCOUNTS = {"discount", "cost_discount", "time_discount"}


def told_values(problems: list[Problem], known: Known) -> tuple[dict[int, Told], list[str]]:
    """The value of each case that has one, by the position of the case; and remarks on the rest."""
    table, remarks = read_known(known), []
    fitting = [_cases_of(row, problems, table.folder) for row in table.rows]
    stated = table.rows[0].options.keys()
    if not any(fitting) and "alpha" in stated and not stated & DISCOUNTS:
        other = [_cases_of(_alpha_as_discount(row), problems, table.folder) for row in table.rows]
        if any(other):
            fitting = other
            remarks.append(f"In {table.name}, alpha is read as the discount.")
    unused: dict[str, list[Row]] = defaultdict(list)  # by the reason
    rows_of: dict[int, list[Row]] = defaultdict(list)
    for row, cases in zip(table.rows, fitting, strict=True):
        if not cases:
            unused["no case matches"].append(row)
        elif differences := _differences([problems[at] for at in cases]):
            unused[f"ambiguous: several cases match, which differ in {differences}"].append(row)
        else:
            for at in cases:
                rows_of[at].append(row)
    matched = {}
    for at, rows in rows_of.items():
        least = min((row.told for row in rows), key=lambda x: (x.objective, not x.optimal))
        if table.by_method or not any(row.told.is_beaten_by(least.objective) for row in rows):
            matched[at] = least
        else:
            unused["ambiguous: different values match one case"] += rows
    remarks += [f"Not used from {table.name}: {_listed(x)} ({why})." for why, x in unused.items()]
    if not matched:  # say so before the study, which may be long
        warn(f"No value of {table.name} is used. {' '.join(remarks)}")
    elif len(matched) < len(problems):
        remarks.append(f"{len(matched)} of the {len(problems)} cases have a value in {table.name}.")
    return matched, remarks


def _alpha_as_discount(row: Row) -> Row:
    """Most of the literature on hubs calls the discount alpha."""
    options = {"discount" if key == "alpha" else key: x for key, x in row.options.items()}
    return row._replace(options=options)


def _listed(rows: list[Row]) -> str:
    numbers = sorted({row.number for row in rows})
    text = ", ".join(map(str, numbers[:LISTED_ROWS]))
    if len(numbers) > LISTED_ROWS:
        text += f" and {len(numbers) - LISTED_ROWS} more"
    return f"rows {text}" if len(numbers) > 1 else f"row {text}"


def _differences(problems: list[Problem]) -> str:
    """Empty if they are all the same problem."""
    if len(problems) == 1:
        return ""
    first, *others = ({"instance": x.instance.name, **x.parameters} for x in problems)
    keys = dict.fromkeys(key for options in (first, *others) for key in options)
    if differing := [key for key in keys if any(x.get(key) != first.get(key) for x in others)]:
        return " and ".join(differing)
    return "their data" if len({*map(case_digest, problems)}) > 1 else ""


def _cases_of(row: Row, problems: list[Problem], folder: Path) -> list[int]:
    name = str(row.options.get("instance", ""))
    of_hubs = any(kind in row.options for kind in KINDS)
    named = [at for at, x in enumerate(problems) if _is_network(name, x.instance.name, of_hubs)]
    options = {key: x for key, x in row.options.items() if key != "instance"}
    fitting = [
        at for at in named if all(_fits(key, x, problems[at], folder) for key, x in options.items())
    ]
    return [at for at in fitting if problems[at].instance.name == name] or fitting


@cache
def _is_network(stated: str, name: str, states_hub_data: bool) -> bool:
    """A benchmark also goes by the name of its file, but that leaves out its further files."""
    if not stated or _bare(stated) == _bare(name):
        return True
    if (own := benchmarks().get(name)) and _bare(own.network) == _bare(stated):
        return states_hub_data or not own.capacity
    meant = benchmarks().get(_bare(stated))
    return meant is not None and not meant.capacity and _bare(meant.network) == _bare(name)


def _bare(name: str) -> str:
    """``data/CAB-25.txt`` is ``cab25``. The AP file ``50.3`` keeps its ending."""
    path = PurePosixPath(name.replace("\\", "/").casefold())
    stem = path.stem if path.suffix[1:].isalpha() else path.name
    return re.sub(r"(?<=[a-z])[\s_-]+(?=\d)", "", stem)


def _fits(option: str, stated: str | float, problem: Problem, folder: Path) -> bool:
    if option in of_form(Form.SWITCH):
        return (stated == 1 or str(stated).lower() in (*YES, "on")) == getattr(problem, option)
    if isinstance(stated, float):
        return all(
            isinstance(value, int | float) and math.isclose(value, stated)
            for value in _numbers(option, problem)
        )
    if option in NETWORK_VALUES:
        return _has_values(option, stated, problem, folder)
    if option in of_form(Form.MODE_VALUES) and stated.lower() in (*YES, *NO):
        in_force = readable_options(problem).get(option)
        return stated == in_force or bool(in_force) == (stated.lower() in YES)
    if option in of_form(Form.MODE_CHANGES, Form.MODE_VALUES, Form.SERVICES, Form.FUNCTION):
        # The name of a function is compared, and never run.
        return (stated or "none") == option_text(readable_options(problem).get(option))
    if option in of_form(Form.NODES):
        own = " ".join(getattr(problem, option))
        return set(re.findall(r"[^\s,]+", stated)) == set(re.findall(r"[^\s,]+", own))
    if option == "rules":
        return stated == rule_names(problem)
    if option in of_form(Form.HUB_COUNT, Form.NUMBER) and option not in ("discount", *FALLBACKS):
        # The cell is blank, which says that the option is off.
        return getattr(problem, option) in (FREE, None)
    if option == "allocation" and stated.lower() not in ALLOCATIONS:  # the hub of each node
        return True
    return not stated or stated.lower() == getattr(problem, option)


def _numbers(option: str, problem: Problem) -> list[object]:
    """A discount on what does not count may have any value."""
    if option != "discount":
        return [getattr(problem, option)]
    shares = [(problem.cost_discount, problem.weight), (problem.time_discount, 1 - problem.weight)]
    return [discount for discount, share in shares if share]


def _has_values(kind: str, stated: str, problem: Problem, folder: Path) -> bool:
    """The cell says yes or no, or gives the values as a gap table does, or names their file."""
    values = network_values(kind, problem.instance, problem)
    if values is None:
        return not stated or stated.lower() in NO
    if stated == summary(values) or any((values == x).all() for x in readings(stated)):
        return True
    if not stated or stated.lower() in (*YES, *NO):
        return stated.lower() in YES
    benchmark = benchmarks().get(problem.instance.name)
    if kind in KINDS and benchmark and benchmark.capacity and getattr(problem, kind) is None:
        return _bare(getattr(benchmark, kind)) == _bare(stated)
    for base in (folder, folder.parent, Path(), Path(os.environ.get(FOLDER, ""))):
        with suppress(InputError):  # there is no such file, or it is for another network
            listed = given_values(kind, base / stated, list(problem.instance.nodes), Reading())
            return bool(np.allclose(values, listed))
    return False
