"""Choosing the mode that carries the access legs."""

import re

from ihs_core import Instance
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


def with_access_mode(instance: Instance, name: str | None, guess: bool) -> Instance:
    """With the named mode first. Without a name, `guess` puts the one first that means road."""
    names = [mode.name for mode in instance.modes]
    if name is not None:
        first = names.index(spelt("access mode", name, names))
    else:
        first = road_among(names) if guess and len(names) > 1 else 0
    modes = sorted(instance.modes, key=lambda mode: mode.name != names[first])
    return instance.replace(modes=modes) if first else instance


def spelt(what: str, name: str, names: list[str]) -> str:
    """The one of `names` that is meant, whatever its case."""
    loose = {mode_key(known): known for known in names}.get(mode_key(name), name)
    return check_choice(what, name if name in names else loose, names)


def road_among(names: list[str], quiet: bool = False) -> int:
    keys = [mode_key(name) for name in names]
    if "road" in keys:
        return keys.index("road")
    words = [set(re.findall(r"[^\W\d_]+", key)) for key in keys]
    roads = [at for at, used in enumerate(words) if used & ROAD_WORDS and not used & OTHER_WORDS]
    if len(roads) != 1 and not quiet:
        warn(
            f"{'Several modes mean' if roads else 'No mode is called'} road, so nodes reach their "
            f"hubs by {names[min(roads, default=0)]!r}. To choose another, use --access-mode."
        )
    return min(roads, default=0)
