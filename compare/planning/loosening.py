"""Where rules cannot all be kept: which of them to loosen, and by how little."""

import numpy as np
from scipy import sparse

from ihs_core import Problem
from ihs_core.breaches import leg_lengths
from ihs_core.crisp.arrays import Crisp
from ihs_core.rules.linear import Linear
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.highs import Entries, Program

EXCESS_PRICE = 1e3  # of the largest excess of a row, so that HiGHS tells small ones apart


def loosened(
    problem: Problem, crisp: Crisp, rules: list[Linear], clock: SolveClock
) -> tuple[list[Linear], Ints] | None:
    """Rules that just admit the least harmful allocation, and that allocation, if one is found.

    It keeps the capacities and uses only what `crisp` allows. It breaks as few rules as possible,
    and those by as little as possible.
    """
    n, columns = problem.n, np.flatnonzero(crisp.access < np.inf)
    rules = [_by_length(problem, rule, columns) for rule in rules]
    if (hub_of := _least_harmful(crisp, rules, columns, clock)) is None:
        return None
    chosen = np.arange(n) * n + hub_of
    return [
        rule._replace(limit=np.maximum(rule.limit, rule.matrix[:, chosen].sum(axis=1)))
        for rule in rules
    ], hub_of


def _by_length(problem: Problem, rule: Linear, columns: Ints) -> Linear:
    """The row of an ``access leg`` only counts long legs. These say how much too long each is."""
    if rule.rule.kind != "access leg" or rule.rule.at_most is None:
        return rule
    far, n = np.intersect1d(rule.matrix.indices, columns), problem.n
    excess = leg_lengths(problem, rule.rule).flat[far] - rule.rule.at_most
    matrix = sparse.csr_array((excess, (far // n, far)), shape=(n, n * n))
    return Linear(rule.rule, matrix, np.zeros(n))


def _least_harmful(
    crisp: Crisp, rules: list[Linear], columns: Ints, clock: SolveClock
) -> Ints | None:
    """The variables are these `columns` of ``Z``, each row's excess, and whether a rule breaks."""
    n, count = len(crisp.access), len(columns)
    node, hub = np.divmod(columns, n)
    matrices, limits, owners = [], [], []
    for at, rule in enumerate(rules):
        matrix, limit = rule.matrix[:, columns], rule.lenient_limit
        worst = matrix.maximum(0).sum(axis=1) - limit
        unit = worst.max(initial=0) or 1.0  # so that no excess is above 1
        matrices.append(matrix[worst > 0] / unit)
        limits.append(limit[worst > 0] / unit)
        owners += [at] * len(limits[-1])
    rows, total = len(owners), crisp.demand.sum() or 1.0
    excess = sparse.eye_array(rows)
    owner = sparse.csr_array((np.ones(rows), (np.arange(rows), owners)), shape=(rows, len(rules)))
    one_hub = sparse.csr_array((np.ones(count), (node, np.arange(count))), shape=(n, count))
    load = sparse.csr_array((crisp.demand[node] / total, (hub, np.arange(count))), shape=(n, count))
    blocks = [
        [one_hub, None, None],
        [load, None, None],
        [sparse.vstack(matrices), -excess, None],
        [None, excess, -owner],
    ]
    upper = np.concatenate([np.ones(n), crisp.capacity / total, *limits, np.zeros(rows)])
    lower = np.where(np.arange(len(upper)) < n, 1.0, -np.inf)
    sizes = [count, rows, len(rules)]
    price = EXCESS_PRICE * np.repeat([0.0, 1.0, rows + 1.0], sizes)
    program = Program(price, np.ones(len(price)), np.repeat([True, False, True], sizes))
    entries = sparse.block_array(blocks, format="coo")
    program.add_rows(Entries(entries.row, entries.col, entries.data), lower, upper)
    program.solve_integer(clock, None, lambda *_: None)
    if (values := program.values) is None:
        return None
    return hub[values[:count].round() == 1]
