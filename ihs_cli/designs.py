"""Commands about the designs of one problem: solve, verify, simulate and frontier."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from ihs_core.support.errors import InputError, place, warn

from . import console
from .options import (
    Against,
    AsJson,
    Checkpoint,
    InstanceName,
    MethodName,
    Plot,
    ProofScheduler,
    ReadingOptions,
    ResultFile,
    Seed,
    Threads,
    TimeLimit,
    share,
)
from .outputs import PICTURES, check_apart, check_outputs, save_plot
from .problem_options import ModelOptions, ProblemOptions

PROOF_SECONDS = 60  # for the optimum in a heuristic's convergence plot


def solve(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    method: MethodName = "exact",
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Save the result in this JSON file.")
    ] = None,
    report: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save a report on the design, as 'ihs report' does, in this .html, .xlsx, .md, "
            ".json or .geojson file. Repeat the option to save several files.",
        ),
    ] = None,
    against: Against = None,
    plot: Plot = None,
    plot_convergence: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Draw how the gap to the optimum fell over time, in this .png, .svg or .pdf file. "
            "After a heuristic, up to 60 more seconds are spent on finding the optimum.",
        ),
    ] = None,
    start: Annotated[
        Path | None,
        Option(
            metavar="RESULT",
            help="Start from the design in this result file, or in this table of node and hub. "
            "Only the methods exact, tight, flow and paper can do so.",
        ),
    ] = None,
    setting: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a setting of hmsa, hga or vns, as in --set mode_move=0 for hmsa. Repeat "
            "the option to change several. The manual's page on heuristics lists the "
            "settings.",
        ),
    ] = None,
    diagnosis_time_limit: Annotated[
        float,
        Option(
            metavar="S",
            min=0,
            help="If no design exists, spend at most this many seconds on finding which rules and "
            "limits conflict.",
        ),
    ] = console.DIAGNOSIS_SECONDS,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    scheduler: ProofScheduler = None,
    certificate: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write the proof to this file, so that anyone can check it with 'ihs verify' or "
            "with a small separate program. This takes longer.",
        ),
    ] = None,
) -> None:
    """Find the best design for a network.

    A design says which nodes are hubs, which hub serves each node, and which modes are used
    between the hubs. By default the design is proven to be optimal. Press Ctrl-C to stop early
    and keep the best design so far.

    Examples:
        ihs solve rg10 -p 3
        ihs solve network.json -p 4 --weight 1 --output result.json
        ihs solve ap100 -p 5 --method vns --time-limit 10
    """
    import compare
    import ihs_mip
    from compare.checking.design_files import read_claim
    from compare.planning import baseline, report_writers
    from compare.planning.report import is_nominal
    from compare.running.methods import settings_of, solve_by_name
    from ihs_mip.solving import METHODS
    from instances.benchmarks.optima import published_notes

    read = [instance, against, *options.files]
    check_outputs(output, suffixes=[".json"] if output and output.suffix else [], inputs=read)
    for path in report or []:
        check_outputs(path, suffixes=report_writers.WRITERS, inputs=[*read, start])
        if output and output.resolve() == path.resolve():
            raise InputError(f"{path} cannot be both the result and the report")
    if (checkpoint or scheduler is not None) and method != "exact":
        raise InputError(f"--checkpoint and --scheduler are for the method exact, not {method}")
    written = [output, plot, plot_convergence, *(report or [])]
    check_apart("checkpoint", checkpoint, written)
    check_apart("certificate", certificate, [*written, checkpoint])
    if against and as_json and not report:
        raise InputError("for --against as JSON, add --report FILE.json, or use ihs report")
    check_outputs(plot, plot_convergence, suffixes=PICTURES)
    settings = settings_of(method, setting or [])
    if method == "exact":
        settings |= {"checkpoint": checkpoint, "scheduler": scheduler}
    if (start or certificate) and method not in METHODS:
        flag = "--start" if start else "--certificate"
        raise InputError(f"{flag} is for the methods that prove: {', '.join(METHODS)}")
    if certificate:
        check_outputs(certificate, inputs=[*read, start])
        settings["certificate"] = certificate
    problem = options.problem(instance, reading)
    if start:
        _, claim = read_claim(problem.instance, start, reading.reading(), {}, beside=problem)
        with place(start):
            settings["start"] = claim.design(problem.instance)
    other: object = against
    if against and not is_nominal(against):
        other = baseline.read_given(problem, against, reading.reading())
    result = solve_by_name(
        problem,
        method,
        options.seed,
        time_limit=time_limit,
        progress=console.Reporter(),
        **settings,
    )
    result = replace(result, notes=(*published_notes(result), *result.notes))
    print(console.escaped(result.to_json()) if as_json else result)
    if output:
        result.save(output)
    if (report or against) and result.design:
        answers = compare.report(result, against=other)
        if against and not as_json:
            print(f"\n{report_writers.savings_text(answers)}")
        for path in report or []:
            answers.save(path)
    if plot and result.design:
        save_plot(plot, compare.plot_network, result)
    if plot_convergence and result.design:
        proof = result
        if method not in METHODS and not result.interrupted:
            proof = ihs_mip.solve(problem, start=result.design, time_limit=PROOF_SECONDS)
        save_plot(plot_convergence, compare.plot_convergence, result, proof)
    if result.interrupted:
        console.stop(console.INTERRUPTED)
    if result.status == "infeasible":
        console.stop_infeasible(problem, diagnosis_time_limit)
    if result.status == "no_solution":
        hint = "" if method in METHODS else " A heuristic cannot tell if one exists; exact can."
        console.stop(console.NO_DESIGN, "No design was found within the limits." + hint)


def verify(
    instance: InstanceName,
    result: ResultFile,
    options: ProblemOptions,
    reading: ReadingOptions,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
    threads: Threads = None,
    certificate: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Run no solver, but check the proof in this file from 'ihs solve --certificate'.",
        ),
    ] = None,
) -> None:
    """Check a result file from any program.

    This tells whether the design is valid, whether the figures in the file are right, and how
    far the design is from the optimum. It splits that gap into what comes from the hubs, the
    allocation and the modes. The problem options are for a table of node and hub; a result file
    has its own.

    Examples:
        ihs verify rg10 result.json
        ihs verify network.json today.csv --discount 0.6
        ihs verify rg10 result.json --certificate proof.cert
    """
    import compare

    network = options.load(instance, reading)
    verdict = compare.verify(
        network,
        result,
        time_limit=time_limit,
        progress=console.Reporter(),
        certificate=certificate,
        **reading.of_designs,
        **options.chosen(network, reading),
    )
    console.show(verdict, as_json)
    if verdict.reference and verdict.reference.interrupted:
        console.stop(console.INTERRUPTED)
    if not verdict.valid:
        console.stop(console.INVALID)


def simulate(
    instance: InstanceName,
    result: ResultFile,
    options: ModelOptions,
    reading: ReadingOptions,
    samples: Annotated[
        int,
        Option(
            metavar="N",
            help="Draw each random cost and time this many times. More draws give narrower "
            "confidence intervals.",
        ),
    ] = 10_000,
    seed: Seed = 0,
    fuzzy_samples: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Also draw this many points of the fuzzy numbers, as the paper does. That gives "
            "biased figures. By default the fuzzy part is computed exactly.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a design's cost and travel times by simulation.

    This uses the paper's Algorithms 1 and 2, and gives each figure a 95% confidence interval.
    With --deadline, or the problem's own deadlines, it also gives the share of the flow that is on
    time, and the lanes that miss most. A design that breaks --max-time, a capacity or a rule is
    measured as it is, and the output says what it breaks. The other problem options are for a table
    of node and hub; a result file has its own.

    Examples:
        ihs simulate rg10 result.json
        ihs simulate rg10 result.json --deadline 60
        ihs simulate rg10 result.json --samples 100000 --json
    """
    import ihs_core
    from compare.checking.design_files import measure_claim, read_claim

    network = options.load(instance, reading)
    chosen = options.chosen(network, reading)
    problem, claim = read_claim(
        network, result, reading.reading(), chosen, as_it_is=True, only_for_table=["deadline"]
    )
    with place(result):
        measured, breaks, _ = measure_claim(problem, claim)
        if problem.route_cost is not None and (wrong := claim.wrong_figures(measured)):
            warn(f"It is measured as it is, but {'; '.join(wrong)}.")
    found = ihs_core.simulate(
        problem,
        claim.design(network),
        samples=samples,
        seed=seed,
        fuzzy_samples=fuzzy_samples,
        deadline=chosen.get("deadline"),
    )
    found = replace(found, breaks=tuple(breaks))  # with capacities that the problem cannot hold
    if not as_json:
        print(f"problem        {problem}")
    console.show(found, as_json)


