"""Matching matrices from many sources by their nodes, and making one network of them."""

from contextlib import nullcontext
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import InputError, Instance, Mode, ObservedLinks
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import check_number, place, warn
from instances.cells.headings import BOUNDS, SPREADS
from instances.cells.names import counts_up, in_numeric_order, respelt
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name, frame_sheet
from instances.cells.units import UNIT_WORDS, is_known, unit_of
from instances.generators import numbered
from instances.tables.long_rows import check_ends_named, link_header, with_header
from instances.tables.long_table import LongTable, has_positions_as_ends, mode_key
from instances.tables.matrices import (
    Labelled,
    matrix_of_data,
    matrix_of_sheet,
    positions,
    without_totals,
)
from instances.tables.odd_values import advice_on_negatives, without_unreachable
from instances.tables.pair_values import in_order
from instances.tables.triangles import empty_half

from .spreads import RIVALS, Share, warn_of_certain_modes, with_spreads

FIRST = ""  # stands for the first mode, which is called road unless its table names it


class Entry(NamedTuple):
    matrix: Labelled
    source: str  # for messages
    is_frame: bool = False


class Assembly:
    """`wanted` are the roles that the cost's table supplies too, if it has their columns."""

    def __init__(
        self,
        reading: Reading,
        nodes: list[str] | None = None,
        labels: bool | None = None,
        wanted: tuple[str, ...] = (),
    ) -> None:
        self.reading, self.given_nodes, self.labels, self.wanted = reading, nodes, labels, wanted
        self.entries: dict[tuple[str, str], Entry] = {}  # by mode and role
        self.numbers: dict[tuple[str, str], float | Share] = {}
        self.shared: dict[str, float | Share] = {}  # the spreads that hold for all modes
        self.observations: dict[str, tuple[ObservedLinks, list[str]]] = {}  # with their nodes
        self.spare: dict[str, dict[str, Any]] = {}  # the spreads of modes that no source has
        self.first = "road"  # the key of the mode that unnamed matrices describe
        self.mode_names: dict[str, str] = {}  # by their keys
        self.places: Labelled | None = None  # the nodes' positions, for tables with such ends
        self.awaits_places = False  # such tables are then not read, and their roles are `waiting`
        self.waiting: list[str] = []
        self.located: LongTable | None = None  # such a table, if it was read without places
        self.deadlines: Labelled | None = None
        if nodes:
            check_size(len(nodes), 1)

    def add(self, role: str, item: Any, mode: str = FIRST) -> None:
        """A number, a share, an array or a frame."""
        label = f"{mode} {role}".strip()
        if isinstance(item, Real | Share):
            value = item if isinstance(item, Share) else check_number(label, item)
            if role in SPREADS and not mode:
                self.shared[role] = value
            else:
                self.numbers[self.key(mode), role] = value
            return
        is_frame = isinstance(item, pd.DataFrame)
        with place(label):
            if is_frame and not item.empty and self._is_long(frame_sheet(item.iloc[:200, :200])):
                sheet = self.reading.record.cells("frame", frame_sheet(item))
                self.add_sheet(role, sheet, label, mode)
            else:
                with advice_on_negatives(role):
                    matrix = matrix_of_data(item, role)
                self.entries[self.key(mode), role] = Entry(matrix, label, is_frame)

    def add_matrices(
        self, role: str, found: dict[str, Labelled | float], source: str, mode: str = FIRST
    ) -> None:
        """What a format gave for a role. The others are taken only if they are wanted."""
        more = [key for key in found if key != role and key in self.wanted and not mode]
        if more:
            warn(f"Its {', '.join(more)}s were used too.")
        for key in (role, *more):
            if isinstance(matrix := found[key], Labelled):
                self.entries[self.key(mode), key] = Entry(matrix, source)
                self.reading.routed |= {mode_key(mode or "road")} if matrix.routed else set()
            else:
                self.add(key, matrix, mode)

    def add_observations(self, times: ObservedLinks, nodes: list[str], mode: str) -> None:
        """They take the place of the mode's fitted times."""
        self.observations[self.key(mode)] = times, nodes
        self.entries.pop((self.key(mode), "time_sd"), None)

    def add_measured(self, cost: Floats) -> None:
        """Costs in the order of the nodes."""
        self.entries[self.key(FIRST), "cost"] = Entry(Labelled(cost, self.nodes, True), "cost")

    def _is_long(self, sheet: Sheet) -> bool:
        return link_header(sheet.part(slice(200)), self.reading.columns) is not None

    def add_sheet(self, role: str, sheet: Sheet, source: str, mode: str = FIRST) -> None:
        long = sheet if self._is_long(sheet) else with_header(sheet)
        if long is None:
            sizes = (len(x.matrix.values) for x in self.entries.values() if not x.matrix.listed)
            n = len(self.given_nodes) if self.given_nodes else next(sizes, None)
            try:
                with advice_on_negatives(role):
                    matrix = matrix_of_sheet(sheet, role, self.labels, None if mode else n)
            except InputError:
                check_ends_named(sheet)
                raise
            self.entries[self.key(mode), role] = Entry(matrix, source)
            if role in UNIT_WORDS and (corner := _corner(sheet)) not in (matrix.names or []):
                unit = unit_of(role, corner)  # a caption's brackets may hold anything
                self.reading.note_unit(role, unit if is_known(role, unit) else None)
        elif self.awaits_places and has_positions_as_ends(long, self.reading):
            self.waiting.append(role)
        else:
            self.add_long(role, LongTable(long, self.reading, self.places), source, mode)

    def add_long(
        self, role: str, table: LongTable, source: str, mode: str = FIRST, chosen: bool = True
    ) -> None:
        """With `chosen`, the user has said that the table holds this role."""
        wanted = ("link_cost", *(() if mode else self.wanted)) if role == self._main else ()
        if role in ("cost", "time"):
            wanted += tuple(x for x in BOUNDS if x.startswith(role) and x in self.wanted)
        roles = table.settle(role, wanted, chosen)
        table.note_units(roles, self.reading)
        self.reading.priced_links |= "link_cost" in roles
        if table.points and not self.places:
            self.located = self.located or table
        if "flow" in roles:
            flow = without_totals(Labelled(table.flows(), table.nodes, listed=True))
            self.entries[FIRST, "flow"] = Entry(flow, source)
        keys, names = [key for key in roles if key != "flow"], table.modes[1]
        if mode and names and mode_key(mode) not in map(mode_key, names):
            raise InputError(f"it has no rows of the mode {mode!r}")
        lacking = table.values.filter({"cost", "time"} & {*keys}).isna().any(axis=1)
        if blank := int((lacking & (table.i != table.j)).sum()):
            warn(f"{blank:,} of the rows have a blank cost or time, and give no link.")
        for m, name in enumerate(names or [mode]) if keys else ():
            if mode and mode_key(mode) != mode_key(name):
                table.skip_mode(keys, m)
                continue
            for key, values in table.matrices(keys, m).items():
                optional = key in BOUNDS or RIVALS.get(key) in keys
                if optional and key != role and np.isnan(values).all():
                    continue
                if key == role or not key.endswith("_sd") or (values > 0).any():
                    matrix = without_totals(Labelled(values, table.nodes, listed=True))
                    self.entries[self.key(mode or name), key] = Entry(matrix, source)
        if "deadline" in table.column:  # they change the problem, so only if the user has named it
            self.deadlines = table.pair_values("deadline")
            roles = [*roles, "deadline"]
        table.record_columns(roles)
        if table.parallel:
            refusal = f"{source}: {table.parallel}" if source else table.parallel
            self.reading.parallel_links = self.reading.parallel_links or refusal

    def call_first(self, mode: str) -> None:
        """Let a mode with another name, such as truck, stand for road."""
        self.first, self.mode_names[FIRST] = mode_key(mode), mode

    def key(self, mode: str) -> str:
        """Road is the first mode, whichever source names it."""
        key = FIRST if mode_key(mode) == self.first else mode_key(mode)
        self.mode_names.setdefault(key, mode or "road")
        return key

    @property
    def _main(self) -> str:
        return "time" if self.reading.timed else "cost"

    @property
    def named_nodes(self) -> list[str] | None:
        """The names that the user or a source has given. A matrix also gives their order."""
        matrices = [entry.matrix for entry in self.entries.values() if entry.matrix.names]
        if self.given_nodes or not matrices:
            return self.given_nodes
        costs = [x.matrix for (_, role), x in self.entries.items() if role == self._main]
        listed = [name for matrix in costs if matrix.listed for name in matrix.names or []]
        whole = next((x.names for x in matrices if not x.listed), None) or []
        if not listed and not whole and (size := self._unlabelled_size()):
            first = int(in_numeric_order(matrices[0].names or [])[0] != "0")
            return [str(first + at) for at in range(size)]
        if not listed:
            return whole or in_numeric_order(matrices[0].names or [])
        nodes = list(dict.fromkeys(listed))
        return whole if set(whole) == set(nodes) else in_numeric_order(nodes)

    def _unlabelled_size(self) -> int | None:
        return next(
            (len(x.matrix.values) for x in self.entries.values() if not x.matrix.names), None
        )

    @property
    def nodes(self) -> list[str]:
        return self.named_nodes or numbered(self._unlabelled_size() or 0)

    def instance(self, name: str, junctions: bool = False) -> Instance:
        """With `junctions`, the flows may leave out nodes that the links pass through."""
        nodes, values = self.nodes, dict[tuple[str, str], Any](self.numbers)
        check_size(len(nodes), len({mode for mode, _ in self.entries}))
        for key, (matrix, source, is_frame) in self.entries.items():
            if is_frame and len(matrix.values) == len(nodes):
                matrix = matrix._replace(names=matrix.names or positions(nodes))
                self.entries[key] = Entry(matrix, source)
        self._check_orders(nodes)
        for (mode, role), (matrix, source, _) in self.entries.items():
            with place(source) if source else nullcontext():
                order = matrix.order(nodes, partial=bool(mode) or (junctions and role == "flow"))
                if role == "flow" and not matrix.listed and -1 in order:
                    warn(f"{order.count(-1):,} nodes are not in it, and have no flow.")
                lacking = np.inf if role in ("cost", "time") else np.nan if role in BOUNDS else 0.0
                lacking = lacking if np.isnan(matrix.rest) else matrix.rest
                padded = np.pad(_without_blanks(role, matrix), (0, 1), constant_values=lacking)
                values[mode, role] = padded[np.ix_(order, order)]
                if role != "flow":
                    np.fill_diagonal(values[mode, role], 0)
                if role in ("cost", "time"):
                    values[mode, role] = without_unreachable(role, values[mode, role], nodes)
        flow = values.pop((FIRST, "flow"), 1)
        keys = sorted(
            dict.fromkeys(mode for mode, role in values if role in ("cost", "time")), key=bool
        )
        if (FIRST, self._main) not in values:
            keys = [key for key in keys if key]
        owns = {key: self._of_mode(key, keys[0], values) for key in keys}
        modes = [self._mode(key, own, nodes) for key, own in owns.items()]
        warn_of_certain_modes(modes, len(nodes), list(owns.values()))
        for (mode, role), value in values.items():
            if mode not in keys and role in SPREADS:
                self.spare.setdefault(self.mode_names[mode], {})[role] = value
        deadline = self.deadlines and in_order("deadline", self.deadlines, nodes)
        fixed = {self.mode_names[key]: values.get((key, "link_cost"), 0) for key in keys}
        fixed = {mode: costs for mode, costs in fixed.items() if np.any(costs)}
        network = Instance(
            nodes,
            modes,
            flow=flow,
            name=name,
            deadline=deadline,
            link_cost=fixed,
            units=self.reading.units,
        )
        if (table := self.located) and table.points and set(table.nodes) == set(nodes):
            points = table.points.values[table.points.order(nodes)]
            return network.replace(coordinates=points, geographic=table.geographic or None)
        return network

    def _mode(self, key: str, own: dict[str, Any], nodes: list[str]) -> Mode:
        time = own["time"]
        if key in self.observations:
            observed, names = self.observations[key]
            i, j, times = observed.listed
            position = {name: at for at, name in enumerate(nodes)}
            moved = np.array([position[name] for name in respelt(names, nodes)])
            time = ObservedLinks(len(nodes), moved[i], moved[j], times)
        return with_spreads(Mode(self.mode_names[key], own["cost"], time), own, nodes)

    def _of_mode(self, mode: str, first: str, values: dict[tuple[str, str], Any]) -> dict[str, Any]:
        """A spread that is one number or a share holds for all modes that lack their own."""
        own: dict[str, Any] = {role: x for (key, role), x in values.items() if key == mode}
        own = {role: x for role, x in self.shared.items() if RIVALS.get(role) not in own} | own
        if self.reading.timed and "time" in own:
            own = {"cost": own["time"]} | own
        for role in ("cost", "time"):
            shared = values.get((FIRST, role), values.get((first, role)))
            if role not in own and shared is not None:
                warn(f"{self.mode_names[mode]!r} has no {role}, and was given the first mode's.")
                own[role] = shared
        return {"time": own["cost"]} | own

    def _check_orders(self, nodes: list[str]) -> None:
        """A matrix without labels follows the order of the others, so that must be clear."""
        matrices = [entry.matrix for entry in self.entries.values()]
        orders = {tuple(x.names) for x in matrices if x.names and not x.listed}
        if all(x.names for x in matrices):
            return
        if len(orders) > 1:
            raise InputError(
                "the labelled matrices differ in order, so each of the others needs labels"
            )
        if not orders and not self.given_nodes and not counts_up(nodes):
            warn(f"A matrix without labels was read in the order {', '.join(nodes[:5])} and so on.")


