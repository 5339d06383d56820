"""Making a mode from its matrices, and choosing the one that carries the access legs."""

import re
from collections.abc import Mapping
from typing import Any

from ihs_core import Distribution, FuzzyRandom, Instance, Mode
from ihs_core.support.errors import check_choice, warn
from instances.tables.long_table import mode_key

ROAD_WORDS = {
    *[
        "road",
        "roads",
        "roadway",
        "highway",
        "motorway",
        "street",
        "truck",
        "trucks",
        "trucking",
        "lorry",
        "lorries",
        "hgv",
    ],
    *[
        "van",
        "vans",
        "ftl",
        "ltl",
        "drayage",
        "strasse",
        "lkw",
        "route",
        "routier",
        "camion",
        "camión",
        "carretera",
        "strada",
    ],
    *[
        "gomma",
        "rodoviário",
        "rodovia",
        "karayolu",
        "kamyon",
        "weg",
        "vrachtwagen",
        "droga",
        "drogowy",
        "авто",
        "公路",
    ],
}
OTHER_WORDS = {"rail", "train", "air", "sea", "water", "barge", "ferry", "ship"}


def make_mode(name: str, values: Mapping[str, Any]) -> Mode:
    """From ``cost``, and any of ``time`` and the spreads such as ``cost_sd``."""

    def number(kind: str) -> FuzzyRandom:
        mean, sd = values[kind], values.get(f"{kind}_sd")
        center = mean if sd is None else Distribution("normal", mean=mean, sd=sd)
        return FuzzyRandom(center, values.get(f"{kind}_left", 0), values.get(f"{kind}_right", 0))

    return Mode(name, number("cost"), number("time" if "time" in values else "cost"))


def with_access_mode(instance: Instance, name: str | None, guess: bool) -> Instance:
    """With the named mode first. Without a name, `guess` puts the one first that means road."""
    names = [mode.name for mode in instance.modes]
    if name is not None:
        spelt = {mode_key(known): known for known in names}.get(mode_key(name), name)
        first = names.index(check_choice("access mode", name if name in names else spelt, names))
    else:
        first = _road_among(names) if guess and len(names) > 1 else 0
    modes = sorted(instance.modes, key=lambda mode: mode.name != names[first])
    return instance.replace(modes=modes) if first else instance


def _road_among(names: list[str]) -> int:
    keys = [mode_key(name) for name in names]
    if "road" in keys:
        return keys.index("road")
    words = [set(re.findall(r"[^\W\d_]+", key)) for key in keys]
    roads = [at for at, used in enumerate(words) if used & ROAD_WORDS and not used & OTHER_WORDS]
    if len(roads) != 1:
        warn(
            f"{'Several modes mean' if roads else 'No mode is called'} road, so nodes reach their "
            f"hubs by {names[min(roads, default=0)]!r}. To choose another, use --access-mode."
        )
    return min(roads, default=0)
