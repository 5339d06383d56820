"""A network: its nodes, its modes with their uncertain costs and times, and its flows."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .options.node_values import per_node
from .options.route_options import per_pair
from .options.service_options import per_mode
from .options.statement import FALLBACKS, FREE, NODE_VALUES, OPTIONS
from .support import limits
from .support.arrays import Floats, Mask, as_value, check_value, refuse, spread
from .support.errors import InputError, check_choice, check_integer, check_number
from .uncertainty.fuzzy import FuzzyRandom
from .uncertainty.theorems import expected_value

QUANTITIES = ("cost", "time", "flow")  # that may have a unit
UNIT_LETTERS = 30


@dataclass(frozen=True, eq=False, init=False)
class Mode:
    """A means of transport, with the cost and the time of each of its links.

    Parameters
    ----------
    name
        The name of the mode, such as ``"road"``.
    cost
        The cost of sending one unit of flow over each link. It is a `FuzzyRandom`, or anything
        that may be the centre of one: a number, a matrix or a distribution.
    time
        The travel time of each link, in the same forms. The mode has a link only if both its
        cost and its time are given; ``None`` or infinity marks an absent link.

    Attributes
    ----------
    like
        For a mode made by `scaled`, the original mode and the two ratios. Otherwise ``None``.

    Raises
    ------
    InputError
        If `cost` or `time` has none of these forms.

    Examples
    --------
    >>> from ihs_core import Mode
    >>> road = Mode("road", cost=[[0, 10], [None, 0]], time=3)
    >>> road.links(2).tolist()
    [[False, True], [False, False]]
    """

    name: str
    cost: FuzzyRandom
    time: FuzzyRandom
    like: "tuple[Mode, float, float] | None"

    def __init__(self, name: str, cost: Any, time: Any) -> None:
        cost, time = (x if isinstance(x, FuzzyRandom) else FuzzyRandom(x) for x in (cost, time))
        vars(self).update(name=str(name), cost=cost, time=time, like=None)

    def scaled(self, name: str, cost_ratio: float, time_ratio: float) -> "Mode":
        """Make another mode on the same links, with a multiple of this cost and time.

        Parameters
        ----------
        name
            The name of the new mode.
        cost_ratio, time_ratio
            The factors on cost and time. They multiply the centres and the widths alike.

        Returns
        -------
        Mode
            The new mode.

        Raises
        ------
        InputError
            If a ratio is not a number above 0.
        """
        for key, ratio in (("cost_ratio", cost_ratio), ("time_ratio", time_ratio)):
            if check_number(f"{name} {key}", ratio, 0, limits.MAGNITUDE) == 0:
                raise InputError(f"{name} {key} must be above 0")
        mode = Mode(name, self.cost.scaled(cost_ratio), self.time.scaled(time_ratio))
        vars(mode)["like"] = (self, float(cost_ratio), float(time_ratio))
        return mode

    def links(self, n: int) -> Mask:
        """Tell which directed links this mode has.

        Parameters
        ----------
        n
            The number of nodes in the network.

        Returns
        -------
        numpy.ndarray
            An ``n x n`` array, true where a link exists. The diagonal is false.

        Raises
        ------
        InputError
            If the mode's matrices are not ``n x n``.
        """
        cost = spread(f"{self.name} cost", self.cost.center.mean, n)
        time = spread(f"{self.name} time", self.time.center.mean, n)
        return (cost != np.inf) & (time != np.inf) & ~np.eye(n, dtype=bool)

    def check(self, nodes: tuple[str, ...]) -> None:
        """Check the mode's costs and times. `Instance` does this for each of its modes.

        Parameters
        ----------
        nodes
            The names of the network's nodes.

        Raises
        ------
        InputError
            If a value cannot be used, such as a negative width. The message names the link.
        """
        n = len(nodes)
        used = self.links(n)
        self.cost.check(f"{self.name} cost", used, nodes)
        self.time.check(f"{self.name} time", used, nodes)
        for name, value in (
            (f"{self.name} expected cost", expected_value(self.cost)),
            (f"{self.name} mean time", self.time.center.mean),
        ):
            matrix = spread(name, value, n)
            refuse(used & (matrix < 0), matrix, nodes, name, "it must not be negative")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Instance:
    """A network: its nodes, its modes of transport, and the flows between the nodes.

    An instance is checked when it is made, and cannot be changed afterwards. To read one from
    a file, use `instances.load`.

    Parameters
    ----------
    nodes
        The names of the nodes, all different. Each is turned into text.
    modes
        The modes of transport. The first one serves the legs between a node and its hub.
    flow
        How much is sent from each node (row) to each node (column): a matrix, or one number
        for all pairs. The diagonal is the flow from a node to itself, and it counts too.
    collection
        The factor on the cost of a route's first leg, from the origin to its hub.
    distribution
        The factor on the cost of a route's last leg, from a hub to the destination.
    coordinates
        An x and a y for each node. They are used only for pictures.
    defaults
        The values that a `Problem` takes for options that are left out. The keys may be ``p``,
        ``weight``, ``alpha``, ``cost_discount`` and ``time_discount``.
    name
        What the network is called in results and tables.
    source
        A note on where the data comes from.
    opening_cost
        What it costs to make a node a hub: one number for all nodes, a list with one for each,
        or a dict from their names. By default hubs cost nothing.
    capacity
        The most flow that may start at a hub's nodes, the hub included, in the same forms.
        ``None`` is unlimited, also inside a list.
    geographic
        Whether the coordinates are longitudes and latitudes. By default a map guesses it.
    handling_cost, handling_time
        What each unit pays, and how long it waits, at each different hub of its route, in the
        forms of `opening_cost`.
    deadline
        The time within which each pair must arrive: one number, or a matrix in which ``None``
        means no deadline.
    link_cost
        The fixed cost of running a mode from one hub to another, as a dict from the mode's name to
        one number or a matrix. ``None`` in a matrix means that the service cannot run.
    units
        The units of ``cost``, ``time`` and ``flow``, as in ``{"cost": "EUR", "time": "h"}``.
        They are only shown, and change no number. The cost of a link is that of one unit of flow.

    Raises
    ------
    InputError
        If a name is repeated, a matrix has the wrong size, or a value cannot be used.

    Examples
    --------
    >>> from ihs_core import Instance, Mode
    >>> km = [[0, 40, 90], [40, 0, 60], [90, 60, 0]]
    >>> network = Instance(["A", "B", "C"], [Mode("road", cost=km, time=km)], name="small")
    >>> network.with_mode("air", cost_ratio=2, time_ratio=0.5)
    <Instance small: 3 nodes; road, air>
    """

    nodes: tuple[str, ...]
    modes: tuple[Mode, ...]
    flow: Floats
    collection: float
    distribution: float
    coordinates: Floats | None
    defaults: dict[str, Any]
    name: str
    source: str
    opening_cost: Floats | None
    capacity: Floats | None
    geographic: bool | None
    handling_cost: Floats | None = None
    handling_time: Floats | None = None
    deadline: Floats | None = None
    link_cost: dict[str, Floats] | None = None
    units: dict[str, str] = field(default_factory=dict)

    def __init__(
        self,
        nodes: Iterable[object],
        modes: Iterable[Mode],
        *,
        flow: Any = 1,
        collection: float = 1,
        distribution: float = 1,
        coordinates: Any = None,
        defaults: Mapping[str, Any] | None = None,
        name: str = "instance",
        source: str = "",
        opening_cost: Any = None,
        capacity: Any = None,
        geographic: bool | None = None,
        handling_cost: Any = None,
        handling_time: Any = None,
        deadline: Any = None,
        link_cost: Any = None,
        units: Mapping[str, str | None] | None = None,
    ) -> None:
        of_nodes = {kind: data for kind, data in locals().items() if kind in NODE_VALUES}
        names, modes = tuple(map(str, nodes)), tuple(modes)
        check_size(len(names), len(modes))
        _check_names("node", names)
        _check_names("mode", [mode.name for mode in modes])
        for mode in modes:
            mode.check(names)
        flow = as_value("flow", flow)
        check_value("flow", flow, np.ones((len(names),) * 2, bool), names)
        vars(self).update(
            nodes=names,
            modes=modes,
            flow=flow,
            collection=check_number("collection", collection, 0, limits.MAGNITUDE),
            distribution=check_number("distribution", distribution, 0, limits.MAGNITUDE),
            coordinates=None if coordinates is None else _coordinates(coordinates, len(names)),
            defaults=_defaults(defaults or {}, len(names)),
            name=str(name),
            source=str(source),
            units=_units({} if units is None else units),
            geographic=None if geographic is None else bool(geographic),
            deadline=None if deadline is None else per_pair("deadline", deadline, names),
        )
        of_modes, given = [mode.name for mode in modes], {} if link_cost is None else link_cost
        vars(self)["link_cost"] = per_mode("link_cost", given, of_modes, names)
        for kind, data in of_nodes.items():
            vars(self)[kind] = None if data is None else per_node(kind, data, names)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    def replace(self, **changes: Any) -> "Instance":
        """Make a copy with some arguments changed.

        Parameters
        ----------
        **changes
            New values for any of ``nodes``, ``modes``, ``flow``, ``collection``,
            ``distribution``, ``coordinates``, ``defaults``, ``name``, ``source``,
            ``opening_cost``, ``capacity``, ``geographic``, ``handling_cost``,
            ``handling_time``, ``deadline``, ``link_cost`` and ``units``.

        Returns
        -------
        Instance
            The changed copy.

        Raises
        ------
        InputError
            If a new value cannot be used.
        """
        return replace(self, **changes)

    def with_mode(self, name: str, cost_ratio: float, time_ratio: float) -> "Instance":
        """Make a copy with one more mode, whose cost and time are multiples of the first mode's.

        Parameters
        ----------
        name
            The name of the new mode.
        cost_ratio, time_ratio
            The factors on the first mode's cost and time.

        Returns
        -------
        Instance
            The copy, with the new mode last.

        Raises
        ------
        InputError
            If the name is already in use, or a ratio is not a number above 0.
        """
        return self.replace(modes=[*self.modes, self.modes[0].scaled(name, cost_ratio, time_ratio)])

    def __repr__(self) -> str:
        modes = ", ".join(mode.name for mode in self.modes)
        return f"<Instance {self.name}: {self.n} nodes; {modes}>"


def link_costs(instance: Instance) -> Floats:
    """The expected costs ``E[m, i, j]``, which are zero on the diagonal and on absent links."""
    n = instance.n
    return np.array([np.where(m.links(n), expected_value(m.cost), 0.0) for m in instance.modes])


def check_size(nodes: int, modes: int) -> None:
    check_integer("the number of nodes", nodes, 1, limits.NODES)
    check_integer("the number of modes", modes, 1, limits.MODES)
    check_integer("the number of links in all modes", modes * nodes**2, 1, limits.LINKS)


def check_hub_count(name: str, value: object, n: int) -> int | str:
    if isinstance(value, str) and value != FREE:
        raise InputError(f"{name} must be a whole number or {FREE!r}, not {value!r}")
    return FREE if isinstance(value, str) else check_integer(name, value, 1, n)


def _check_names(kind: str, names: tuple[str, ...] | list[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"the {kind} {name!r} is listed {count} times")
    if not all(name.strip() for name in names):
        raise InputError(f"a {kind} has an empty name")


def _coordinates(data: Any, n: int) -> Floats:
    try:
        points = np.array(data, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.shape != (n, 2) or not (np.abs(points) <= limits.MAGNITUDE).all():
        raise InputError(f"coordinates must be two finite numbers for each of the {n} nodes")
    points.flags.writeable = False
    return points


def _units(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f"units must be a dict, as in {{'time': 'h'}}, not {given!r:.60}")
    for key, unit in given.items():
        check_choice("quantity with a unit", key, QUANTITIES)
        if unit is not None and not (isinstance(unit, str) and len(unit) <= UNIT_LETTERS):
            raise InputError(
                f"the unit of {key} must be a text of at most {UNIT_LETTERS} characters, "
                f"not {unit!r:.60}"
            )
    return {key: text for key in QUANTITIES if (text := " ".join((given.get(key) or "").split()))}


def _defaults(given: Mapping[str, Any], n: int) -> dict[str, Any]:
    for key in given:
        check_choice("default", key, ["p", *FALLBACKS])
    return {
        key: check_hub_count("the default p", value, n)
        if key == "p"
        else check_number(f"the default {key}", value, *OPTIONS[key].span)
        for key, value in given.items()
    }
