"""The options of every command that runs a study."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from ihs_core.support.errors import InputError, check_choice, check_number

from . import console
from .options import Jobs, Plot, Threads, TimeLimit, assignments
from .outputs import PICTURES, check_outputs, save_plot

ReferenceTimeLimit = Annotated[
    float | None,
    Option(
        metavar="S",
        help="Stop each proof of an optimum after this many seconds. By default only --time-limit "
        "applies, if there is one.",
    ),
]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS", help="Do the runs on the Dask cluster whose scheduler has this address."
    ),
]
Journal = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Keep each finished run in this file. To continue after a stop, repeat the command.",
    ),
]


def chosen_methods(
    listed: str | Iterable[str],
    programs: list[str] | None,
    changes: list[str] | None,
    fronts: bool = False,
) -> dict[str, Any]:
    """Each label with its method and its settings, as `compare.study` takes them."""
    from compare import Program
    from compare.running.methods import settings_of

    names = listed.split(",") if isinstance(listed, str) else listed
    texts = [name if "=" in name else f"{name}={name}" for name in names if name.strip()]
    named, commands = assignments("--methods", texts), assignments("--program", programs)
    if both := named.keys() & commands.keys():
        raise BadParameter(f"{min(both)!r} is already a method", param_hint="--program")
    sources: dict[str, Any] = named | {label: Program(text) for label, text in commands.items()}
    settings: dict[str, list[str]] = {label: [] for label in sources}
    for key, value in assignments("--set", changes).items():
        label, _, name = key.rpartition(".")
        if not label and len(named or sources) == 1:
            (label,) = named or sources
        if label not in sources:
            hint = f"{key!r} must start with one of {', '.join(sources)}, and then a dot"
            raise BadParameter(hint, param_hint="--set")
        settings[label].append(f"{name}={value}")
    return {label: (x, settings_of(x, settings[label], fronts)) for label, x in sources.items()}


@dataclass
class StudyOptions:
    methods: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="Measure these methods, separated by commas. Choose from hmsa, hmsa-auto, hga, "
            "vns, exact, tight, flow and paper, or name a function of your own as "
            "package.module:function. Write "
            "LABEL=METHOD to give one another name in the table. The default is hmsa, or vns "
            "under multiple allocation; for 'reproduce ap' and 'reproduce tradeoff' it is "
            "hmsa,hga,vns.",
        ),
    ] = None
    program: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=COMMAND",
            help="Add a heuristic in any language as the method NAME. The command is run without "
            "a shell, with {problem}, {seed}, {time_limit} and {output} filled in. Repeat the "
            "option to add several. The manual's page on programs describes the files.",
        ),
    ] = None
    setting: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="LABEL.NAME=VALUE",
            help="Change a setting of one method, as in --methods hmsa,printed=hmsa --set "
            "printed.mode_move=0. In the command of a program, the value replaces {NAME}. Repeat "
            "the option to change several.",
        ),
    ] = None
    reference: Annotated[
        str,
        Option(
            metavar="NAME",
            help="Prove each case's optimum with this method: exact, tight, flow or paper. With "
            "none, nothing is proven, and runs are measured against the best known value. A "
            "function of your own, as package.module:function, gives optima that count as told.",
        ),
    ] = "exact"
    known: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Take published values from this CSV or Excel table. A row has a column such as "
            "objective, optimum or best_known, and names its case in columns such as instance, p "
            "and discount. A value that a run beats is pointed out.",
        ),
    ] = None
    runs: Annotated[
        int,
        Option(
            metavar="N",
            help="Run each heuristic this many times on each case, each time with the next seed.",
        ),
    ] = 10
    budget: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Give every method this many seconds in each run, so that the comparison is fair. "
            "A method that ends early is started again with a new seed. A run ends once it "
            "reaches a proven optimum.",
        ),
    ] = None
    time_limit: TimeLimit = None
    reference_time_limit: ReferenceTimeLimit = None
    gap_parts: Annotated[
        bool,
        Option(
            "--gap-parts",
            help="Show how much of each method's gap comes from its hubs, its allocation and its "
            "modes. This needs further proofs.",
        ),
    ] = False
    threads: Threads = None
    jobs: Jobs = 1
    scheduler: Scheduler = None
    journal: Journal = None
    output: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Save the tables in this file. Its name must end in .csv, .md, .tex, .xlsx or "
            ".html. Repeat the option to save several files.",
        ),
    ] = None
    certificates: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Keep a certificate of each optimum in this folder. Anyone can check them all "
            "with 'python FOLDER/checker.py FOLDER', which needs only NumPy.",
        ),
    ] = None
    layout: Annotated[
        str,
        Option(
            metavar="list|paper",
            help="In a .tex file, write one row for each case and method (list), or one row for "
            "each case with the methods side by side and the best in bold (paper).",
        ),
    ] = "list"
    caption: Annotated[
        str | None,
        Option(metavar="TEXT", help="Use this plain text as the caption of the layout paper."),
    ] = None
    label: Annotated[
        str | None,
        Option(
            metavar="KEY",
            help="Use this as the LaTeX label of the layout paper. By default it is tab: and the "
            "name of the file.",
        ),
    ] = None
    plot: Plot = None
    plot_profile: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Draw the methods' performance profiles in this .png, .svg or .pdf file.",
        ),
    ] = None
    plot_time_to_target: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Draw how soon the runs reach the --target, in this .png, .svg or .pdf file.",
        ),
    ] = None
    target: Annotated[
        float,
        Option(
            metavar="GAP",
            help="Count a run as on target once its gap is at most this many percent.",
        ),
    ] = 1

    def _check_outputs(self, inputs: Iterable[object]) -> None:
        from compare.gap_tables.writers import WRITERS
        from compare.studies.study import LAYOUTS

        check_number("target", self.target)
        if check_choice("layout", self.layout, LAYOUTS) != "paper" and (self.caption or self.label):
            raise InputError("--caption and --label are for --layout paper")
        check_outputs(self.plot, self.plot_profile, self.plot_time_to_target, suffixes=PICTURES)
        for path in self.output or []:
            check_outputs(path, suffixes=WRITERS, inputs=[*inputs, self.known])
            if self.journal and self.journal.resolve() == path.resolve():
                raise InputError(f"{path} cannot be both the journal and an output")

    def run(self, study: Callable[..., Any], inputs: Iterable[object] = (), **more: Any) -> None:
        import compare

        self._check_outputs(inputs)
        fronts = more.get("fronts", False)
        default = inspect.signature(study).parameters["methods"].default
        listed = default if self.methods is None else self.methods
        methods = chosen_methods(listed, self.program, self.setting, fronts)
        taken = inspect.signature(compare.study).parameters
        options = {key: x for key, x in vars(self).items() if key in taken} | {"methods": methods}
        with console.resumable(self.journal):
            done = study(**options, **more, progress=True)
        for path in self.output or []:
            done.save(path, layout=self.layout, caption=self.caption, label=self.label)
        if self.plot:
            save_plot(self.plot, compare.plot_attainment if fronts else compare.plot_gaps, done)
        if self.plot_profile:
            save_plot(self.plot_profile, compare.plot_profile, done)
        if self.plot_time_to_target:
            save_plot(
                self.plot_time_to_target, compare.plot_time_to_target, done, target=self.target
            )
        print(done)
        if (done.table["reference_status"] == "infeasible").all():
            console.stop_infeasible(done.cases[0].problem)
