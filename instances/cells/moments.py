"""Dates and times of day as people and programs write them.

A cell is cut into its date and its time. Few of those differ, so each is parsed only once.
"""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Floats

from .sheets import DAY_ZERO, Sheet

DAY, HOUR = 86_400, 3600  # seconds
DATE_ORDERS = ("dmy", "mdy", "ymd")
SERIAL_DAYS = (20_000, 80_000)  # a spreadsheet's numbers for the years 1954 to 2119
UNIX_SECONDS = (5e8, 5e9)  # 1985 to 2128
ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2}
ZONES |= {"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "jst": 9}
_EPOCH = datetime.datetime(1970, 1, 1)
_MONTH_NAMES = (  # how they begin in English, German, French, Spanish, Italian and Dutch
    "jan|ene|gen feb|fév|fev mar|mär|mrz|maa|mrt apr|avr|abr may|mai|mag|mei jun|juin|giu "
    "jul|juil|lug aug|aoû|aou|ago sep|set oct|okt|ott nov dec|dez|déc|dic"
)
_MONTHS = {x: at + 1 for at, names in enumerate(_MONTH_NAMES.split()) for x in names.split("|")}
_FILLING = re.compile(
    r"^date |\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er\b|t$)|\bde\b"
    r"|\b(at|um|à|om)$"
)
_TIME = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?|uhr|h)?"
    rf"\s*({'|'.join(ZONES)})?\s*(?:([+\-−])([01]?\d)(?::?([0-5]\d))?)?(?:\[[\w/+-]+\])?",
    re.ASCII,
)
_WITHOUT_COLON = re.compile(
    r"(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(Z|[+-]\d{4})?|(.{6,30} |)(\d\d?)[.h](\d\d)(?:\.(\d\d))?()"
)
_NUMBER = re.compile(r"(?:\d{5}|\d{9,10}|\d{12,13})(?:[.,]\d+)?", re.ASCII)


def cut(cell: float | str) -> tuple[str, str]:
    """The date and the time of day. Either may be empty."""
    if not isinstance(cell, str):
        return _of_number(cell) or cut(f"{cell:.0f}" if cell.is_integer() else str(cell))
    if (colon := cell.find(":")) > 0:
        start = colon - 2 if colon > 1 and cell[colon - 2].isdigit() else colon - 1
        return cell[:start], cell[start:]
    if _NUMBER.fullmatch(cell) and (parts := _of_number(float(cell.replace(",", ".")))):
        return parts
    if found := _WITHOUT_COLON.fullmatch(cell):
        date, hour, minute, second, zone = found.groups("")[slice(5) if found[1] else slice(5, 10)]
        if date or "h" in cell:  # alone, 8.15 is a number
            return date, f"{hour}:{minute}:{second or '00'}{zone}"
    return cell, ""


def _of_number(value: float) -> tuple[str, str] | None:
    """A spreadsheet's count of days, or the seconds or milliseconds since 1970."""
    if SERIAL_DAYS[0] < value < SERIAL_DAYS[1]:
        seconds, zone = (value + (DAY_ZERO - _EPOCH.date()).days) * DAY, ""
    elif UNIX_SECONDS[0] < (seconds := value / 1000 if value > UNIX_SECONDS[1] else value):
        zone = "Z"
    else:
        return None
    if seconds > UNIX_SECONDS[1]:
        return None
    date, _, time = str(_EPOCH + datetime.timedelta(seconds=round(seconds))).partition(" ")
    return date, time + zone


def day_of(text: str, order: str) -> float:
    """The days since 1970, or NaN. A year of four digits or a month's name overrides `order`."""
    text = _FILLING.sub("", text[:60].strip().lower())
    parts = re.findall(r"[0-9]+|[^\W\d_]+", text)
    if len(parts) == 1 and len(digits := parts[0]) == len("yyyymmdd"):
        parts = [digits[:4], digits[4:6], digits[6:]]
    if len(parts) != len(order):
        return math.nan
    if len(parts[0]) == len("yyyy") and parts[0].isdecimal():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    with suppress(ValueError, OverflowError):
        full = {2: 2000 + int(year), 4: int(year)}.get(len(year), 0)
        number = _MONTHS.get(month[:4]) or _MONTHS.get(month[:3]) or int(month)
        return (datetime.datetime(full, number, int(day)) - _EPOCH).days
    return math.nan


def time_of(text: str) -> tuple[float, float]:
    """The seconds since midnight, and those by which its zone is ahead of UTC; NaN for none."""
    if not (found := _TIME.fullmatch(text.lower().replace("\u202f", " ").replace("\xa0", " "))):
        return math.nan, math.nan
    hours, minutes, seconds, half, zone, sign, zone_hours, zone_minutes = found.groups("")
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = hour * HOUR + int(minutes) * 60 + float(seconds.replace(",", ".") or 0)
    ahead = ZONES[zone] * HOUR if zone else math.nan
    if sign:
        ahead = (int(zone_hours) * HOUR + int(zone_minutes or 0) * 60) * (1 if sign == "+" else -1)
    return (math.nan if time > DAY or (half and int(hours) > 12) else time), ahead


def moment_kind(cell: float | str) -> str | None:
    """``date``, ``clock``, or ``moment`` for both. Programs write a date with its midnight."""
    date, time = cut(cell)
    if date and all(math.isnan(day_of(date, order)) for order in DATE_ORDERS):
        return None
    if not time:
        return "date" if date else None
    if math.isnan(seconds := time_of(time)[0]):
        return None
    return "clock" if not date else "moment" if seconds else "date"


class Moments:
    """A column of dates, of times of day, or of both. NaN stands for what a cell does not give."""

    def __init__(self, column: Sheet) -> None:
        self.column = column
        codes, distinct = pd.factorize(column.cells[:, 0])
        parts = np.fromiter(map(cut, distinct), np.dtype((object, 2)), len(distinct))
        self._dates, self.written_dates = pd.factorize(parts[:, 0])
        self._dates = self._dates[codes]
        times, written_times = pd.factorize(parts[:, 1])
        self.seconds, self.ahead = _each(time_of, written_times)[times[codes]].T
        self.has_date = (self.written_dates != "")[self._dates]
        undated = np.isnan([self.days(order) for order in DATE_ORDERS]).all(axis=0)
        untimed = np.isnan(self.seconds) & (written_times != "")[times[codes]]
        column.refuse(
            ((self.has_date & undated) | untimed)[:, None],
            "{} is not a date or a time of day. Write it as in 2031-03-24 17:30",
        )

    def days(self, order: str) -> Floats:
        return _each(lambda text: day_of(text, order), self.written_dates)[self._dates]


def _each(parse: Callable[[str], Any], texts: Sequence[str]) -> Floats:
    return np.array([*map(parse, texts)], float)
