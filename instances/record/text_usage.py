"""What became of each line and word of a text."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from .entries import UNCLAIMED, Claim, Claims, Entry, numbered, quoted

Lines = int | Iterable[int] | slice  # lines count from 1; a slice is a span of characters
_WORD, _DIGIT = re.compile(r"[^\W_]"), re.compile(r"\d")


class TextUsage:
    """Spaces and punctuation need no claim."""

    def __init__(self, source: str, text: str) -> None:
        self.source, self.text = source, text
        self._starts = np.cumsum([0, *(len(line) + 1 for line in text.split("\n"))])
        self._claims = Claims((len(text),))

    def use(self, what: str, lines: Lines) -> None:
        self._claim(Claim(True, what), lines)

    def skip(self, why: str, lines: Lines, quiet: bool = False) -> None:
        self._claim(Claim(False, why, quiet), lines)

    def _claim(self, claim: Claim, lines: Lines) -> None:
        if isinstance(lines, slice):
            self._claims.add(claim, lines)
            return
        numbers = np.unique(np.fromiter(lines, int) if isinstance(lines, Iterable) else [lines])
        for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1):
            if len(run):
                self._claims.add(claim, slice(self._starts[run[0] - 1], self._starts[run[-1]]))

    def entries(self) -> Iterator[Entry]:
        codes, spans = self._claims.codes, dict[int, list[tuple[int, int]]]()
        edges = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(codes)]
        for start, end in zip(edges, edges[1:], strict=False):
            if _WORD.search(self.text, start, end):
                piece = self.text[start:end]
                bare = end - len(piece.lstrip()), start + len(piece.rstrip())
                spans.setdefault(int(codes[start]), []).append(bare)
        for code, found in spans.items():
            claim = self._claims.known[code]
            ends = np.searchsorted(self._starts, np.array(found) - [0, 1], side="right").tolist()
            place = numbered("line", np.unique([x for a, b in ends for x in range(a, b + 1)]))
            if claim.used:
                yield Entry(self.source, place, claim)
                continue
            content = [self.text[start:end] for start, end in found]
            harmless = claim == UNCLAIMED and not any(map(_DIGIT.search, content))
            place += f" ({quoted(' '.join(content[0][:200].split()))})"
            yield Entry(self.source, place, claim._replace(quiet=claim.quiet or harmless), content)
