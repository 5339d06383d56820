"""Giving a mode its uncertainty: standard deviations, fuzzy widths, or low and high values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ihs_core import Distribution, FuzzyRandom, InputError, Mode
from ihs_core.support.arrays import Floats, Mask, spread
from ihs_core.support.errors import warn
from instances.cells.headings import SPREADS

SIDES = {"left": "low", "right": "high"}
RIVALS = {  # two ways to say the same
    f"{kind}_{one}": f"{kind}_{other}"
    for kind in ("cost", "time")
    for pair in SIDES.items()
    for one, other in (pair, pair[::-1])
}
_PERCENTAGE = re.compile(r"(\d{1,9}(?:[.,]\d+)?|\.\d+) ?%", re.ASCII)


@dataclass(frozen=True)
class Share:
    """Of the likely value of each link."""

    ratio: float


def as_share(role: str, item: Any) -> Any:
    """``"15%"`` as a share. Anything else is left as it is."""
    if not isinstance(item, str) or not item.strip().endswith("%"):
        return item
    if not (found := _PERCENTAGE.fullmatch(item.strip())):
        raise InputError(f"{role} must be a percentage of at least 0, such as 15%, not {item!r}")
    ratio = float(found[1].replace(",", ".")) / 100
    if (role.endswith("low") and ratio > 1) or (role.endswith("high") and ratio < 1):
        raise InputError(
            f"{role} is {item} of the likely value, and so on its wrong side. For a fifth less "
            "and a half more, the low value is 80% and the high one 150%"
        )
    return Share(ratio)


def with_spreads(mode: Mode, values: Mapping[str, Any], nodes: list[str]) -> Mode:
    """`values` may have any of the spreads, such as ``time_sd``. The mode keeps its others."""
    links = mode.links(len(nodes))

    def number(kind: str, old: FuzzyRandom) -> FuzzyRandom:
        likely = old.center.mean
        own = {
            role.partition("_")[2]: x.ratio * np.where(links, likely, 0)
            if isinstance(x, Share)
            else x
            for role, x in values.items()
            if role in SPREADS and role.startswith(kind)
        }
        for width, side in SIDES.items():
            if side in own and width in own:
                raise InputError(
                    f"{mode.name!r} has both {kind}_{side} and {kind}_{width}; give one"
                )
            if side in own:
                own[width] = _width(f"{mode.name} {kind}", side, own[side], likely, links, nodes)
        center = Distribution("normal", mean=likely, sd=own["sd"]) if "sd" in own else old.center
        return FuzzyRandom(center, own.get("left", old.left), own.get("right", old.right))

    return Mode(mode.name, number("cost", mode.cost), number("time", mode.time))


def _width(
    what: str, side: str, bound: Any, likely: Floats, links: Mask, nodes: list[str]
) -> Floats:
    """How far a low or a high value lies from the likely one. A blank is the likely one."""
    bound, likely = (spread(what, np.asarray(x, float), len(nodes)) for x in (bound, likely))
    known = links & ~np.isnan(bound)
    width = np.zeros(links.shape)
    width[known] = (bound[known] - likely[known]) * (1 if side == "high" else -1)
    if (width < 0).any():
        i, j = np.argwhere(width < 0)[0]
        raise InputError(
            f"the {side} {what} in the row of {nodes[i]!r} and the column of {nodes[j]!r} is "
            f"{bound[i, j]:g}, which is {'below' if side == 'high' else 'above'} the likely "
            f"{likely[i, j]:g}"
        )
    return width


def warn_of_certain_modes(modes: list[Mode], n: int, given: list[dict[str, Any]]) -> None:
    """A mode without a spread looks safer than it is. One that was `given` a 0 is meant to be."""
    if len(modes) < 2:
        return
    for kind in ("cost", "time"):
        uncertain, certain = [], []
        for mode, own in zip(modes, given, strict=True):
            number, links = getattr(mode, kind), mode.links(n)
            varies = [number.center.high > number.center.mean, *number.widths.values()]
            if any(spread(kind, x, n)[links].any() for x in varies):
                uncertain.append(mode.name)
            elif links.any() and not any(
                isinstance(x, float | Share) for key, x in own.items() if key.startswith(f"{kind}_")
            ):
                certain.append(mode.name)
        if uncertain and certain:
            warn(
                f"The {kind}s of {', '.join(map(repr, uncertain))} are uncertain, but those of "
                f"{', '.join(map(repr, certain))} are certain. If that is wrong, give them a "
                f"spread, as in ihs import --{kind}-sd {certain[0]}=10%."
            )
