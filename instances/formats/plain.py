"""Telling which layout a whole network has, in a sheet that no named format has claimed."""

from contextlib import suppress

from ihs_core import InputError, Instance
from ihs_core.support.errors import place
from instances.cells.headings import LINK_ROLES, normalised, roles_named
from instances.cells.numerals import is_text
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name
from instances.tables.long_rows import link_header, with_header

from .classic import read_benchmark
from .link_table import read_links
from .titled import Tables, read_titled, titled_tables


def read_plain(sheet: Sheet, name: str, reading: Reading) -> Instance:
    if (top := link_header(sheet, reading.columns)) is not None:
        heading = sheet.cells[top, sheet.filled[top]]
        is_cab = len(heading) == 4 and roles_named(heading[2:]) == ["flow", "cost"]
        if is_cab and normalised(heading[0]) not in ("from", "origin") and not reading.columns:
            with suppress(InputError):  # if it lists every pair by number, it is a CAB file
                return read_benchmark(sheet, name, reading.hub_data)
        try:
            return read_links(sheet, name, reading)
        except InputError:
            if not (tables := titled_tables(sheet)):
                raise
        return _titled(sheet, tables, name, reading)
    with place("its header was not found"):
        reading.check_found(LINK_ROLES)
    first = sheet.compact().cells[:, 0]
    if sum(map(is_text, first)) > 1 and (tables := titled_tables(sheet)):
        return _titled(sheet, tables, name, reading)
    try:
        return read_benchmark(sheet, name, reading.hub_data)
    except InputError:
        if not is_text(first[-1]) or (long := with_header(sheet)) is None:
            raise
    return read_links(long, name, reading)


def _titled(sheet: Sheet, tables: Tables, name: str, reading: Reading) -> Instance:
    network = read_titled(tables, name, reading)
    first = sheet.compact().part([0]).compact()
    if [*map(as_name, first.cells[0])] == [str(network.n)]:
        first.skip("it repeats the number of nodes", quiet=True)
    return network
