"""Options that several commands share, each declared once."""

import csv
import dataclasses
import functools
import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    from ihs_core import Instance, Problem
    from instances.tables.reading import Reading

IGNORED_BY = {"opening_cost": "no_opening_costs", "capacity": "no_capacities"}

InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="The network: give the path of its file, or rg10 for the paper's network of 10 nodes.",
    ),
]
ResultFile = Annotated[
    Path,
    Argument(
        metavar="RESULT",
        help="The JSON file that holds the design. It may come from 'ihs solve --output' or from "
        "another program.",
    ),
]
AsJson = Annotated[
    bool, Option("--json", help="Print the answer as JSON, for another program to read.")
]
Seed = Annotated[
    int,
    Option(
        metavar="N",
        help="Start the random numbers from this seed. The same seed gives the same numbers.",
    ),
]
Samples = Annotated[
    int,
    Option(
        metavar="N",
        help="Draw each link's time this many times, if no formula gives the time of a route. "
        "That is so under joint service, and for times that are neither normal nor certain.",
    ),
]
TimeLimit = Annotated[
    float | None,
    Option(
        metavar="S",
        help="Stop each solve after this many seconds, and keep its best design. By default an "
        "exact method has no limit, and a heuristic has its own.",
    ),
]
Plot = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Draw a picture of the answer in this file. Its name must end in .png, .svg or .pdf.",
    ),
]
ModeChoice = Annotated[
    str,
    Option(
        metavar="pair|link",
        help="Choose a mode for each origin and destination (pair), or one mode for each hub "
        "link (link).",
    ),
]
Data = Annotated[
    Path,
    Option(
        metavar="FILE",
        help="Take the flows and distances from this Australia Post (AP) file, in the layout of "
        "the OR-Library.",
    ),
]
Times = Annotated[
    str,
    Option(
        metavar="drawn|uniform",
        help="Draw each link's time once and treat it as known (drawn), or keep it as a uniform "
        "random variable (uniform).",
    ),
]


