"""Making a design keep the user's rules, by two small integer programs: hubs, then nodes."""

import numpy as np
from scipy import sparse

from ihs_core.crisp import Crisp
from ihs_core.rules.rows import as_matrix
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.highs import Entries, Program

SECONDS = 0.5  # for one program
SCALED_PRICE = 1e3
Block = tuple[sparse.sparray, Floats | float, Floats | float]  # rows, with both their sides


def lawful_hubs(crisp: Crisp, hubs: Ints, merit: Floats) -> Ints | None:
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


def lawful_allocation(crisp: Crisp, hubs: Ints, price: Floats) -> Ints | None:
    """The cheapest at fixed prices ``[i, a]``, which are infinite where i may not use hub a."""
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
    found = _cheapest(extra.ravel(), possible.ravel().astype(float), blocks)
    return None if found is None else hubs[found.reshape(n, p).argmax(axis=1)]


def _cheapest(price: Floats, upper: Floats, blocks: list[Block]) -> Floats | None:
    price = price * SCALED_PRICE / (np.abs(price).max() or 1)
    program = Program(price, upper, integer=np.ones(len(price), bool))
    for rows, low, high in blocks:
        entries, count = rows.tocoo(), rows.shape[0]
        sides = (np.full(count, side, float) for side in (low, high))
        program.add_rows(Entries(entries.row, entries.col, entries.data), *sides)
    program.solve_roughly(SolveClock(SECONDS))
    return None if (values := program.values) is None else values.round()
