"""What the user has said about how to read some files, and what the readers tell each other."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ihs_core import InputError
from ihs_core.support.errors import check_choice
from instances.record.record import Record

from .headings import ROLES, normalised
from .numerals import check_decimal


@dataclass
class Reading:
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # each role's heading
    hub_data: bool = True  # false reads an AP file as if it ended before its opening costs
    timed: bool = False  # no costs are given, so the times stand for them
    routed: set[str] = field(default_factory=set)  # the modes whose links are whole paths already
    found: set[str] = field(default_factory=set)  # the roles whose heading some table has
    parallel_links: str = ""  # the refusal of the first that were found, unless paths are wanted
    priced_links: bool = False  # a table of links had a column of link costs
    record: Record = field(default_factory=Record)  # what became of each part of the files

    def __post_init__(self) -> None:
        if not isinstance(self.columns, Mapping):
            raise InputError("columns is a dict from a role, such as 'cost', to its heading")
        self.decimal = check_decimal(self.decimal)
        self.columns = {
            check_choice("column role", normalised(role), ROLES): str(heading)
            for role, heading in self.columns.items()
        }

    def check_found(self, roles: Iterable[str]) -> None:
        for role in sorted(set(roles) & set(self.columns) - self.found):
            raise InputError(f"--column {role}: no table has the heading {self.columns[role]!r}")
