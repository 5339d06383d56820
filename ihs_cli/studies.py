"""Commands that make gap tables: compare, and the paper's experiments."""

from typing import Annotated, Any

from typer import Option

from ihs_core.support.errors import InputError

from .options import (
    Data,
    InstanceNames,
    ModeChoice,
    ReadingOptions,
    Samples,
    Seed,
    Times,
    numbers,
)
from .problem_options import ProblemOptions
from .study_options import StudyOptions


def _sizes(default: str) -> Any:
    meaning = f"Make networks of these sizes, separated by commas. The default is {default}."
    return Option(metavar="LIST", help=meaning)


def run_study(
    instance: InstanceNames,
    options: ProblemOptions,
    study: StudyOptions,
    reading: ReadingOptions,
    fronts: Annotated[
        bool,
        Option(
            "--fronts",
            help="Measure methods that return many designs against the proven Pareto front of "
            "cost and time. Our methods are then hmsa, hmsa-auto, vns, nsga2 and exact, and "
            "--plot draws their attainment surfaces.",
        ),
    ] = False,
) -> None:
    """Measure how far heuristics are from the optimum.

    This proves the optimum of each case, runs each method several times, and prints a table of
    the gaps. A gap is the percentage by which a design is worse than the optimum. An option
    such as -p, --weight or --alpha may be a list with commas, or a range such as 2-5. Every
    combination is a case.

    Examples:
        ihs compare rg10 -p 3,5 --methods hmsa,vns
        ihs compare ap50 -p 3-5 --methods hga,mine:anneal --budget 1 --output table.tex
        ihs compare rg10 -p 3 --fronts --methods hmsa,vns --budget 1 --plot fronts.png
    """
    import compare
    from ihs_core.crisp.arrays import stated_features
    from ihs_core.options.features import supports

    if fronts:
        _check_for_fronts(options, study)
    cases = options.cases_of(instance, reading)
    features = (stated_features(case.instance, case) for case in cases)
    if study.methods is None and not all(supports("hmsa", x) for x in features):
        study.methods = "vns"
    inputs = [*instance, *options.files]
    study.run(compare.study, inputs, problems=cases, seed=options.seed, fronts=fronts)


def _check_for_fronts(options: ProblemOptions, study: StudyOptions) -> None:
    if options.weight is not None:
        raise InputError("a front covers every weight, so --weight cannot go with --fronts")
    of_gaps = {
        "--plot-profile": study.plot_profile,
        "--plot-time-to-target": study.plot_time_to_target,
        "--target": study.target != StudyOptions.target,
    }
    for name, given in of_gaps.items():
        if given:
            raise InputError(
                f"{name} is about the gap of one design, so it cannot go with --fronts; "
                "--plot draws the attainment surfaces"
            )


def rg(study: StudyOptions, mode_choice: ModeChoice = "pair", seed: Seed = 0) -> None:
    """Run the 36 cases of Tables 4 and 5, on the network rg10.

    The table shows the proven optimum of each case beside the figures that the paper prints.

    Examples:
        ihs reproduce rg
        ihs reproduce rg --mode-choice link --output table.tex
    """
    import compare

    study.run(compare.reproduce_rg, mode_choice=mode_choice, seed=seed)


def ap(
    data: Data,
    study: StudyOptions,
    nodes: Annotated[str | None, _sizes("50,70,100, as far as the file has enough nodes")] = None,
    times: Times = "drawn",
    mode_choice: ModeChoice = "pair",
    samples: Samples = 1000,
    seed: Seed = 0,
) -> None:
    """Run the cases of Table 6, on Australia Post (AP) data.

    The networks are made as the paper describes. The table also shows each case's optimum,
    which the paper does not give.

    Examples:
        ihs reproduce ap --data ap100 --nodes 50
        ihs reproduce ap --data ap100 --methods hmsa-auto,hga --budget 1
    """
    import compare
    import instances

    study.run(
        compare.reproduce_ap,
        data=instances.load(data),
        nodes=numbers("--nodes", nodes) if nodes else None,
        times=times,
        mode_choice=mode_choice,
        samples=samples,
        seed=seed,
    )


def center(study: StudyOptions, seed: Seed = 0) -> None:
    """Run the cases of Table 7, the fuzzy p-hub center problem.

    That problem minimises the longest travel time alone. The paper does not give its data, so
    the road times of rg10 are used.

    Examples:
        ihs reproduce center
        ihs reproduce center --methods hmsa,hmsa-auto,hga
    """
    import compare

    study.run(compare.reproduce_center, seed=seed)


def tradeoff(
    study: StudyOptions,
    nodes: Annotated[str | None, _sizes("25,50,100")] = None,
    seed: Seed = 0,
) -> None:
    """Run our own cases, in which cost and time count about equally.

    Each case is solved with a mode for each pair, and with one mode for each hub link. The
    proofs take several minutes.

    Examples:
        ihs reproduce tradeoff --nodes 25
        ihs reproduce tradeoff --methods hmsa-auto,hga --budget 1 --jobs 2
    """
    import compare

    sizes = numbers("--nodes", nodes) if nodes else None
    study.run(compare.reproduce_tradeoff, nodes=sizes, seed=seed)
