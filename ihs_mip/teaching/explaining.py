"""How one path's fuzzy random links become coefficients of the crisp model, step by step."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ihs_core import Distribution, FuzzyRandom, InputError, Problem
from ihs_core.crisp.cost import Handling
from ihs_core.crisp.routes import route_costs, route_times
from ihs_core.support.arrays import Floats, spread
from ihs_core.support.errors import check_choice
from ihs_core.uncertainty.theorems import credibility_offset, expected_value
from ihs_mip.models.formulations import check_formulation

from .explaining_prices import explain_price
from .explaining_rows import explain_ladder, explain_rows
from .lesson import Lesson, shown

_HANDLING = (
    "for any handling at each different hub, and for any change into the mode between two hubs and "
    "out of it. None of this is discounted:"
)


def explain(
    problem: Problem,
    path: Sequence[str] | None = None,
    mode: str | None = None,
    *,
    markdown: bool = False,
    time_limit: float | None = None,
) -> str:
    """Show, step by step, how one route's uncertain costs and times enter the linear model.

    The steps include any handling, deadline and ``route_cost``, and the pair's direct lane.

    Parameters
    ----------
    problem
        The problem to explain.
    path
        The route, as four node names: the origin, its hub, the hub of the destination, and
        the destination. By default a route through the first nodes is chosen.
    mode
        The name of the mode between the hubs. By default it is the last mode that has the link.
    markdown
        Give Markdown with LaTeX formulas, instead of plain text.
    time_limit
        Also solve the problem with each formulation, for at most so many seconds, as `ladder` does.
        By default only the exact method solves it, and only if the models are small.

    Returns
    -------
    str
        The worked example, ready to print.

    Raises
    ------
    InputError
        If a name is unknown, the route lacks a link or is not served, or the problem has joint
        service.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> problem = Problem(instances.load("rg10"), p=3)
    >>> print(ihs_mip.explain(problem, ["1", "4", "8", "2"], "rail"))
    Problem: rg10, p 3, ...
    Path: 1 -> 4 -> 8 -> 2, by rail between the hubs.
    ...
    """
    check_formulation(problem, "tight")
    chosen, lesson = _choose(problem, path, mode), Lesson()
    nodes, by = problem.instance.nodes, problem.instance.modes[chosen.m].name
    lesson.say(f"Problem: {problem}.")
    lesson.say(f"Path: {' -> '.join(nodes[at] for at in chosen.nodes)}, by {by} between the hubs.")
    lesson.say("Arrows show the order of travel: origin, its hub, the other hub, destination.")
    _links(lesson, chosen)
    cost = _cost(lesson, chosen)
    time = _time(lesson, chosen)
    index = *chosen.subscripts, chosen.m
    explain_rows(lesson, problem, index, explain_price(lesson, problem, index, cost, time), time)
    explain_ladder(lesson, problem, time_limit)
    return lesson.render(markdown)


class _Path(NamedTuple):
    problem: Problem
    nodes: tuple[int, ...]  # i, k, l, j
    m: int

    @property
    def subscripts(self) -> tuple[int, int, int, int]:
        i, k, l, j = self.nodes
        return i, j, k, l

    @property
    def legs(self) -> list[tuple[int, int, int]]:
        i, k, l, j = self.nodes
        return [(0, i, k), (self.m, k, l), (0, l, j)]

    @property
    def time(self) -> float:
        return route_times(self.problem.crisp, *np.array([*self.nodes, self.m])).item()

    @property
    def forbidden(self) -> bool:
        return bool(route_costs(self.problem.crisp, *np.array([*self.nodes, self.m])) == np.inf)

    def handling(self, kind: str) -> list[float]:
        """The ``cost`` or ``time`` at each different hub, and of each change of mode, unless 0."""
        handling, (_, k, l, _) = Handling.of(self.problem.instance, self.problem), self.nodes
        at_hub, change = getattr(handling, kind), getattr(handling, f"change_{kind}")[self.m]
        parts = [at_hub[k]] if k == l else [at_hub[k], change, change, at_hub[l]]
        return [float(part) for part in parts if part]

    def values(self, kind: str, value: Callable[[FuzzyRandom], Floats | None]) -> list[float]:
        """Some value of each leg's ``cost`` or ``time``. A node to itself is a crisp zero."""
        modes, n = self.problem.instance.modes, self.problem.n
        found = ((value(getattr(modes[m], kind)), a, b) for m, a, b in self.legs)
        return [0.0 if a == b or x is None else spread(kind, x, n).item(a, b) for x, a, b in found]


