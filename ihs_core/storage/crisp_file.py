"""The crisp problem as a file, for heuristics in other languages.

docs/programs.md describes the formats. Each key starts a line, so that C can find it by a search.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ihs_core.crisp.arrays import make_crisp, stated_features
from ihs_core.crisp.cost import Handling
from ihs_core.crisp.services import fixed_costs, marked
from ihs_core.crisp.values import network_values, values_or_zeros
from ihs_core.instance import Instance
from ihs_core.options.features import WORDS, Feature
from ihs_core.options.node_values import KINDS
from ihs_core.options.statement import OPTIONS
from ihs_core.problem import Problem, linear_rules_of
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import InputError

FORMAT, ROUTE_FORMAT = "ihs-crisp/1", "ihs-crisp/2"
# The options that call for the second format, each with the value that turns it off.
ROUTE_OPTIONS: dict[str, Any] = {
    **dict.fromkeys(["handling_cost", "handling_time", "deadline", "coverage"], False),
    **dict.fromkeys(["direct", "direct_cost", "late_cost", "route_cost", "mode_change"]),
    **{"link_cost": False, "forbid_service": (), "require_service": ()},
}
# A program for the first format would overlook those options. It fails for lack of these keys.
RENAMED = {"n": "node_count", "p": "hub_count", "cost": "bare_cost", "time": "bare_time"}
MOST_OWN_COSTS = 20_000_000  # values, which take about 350 MB as text
MOST_SAMPLED = 20_000_000  # values, which take about 250 MB as text
MOST_CERTIFIED_NODES = 200  # a proof's first steps hold n^3 / 2 numbers, and take n^4 to check


def route_features(problem: Problem) -> list[str]:
    """In words, what the problem has that the first format cannot state."""
    changing = {OPTIONS[key].feature for key in ROUTE_OPTIONS}
    return [WORDS[x] for x in stated_features(problem.instance, problem) if x in changing]


def check_crisp_size(problem: Problem) -> None:
    modes = len(problem.instance.modes)
    links, routes = modes * problem.n**2, modes * problem.n**4
    if problem.route_cost is not None and routes > MOST_OWN_COSTS:
        raise InputError(
            f"the problem file would hold the route_cost of all {routes:,} routes, and the limit "
            f"is {MOST_OWN_COSTS:,}: with these modes, that is "
            f"{int((MOST_OWN_COSTS / modes) ** 0.25)} nodes"
        )
    if problem.sampled and problem.alpha < 1 and links * problem.samples > MOST_SAMPLED:
        raise InputError(
            f"the times have no closed form, so the file would hold {problem.samples:,} samples of "
            f"{links:,} links, and the limit is {MOST_SAMPLED:,} values: use at most "
            f"{MOST_SAMPLED // links:,} samples (--samples)"
        )


def crisp_json(problem: Problem) -> str:
    check_crisp_size(problem)
    instance, crisp = problem.instance, problem.crisp
    times = make_crisp(instance, problem.replace(time_discount=1, **ROUTE_OPTIONS), []).times
    capacity, as_tables = network_values("capacity", instance, problem), {*KINDS, *ROUTE_OPTIONS}
    content: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "n": problem.n,
        "nodes": instance.nodes,
        "modes": [mode.name for mode in instance.modes],
        **{key: value for key, value in problem.parameters.items() if key not in as_tables},
        "collection": instance.collection,
        "distribution": instance.distribution,
        "quantile": times.z,
        "opening_cost": values_or_zeros("opening_cost", instance, problem),
        "capacity": np.full(problem.n, np.inf) if capacity is None else capacity,
        "allowed": (crisp.access < np.inf).astype(int),
        "served": crisp.served.astype(int),
        "flow": crisp.flow,
        "cost": problem.expected_costs(),
        "time": times.trunk,
        "variance": times.trunk_variance,
        "sampled": times.sampled.astype(int),
    }
    if problem.rules:
        content["rule_rows"] = [*_rule_rows(problem)]
    if times.noise.size:
        content |= {"rank": times.rank, "noise": times.noise}
    if problem.n <= MOST_CERTIFIED_NODES and not problem.sampled:
        content |= _network_data(instance, problem.alpha)
    if route_features(problem):
        content = {RENAMED.get(key, key): x for key, x in content.items()}
        content |= {"format": ROUTE_FORMAT, **_route_data(problem)}
    return "{\n" + ",\n".join(f'"{key}": {_text(x)}' for key, x in content.items()) + "\n}\n"


def _route_data(problem: Problem) -> dict[str, Any]:
    """The options that change a route. One that is off has the value that changes nothing."""
    instance, handling = problem.instance, Handling.of(problem.instance, problem)

    def for_pairs(key: str, unset: float) -> Floats:
        values = network_values(key, instance, problem)
        return np.full((problem.n, problem.n), unset) if values is None else values

    data = {
        "handling_cost": handling.cost,
        "handling_time": handling.time,
        "mode_change_cost": handling.change_cost,
        "mode_change_time": handling.change_time,
        "direct": problem.direct,
        "direct_cost": for_pairs("direct_cost", 0.0),
        "deadline": for_pairs("deadline", np.inf),
        "late_cost": problem.late_cost,
        "coverage": int(problem.coverage),
        "route_cost": problem.parameters.get("route_cost"),
    }
    if problem.route_cost is not None:
        terms = problem.crisp.terms
        data |= {"own_cost": np.moveaxis(terms.own, -1, 0), "own_direct_cost": terms.direct_cost}
    if stated_features(instance, problem) & (Feature.LINK_COSTS | Feature.GIVEN_SERVICES):
        runs = problem.crisp.trunk < np.inf
        data["link_cost"] = np.where(runs, fixed_costs(instance, problem), np.inf)
        data["required_service"] = marked(instance, problem.require_service).astype(int)
    return data


def _network_data(instance: Instance, alpha: float) -> dict[str, Floats]:
    """The data before any option is applied, from which a certificate's checker starts."""
    n, times = instance.n, [mode.time for mode in instance.modes]
    links = [mode.links(n) for mode in instance.modes]
    absent = np.where(np.eye(n, dtype=bool), 0.0, np.inf)

    def table(values: list[Floats], elsewhere: Floats | float) -> Floats:
        return np.array([np.where(*each, elsewhere) for each in zip(links, values, strict=True)])

    data = {"network_flow": np.broadcast_to(instance.flow, (n, n))}
    data["time_mean"] = table([time.center.mean for time in times], absent)
    for width in times[0].widths:
        data[f"time_{width}"] = table([time.widths[width] for time in times], 0.0)
    if alpha == 1:
        data["time_high"] = table([time.center.high for time in times], absent)
    return data


def _rule_rows(problem: Problem) -> Iterator[dict[str, Any]]:
    for each in linear_rules_of(problem):
        for row, limit in enumerate(each.lenient_limit.tolist()):
            terms = each.matrix[[row]]
            nodes, hubs = np.divmod(terms.indices, problem.n)
            listed = zip(nodes.tolist(), hubs.tolist(), terms.data.tolist(), strict=True)
            yield {"rule": each.rule.name, "terms": [*listed], "at_most": limit}


def _text(value: Any) -> str:
    """One row of an array on each line, with null for infinity."""
    if not isinstance(value, np.ndarray):
        return json.dumps(value)
    if value.ndim > 1:
        return "[" + ",\n".join(map(_text, value)) + "]"
    form = "{:.9g}".format if value.dtype == np.float32 else repr
    return "[" + ",".join(map(form, value.tolist())).replace("inf", "null") + "]"
