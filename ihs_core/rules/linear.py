"""What each kind of rule means: linear rows over ``Z``, flattened to ``i * n + k``."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ihs_core.cost import link_costs
from ihs_core.instance import Instance
from ihs_core.support.arrays import Floats, Ints, Mask

from .rule import Rule

SLACK = 1e-12  # a sum that equals its bound on paper may exceed it by this share of its terms

Row = tuple[Ints, Floats | float, float]  # columns, coefficients and the most that they add up to


class Linear(NamedTuple):
    """One rule, as ``matrix @ Z <= limit``."""

    rule: Rule
    matrix: sparse.csr_array
    limit: Floats

    def is_broken(self, hub_of: Ints) -> bool:
        n = len(hub_of)
        chosen = self.matrix[:, np.arange(n) * n + hub_of]
        return bool((chosen.sum(axis=1) > self.lenient_limit).any())

    @property
    def lenient_limit(self) -> Floats:
        """Sums of whole numbers need no slack. Others need more if their terms cancel."""
        matrix, size = self.matrix, np.abs(self.limit)
        fractional = abs(matrix - matrix.rint()).sum(axis=1) > 0
        exact = ~fractional & (abs(matrix).sum(axis=1) < 2**53)
        negative = -matrix.minimum(0).sum(axis=1)
        return np.where(exact, np.floor(self.limit + SLACK), self.limit + SLACK * (size + negative))


def linear(rule: Rule, instance: Instance, demand: Floats, opening: Floats) -> Linear:
    rows = list(_rows(rule, instance, demand, opening))
    row = np.repeat(np.arange(len(rows)), [len(columns) for columns, _, _ in rows])
    column = np.concatenate([row[:0], *(columns for columns, _, _ in rows)])
    value = np.concatenate([[], *(np.broadcast_to(x, len(columns)) for columns, x, _ in rows)])
    matrix = sparse.csr_array((value, (row, column)), shape=(len(rows), instance.n**2))
    matrix.eliminate_zeros()
    return Linear(rule, matrix, np.array([limit for _, _, limit in rows], float))


def _rows(rule: Rule, instance: Instance, demand: Floats, opening: Floats) -> Iterator[Row]:
    n, position = instance.n, {node: at for at, node in enumerate(instance.nodes)}
    Z, every = np.arange(n * n).reshape(n, n), np.arange(n)
    nodes, hubs = (
        np.array([position[name] for name in names]) if names else every
        for names in (rule.nodes, rule.hubs)
    )
    sides = [(sign, x) for sign, x in ((-1, rule.at_least), (1, rule.at_most)) if x is not None]

    def bounded(columns: Ints, values: Floats | float) -> Iterator[Row]:
        return ((columns, sign * values, sign * bound) for sign, bound in sides)

    match rule.kind:
        case "terms":
            sums = defaultdict[int, Decimal](Decimal)  # so that 0.1 + 0.2 - 0.3 leaves nothing
            for node, hub, value in rule.terms:
                sums[Z[position[node], position[hub]]] += Decimal(repr(value))
            yield from bounded(np.array([*sums], int), np.array([*sums.values()], float))
        case "hubs among":
            yield from bounded(Z[nodes, nodes], 1.0)
        case "opening budget":
            yield from bounded(Z[hubs, hubs], opening[hubs])
        case "uses" | "avoids":
            barred = hubs if rule.kind == "avoids" else np.setdiff1d(every, hubs)
            yield Z[np.ix_(nodes, barred)].ravel(), 1.0, 0
        case "together":
            for i, j in zip(nodes, np.roll(nodes, 1), strict=True):
                yield from ((Z[[i, j], k], np.array([1.0, -1.0]), 0) for k in every)
        case "apart":
            values = np.append(np.ones(len(nodes)), -1.0)
            yield from ((Z[np.append(nodes, k), k], values, 0) for k in every)
        case "nodes per hub" | "flow per hub":
            sizes = demand if rule.kind == "flow per hub" else np.ones(n)
            for sign, bound in sides:
                values = sign * np.append(sizes, -bound * (1 + sign * SLACK * (sizes is demand)))
                yield from ((Z[np.append(every, k), k], values, 0) for k in hubs)
        case "access leg":
            length = _lengths(rule, instance)
            far = np.maximum(length, length.T) > sides[0][1] * (1 + SLACK)
            yield Z[nodes][far[nodes]], 1.0, 0
        case "hub distance":
            length = _lengths(rule, instance)[np.ix_(hubs, hubs)]
            near = np.minimum(length, length.T) < sides[0][1] * (1 - SLACK)
            yield from ((Z[hubs, hubs][clique], 1.0, 1) for clique in _cliques(near))


def _lengths(rule: Rule, instance: Instance) -> Floats:
    road = instance.modes[0]
    values = road.time.center.mean if rule.measure == "time" else link_costs(instance)[0]
    return np.where(road.links(instance.n), values, np.where(np.eye(instance.n), 0, np.inf))


def _cliques(near: Mask) -> Iterator[Ints]:
    """Sets of nodes that are all near each other, and that hold every near pair between them.

    One row for such a set gives a much stronger bound than a row for each of its pairs.
    """
    near = near & ~np.eye(len(near), dtype=bool)
    uncovered = near.copy()
    for i in range(len(near)):
        while uncovered[i].any():
            members, fitting, gain = [i], near[i].copy(), len(near) * uncovered[i]
            while fitting.any():
                members.append(j := int(np.where(fitting, gain, -1).argmax()))
                fitting &= near[j]
                gain += uncovered[j]
            uncovered[np.ix_(members, members)] = False
            yield np.array(members)
