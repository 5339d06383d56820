"""All rules of a problem as plain arrays, which are what a solver sees of them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import compiled

from .linear import SLACK, Linear


class RuleRows(NamedTuple):
    """Rows ``sum(value * Z) <= limit``. The largest coefficient of each is from 1/2 to 1."""

    limit: Floats  # [r]
    start: Ints  # row r has the entries from start[r] to start[r + 1], in the order of the nodes
    column: Ints  # [entry] i * n + k
    value: Floats  # [entry]
    column_start: Ints  # the same entries again, column by column
    row: Ints
    column_value: Floats


def into_capacities(
    rules: list[Linear], nodes: tuple[str, ...], capacity: Floats
) -> tuple[list[Linear], Floats]:
    """The most flow at a hub is a capacity, which the solvers handle better than rows."""
    rest = []
    for rule, matrix, limit in rules:
        if rule.kind == "flow per hub" and rule.at_most is not None and rule.at_most >= 0:
            limited = np.isin(nodes, rule.hubs or nodes)
            capacity = np.minimum(capacity, np.where(limited, rule.at_most * (1 + SLACK), np.inf))
            matrix, limit = matrix[: -limited.sum()], limit[: -limited.sum()]  # they come last
        rest.append(Linear(rule, matrix, limit))
    return rest, capacity


def rule_rows(rules: list[Linear], allowed: Mask) -> tuple[RuleRows | None, Mask]:
    """The allocations that the rules leave, and the rows that say more than that, if any."""
    if not rules:
        return None, allowed
    matrix = sparse.vstack([rule.matrix for rule in rules], format="csr")
    limit = np.concatenate([rule.lenient_limit for rule in rules])
    positive = matrix.minimum(0).sum(axis=1) == 0
    entries, allowed = matrix.tocoo(), allowed.copy()
    allowed.flat[entries.col[positive[entries.row] & (entries.data > limit[entries.row])]] = False
    needed = allowed[allowed.sum(axis=1) == 1].any(axis=0)  # as the only hub of some node
    allowed &= allowed.diagonal() & (~needed[:, None] | np.eye(len(allowed), dtype=bool))

    matrix = sparse.csr_array(matrix.multiply(allowed.reshape(1, -1)))
    matrix.eliminate_zeros()
    if not (kept := matrix.maximum(0).sum(axis=1) > limit).any():
        return None, allowed
    return scaled_rows(matrix[kept], limit[kept])[0], allowed


def scaled_rows(matrix: sparse.csr_array, limit: Floats) -> tuple[RuleRows, Floats]:
    """The rows, and what each has been divided by."""
    unit = np.ldexp(1.0, np.frexp(abs(matrix).max(axis=1).toarray().ravel())[1])  # so it is exact
    matrix = sparse.csr_array(matrix.multiply(1 / unit[:, None])).sorted_indices()
    arrays = [
        (form.indptr.astype(np.int64), form.indices.astype(np.int64), form.data)
        for form in (matrix, matrix.tocsc())
    ]
    lowest = matrix.minimum(0).sum(axis=1) - 1  # any lower limit is just as impossible
    return RuleRows(np.maximum(limit / unit, lowest), *arrays[0], *arrays[1]), unit


def as_matrix(rules: RuleRows) -> sparse.csr_array:
    shape = len(rules.limit), len(rules.column_start) - 1
    return sparse.csr_array((rules.value, rules.column, rules.start), shape=shape)


@compiled
def breach(rules: RuleRows | None, hub_of: Ints) -> float:
    """By how much the rows exceed their limits in all. It is 0 if the allocation keeps them."""
    if rules is None:
        return 0.0
    n, sums, total = len(hub_of), np.zeros(len(rules.limit)), 0.0
    for i in range(n):
        column = i * n + hub_of[i]
        for at in range(rules.column_start[column], rules.column_start[column + 1]):
            sums[rules.row[at]] += rules.column_value[at]
    for row in range(len(sums)):
        total += max(sums[row] - rules.limit[row], 0.0)
    return total
