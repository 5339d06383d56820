"""The command that tunes a heuristic's settings."""

from typing import Annotated, Any

from typer import BadParameter, Option

from . import console
from .options import AsJson, InstanceNames, Jobs, ReadingOptions, Threads
from .problem_options import ProblemOptions
from .study_options import Journal, ReferenceTimeLimit, Scheduler, chosen_methods


def tune(
    instance: InstanceNames,
    options: ProblemOptions,
    reading: ReadingOptions,
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Tune this method: hmsa, hga, vns, or a function of your own as "
            "package.module:function. The default is hmsa.",
        ),
    ] = None,
    program: Annotated[
        str | None,
        Option(
            metavar="NAME=COMMAND",
            help="Tune this program instead. Write {steps} in the command for a setting called "
            "steps, and give its default with --set.",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="NAME[=VALUES]",
            help="Search this setting in a range, such as cooling=0.9..0.99, or in a list, such as "
            "starts=1,2,5. A range holds whole numbers if neither end has a decimal point. Repeat "
            "the option to search several. Our heuristics have usual ranges, and by default all "
            "of those are searched.",
        ),
    ] = None,
    setting: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Give a setting this default. It keeps it, unless --vary names it too.",
        ),
    ] = None,
    unseen: Annotated[
        list[str] | None,
        Option(
            metavar="INSTANCE",
            help="Judge the outcome on this network. Repeat the option to name several. By default "
            "every second network is kept for that, or else half of the cases.",
        ),
    ] = None,
    trials: Annotated[int, Option(metavar="N", help="Try this many combinations.")] = 30,
    runs: Annotated[
        int, Option(metavar="N", help="Run each combination this many times on each case.")
    ] = 3,
    budget: Annotated[float, Option(metavar="S", help="Give each run this many seconds.")] = 1,
    reference_time_limit: ReferenceTimeLimit = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    journal: Journal = None,
    as_json: AsJson = False,
    threads: Threads = None,
) -> None:
    """Search for a heuristic's best settings.

    This searches on some cases, and reports the gap on others that it did not see, beside the gap
    of the defaults. It prints the settings as options for 'ihs compare'.

    Examples:
        ihs tune ap40 ap50 -p 3,5 --method hga --budget 0.2
        ihs tune ap40 -p 3,5 --vary cooling=0.9..0.99 --unseen ap50
    """
    import compare

    if method and program:
        raise BadParameter("give either a method or a program", param_hint="--program")
    programs = [program] if program else []
    methods = chosen_methods([] if program else method or "hmsa", programs, setting)
    with console.resumable(journal):
        done = compare.tune(
            options.cases_of(instance, reading),
            methods,
            dict(map(_varied, vary)) if vary else None,
            unseen=options.cases_of(unseen or [], reading),
            trials=trials,
            runs=runs,
            budget=budget,
            seed=options.seed,
            reference_time_limit=reference_time_limit,
            jobs=jobs,
            scheduler=scheduler,
            journal=journal,
            progress=True,
        )
    console.show(done, as_json)


def _varied(text: str) -> tuple[str, Any]:
    from compare.running.methods import literal

    name, _, values = (part.strip() for part in text.partition("="))
    name = name.replace("-", "_")
    if ".." in values:
        return name, tuple(map(literal, values.split("..")))
    return name, [literal(word.strip()) for word in values.split(",")] if values else None
