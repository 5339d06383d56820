"""A table with one row for each link: from, to, cost, and optionally more."""

from ihs_core import Instance
from instances.cells.headings import LINK_ROLES, VALUES
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet
from instances.networks.assembling import Assembly
from instances.tables.long_table import LongTable
from instances.tables.pair_values import in_order


def read_links(sheet: Sheet, name: str, reading: Reading) -> Instance:
    """As a table that is given for the costs, with the nodes in the order of their first rows.

    Deadlines change the problem, so their column is read only if the user has named it.
    """
    table = LongTable(sheet, reading)
    reading.check_found(LINK_ROLES)
    assembly = Assembly(reading, wanted=VALUES)
    assembly.add_long("cost", table, "", chosen=False)
    assembly.given_nodes = next(iter(assembly.entries.values())).matrix.names
    network = assembly.instance(name)
    if "deadline" not in table.column:
        return network
    deadline = in_order("deadline", table.pair_values("deadline"), list(network.nodes))
    table.record_columns([*VALUES, "deadline"])
    return network.replace(deadline=deadline)
