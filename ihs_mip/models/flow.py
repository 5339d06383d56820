"""The flow formulation, after Ernst and Krishnamoorthy (1996), with n^3 variables.

``F[i,k,l,m]`` is the share of all flow from node i that goes from hub k to hub l in mode m. Their
model lets flow pass through any hubs, which is exact only under the triangle inequality. Here all
of it leaves by the origin's hub and arrives at the destination's, so it takes one link.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ihs_core import InputError, Problem

from .coefficients import MAX_PATH_VARIABLES, Paths


def flow_coefficients(problem: Problem) -> Paths:
    """Over ``[i, k, l, m]``. With a mode for each pair, only the cheapest of a link is usable."""
    crisp, n = problem.crisp, problem.n
    trunk = crisp.trunk.transpose(1, 2, 0)
    usable = (np.arange(trunk.shape[2]) == trunk.argmin(axis=2)[..., None]) & (trunk < np.inf)
    if crisp.by_link:
        usable = np.where(np.eye(n, dtype=bool)[..., None], usable, trunk < np.inf)
    if (size := n * int(usable.sum())) > MAX_PATH_VARIABLES:
        raise InputError(
            f"the flow formulation of {n} nodes would have {size:,} variables, and the limit is "
            f"{MAX_PATH_VARIABLES:,}: use the method 'exact', which has the same optimum"
        )
    cost = crisp.demand[:, None, None, None] * np.where(usable, trunk, 0)
    access = np.where(crisp.access < np.inf, crisp.access, 0)
    return Paths(cost, np.zeros(1), np.broadcast_to(usable, cost.shape), access)


def flow_routing(model: pyo.ConcreteModel, problem: Problem, paths: Paths) -> None:
    N, Z, crisp = model.N, model.Z, problem.crisp
    origins = np.flatnonzero(crisp.demand).tolist()
    arcs = [tuple(arc) for arc in np.argwhere(paths.usable[0]).tolist()]
    model.F = F = pyo.Var([(i, *arc) for i in origins for arc in arcs], bounds=(0, 1))
    leaving, arriving = ([[x for x in arcs if x[end] == k] for k in N] for end in (0, 1))

    @model.Constraint(origins, N)
    def leaves_by_own_hub(_: Any, i: int, k: int) -> Any:
        return pyo.quicksum(F[(i, *arc)] for arc in leaving[k]) == Z[i, k]

    @model.Constraint(origins, N)
    def arrives_where_needed(_: Any, i: int, l: int) -> Any:
        shares = enumerate((crisp.flow[i] / crisp.demand[i]).tolist())
        needed = pyo.quicksum(share * Z[j, l] for j, share in shares if share)
        return pyo.quicksum(F[(i, *arc)] for arc in arriving[l]) == needed

    if crisp.by_link:

        @model.Constraint(origins, model.links, model.M)
        def flow_takes_link_mode(_: Any, i: int, k: int, l: int, m: int) -> Any:
            both_ways = [F[i, a, b, m] for a, b in ((k, l), (l, k)) if (i, a, b, m) in F]
            return sum(both_ways) <= model.Y[k, l, m] if both_ways else pyo.Constraint.Skip

    if problem.pairs != "with-flow":  # two hubs need a link even if no flow takes it
        _linked_hubs(model, problem)


def _linked_hubs(model: pyo.ConcreteModel, problem: Problem) -> None:
    Z, present = model.Z, problem.crisp.trunk < np.inf
    if by_link := problem.crisp.by_link:
        present = present & present.transpose(0, 2, 1)
    lacking = ~present.all(axis=0) if by_link else ~present.any(axis=0)

    @model.Constraint([(k, l) for k, l in np.argwhere(np.triu(lacking | lacking.T)).tolist()])
    def hubs_are_linked(_: Any, k: int, l: int) -> Any:
        modes = np.flatnonzero(present[:, k, l] & by_link).tolist()
        return Z[k, k] + Z[l, l] - 1 <= sum(model.Y[k, l, m] for m in modes)
