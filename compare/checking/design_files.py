"""Reading a design: from a result file, or from a table of node and hub."""

import difflib
import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import BaseModel, ConfigDict

from ihs_core import Design, DesignError, InputError, Instance, Problem, evaluate
from ihs_core.breaches import Measured, breaches, measure
from ihs_core.evaluation import Evaluation
from ihs_core.options.route_options import FunctionName
from ihs_core.options.statement import FREE, MULTIPLE, SINGLE, STORED_ORDER, Form, of_form
from ihs_core.problem import every_option
from ihs_core.result import FORMAT
from ihs_core.support.errors import check_choice, check_type, place, warn
from ihs_core.support.files import PathName
from ihs_core.support.markup import number
from ihs_core.support.text import decode, parse_json, validated
from instances.cells.reading import Reading
from instances.sources import Source, fetch
from instances.tables.allocation import NodeNames, allocation_of_sheet

AGREEMENT = 1e-6  # a stated figure may differ from the recomputed one by this share
MISSPELLING = 0.85  # an unknown key that is this similar to a known one is pointed out
_BEFORE_JSON = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte order marks and spaces, in any Unicode


class Claim(BaseModel):
    """What a file says about its design."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    format: str = FORMAT
    instance: Any = None
    advice: Any = None
    parameters: dict[str, Any]
    allocation: dict[str, str] | None
    routes: list[list[list[str] | None]] | None = None
    modes: list[list[str | None]] | None = None
    direct: list[list[bool]] | None = None
    hubs: list[str] | None = None
    loads: dict[str, float] | None = None
    status: str | None = None
    objective: float | None = None
    cost: float | None = None
    time: float | None = None
    bound: float | None = None

    def design(self, instance: Instance) -> Design:
        if self.allocation is None and not (self.hubs and self.is_multiple):
            raise DesignError("the file holds no design")
        if self.allocation is None or self.routes is not None:
            hubs = self.hubs or [*(self.allocation or {}).values()]
            named = Design.from_hubs(instance, hubs, self.routes, self.modes)
        else:
            named = Design.from_names(instance, self.allocation, self.modes)
        return Design(named.hub_of, named.modes, named.routes, self.direct)

    @property
    def is_multiple(self) -> bool:
        return self.parameters.get("allocation") == MULTIPLE

    def wrong_figures(self, found: Evaluation) -> list[str]:
        function, doubts = self.parameters.get("route_cost"), {}
        if function is not None:
            doubts["cost"] = f" (is route_cost the function {function!r:.80} of the file?)"
            doubts["objective"] = doubts["cost"] if self.cost is None else ""
        return [
            f"its {key} is stated as {number(stated)}, but is {number(getattr(found, key))}"
            + doubts.get(key, "")
            for key in ("objective", "cost", "time")
            if (stated := getattr(self, key)) is not None
            and not math.isclose(stated, getattr(found, key), rel_tol=AGREEMENT)
        ]

    def names_another(self, instance: Instance) -> bool:
        return isinstance(self.instance, str) and self.instance != instance.name


def read_design(
    instance: Instance,
    path: PathName,
    *,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    **options: Any,
) -> tuple[Problem, Design]:
    """Read a problem and a design from a result file, or from a table of node and hub.

    The design is not checked against the problem; `ihs_core.evaluate` and `verify` do that.

    Parameters
    ----------
    instance
        The network that the design is for.
    path
        A JSON result file, which needs only the keys ``parameters`` and ``allocation``. Or a
        text file or a sheet with a column of nodes and a column of their hubs.
    encoding
        The character encoding of a table, such as ``"cp1254"``. By default it is guessed.
    columns
        Your own headings for a table's columns, as in ``{"node": "Town", "hub": "Served by"}``.
    **options
        Options of `Problem`, for a table. By default ``p`` is the table's number of hubs. A
        result file states its own options, and these must agree with them. It only names its
        ``route_cost``, and a name is never run, so give that function again.

    Returns
    -------
    problem : Problem
        The network with its options.
    design : Design
        The design that the file states.

    Raises
    ------
    DesignError
        If the file holds no design, leaves out a node, or names an unknown node or mode.
    InputError
        If the file cannot be read, or an option cannot be used.

    Examples
    --------
    >>> import compare
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> network = instances.load("rg10")
    >>> ihs_mip.solve(Problem(network, p=3)).save("result.json")
    >>> problem, design = compare.read_design(network, "result.json")
    >>> problem.p, design.hubs.tolist()
    (3, [3, 7, 8])
    """
    problem, claim = read_claim(instance, path, Reading(encoding, columns=columns or {}), options)
    with place(path):
        return problem, claim.design(instance)


def read_claim(
    instance: Instance,
    name: PathName,
    reading: Reading,
    options: Mapping[str, Any],
    as_it_is: bool = False,
    beside: Problem | None = None,
    only_for_table: Collection[str] = (),
) -> tuple[Problem, Claim]:
    """With `as_it_is`, a design for multiple allocation is read even on data with capacities.

    `beside` is a problem for which the design is a start or a comparison. It lends its route_cost.
    The options named in `only_for_table` are not held against those of a result file.
    """
    check_type(instance, Instance)
    _check_options(options)
    path, selector, data = fetch(name)
    if path.suffix.lower() == ".json" or data.lstrip(_BEFORE_JSON).startswith((b"{", b"[")):
        with place(path):
            claim = _parse(decode(data))
            options = {key: x for key, x in options.items() if key not in only_for_table}
            if beside and claim.parameters.get("route_cost") is not None:
                claim, options = _priced_like(beside, claim), {"route_cost": beside.route_cost}
            return stated_problem(instance, claim, options, as_it_is), claim
    source, find = Source.of(path, selector, data, reading), NodeNames(instance.nodes)
    with source.sheet(lambda sheet: bool(find.of(sheet).any()), find) as sheet:
        allocation = allocation_of_sheet(sheet, instance.nodes, reading)
    reading.record.close()
    free = instance.defaults.get("p", None if instance.opening_cost is None else FREE) == FREE
    counted = {"p": FREE if free else len(set(allocation.values()))}
    return Problem(instance, **{**counted, **options}), Claim(parameters={}, allocation=allocation)


def _priced_like(problem: Problem, claim: Claim) -> Claim:
    """A problem without a function can still use the design, though not check its cost."""
    if problem.route_cost is not None:
        return claim
    warn(
        f"It was made with the function {claim.parameters['route_cost']!r:.80}. Without "
        "--route-cost, its design is used, but the cost that it states is not checked."
    )
    parameters = claim.parameters | {"route_cost": None}
    return claim.model_copy(update={"parameters": parameters, "objective": None, "cost": None})


def own_design(problem: Problem, claim: Claim) -> Evaluation:
    """The claim's design with its figures, unless it belongs to another network."""
    instance = problem.instance
    with _fitting(instance, claim):
        found = evaluate(problem, claim.design(instance))
    origin = _origin(instance, claim)
    if wrong := claim.wrong_figures(found):
        changed = "it belongs to another network, or the data has changed since it was made"
        raise DesignError(f"{origin if claim.names_another(instance) else changed}: {wrong[-1]}")
    if claim.names_another(instance) and claim.cost is None and claim.objective is None:
        raise DesignError(origin)  # with figures that agree, it is the same data under a new name
    return found


