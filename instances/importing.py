"""An instance from matrices, from a frame of links, or from a history of trips."""

from collections.abc import Iterable, Mapping
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ihs_core import InputError, Instance, Mode
from ihs_core.options.statement import FALLBACKS, NETWORK_VALUES, PAIR_VALUES
from ihs_core.support.errors import check_choice, check_number, place, warn

from .cells.headings import DESIGN_ROLES, ROLES, SPREADS
from .cells.reading import Reading
from .cells.sheets import Sheet, frame_sheet
from .formats.link_table import read_links
from .generators import distances, numbered
from .networks.assembling import FIRST, Assembly
from .networks.modes import road_among, spelt, with_access_mode
from .networks.shortest_paths import completed
from .networks.spreads import Share, as_share, warn_of_certain_modes, with_spreads
from .networks.trips import Lanes, TripOptions
from .sources import Source
from .tables.coordinates import (
    MEASURES,
    Points,
    check_degrees,
    great_circle,
    points_of_data,
    points_of_sheet,
)
from .tables.long_rows import link_header
from .tables.long_table import mode_key
from .tables.matrices import Labelled
from .tables.node_columns import values_of_sheet
from .tables.pair_values import in_order, link_costs_in_order, pairs_of_sheet
from .tables.trip_columns import trip_header
from .tables.trip_table import TripTable, is_trip_value

ALL_MODES = "*"


