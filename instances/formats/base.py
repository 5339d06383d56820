"""What a format can be asked for. Each one answers some of these, and refuses the others."""

import math
import re
from collections.abc import Iterable

from ihs_core import InputError, Instance
from ihs_core.support import limits
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.networks.assembling import Assembly
from instances.tables.matrices import Labelled

_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)


class Format:
    """`part` is what follows the # in ``FILE#PART``."""

    NAME: str  # for messages, such as "a TSPLIB file"

    def __init__(self, text: str, part: str | None, reading: Reading) -> None:
        self.text, self.part, self.reading = text, part, reading

    @staticmethod
    def recognises(text: str) -> bool:
        raise NotImplementedError

    def matrices(self, role: str) -> dict[str, Labelled | float]:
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
