"""Reading a table of known values: in each row an objective, and the options that it is for."""

import math
import re
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from compare.checking.best_known import Told
from ihs_core import InputError
from ihs_core.options.statement import ARGUMENTS, Form, of_form
from ihs_core.support.errors import place
from ihs_core.support.files import PathName
from instances.cells.headings import normalised
from instances.cells.marks import DASHES, MISSING
from instances.cells.numerals import readings
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_cell, as_name
from instances.sources import Source

Known: TypeAlias = PathName | pd.DataFrame
YES, NO = ("yes", "y", "true", "1", "optimal", "proven", "*"), ("no", "n", "false", "0", "none")
OPTIMA = ("optimum", "optimal", "opt", "optimal_value", "optimal_objective", "optimal_cost")
VALUES = (  # the first of these that a row has filled in is its value
    *("best_known", "best_known_value", "best_known_solution", "bestknown", "bks", "bkv"),
    *OPTIMA,
    *("objective", "objective_value", "obj", "value", "known", "best", "published"),
    *("upper_bound", "ub", "z"),
)
CLAIMS = ("proven", "proved", "is_optimal", "optimal", "status")
OTHER_HEADINGS = {
    "instance": ("network", "file", "benchmark", "dataset", "data", "name", "problem"),
    "n": ("nodes", "size"),
    "p": ("number_of_hubs",),
    "weight": ("lambda", "λ"),
    "discount": ("discount_factor",),
    "cost_discount": ("d1",),
    "time_discount": ("d2",),
    "alpha": ("\N{GREEK SMALL LETTER ALPHA}",),
    "opening_cost": ("opening_costs", "fixed_cost", "fixed_costs"),
    "capacity": ("capacities",),
}
OPTIONS = {key: OTHER_HEADINGS.get(key, ()) for key in ("instance", "n", *ARGUMENTS)}
NUMERIC_OPTIONS = ("n", *of_form(Form.HUB_COUNT, Form.NUMBER, Form.WHOLE_NUMBER))


class Row(NamedTuple):
    number: int
    options: dict[str, str | float]  # a blank cell is ""
    told: Told


class KnownTable(NamedTuple):
    name: str
    folder: Path
    rows: list[Row]
    by_method: bool  # as a gap table is, which has several rows for one case


def read_known(known: Known) -> KnownTable:
    if isinstance(known, pd.DataFrame):
        frame = known.reset_index() if any(known.index.names) else known
        lines = [frame.columns, *frame.astype(object).where(frame.notna(), "").to_numpy()]
        with place("known"):
            sheet = Sheet.of((at, [*map(as_cell, line)]) for at, line in enumerate(lines, 1))
            return _table(sheet, "the known values", Path())
    if not isinstance(known, str) and not hasattr(known, "__fspath__"):
        raise InputError("known is the name of a file, or a pandas frame")
    source = Source.open(known, Reading())
    with source.sheet(lambda sheet: _heading_row(sheet) is not None) as sheet:
        return _table(sheet, source.path.name, source.path.parent)


def _heading_row(sheet: Sheet) -> int | None:
    """Lines of notes may stand above it."""
    rows = enumerate(sheet.cells)
    return next((at for at, row in rows if {*map(normalised, row)} & {*VALUES, "cost"}), None)


def _table(sheet: Sheet, name: str, folder: Path) -> KnownTable:
    if (top := _heading_row(sheet)) is None:
        raise InputError("no column has the values; call it objective, optimum or best_known")
    headings = [normalised(cell) for cell in sheet.cells[top]]
    values = [headings.index(x) for x in VALUES if x in headings]
    implied: dict[str, str | float] = {} if values else {"weight": 1.0}  # cost is the objective
    values = values or [headings.index("cost")]
    options = {
        option: headings.index(present[0])
        for option, others in OPTIONS.items()
        if (present := [x for x in (option, *others) if x in headings])
    }
    claims = [headings.index(x) for x in CLAIMS if x in headings]
    body = [[_text(cell) for cell in row] for row in sheet.cells[top + 1 :]]
    numeric = [*values, *(at for option, at in options.items() if option in NUMERIC_OPTIONS)]
    mark = _decimal_mark([row[at] for row in body for at in numeric], sheet.delimiter)
    rows = []
    for at, row in enumerate(body, top + 1):
        filled = [x for x in values if row[x].lower() not in ("", "yes", "no", "true", "false")]
        if not filled or row[0].startswith("#"):
            continue
        line, text, claim = int(sheet.rows[at]), row[filled[0]], [row[x].lower() for x in claims]
        optimal = headings[filled[0]] in OPTIMA and not set(claim) & set(NO)
        optimal = optimal or text.endswith("*") or bool(set(claim) & set(YES))
        with place(sheet.where(at, filled[0])):
            objective, last_digit = _value(text.removesuffix("*").strip(), mark)
        stated = dict(implied)
        for option, column in options.items():
            with place(sheet.where(at, column)):
                stated[option] = _option(option, row[column], mark)
        rows.append(Row(line, stated, Told(objective, f"{name}, row {line}", optimal, last_digit)))
    if not rows:
        raise InputError("it has no row with a value")
    return KnownTable(name, folder, rows, "method" in headings)


def _text(cell: float | str) -> str:
    """Without the apostrophe that keeps a spreadsheet from reading a formula."""
    text = re.sub(r"^'(?=\s*[=+@-])", "", as_name(cell))
    return "" if text in DASHES or text.lower() in MISSING else text


def _decimal_mark(texts: list[str], delimiter: str | None) -> str:
    both = [readings(text.removesuffix("*")) for text in texts]
    for_point = sum(math.isnan(comma) > math.isnan(point) for point, comma in both)
    for_comma = sum(math.isnan(point) > math.isnan(comma) for point, comma in both)
    if for_point == for_comma and delimiter == ";" and any("," in text for text in texts):
        return ","
    return "," if for_comma > for_point else "."


def _number(text: str, mark: str) -> float:
    point, comma = readings(text)
    if not 0 <= (value := point if mark == "." else comma) < math.inf or ":" in text:
        raise InputError(f"{text[:40]!r} is not a number of 0 or more")
    return value


def _value(text: str, mark: str) -> tuple[float, float]:
    """The number, and the unit of its last digit."""
    value = _number(text, mark)
    fraction = re.search(rf"\d*{re.escape(mark)}\d+(?:[eE][+-]?\d+)?|$", text)
    digits = Decimal((fraction and fraction[0].replace(",", ".")) or 1)
    return value, 10.0 ** int(digits.as_tuple().exponent) if value else 0.0


def _option(option: str, text: str, mark: str) -> str | float:
    if option == "p" and text.lower() == "free":
        return ""
    return _number(text, mark) if text and option in NUMERIC_OPTIONS else text
