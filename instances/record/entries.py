"""One statement about a part of a file, and the claims from which such statements are made."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ihs_core.support.arrays import Ints

NAMED = 12  # places are named in one entry, and the rest are counted
QUOTED = 40  # characters of a heading or a line are shown


class Claim(NamedTuple):
    """A reader's word on a part: what it was used as, or why it was skipped."""

    used: bool
    text: str
    quiet: bool = False  # it is in the account, but is not worth a warning

    def after(self, earlier: "Claim") -> "Claim":
        """What holds if a part is claimed twice. A use beats a skip, and the first skip stays."""
        if not self.used:
            return self if earlier == UNCLAIMED else earlier
        if not earlier.used:
            return self
        uses = dict.fromkeys([*earlier.text.split(" and "), *self.text.split(" and ")])
        return Claim(True, " and ".join(uses))


UNCLAIMED = Claim(False, "")
WORDS = Claim(False, "it is only text", quiet=True)  # what is unclaimed, but harmless


class Entry(NamedTuple):
    source: str  # the file, and perhaps its sheet
    place: str  # in the file's own terms, such as "column 'toll'" or "lines 4 to 9"
    claim: Claim
    content: Sequence[Any] = ()  # the cells, words or values that were skipped


class Claims:
    """The claim on each element of an array. At first all are unclaimed."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.codes = np.zeros(shape, np.int32)
        self.known = [UNCLAIMED]
        self._code_of = {UNCLAIMED: 0}

    def add(self, claim: Claim, index: Any, where: Any = True) -> None:
        """Claim those of the elements at `index` for which `where` is true."""
        old = self.codes[index]
        if not old.any():
            self.codes[index] = np.where(where, self._code(claim), old)
            return
        counts = np.bincount(old.ravel())
        new = np.zeros(len(counts), np.int32)
        for code in np.flatnonzero(counts):
            new[code] = self._code(claim.after(self.known[code]))
        self.codes[index] = np.where(where, new[old], old)

    def _code(self, claim: Claim) -> int:
        if claim not in self._code_of:
            self._code_of[claim] = len(self.known)
            self.known.append(claim)
        return self._code_of[claim]


def named(noun: str, names: Sequence[str], several: bool = False, most: int = NAMED) -> str:
    """Such as ``columns 'a', 'b'``. With `several`, even one name stands for more than one."""
    if several or len(names) > 1:
        noun = f"{noun[:-1]}ies" if noun.endswith("ty") else f"{noun}s"
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return f"{noun} {', '.join(names[:most])}{more}"


def numbered(noun: str, numbers: Ints, most: int = NAMED) -> str:
    """Such as ``rows 1, 4 to 9``, from numbers in rising order."""
    breaks = np.flatnonzero(np.diff(numbers) > 1)
    runs = zip(numbers[np.r_[0, breaks + 1]], numbers[np.r_[breaks, -1]], strict=True)
    names = [str(a) if a == b else f"{a} to {b}" for a, b in runs]
    return named(noun, names, len(numbers) > 1, most)


def quoted(text: str) -> str:
    return repr(text if len(text) <= QUOTED else text[:QUOTED] + "...")
