"""Commands that make an instance, or show one: import, generate and info."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from .console import escaped, say
from .options import (
    Capacity,
    Data,
    Deadline,
    HandlingCost,
    HandlingTime,
    InstanceName,
    LinkCost,
    OpeningCost,
    ReadingOptions,
    Seed,
    Times,
    assignments,
    flag,
    number_or_file,
)
from .outputs import check_outputs

if TYPE_CHECKING:
    from ihs_core import Instance

Nodes = Annotated[int, Option(metavar="N", help="Give the network this many nodes.")]
Output = Annotated[
    Path | None,
    Option(metavar="FILE", help="Save the network in this JSON file. By default it is printed."),
]


def _spread(meaning: str) -> Any:
    return Option(
        metavar="[MODE=]SRC",
        help=f"{meaning} Give a matrix, one number or a percentage, perhaps for one mode.",
    )


def _unit(values: str, example: str) -> Any:
    return Option(
        metavar="TEXT",
        help=f"Show the {values} with this unit, such as {example}. By default a heading gives it.",
    )


def import_matrices(
    reading: ReadingOptions,
    cost: Annotated[
        str | None,
        Option(
            metavar="SRC",
            help="Read the mean cost of each link from this matrix. A blank cell off the diagonal "
            "means that there is no link. With euclidean or great-circle, the costs are the "
            "distances between the --coordinates. By default the costs equal the times.",
        ),
    ] = None,
    output: Output = None,
    time: Annotated[
        str | None,
        Option(
            metavar="SRC",
            help="Read the mean travel time of each link from this matrix, or give one number. By "
            "default the times equal the costs.",
        ),
    ] = None,
    flow: Annotated[
        str | None,
        Option(
            metavar="SRC",
            help="Read how much is sent between each two nodes from this matrix, or give one "
            "number. By default every flow is 1.",
        ),
    ] = None,
    cost_sd: Annotated[
        list[str] | None,
        _spread("Make each cost normally distributed, with this standard deviation."),
    ] = None,
    time_sd: Annotated[
        list[str] | None,
        _spread("Make each time normally distributed, with this standard deviation."),
    ] = None,
    cost_low: Annotated[
        list[str] | None, _spread("The lowest plausible cost, beside the likely one.")
    ] = None,
    cost_high: Annotated[
        list[str] | None, _spread("The highest plausible cost, beside the likely one.")
    ] = None,
    time_low: Annotated[
        list[str] | None, _spread("The lowest plausible time, beside the likely one.")
    ] = None,
    time_high: Annotated[
        list[str] | None, _spread("The highest plausible time, beside the likely one.")
    ] = None,
    cost_left: Annotated[
        list[str] | None,
        _spread("The left fuzzy width: how far a cost may lie below its most plausible value."),
    ] = None,
    cost_right: Annotated[
        list[str] | None,
        _spread("The right fuzzy width: how far a cost may lie above its most plausible value."),
    ] = None,
    time_left: Annotated[
        list[str] | None,
        _spread("The left fuzzy width: how far a time may lie below its most plausible value."),
    ] = None,
    time_right: Annotated[
        list[str] | None,
        _spread("The right fuzzy width: how far a time may lie above its most plausible value."),
    ] = None,
    cost_unit: Annotated[str | None, _unit("costs", "EUR")] = None,
    time_unit: Annotated[str | None, _unit("times", "h")] = None,
    flow_unit: Annotated[str | None, _unit("flows", "t")] = None,
    trips: Annotated[
        str | None,
        Option(
            metavar="SRC",
            help="Fit the network to a history with one row for each trip: from, to, a duration or "
            "a departure and an arrival, and perhaps the mode, the cost and the load.",
        ),
    ] = None,
    alpha: Annotated[
        float | None,
        Option(
            metavar="A",
            help="Store this service level as the network's default. The fit to --trips is checked "
            "at this level.",
            rich_help_panel="The trips",
        ),
    ] = None,
    keep_observations: Annotated[
        bool,
        Option(
            "--keep-observations",
            help="Give each lane the durations of its trips, and not a fitted normal distribution. "
            "A proof then holds for a sample of them.",
        ),
    ] = False,
    keep_outliers: Annotated[
        bool,
        Option("--keep-outliers", help="Also use the durations of trips that look like errors."),
    ] = False,
    date_order: Annotated[
        str | None,
        Option(
            metavar="dmy|mdy|ymd",
            help="Say in which order the dates of trips have the day, the month and the year. Use "
            "it if a date such as 03/04/2031 could be read in two ways.",
        ),
    ] = None,
    time_zone: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Read departures and arrivals in this zone, such as Europe/Berlin, unless they "
            "name their own. A trip during a change of the clocks then gets its true duration.",
        ),
    ] = None,
    coordinates: Annotated[
        str | None,
        Option(
            metavar="SRC",
            help="Read the positions of the nodes from this table, whose rows hold a name, an x "
            "and a y. They are used for pictures, and for the costs euclidean and "
            "great-circle.",
        ),
    ] = None,
    opening_cost: OpeningCost = None,
    capacity: Capacity = None,
    handling_cost: HandlingCost = None,
    handling_time: HandlingTime = None,
    deadline: Deadline = None,
    link_cost: LinkCost = None,
    mode: Annotated[
        list[str] | None,
        Option(
            metavar="NAME:COST_RATIO:TIME_RATIO",
            help="Add a mode whose cost and time are multiples of those of road, as in --mode "
            "rail:0.8:1.2. Repeat the option to add several.",
        ),
    ] = None,
    mode_cost: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=SRC",
            help="Add a mode with its own matrix of costs, as in --mode-cost rail=rail.csv. Repeat "
            "the option to add several.",
        ),
    ] = None,
    mode_time: Annotated[
        list[str] | None,
        Option(metavar="NAME=SRC", help="Give such a mode its own matrix of travel times."),
    ] = None,
    shortest_paths: Annotated[
        bool,
        Option(
            "--shortest-paths",
            help="Complete a sparse network of roads or rails. In each mode, a link becomes the "
            "cheapest path between its ends.",
        ),
    ] = False,
    name: Annotated[
        str | None,
        Option(
            metavar="TEXT",
            help="Give the network this name. By default it is named after the output file.",
        ),
    ] = None,
    labels: Annotated[
        bool | None,
        Option(
            help="Say whether the first row and column are the names of nodes. Use it if they hold "
            "numbers, and so could also be data."
        ),
    ] = None,
) -> None:
    """Make a network from matrices, or from a history of trips.

    In a matrix, each row is an origin and each column a destination. For SRC, give the path of
    a file. It may also hold a long table of origin, destination and value. For a part of a file,
    write FILE#SHEET, FILE#TITLE, FILE#2 or FILE#SHEET!B3:H9. The matrices describe the first
    mode, which is called road. At the end, a short account says what came from where, and what
    was left out.

    A spread may be a percentage of the likely value, as in --time-sd 15% or --time-high 150%.
    Repeat its option to give a mode its own, as in --time-sd rail=5%.

    Examples:
        ihs import --trips trips.csv --output network.json
        ihs import --cost plan.xlsx#Km --flow plan.xlsx#Tons --output network.json
        ihs import --cost great-circle --coordinates places.csv
    """
    import instances
    from instances.describing import account
    from instances.record.record import collecting

    texts = {"cost_sd": cost_sd, "cost_left": cost_left, "cost_right": cost_right}
    texts |= {"time_sd": time_sd, "time_left": time_left, "time_right": time_right}
    texts |= {"cost_low": cost_low, "cost_high": cost_high}
    texts |= {"time_low": time_low, "time_high": time_high}
    spreads = {key: _by_mode(key, given) for key, given in texts.items() if given}
    matrices = {"time": time, "flow": flow}
    matrices |= {"opening_cost": opening_cost, "capacity": capacity, "deadline": deadline}
    matrices |= {"handling_cost": handling_cost, "handling_time": handling_time}
    costs, times = assignments("--mode-cost", mode_cost), assignments("--mode-time", mode_time)
    fixed = assignments("--link-cost", link_cost)
    read = [cost, coordinates, *matrices.values(), *costs.values(), *times.values()]
    read += [text for given in spreads.values() for text in given.values()]
    check_outputs(output, inputs=[*read, trips, *fixed.values()])
    values = {key: number_or_file(text) for key, text in matrices.items()}
    for key, given in spreads.items():
        values[key] = {mode: number_or_file(text) for mode, text in given.items()}
    with collecting() as entries:
        instance = instances.from_matrices(
            cost,
            coordinates=coordinates,
            modes=[_mode(text) for text in mode or []],
            name=name or (output.stem if output else "instance"),
            labels=labels,
            **values,
            units={"cost": cost_unit, "time": time_unit, "flow": flow_unit},
            trips=trips,
            alpha=alpha,
            keep_observations=keep_observations,
            keep_outliers=keep_outliers,
            date_order=date_order,
            time_zone=time_zone,
            mode_cost={key: number_or_file(text) for key, text in costs.items()},
            mode_time={key: number_or_file(text) for key, text in times.items()},
            link_cost={key: number_or_file(text) for key, text in fixed.items()},
            shortest_paths=shortest_paths,
            encoding=reading.encoding,
            decimal=reading.decimal,
            columns=reading.columns,
            access_mode=reading.access_mode,
        )
    _deliver(instance, output)
    say(account(instance, entries))


def _by_mode(key: str, texts: list[str]) -> dict[str, str]:
    """The source for each mode, and under ``*`` the one that names none. A path may hold a =."""

    def names_mode(text: str) -> bool:
        path = text.partition("#")[0]
        return "=" in path and not os.path.exists(path) and not os.path.exists(text)  # noqa: PTH110

    plain = [text for text in texts if not names_mode(text)]
    return ({"*": plain[-1]} if plain else {}) | assignments(
        flag(key), [*filter(names_mode, texts)]
    )


def _mode(text: str) -> tuple[str, float, float]:
    try:
        name, cost, time = text.rsplit(":", 2)
        return name, float(cost), float(time)
    except ValueError:
        message = f"{text!r} is not of the form NAME:COST_RATIO:TIME_RATIO, as rail:0.8:1.2"
        raise BadParameter(message, param_hint="--mode") from None


def info(instance: InstanceName, reading: ReadingOptions) -> None:
    """Show how a network's file was read.

    Use this to check the nodes, modes, links and flows before you solve. It also lists which
    part of the file was used as what, and what was left out.

    Examples:
        ihs info rg10
        ihs info lanes.csv --column cost=km
    """
    from instances.describing import describe_reading
    from instances.record.record import collecting

    with collecting() as entries:
        network = reading.load(instance)
    print(describe_reading(network, entries))


def random(nodes: Nodes, seed: Seed = 0, output: Output = None) -> None:
    """Make a random network with road, rail and air.

    Its costs and times are in the style of rg10, the paper's network of 10 nodes.

    Examples:
        ihs generate random --nodes 40 --output forty.json
        ihs generate random --nodes 8 --seed 5
    """
    import instances

    check_outputs(output)
    _deliver(instances.generate_random(nodes, seed), output)


def ap(
    data: Data,
    nodes: Annotated[
        int | None,
        Option(
            metavar="N", help="Use only the first N nodes of the file. By default all are used."
        ),
    ] = None,
    seed: Seed = 0,
    times: Times = "drawn",
    output: Output = None,
) -> None:
    """Make a network from Australia Post (AP) data.

    The network has road, rail and air, and is made as in Section 7.2 of the paper.

    Examples:
        ihs generate ap --data ap100 --nodes 50 --output fifty.json
        ihs generate ap --data ap25 --times uniform
    """
    import instances

    check_outputs(output, inputs=[data])
    _deliver(instances.generate_ap(instances.load(data), nodes, seed, times), output)


def tradeoff(
    nodes: Nodes,
    noise: Annotated[
        float,
        Option(
            metavar="SHARE",
            help="Change each link's cost and time at random by up to this share, from 0 to 1.",
        ),
    ] = 0.0,
    seed: Seed = 0,
    output: Output = None,
) -> None:
    """Make a network in which cost and time count equally.

    Its flows add up to 1, so the cost is that of an average shipment.

    Examples:
        ihs generate tradeoff --nodes 50 --output fifty.json
        ihs generate tradeoff --nodes 25 --noise 0.3
    """
    import instances

    check_outputs(output)
    _deliver(instances.generate_tradeoff(nodes, seed, noise), output)


def _deliver(instance: "Instance", output: Path | None) -> None:
    import instances
    from instances.formats.instance_json import write_json

    if output:
        instances.save(instance, output)
        say(f"Wrote {output}: {instance.n} nodes. Check it with ihs info.")
    else:
        print(escaped(write_json(instance)), end="")
