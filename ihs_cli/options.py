"""Options that several commands share, each declared once."""

import csv
import dataclasses
import difflib
import functools
import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ihs_core.options.statement import ARGUMENTS, Form, of_form

if TYPE_CHECKING:
    from ihs_core import Instance
    from instances.cells.reading import Reading

RANGE = re.compile(r"\s*([\d.]+(?:e-?\d+)??)\s*(?:-|–|\.\.)\s*([\d.]+(?:e-?\d+)?)(?::(.*))?\s*")
MOST_VALUES = 10_000  # in one range
CHOICES = {  # so that a wrong word is refused before the solvers are imported, which is slow
    "method": ("exact", "tight", "flow", "paper", "hmsa", "hmsa-auto", "hga", "vns"),
    **{key: ARGUMENTS[key].choices for key in of_form(Form.CHOICE)},
}
BY_NAME = "rg10 for the paper's network of 10 nodes, or a benchmark such as ap100 or cab25."


def _limit_threads(context: typer.Context, count: int | None) -> int | None:
    """The limit holds for every solve of the command, and its processes share it."""
    if count is not None:
        from ihs_core.support import cores

        context.with_resource(cores.limited(count))
    return count


InstanceName = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help=f"The network: give the path of its file, {BY_NAME}",
    ),
]
InstanceNames = Annotated[
    list[str],
    Argument(metavar="INSTANCE", help=f"The networks: give the paths of their files, {BY_NAME}"),
]
ResultFile = Annotated[
    Path,
    Argument(
        metavar="RESULT",
        help="The file that holds the design. It is a JSON result, from 'ihs solve --output' or "
        "from another program, or a table with a column of nodes and a column of their hubs.",
    ),
]
Against = Annotated[
    str | None,
    Option(
        metavar="FILE",
        help="Compare the design with another network, such as the one that you run today. Give "
        "a result file, or a table with a column of nodes and a column of their hubs. The word "
        "nominal stands for the best design for the likely values alone, unless a file has that "
        "name.",
    ),
]
MethodName = Annotated[
    str,
    Option(
        metavar="NAME",
        help="Solve with this method. Four methods prove the optimum: exact is the fastest, "
        "and tight, flow and paper solve a linear model of a small network. Four are "
        "heuristics, which prove nothing: hmsa and hga are from the paper, hmsa-auto is hmsa with "
        "temperatures that fit the data, and vns is our own.",
        callback=lambda word: choice("method", word),
    ),
]
Jobs = Annotated[
    int,
    Option(
        metavar="N",
        help="Do this many solves at the same time, each in its own process on this computer.",
    ),
]
Threads = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Use at most this many threads on this computer. By default a proof uses every core. "
        "With one thread, it gives the same design every time.",
        callback=_limit_threads,
    ),
]
Checkpoint = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Keep the state of the proof in this file. To go on after a time limit, Ctrl-C "
        "or a crash, repeat the command.",
    ),
]
ProofScheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Spread the proof over the Dask cluster whose scheduler has this address.",
    ),
]
AsJson = Annotated[
    bool, Option("--json", help="Print the answer as JSON, for another program to read.")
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
Data = Annotated[
    Path,
    Option(
        metavar="FILE",
        help="Take the flows and distances from this Australia Post (AP) file, in the layout of "
        "the OR-Library, or from a benchmark such as ap100.",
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


def problem_option(key: str) -> Any:
    """The flag for an option of `Problem`."""
    stated, names = ARGUMENTS[key], ("-p", "--hubs") if key == "p" else ()
    if stated.form is Form.SWITCH:
        return Option(flag(key), help=stated.help)
    shown = stated.default not in (None, ())
    return Option(*names, metavar=stated.metavar, help=stated.help, show_default=shown)


Seed = Annotated[int, problem_option("sample_seed")]
Samples = Annotated[int, problem_option("samples")]
ModeChoice = Annotated[str, problem_option("mode_choice")]
OpeningCost = Annotated[str | None, problem_option("opening_cost")]
Capacity = Annotated[str | None, problem_option("capacity")]
HandlingCost = Annotated[str | None, problem_option("handling_cost")]
HandlingTime = Annotated[str | None, problem_option("handling_time")]
Deadline = Annotated[str | None, problem_option("deadline")]
LinkCost = Annotated[list[str] | None, problem_option("link_cost")]


@dataclass
class ReadingOptions:
    """How to read a text file that could be read in more than one way."""

    encoding: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Read text files in this character encoding, such as cp1254. Use it if names look "
            "wrong. By default the encoding is guessed.",
        ),
    ] = None
    decimal: Annotated[
        str | None,
        Option(
            metavar=".|,",
            help="Say whether your tables use a point or a comma as the decimal mark. Use it if a "
            "number such as 1,234 could be read in two ways.",
        ),
    ] = None

    column: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=HEADING",
            help="Say which of your table's columns has a role, as in --column cost=km. The roles "
            "include from, to, cost, time, flow, mode, departure, arrival, load, name, lat, lon, "
            "node and hub. Repeat the option to name several.",
        ),
    ] = None
    access_mode: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Use this mode between a node and its hub. By default it is the one that is "
            "called road, truck or the like, or else the first.",
        ),
    ] = None

    @property
    def columns(self) -> dict[str, str]:
        return assignments("--column", self.column)

    @property
    def of_designs(self) -> dict[str, Any]:
        """The arguments for reading a table of node and hub."""
        return {"encoding": self.encoding, "columns": self.columns}

    def reading(self, hub_data: bool = True) -> "Reading":
        from instances.cells.reading import Reading

        return Reading(self.encoding, self.decimal, self.columns, hub_data)

    def load(self, source: str | Path, hub_data: bool = True) -> "Instance":
        from instances.loading import read_network

        return read_network(source, self.reading(hub_data), self.access_mode)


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


