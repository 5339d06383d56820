"""A table with one row for each link: from, to, cost, and optionally more."""

import numpy as np

from ihs_core import Instance
from ihs_core.support.errors import warn
from instances.cells.headings import LINK_ROLES, SPREADS, normalised
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.networks.modes import make_mode
from instances.tables.long_table import LongTable

PLAIN_ENDS = ("from", "origin")


def read_links(sheet: Sheet, name: str, reading: Reading) -> Instance:
    table = LongTable(sheet, reading)
    reading.check_found(LINK_ROLES)
    _settle_columns(table)
    keys = [key for key in ("cost", "time", *SPREADS) if key in table.column]
    lacking = table.values.filter(["cost", "time"]).isna().any(axis=1) & (table.i != table.j)
    if blank := int(lacking.sum()):
        warn(f"{blank:,} of the rows have a blank cost or time, and give no link.")
    modes = []
    for m, mode in enumerate(table.modes[1] or ["road"]):
        values = table.matrices(keys, m)
        for key, matrix in values.items():
            matrix[np.isnan(matrix)] = 0.0 if key in SPREADS else np.inf
            np.fill_diagonal(matrix, 0)
        values = {key: x for key, x in values.items() if not key.endswith("_sd") or x.any()}
        modes.append(make_mode(mode, values))
    flow = table.flows() if "flow" in table.column else 1.0
    return Instance(table.nodes, modes, flow=flow, name=name)


def _settle_columns(table: LongTable) -> None:
    """Beside the headings from, to and cost, only our own words count. Otherwise synonyms do."""
    headings, column = table.header.cells[0], table.column
    if "cost" not in column or normalised(headings[column["from"]]) not in PLAIN_ENDS:
        adopted = [role for role in ("cost", "time", "flow", "mode") if table.adopt_synonym(role)]
        if adopted:
            meanings = (f"{headings[column[role]]!r} as {role}" for role in adopted)
            warn(f"It was read with {', '.join(meanings)}. If that is wrong, use --column.")
    table.check_headings()
    for role in ["cost", *["time"] * any(key.startswith("time_") for key in column)]:
        if role not in column:
            raise table.lacks(role)
    if unused := ", ".join(repr(normalised(heading)) for heading in table.unused.values()):
        warn(f"These columns are not used: {unused}. To use one, name it with --column.")
