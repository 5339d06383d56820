"""Names of nodes: read from cells, and matched between two lists."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Ints

from .sheets import ERROR_MARK, Cells, Sheet, as_name

_WITH_POINT = re.compile(r"\d{1,15}\.0*|\d(\.\d+)?[eE]\+\d\d")


def unique_names(cells: Sheet) -> list[str]:
    """One row or column of names."""
    names = [as_name(cell) for cell in cells.cells.ravel()]
    shape = cells.cells.shape
    unnamed = np.array([name[:1] in ("", ERROR_MARK) for name in names], bool)
    cells.refuse(unnamed.reshape(shape), "a node's name is missing")
    repeated = pd.Index(names, dtype=object).duplicated()
    cells.refuse(repeated.reshape(shape), "the node {} is listed twice")
    return names


def listed_names(cells: Sheet, kind: str) -> tuple[Ints, list[str]]:
    """Each cell's position in the list of names, which keeps their order of appearance."""
    codes, distinct = pd.factorize(cells.cells.ravel())
    merged, names = pd.factorize(np.array(_one_spelling([*map(as_name, distinct)]), object))
    positions = merged[codes].reshape(cells.cells.shape)
    unnamed = np.array([name[:1] in ("", ERROR_MARK) for name in names], bool)
    cells.refuse(unnamed[positions], f"the {kind}'s name is missing")
    return positions, list(names)


def _one_spelling(names: list[str]) -> list[str]:
    """Beside the node 7, a program's ``7.0`` or ``7E+00`` is that same node."""
    known = set(names)
    plain = (as_name(float(name)) if _WITH_POINT.fullmatch(name) else name for name in names)
    return [short if short in known else name for name, short in zip(names, plain, strict=True)]


def in_numeric_order(names: list[str]) -> list[str]:
    """Numbered nodes from first to last, and other names as they are."""
    numbered = all(name.isdecimal() and len(name) < 20 for name in names)
    return sorted(names, key=int) if numbered else names


def counts_up(cells: Cells | list[str]) -> bool:
    """Whether the cells number the nodes, from 0 or from 1."""
    names = [as_name(float(x) if _WITH_POINT.fullmatch(str(x)) else x) for x in cells]
    return any(names == [str(start + at) for at in range(len(names))] for start in (0, 1))


def folded(cell: float | str) -> str:
    """A name whatever its case, width and spacing. Turkish has a capital İ and a small ı."""
    words = unicodedata.normalize("NFKC", as_name(cell)).split()
    return " ".join(words).replace("İ", "i").replace("ı", "i").casefold()


def respelt(names: list[str], known: list[str]) -> list[str]:
    """`names` as `known` spells them, unless case or spacing alone tells two nodes apart."""
    spelling = {folded(name): name for name in known}
    if len(spelling) < len(known) or len(set(map(folded, names))) < len(names):
        return names
    return [spelling.get(folded(name), name) for name in names]