def choice(key: str, word: str) -> str:
    if word not in CHOICES[key]:
        nearest = difflib.get_close_matches(word.lower(), CHOICES[key], n=1)
        hint = (
            f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(CHOICES[key])}"
        )
        fault = f"unknown {key.replace('_', ' ')} {word!r}; {hint}"
        raise typer.BadParameter(fault, param_hint=flag(key))
    return word


def number_or_file(text: str | None) -> Any:
    with suppress(ValueError, OSError):
        if text and not Path(text).exists():
            return float("inf" if text == "null" else text)
    return text


def share(option: str, text: str) -> float:
    """A share from 0 to 1, written as ``0.005`` or as ``0.5%``."""
    digits = text.strip().removesuffix("%")
    with suppress(ArithmeticError):
        if 0 <= (value := Decimal(digits) / (100 if "%" in text else 1)) <= 1:
            return float(value)
    fault = f"{text!r} is not a share from 0 to 1; for half a percent, write 0.005 or 0.5%"
    raise typer.BadParameter(fault, param_hint=option)


def numbers(option: str, text: str) -> list[Any]:
    """Numbers or ranges, separated by commas."""
    if re.search(r"\d,0\d", text):
        raise typer.BadParameter(
            f"a comma parts values, so write {text!r} with no thousands mark and a decimal point",
            param_hint=option,
        )
    try:
        return [number for word in text.split(",") for number in _expanded(option, word)]
    except (ValueError, ArithmeticError):
        raise typer.BadParameter(f"{text!r} is not a number", param_hint=option) from None


def _expanded(option: str, word: str) -> list[float]:
    """The values of a range such as ``1-8`` or ``0.2-1:0.2``, which includes both ends."""
    if not (match := RANGE.fullmatch(word)):
        return [float(word)]
    first, last, step = Decimal(match[1]), Decimal(match[2]), Decimal(match[3] or 1)
    if not match[3] and (first % 1 or last % 1):
        fault = f"needs a step, as in {word.strip()}:0.1"
    elif step <= 0 or abs(last - first) / step >= MOST_VALUES:
        fault = f"needs a step above 0, and may have at most {MOST_VALUES:,} values"
    else:
        count = int(abs(last - first) / step) + 1
        return [float(first + at * step.copy_sign(last - first)) for at in range(count)]
    raise typer.BadParameter(f"the range {word.strip()!r} {fault}", param_hint=option)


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
