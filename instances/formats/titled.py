"""One file that holds a whole network as titled tables, or as the parameters of an AMPL file."""

from ihs_core import InputError, Instance
from ihs_core.support.errors import place, warn
from instances.assembling import Assembly
from instances.tables.ampl import Ampl
from instances.tables.blocks import blocks_of
from instances.tables.headings import roles_named
from instances.tables.reading import Reading
from instances.tables.sheets import Sheet


def titled_tables(sheet: Sheet) -> dict[str, tuple[str, Sheet]]:
    """The title and the table of each role; empty unless the titles name a cost and more."""
    blocks = [block for block in blocks_of(sheet) if block.titles]
    roles = _roles([block.titles[0] for block in blocks])
    found = {role: (blocks[at].titles[0], blocks[at].table) for role, at in roles.items()}
    return found if "cost" in found and len(found) > 1 else {}


def ampl_tables(text: str) -> dict[str, tuple[str, Sheet]]:
    data = Ampl(text)
    roles = _roles(data.names)
    if "cost" not in roles:
        raise InputError(
            f"this AMPL file has the parameters {', '.join(map(repr, data.names))}. Name the "
            "right ones for ihs import, as in --cost FILE#NAME --flow FILE#NAME"
        )
    return {role: (data.names[at], data.sheet(data.names[at], 2)) for role, at in roles.items()}


def _roles(titles: list[str]) -> dict[str, int]:
    """Empty if two titles mean the same, as nothing then says which to take."""
    meant = [(roles_named([title]), at) for at, title in enumerate(titles)]
    single = [(roles[0], at) for roles, at in meant if len(roles) == 1]
    return dict(single) if len(dict(single)) == len(single) else {}


def read_titled(tables: dict[str, tuple[str, Sheet]], name: str, reading: Reading) -> Instance:
    assembly = Assembly(reading)
    for role, (title, sheet) in sorted(tables.items()):
        with place(repr(title)):
            assembly.add_sheet(role, sheet, repr(title))
    warn(f"It was read with {', '.join(f'{x[0]!r} as {role}' for role, x in tables.items())}.")
    return assembly.instance(name).replace(defaults={} if "time" in tables else {"weight": 1})
