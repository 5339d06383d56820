"""The problem in the terms of its crisp file, which are the only ones that the checker knows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ihs_core import InputError, Problem
from ihs_core.crisp.arrays import CAP_SLACK, Crisp
from ihs_core.crisp.values import network_values
from ihs_core.problem import check_problem, linear_rules_of
from ihs_core.rules.rows import scaled_rows
from ihs_core.storage.crisp_file import MOST_CERTIFIED_NODES as MOST_NODES
from ihs_core.support.arrays import Floats, Ints

MOST_TERMS = 5e7  # the checker holds every row as a full matrix


def check_certifiable(problem: Problem) -> None:
    check_problem(problem, "certificate")
    rows = sum(len(rule.limit) for rule in linear_rules_of(problem))
    reasons = {
        f"more than {MOST_NODES} nodes, because they would be too large": problem.n > MOST_NODES,
        f"rules of {rows:,} rows, which are too many to check": rows * problem.n**2 > MOST_TERMS,
    }
    for reason in filter(reasons.get, reasons):
        raise InputError(f"there are no certificates for {reason}")


class Statement(NamedTuple):
    """Its rows are those of the rules, and then one for each hub with a capacity."""

    crisp: Crisp  # in which no rule has been left out, or turned into a capacity
    rows: sparse.csr_array  # [r, i * n + k]
    limits: Floats
    units: Floats  # [r] of the rules' rows, as `crisp` has them
    limited: Ints  # the hubs with a capacity

    @classmethod
    def of(cls, problem: Problem) -> "Statement":
        crisp, n, rules = problem.crisp, problem.n, linear_rules_of(problem)
        given = network_values("capacity", problem.instance, problem)
        capacity = np.full(n, np.inf) if given is None else given * (1 + CAP_SLACK)
        capacitated, units = bool((capacity < crisp.demand.sum()).any()), np.empty(0)
        crisp = crisp._replace(capacity=capacity, capacitated=capacitated, rules=None)
        rows = sparse.vstack([sparse.csr_array((0, n * n)), *(x.matrix for x in rules)], "csr")
        limits = np.concatenate([units, *(rule.lenient_limit for rule in rules)])
        if len(limits):
            scaled, units = scaled_rows(
                rows.multiply((crisp.access < np.inf).reshape(1, -1)), limits
            )
            crisp = crisp._replace(rules=scaled)
        limited = np.flatnonzero(capacity < np.inf)
        row, node = np.divmod(np.arange(len(limited) * n), n)
        hub = limited[row]
        load = crisp.demand[node] - np.where(node == hub, capacity[hub], 0)
        loads = sparse.csr_array((load, (row, node * n + hub)), (len(limited), n * n))
        limits = np.r_[limits, np.zeros(len(limited))]
        return cls(crisp, sparse.vstack([rows, loads], "csr"), limits, units, limited)
