"""Commands about the designs of one problem: solve, verify, simulate and frontier."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from . import console
from .options import (
    AsJson,
    InstanceName,
    Plot,
    ProblemOptions,
    ReadingOptions,
    ResultFile,
    Seed,
    TimeLimit,
)
from .pictures import check_plot, save_plot

PROOF_SECONDS = 60  # for the optimum in a heuristic's convergence plot


def solve(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    method: Annotated[str, Option(help="exact, tight, paper, hmsa, hga or vns.")] = "exact",
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    output: Annotated[Path | None, Option(metavar="FILE", help="Save the result as JSON.")] = None,
    plot: Plot = None,
    plot_convergence: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the run's gap to the optimum over time.")
    ] = None,
    start: Annotated[
        Path | None, Option(metavar="RESULT", help="A design to start a proof.")
    ] = None,
    setting: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A setting of hmsa or hga, as mode_move=0."),
    ] = None,
) -> None:
    """Find one design, by default the proven optimum."""
    import compare
    import ihs_mip
    from compare.studies.methods import settings_of, solve_by_name
    from ihs_core import InputError
    from ihs_core.support.files import check_output
    from ihs_mip.solving import METHODS

    if output:
        check_output(output, [".json"] if output.suffix else [], [instance])
    check_plot(plot)
    check_plot(plot_convergence)
    settings = settings_of(method, setting or [])
    problem = options.problem(reading.load(instance))
    if start:
        if method not in METHODS:
            raise InputError(f"--start is for the methods that prove: {', '.join(METHODS)}")
        settings["start"] = compare.read_design(problem.instance, start)[1]
    result = solve_by_name(
        problem,
        method,
        options.seed,
        time_limit=time_limit,
        progress=console.reporter(),
        **settings,
    )
    print(result.to_json() if as_json else result)
    if output:
        result.save(output)
    if plot and result.design:
        save_plot(partial(compare.plot_network, result), plot)
    if plot_convergence and result.design:
        proof = result
        if method not in METHODS and not result.interrupted:
            proof = ihs_mip.solve(problem, start=result.design, time_limit=PROOF_SECONDS)
        save_plot(partial(compare.plot_convergence, result, proof), plot_convergence)
    if result.interrupted:
        console.stop(console.INTERRUPTED)
    if result.status == "infeasible":
        console.stop(console.INFEASIBLE, console.INFEASIBLE_MESSAGE)
    if result.status == "no_solution":
        hint = "" if method in METHODS else " A heuristic cannot tell if one exists; exact can."
        console.stop(console.NO_DESIGN, "No design was found within the limits." + hint)


def verify(
    instance: InstanceName,
    result: ResultFile,
    reading: ReadingOptions,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Audit any program's result: is it valid, are its figures right, how far off is it?"""
    import compare

    verdict = compare.verify(
        reading.load(instance), result, time_limit=time_limit, progress=console.reporter()
    )
    console.show(verdict, as_json)
    if verdict.reference and verdict.reference.interrupted:
        console.stop(console.INTERRUPTED)
    if not verdict.valid:
        console.stop(console.INVALID)


def simulate(
    instance: InstanceName,
    result: ResultFile,
    reading: ReadingOptions,
    samples: Annotated[int, Option(metavar="N", help="Draws of the random centres.")] = 10_000,
    seed: Seed = 0,
    fuzzy_samples: Annotated[
        int | None, Option(metavar="N", help="Sample the fuzzy step as the paper does (biased).")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a design's cost and times by the paper's Algorithms 1 and 2."""
    import compare
    import ihs_core
    from ihs_core.support.errors import place

    problem, design = compare.read_design(reading.load(instance), result)
    with place(result):
        design = ihs_core.evaluate(problem, design).design
    found = ihs_core.simulate(
        problem, design, samples=samples, seed=seed, fuzzy_samples=fuzzy_samples
    )
    if not as_json:
        print(f"problem        {problem}")
    console.show(found, as_json)


def frontier(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    points: Annotated[int | None, Option(metavar="N", help="Stop at this many designs.")] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Trace the trade-off between cost and time, as the weight goes from 1 to 0."""
    import compare

    check_plot(plot)
    problem = options.problem(reading.load(instance))
    found = compare.frontier(
        problem, points=points, time_limit=time_limit, progress=console.reporter()
    )
    console.show(found, as_json)
    if plot and found.points:
        save_plot(partial(compare.plot_frontier, found), plot)
    if found.interrupted:
        console.stop(console.INTERRUPTED)
    if not found.points and found.complete:
        console.stop(console.INFEASIBLE, console.INFEASIBLE_MESSAGE)
    if not found.points:
        console.stop(console.NO_DESIGN, "No design was found within the time limit.")
