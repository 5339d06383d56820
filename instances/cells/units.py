"""The unit that a heading states, as in ``Cost (EUR)`` or ``duration_min``."""

import re

from ihs_core.instance import UNIT_LETTERS

from .headings import words_of

SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86_400}  # in each unit of time
_SPELLINGS = {
    "time": {
        "s": "s sec secs second seconds sek sekunden",
        "min": "min mins minute minutes minuten minutos minuti dakika",
        "h": "h hr hrs hour hours std stunden heures horas ore uur",
        "days": "d day days tage jours días dias",
    },
    "cost": {
        "EUR": "eur euro euros €",
        **{code.upper(): code for code in ("usd", "gbp", "chf", "jpy", "cny", "aud", "cad", "inr")},
    },
    "flow": {
        "t": "t tonne tonnes tonnen",
        "tons": "ton tons",
        "kg": "kg kgs kilograms",
        "lb": "lb lbs",
        "pallets": "pallet pallets paletten",
        "parcels": "parcel parcels",
        "TEU": "teu teus",
    },
}
UNIT_WORDS = {
    quantity: {word: unit for unit, words in units.items() for word in words.split()}
    for quantity, units in _SPELLINGS.items()
}
_BRACKETS = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]+?)\s*[)\]]$")
_PER = re.compile(r"\s*/\s*|[\s_](?:per|pro|je)[\s_]", re.IGNORECASE)
_CLOCK = re.compile(r"h+:mm?(:ss?)?", re.IGNORECASE)
_SIGN = re.compile("[$€£¥₺₹₽₩]")
_REMARKS = {"mean", "average", "avg", "likely", "actual", "planned", "total", "net", "gross"}


def standard(quantity: str, unit: str) -> str:
    """``Hours`` is ``h``. A unit that we do not know stays as it is."""
    return UNIT_WORDS[quantity].get(unit.strip().lower().rstrip("."), unit)


def unit_of(quantity: str, heading: object) -> str | None:
    """A known unit among its words, or else whatever stands in its brackets.

    A cost is that of one unit of flow, so ``EUR/t`` gives ``EUR``.
    """
    text = str(heading)[:100].strip()
    stated = found[1] if (found := _BRACKETS.search(text)) else ""
    if quantity == "cost":
        text, stated = _PER.split(text)[0], _PER.split(stated)[0]
    if quantity == "time" and _CLOCK.search(text):
        return "h"
    is_remark = stated.isdecimal() or words_of(stated) & _REMARKS or len(stated) > UNIT_LETTERS
    if stated and not is_remark:
        return standard(quantity, stated)
    if quantity == "cost" and (sign := _SIGN.search(text)):
        return standard(quantity, sign[0])
    known, words = UNIT_WORDS[quantity], all_words(text) - {"d"}  # as in the caption O/D
    units = {known[word] for word in words & set(known)}
    return units.pop() if len(units) == 1 else None


def is_known(quantity: str, unit: str | None) -> bool:
    return unit in _SPELLINGS[quantity] or (
        quantity == "cost" and bool(_SIGN.fullmatch(unit or ""))
    )


def per_unit(heading: object) -> str | None:
    """What follows "per", as the ``t`` of ``Cost (EUR/t)``."""
    parts = _PER.split(str(heading)[:100].strip().rstrip(")]"), maxsplit=1)
    return standard("flow", parts[1].strip()) if len(parts) > 1 else None


def all_words(heading: object) -> set[str]:
    """Also those in its brackets."""
    return words_of(re.sub(r"[()\[\]]|['’]s\b", " ", str(heading)[:100]))