def _choose(problem: Problem, names: Sequence[str] | None, mode: str | None) -> _Path:
    nodes, modes, crisp = problem.instance.nodes, problem.instance.modes, problem.crisp
    mode_names = [item.name for item in modes]
    candidates = list(range(len(modes)))[::-1]
    if mode is not None:
        candidates = [mode_names.index(check_choice("mode", mode, mode_names))]
    if names is None:
        near = range(min(problem.n, 6))
        ends = np.argwhere(crisp.served)[:40].tolist()
        paths = [(i, k, l, j) for i, j in ends for k in (i, *near) for l in (j, *near)]
        paths.sort(key=lambda path: (-len(set(path)), path))
    elif len(names) == 4:
        i, k, l, j = (nodes.index(check_choice("node", str(name), nodes)) for name in names)
        paths = [(i, k, l, j)]
    else:
        raise InputError("a path is four nodes: origin, its hub, the other hub, destination")
    served = [_Path(problem, x, m) for x in paths for m in candidates if crisp.served[x[0], x[3]]]
    for path in itertools.chain((x for x in served if not x.forbidden), served):
        if path.time < np.inf:
            return path
    raise InputError(
        "the path lacks a link or a service, or its pair is not served; choose another (--path)"
    )


def _links(lesson: Lesson, path: _Path) -> None:
    instance = path.problem.instance
    lesson.heading("The fuzzy random links")
    lesson.say(
        "A link's cost and time are each a fuzzy number (c - left, c, c + right) whose centre c "
        "is random. A core widens the peak to a trapezoid. A node to itself is a crisp zero."
    )
    rows = [["leg", "mode", "of", "centre c", "left", "right", "core"]]
    for kind in ("cost", "time"):
        widths = [path.values(kind, lambda x, w=w: x.widths[w]) for w in rows[0][4:]]  # type: ignore[misc]
        for at, (m, a, b) in enumerate(path.legs):
            centre = _centre(getattr(instance.modes[m], kind), instance.n, a, b) if a != b else "0"
            leg = f"{instance.nodes[a]} -> {instance.nodes[b]}"
            rows.append(
                [leg, instance.modes[m].name, kind, centre, *(shown(w[at]) for w in widths)]
            )
    lesson.table(rows)


def _centre(number: FuzzyRandom, n: int, a: int, b: int) -> str:
    center = number.center
    family, values = "random", {"mean": center.mean}
    if isinstance(center, Distribution):
        family, values = center.name, center.parameters
    texts = {key: shown(spread(key, value, n)[a, b]) for key, value in values.items()}
    listed = ", ".join(f"{key} {text}" for key, text in texts.items())
    return texts["value"] if family == "fixed" else f"{family}({listed})"


def _sum(factors: Sequence[float], values: Sequence[float], power: str = "") -> str:
    def term(x: float) -> str:
        return (f"({shown(x)})" if x < 0 else shown(x)) + power

    pairs = zip(factors, values, strict=True)
    return " + ".join(term(x) if f == 1 else rf"{term(f)} \cdot {term(x)}" for f, x in pairs)


