"""Commands that make gap tables: compare, and the paper's experiments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from . import console
from .options import (
    Data,
    ModeChoice,
    Plot,
    ProblemOptions,
    ReadingOptions,
    Samples,
    Seed,
    TimeLimit,
    Times,
    numbers,
)
from .pictures import check_plot, save_plot


@dataclass
class StudyOptions:
    methods: Annotated[
        str | None, Option(metavar="LIST", help="As hmsa,hga,vns or package.module:function.")
    ] = None
    reference: Annotated[str, Option(help="What proves: exact, tight or paper.")] = "exact"
    runs: Annotated[int, Option(metavar="N", help="Of each heuristic on each case.")] = 10
    time_limit: TimeLimit = None
    reference_time_limit: Annotated[
        float | None, Option(metavar="S", help="For the reference, if not --time-limit.")
    ] = None
    jobs: Annotated[int, Option(metavar="N", help="Local processes.")] = 1
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Of a Dask cluster.")] = None
    journal: Annotated[Path | None, Option(metavar="FILE", help="Keep runs; resume.")] = None
    output: Annotated[
        list[Path] | None, Option(metavar="FILE", help=".csv, .md, .tex, .xlsx, .html; repeatable.")
    ] = None
    plot: Plot = None

    def run(self, study: Callable[..., Any], inputs: Iterable[object] = (), **more: Any) -> None:
        import compare
        from compare.reports.writers import WRITERS
        from ihs_core import InputError
        from ihs_core.support.files import check_output

        options = vars(self) | more
        outputs, plot, methods = (options.pop(key) for key in ("output", "plot", "methods"))
        check_plot(plot)
        for path in outputs or []:
            check_output(path, WRITERS, inputs)
            if self.journal and self.journal.resolve() == path.resolve():
                raise InputError(f"{path} cannot be both the journal and an output")
        if methods is not None:
            options["methods"] = [name.strip() for name in methods.split(",")]
        try:
            done = study(**options, progress=True)
        except KeyboardInterrupt:
            hint = "The same command resumes." if self.journal else "--journal keeps finished runs."
            console.stop(console.INTERRUPTED, f"Interrupted. {hint}")
        for path in outputs or []:
            done.save(path)
        if plot:
            save_plot(partial(compare.plot_gaps, done), plot)
        print(done)
        if (done.table["reference_status"] == "infeasible").all():
            console.stop(console.INFEASIBLE, console.INFEASIBLE_MESSAGE)


def run_study(
    instance: Annotated[list[str], Argument(metavar="INSTANCE...", help="rg10, or paths.")],
    options: ProblemOptions,
    study: StudyOptions,
    reading: ReadingOptions,
) -> None:
    """Print a gap table, by default for hmsa. Problem options take comma lists, as -p 3,5."""
    import compare

    networks = [reading.load(source) for source in instance]
    names = [network.name for network in networks]
    cases = []
    for source, network in zip(instance, networks, strict=True):
        if names.count(network.name) > 1:  # the table has to tell them apart
            network = network.replace(name=source)
        cases += compare.grid(network, **options.grid(network))
    study.run(compare.study, instance, problems=cases, seed=options.seed)


def rg(study: StudyOptions, mode_choice: ModeChoice = "pair", seed: Seed = 0) -> None:
    """Tables 4 and 5: 36 cases on rg10, with the printed figures beside the proven ones."""
    import compare

    study.run(compare.reproduce_rg, mode_choice=mode_choice, seed=seed)


def ap(
    data: Data,
    study: StudyOptions,
    nodes: Annotated[str | None, Option(metavar="LIST", help="Default 50,70,100.")] = None,
    times: Times = "drawn",
    mode_choice: ModeChoice = "pair",
    samples: Samples = 1000,
    seed: Seed = 0,
) -> None:
    """Table 6: HMSA, HGA and vns on the paper's AP recipe, with the optimum that it lacks."""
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
    """Table 7: the fuzzy p-hub center problem."""
    import compare

    study.run(compare.reproduce_center, seed=seed)
