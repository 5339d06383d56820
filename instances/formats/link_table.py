"""A table with one row for each link: from, to, cost, and optionally more."""

from ihs_core import Instance
from instances.cells.headings import LINK_ROLES, VALUES
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.networks.assembling import Assembly
from instances.tables.long_table import LongTable


def read_links(sheet: Sheet, name: str, reading: Reading) -> Instance:
    """As a table that is given for the costs, with the nodes in the order of their first rows."""
    table = LongTable(sheet, reading)
    reading.check_found(LINK_ROLES)
    assembly = Assembly(reading, wanted=VALUES)
    assembly.add_long("cost", table, "", chosen=False)
    assembly.given_nodes = next(iter(assembly.entries.values())).matrix.names
    return assembly.instance(name)