def _cost(lesson: Lesson, path: _Path) -> float:
    problem, instance = path.problem, path.problem.instance
    lesson.heading("Expected cost (Theorem 1)")
    lesson.say("A link's expected cost is mean - left/4 + right/4, whatever the centre's law.")
    parts = [lambda x: x.center.mean, lambda x: x.left, lambda x: x.right, expected_value]
    legs = list(zip(*(path.values("cost", part) for part in parts), strict=True))
    lesson.formula(
        *(
            f"E_{at} = {shown(mean)} - {shown(left)}/4 + {shown(right)}/4 = {shown(expected)}"
            for at, (mean, left, right, expected) in enumerate(legs, start=1)
        )
    )
    factors = [instance.collection, problem.cost_discount, instance.distribution]
    flow, expected = problem.crisp.flow[path.subscripts[:2]], [leg[3] for leg in legs]
    cost = float(flow * np.dot(factors, expected))
    lesson.say("The path costs its flow times its three legs, the middle one discounted by d1:")
    lesson.formula(
        rf"\text{{cost}} = {shown(flow)} \cdot ({_sum(factors, expected)}) = {shown(cost)}"
    )
    if paid := path.handling("cost"):
        added = rf"{shown(cost)} + {shown(flow)} \cdot ({' + '.join(map(shown, paid))})"
        cost += float(flow) * sum(paid)
        lesson.say(f"Each unit also pays {_HANDLING}")
        lesson.formula(rf"\text{{cost}} = {added} = {shown(cost)}")
    return cost


def _time(lesson: Lesson, path: _Path) -> float:
    alpha, times = path.problem.alpha, path.problem.crisp.times
    factors = [1, path.problem.time_discount, 1]
    lesson.heading("Critical time (Theorem 2)")
    number, side = ("(12)", "below") if alpha < 0.5 else ("(13)", "at least")
    reach = "stops on the left slope" if alpha <= 0.5 else "reaches into the right slope"
    reach = "is where the left slope meets the peak" if alpha == 0.5 else reach
    lesson.say(
        f"Model {number} applies, because alpha = {shown(alpha)} is {side} 1/2. The credibility of "
        f"a bound is 1/2 at the peak, so a bound with credibility alpha {reach}. The credibility "
        "offset is its distance from the centre:"
    )
    width, slope = (
        ("left", r"-(1 - 2 \cdot {})") if alpha <= 0.5 else ("right", r"(2 \cdot {} - 1)")
    )
    widths = _sum(factors, path.values("time", lambda x: x.widths[width]))
    core = np.dot(factors, path.values("time", lambda x: x.core))
    cores = f" {'-' if alpha <= 0.5 else '+'} {shown(core)}" if core else ""
    offset = np.dot(factors, path.values("time", lambda x: credibility_offset(x, alpha)))
    product = rf"{slope.format(shown(alpha))} \cdot ({widths}){cores}"
    lesson.formula(rf"\text{{offset}} = {product} = {shown(offset)}")

    means = path.values("time", lambda x: x.center.high if alpha == 1 else x.center.mean)
    mean, waits = np.dot(factors, means), path.handling("time")
    centre = (
        rf"\text{{{'largest' if alpha == 1 else 'mean'}}} = {_sum(factors, means)} = {shown(mean)}"
    )
    if alpha == 1:
        lesson.say(
            "At alpha = 1 the bound must hold for certain, so each centre is at its largest:"
        )
        lesson.formula(centre)
        random = "0"
    elif times.sampled[path.m if path.nodes[1] != path.nodes[2] else 0]:
        lesson.say(
            "The centres are not all normal, so no formula applies. The alpha-quantile of their "
            f"sum is read from {path.problem.samples:,} samples, and lies this far above its mean:"
        )
        random = shown(path.time - mean - offset - sum(waits))
        lesson.formula(centre, rf"\text{{margin}} = {random}")
    else:
        sds = path.values("time", lambda x: x.center.normal_sd)
        sd = float(np.linalg.norm(np.multiply(factors, sds)))
        lesson.say(
            "The centres add up to a normal variable. With probability alpha, it is at most its "
            "mean plus sd times the quantile of the standard normal distribution:"
        )
        spread_ = rf"\text{{sd}} = \sqrt{{{_sum(factors, sds, '^2')}}} = {shown(sd)}"
        lesson.formula(centre, spread_, rf"\text{{quantile}} = {shown(times.z)}")
        random = _sum([times.z], [sd])
    total = f"{shown(mean)} + {random} + {_sum([1], [offset])}"
    if waits:
        lesson.say(f"The freight also waits {_HANDLING}")
        lesson.formula(rf"\text{{wait}} = {' + '.join(map(shown, waits))} = {shown(sum(waits))}")
        total += f" + {shown(sum(waits))}"
    lesson.say("Together they give the critical time, a plain number:")
    lesson.formula(rf"\text{{critical}} = {total} = {shown(path.time)}")
    return path.time
