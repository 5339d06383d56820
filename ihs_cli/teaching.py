"""Commands that show the linear model: explain and export."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ihs_core.support.files import check_output, write_whole

from .options import InstanceName, ReadingOptions, node_list
from .problem_options import ProblemOptions


def explain(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    path: Annotated[
        str | None,
        Option(
            metavar="FROM,HUB,HUB,TO",
            help="Explain this route. Name four nodes in the order of travel: the origin, its "
            "hub, the hub of the destination, and the destination. By default a route through "
            "the first nodes is chosen.",
        ),
    ] = None,
    mode: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Use this mode between the two hubs. By default it is the last mode that has the "
            "link.",
            rich_help_panel="The problem",
        ),
    ] = None,
    markdown: Annotated[
        bool,
        Option("--markdown", help="Write Markdown with LaTeX formulas, instead of plain text."),
    ] = False,
    output: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Save the explanation in this .md or .txt file, instead of printing it.",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        Option(
            metavar="S",
            help="Give each formulation this many seconds to prove the optimum. With 0, only their "
            "relaxations are solved.",
        ),
    ] = 3,
) -> None:
    """Show step by step how the linear model is derived.

    This follows one route from its uncertain costs and times, through the paper's two theorems,
    to its coefficients and constraints in the model. It ends with the formulations side by side.

    Examples:
        ihs explain rg10 -p 3
        ihs explain rg10 -p 3 --path 1,4,8,7 --mode rail --output route.md
    """
    import ihs_mip

    if output:
        check_output(output, (".md", ".txt"), [instance])
        markdown |= output.suffix.lower() == ".md"
    problem = options.problem(instance, reading)
    nodes = None if path is None else node_list(path, problem.instance)
    text = ihs_mip.explain(problem, nodes, mode, markdown=markdown, time_limit=time_limit)
    if output:
        write_whole(output, text + "\n")
    else:
        print(text)


def export(
    instance: InstanceName,
    output: Annotated[
        Path,
        Option(
            metavar="FILE",
            help="Write to this file. Its name must end in .lp or .mps for the linear model, or in "
            ".json for the plain arrays that a heuristic in another language needs.",
        ),
    ],
    options: ProblemOptions,
    reading: ReadingOptions,
    formulation: Annotated[
        str,
        Option(
            metavar="paper|tight|flow",
            help="Write the model as the paper prints it (paper), a form that has the same "
            "optimum and is much faster to solve (tight), or a small one for cost alone (flow).",
        ),
    ] = "tight",
) -> None:
    """Write the problem for another solver or program.

    The file is in the same units as the network.

    Examples:
        ihs export rg10 -p 3 --output model.lp
        ihs export rg10 -p 3 --output problem.json
    """
    import ihs_mip

    check_output(output, inputs=[instance, *options.files])
    problem = options.problem(instance, reading)
    ihs_mip.export(problem, output, formulation)
    what = "crisp problem" if output.suffix.lower() == ".json" else f"{formulation} formulation"
    print(f"Wrote {output}: the {what} of {problem}")
