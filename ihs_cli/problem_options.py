"""The options that make a problem of a network."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from .options import (
    CHOICES,
    Capacity,
    ModeChoice,
    OpeningCost,
    ReadingOptions,
    Samples,
    Seed,
    choice,
    flag,
    node_list,
    number_or_file,
    numbers,
    text_option,
)

if TYPE_CHECKING:
    from ihs_core import Instance, Problem
    from instances.cells.reading import Reading

IGNORED_BY = {"opening_cost": "no_opening_costs", "capacity": "no_capacities"}
NODE_LISTS = ("open", "closed")
NUMBERS = re.compile(r"(?:[\d.,:e –-]|null)+")  # a list or a range, as against the name of a file


@dataclass
class ModelOptions:
    """Kept as text, because some commands take lists and ranges where others take one value."""

    p: Annotated[
        str | None,
        text_option(
            "-p",
            "--hubs",
            metavar="N|free",
            help="Choose this many hubs, or with 'free' the best number. You must give it, unless "
            "the network's file does, or there are opening costs; it is then free.",
        ),
    ] = None
    weight: Annotated[
        str | None,
        text_option(
            metavar="W",
            help="How much cost counts against time: 1 minimises cost alone, and 0 the longest "
            "travel time alone. The default is 0.5, unless the network's file gives another.",
        ),
    ] = None
    discount: Annotated[
        str | None,
        text_option(
            metavar="D",
            help="Multiply the cost and the time of each link between two hubs by this factor. The "
            "default is 0.2, unless the network's file gives another.",
        ),
    ] = None
    cost_discount: Annotated[
        str | None,
        text_option(
            metavar="D",
            help="Use this factor, instead of --discount, for the cost between two hubs. The paper "
            "calls it d1.",
        ),
    ] = None
    time_discount: Annotated[
        str | None,
        text_option(
            metavar="D",
            help="Use this factor, instead of --discount, for the time between two hubs. The paper "
            "calls it d2.",
        ),
    ] = None
    alpha: Annotated[
        str | None,
        text_option(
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
    allocation: Annotated[
        str,
        Option(
            metavar="single|multiple",
            help="Send all of a node's freight through one hub (single), or let each origin and "
            "destination take the best way through the open hubs (multiple).",
        ),
    ] = "single"
    max_time: Annotated[
        str | None,
        text_option(metavar="T", help="Allow only designs whose longest travel time is at most T."),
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
        text_option(
            metavar="NODES",
            help="These nodes must be hubs. Separate their names with commas, as in --open 1,4.",
        ),
    ] = None
    closed: Annotated[
        list[str] | None,
        text_option(
            metavar="NODES", help="These nodes must not be hubs. Separate their names with commas."
        ),
    ] = None
    rules: Annotated[
        Path | None,
        text_option(
            metavar="FILE",
            help="Allow only designs that keep the rules in this JSON file or table, such as 'at "
            "most one hub in the north'. The manual's page on rules lists the kinds.",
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

    def __post_init__(self) -> None:
        self._plain_axes()  # a mistake shows at once, and not after the network is loaded

    def _plain_axes(self) -> dict[str, list[Any]]:
        """The values of the options that do not depend on the network."""
        axes: dict[str, list[Any]] = {}
        for key, text in vars(self).items():
            if key == "p" and text:
                words = (word.strip().lower() for word in text.split(","))
                axes[key] = [p for w in words for p in ([w] if w == "free" else numbers("-p", w))]
            elif key in CHOICES:
                axes[key] = [choice(key, word.strip()) for word in text.split(",")]
            elif key in ("samples", "seed"):
                axes[key.replace("seed", "sample_seed")] = [text]
            elif isinstance(text, str) and key not in IGNORED_BY:
                axes[key] = numbers(flag(key), text)
        return axes

    def _axes(self, instance: "Instance", reading: ReadingOptions) -> dict[str, list[Any]]:
        """The values of each option of `Problem`."""
        axes = self._plain_axes()
        if self.rules:
            from instances import load_rules

            marks = {"encoding": reading.encoding, "decimal": reading.decimal}
            axes["rules"] = [load_rules(self.rules, instance, **marks)]
        for key in NODE_LISTS:
            axes[key] = [
                [x for item in getattr(self, key) or [] for x in node_list(item, instance)]
            ]
        files = reading.reading()  # one for both kinds, which may be columns of one table
        axes |= {key: self._node_values(key, instance, files) for key in IGNORED_BY}
        files.record.close()
        return axes

    def _node_values(self, kind: str, instance: "Instance", reading: "Reading") -> list[Any]:
        from instances.importing import node_values

        text, ignored = getattr(self, kind), getattr(self, IGNORED_BY[kind])
        if ignored and text is not None:
            raise typer.BadParameter(
                f"it contradicts {flag(IGNORED_BY[kind])}", param_hint=flag(kind)
            )
        source = False if ignored else number_or_file(text)
        if isinstance(source, str) and NUMBERS.fullmatch(source) and not Path(source).exists():
            words = source.split(",")
            return numbers(flag(kind), ",".join(x for x in words if x != "null")) + [False] * (
                "null" in words
            )
        return [node_values(kind, source, list(instance.nodes), reading)]

    def load(self, source: str, reading: ReadingOptions) -> "Instance":
        """Without its opening costs and capacities, an AP file is a plain one, with its p."""
        return reading.load(source, hub_data=not (self.no_opening_costs and self.no_capacities))

    def cases(self, instance: "Instance", reading: ReadingOptions) -> list["Problem"]:
        """Every combination of the values. Of the options, p changes most slowly."""
        import compare

        axes = self._axes(instance, reading)
        axes |= {key: axes[key][0] for key in (*NODE_LISTS, "rules") if key in axes}
        of_hubs = itertools.product(*(axes.pop(kind) for kind in IGNORED_BY))
        grids = [
            compare.grid(instance, **axes, opening_cost=opening, capacity=capacity)
            for opening, capacity in of_hubs
        ]
        return [case for alike in zip(*grids, strict=True) for case in alike]

    def cases_of(self, sources: list[str], reading: ReadingOptions) -> list["Problem"]:
        networks = [self.load(source, reading) for source in sources]
        names, cases = [network.name for network in networks], []
        for source, network in zip(sources, networks, strict=True):
            if names.count(network.name) > 1:  # a table has to tell them apart
                network = network.replace(name=source)
            cases += self.cases(network, reading)
        return cases

    def problem(self, source: str, reading: ReadingOptions) -> "Problem":
        from ihs_core import Problem

        instance = self.load(source, reading)
        return Problem(instance, **self.chosen(instance, reading))

    def chosen(self, instance: "Instance", reading: ReadingOptions) -> dict[str, Any]:
        """The one value of each option that was given."""
        from ihs_core import InputError

        options, untouched = {}, type(self)()._axes(instance, reading)
        for key, (value, *more) in self._axes(instance, reading).items():
            if more:
                raise InputError(
                    f"{key} takes one value here; only ihs compare and ihs sweep take several"
                )
            if repr([value]) != repr(untouched.get(key)):
                options[key] = value
        return options


@dataclass
class ProblemOptions(ModelOptions):
    """`simulate` lacks these two, because its own options have the same names."""

    samples: Samples = 1000
    seed: Seed = 0
