"""What the user has said about how to read some files, and what the readers tell each other."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, available_timezones

from ihs_core import InputError
from ihs_core.support.errors import check_choice, suggestion, warn
from instances.record.record import Record

from .headings import ROLES, normalised
from .moments import DATE_ORDERS
from .numerals import check_decimal
from .units import standard


@dataclass
class Reading:
    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # each role's heading
    hub_data: bool = True  # false reads an AP file as if it ended before its opening costs
    units: dict[str, str] = field(default_factory=dict)  # as given, and then as found in headings
    date_order: str | None = None
    time_zone: str | None = None  # of the times that name none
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
        if self.date_order is not None:
            check_choice("date order", self.date_order, DATE_ORDERS)
        if self.time_zone is not None:
            try:
                ZoneInfo(self.time_zone)
            except (KeyError, ValueError, OSError, TypeError):
                hint = suggestion(self.time_zone, sorted(available_timezones()))
                raise InputError(f"unknown time zone {self.time_zone!r}; {hint}") from None

    def note_unit(self, quantity: str, unit: str | None) -> None:
        """Keep the first unit that is heard of."""
        if not unit:
            return
        known = self.units.setdefault(quantity, unit := standard(quantity, unit))
        if standard(quantity, known) != unit:
            warn(
                f"Its {quantity} is in {unit!r}, but the network's is in {known!r}. The numbers "
                "were not converted."
            )

    def check_found(self, roles: Iterable[str]) -> None:
        for role in sorted(set(roles) & set(self.columns) - self.found):
            raise InputError(f"--column {role}: no table has the heading {self.columns[role]!r}")
