"""Making a design keep the user's rules, by two small integer programs: hubs, then nodes."""

import numpy as np
from scipy import sparse

from ihs_core.crisp.arrays import Crisp
from ihs_core.rules.rows import as_matrix
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.highs import Entries, Program

from .settings import DESIGNS

SCALED_PRICE = 1e3
Block = tuple[sparse.sparray, Floats | float, Floats | float]  # rows, with both their sides


def feasible_hubs(crisp: Crisp, hubs: Ints, merit: Floats) -> Ints | None:
    """These hubs if they can serve all nodes and keep the rules on hubs; or else the best such."""
    n, allowed = len(merit), crisp.access < np.inf
    blocks: list[Block] = [
        (sparse.csr_array(allowed[~allowed.all(axis=1)].astype(float)), 1, np.inf)
    ]
    if crisp.rules:
        matrix = as_matrix(crisp.rules)
        of_hubs = matrix[:, np.arange(n) * (n + 1)]
        alone = np.diff(of_hubs.indptr) == np.diff(matrix.indptr)
        blocks.append((of_hubs[alone], -np.inf, crisp.rules.limit[alone]))
    chosen = np.isin(np.arange(n), hubs).astype(float)
    if all(((low <= (sums := rows @ chosen)) & (sums <= high)).all() for rows, low, high in blocks):
        return hubs
    blocks.append((sparse.csr_array(np.ones((1, n))), crisp.fewest_hubs, crisp.p))
    found = _cheapest(merit[hubs].min() / 2 - merit, allowed.diagonal().astype(float), blocks)
    return None if found is None or not found.any() else np.flatnonzero(found)


def feasible_allocation(crisp: Crisp, hubs: Ints, price: Floats, room: float) -> Ints | None:
    """A cheap one at fixed prices ``[i, a]``, which are infinite where i may not use hub a.

    It is of no use if it costs `room` more than each node at its cheapest hub.
    """
    assert crisp.rules
    n, p = price.shape
    if not (possible := price < np.inf).any(axis=1).all():
        return None
    columns = (np.arange(n)[:, None] * n + hubs).ravel()
    blocks: list[Block] = [(as_matrix(crisp.rules)[:, columns], -np.inf, crisp.rules.limit)]
    blocks.append((sparse.kron(sparse.eye_array(n), np.ones((1, p))), 1, 1))
    if crisp.capacitated:
        total = crisp.demand.sum()
        loads = sparse.kron(crisp.demand[None] / total, sparse.eye_array(p))
        blocks.append((loads, -np.inf, crisp.capacity[hubs] / total))
    extra = np.where(possible, price - price.min(axis=1, keepdims=True), 0)
    found = _cheapest(extra.ravel(), possible.ravel().astype(float), blocks, room)
    return None if found is None else hubs[found.reshape(n, p).argmax(axis=1)]


def _cheapest(
    price: Floats, upper: Floats, blocks: list[Block], most: float = np.inf
) -> Floats | None:
    """The relaxation shows whether to try at all, and which few variables are worth it."""
    unit = (np.abs(price).max() or 1) / SCALED_PRICE
    matrix = sparse.vstack([rows for rows, _, _ in blocks]).tocoo()
    low, high = (
        np.concatenate([np.full(x[0].shape[0], x[at], float) for x in blocks]) for at in (1, 2)
    )

    def program(upper: Floats, integer: Mask | None) -> Program:
        made = Program(price / unit, upper, integer)
        made.add_rows(Entries(matrix.row, matrix.col, matrix.data), low, high)
        return made

    (relaxed := program(upper, None)).solve_linear(SolveClock(DESIGNS.repair_seconds))
    if (values := relaxed.values) is None or relaxed.objective * unit >= most:
        return None
    if np.allclose(values, values.round()):
        return values.round()
    reduced = np.where((values > 0) | (upper == 0), np.inf, price / unit - relaxed.duals @ matrix)
    kept = (values > 0) | (reduced <= np.sort(reduced)[: DESIGNS.repair_columns].max())
    for allowed in [upper * kept, upper] if most == np.inf else [upper * kept]:
        whole = program(allowed, np.ones(len(price), bool))
        whole.solve_roughly(SolveClock(DESIGNS.repair_seconds))
        if (found := whole.values) is not None:
            return found.round()
    return None
