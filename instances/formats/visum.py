"""The text matrices of VISUM, VISSIM and SUMO: a list of pairs (O), or whole rows (V)."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from instances.cells.names import in_numeric_order
from instances.tables.matrices import Labelled

from .base import OWN_NODE, Format, Matrices, numeral

Line = tuple[int, str]
Body = tuple[list[str], Floats, list[tuple[int, int]]]  # zones, values, words on the diagonal
_START = re.compile(r"(?:\s|\*[^\n]*)*+\$([OVES])([MNR]*)[ \t]*(?:;|$)", re.MULTILINE)
_NAME = re.compile(r'(\S+)\s+"(.*)"')


class Visum(Format):
    """After the O or the V, an M announces a means of transport, and an N no period or factor."""

    NAME = "a VISUM matrix"

    @staticmethod
    def recognises(text: str) -> bool:
        return bool(_START.match(text))

    def matrices(self, role: str) -> Matrices:
        if self.part != "names":
            self.check_whole()
        form, options = next(_START.finditer(self.text)).groups()
        if form not in "OV":
            raise InputError(f"it is in VISUM's {form} format; save it in the O or the V format")
        comments = self.skip_comments(r"^[ \t]*\*.*")
        lines, names = self._sections()
        factor = self._factor(lines, options)
        body = list(lines)
        zones, values, diagonal = _pairs(body, role) if form == "O" else _rows(body)
        unused = self.skip(OWN_NODE, self.words(diagonal if role != "flow" else []), quiet=True)
        self.use(role, self.span(body[0][0], body[-1][0]), [*comments, *unused])
        return {role: Labelled(values * factor, self._named(zones, names), listed=form == "O")}

    def _sections(self) -> tuple[Iterator[Line], list[Line]]:
        """The lines of the matrix, and those under ``$NAMES``."""
        every = ((at, x.strip()) for at, x in enumerate(self.text.split("\n"), start=1))
        first, *lines = [(at, x) for at, x in every if x and not x.startswith("*")]
        self.usage.skip("it only says how the numbers are written", first[0], quiet=True)
        end = next((at for at, (_, x) in enumerate(lines) if x.upper() == "$NAMES"), len(lines))
        return iter(lines[:end]), lines[end + 1 :]

    def _factor(self, lines: Iterator[Line], options: str) -> float:
        if "M" in options:
            line, _ = _next(lines, 1, "the means of transport")
            self.usage.skip("it is the means of transport", line, quiet=True)
        if "N" in options:
            return 1
        line, _ = _next(lines, 2, "the start and the end of the period, such as 7.00 8.00")
        self.usage.skip("it is the period", line, quiet=True)
        line, (word,) = _next(lines, 1, "the factor, such as 1.00")
        self.usage.use("factor", line)
        if (factor := numeral(word, line)) != 1:
            warn(f"Its values were multiplied by {factor:g}, the factor in line {line}.")
        return factor

    def _named(self, zones: list[str], lines: list[Line]) -> list[str]:
        if not self.part:
            why = "to use these names, write FILE#names"
            self.usage.skip(why, [at for at, _ in lines], quiet=True)
            return zones
        names, known = {}, set(zones)
        for line, text in lines:
            if not (match := _NAME.fullmatch(text)) or match[1] in names:
                raise InputError(f'line {line} must name one more zone, as in 7 "Old Town"')
            names[match[1]] = match[2].strip()
            if match[1] in known:
                self.usage.use("nodes", line)
            else:
                self.usage.skip("the matrix has no such zone", line)
        if len({names.get(zone) for zone in zones} - {None, ""}) < len(zones):
            raise InputError("its $NAMES do not give each zone a name of its own; leave out #names")
        return [names[zone] for zone in zones]

    def network(self, name: str) -> Instance:
        raise InputError(
            f"it is {self.NAME}, which does not say what it holds. Give it to ihs import, as "
            "--flow FILE or --cost FILE"
        )


def _next(lines: Iterator[Line], count: int, what: str) -> tuple[int, list[str]]:
    line, text = next(lines, (0, ""))
    if not line:
        raise InputError(f"it ends before {what}; is the file cut off?")
    if len(words := text.split()) != count:
        raise InputError(f"line {line} must hold {what}")
    return line, words


def _pairs(lines: list[Line], role: str) -> Body:
    """As in a long table, flows add up, and a link that is given one way holds both ways."""
    found: dict[tuple[str, str], float] = {}
    diagonal = []
    for line, text in lines:
        if len(words := text.split()) != 3:
            raise InputError(f"line {line} must hold an origin, a destination and a value")
        if (pair := (words[0], words[1])) in found and role != "flow":
            raise InputError(f"line {line}: the pair {' '.join(pair)} is given twice")
        found[pair] = found.get(pair, 0) + numeral(words[2], line)
        if words[0] == words[1]:
            diagonal.append((line, 2))
    if not found:
        raise InputError("it lists no pairs; is the file cut off?")
    if repeated := len(lines) - len(found):
        warn(f"{repeated:,} of the lines repeat an earlier pair, and their flows were added.")
    zones = in_numeric_order(list(dict.fromkeys(zone for pair in found for zone in pair)))
    check_size(len(zones), 1)
    values, place = np.full((len(zones),) * 2, np.nan), {x: at for at, x in enumerate(zones)}
    for (origin, destination), value in found.items():
        values[place[origin], place[destination]] = value
    if role != "flow":
        values = np.where(np.isnan(values), values.T, values)
    return zones, values, diagonal


def _rows(lines: list[Line]) -> Body:
    """The number of zones, their numbers, and the rows, each over any number of lines."""
    line, (word,) = _next(iter(lines), 1, "the number of zones")
    if (size := numeral(word, line, signed=True)) % 1 or size < 1:
        raise InputError(f"line {line}: {word!r} is not the number of zones of a square matrix")
    check_size(n := int(size), 1)
    words = ((at, *word) for at, text in lines[1:] for word in enumerate(text.split()))
    zones, values, diagonal = [word for _, _, word in islice(words, n)], array("d"), []
    for at, index, word in words:
        if not len(values) % (n + 1):
            diagonal.append((at, index))
        values.append(numeral(word, at))
    if len(values) != n * n:
        raise InputError(
            f"line {line} announces {n:,} zones, which need {n * n:,} values, but it has "
            f"{len(values):,}"
        )
    if len(set(zones)) < n:
        raise InputError(f"a zone is listed twice among the numbers after line {line}")
    return zones, np.reshape(values, (n, n)), diagonal
