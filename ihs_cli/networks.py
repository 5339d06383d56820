"""Commands that make an instance, or show one: import, generate and info."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option

from .console import say
from .options import Data, InstanceName, ReadingOptions, Seed, Times

if TYPE_CHECKING:
    from ihs_core import Instance

Output = Annotated[Path | None, Option(metavar="FILE", help="Else to standard output.")]
Spread = Annotated[str | None, Option(metavar="SRC", help="A matrix, or one number.")]


def import_matrices(
    cost: Annotated[str, Option(metavar="SRC", help="A matrix: FILE or FILE#SHEET.")],
    reading: ReadingOptions,
    output: Output = None,
    time: Annotated[str | None, Option(metavar="SRC", help="By default the cost.")] = None,
    flow: Annotated[str | None, Option(metavar="SRC", help="By default 1.")] = None,
    cost_sd: Spread = None,
    time_sd: Spread = None,
    cost_left: Spread = None,
    cost_right: Spread = None,
    time_left: Spread = None,
    time_right: Spread = None,
    coordinates: Annotated[str | None, Option(metavar="SRC", help="Rows of name, x, y.")] = None,
    mode: Annotated[
        list[str] | None, Option(metavar="NAME:COST_RATIO:TIME_RATIO", help="Repeatable.")
    ] = None,
    name: Annotated[str | None, Option(help="By default the output's.")] = None,
    labels: Annotated[
        bool | None, Option(help="Whether a first row and column of numbers are labels.")
    ] = None,
) -> None:
    """Build an instance from matrices in text files or workbooks."""
    import instances

    matrices = {"time": time, "flow": flow, "cost_sd": cost_sd, "time_sd": time_sd}
    matrices |= {"cost_left": cost_left, "cost_right": cost_right}
    matrices |= {"time_left": time_left, "time_right": time_right}
    _check(output, cost, coordinates, *matrices.values())
    instance = instances.from_matrices(
        cost,
        coordinates=coordinates,
        modes=[_mode(text) for text in mode or []],
        name=name or (output.stem if output else "instance"),
        labels=labels,
        **{key: _number_or_file(text) for key, text in matrices.items()},
        **vars(reading),
    )
    _deliver(instance, output)


def _number_or_file(text: str | None) -> Any:
    with suppress(ValueError, OSError):
        if text and not Path(text).exists():
            return float(text)
    return text


def _mode(text: str) -> tuple[str, float, float]:
    try:
        name, cost, time = text.rsplit(":", 2)
        return name, float(cost), float(time)
    except ValueError:
        message = f"{text!r} is not of the form NAME:COST_RATIO:TIME_RATIO, as rail:0.8:1.2"
        raise BadParameter(message, param_hint="--mode") from None


def info(instance: InstanceName, reading: ReadingOptions) -> None:
    """Show what was understood of an instance."""
    import instances

    print(instances.describe(reading.load(instance)))


def random(
    nodes: Annotated[int, Option(metavar="N")], seed: Seed = 0, output: Output = None
) -> None:
    """A three-mode network in the style of rg10."""
    import instances

    _check(output)
    _deliver(instances.generate_random(nodes, seed), output)


def ap(
    data: Data,
    nodes: Annotated[int | None, Option(metavar="N", help="The first N; by default all.")] = None,
    seed: Seed = 0,
    times: Times = "drawn",
    output: Output = None,
) -> None:
    """A three-mode network from an AP file, by the paper's recipe."""
    import instances

    _check(output, data)
    _deliver(instances.generate_ap(instances.load(data), nodes, seed, times), output)


def _check(output: Path | None, *inputs: object) -> None:
    from ihs_core.support.files import check_output

    if output:
        check_output(output, inputs=inputs)


def _deliver(instance: "Instance", output: Path | None) -> None:
    import instances
    from instances.formats.instance_json import write_json

    if output:
        instances.save(instance, output)
        say(f"Wrote {output}: {instance.n} nodes. Check it with ihs info.")
    else:
        print(write_json(instance), end="")
