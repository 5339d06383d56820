"""Numbers as people write them, with either decimal mark and any thousands separator.

One mark must fit every cell of a table. Where both fit and give different values, as for
``1,234`` among whole numbers, nothing is guessed.
"""

import math
import re

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Ints, Mask

from .sheets import Cells, Sheet

DASHES = ("-", "--", "–", "—", "−")
_AMOUNTS = 20  # that are searched for a currency
_SPACES = " '’\xa0\u202f\u2009"


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{other}{_SPACES}])\d{{3}}(?:(?P=by)\d{{3}})*"
    fraction = rf"[{mark}]\d" + ("*" if mark == "." else "+")
    body = rf"(?:\d+|{grouped})(?:{fraction})?|[{mark}]\d+"
    return re.compile(rf"[+\-−]?(?:{body})(?:[eE][+-]?\d+)?", re.ASCII)


_POINT, _COMMA = _grammar(".", ","), _grammar(",", ".")
_PLAIN = re.compile(r"\d+(\.\d\d?|\.\d{4,})?", re.ASCII)  # most cells: a quick way round
_CLOCK = re.compile(
    r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII
)
_SIGN, _CODE = r"[A-Z]{0,2}[$€£¥₺₹₽₩]", "EUR|USD|GBP|CHF|TRY|JPY|CNY|AUD|CAD|INR"
_MONEY = re.compile(
    rf"([+\-−]?)({_SIGN}|(?:{_CODE})\s)\s*(.{{1,40}})|(.{{1,40}}?)\s*({_SIGN}|\s(?:{_CODE}))"
)
_FROM_POINT = str.maketrans("−", "-", "," + _SPACES)
_ANY_MONEY = re.compile(f"[$€£¥₺₹₽₩]|{_CODE}")
_FROM_COMMA = str.maketrans("−,", "-.", "." + _SPACES)


def readings(cell: float | str) -> tuple[float, float]:
    """A cell's value with a decimal point and with a decimal comma; NaN where it has none."""
    if not isinstance(cell, str):
        return cell, cell
    if plain := _PLAIN.fullmatch(cell):
        return float(cell), math.nan if plain[1] else float(cell)
    if clock := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return (24 * days + hours + minutes / 60 + seconds / 3600,) * 2
    cell = _priced(cell)[1]
    return (
        float(cell.translate(_FROM_POINT)) if _POINT.fullmatch(cell) else math.nan,
        float(cell.translate(_FROM_COMMA)) if _COMMA.fullmatch(cell) else math.nan,
    )


def _priced(cell: float | str) -> tuple[str, str]:
    """The currency, if the cell has one before or after the rest; and the rest."""
    if not isinstance(cell, str) or _PLAIN.fullmatch(cell) or not (money := _MONEY.fullmatch(cell)):
        return "", str(cell)
    sign, before, amount, amount_first, after = money.groups("")
    return (before or after).strip(), sign + amount + amount_first


def currency_of(column: Sheet) -> str | None:
    """That of its first amounts, as in ``$394``. `numbers` checks that the others have it too."""
    amounts = column.cells[column.filled][:_AMOUNTS]
    return next(filter(None, (_priced(cell)[0] for cell in amounts)), None)


def is_number(cell: float | str) -> bool:
    return not all(map(math.isnan, readings(cell)))


def is_text(cell: float | str) -> bool:
    return cell != "" and cell not in DASHES and not is_number(cell)


def is_dash(cells: Cells) -> Mask:
    return pd.Series(cells.ravel(), dtype=object).isin(DASHES).to_numpy().reshape(cells.shape)


def numbers(sheet: Sheet, signed: bool = False, clock: bool | Mask = False) -> Floats:
    """Every cell as a number, NaN where it is blank. Where `clock` is true, 4:30 is 4.5 hours."""
    codes, distinct = pd.factorize(sheet.cells.ravel())
    both = np.fromiter(map(readings, distinct), np.dtype((float, 2)), len(distinct))
    point, comma = (both[:, at][codes].reshape(sheet.cells.shape) for at in (0, 1))
    filled = sheet.filled
    sheet.refuse(filled & np.isnan(point) & np.isnan(comma), "{} is not a number")
    if any(timed := [isinstance(cell, str) and ":" in cell for cell in distinct]):
        misplaced = np.array(timed)[codes].reshape(filled.shape) & ~np.array(clock)
        sheet.refuse(misplaced, "{} is a time, and not a number")
    _check_currency(sheet, distinct, codes.reshape(filled.shape), np.fmax(point, comma))
    mark = sheet.decimal or _decimal_mark(sheet, point, comma)
    values = point if mark == "." else comma
    sheet.refuse(filled & np.isnan(values), f"{{}} is not a number with the decimal mark {mark!r}")
    if (large := np.abs(values) > limits.MAGNITUDE).any():  # an array's infinity is no link
        sheet.refuse(large & (sheet.cells != np.inf), f"{{}} is larger than {limits.MAGNITUDE:g}")
    if not signed:
        sheet.refuse(values < 0, "{} is negative")
    return values


def _check_currency(sheet: Sheet, distinct: Cells, codes: Ints, values: Floats) -> None:
    """A table has one currency. In a column that shows it, only a zero may leave it out."""
    marked = {
        at: _priced(x)[0]
        for at, x in enumerate(distinct)
        if type(x) is str and _ANY_MONEY.search(x)
    }
    if marked:
        first, shown = next(iter(marked.values())), np.isin(codes, list(marked))
        same = np.isin(codes, [at for at, currency in marked.items() if currency == first])
        odd = ~same & (shown | (shown.any(axis=0) & np.isfinite(values) & (values != 0)))
        sheet.refuse(odd, f"{{}} is not in {first}, like the other amounts")


def _decimal_mark(sheet: Sheet, point: Floats, comma: Floats) -> str:
    for_point, for_comma = (np.isnan(comma) > np.isnan(point)), (np.isnan(point) > np.isnan(comma))
    if for_point.any() or for_comma.any():
        return "." if for_point.sum() >= for_comma.sum() else ","
    # Where commas or spaces part the cells, a point is taken as decimal.
    doubtful = np.abs(point) > np.abs(comma) if sheet.delimiter in (",", " ") else point != comma
    sheet.refuse(
        doubtful & sheet.filled,
        "{} could hold a decimal mark or a thousands separator; set --decimal to . or ,",
    )
    return "."


def check_decimal(mark: str | None) -> str | None:
    mark = {"point": ".", "comma": ","}.get(mark or "", mark)
    if mark not in (None, ".", ","):
        raise InputError(f"the decimal mark is . or , and not {mark!r}")
    return mark
