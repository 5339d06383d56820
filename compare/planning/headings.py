"""The headings of a report's tables, in words and with units. The frames keep their keys."""

import pandas as pd

from ihs_core import Problem
from ihs_core.support.markup import in_unit
from ihs_core.units import unit_of

from .frames import short_words

WORDS = {  # of the keys that do not read well as they are
    "name": "hub",
    "p": "number of hubs",
    "percent": "share of the cost (%)",
    "use_percent": "capacity used (%)",
    "saving_percent": "saving (%)",
    "price_percent": "price (%)",
    "on_time_percent": "on time (%)",
    "design": "this design",
    "against": "other network",
    "from_hub": "first hub",
    "to_hub": "last hub",
    "sent": "flow sent",
    "received": "flow received",
}
MEASURES = {  # the keys that have the unit of another figure
    **dict.fromkeys(["load", "sent", "received"], "flow"),
    **dict.fromkeys(["extra_cost", "transfer_cost", "collection", "transfer"], "cost"),
    **dict.fromkeys(["distribution", "opening", "handling", "route_cost"], "cost"),
    **dict.fromkeys(["extra_time", "late_by"], "time"),
    **dict.fromkeys(["extra_objective", "price"], "objective"),
}


def unit(key: str, problem: Problem) -> str | None:
    if key == "cost_per_unit":
        cost, flow = unit_of("cost", problem), unit_of("flow", problem)
        return f"{cost} per {flow}" if cost and flow else None
    return unit_of(MEASURES.get(key, key), problem)


def short_heading(key: str, problem: Problem) -> str:
    """For a terminal, where lines must stay short."""
    return in_unit(short_words(key), unit(key, problem))


def heading(key: str, problem: Problem) -> str:
    words = WORDS.get(key, key.replace("_", " "))
    return in_unit(words[:1].upper() + words[1:], unit(key, problem))


def headed(table: pd.DataFrame, problem: Problem) -> pd.DataFrame:
    return table.rename(columns=lambda key: heading(key, problem))