def _text(*names: str, metavar: str, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


OpeningCost = Annotated[
    str | None,
    _text(
        metavar="SRC",
        help="What it costs to make a node a hub. Give one number, or a file or FILE#SHEET with a "
        "value for each node: in order, or as rows of name and value.",
    ),
]
Capacity = Annotated[
    str | None,
    _text(
        metavar="SRC",
        help="The most flow that may start at a hub's nodes, the hub included. Give it in the same "
        "way as --opening-cost. The word null means unlimited.",
    ),
]


@dataclass
class ReadingOptions:
    """How to read a text file that could be read in more than one way."""

    encoding: Annotated[
        str | None,
        _text(
            metavar="NAME",
            help="Read text files in this character encoding, such as cp1254. Use it if names look "
            "wrong. By default the encoding is guessed.",
        ),
    ] = None
    decimal: Annotated[
        str | None,
        _text(
            metavar=".|,",
            help="Say whether your tables use a point or a comma as the decimal mark. Use it if a "
            "number such as 1,234 could be read in two ways.",
        ),
    ] = None

    column: Annotated[
        list[str] | None,
        _text(
            metavar="ROLE=HEADING",
            help="Say which of your table's columns has a role, as in --column cost=km. The roles "
            "include from, to, cost, time, flow, mode, name, lat and lon. Repeat the option to "
            "name several.",
        ),
    ] = None
    access_mode: Annotated[
        str | None,
        _text(
            metavar="NAME",
            help="Use this mode between a node and its hub. By default it is the one that is "
            "called road, truck or the like, or else the first.",
        ),
    ] = None

    @property
    def columns(self) -> dict[str, str]:
        return assignments("--column", self.column)

    def reading(self, hub_data: bool = True) -> "Reading":
        from instances.tables.reading import Reading

        return Reading(self.encoding, self.decimal, self.columns, hub_data)

    def load(self, source: str | Path, hub_data: bool = True) -> "Instance":
        from instances.loading import read_network

        return read_network(source, self.reading(hub_data), self.access_mode)


@dataclass
class ProblemOptions:
    """Kept as text, because `compare` takes comma lists where other commands take one value."""

    p: Annotated[
        str | None,
        _text(
            "-p",
            "--hubs",
            metavar="N|free",
            help="Choose this many hubs, or with 'free' the best number. You must give it, unless "
            "the network's file does, or there are opening costs; it is then free.",
        ),
    ] = None
    weight: Annotated[
        str | None,
        _text(
            metavar="W",
            help="How much cost counts against time: 1 minimises cost alone, and 0 the longest "
            "travel time alone. The default is 0.5, unless the network's file gives another.",
        ),
    ] = None
    discount: Annotated[
        str | None,
        _text(
            metavar="D",
            help="Multiply the cost and the time of each link between two hubs by this factor. The "
            "default is 0.2, unless the network's file gives another.",
        ),
    ] = None
    cost_discount: Annotated[
        str | None,
        _text(
            metavar="D",
            help="Use this factor, instead of --discount, for the cost between two hubs. The paper "
            "calls it d1.",
        ),
    ] = None
    time_discount: Annotated[
        str | None,
        _text(
            metavar="D",
            help="Use this factor, instead of --discount, for the time between two hubs. The paper "
            "calls it d2.",
        ),
    ] = None
    alpha: Annotated[
        str | None,
        _text(
            metavar="A",
            help="The service level, between 0 and 1: how sure it must be that a route takes no "
            "longer than the reported time. The default is 0.85, unless the network's file "
            "gives another.",
        ),
    ] = None
    pairs: Annotated[
        str,
        Option(
            metavar="all|distinct|with-flow",
            help="Serve every pair of nodes, including the round trip from a node to itself (all), "
            "only pairs of two different nodes (distinct), or only pairs with a flow above 0 "
            "(with-flow).",
        ),
    ] = "all"
    mode_choice: ModeChoice = "pair"
    max_time: Annotated[
        str | None,
        _text(metavar="T", help="Allow only designs whose longest travel time is at most T."),
    ] = None
    service: Annotated[
        str,
        Option(
            metavar="per-path|joint",
            help="Whether each route (per-path) or all routes together (joint) must be on time "
            "with probability alpha.",
        ),
    ] = "per-path"
    open: Annotated[
        list[str] | None,
        _text(
            metavar="NODES",
            help="These nodes must be hubs. Separate their names with commas, as in --open 1,4.",
        ),
    ] = None
    closed: Annotated[
        list[str] | None,
        _text(
            metavar="NODES", help="These nodes must not be hubs. Separate their names with commas."
        ),
    ] = None
    opening_cost: OpeningCost = None
    capacity: Capacity = None
    no_opening_costs: Annotated[
        bool, Option("--no-opening-costs", help="Ignore the opening costs in the network's file.")
    ] = False
    no_capacities: Annotated[
        bool, Option("--no-capacities", help="Ignore the capacities in the network's file.")
    ] = False
    samples: Samples = 1000
    seed: Seed = 0

    def grid(self, instance: "Instance", reading: ReadingOptions) -> dict[str, Any]:
        """The arguments of `compare.grid`."""
        axes: dict[str, Any] = {"samples": self.samples, "sample_seed": self.seed}
        for key, text in vars(self).items():
            if key in ("open", "closed"):
                axes[key] = [name for item in text or [] for name in node_list(item, instance)]
            elif key in IGNORED_BY:
                axes[key] = self._node_values(key, instance, reading)
            elif key == "p" and text:
                words = (word.strip() for word in text.split(","))
                axes[key] = [
                    w.lower() if w.lower() == "free" else numbers("-p", w)[0] for w in words
                ]
            elif key in ("pairs", "mode_choice", "service"):
                axes[key] = [word.strip() for word in text.split(",")]
            elif isinstance(text, str):
                axes[key] = numbers(flag(key), text)
        return axes

    def _node_values(self, kind: str, instance: "Instance", reading: ReadingOptions) -> Any:
        from instances.importing import node_values

        text, ignored = getattr(self, kind), getattr(self, IGNORED_BY[kind])
        if ignored and text is not None:
            raise typer.BadParameter(
                f"it contradicts {flag(IGNORED_BY[kind])}", param_hint=flag(kind)
            )
        source = False if ignored else number_or_file(text)
        return node_values(kind, source, list(instance.nodes), reading.reading())

    def load(self, source: str, reading: ReadingOptions) -> "Instance":
        """Without its opening costs and capacities, an AP file is a plain one, with its p."""
        return reading.load(source, hub_data=not (self.no_opening_costs and self.no_capacities))

    def problem(self, source: str, reading: ReadingOptions) -> "Problem":
        from ihs_core import InputError, Problem

        options = self.grid(instance := self.load(source, reading), reading)
        for key, values in options.items():
            if isinstance(values, list) and key not in ("open", "closed"):
                if len(values) > 1:
                    raise InputError(f"{key} takes one value here; only ihs compare takes lists")
                options[key] = values[0]
        return Problem(instance, **options)


def assignments(option: str, texts: list[str] | None) -> dict[str, str]:
    """The names and values of an option that is repeated as ``NAME=VALUE``."""
    found: dict[str, str] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or name in found:
            fault = "is given twice" if name in found else "is not of the form NAME=VALUE"
            raise typer.BadParameter(f"{text!r} {fault}", param_hint=option)
        found[name] = value
    return found


def flag(key: str) -> str:
    return "-p" if key == "p" else "--" + key.replace("_", "-")


def number_or_file(text: str | None) -> Any:
    with suppress(ValueError, OSError):
        if text and not Path(text).exists():
            return float("inf" if text == "null" else text)
    return text


def numbers(option: str, text: str) -> list[Any]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a number", param_hint=option) from None


def node_list(text: str, instance: "Instance") -> list[str]:
    """Names separated by commas. A name with a comma stands alone or in double quotes."""
    if text in instance.nodes:
        return [text]
    names = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [name if name in instance.nodes else name.strip() for name in names]


def flattened(command: Any) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options of the command itself."""
    parameters = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        n: p.annotation for n, p in parameters.items() if dataclasses.is_dataclass(p.annotation)
    }
    flat = [p for name, p in parameters.items() if name not in groups]
    flat += [p for group in groups.values() for p in inspect.signature(group).parameters.values()]

    @functools.wraps(command)
    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
        command(**given)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    vars(call)["__signature__"] = signature
    call.__annotations__ = {p.name: p.annotation for p in flat}
    return call