def _corner(sheet: Sheet) -> str:
    """The first cell of a matrix, which may be its title or its caption."""
    return as_name(
        sheet.cells[sheet.filled.any(axis=1).argmax(), sheet.filled.any(axis=0).argmax()]
    )


def _without_blanks(key: str, matrix: Labelled) -> Floats:
    values = matrix.values
    n, is_link = len(values), key in ("cost", "time")
    diagonal = np.eye(n, dtype=bool)
    if key in BOUNDS:  # a blank is the likely value
        values = np.where(np.isinf(values), np.nan, values)
    if not is_link and np.isinf(values[~diagonal]).any():
        raise InputError("it must be finite; only a cost or a time marks an absent link")
    if is_link and ((values.diagonal() > 0) & (values.diagonal() < np.inf)).any():
        warn("The diagonal is not zero, and is ignored.")
    values = np.where(diagonal & (np.isnan(values) | (key != "flow")), 0, values)
    if key != "flow" and n > 2 and not matrix.listed and (half := empty_half(values == 0)).any():
        warn("One triangle holds only zeros, so the other was mirrored into it.")
        values = np.where(half, values.T, values)
    if is_link and (zeros := int((values == 0).sum()) - n):
        warn(f"{zeros:,} of the links have a {key} of 0. To mark a link as absent, leave it blank.")
    if key in BOUNDS:
        return values
    if not matrix.listed and (blanks := int(np.isnan(values).sum())):
        meaning = "absent links" if is_link else "zero"
        warn(f"{blanks:,} blank cell{'s' * (blanks > 1)} off the diagonal, read as {meaning}.")
    return np.where(np.isnan(values), np.inf if is_link else 0.0, values)
