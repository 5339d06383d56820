"""The options that make a problem of a network."""

import itertools
import re
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from ihs_core.options.statement import ARGUMENTS, NETWORK_VALUES, Form, of_form
from ihs_core.support.errors import InputError

from .options import (
    ReadingOptions,
    Samples,
    Seed,
    assignments,
    choice,
    flag,
    node_list,
    number_or_file,
    numbers,
    problem_option,
)

if TYPE_CHECKING:
    from ihs_core import Instance, Problem
    from instances.cells.reading import Reading

IGNORED_BY = {
    "opening_cost": "no_opening_costs",
    "capacity": "no_capacities",
    "handling_cost": "no_handling",
    "handling_time": "no_handling",
    "deadline": "no_deadlines",
    "link_cost": "no_link_costs",
}
NODE_LISTS = of_form(Form.NODES)
SAMPLING = ("samples", "sample_seed")
TYPES = {  # or else text
    Form.CHOICE: str,
    Form.NODES: list[str] | None,
    Form.RULES: Path | None,
    Form.MODE_CHANGES: list[str] | None,
    Form.MODE_VALUES: list[str] | None,
    Form.SERVICES: list[str] | None,
    Form.SWITCH: bool,
}
NUMBERS = re.compile(r"(?:[\d.,:e –-]|null)+")  # a list or a range, as against the name of a file

_Stated: Any = make_dataclass(
    "_Stated",
    [
        (key, Annotated[TYPES.get(x.form, str | None), problem_option(key)], x.default or None)
        for key, x in ARGUMENTS.items()
        if key not in SAMPLING
    ],
)