def measure_claim(problem: Problem, claim: Claim) -> Measured:
    """The claim's design as it is, and what it breaks, on data that may have changed."""
    with _fitting(problem.instance, claim):
        measured = measure(problem, claim.design(problem.instance))
    if not claim.is_multiple:
        return measured
    capacitated = problem.replace(allocation=SINGLE, capacity=claim.parameters.get("capacity"))
    return measured._replace(breaks=breaches(capacitated, measured.found))


@contextmanager
def _fitting(instance: Instance, claim: Claim) -> Iterator[None]:
    """Add to a fault of the claim's design that it may belong to another network."""
    try:
        yield
    except DesignError as error:
        if not (claim.allocation or claim.hubs) or not claim.parameters:  # a table names no network
            raise
        if claim.names_another(instance):
            raise DesignError(f"{_origin(instance, claim)}: {error}") from None
        raise DesignError(f"it does not fit {instance.name!r}: {error}") from None


def _origin(instance: Instance, claim: Claim) -> str:
    return f"it belongs to the network {claim.instance!r}, not to {instance.name!r}"


def _parse(text: str) -> Claim:
    content = parse_json(text)
    if isinstance(content, dict) and content.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {content['format']!r}; a result has {FORMAT!r}")
    if isinstance(content, dict) and "hubs" in content:
        stated = content.get("parameters")
        if isinstance(stated, dict) and stated.get("allocation") == MULTIPLE:
            content.setdefault("allocation", None)
    claim = validated(Claim, content)
    for key in content.keys() - Claim.model_fields.keys():
        absent = Claim.model_fields.keys() - content.keys()
        if near := difflib.get_close_matches(key.lower(), absent, n=1, cutoff=MISSPELLING):
            warn(f"The key {key!r} is not checked; did you mean {near[0]!r}?")
    return claim


def _check_options(options: Mapping[str, Any]) -> None:
    for key in options:
        check_choice("option", key, ["discount", *STORED_ORDER])


def _function_again(name: object, options: Mapping[str, Any]) -> Any:
    """The name in a file is never imported. The figures tell whether this is the same function."""
    if (function := options.get("route_cost")) is None:
        raise InputError(
            f"it was made with the function {name!r:.80} as its route_cost, and no file ever "
            "causes code to be run. If you trust that function, give it again: with --route-cost "
            "MODULE:FUNCTION, or in Python as route_cost"
        )
    return function


def stated_problem(
    instance: Instance, claim: Claim, options: Mapping[str, Any], as_it_is: bool
) -> Problem:
    origin = f" for the network {claim.instance!r}" * claim.names_another(instance)
    with place(f"parameters{origin}"):
        _check_options(claim.parameters)
        given = {key: x for key, x in claim.parameters.items() if x is not None}
        if "route_cost" in given and not isinstance(given["route_cost"], FunctionName):
            given["route_cost"] = _function_again(given["route_cost"], options)
        if as_it_is and claim.is_multiple and instance.capacity is not None:
            given["capacity"] = False
        problem = Problem(instance, **given)
    if not problem.rules:  # a design from anywhere may be held against one's own rules
        problem = problem.replace(rules=options.get("rules", ()))
    stated, asked = every_option(problem), problem.replace(**options)
    for key, value in every_option(asked).items():
        if value != stated[key] and key in (*asked.parameters, *of_form(Form.CHOICE)):
            raise InputError(
                f"it states another {key.replace('_', ' ')}. A result file has its own options; "
                "give problem options only with a table of node and hub"
            )
    return problem
