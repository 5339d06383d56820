"""The record of one reading, and the one place that turns it into warnings.

Whoever opens a file enters its content here. Its reader then claims each part, as used or as
skipped. What nobody claims is reported as not used, so a reader cannot skip it in silence.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from ihs_core.support.errors import warn

from .cell_usage import CellUsage
from .entries import Claim, Entry
from .key_usage import KeyUsage
from .text_usage import TextUsage

_collected: ContextVar[list[Entry] | None] = ContextVar("collected", default=None)


class _Sheet(Protocol):
    @property
    def cells(self) -> Any: ...
    @property
    def rows(self) -> Any: ...
    @property
    def columns(self) -> Any: ...
    @property
    def terms(self) -> tuple[str, str] | None: ...
    def recorded_in(self, usage: CellUsage) -> Self: ...


Sheet = TypeVar("Sheet", bound=_Sheet)


class Record:
    """A `source` names a file. One that is opened twice, as for two of its tables, counts once."""

    def __init__(self) -> None:
        self._usages: list[CellUsage | TextUsage | KeyUsage] = []
        self._notes: list[Entry] = []

    def cells(self, source: object, sheet: Sheet) -> Sheet:
        """The sheet, such that `use` and `skip` on it or on any part of it are recorded."""
        for usage in self._of(source, CellUsage):
            if np.array_equal(usage.cells, sheet.cells):
                return sheet.recorded_in(usage)
        usage = CellUsage(str(source), sheet.cells, sheet.rows, sheet.columns, sheet.terms)
        self._usages.append(usage)
        return sheet.recorded_in(usage)

    def text(self, source: object, text: str) -> TextUsage:
        for usage in self._of(source, TextUsage):
            return usage
        self._usages.append(usage := TextUsage(str(source), text))
        return usage

    def keys(self, source: object, content: Any, noun: str = "key") -> KeyUsage:
        """For parsed JSON, or for a dict of a file's parts, such as its sheets."""
        for usage in self._of(source, KeyUsage):
            if usage.noun == noun:
                return usage
        self._usages.append(usage := KeyUsage(str(source), content, noun))
        return usage

    def note(self, source: object, place: str, claim: Claim) -> None:
        """For what has no cells, lines or keys, such as an array that was passed in."""
        self._notes.append(Entry(str(source), place, claim))

    def _of(self, source: object, kind: type) -> list[Any]:
        return [x for x in self._usages if isinstance(x, kind) and x.source == str(source)]

    def close(self) -> None:
        """Warn of what was left out. Call it when all is read, and outside any `place`."""
        entries = [entry for usage in self._usages for entry in usage.entries()] + self._notes
        self._usages, self._notes = [], []
        if (collected := _collected.get()) is not None:
            collected += entries
        for source, place, claim, _ in entries:
            if not claim.used and not claim.quiet:
                prefix = f"{source}: " if source else ""
                verb = "are" if place[0].isdigit() or place.split()[0].endswith("s") else "is"
                reason = f": {claim.text}" if claim.text else ""
                warn(f"{prefix}{place[0].upper()}{place[1:]} {verb} not used{reason}.")


@contextmanager
def collecting() -> Iterator[list[Entry]]:
    """The entries of all records that are closed inside."""
    entries: list[Entry] = []
    outer = _collected.set(entries)
    try:
        yield entries
    finally:
        _collected.reset(outer)