@dataclass
class ModelOptions(_Stated):
    """Kept as text, because some commands take lists and ranges where others take one value."""

    no_opening_costs: Annotated[
        bool, Option("--no-opening-costs", help="Ignore the opening costs in the network's file.")
    ] = False
    no_capacities: Annotated[
        bool, Option("--no-capacities", help="Ignore the capacities in the network's file.")
    ] = False
    no_handling: Annotated[
        bool,
        Option("--no-handling", help="Ignore the handling costs and times in the network's file."),
    ] = False
    no_deadlines: Annotated[
        bool, Option("--no-deadlines", help="Ignore the deadlines in the network's file.")
    ] = False
    no_link_costs: Annotated[
        bool, Option("--no-link-costs", help="Ignore the link costs in the network's file.")
    ] = False

    def __post_init__(self) -> None:
        self._plain_axes()  # a mistake shows at once, and not after the network is loaded

    @property
    def files(self) -> list[Any]:
        """What the options may read, so that no output overwrites it."""
        named = [getattr(self, key) for key in (*of_form(Form.RULES), *NETWORK_VALUES)]
        return [*named, *assignments("--link-cost", self.link_cost).values()]

    def _plain_axes(self) -> dict[str, list[Any]]:
        """The values of the options that do not depend on the network."""
        axes: dict[str, list[Any]] = {}
        for key, text in vars(self).items():
            if key == "p" and text is not None:
                words = (word.strip().lower() for word in text.split(","))
                axes[key] = [p for w in words for p in ([w] if w == "free" else numbers("-p", w))]
            elif key in of_form(Form.CHOICE):
                axes[key] = [choice(key, word.strip()) for word in text.split(",")]
            elif key in ("samples", "seed"):
                axes[key.replace("seed", "sample_seed")] = [text]
            elif key in of_form(Form.NUMBER) and text is not None:
                axes[key] = numbers(flag(key), text)
            elif key in of_form(Form.SWITCH) and text:
                axes[key] = [True]
            elif key in of_form(Form.MODE_CHANGES) and text:
                axes[key] = [*itertools.product(*map(_mode_changes, text))]
            elif key in of_form(Form.SERVICES) and text:
                axes[key] = [text]
        return axes

    def _axes(self, instance: "Instance", reading: ReadingOptions) -> dict[str, list[Any]]:
        """The values of each option of `Problem`."""
        axes = self._plain_axes()
        if self.rules:
            from instances import load_rules

            marks = {"encoding": reading.encoding, "decimal": reading.decimal}
            axes["rules"] = [load_rules(self.rules, instance, **marks)]
        if self.route_cost is not None:
            axes["route_cost"] = [_function(name.strip()) for name in self.route_cost.split(",")]
        for key in NODE_LISTS:
            axes[key] = [
                [x for item in getattr(self, key) or [] for x in node_list(item, instance)]
            ]
        files = reading.reading()  # one for all, because they may be columns of one table
        axes |= {key: self._values(key, instance, files) for key in NETWORK_VALUES}
        axes["link_cost"] = self._link_costs(instance, files)
        files.record.close()
        return axes

    def _is_ignored(self, kind: str) -> bool:
        ignored = kind in IGNORED_BY and getattr(self, IGNORED_BY[kind])
        if ignored and getattr(self, kind) not in (None, []):
            raise typer.BadParameter(
                f"it contradicts {flag(IGNORED_BY[kind])}", param_hint=flag(kind)
            )
        return ignored

    def _values(self, kind: str, instance: "Instance", reading: "Reading") -> list[Any]:
        from instances.importing import given_values

        sources = [False] if self._is_ignored(kind) else _sources(kind, getattr(self, kind))
        return [given_values(kind, source, list(instance.nodes), reading) for source in sources]

    def _link_costs(self, instance: "Instance", reading: "Reading") -> list[Any]:
        """Every combination of the values that each mode is given."""
        from instances.importing import given_link_costs

        if self._is_ignored("link_cost"):
            return [False]
        of_modes = [
            [given_link_costs(mode, x, instance, reading) for x in _sources("link_cost", text)]
            for mode, text in assignments("--link-cost", self.link_cost).items()
        ]
        return [costs or None for costs in itertools.product(*of_modes)]

    def load(self, source: str, reading: ReadingOptions) -> "Instance":
        """Without its opening costs and capacities, an AP file is a plain one, with its p."""
        return reading.load(source, hub_data=not (self.no_opening_costs and self.no_capacities))

    def cases(self, instance: "Instance", reading: ReadingOptions) -> list["Problem"]:
        """Every combination of the values. Of the options, p changes most slowly."""
        import compare

        axes = self._axes(instance, reading)
        axes |= {key: axes[key][0] for key in (*NODE_LISTS, "rules") if key in axes}
        whole = of_form(Form.MODE_CHANGES, Form.MODE_VALUES, Form.SERVICES)
        lists = [key for key in (*NETWORK_VALUES, *whole) if key in axes]
        combinations = itertools.product(*map(axes.pop, lists))  # a grid takes one of each
        grids = [
            compare.grid(instance, **axes, **dict(zip(lists, values, strict=True)))
            for values in combinations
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
        options, untouched = {}, type(self)()._axes(instance, reading)
        for key, (value, *more) in self._axes(instance, reading).items():
            if more:
                raise InputError(
                    f"{key} takes one value here; only ihs compare and ihs sweep take several"
                )
            if repr([value]) != repr(untouched.get(key)):
                options[key] = value
        return options


def _sources(kind: str, text: str | None) -> list[Any]:
    """One file, or the numbers of a list, in which ``null`` turns the option off."""
    source = number_or_file(text)
    if not isinstance(source, str) or not NUMBERS.fullmatch(source) or Path(source).exists():
        return [source]
    words = source.split(",")
    listed = numbers(flag(kind), ",".join(word for word in words if word != "null"))
    return [*listed, False] if "null" in words else listed


def _mode_changes(text: str) -> list[tuple[str, float, float]]:
    """The cost and the time in ``NAME:COST:TIME`` may each be a list."""
    name, *figures = text.rsplit(":", 2)
    if len(figures) != 2:
        fault = f"{text!r} is not of the form NAME:COST:TIME, as rail:3:1.5"
        raise typer.BadParameter(fault, param_hint="--mode-change")
    costs, times = (numbers("--mode-change", figure) for figure in figures)
    return [(name, cost, time) for cost in costs for time in times]


def _function(name: str) -> Any:
    from compare.running.methods import load

    module, _, function = name.partition(":")
    if not module or not function:
        fault = f"{name!r} is not of the form MODULE:FUNCTION, as prices:co2 for co2 in prices.py"
        raise typer.BadParameter(fault, param_hint="--route-cost")
    return load(name)


@dataclass
class ProblemOptions(ModelOptions):
    """`simulate` lacks these two, because its own options have the same names."""

    samples: Samples = 1000
    seed: Seed = 0
