"""What each kind of rule means: linear rows over ``Z``, flattened to ``i * n + k``."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ihs_core.instance import Instance, link_costs
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import InputError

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


class RuleSet:
    """The rules of one problem. Rows are kept only for those that no other rule implies."""

    def __init__(
        self, rules: tuple[Rule, ...], instance: Instance, demand: Floats, opening: Floats
    ) -> None:
        self._rules, self._data = rules, (instance, demand, opening)
        self.strictest = self._expanded(_strictest(rules))

    def every(self) -> list[Linear]:
        """The rows of all rules, for a file or a model that states each of them."""
        implied = len(self.strictest) < len(self._rules)
        return self._expanded(self._rules) if implied else self.strictest

    def broken(self, hub_of: Ints) -> list[str]:
        """The names of the rules that an allocation breaks."""
        found = {each.rule: each.is_broken(hub_of) for each in self.strictest}
        subjects = {_subject(rule) for rule in found if found[rule]}
        for rule in self._rules if subjects else ():
            if rule not in found and _subject(rule) in subjects:
                found[rule] = linear(rule, *self._data).is_broken(hub_of)
        return [rule.name for rule in self._rules if found.get(rule)] if subjects else []

    def _expanded(self, rules: Iterable[Rule]) -> list[Linear]:
        found, terms, most = [], 0, max(limits.RULE_TERMS, 4 * self._data[0].n ** 2)
        for rule in rules:
            found.append(linear(rule, *self._data))
            if (terms := terms + found[-1].matrix.nnz) > most:
                raise InputError(
                    f"with the rule {rule.name!r}, the rules have {terms:,} terms, and the limit "
                    f"is {most:,}: merge some rules, or give them fewer nodes or hubs"
                )
        return found


def _subject(rule: Rule) -> object:
    """What a rule is about: all but its name and its bounds."""
    return rule.kind, rule.terms, frozenset(rule.nodes), frozenset(rule.hubs), rule.measure


def _strictest(rules: tuple[Rule, ...]) -> list[Rule]:
    """Of the rules about one subject, those with the highest lower and the lowest upper bound."""
    alike = defaultdict(list)
    for rule in rules:
        alike[_subject(rule)].append(rule)
    kept = set()
    for group in alike.values():
        lower = [rule for rule in group if rule.at_least is not None]
        upper = [rule for rule in group if rule.at_most is not None]
        kept.update(sorted(lower, key=lambda rule: -(rule.at_least or 0))[:1])
        kept.update(sorted(upper, key=lambda rule: rule.at_most or 0)[:1])
        kept.update([] if lower or upper else group[:1])
    return [rule for rule in rules if rule in kept]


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
            length = lengths(rule, instance)
            far = np.maximum(length, length.T) > sides[0][1] * (1 + SLACK)
            yield Z[nodes][far[nodes]], 1.0, 0
        case "hub distance":
            length = lengths(rule, instance)[np.ix_(hubs, hubs)]
            near = np.minimum(length, length.T) < sides[0][1] * (1 - SLACK)
            yield from ((Z[hubs, hubs][clique], 1.0, 1) for clique in _cliques(near))


def lengths(rule: Rule, instance: Instance) -> Floats:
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
