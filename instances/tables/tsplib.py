"""The positions in a TSPLIB file."""

import re

import numpy as np

from ihs_core import InputError

from .numerals import numbers
from .sheets import Sheet

_SECTION = re.compile(r"^[ \t]*(?:NODE_COORD|DISPLAY_DATA)_SECTION\b.*", re.MULTILINE)


def is_tsplib(text: str) -> bool:
    return "_SECTION" in text and bool(re.search(r"^[ \t]*[A-Z_]+_SECTION\b", text, re.MULTILINE))


def tsplib_points(text: str) -> Sheet:
    """A table of name, x and y. The type GEO has degrees and minutes, and gives lat and lon."""
    if not (section := _SECTION.search(text)):
        raise InputError("this TSPLIB file has no NODE_COORD_SECTION; save its weights as a matrix")
    top, rows = text.count("\n", 0, section.start()) + 1, []
    for number, line in enumerate(text[section.end() :].split("\n"), start=top):
        if re.match(r"\s*(EOF|[A-Z_]+_SECTION)", line):
            break
        if len(words := line.split()) not in (0, 3):
            raise InputError(f"line {number} must hold a node and its two coordinates")
        rows += [(number, words)] * bool(words)
    size = re.search(r"DIMENSION\s*:?\s*(\d{1,9})", text[: section.start()])
    if not rows or (size and int(size[1]) != len(rows)):
        raise InputError(f"it lists {len(rows)} nodes, unlike its DIMENSION; is the file cut off?")
    geographic = re.search(r"EDGE_WEIGHT_TYPE\s*:?\s*GEO\b", text)
    header = ["name", "lat", "lon"] if geographic else ["name", "x", "y"]
    sheet = Sheet.of([(top, header), *rows], decimal=".")
    if geographic:
        written = numbers(sheet.part(slice(1, None), [1, 2]), signed=True)
        sheet.cells[1:, 1:] = np.trunc(written) + (written - np.trunc(written)) * 100 / 60
    return sheet
