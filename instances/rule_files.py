"""Reading rules: from JSON, or from a table with one row for each."""

import csv
import difflib
import re
from typing import Any

import numpy as np

from ihs_core import InputError, Instance, Rule
from ihs_core.rules.rule import BOUNDS, checked_rules
from ihs_core.support.errors import check_choice, check_type, place, warn
from ihs_core.support.files import PathName
from ihs_core.support.text import parse_json

from .cells.headings import normalised
from .cells.numerals import is_number, numbers
from .cells.reading import Reading
from .cells.sheets import Sheet, as_name
from .sources import Source
from .tables.allocation import NodeNames
from .tables.long_rows import HEADER_ROWS, skip_titles
from .tables.long_table import MISSPELLING

COLUMNS = ("name", "kind", "nodes", "hubs", *BOUNDS, "measure")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "id")


def load_rules(
    source: PathName, instance: Instance, *, encoding: str | None = None, decimal: str | None = None
) -> list[Rule]:
    """Read the rules for a network from a file.

    JSON holds a list of objects, whose keys are the arguments of `Rule`. A table has one row for
    each rule, under the headings ``name``, ``kind``, ``nodes``, ``hubs``, ``at least``,
    ``at most`` and ``measure``. Commas or semicolons part the names in a cell. Other columns
    of text are skipped.

    Parameters
    ----------
    source
        The path of a file, or ``"FILE#SHEET"`` for one sheet of a workbook.
    instance
        The network whose nodes the rules name.
    encoding
        The character encoding of a text file, such as ``"cp1254"``. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``, if a number could be read in two ways.

    Returns
    -------
    list of Rule
        For the option ``rules`` of `Problem`.

    Raises
    ------
    InputError
        If the file or a rule cannot be understood. The message names the rule.

    Examples
    --------
    >>> from pathlib import Path
    >>> import instances
    >>> _ = Path("rules.csv").write_text("name,kind,nodes\\nneighbours,together,1; 7\\n")
    >>> instances.load_rules("rules.csv", instances.load("rg10"))
    [Rule(name='neighbours', kind='together', nodes=['1', '7'])]
    """
    check_type(instance, Instance)
    file = Source.open(source, Reading(encoding, decimal))
    if not (rules := _of_file(file, instance)):
        with place(file.path):
            warn("It holds no rules.")
    file.reading.record.close()
    return rules


def _of_file(file: Source, instance: Instance) -> list[Rule]:
    if isinstance(file.content, str) and file.content.lstrip().startswith(("[", "{")):
        with place(file.path):
            content = parse_json(file.content)
            wrapped = isinstance(content, dict) and content.keys() == {"rules"}
            return list(checked_rules(content["rules"] if wrapped else content, instance.nodes))
    with file.sheet(lambda x: _header(x) is not None, lambda x: normalised(x) in COLUMNS) as sheet:
        rules = _of_sheet(sheet.compact(), instance)
        return list(checked_rules(rules, instance.nodes))


def _header(sheet: Sheet) -> int | None:
    rows = enumerate(sheet.cells[:HEADER_ROWS])
    return next((at for at, row in rows if "kind" in map(normalised, row)), None)


def _is_remark(key: str, cells: Sheet) -> bool:
    """An unknown column could be a limit if it has numbers, or a misspelt one of ours."""
    near = difflib.get_close_matches(key, COLUMNS, n=1, cutoff=MISSPELLING)
    return key in REMARKS or not (near or any(map(is_number, cells.cells.ravel())))


def _of_sheet(sheet: Sheet, instance: Instance) -> list[Rule]:
    if (top := _header(sheet)) is None:
        raise InputError(f"a table of rules needs a header, with some of {', '.join(COLUMNS)}")
    body, column = sheet.part(slice(top + 1, None)), dict[str, int]()
    body.refuse(
        body.filled & ~sheet.filled[top], "{} stands under no heading; put a list in quotes"
    )
    skip_titles(sheet.part(slice(top)))
    for at in np.flatnonzero(sheet.filled[top]).tolist():
        key, whole = normalised(sheet.cells[top, at]), sheet.part(slice(top, None), [at])
        if _is_remark(key, body.part(columns=[at])):
            whole.skip("it is no part of a rule", quiet=key in REMARKS)
            continue
        whole.use("rules")
        with place(sheet.where(top, at)):
            check_choice("column", key, [*COLUMNS, "note"])
            if column.setdefault(key, at) != at:
                raise InputError(f"a second column is called {key!r}")
    rules, find = [], NodeNames(instance.nodes)
    for at, row in enumerate(body.rows):
        cells = {key: as_name(body.cells[at, column[key]]) for key in COLUMNS if key in column}
        given: dict[str, Any] = {key: cell for key, cell in cells.items() if cell}
        if not given:
            continue
        given = {"name": f"row {row}", "kind": ""} | given
        with place(f"rule {given['name']!r}"):
            for key in given.keys() & BOUNDS:
                timed = given.get("measure") == "time"
                given[key] = numbers(body.part([at], [column[key]]), True, timed).item()
            given |= {key: _names(given[key], find) for key in given.keys() & {"nodes", "hubs"}}
        rules.append(Rule(**given))
    return rules


def _names(cell: str, find: NodeNames) -> list[str]:
    """A name with a comma stands alone, between semicolons, or in double quotes."""
    if find(cell):
        return [find(cell)]
    text = re.sub(r"\s*\n\s*", ";", cell)
    (names,) = csv.reader([text], delimiter=";" if ";" in text else ",", skipinitialspace=True)
    return [find(name.strip()) or name.strip() for name in names if name.strip()]
