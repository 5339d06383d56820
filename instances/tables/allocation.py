"""A table of node and hub: the design that someone keeps in a spreadsheet."""

from collections.abc import Sequence

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Mask
from ihs_core.support.errors import suggestion
from instances.cells.headings import DESIGN_ROLES, given_columns, normalised
from instances.cells.names import folded
from instances.cells.reading import Reading
from instances.cells.sheets import Cells, Sheet, as_name

HUB_WORDS = {"hub", "hubs", "depot", "terminal", "allocation", "assigned", "allocated"}
NODE_WORDS = {"node", "nodes", "name", "city", "town", "place", "spoke"}
LISTED = 10  # further unknown names in one message
_HINT = "name them with --column node=HEADING --column hub=HEADING"


class NodeNames:
    """Finds the node that a cell names. An exact spelling goes first."""

    def __init__(self, nodes: Sequence[str]) -> None:
        self.nodes = nodes
        self._exact = set(nodes)
        self._loose = {folded(node): node for node in nodes}

    def __call__(self, cell: float | str) -> str:
        """Empty if there is none."""
        name = as_name(cell)
        return name if name in self._exact else self._loose.get(folded(cell), "")

    def of(self, sheet: Sheet) -> Cells:
        return np.asarray(np.frompyfunc(self, 1, 1)(sheet.cells))


def allocation_of_sheet(sheet: Sheet, nodes: Sequence[str], reading: Reading) -> dict[str, str]:
    """Each node's hub. A hub needs no row of its own, and may leave its hub blank."""
    table, find = sheet.compact(), NodeNames(nodes)
    named = find.of(table)
    if not named.any():
        raise InputError(f"none of its cells names a node of the network, such as {nodes[0]!r}")
    top = _first_row(table, named != "")
    heading = table.cells[top - 1].tolist() if top else []
    columns = _columns(heading, named[top:], reading)
    body, named = table.part(slice(top, None), columns), named[top:, columns]
    unknown: Mask = body.filled & (named == "")
    if unknown.any():
        hint = suggestion(as_name(body.cells[unknown][0]), nodes)
        _, *others = dict.fromkeys(map(as_name, body.cells[unknown]))
        more = f" Also unknown: {', '.join(map(repr, others[:LISTED]))}" * bool(others)
        body.refuse(unknown, f"there is no node {{}}; {hint}{more}")
    allocation: dict[str, str] = {}
    hubs = set(named[:, 1]) - {""}
    for row, (node, hub) in enumerate(named):
        if hub and not node:
            raise InputError(f"{body.where(row, 0)}: the node's name is missing")
        if node and not hub and node not in hubs:
            raise InputError(f"{body.where(row, 1)}: the hub of {node!r} is missing")
        if node and allocation.setdefault(node, hub or node) != (hub or node):
            raise InputError(
                f"{body.where(row, 1)}: {node!r} already has the hub {allocation[node]!r}"
            )
    body.use("nodes and their hubs")
    return {hub: hub for hub in hubs} | allocation


def _first_row(table: Sheet, is_node: Mask) -> int:
    """The first row that names a node, unless it is a header and some node is called Hub."""
    top = int(is_node.any(axis=1).argmax())
    words = {normalised(cell) for cell in table.cells[top]}
    return top + bool(words & HUB_WORDS and words & NODE_WORDS and top + 1 < len(table.rows))


def _columns(heading: list[object], named: Cells, reading: Reading) -> list[int]:
    """Where the nodes and their hubs stand. Headings decide; without them, hubs repeat."""
    given = given_columns(heading, reading.columns)
    reading.found |= set(given)
    reading.check_found(DESIGN_ROLES)
    words = [normalised(cell).split("_") for cell in heading] or [[]] * named.shape[1]
    distinct = [len(set(column) - {""}) for column in named.T]
    used = [at for at, count in enumerate(distinct) if count and at != given.get("node")]
    if "hub" in given:
        hubs = [given["hub"]]
    else:
        hubs = [at for at, word in enumerate(words) if word == ["hub"]]
        hubs = hubs or [at for at in used if HUB_WORDS & set(words[at])]
    if not hubs and len(used) + ("node" in given) == 2:
        hubs = [min(reversed(used), key=distinct.__getitem__)]
    others = [given["node"]] if "node" in given else [at for at in used if at not in hubs]
    if len(hubs) != 1 or not others:
        raise InputError(f"a design needs one column of nodes and one of their hubs; {_HINT}")
    return [max(others, key=lambda at: (distinct[at], bool(NODE_WORDS & set(words[at])))), *hubs]
