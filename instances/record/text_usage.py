"""What became of each line and word of a text."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from .entries import UNCLAIMED, WORDS, Claim, Claims, Entry, numbered, quoted

Lines = int | Iterable[int] | slice  # lines count from 1; a slice is a span of characters
_WORD, _DIGIT, _LINE = re.compile(r"[^\W_]"), re.compile(r"\d"), re.compile(r".+")


class TextUsage:
    """Spaces and punctuation need no claim. `starts` holds where each line begins."""

    def __init__(self, source: str, text: str) -> None:
        self.source, self.text = source, text
        self.starts = np.cumsum([0, *(len(line) + 1 for line in text.split("\n"))])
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
                self._claims.add(claim, slice(self.starts[run[0] - 1], self.starts[run[-1]]))

    def entries(self) -> Iterator[Entry]:
        spans: dict[Claim, list[tuple[int, int]]] = {}
        for claim, start, end in self._pieces():
            if _WORD.search(self.text, start, end):
                piece = self.text[start:end]
                bare = end - len(piece.lstrip()), start + len(piece.rstrip())
                spans.setdefault(claim, []).append(bare)
        for claim, found in spans.items():
            ends = np.searchsorted(self.starts, np.array(found) - [0, 1], side="right").tolist()
            place = numbered("line", np.unique([x for a, b in ends for x in range(a, b + 1)]))
            content = [] if claim.used else [self.text[start:end] for start, end in found]
            if content:
                place += f" ({quoted(' '.join(content[0][:200].split()))})"
            yield Entry(self.source, place, claim, content)

    def _pieces(self) -> Iterator[tuple[Claim, int, int]]:
        """The spans that have one claim. What is unclaimed is judged line by line."""
        codes = self._claims.codes
        edges = (np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist()
        for start, end in pairwise([0, *edges, len(codes)] if len(codes) else []):
            if (claim := self._claims.known[codes[start]]) != UNCLAIMED:
                yield claim, start, end
                continue
            for line in _LINE.finditer(self.text, start, end):
                yield (claim if _DIGIT.search(line[0]) else WORDS), *line.span()
