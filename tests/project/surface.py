"""Lists the public surface, one item a line. `python tests/project/surface.py` prints it."""

import dataclasses
import importlib
import inspect

from typer.main import get_command

import compare
import ihs_core
import ihs_mip
import instances
from ihs_cli.app import app

PACKAGES = ("ihs_core", "instances", "ihs_mip", "ihs_heuristic", "compare", "ihs_cli")


def public_names():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def returned_objects(folder):
    """What public functions hand out, though its class has no public name."""
    problem = ihs_core.Problem(instances.load("rg10"), 2)
    result = ihs_mip.solve(problem)
    result.save(folder / "result.json")
    simulation = ihs_core.simulate(problem, result.design, samples=1000)
    frontier = compare.frontier(problem, points=2)
    study = compare.study(problem, "exact")
    return {
        "instance": problem.instance,
        "distribution": problem.instance.modes[0].time.center,
        "observed": ihs_core.Observed([[[0]]]),
        "evaluation": ihs_core.evaluate(problem, result.design),
        "progress": result.trace[0],
        "simulation": simulation,
        "estimate": simulation.cost,
        "frontier": frontier,
        "point": frontier.points[0],
        "study": study,
        "case": study.cases[0],
        "verdict": compare.verify(problem.instance, folder / "result.json"),
        "model": vars(ihs_mip.build_model(ihs_core.Problem(instances.generate_random(2), 1))),
    }


def parameters(name, function):
    for position, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
        place = f" at {position}" if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else ""
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({key}{default}{place})"


def attributes(name, item):
    if isinstance(item, dict):
        yield from (f"{name}.{key}" for key in item if key[0] != "_")
        return
    kind = item if isinstance(item, type) else type(item)
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    for key in sorted({*dir(item), *fields} - {*dir(tuple), *dir(Exception)}):
        if key[0] != "_":
            yield f"{name}.{key}"
            if inspect.isroutine(method := getattr(kind, key, None)) and callable(method):
                yield from parameters(f"{name}.{key}", method)


def flags(name, command):
    yield name
    for option in command.params:
        yield from (
            f"{name} {flag}" for flag in option.opts + option.secondary_opts if flag[0] == "-"
        )
    for key, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {key}", inner)


def surface(folder):
    for name, item in public_names():
        yield name
        if isinstance(item, type):
            yield from attributes(name, item)
        if not (isinstance(item, type) and issubclass(item, Exception)):
            yield from parameters(name, item)
    for name, item in returned_objects(folder).items():
        yield from attributes(name, item)
    yield from flags("ihs", get_command(app))


if __name__ == "__main__":
    import pathlib
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        print(*surface(pathlib.Path(scratch)), sep="\n")
