"""How long each trip took, from its departure and its arrival."""

import re
from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.errors import warn
from instances.cells.moments import DATE_ORDERS, DAY, HOUR, Moments
from instances.cells.sheets import Sheet
from instances.record.entries import numbered

OVERNIGHT_HOURS = 18  # the longest trip that is taken to end on the next day, if no date says so
BACKWARD = "the arrival {} is before its departure"
_DOTTED = re.compile(r"\d\d?\. ?\d\d?\. ?\d")


def elapsed(columns: Mapping[str, Sheet], order: str | None, zone: str | None) -> Floats:
    """The seconds of each trip, or NaN if it lacks a time. `columns` has the cells of each role."""
    seconds, undated = signed_seconds(columns, order, zone)
    advice = ". If it is on a later day, give the arrivals their dates" if undated else ""
    refuse_rows(columns["arrival"], seconds < 0, BACKWARD, advice)
    return seconds


def signed_seconds(
    columns: Mapping[str, Sheet], order: str | None, zone: str | None
) -> tuple[Floats, bool]:
    """From each departure to its arrival, and whether the arrivals lack dates."""
    read = {role: Moments(column) for role, column in columns.items()}
    start, end = read["departure"], read["arrival"]
    dates = [read.get(f"{role}_date", read[role]) for role in ("departure", "arrival")]
    first, last = _days(dates, order)
    undated = np.isnan(last) & (not dates[1].has_date.any())
    if not dates[0].has_date.any():
        if zone and undated.all():
            raise InputError("--time-zone needs dates, and the trips have only times of day")
        first = np.where(undated, 0, last)
    last = np.where(undated, first, last)
    leaves, arrives = _seconds(start), _seconds(end)
    if timeless := [
        role for role in ("departure", "arrival") if np.isnan(read[role].seconds).all()
    ]:
        warn(f"No {' or '.join(timeless)} has a time of day, so each was read as midnight.")
    zoned = ~np.isnan([start.ahead, end.ahead])
    if not zone:
        end.column.refuse(
            ((zoned[0] != zoned[1]) & ~np.isnan(leaves + arrives))[:, None],
            "of {} and its departure, only one has a time zone. Give the other's with --time-zone",
        )
    left = _universal(first * DAY + leaves, start, zone)
    seconds = _universal(last * DAY + arrives, end, zone) - left
    overnight = undated & (seconds < 0) & (seconds + DAY <= OVERNIGHT_HOURS * HOUR)
    if overnight.any():
        seconds = _universal((last + overnight) * DAY + arrives, end, zone) - left
        warn(
            "The arrivals have no date. Those with an earlier time of day than their departure "
            f"were taken to be on the next day: {numbered('row', end.column.rows[overnight])}."
        )
    return seconds, bool(undated.any())


def refuse_rows(column: Sheet, bad: Mask, fault: str, advice: str = "") -> None:
    """Also name the other rows with this fault, so that all can be mended at once."""
    if len(others := column.rows[bad][1:]):
        fault += f". The same holds in {numbered('row', others)}"
    column.refuse(bad[:, None], fault + advice)


def _seconds(moments: Moments) -> Floats:
    """Since midnight. A date alone is its midnight, which spreadsheets and programs leave out."""
    return np.where(moments.has_date & np.isnan(moments.seconds), 0, moments.seconds)


def _days(dates: list[Moments], order: str | None) -> Floats:
    """Of the departures and the arrivals. One order of day and month must fit them all."""
    has_date = np.array([x.has_date for x in dates])
    readings = {key: np.array([x.days(key) for x in dates]) for key in DATE_ORDERS}
    misfits = {key: has_date & np.isnan(days) for key, days in readings.items()}
    best = order or min(DATE_ORDERS, key=lambda key: misfits[key].sum())
    for moments, bad in zip(dates, misfits[best], strict=True):
        whose = "of --date-order" if order else "like the other dates"
        moments.column.refuse(bad[:, None], f"{{}} is not a date in the order {best}, {whose}")
    dotted = any(_DOTTED.search(text) for text in dates[0].written_dates)  # always day first
    if not order and best == "dmy" and not misfits["mdy"].any() and not dotted:
        differs = np.abs(np.diff(readings["dmy"] - readings["mdy"], axis=0)) > 0
        dates[1].column.refuse(
            differs.T,
            "{} could have the day or the month first, and that changes the trip's duration. "
            "Add --date-order dmy or --date-order mdy",
        )
    return readings[best]


def _universal(local: Floats, moments: Moments, zone: str | None) -> Floats:
    """Seconds in UTC. Where the clocks change, a time counts as one before the change."""
    ahead = moments.ahead.copy()
    if zone:
        plain = np.isnan(ahead) & ~np.isnan(local)
        clock = pd.DatetimeIndex(local[plain].astype("int64").astype("datetime64[s]"))
        there = clock.tz_localize(
            ZoneInfo(zone), ambiguous=np.ones(len(clock), bool), nonexistent=pd.Timedelta(hours=1)
        )
        ahead[plain] = (clock - there.tz_convert(None)).total_seconds()
    return local - np.nan_to_num(ahead)
