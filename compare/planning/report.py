"""`report`, which answers a planner's questions about one design."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from compare.checking.design_files import own_design, read_claim
from compare.reports.background import read_background
from ihs_core import InputError, Instance, Problem, Result, evaluate
from ihs_core.advice import DISCOUNT_NOTE, advice
from ihs_core.evaluation import Evaluation
from ihs_core.support.errors import check_number, place, warn
from ihs_core.support.files import PathName, write_as
from instances.cells.reading import Reading

from .alternatives import read_alternatives
from .baseline import SUBJECT, as_design, baseline, read_given
from .nominal import against_nominal
from .report_tables import ReportTables
from .report_writers import WRITERS, as_dict, as_text

FAILURE_SECONDS = 10.0
NOMINAL = "nominal"


class Report(ReportTables):
    """The outcome of `report`. Printing it shows a short summary.

    Its tables are the pandas frames `costs`, `modes`, `hubs`, `nodes`, `spokes`, `links`, `routes`
    and `failures`. With direct lanes there is also `direct`, and with deadlines `late`. With
    another network to compare, there are `savings` and `moved`.

    Attributes
    ----------
    problem
        The problem that the design is for.
    found
        The ``design`` with its recomputed ``objective``, ``cost`` and ``time``.
    status
        The status of the result, or ``None`` if the design did not come straight from a solve.
    notes
        What a reader must know to understand the figures.
    against
        The other network, with its own ``found`` and frames; or ``None``. Its ``breaks`` lists the
        limits of this problem that it breaks, and ``breaks_own`` those that it was saved with.
    nominal
        The comparison with the best design for the likely values, or ``None``. It has the
        ``extra_cost`` of this design, its ``gain`` in the share on time, and whether the other
        design is ``proven``.
    time_limit
        The most seconds that are spent on `failures`, and again on `rules` and on `nominal`.
    bound
        The proven bound, if the design came straight from a solve.
    saved_as
        The status that the design's file states, if it came from one.
    included
        The sweeps and fronts that are shown on the same page.
    background
        The outline behind the map, or ``None``.
    """

    def to_dict(self) -> dict[str, Any]:
        """Give the report as plain Python values.

        Returns
        -------
        dict
            What ``ihs report --json`` prints. Of the routes, it holds only the ``slowest``.
        """
        return as_dict(self)

    def save(self, path: PathName) -> None:
        """Write the report to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. Its ending chooses the format: ``.html``, ``.md``, ``.xlsx``,
            ``.json`` or ``.geojson``.

        Raises
        ------
        InputError
            If the file cannot be written, or has another ending. GeoJSON needs the longitudes and
            latitudes of the nodes.
        """
        write_as(path, WRITERS, self)

    def __repr__(self) -> str:
        return as_text(self)


def report(
    source: Result | Problem | Instance,
    design: Any = None,
    *,
    against: Any = None,
    include: Any = (),
    background: PathName | None = None,
    time_limit: float = FAILURE_SECONDS,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    **options: Any,
) -> Report:
    """Take a design apart: its costs, hubs, links and routes, and what happens if a hub fails.

    Parameters
    ----------
    source
        A result. Or a problem or a network, if `design` is given.
    design
        For a problem, a design in any form that `against` takes. For a network, the path of a
        result file or of a table of node and hub.
    against
        Another design to compare with, such as today's network. It is a result, a `Design`, a
        dict ``{node: hub}``, a frame of node and hub, or a file. It may have other hubs, and
        more or fewer of them. Its figures are computed under the same options. It may break
        ``max_time``, a deadline, a capacity or a rule, and may have been saved for other data:
        notes say so. The word ``"nominal"`` stands for the best design for the likely values
        alone, unless a file has that name. A list may hold that word and one other design.
    include
        A sweep or a frontier of this network, or the ``.json`` or ``.csv`` file of one, to show
        on the same page. A list may hold several.
    background
        A GeoJSON file with an outline to draw behind the maps, in the network's coordinates.
    time_limit
        The most seconds to spend on all hub failures together. As many go to pricing the rules,
        and to the design for the likely values.
    encoding
        The character encoding of a table, such as ``"cp1254"``. By default it is guessed.
    columns
        Your own headings for a table's columns, as in ``{"node": "Town", "hub": "Served by"}``.
    **options
        Options of `Problem`, if `source` is a network and `design` a table.

    Returns
    -------
    Report
        The answers as pandas frames. It can be printed, or saved as a page or a workbook.

    Raises
    ------
    DesignError
        If the design is not valid or belongs to another network, or if `against` does not fit
        the network's nodes and links, or if what is included belongs to another network.
    InputError
        If there is no design, or a file cannot be read.

    Examples
    --------
    >>> import compare
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> network = instances.load("rg10")
    >>> result = ihs_mip.solve(Problem(network, p=3))
    >>> answers = compare.report(result, against=dict.fromkeys(network.nodes, "1"))
    >>> answers.hubs["name"].tolist(), len(answers.routes), len(answers.moved)
    (['4', '8', '9'], 100, 10)
    >>> answers.save("report.html")
    """
    seconds = check_number("time limit", time_limit)
    reading = Reading(encoding, None, columns or {})
    problem, found, notes, saved_as = _subject(source, design, reading, options)
    included = tuple(read_alternatives(each, problem) for each in _several(include))
    outline = None if background is None else read_background(background, problem.instance)
    notes += advice(problem, found.design, found.cost, found.time)
    if problem.crisp.joint:
        notes.append("The time holds for all routes together, so it exceeds that of each route.")
    if problem.crisp.multiple:
        notes.append(
            "Each pair has its own hubs. A node is listed at its main hub, which most of its "
            "freight uses. If a hub fails, all pairs choose their routes again."
        )
    if problem.coverage:
        notes.append("Under coverage, links and hubs cost nothing. Only late flow counts.")
    if found.design.direct is not None and found.design.direct.any():
        notes.append("The load of a hub leaves out the flow that goes directly.")
    other = nominal = None
    networks = [each for each in _several(against) if not is_nominal(each)]
    if len(networks) > 1:
        raise InputError(f"against takes one other network, and perhaps the word {NOMINAL}")
    for network in networks:
        theirs = read_given(problem, network, reading)
        with place(network if isinstance(network, str | PathLike) else SUBJECT):
            other = baseline(problem, theirs)
        notes += other.notes
    if len(networks) < len(_several(against)):
        nominal = against_nominal(problem, found.design, time_limit=seconds)
        if other is None:
            other = nominal.against
            notes += ["The other network is the best design for the likely values.", *other.notes]
        notes += nominal.notes
    status, bound = (source.status, source.bound) if isinstance(source, Result) else (None, None)
    return Report(
        problem, found, status, notes, other, seconds, bound, saved_as, nominal, included, outline
    )


def is_nominal(against: object) -> bool:
    """A file of that name goes first, with a warning. ``./nominal`` can only be a file."""
    if not isinstance(against, str) or against != NOMINAL:
        return False
    if is_file := Path(against).is_file():
        warn(
            f"The file {NOMINAL!r} is taken as the other network. To compare with the best design "
            "for the likely values instead, rename that file."
        )
    return not is_file


def _several(given: Any) -> list[Any]:
    return [*given] if type(given) in (list, tuple) else [] if given is None else [given]


def _subject(
    source: object, design: Any, reading: Reading, options: dict[str, Any]
) -> tuple[Problem, Evaluation, list[str], str | None]:
    """Also the notes on the design, and the status that its file states."""
    if isinstance(source, Instance) and isinstance(design, str | PathLike):
        problem, claim = read_claim(source, design, reading, options)
        stated = f"The design was saved as {claim.status}. To check that again, run ihs verify."
        notes = [stated] if claim.status else []
        if DISCOUNT_NOTE in str(claim.advice):
            notes.append(DISCOUNT_NOTE)
        with place(design):
            return problem, own_design(problem, claim), notes, claim.status
    if isinstance(source, Problem) and design is not None and not options:
        return source, evaluate(source, as_design(source, design, reading)), [], None
    if not isinstance(source, Result) or design is not None or options:
        raise InputError("report takes a result, a problem and a design, or a network and a file")
    if source.design is None:
        raise InputError(f"there is no design to report on: the status is {source.status}")
    return source.problem, evaluate(source.problem, source.design), list(source.notes), None
