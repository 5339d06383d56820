"""What became of each key of a JSON file, or of each named part of another file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from types import EllipsisType
from typing import Any

from .entries import UNCLAIMED, WORDS, Claim, Entry, named, quoted

Step = str | int | EllipsisType  # a key, a position in a list, or ... for every one


@dataclass
class _Branch:
    claim: Claim = UNCLAIMED
    below: dict[Step, "_Branch"] = field(default_factory=dict)


class KeyUsage:
    """A claim covers all that lies under its path, except where a longer path is claimed."""

    def __init__(self, source: str, content: Any, noun: str) -> None:
        self.source, self.content, self.noun = source, content, noun
        self._root = _Branch()

    def use(self, what: str, *path: Step) -> None:
        self._claim(Claim(True, what), path)

    def skip(self, why: str, *path: Step, quiet: bool = False) -> None:
        self._claim(Claim(False, why, quiet), path)

    def _claim(self, claim: Claim, path: tuple[Step, ...]) -> None:
        branch = self._root
        for step in path:
            branch = branch.below.setdefault(step, _Branch())
        branch.claim = claim.after(branch.claim)

    def entries(self) -> Iterator[Entry]:
        found: dict[Claim, dict[str, list[Any]]] = {}
        for claim, path, value in _walk(self.content, [self._root], UNCLAIMED, ""):
            if claim == UNCLAIMED and not _holds_number(value):
                claim = WORDS
            found.setdefault(claim, {}).setdefault(path, []).append(value)
        for claim, values in found.items():
            paths = [quoted(path) for path in values if path]
            content = [] if claim.used else [x for same in values.values() for x in same]
            place = named(self.noun, paths) if paths else "all of it"
            yield Entry(self.source, place, claim, content)


def _walk(
    value: Any, branches: list[_Branch], claim: Claim, path: str
) -> Iterator[tuple[Claim, str, Any]]:
    """Each largest part that has one claim. Of the `branches`, the most exact comes first."""
    claim = next((x.claim for x in branches if x.claim != UNCLAIMED), claim)
    divided = any(x.below for x in branches) or (not path and claim == UNCLAIMED)
    if not divided or not isinstance(value, dict | list):
        if value is not None and not (isinstance(value, str | list | dict) and not value):
            yield claim, path, value
        return
    for step, item in value.items() if isinstance(value, dict) else enumerate(value):
        below = [x.below[key] for key in (step, ...) for x in branches if key in x.below]
        if isinstance(value, dict):
            name = f"{path}.{step}" if path else str(step)
        else:
            exact = any(step in x.below for x in branches)
            name = f"{path}[{step}]" if exact else f"{path}[]"
        yield from _walk(item, below, claim, name)


def _holds_number(value: Any) -> bool:
    waiting = [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict | list):
            waiting += item.values() if isinstance(item, dict) else item
        elif isinstance(item, str):
            if item.lstrip("+-").replace(".", "", 1).isdecimal():
                return True
        elif item is not None and not isinstance(item, bool):
            return True
    return False
