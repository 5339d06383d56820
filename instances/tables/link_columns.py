"""The columns of a link table, however their headings are written."""

import re
from collections.abc import Iterable

REQUIRED = ("from", "to", "cost")
SPREADS = tuple(f"{kind}_{part}" for kind in ("cost", "time") for part in ("sd", "left", "right"))
COLUMNS = (*REQUIRED, "mode", "time", "flow", *SPREADS)
HEADER_COLUMNS = 200  # how far along a row the headings are looked for
_ALIASES = {"origin": "from", "destination": "to"}


def column_name(heading: object) -> str:
    """``Cost SD (EUR)`` is ``cost_sd``."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", str(heading)[:100].strip())
    name = re.sub(r"[\s\-]+", "_", bare.replace("İ", "i").lower())
    return _ALIASES.get(name, name)


def is_link_header(row: Iterable[object], of_words: bool = False) -> bool:
    """A row `of_words` needs more than from and to, which many a title has."""
    names = [*map(column_name, row)]
    if of_words:
        return set(REQUIRED) <= set(names) and len(names) - len(set(names) & set(COLUMNS)) <= 1
    return {"from", "to"} <= set(names)
