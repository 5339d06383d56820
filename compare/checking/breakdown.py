"""A design taken apart: its costs by leg and mode, its hubs, its links and its routes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ihs_core import Problem
from ihs_core.cost_parts import cost_parts, fixed_parts, has_services, opening_costs
from ihs_core.crisp.services import fixed_costs, marked
from ihs_core.crisp.values import network_values
from ihs_core.design import NO_HUB
from ihs_core.evaluation import Evaluation, late_pairs, pair_costs, pair_times
from ihs_core.routing.loads import hub_loads, through_hubs
from ihs_core.support.arrays import Floats, Ints, Mask


class Pairs(NamedTuple):
    """Each served pair with its route ``i -> k -> l -> j``, by positions."""

    i: Ints
    k: Ints  # `NO_HUB` on a direct lane
    l: Ints
    j: Ints
    mode: Ints  # negative unless there are two different hubs
    flow: Floats
    cost: Floats
    parts: dict[str, Floats]  # of that cost
    time: Floats
    direct: Mask
    late: Mask


class Links(NamedTuple):
    """Each direction and mode between two hubs that carries flow, by positions.

    If the problem `has_services`, those that run without flow are among them.
    """

    k: Ints
    l: Ints
    mode: Ints
    flow: Floats
    cost: Floats
    pairs: Ints
    link_cost: Floats
    required: Mask


class Spokes(NamedTuple):
    """Each node with each other hub that it uses, by positions."""

    i: Ints
    k: Ints
    sent: Floats
    received: Floats


def served_pairs(problem: Problem, found: Evaluation) -> Pairs:
    crisp, design = problem.crisp, found.design
    assert design.modes is not None
    i, j = np.nonzero(crisp.served)
    direct = ~through_hubs(crisp, design)[i, j]
    k, l = (np.where(direct, NO_HUB, hubs[i, j]) for hubs in design.pair_hubs)
    mode, flow = design.modes[i, j].astype(np.int64), crisp.flow[i, j]
    parts = {name: part[i, j] for name, part in cost_parts(problem, design).items()}
    cost, time = pair_costs(crisp, design)[i, j], pair_times(crisp, design)[i, j]
    return Pairs(i, k, l, j, mode, flow, cost, parts, time, direct, late_pairs(crisp, design)[i, j])


def spokes(found: Evaluation, pairs: Pairs) -> Spokes:
    n = len(found.design.hub_of)
    sent, received = (
        np.bincount((node * n + hub)[~pairs.direct], pairs.flow[~pairs.direct], n * n).reshape(n, n)
        for node, hub in ((pairs.i, pairs.k), (pairs.j, pairs.l))
    )
    used = (sent + received > 0) | (found.design.hub_of[:, None] == np.arange(n))
    i, k = np.nonzero(used & ~np.eye(n, dtype=bool))
    return Spokes(i, k, sent[i, k].astype(float), received[i, k].astype(float))


def hub_links(problem: Problem, pairs: Pairs) -> Links:
    required = marked(problem.instance, problem.require_service).transpose(1, 2, 0)
    used = (pairs.mode >= 0) & ((pairs.flow > 0) | has_services(problem))
    codes = np.ravel_multi_index((pairs.k[used], pairs.l[used], pairs.mode[used]), required.shape)
    links = np.union1d(codes, np.flatnonzero(required))
    link_of = np.searchsorted(links, codes)
    flow, cost = (
        np.bincount(link_of, x[used], len(links)).astype(float)
        for x in (pairs.flow, pairs.parts["transfer"])
    )
    k, l, mode = np.unravel_index(links, required.shape)
    counts, fixed = np.bincount(link_of, None, len(links)), fixed_costs(problem.instance, problem)
    return Links(k, l, mode, flow, cost, counts, fixed[mode, k, l], required[k, l, mode])


@dataclass(frozen=True, repr=False, eq=False)
class Breakdown:
    """The tables of one valid design. Their parts add up to the evaluator's figures."""

    problem: Problem
    found: Evaluation

    @cached_property
    def _pairs(self) -> Pairs:
        return served_pairs(self.problem, self.found)

    @cached_property
    def _names(self) -> np.ndarray:
        return np.array([*self.problem.instance.nodes, None], object)  # the last is for `NO_HUB`

    @cached_property
    def _mode_names(self) -> np.ndarray:
        return np.array([*(mode.name for mode in self.problem.instance.modes), None], object)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """A frame that splits the cost. Each ``part`` has its ``cost`` and its ``percent``.

        The parts are ``collection``, ``transfer``, ``distribution`` and ``opening``. If the
        problem has them, there are also ``handling``, ``direct``, ``late``, ``link_cost`` and
        ``route_cost``. The last is what your own function adds, and may be negative.
        """
        parts = {name: part.sum() for name, part in self._pairs.parts.items()}
        parts |= fixed_parts(self.problem, self.found.design)
        table = pd.DataFrame({"part": list(parts), "cost": list(parts.values())})
        return table.assign(percent=100 * table["cost"] / (self.found.cost or np.inf))

    @cached_property
    def modes(self) -> pd.DataFrame:
        """A frame with the ``flow`` and the transfer ``cost`` of each ``mode`` between the hubs.

        Where `links` has a ``link_cost``, so has this frame, with the number of ``services``.
        """
        more = ["link_cost", "services"] if has_services(self.problem) else []
        totals = self.links.assign(services=1).groupby("mode")[["flow", "cost", *more]].sum()
        names = pd.Index(self._mode_names[:-1], name="mode")
        return totals.reindex(names, fill_value=0).reset_index()

    @cached_property
    def hubs(self) -> pd.DataFrame:
        """A frame with each hub's ``name``, ``load``, ``opening_cost`` and list of ``nodes``.

        A hub with a ``capacity`` also has ``use_percent``, the share that its load takes.
        """
        problem, design = self.problem, self.found.design
        load = hub_loads(problem.crisp, design)[design.hubs]
        given = network_values("capacity", problem.instance, problem)
        capacity = np.full(problem.n, np.inf) if given is None else given
        capacity = np.where(capacity < np.inf, capacity, np.nan)[design.hubs]
        return pd.DataFrame(
            {
                "name": self._names[design.hubs],
                "load": load,
                "capacity": capacity,
                "use_percent": 100 * load / np.where(capacity == 0, 1, capacity),
                "opening_cost": opening_costs(problem)[design.hubs],
                "nodes": [self._names[:-1][design.hub_of == k].tolist() for k in design.hubs],
            }
        )

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A frame with each ``node``, its ``hub``, and the flow ``sent`` and ``received`` there.

        Under multiple allocation the hub is the node's main one, and `spokes` has them all.
        """
        flow, hub_of = self.problem.crisp.flow, self.found.design.hub_of
        ends = {"sent": flow.sum(axis=1), "received": flow.sum(axis=0)}
        return pd.DataFrame({"node": self._names[:-1], "hub": self._names[hub_of], **ends})

    @cached_property
    def spokes(self) -> pd.DataFrame:
        """A frame with the flow ``sent`` and ``received`` by each ``node`` at each ``hub``."""
        i, k, sent, received = spokes(self.found, self._pairs)
        names = {"node": self._names[i], "hub": self._names[k]}
        return pd.DataFrame(names | {"sent": sent, "received": received})

    @cached_property
    def links(self) -> pd.DataFrame:
        """A frame with each direction and mode between two hubs that carries flow, busiest first.

        Its columns are ``from``, ``to``, ``mode``, ``flow``, ``cost`` and the number of ``pairs``.
        The cost is that of the transfer.

        With link costs, or with forbidden or required services, it lists every service that runs,
        even without flow. Each then has its fixed ``link_cost``, and may be ``required``. Its
        ``cost_per_unit`` is the sum of both costs, divided by the flow.
        """
        k, l, mode, flow, cost, pairs, fixed, required = hub_links(self.problem, self._pairs)
        names = {"from": self._names[k], "to": self._names[l], "mode": self._mode_names[mode]}
        table = pd.DataFrame(names | {"flow": flow, "cost": cost, "pairs": pairs})
        if has_services(self.problem):
            per_unit = (cost + fixed) / np.where(flow > 0, flow, np.nan)
            table = table.assign(link_cost=fixed, cost_per_unit=per_unit, required=required)
        return table.sort_values("flow", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A frame with the route of every served pair, the slowest first.

        Its columns are ``from``, ``to``, ``from_hub``, ``to_hub``, ``mode``, ``flow``, the
        ``cost`` of that flow and the critical ``time``. A pair with one hub has no mode.
        If the problem has direct lanes, ``direct`` marks the pairs that use no hub. If it has
        deadlines, each pair has its ``deadline``, and may be ``late``.
        """
        pairs = self._pairs
        order = np.argsort(-pairs.time, kind="stable")
        ends = {"from": pairs.i, "to": pairs.j, "from_hub": pairs.k, "to_hub": pairs.l}
        figures = {"flow": pairs.flow, "cost": pairs.cost, "time": pairs.time}
        marks: dict[str, np.ndarray] = {}
        if self.problem.direct is not None:
            marks["direct"] = pairs.direct
        if (
            deadline := network_values("deadline", self.problem.instance, self.problem)
        ) is not None:
            marks["deadline"] = np.where(deadline < np.inf, deadline, np.nan)[pairs.i, pairs.j]
            marks["late"] = pairs.late
        return pd.DataFrame(
            {key: self._names[nodes[order]] for key, nodes in ends.items()}
            | {"mode": self._mode_names[pairs.mode[order]]}
            | {key: values[order] for key, values in (figures | marks).items()}
        )

    @cached_property
    def direct(self) -> pd.DataFrame | None:
        """A frame with the pairs that skip the hubs, the busiest first.

        Its columns are ``from``, ``to``, ``flow``, ``cost`` and ``time``. It is ``None`` if the
        problem has no direct lanes.
        """
        if "direct" not in self.routes:
            return None
        lanes = self.routes.loc[self.routes["direct"], ["from", "to", "flow", "cost", "time"]]
        return lanes.sort_values("flow", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def late(self) -> pd.DataFrame | None:
        """A frame with the pairs that miss their deadline, the latest first.

        Its columns are ``from``, ``to``, ``flow``, ``time``, ``deadline`` and ``late_by``. It is
        ``None`` if the problem has no deadlines.
        """
        if "late" not in self.routes:
            return None
        late = self.routes.loc[self.routes["late"], ["from", "to", "flow", "time", "deadline"]]
        late = late.assign(late_by=late["time"] - late["deadline"])
        return late.sort_values("late_by", ascending=False, kind="stable", ignore_index=True)
