"""What a format can be asked for. Each one answers some of these, and refuses the others."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from ihs_core import InputError, Instance
from ihs_core.support import limits
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from ihs_core.support.text import parse_json
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.networks.assembling import Assembly
from instances.record.key_usage import KeyUsage
from instances.record.text_usage import TextUsage
from instances.tables.matrices import Labelled

Matrices = dict[str, Labelled | float]  # by role
OWN_NODE = "a node has no link to itself"
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_WORD = re.compile(r"\S+")


class Offer(Matrices):
    """Matrices of which perhaps only some are wanted. `take` records the use of each of those."""

    def __init__(self, found: Mapping[str, Labelled], take: Callable[[str], None]) -> None:
        super().__init__(found)
        self._take = take

    def __getitem__(self, role: str) -> Labelled | float:
        self._take(role)
        return super().__getitem__(role)


class Format:
    """`part` is what follows the # in ``FILE#PART``, and `source` names the file."""

    NAME: str  # for messages, such as "a TSPLIB file"

    def __init__(self, text: str, part: str | None, reading: Reading, source: str) -> None:
        self.text, self.part, self.reading, self.source = text, part, reading, source

    @staticmethod
    def recognises(text: str) -> bool:
        raise NotImplementedError

    def enter(self) -> object:
        """Put the file on record, so that whatever its reader does not claim is reported."""
        return self.usage

    @cached_property
    def usage(self) -> TextUsage:
        return self.reading.record.text(self.source, self.text)

    def span(self, first: int, last: int) -> slice:
        """The characters of some lines."""
        return slice(int(self.usage.starts[first - 1]), int(self.usage.starts[last]) - 1)

    def words(self, places: Iterable[tuple[int, int]]) -> list[slice]:
        """The characters of some words, each given by its line and its index there."""
        by_line: dict[int, list[int]] = {}
        for line, index in places:
            by_line.setdefault(line, []).append(index)
        found = []
        for line, indices in by_line.items():
            span = self.span(line, line)
            every = [word.span() for word in _WORD.finditer(self.text, span.start, span.stop)]
            found += [slice(*every[index]) for index in indices]
        return found

    def use(self, what: str, span: slice, but: Iterable[slice] = ()) -> None:
        start = span.start
        for gap in sorted(but, key=lambda gap: gap.start):
            if gap.stop > start and gap.start < span.stop:
                self.usage.use(what, slice(start, max(gap.start, start)))
                start = gap.stop
        self.usage.use(what, slice(start, span.stop))

    def skip(self, why: str, spans: Iterable[slice], quiet: bool = False) -> list[slice]:
        for span in (spans := list(spans)):
            self.usage.skip(why, span, quiet)
        return spans

    def skip_comments(self, pattern: str) -> list[slice]:
        found = (slice(*match.span()) for match in re.finditer(pattern, self.text, re.MULTILINE))
        return self.skip("it is a comment", found, quiet=True)

    def matrices(self, role: str) -> Matrices:
        """The matrix for a role, such as ``flow``. That for ``cost`` may bring others with it."""
        raise self.lacks(f"matrix of {role.replace('_', ' ')}s")

    def points(self, nodes: list[str] | None) -> Sheet:
        """A table of positions, with a header."""
        raise self.lacks("positions")

    def node_values(self, kind: str, nodes: list[str]) -> Floats:
        """Each node's ``opening_cost`` or ``capacity``."""
        raise self.lacks(f"{kind.replace('_', ' ')} for each node")

    def sheet(self) -> Sheet:
        """A table of anything else, such as each node's hub."""
        raise self.lacks("such table")

    def network(self, name: str) -> Instance:
        assembly = Assembly(self.reading, wanted=("time",))
        assembly.add_matrices("cost", self.matrices("cost"), "its costs")
        warn("It has no flows, so each is 1. To add some, use ihs import --cost FILE --flow FILE.")
        return assembly.instance(name)

    def lacks(self, what: str) -> InputError:
        return InputError(f"it is {self.NAME}, and holds no {what}")

    def check_whole(self) -> None:
        if self.part:
            raise InputError(f"it is {self.NAME}, which has no parts: leave out #{self.part}")


class JsonFormat(Format):
    def enter(self) -> object:
        return self.keys

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def keys(self) -> KeyUsage:
        return self.reading.record.keys(self.source, self.json)


def is_numeral(word: str) -> bool:
    """As programs write numbers: with a point, and without separators."""
    return bool(_NUMBER.fullmatch(word))


def numeral(word: str, line: int, signed: bool = False) -> float:
    value = float(word.lower().replace("d", "e")) if is_numeral(word) else math.nan
    if math.isnan(value):
        raise InputError(f"line {line}: {word[:40]!r} is not a number")
    if abs(value) > limits.MAGNITUDE or (value < 0 and not signed):
        fault = "negative" if value < 0 and not signed else f"larger than {limits.MAGNITUDE:g}"
        raise InputError(f"line {line}: {word[:40]!r} is {fault}")
    return value


def listed(names: Iterable[object]) -> str:
    return ", ".join(repr(str(name)[:40]) for name in list(names)[:12])