def from_links(
    frame: pd.DataFrame,
    name: str = "instance",
    *,
    columns: Mapping[str, str] | None = None,
    access_mode: str | None = None,
    shortest_paths: bool = False,
    units: Mapping[str, str | None] | None = None,
) -> Instance:
    """Make a network from a pandas frame that has one row for each link.

    A link that is listed in only one direction is used in both, unless the column ``directed``
    says otherwise. The flows of one pair add up.

    Parameters
    ----------
    frame
        It needs the columns ``from``, ``to`` and ``cost``. It may also have ``mode``, ``directed``,
        ``time``, ``flow``, ``cost_sd``, ``cost_left``, ``cost_right``, ``time_sd``,
        ``time_left``, ``time_right``, ``cost_low``, ``cost_high``, ``time_low``, ``time_high`` and
        ``link_cost``. A column of deadlines is read if `columns` names it.
    name
        What the network is called in results and tables.
    columns
        Your own headings for the columns of a table, by role, as in ``{"cost": "km"}``.
    access_mode
        The mode between a node and its hub. By default it is the one that is called road, truck
        or the like, or else the first.
    shortest_paths
        Complete a sparse network. In each mode, a link becomes the cheapest path between its
        ends. Times, variances and widths add up along that path.
    units
        What ``cost``, ``time`` and ``flow`` are measured in. By default the headings say it.

    Returns
    -------
    Instance
        The network.

    Raises
    ------
    InputError
        If a column is missing or a cell cannot be used. The message names the place.

    Examples
    --------
    >>> import pandas as pd
    >>> import instances
    >>> frame = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "cost": [40, 60]})
    >>> instances.from_links(frame).nodes
    ('A', 'B', 'C')
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError("from_links takes a pandas frame; instances.load reads a file")
    reading = Reading(columns=columns or {}, units=_units(units))
    network = read_links(reading.record.cells("frame", frame_sheet(frame)), name, reading)
    network = finished(network, reading, access_mode, shortest_paths, guess=True)
    reading.record.close()
    return network


def from_matrices(
    cost: Any = None,
    time: Any = None,
    flow: Any = None,
    *,
    cost_sd: Any = None,
    time_sd: Any = None,
    cost_left: Any = None,
    cost_right: Any = None,
    time_left: Any = None,
    time_right: Any = None,
    coordinates: Any = None,
    modes: Iterable[tuple[str, float, float]] = (),
    nodes: Iterable[object] | None = None,
    name: str = "instance",
    labels: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    opening_cost: Any = None,
    capacity: Any = None,
    mode_cost: Mapping[str, Any] | None = None,
    mode_time: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
    access_mode: str | None = None,
    shortest_paths: bool = False,
    handling_cost: Any = None,
    handling_time: Any = None,
    deadline: Any = None,
    link_cost: Mapping[str, Any] | None = None,
    cost_low: Any = None,
    cost_high: Any = None,
    time_low: Any = None,
    time_high: Any = None,
    units: Mapping[str, str | None] | None = None,
    alpha: float | None = None,
    trips: Any = None,
    keep_observations: bool = False,
    keep_outliers: bool = False,
    date_order: str | None = None,
    time_zone: str | None = None,
) -> Instance:
    """Make a network from matrices, in which a row is an origin and a column a destination.

    The matrices describe the first mode, which is called road. Each may be an array, a pandas
    frame, the path of a file, or ``"FILE#PART"`` for a sheet, a titled table, a table's number,
    an AMPL parameter or a range. A file may also be TSPLIB, TNTP or the reply of a routing
    service. A frame or a file may also be a long table of origin, destination and value.
    All but `cost` may be one number for every link. Matrices with labels
    are matched by name, so their orders may differ. Off the diagonal, a blank or NaN is an absent
    link in `cost` and `time`, and zero in the others.

    Parameters
    ----------
    cost
        The mean cost of sending one unit of flow over each link. With ``"euclidean"`` or
        ``"great-circle"``, it is the distance between the `coordinates`. By default it equals the
        mean time.
    time
        The mean travel time of each link. By default it equals the mean cost.
    flow
        How much is sent between each two nodes. By default it is 1.
    cost_sd, time_sd
        Standard deviations. If one is given, that cost or time is normally distributed.
        These and the other spreads may also be a share of the likely value, such as ``"15%"``,
        or a dict by mode, such as ``{"rail": "5%", "*": "15%"}``, where ``"*"`` is the default.
    cost_left, cost_right, time_left, time_right
        The fuzzy widths: how far a value may lie below (left) and above (right) its centre.
        By default they are 0.
    coordinates
        A table with an x and a y for each node, and optionally its name. In an array, x is the
        longitude and y the latitude. A file may also be GeoJSON.
    modes
        Further modes, each as ``(name, cost_ratio, time_ratio)``. The ratios multiply the cost
        and the time of road.
    nodes
        The names of the nodes. By default they are the labels of the first matrix that has
        labels, or else ``1`` to ``n``.
    name
        What the network is called in results and tables.
    labels
        Whether a file's first row and column are labels, if they hold numbers and could also
        be data.
    encoding
        The character encoding of a text file, such as ``"cp1254"``. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``. Give it if a number such as ``1,234`` could be
        read in two ways.
    opening_cost, capacity
        What it costs to make each node a hub, and the most flow that it can take. Give one
        number, a list, a dict from the nodes' names, or a file. A file has one value for each
        node, in order or as rows of name and value.
    mode_cost, mode_time
        Further modes with their own matrices, as in ``{"rail": "rail_km.csv"}``.
    columns
        Your own headings for the columns of a table, by role, as in ``{"cost": "km"}``.
    access_mode
        The mode between a node and its hub. By default it is the one that is called road, truck
        or the like, or else the first.
    shortest_paths
        Complete a sparse network. In each mode, a link becomes the cheapest path between its
        ends. Times, variances and widths add up along that path.
    handling_cost, handling_time
        What each unit pays, and how long it waits, at each hub, in the forms of `opening_cost`.
    deadline
        The time within which each pair must arrive: one number, or a matrix in which a blank
        means no deadline.
    link_cost
        The fixed cost of running a mode from one hub to another, as in ``{"air": 500}``. Each is
        one number, or a matrix in which a blank means that the service cannot run.
    cost_low, cost_high, time_low, time_high
        The lowest and the highest plausible value, in place of the fuzzy widths. `cost` and
        `time` are then the likely values.
    units
        What ``cost``, ``time`` and ``flow`` are measured in, as in ``{"time": "h"}``. By default
        the units are those of the headings. Only the durations of trips are converted.
    alpha
        The network's default service level, at which the fit to trips is checked.
    trips
        A file or a frame with one row for each trip. See `from_trips`.
    keep_observations
        Give each lane the durations of its trips, and not a fitted normal distribution.
    keep_outliers
        Also use the durations that look like errors.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates of trips that could be read in two ways.
    time_zone
        The zone of the departures and arrivals that name none, such as ``"Europe/Berlin"``.

    Returns
    -------
    Instance
        The network.

    Raises
    ------
    InputError
        If a file or a cell cannot be read, or the matrices do not fit each other. The message
        names the place.

    Warns
    -----
    DataWarning
        For each assumption that was made, such as mirroring a triangle into a full matrix.

    Examples
    --------
    >>> import instances
    >>> km = [[0, 40, 90], [40, 0, 60], [90, 60, 0]]
    >>> instances.from_matrices(km, time_sd=5, modes=[("air", 2, 0.5)], name="small")
    <Instance small: 3 nodes; road, air>
    """
    if trips is None:
        if keep_observations or keep_outliers or date_order or time_zone:
            raise InputError(
                "--keep-observations, --keep-outliers, --date-order and --time-zone need --trips"
            )
        if (main := time if cost is None else cost) is None or isinstance(main, Real):
            raise InputError(
                "cost must be a matrix; without a cost, time must be one, or give trips"
            )
        if cost is None:
            warn("No costs are given, so they equal the times.")
    elif isinstance(cost, Real):
        raise InputError("cost must be a matrix")
    given = {"cost": cost, "time": time, "flow": flow, "cost_sd": cost_sd, "time_sd": time_sd}
    given |= {"cost_left": cost_left, "cost_right": cost_right}
    given |= {"time_left": time_left, "time_right": time_right}
    given |= {"cost_low": cost_low, "cost_high": cost_high}
    given |= {"time_low": time_low, "time_high": time_high}
    given, of_modes = _by_mode(given, {"cost": mode_cost, "time": mode_time})
    reading = Reading(
        encoding,
        decimal,
        columns or {},
        timed=cost is None,
        units=_units(units),
        date_order=date_order,
        time_zone=time_zone,
    )
    names = None if nodes is None else [str(node) for node in nodes]
    wanted = tuple(key for key in given if given[key] is None and key != "cost")
    if trips is not None:
        wanted = tuple(key for key in wanted if key.startswith("cost"))
    assembly = Assembly(reading, names, labels, wanted)
    about: dict[str, Any] = {} if alpha is None else {"defaults": {"alpha": alpha}}
    if trips is not None:
        alpha = FALLBACKS["alpha"] if alpha is None else check_number("alpha", alpha, 0, 1)
        if alpha in (0, 1) and not keep_observations:
            raise InputError(f"a normal distribution has no time at alpha {alpha:g}")
        options = TripOptions(alpha, keep_observations, keep_outliers, shortest_paths)
        about["source"] = _add_trips(assembly, trips, options, access_mode, given, of_modes)
    measured = isinstance(cost, str) and cost in MEASURES
    assembly.awaits_places = coordinates is not None
    for role, item in given.items():
        if item is not None and not (measured and role == "cost"):
            _add(assembly, role, item)
    placed: dict[str, Any] = {}
    if measured or coordinates is not None:
        placed = _place_nodes(assembly, coordinates, cost if measured else None)
    for role in assembly.waiting:
        _add(assembly, role, given[role])
    for (mode, role), item in of_modes.items():
        _add(assembly, role, item, mode)
    guess = not access_mode and trips is None
    network = with_access_mode(assembly.instance(name, shortest_paths), None, guess)
    values = {"opening_cost": opening_cost, "capacity": capacity, "deadline": deadline}
    values |= {"handling_cost": handling_cost, "handling_time": handling_time}
    network = network.replace(
        modes=_with_scaled(network, modes, assembly.spare),
        **about,
        **placed,
        **{
            kind: given_values(kind, item, list(network.nodes), reading, labels)
            for kind, item in values.items()
            if item is not None
        },
    )
    if not isinstance(link_cost or {}, Mapping):
        raise InputError("link_cost is a dict from the name of a mode to its number or matrix")
    fixed = dict(
        given_link_costs(mode, item, network, reading, labels)
        for mode, item in (link_cost or {}).items()
    )
    reading.check_found(set(ROLES) - {*NETWORK_VALUES, *DESIGN_ROLES} | {*PAIR_VALUES})
    network = finished(network, reading, access_mode, shortest_paths, guess=False)
    if fixed:
        network = network.replace(link_cost=(network.link_cost or {}) | fixed)
    reading.record.close()
    return network


def from_trips(trips: Any, **options: Any) -> Instance:
    """Make a network from a history with one row for each trip.

    The time of each lane is a normal distribution, fitted to its trips. A lane with fewer than
    five trips borrows its spread from the others. The flow of a pair is the sum of its loads, and
    the cost of one unit is the lane's total cost divided by its total load.

    Parameters
    ----------
    trips
        A file or a pandas frame. It needs columns for the origin and the destination, and for
        either the duration or the departure and the arrival. It may have the mode, the cost and
        the load. Without loads, each trip carries one unit. Without costs, they equal the times.
    **options
        Any arguments of `from_matrices`, such as ``alpha``, ``keep_observations``,
        ``shortest_paths``, ``columns`` and ``coordinates``.

    Returns
    -------
    Instance
        The network. Its ``source`` says how many lanes borrowed, and how well the normal fits.

    Raises
    ------
    InputError
        If a column is missing, a duration is negative, or an arrival is before its departure.
        The message names the row.

    Warns
    -----
    DataWarning
        For each assumption, for the trips that look like errors, and for a poor fit.

    Examples
    --------
    >>> import pandas as pd
    >>> import instances
    >>> trips = pd.DataFrame({"from": ["A"] * 5 + ["B"] * 5, "to": ["B"] * 5 + ["A"] * 5})
    >>> trips = trips.assign(hours=[4, 5, 6, 5, 5, 7, 6, 8, 7, 7], cost=300, tonnes=10)
    >>> instances.from_trips(trips).modes[0].time.center.mean.tolist()
    [[0.0, 5.0], [7.0, 0.0]]
    """
    if trips is None:
        raise InputError("trips must be a file or a pandas frame")
    return from_matrices(trips=trips, **options)


def _units(given: Mapping[str, str | None] | None) -> dict[str, str]:
    """Checked before the files are read."""
    return Instance(["A"], [Mode("road", 0, 0)], units=given).units


def _by_mode(
    given: dict[str, Any], further: dict[str, Any]
) -> tuple[dict[str, Any], dict[tuple[str, str], Any]]:
    """The sources that name no mode by their role, and the others by their mode and role."""
    plain, of_modes = dict(given), dict[tuple[str, str], Any]()
    for role, sources in further.items():
        if not isinstance(sources or {}, Mapping):
            raise InputError(f"mode_{role} is a dict from the name of a mode to its matrix")
        of_modes |= {(mode, role): item for mode, item in (sources or {}).items()}
    for role in SPREADS:
        sources = given[role] if isinstance(given[role], Mapping) else {ALL_MODES: given[role]}
        sources = {str(mode): as_share(role, item) for mode, item in sources.items()}
        plain[role] = sources.pop(ALL_MODES, None)
        of_modes |= {(mode, role): item for mode, item in sources.items()}
    return plain, of_modes


def _add_trips(
    assembly: Assembly,
    trips: Any,
    options: TripOptions,
    access_mode: str | None,
    given: dict[str, Any],
    of_modes: dict[tuple[str, str], Any],
) -> str:
    """Returns the account of the fit."""
    reading = assembly.reading

    def is_given(mode: str, role: str) -> bool:
        key, item = assembly.key(mode), given[role]
        for_all = role in SPREADS and isinstance(item, Real | Share)
        named = any(assembly.key(other) == key for other, its in of_modes if its == role)
        return named or for_all or (item is not None and key == FIRST)

    def add(sheet: Sheet, source: str) -> str:
        table = TripTable(sheet, reading)
        quiet = bool(access_mode) or len(table.modes) == 1
        assembly.call_first(table.modes[road_among(table.modes, quiet)])
        return Lanes(table, options).add_to(assembly, source, is_given)

    if isinstance(trips, pd.DataFrame):
        with place("trips"):
            return add(reading.record.cells("frame", frame_sheet(trips)), "trips")
    if not isinstance(trips, str | PathLike):
        raise InputError("trips must be a file or a pandas frame")
    file = Source.open(trips, reading)
    with file.sheet(lambda x: trip_header(x, reading.columns) is not None, is_trip_value) as sheet:
        return add(sheet, str(trips))


def finished(
    network: Instance, reading: Reading, access_mode: str | None, shortest_paths: bool, guess: bool
) -> Instance:
    if reading.parallel_links and not shortest_paths:
        raise InputError(reading.parallel_links)
    network = with_access_mode(network, access_mode, guess)
    if shortest_paths and reading.priced_links and network.link_cost:
        warn(
            "The column of link costs was left out, because shortest paths make other links. "
            "Give the costs between hubs with --link-cost."
        )
        network = network.replace(link_cost=None)
    return completed(network, reading.routed) if shortest_paths else network


def _add(assembly: Assembly, role: str, item: Any, mode: str = FIRST) -> None:
    if not isinstance(item, str | PathLike):
        assembly.add(role, item, mode)
    elif (source := Source.open(item, assembly.reading)).format:
        with place(source.path):
            assembly.add_matrices(role, source.format.matrices(role), str(item), mode)
    else:
        with source.sheet() as sheet:
            assembly.add_sheet(role, sheet, str(item), mode)


def _place_nodes(assembly: Assembly, item: Any, measure: str | None) -> dict[str, Any]:
    """The nodes' coordinates, and whether they are known to be longitudes and latitudes.

    With a `measure` they give the costs, and perhaps the names.
    """
    if item is None and not assembly.located:
        raise InputError(f"the cost {measure} needs the positions of the nodes: give --coordinates")
    whole = any(
        not entry.matrix.listed and entry.matrix.names for entry in assembly.entries.values()
    )
    known = assembly.given_nodes or (assembly.nodes if whole or not measure else None) or None
    if is_file := isinstance(item, str | PathLike):
        with Source.open(item, assembly.reading).points(known) as sheet:
            points = points_of_sheet(sheet, known, assembly.reading, assembly.named_nodes)
    with place(item if is_file else "coordinates"):
        if item is None and (table := assembly.located) and table.points:
            points = Points(table.points, True, table.geographic)
        elif not is_file:
            points = points_of_data(item, known, assembly.reading, assembly.named_nodes)
        nodes = known or points.places.names or numbered(len(points.places.values))
        values = points.places.values[points.places.order(nodes)]
        if measure == "great-circle":
            values = _as_longitude_and_latitude(values, points)
            check_degrees(values, nodes)
        elif measure and points.geographic:
            warn(
                "Its positions are longitudes and latitudes, so euclidean gives distances in "
                "degrees, too long from east to west. For kilometres, use --cost great-circle."
            )
        if measure or assembly.waiting:
            assembly.given_nodes = nodes
        if measure:
            assembly.add_measured((distances if measure == "euclidean" else great_circle)(values))
    assembly.places, assembly.awaits_places = Labelled(values, nodes), False
    geographic = points.geographic or measure == "great-circle"
    return {"coordinates": values, "geographic": geographic or None}


def _as_longitude_and_latitude(values: np.ndarray, points: Points) -> np.ndarray:
    beyond_the_poles = np.abs(values).max(axis=0) > 90
    if not points.headed and not beyond_the_poles.any():
        raise InputError(
            "nothing says which column is the latitude. Head them lat and lon, or name them with "
            "--column lat=HEADING --column lon=HEADING"
        )
    return values[:, ::-1] if not points.headed and beyond_the_poles[1] else values


def given_values(
    kind: str, item: Any, nodes: list[str], reading: Reading, labels: bool | None = None
) -> Any:
    """The values for nodes or pairs in a file or a long frame. Anything else is left as it is."""
    if kind in PAIR_VALUES and isinstance(item, pd.DataFrame) and not item.empty:
        if link_header(sheet := frame_sheet(item), reading.columns) is None:
            return item
        with place(kind):
            sheet = reading.record.cells("frame", sheet)
            return in_order(kind, pairs_of_sheet(sheet, kind, nodes, reading, labels), nodes)
    if not isinstance(item, str | PathLike):
        return item
    if (source := Source.open(item, reading)).format:
        with place(source.path):
            if kind not in PAIR_VALUES:
                return source.format.node_values(kind, nodes)
            found = source.format.matrices(kind)[kind]
            return in_order(kind, found, nodes) if isinstance(found, Labelled) else found
    with source.sheet() as sheet:
        if kind in PAIR_VALUES:
            return in_order(kind, pairs_of_sheet(sheet, kind, nodes, reading, labels), nodes)
        return values_of_sheet(sheet, kind, nodes, reading)


def given_link_costs(
    name: str, item: Any, network: Instance, reading: Reading, labels: bool | None = None
) -> tuple[str, Any]:
    """The mode as the network spells it, and its link costs, read as in `given_values`."""
    modes, nodes = {mode.name: mode for mode in network.modes}, list(network.nodes)
    if name not in modes:
        name = {mode_key(known): known for known in modes}.get(mode_key(str(name)), name)
    mode = modes[check_choice("link_cost mode", name, modes)]

    def of_sheet(sheet: Sheet) -> tuple[str, Any]:
        found = pairs_of_sheet(sheet, "link_cost", nodes, reading, labels, name)
        return name, link_costs_in_order(found, nodes, mode)

    is_frame = isinstance(item, pd.DataFrame) and not item.empty
    if is_frame and link_header(sheet := frame_sheet(item), reading.columns) is not None:
        with place(f"{name} link_cost"):
            return of_sheet(reading.record.cells("frame", sheet))
    if not isinstance(item, str | PathLike):
        return name, item
    if (source := Source.open(item, reading)).format:
        with place(source.path):
            found = source.format.matrices("link_cost")["link_cost"]
            return name, link_costs_in_order(found, nodes, mode) if isinstance(
                found, Labelled
            ) else found
    with source.sheet() as sheet:
        return of_sheet(sheet)


def _with_scaled(
    network: Instance,
    ratios: Iterable[tuple[str, float, float]],
    spreads: dict[str, dict[str, Any]],
) -> list[Mode]:
    """Its modes and the multiples of the first, which may have `spreads` of their own."""
    modes = [*network.modes, *(_scaled(network.modes[0], mode) for mode in ratios)]
    names = [mode.name for mode in modes]
    owns: list[dict[str, Any]] = [{} for _ in modes]
    for name, own in spreads.items():
        at = names.index(spelt("mode", name, names))
        modes[at], owns[at] = with_spreads(modes[at], own, list(network.nodes)), own
    if spreads:
        extra = slice(len(network.modes), None)
        warn_of_certain_modes([modes[0], *modes[extra]], network.n, [{}, *owns[extra]])
    return modes


def _scaled(road: Mode, mode: tuple[str, float, float]) -> Mode:
    if not isinstance(mode, tuple | list) or len(mode) != 3:
        raise InputError(f"each of the modes is (name, cost_ratio, time_ratio), not {mode!r}")
    return road.scaled(*mode)