def frontier(
    instance: InstanceName,
    options: ProblemOptions,
    reading: ReadingOptions,
    pareto: Annotated[
        bool,
        Option(
            "--pareto",
            help="Prove the whole Pareto front: every pair of cost and time that no design beats, "
            "also those that no weight reaches.",
        ),
    ] = False,
    points: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Without --pareto, stop when this many designs are found. By default the search "
            "goes on until it is complete.",
        ),
    ] = None,
    tolerance: Annotated[
        str | None,
        Option(
            metavar="SHARE",
            help="With --pareto, accept fewer points if no design beats them by more than this "
            "share, in cost or in time. Write it as 0.005 or 0.5%.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Stop each solve after this many seconds, or with --pareto the whole search, and "
            "keep what was found. By default there is no limit.",
        ),
    ] = None,
    as_json: AsJson = False,
    output: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save all points in this .csv or .xlsx file, or with their designs in this .json "
            "file. Repeat the option to save several files.",
        ),
    ] = None,
    plot: Plot = None,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    scheduler: ProofScheduler = None,
) -> None:
    """Show the trade-off between cost and time.

    This lists the designs that are optimal as the weight on cost goes from 1 to 0, from the
    cheapest to the fastest. With --pareto, it also lists the good designs between them, and
    --checkpoint can keep the proof. Press Ctrl-C to stop early and keep the points so far. The
    option --weight has no effect here.

    Examples:
        ihs frontier rg10 -p 3
        ihs frontier rg10 -p 3 --points 5 --plot frontier.png
        ihs frontier rg10 -p 3 --pareto --tolerance 0.5% --output front.csv
    """
    import compare
    from compare.planning.frontier_writers import WRITERS

    check_outputs(plot, suffixes=PICTURES)
    check_outputs(*output or [], suffixes=WRITERS, inputs=[instance, *options.files])
    check_apart("checkpoint", checkpoint, [plot, *(output or [])])
    allowed_gap = None if tolerance is None else share("--tolerance", tolerance)
    problem = options.problem(instance, reading)
    reporter = console.FrontReporter() if pareto else console.Reporter()
    found = compare.frontier(
        problem,
        pareto=pareto,
        points=points,
        tolerance=allowed_gap,
        time_limit=time_limit,
        progress=reporter,
        announce=reporter.announce,
        scheduler=scheduler,
        checkpoint=checkpoint,
    )
    console.show(found, as_json)
    if found.points:  # an empty answer replaces no older file
        for path in output or []:
            found.save(path)
        if plot:
            save_plot(plot, compare.plot_frontier, found)
    if found.interrupted:
        console.stop(console.INTERRUPTED)
    if not found.points and found.complete:
        console.stop_infeasible(problem)
    if not found.points:
        console.stop(console.NO_DESIGN, "No design was found within the time limit.")
