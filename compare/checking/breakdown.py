"""A design taken apart: its costs by leg and mode, its hubs, its links and its routes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ihs_core import Problem
from ihs_core.crisp.values import network_values
from ihs_core.evaluation import Evaluation, pair_times, served_routes
from ihs_core.routing.loads import hub_loads
from ihs_core.support.arrays import Floats, Ints

LEGS = ("collection", "transfer", "distribution")


class Pairs(NamedTuple):
    """Each served pair with its route ``i -> k -> l -> j``, by positions."""

    i: Ints
    k: Ints
    l: Ints
    j: Ints
    mode: Ints  # negative where the two hubs are the same
    flow: Floats
    costs: Floats  # [leg, pair]
    time: Floats


class Links(NamedTuple):
    """Each direction and mode between two hubs that carries flow, by positions."""

    k: Ints
    l: Ints
    mode: Ints
    flow: Floats
    cost: Floats
    pairs: Ints


class Spokes(NamedTuple):
    """Each node with each other hub that it uses, by positions."""

    i: Ints
    k: Ints
    sent: Floats
    received: Floats


def served_pairs(problem: Problem, found: Evaluation) -> Pairs:
    crisp, modes = problem.crisp, found.design.modes
    assert modes is not None
    i, k, l, j, m = served_routes(crisp, found.design)
    mode, flow = modes[i, j].astype(np.int64), crisp.flow[i, j]
    unit = crisp.collect[i, k], crisp.trunk[m, k, l], crisp.deliver[j, l]
    time = pair_times(crisp, found.design)[i, j]
    return Pairs(i, k, l, j, mode, flow, flow * np.array(unit), time)


def spokes(found: Evaluation, pairs: Pairs) -> Spokes:
    n = len(found.design.hub_of)
    sent = np.bincount(pairs.i * n + pairs.k, pairs.flow, n * n).reshape(n, n)
    received = np.bincount(pairs.j * n + pairs.l, pairs.flow, n * n).reshape(n, n)
    used = (sent + received > 0) | (found.design.hub_of[:, None] == np.arange(n))
    i, k = np.nonzero(used & ~np.eye(n, dtype=bool))
    return Spokes(i, k, sent[i, k].astype(float), received[i, k].astype(float))


def hub_links(problem: Problem, pairs: Pairs) -> Links:
    shape = problem.n, problem.n, len(problem.instance.modes)
    used = (pairs.mode >= 0) & (pairs.flow > 0)
    codes = np.ravel_multi_index((pairs.k[used], pairs.l[used], pairs.mode[used]), shape)
    links, link_of, counts = np.unique(codes, return_inverse=True, return_counts=True)
    flow, cost = (np.bincount(link_of, x[used]).astype(float) for x in (pairs.flow, pairs.costs[1]))
    k, l, mode = np.unravel_index(links, shape)
    return Links(k, l, mode, flow, cost, counts)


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
        return np.array(self.problem.instance.nodes, object)

    @cached_property
    def _mode_names(self) -> np.ndarray:
        return np.array([*(mode.name for mode in self.problem.instance.modes), None], object)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """A frame that splits the cost. Each ``part`` has its ``cost`` and its ``percent``.

        The parts are ``collection``, ``transfer``, ``distribution`` and ``opening``.
        """
        opening = self.problem.crisp.opening[self.found.design.hubs].sum()
        parts = np.append(self._pairs.costs.sum(axis=1), opening)
        percent = 100 * parts / (parts.sum() or 1)
        return pd.DataFrame({"part": [*LEGS, "opening"], "cost": parts, "percent": percent})

    @cached_property
    def modes(self) -> pd.DataFrame:
        """A frame with the ``flow`` and the transfer ``cost`` of each ``mode`` between the hubs."""
        totals = self.links.groupby("mode")[["flow", "cost"]].sum()
        names = pd.Index(self._mode_names[:-1], name="mode")
        return totals.reindex(names, fill_value=0.0).reset_index()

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
                "opening_cost": problem.crisp.opening[design.hubs],
                "nodes": [self._names[design.hub_of == k].tolist() for k in design.hubs],
            }
        )

    @cached_property
    def nodes(self) -> pd.DataFrame:
        """A frame with each ``node``, its ``hub``, and the flow ``sent`` and ``received`` there.

        Under multiple allocation the hub is the node's main one, and `spokes` has them all.
        """
        flow, hub_of = self.problem.crisp.flow, self.found.design.hub_of
        ends = {"sent": flow.sum(axis=1), "received": flow.sum(axis=0)}
        return pd.DataFrame({"node": self._names, "hub": self._names[hub_of], **ends})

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
        """
        k, l, mode, flow, cost, pairs = hub_links(self.problem, self._pairs)
        names = {"from": self._names[k], "to": self._names[l], "mode": self._mode_names[mode]}
        table = pd.DataFrame(names | {"flow": flow, "cost": cost, "pairs": pairs})
        return table.sort_values("flow", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def routes(self) -> pd.DataFrame:
        """A frame with the route of every served pair, the slowest first.

        Its columns are ``from``, ``to``, ``from_hub``, ``to_hub``, ``mode``, ``flow``, the
        ``cost`` of that flow and the critical ``time``. A pair with one hub has no mode.
        """
        pairs = self._pairs
        order = np.argsort(-pairs.time, kind="stable")
        ends = {"from": pairs.i, "to": pairs.j, "from_hub": pairs.k, "to_hub": pairs.l}
        figures = {"flow": pairs.flow, "cost": pairs.costs.sum(axis=0), "time": pairs.time}
        return pd.DataFrame(
            {key: self._names[nodes[order]] for key, nodes in ends.items()}
            | {"mode": self._mode_names[pairs.mode[order]]}
            | {key: values[order] for key, values in figures.items()}
        )
