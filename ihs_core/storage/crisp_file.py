"""The crisp problem as a file, ``ihs-crisp/1``, for heuristics in other languages.

docs/programs.md describes the format. Each key starts a line, so that C can find it by a search.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ihs_core.crisp.values import network_values
from ihs_core.instance import Instance
from ihs_core.options.node_values import KINDS
from ihs_core.problem import Problem, linear_rules_of
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import InputError

FORMAT = "ihs-crisp/1"
MOST_SAMPLED = 20_000_000  # values, which take about 250 MB as text
MOST_CERTIFIED_NODES = 200  # a proof's first steps hold n^3 / 2 numbers, and take n^4 to check


def check_crisp_size(problem: Problem) -> None:
    links = len(problem.instance.modes) * problem.n**2
    if problem.sampled and problem.alpha < 1 and links * problem.samples > MOST_SAMPLED:
        raise InputError(
            f"the times have no closed form, so the file would hold {problem.samples:,} samples of "
            f"{links:,} links, and the limit is {MOST_SAMPLED:,} values: use at most "
            f"{MOST_SAMPLED // links:,} samples (--samples)"
        )


def crisp_json(problem: Problem) -> str:
    check_crisp_size(problem)
    instance, crisp = problem.instance, problem.replace(time_discount=1).crisp
    times, opening, capacity = (
        crisp.times,
        crisp.opening,
        network_values("capacity", instance, problem),
    )
    content: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "n": problem.n,
        "nodes": instance.nodes,
        "modes": [mode.name for mode in instance.modes],
        **{key: value for key, value in problem.parameters.items() if key not in KINDS},
        "collection": instance.collection,
        "distribution": instance.distribution,
        "quantile": times.z,
        "opening_cost": opening,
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
    return "{\n" + ",\n".join(f'"{key}": {_text(x)}' for key, x in content.items()) + "\n}\n"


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
