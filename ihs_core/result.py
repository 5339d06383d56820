"""What every method returns, and its form as a file."""

import json
import math
import platform
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from os import PathLike
from typing import Any

import numpy as np

from .advice import advice, shares, shares_text
from .cost_parts import fixed_parts, has_services, services_text
from .crisp.values import network_values
from .design import NO_HUB, Design
from .evaluation import evaluate, late_pairs
from .options.statement import MULTIPLE
from .problem import Problem
from .routing.loads import hub_loads, shortage
from .simulation.algorithms import Simulation, simulate
from .simulation.estimates import estimate_text
from .support.clock import Progress, SolveClock
from .support.errors import ProofError, check_choice
from .support.files import write_whole
from .support.markup import amount, labelled, number, with_unit
from .units import figure_units, unit_of

FORMAT = "ihs-result/1"
TOLERANCE = 1e-7  # "optimal" means that the bound meets the objective to this, relatively


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of one solve. Every method returns one, and printing it gives a summary.

    A figure that does not exist is ``None``. The objective, cost and time are always
    recomputed from the design, and never taken from a solver.

    Attributes
    ----------
    problem
        The problem that was solved.
    method
        The name of the method, such as ``exact`` or ``hmsa``.
    status
        ``optimal``: the design is proven to be the best. ``feasible``: it is valid, but not
        proven to be the best. ``infeasible``: it is proven that no design exists.
        ``no_solution``: no design was found, and nothing is proven.
    design
        The best design that was found.
    objective
        ``weight * cost + (1 - weight) * time``.
    cost
        The expected total cost of the design.
    time
        The longest travel time of any served pair, at the service level alpha.
    bound
        A proven lower bound: no design has a smaller objective. A heuristic gives none.
    seconds
        How long the solve took, not counting compilation.
    seed
        The seed of a heuristic's run.
    trace
        One point for each time that the best objective or the bound changed. A point has
        ``step``, ``seconds``, ``objective`` and ``bound``.
    interrupted
        Whether Ctrl-C ended the solve.
    notes
        What a reader must know to understand the figures.
    check
        For a sampled problem, a simulation of the design on a fresh sample.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> result = ihs_mip.solve(Problem(instances.load("rg10"), p=3))
    >>> result.status, result.hubs, round(result.objective, 2)
    ('optimal', ['4', '8', '9'], 1745.93)
    >>> result.save("result.json")
    """

    problem: Problem
    method: str
    status: str
    design: Design | None = None
    objective: float | None = None
    cost: float | None = None
    time: float | None = None
    bound: float | None = None
    seconds: float = field(default=0.0, compare=False)
    seed: int | None = None
    trace: tuple[Progress, ...] = field(default=(), compare=False)
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    check: Simulation | None = None

    @property
    def hubs(self) -> list[str] | None:
        """The names of the hubs, or ``None`` if there is no design."""
        nodes = self.problem.instance.nodes
        return [nodes[k] for k in self.design.hubs] if self.design else None

    @property
    def allocation(self) -> dict[str, str] | None:
        """The hub of each node as ``{node: hub}``, or ``None`` if there is no design.

        Under multiple allocation it is the *main* hub, which most of the node's freight uses.
        """
        nodes = self.problem.instance.nodes
        if self.design is None:
            return None
        return {nodes[i]: nodes[k] for i, k in enumerate(self.design.hub_of)}

    def route(
        self, origin: str, destination: str
    ) -> tuple[str | None, str | None, str | None] | None:
        """Tell which way a pair's freight goes, under either kind of allocation.

        Parameters
        ----------
        origin, destination
            The names of two nodes.

        Returns
        -------
        tuple or None
            The first hub, the last hub, and the mode between them if they differ. It is ``None``
            if there is no design, or the pair is not served. For a pair that goes directly, the
            two hubs are ``None`` and the mode is the first one.

        Raises
        ------
        InputError
            If a name is unknown.
        """
        nodes, modes = self.problem.instance.nodes, self.problem.instance.modes
        pair = tuple(
            nodes.index(check_choice("node", str(x), nodes)) for x in (origin, destination)
        )
        if not self.design or self.design.modes is None or not self.problem.crisp.served[pair]:
            return None
        if self.design.direct is not None and self.design.direct[pair]:
            return None, None, modes[0].name
        (first, last), m = self.design.pair_hubs, self.design.modes[pair]
        return nodes[first[pair]], nodes[last[pair]], modes[m].name if m >= 0 else None

    @property
    def loads(self) -> dict[str, float] | None:
        """The flow that enters at each hub, as ``{hub: load}``; ``None`` with no design."""
        if self.design is None:
            return None
        loads = hub_loads(self.problem.crisp, self.design)
        return {self.problem.instance.nodes[k]: float(loads[k]) for k in self.design.hubs}

    @property
    def shares(self) -> dict[str, float] | None:
        """The fractions of the objective that are ``cost`` and ``time``, if it is above 0."""
        if self.cost is None or self.time is None:
            return None
        return shares(self.problem.weight, self.cost, self.time)

    @property
    def advice(self) -> list[str]:
        """Sentences about options that may mislead, such as a weight that makes time negligible."""
        if self.design is None or self.cost is None or self.time is None:
            return []
        return advice(self.problem, self.design, self.cost, self.time)

    def to_dict(self) -> dict[str, Any]:
        """Give the result as plain Python values.

        Returns
        -------
        dict
            The content of the result file, with nodes and modes by name.
        """
        names = np.array([mode.name for mode in self.problem.instance.modes] + [None], object)
        return {
            "format": FORMAT,
            "instance": self.problem.instance.name,
            "parameters": self.problem.parameters,
            **{key: getattr(self, key) for key in _PLAIN},
            **({"units": units} if (units := figure_units(self.problem)) else {}),
            "check": self.check and self.check.to_dict(),
            "modes": self.design and names[self.design.modes].tolist(),
            **({"routes": self._routes()} if self.problem.allocation == MULTIPLE else {}),
            **({"direct": self._direct()} if self.problem.direct is not None else {}),
            "trace": [point._asdict() for point in self.trace],
            "versions": versions(),
        }

    def _direct(self) -> list[list[bool]] | None:
        return (
            None
            if self.design is None or self.design.direct is None
            else self.design.direct.tolist()
        )

    def _routes(self) -> list[list[list[str] | None]] | None:
        if self.design is None or self.design.routes is None:
            return None
        nodes, rows = self.problem.instance.nodes, self.design.routes.tolist()
        return [[None if k < 0 else [nodes[k], nodes[l]] for k, l in row] for row in rows]

    def to_json(self) -> str:
        """Give the result as JSON.

        Returns
        -------
        str
            The text of the result file.
        """
        lines = (
            f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(lines) + "\n}"

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result as a JSON file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        write_whole(path, self.to_json() + "\n")

    def __repr__(self) -> str:
        status = self.status + (" (interrupted)" if self.interrupted else "")
        rows = [
            ("problem", str(self.problem)),
            ("method", self.method + ("" if self.seed is None else f", seed {self.seed}")),
            ("status", f"{status}, after {self.seconds:.2f} s"),
        ]
        for key in ("objective", "cost", "time", "bound"):
            if (value := getattr(self, key)) is not None:
                rows.append((key, with_unit(number(value), unit_of(key, self.problem))))
        if self.status == "feasible" and self.objective and self.bound is not None:
            rows.append(("gap", f"at most {1 - self.bound / self.objective:.4%} of the objective"))
        if self.shares and 0 < self.problem.weight < 1:
            rows.append(("shares", shares_text(self.shares)))
        allocation = self.allocation or {}
        for hub in self.hubs or []:
            spokes = [node for node, own in allocation.items() if own == hub != node]
            rows.append(("hub", f"{hub}: {', '.join(spokes) or 'no spokes'}"))
        if self.design and self.design.routes is not None:
            rows.append(("routes", _routes_text(self.design)))
        if self.design and (loads := self.loads):
            capacity = network_values("capacity", self.problem.instance, self.problem)
            most = np.full(self.problem.n, np.inf) if capacity is None else capacity
            used = (
                f"{hub}: {amount(loads[hub])}" + f" of {amount(limit)}" * bool(limit < np.inf)
                for hub, limit in zip(loads, most[self.design.hubs], strict=True)
            )
            unit = unit_of("flow", self.problem)
            rows.append(("loads", "; ".join(with_unit(text, unit) for text in used)))
        if self.design and self.design.modes is not None and self.design.modes.max() >= 0:
            counts = np.bincount(self.design.modes[self.design.modes >= 0])
            modes = zip(self.problem.instance.modes, counts, strict=False)
            rows.append(
                ("modes", ", ".join(f"{m.name} {c} pair{'s' * int(c > 1)}" for m, c in modes if c))
            )
        if self.design and has_services(self.problem):
            paid = amount(fixed_parts(self.problem, self.design)["link_cost"])
            paid = with_unit(paid, unit_of("cost", self.problem))
            running = services_text(self.problem, self.design)
            rows.append(("services", f"{running}; their link costs are {paid}"))
        rows += _route_rows(self.problem, self.design) if self.design else []
        rows += [("note", note) for note in (*self.notes, *self.advice)]
        return labelled(rows)


def _route_rows(problem: Problem, design: Design) -> Iterator[tuple[str, str]]:
    """How much goes directly, and how much is late, where the problem allows either."""
    crisp, kinds = problem.crisp, {}
    if design.direct is not None:
        kinds["direct"] = design.direct
    if problem.coverage or problem.late_cost is not None:
        kinds["late"] = late_pairs(crisp, design)
    for name, pairs in kinds.items():
        share = crisp.flow[pairs].sum() / (crisp.flow.sum() or 1)
        yield name, f"{pairs.sum():,} of {crisp.served.sum():,} pairs, with {share:.3%} of the flow"


def _routes_text(design: Design) -> str:
    first, last = design.pair_hubs
    several = sum(
        len({*out, *back} - {NO_HUB}) > 1 for out, back in zip(first, last.T, strict=True)
    )
    return f"{several} of {len(first)} nodes use several hubs; above, each stands at its main one"


_PLAIN = (
    *("method", "seed", "status", "interrupted", "objective", "cost", "time", "bound"),
    *("seconds", "notes", "advice", "shares", "hubs", "loads", "allocation"),
)


def make_result(
    problem: Problem,
    method: str,
    design: Design | None,
    clock: SolveClock,
    *,
    bound: float | None = None,
    seed: int | None = None,
    notes: Iterable[str] = (),
) -> Result:
    """The one way a solver reports: figures come from the design, the status from the bound.

    An infinite `bound` says that no design exists.
    """
    notes = list(notes)
    if design is None and (reason := shortage(problem.crisp, problem.instance.nodes)):
        bound, notes = math.inf, [reason, *notes]
    outcome: dict[str, Any] = {"status": "infeasible" if bound == math.inf else "no_solution"}
    if design is not None:
        found = evaluate(problem, design)
        if bound is not None:
            check_bound(found.objective, bound)
            bound = min(bound, found.objective)
        proven = bound is not None and bound >= found.objective * (1 - TOLERANCE)
        outcome = {"status": "optimal" if proven else "feasible", **vars(found)}
    seconds = clock.seconds
    if problem.sampled:
        notes.append(
            f"Times come from {problem.samples:,} samples (seed {problem.sample_seed}), so the "
            "status and figures hold for the sampled problem."
        )
    if problem.sampled and design is not None and not clock.interrupted:
        outcome["check"] = check = simulate(problem, found.design, samples=max(2, problem.samples))
        fresh = check.joint_time if problem.service == "joint" else check.time
        shown = estimate_text(fresh, unit_of("time", problem))
        notes.append(f"On a fresh sample this design's time is {shown}.")
    return Result(
        problem,
        method,
        **outcome,
        bound=None if bound is None or bound == math.inf else float(bound),
        seconds=seconds,
        seed=seed,
        trace=tuple(clock.trace),
        interrupted=clock.interrupted,
        notes=tuple(notes),
    )


def check_bound(objective: float, bound: float) -> None:
    if objective < bound * (1 - TOLERANCE):
        raise ProofError(
            f"a valid design has objective {objective!r}, below the proven bound {bound!r}; "
            "please report this with the instance and its options"
        )


@cache
def versions() -> dict[str, str]:
    """The versions of everything that a figure depends on."""
    packages = ("intermodal-hubs", "highspy", "pyomo", "numba", "numpy", "scipy")
    return {"python": platform.python_version()} | {p: metadata.version(p) for p in packages}
