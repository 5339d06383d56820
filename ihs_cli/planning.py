"""Commands for a planner's questions: report and sweep."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from . import console
from .options import (
    AsJson,
    InstanceName,
    Jobs,
    MethodName,
    Plot,
    ReadingOptions,
    ResultFile,
    Threads,
    TimeLimit,
)
from .outputs import PICTURES, check_outputs, save_plot
from .problem_options import ProblemOptions

if TYPE_CHECKING:
    from ihs_core import Problem


def report(
    instance: InstanceName,
    result: ResultFile,
    options: ProblemOptions,
    reading: ReadingOptions,
    against: Annotated[
        list[str] | None,
        Option(
            metavar="FILE",
            help="Compare the design with another network, such as the one that you run today. "
            "Give a result file, or a table with a column of nodes and a column of their hubs. "
            "The word nominal stands for the best design for the likely values alone, unless a "
            "file has that name. Repeat the option to give both.",
        ),
    ] = None,
    include: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Also show this sweep or front of the same network. Give the .json or .csv file "
            "that 'ihs sweep' or 'ihs frontier' saved. Repeat the option to show several.",
        ),
    ] = None,
    background: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Draw the outline in this GeoJSON file behind the map, such as a coast.",
        ),
    ] = None,
    output: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the whole report in this file. Its name must end in .html, .xlsx, .md or "
            ".json, or in .geojson for a GIS. Repeat the option to save several files.",
        ),
    ] = None,
    time_limit: Annotated[
        float,
        Option(
            metavar="S",
            help="Spend at most this many seconds on finding where the nodes of failed hubs go, "
            "and as many on pricing the rules and on --against nominal.",
        ),
    ] = 10,
    as_json: AsJson = False,
    threads: Threads = None,
) -> None:
    """Show what a design costs, carries and risks.

    This opens with the hubs, the cost, the saving, the promised time, how sure that is, and the
    worst hub failure. Tables with the details follow. A saved report also has the map and every
    route. The problem options are for a table of node and hub; a result file has its own.

    Examples:
        ihs report rg10 result.json --output report.html
        ihs report network.json result.json --against today.csv
        ihs report network.json result.json --against nominal --include sweep.json
    """
    import compare
    from compare.planning.report_writers import WRITERS

    read = [instance, result, background, *(against or []), *(include or []), *options.files]
    check_outputs(*output or [], suffixes=WRITERS, inputs=read)
    network = options.load(instance, reading)
    found = compare.report(
        network,
        result,
        against=against,
        include=include,
        background=background,
        time_limit=time_limit,
        **reading.of_designs,
        **options.chosen(network, reading),
    )
    console.show(found, as_json)
    for path in output or []:
        found.save(path)


def sweep(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    method: MethodName = "exact",
    time_limit: TimeLimit = None,
    jobs: Jobs = 1,
    output: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the table in this file. Its name must end in .csv, .xlsx, .md, .html or "
            ".json. Repeat the option to save several files.",
        ),
    ] = None,
    plot: Plot = None,
    as_json: AsJson = False,
    threads: Threads = None,
) -> None:
    """Solve for each value of an option, such as -p 1-8.

    This prints one row for each value, with what that step gains. Give an option as a list, such
    as 0.2,0.5, or as a range, such as 1-8. A range may have a step, as in 0.2-1:0.2. With
    --allocation single,multiple, each gain is the price of tying every node to one hub. A sweep
    of --late-cost shows what each further percent of the flow on time costs.

    Examples:
        ihs sweep rg10 -p 1-8
        ihs sweep rg10 -p 3 --discount 0.2-1:0.2 --output sweep.xlsx
    """
    import compare
    from compare.planning.sweep_writers import WRITERS

    check_outputs(plot, suffixes=PICTURES)
    check_outputs(*output or [], suffixes=WRITERS, inputs=[instance, *options.files])
    cases, reporter = options.cases(options.load(instance, reading), reading), console.Reporter()
    done = compare.sweep(
        _in_steps(cases),
        method,
        time_limit=time_limit,
        seed=options.seed,
        jobs=jobs,
        progress=reporter,
        announce=reporter.announce,
    )
    console.show(done, as_json)
    for path in output or []:
        done.save(path)
    if plot:
        save_plot(plot, compare.plot_sweep, done)
    if done.interrupted:
        console.stop(console.INTERRUPTED)
    if all(result.status == "infeasible" for result in done.results):
        console.stop_infeasible(cases[-1])
    if not any(result.design for result in done.results):
        console.stop(console.NO_DESIGN, "No design was found within the limits.")


def _in_steps(cases: list["Problem"]) -> list["Problem"]:
    """The option that changes fastest gets the gains: allocation, late cost, or else p."""
    counts = {key: len({getattr(x, key) for x in cases}) for key in ("allocation", "late_cost")}
    fastest = next((key for key, count in counts.items() if count > 1), "p")
    values = [*dict.fromkeys(getattr(case, fastest) for case in cases)]
    series = ([case for case in cases if getattr(case, fastest) == value] for value in values)
    return [case for steps in zip(*series, strict=True) for case in steps]
