"""Running a study: cases times methods times runs, each against its case's reference."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from compare.front_tables import paper_table as front_paper_table
from compare.front_tables import writers as front_writers
from compare.front_tables.indicators import check_proof
from compare.front_tables.tables import FrontTables
from compare.gap_tables.paper_table import as_paper_table
from compare.gap_tables.study_tables import StudyTables
from compare.gap_tables.writers import WRITERS, as_text
from compare.reports.writers import Writer
from compare.running.methods import Heuristic, Methods, resolve
from ihs_core import InputError, Problem
from ihs_core.support.errors import check_choice
from ihs_core.support.files import PathName, write_as

from .certifying import keep_certificates, prepare_folder
from .front_cases import front_cases
from .known_table import Known
from .known_values import told_values
from .plan import Plan
from .runner import Runner

LAYOUTS = ("list", "paper")


class Study(StudyTables):
    """The outcome of `study`. Printing it shows the gap table with its averages and tests.

    The same figures are in the pandas frames `table`, `runs`, `summary`, `tests` and `friedman`.

    Attributes
    ----------
    cases
        For each case, its ``problem``, its ``reference`` solve, and its ``runs`` by method.
    title
        The caption of the gap table.
    remarks
        Sentences that are printed below the tables.
    """

    def save(
        self,
        path: PathName,
        *,
        layout: str = "list",
        caption: str | None = None,
        label: str | None = None,
    ) -> None:
        """Write the tables to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. Its ending chooses the format: ``.csv``, ``.md``, ``.tex``,
            ``.xlsx`` or ``.html``.
        layout
            For ``.tex``: ``list`` has one row for each case and method. ``paper`` has one row for
            each case, with the methods side by side and the best in bold.
        caption
            The caption of the layout ``paper``, as plain text. By default it names the options.
        label
            Its label for ``\\ref``. By default it is ``tab:`` and the name of the file.

        Raises
        ------
        InputError
            If the file cannot be written or has another ending, or the layout is unknown.
        """
        writers, paper_table = self._writers()
        if check_choice("layout", layout, LAYOUTS) == "paper":
            label = label or f"tab:{Path(path).stem}"
            writers = writers | {".tex": partial(paper_table, caption=caption, label=label)}
        write_as(path, writers, self)

    def __repr__(self) -> str:
        return as_text(self)

    def _writers(self) -> tuple[dict[str, Writer], Callable[..., str]]:
        """The writer of each ending, and that of the layout ``paper``."""
        return WRITERS, as_paper_table


class FrontStudy(FrontTables, Study):
    """The outcome of `study` with ``fronts=True``. It also has the frame `points`."""

    def __repr__(self) -> str:
        return front_writers.as_text(self)

    def _writers(self) -> tuple[dict[str, Writer], Callable[..., str]]:
        return front_writers.WRITERS, front_paper_table.as_paper_table


def study(
    problems: Problem | Iterable[Problem],
    methods: Methods = "hmsa",
    *,
    runs: int = 10,
    seed: int = 0,
    reference: str | Heuristic | None = "exact",
    time_limit: float | None = None,
    reference_time_limit: float | None = None,
    budget: float | None = None,
    gap_parts: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    journal: PathName | None = None,
    progress: bool = False,
    certificates: PathName | None = None,
    known: Known | None = None,
    fronts: bool = False,
) -> Study:
    """Run every method on every problem, and measure its gap to the proven optimum.

    If a function of your own raises an error or returns an invalid design, that run is
    recorded as failed and the study continues. The first traceback of each method is logged, and
    all are in the column ``traceback`` of the study's ``runs``.

    Parameters
    ----------
    problems
        One problem, or several. `grid` makes a list of them.
    methods
        One method, a list of them, or a dict from a label to a method. A method is a name
        (``hmsa``, ``hmsa-auto``, ``hga``, ``vns``, ``exact``, ``tight`` or ``paper``), a `Program`,
        a function, or a text of the form ``package.module:function``. In a dict, it may come with
        its settings, as in ``("hmsa", {"mode_move": 0})``.

        A function is given a problem and a seed. It returns a `Design`, a `Result`, a list of
        each node's hub by position, a dict ``{node: hub}`` of names, or ``None``. If it has a
        parameter ``time_limit``, it gets the limit. If it has ``progress``, it gets a function
        to call with each better design or objective.
    runs
        How many times each heuristic runs on each problem. An exact method runs once.
    seed
        The seed of the first run. The later runs have ``seed + 1``, ``seed + 2`` and so on.
    reference
        The method that proves each optimum: ``exact``, ``tight``, ``flow`` or ``paper``. With
        ``"none"`` or ``None`` nothing is proven, and runs are measured against the best known
        value. It may also be a function of your own, which is given a problem and returns what a
        method does. Its design is checked, but its optimum counts as told, and not as proven.
    time_limit
        The most seconds for each solve. By default each method has its own limit.
    reference_time_limit
        The most seconds for each proof of an optimum. By default it is `time_limit`.
    budget
        Give every method this many seconds in each run. A method that ends early is started again
        with a new seed, and its best design counts. A run ends once it reaches a proven optimum.
        `time_limit` then applies to each start.
    gap_parts
        Split each run's gap into the parts that come from its hubs, its allocation and its modes,
        as `verify` does. This needs one more proof for each set of hubs that a run ends with.
    jobs
        The number of processes to use on this computer.
    scheduler
        The address of a Dask scheduler. If it is given, the runs are done on that cluster.
    journal
        A file that keeps each finished run, so that a stopped study can continue. A run that
        the file already holds is not done again.
    progress
        Show a progress bar on standard error, if that is a terminal.
    certificates
        A folder for a certificate of each optimum, with its problem file and the program that
        checks them all. They are written on this computer, each within `reference_time_limit`.
    known
        Published values, as a CSV or Excel file or a pandas frame. A row has a value in a column
        such as ``objective``, ``optimum`` or ``best_known``, and names its case in columns such
        as ``instance``, ``p`` and ``discount``. The study's remarks list the rows that match no
        single case, and its notes the values that are beaten or that contradict a proof.
    fronts
        Measure methods that return many designs against the proven Pareto front of cost and time.
        Our methods are then ``hmsa``, ``hmsa-auto``, ``vns``, ``nsga2`` and ``exact``. A function
        returns a list of designs. The table has the share of the hypervolume, IGD+, the epsilon
        indicator and the true points found. Under a `budget`, the starts unite their fronts. The
        problems' weights are not used, and a design without modes gets the cheapest ones.

    Returns
    -------
    Study
        The gap table, every run, the averages, and significance tests.

    Raises
    ------
    InputError
        If a method cannot be found, an option is out of its range, the journal or `known`
        cannot be used, the scheduler does not answer, or a problem can have no certificate. With
        `fronts`, also for `gap_parts`, `certificates`, `known`, or a problem that has no front.
    ProofError
        If a valid design beats what was proven, which shows a bug in the toolkit.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> cases = compare.grid(instances.load("rg10"), p=3, weight=[0.1, 0.5])
    >>> done = compare.study(cases, "hmsa", runs=3)
    >>> done.table["gap_percent"].round(2).tolist()
    [0.12, 0.0]
    >>> done.save("table.tex")
    """
    cases = [problems] if isinstance(problems, Problem) else list(problems)
    chosen = resolve(methods, fronts)
    plan = Plan.checked(seed, runs, reference, time_limit, reference_time_limit, budget, fronts)
    if fronts:
        cases = front_cases(cases, plan.prover.proves, gap_parts, certificates, known)
    if not plan.prover.proves and (gap_parts or certificates is not None):
        wanted = "the parts of a gap" if gap_parts else "certificates"
        raise InputError(f"{wanted} need one of our proofs as the reference, such as exact")
    told, on_known = ({}, []) if known is None else told_values(cases, known)
    if certificates is not None:
        prepare_folder(certificates, cases)
    with Runner([*chosen, plan.prover], jobs, scheduler, journal, progress) as runner:
        results = plan.measure(runner, cases, chosen)
        if gap_parts:
            results = plan.split_gaps(runner, results)
    results = [case._replace(told=told.get(at)) for at, case in enumerate(results)]
    remarks = [method.remark for method in chosen if method.remark] + on_known
    if certificates is not None:
        remarks += keep_certificates(certificates, results, plan.proof_limit)
    if not fronts:
        return Study(results, remarks=remarks)
    for case in results:
        check_proof(case)
    return FrontStudy(results, "Fronts", remarks)
