"""One file that holds a whole network as tables under titles, or under comments that name them."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.support.errors import place, warn
from instances.cells.headings import hub_kind, roles_named
from instances.cells.numerals import numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name
from instances.networks.assembling import Assembly
from instances.record.entries import quoted
from instances.tables.blocks import Block, blocks_of
from instances.tables.node_columns import values_of_sheet

from .first_line import with_factors

COMMENT_MARKS = ("#", "%", "//")
NUMBERS = {  # the words of a title over a single number; the first that fits counts
    "collection": {"collection", "chi"},
    "distribution": {"distribution", "delta"},
    "discount": {"discount", "alpha", "transfer"},
    "p": {"p", "hubs"},
    "n": {"n", "nodes", "cities"},
}
Tables = dict[str, tuple[str, Sheet]]  # the title and the table of each role


def titled_tables(sheet: Sheet) -> Tables:
    """Empty unless the titles name a cost and more. It is empty too if two mean the same."""
    blocks = [x for x in blocks_of(_with_whole_comments(sheet), small=True) if x.titles]
    meant = [(*_role(block), block.table) for block in blocks if block.table.filled.any()]
    found = {role: (title, table) for role, title, table in meant if role}
    if "cost" not in found or len(found) < max(2, sum(bool(role) for role, _, _ in meant)):
        return {}
    for role, title, table in meant:
        if not role:
            table.skip(f"its title {quoted(title)} names nothing that a network has")
    return found


def _role(block: Block) -> tuple[str | None, str]:
    """What the nearest title that says anything means, and that title."""
    size = block.table.filled.sum()
    for title in block.titles:
        if size == 1:
            words = set(re.findall(r"[^\W\d_]+", title.lower()))
            role = hub_kind(title) or next((x for x in NUMBERS if words & NUMBERS[x]), None)
        elif min(block.table.cells.shape) <= 2 and hub_kind(title):
            role = hub_kind(title)
        else:
            role = roles[0] if len(roles := roles_named([title])) == 1 and size > 2 else None
        if role:
            return role, title
    return None, block.titles[0]


def _with_whole_comments(sheet: Sheet) -> Sheet:
    """Spaces split a comment into words, which could be taken for the labels of a matrix."""
    cells = sheet.cells.copy()
    for row, following in zip(cells, [*sheet.filled[1:].sum(axis=1), 0], strict=True):
        if str(row[0]).startswith(COMMENT_MARKS):
            words = [as_name(cell) for cell in row if cell != ""]
            text = " ".join(words).lstrip("#%/ ")
            could_label = len(words) >= 3 and len(words) - following in (0, 1)
            if not could_label or hub_kind(text) or roles_named([text]):
                row[:] = [f"# {text}", *[""] * (len(row) - 1)]
    return replace(sheet, cells=cells)


def read_titled(tables: Tables, name: str, reading: Reading) -> Instance:
    assembly, rest = Assembly(reading), dict[str, Any]()
    for role, (title, sheet) in sorted(tables.items()):
        with place(repr(title)):
            if sheet.filled.sum() == 1:
                rest[role] = float(np.nansum(numbers(sheet)))
                sheet.use(role.replace("_", " "))
            elif not hub_kind(role):
                assembly.add_sheet(role, sheet, repr(title))
    warn(f"It was read with {', '.join(f'{x[0]!r} as {role}' for role, x in tables.items())}.")
    network = assembly.instance(name).replace(defaults={} if "time" in tables else {"weight": 1})
    if (n := rest.pop("n", network.n)) != network.n:
        raise InputError(f"it announces {n:g} nodes, but its tables have {network.n}")
    for kind in (role for role in tables if hub_kind(role) and role not in rest):
        with place(repr(tables[kind][0])):
            rest[kind] = values_of_sheet(tables[kind][1], kind, list(network.nodes), reading)
    return with_factors(network, **rest)
