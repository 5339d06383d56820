"""Durations that carry their own unit: ``2:30``, ``2h 30m``, ``150 min`` or ``PT2H30M``."""

import math
import re

from .numerals import readings
from .units import SECONDS, UNIT_WORDS

_UNITS = UNIT_WORDS["time"] | {"m": "min"}
_PART = re.compile(r"(\d{1,9}(?:[.,]\d{1,2}|\.\d+)?) ?([a-z]+)\.?,? ?", re.ASCII)
_ISO = re.compile(r"p(\d+d)?(?:t(.+))?")
_BARE_MINUTES = re.compile(r"\d+ ?h ?[0-5]\d")


def seconds_of(cell: float | str) -> float:
    """NaN for a plain number, and for what is no duration."""
    if not isinstance(cell, str) or len(cell) > 40 or cell.replace(".", "").isdecimal():
        return math.nan
    if cell.startswith(("-", "−")):
        return -seconds_of(cell[1:].replace("+", ""))
    if ":" in cell:
        return readings(cell.removesuffix("h").strip())[0] * SECONDS["h"]
    text = " ".join(cell.lower().split())
    if iso := _ISO.fullmatch(text):
        text = "".join(iso.groups(""))
    if _BARE_MINUTES.fullmatch(text):
        text += "min"
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in _UNITS for _, unit in parts):
        return math.nan
    return sum(float(x.replace(",", ".")) * SECONDS[_UNITS[unit]] for x, unit in parts)
