"""A text table as a sheet, whatever parts its cells."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from ihs_core import InputError
from ihs_core.support import limits

from .headings import HEADER_COLUMNS, is_link_header
from .numerals import is_number
from .sheets import Sheet
from .tab_runs import without_padding

DELIMITERS = (";", "\t", "|", ",", " ")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)', re.ASCII)
_SAMPLE_LINES, _SAMPLE_WIDTH = 40, 2000
_SCANNED_LINES, _LAST_LINES = 10_000, 10  # the sample also has the last few of the lines scanned
_SHARED_TEXTS = 20_000

IsValue = Callable[[str], object]  # tells the cells that the table is expected to hold


def read_delimited(
    text: str, decimal: str | None, given: Mapping[str, str], is_value: IsValue = is_number
) -> Sheet:
    if declared := re.match(r'"?sep=([^\n"])"?\n', text):  # as Excel writes and reads it
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _delimiter(text, given, is_value)
    if text.count("\n") + (delimiter != " ") * text.count(delimiter) > limits.CELLS:
        raise InputError(f"it has more cells than the limit of {limits.CELLS:,}")
    lines = text.split("\n")
    if delimiter == " ":
        rows = ((at, words) for at, words in enumerate(map(_words, lines), start=1) if words)
        return Sheet.of(rows, decimal=decimal, delimiter=delimiter)
    sheet = Sheet.of(_rows(lines, delimiter), decimal=decimal, delimiter=delimiter)
    return without_padding(sheet, given) if delimiter == "\t" and "\t\t" in text else sheet


def _rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line."""
    lines.append("")  # only a cell whose quote is never closed runs on into this line
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start, seen = 1, dict[str, str]()  # equal cells share one text, to save memory
    with suppress(csv.Error):
        for row in reader:
            if reader.line_num == len(lines) > start:
                break
            if row:
                cells = [*map(str.strip, row)]
                yield start, [*map(seen.setdefault, cells, cells)]
            if len(seen) > _SHARED_TEXTS:
                seen.clear()
            start = reader.line_num + 1
    if start <= len(lines):
        raise InputError(f"row {start}: a quote is left open, or a cell is far too long")


def _words(line: str) -> list[str]:
    if '"' not in line and line.isascii():
        return line.split()
    return [(bare or quoted.replace('""', '"')).strip() for quoted, bare in _WORD.findall(line)]


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return _words(line)
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _delimiter(text: str, given: Mapping[str, str], is_value: IsValue) -> str:
    """A link table's header settles it. Else commas and spaces compete: both occur in numbers."""
    lines = [line for line in text.split("\n", _SCANNED_LINES)[:_SCANNED_LINES] if line.strip()]
    sample = [line[:_SAMPLE_WIDTH] for line in lines[:_SAMPLE_LINES] + lines[-_LAST_LINES:]]
    split = {mark: [_split(line, mark) for line in sample if line] for mark in DELIMITERS}
    for mark, rows in split.items():
        for row, following in zip(rows, [*rows[1:], []], strict=False):
            if is_link_header(row[:HEADER_COLUMNS], len(following) if mark == " " else None, given):
                return mark
    score = {
        mark: sum(len(cell) for row in rows if len(row) > 1 for cell in row if is_value(cell))
        for mark, rows in split.items()
    }
    for mark in DELIMITERS[:3]:
        if score[mark] > max(score.values()) / 3:
            return mark
    return " " if score[" "] > score[","] else ","
