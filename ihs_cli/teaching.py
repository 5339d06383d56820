"""Commands that show the linear model: explain and export."""

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import InstanceName, ProblemOptions, ReadingOptions, node_list


def explain(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    path: Annotated[
        str | None, Option(metavar="I,K,L,J", help="Origin, its hub, the other hub, destination.")
    ] = None,
    mode: Annotated[str | None, Option(metavar="NAME", help="The mode between the hubs.")] = None,
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown with LaTeX.")] = False,
    output: Annotated[Path | None, Option(metavar="FILE", help="Save as .md or .txt.")] = None,
) -> None:
    """Work one path through the two theorems, down to its rows in the linear model."""
    import ihs_mip
    from ihs_core.support.files import check_output, write_whole

    if output:
        check_output(output, (".md", ".txt"), [instance])
        markdown |= output.suffix.lower() == ".md"
    problem = options.problem(reading.load(instance))
    nodes = None if path is None else node_list(path, problem.instance)
    text = ihs_mip.explain(problem, nodes, mode, markdown=markdown)
    if output:
        write_whole(output, text + "\n")
    else:
        print(text)


def export(
    instance: InstanceName,
    output: Annotated[Path, Option(metavar="FILE", help="An .lp or .mps file.")],
    options: ProblemOptions,
    reading: ReadingOptions,
    formulation: Annotated[str, Option(metavar="paper|tight")] = "tight",
) -> None:
    """Write the model for any solver, in the instance's own units."""
    import ihs_mip

    problem = options.problem(reading.load(instance))
    ihs_mip.export(problem, output, formulation)
    print(f"Wrote {output}: the {formulation} formulation of {problem}")
