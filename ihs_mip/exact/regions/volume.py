"""An estimate of a large region's linear optimum, by Barahona and Anbil's volume algorithm.

It climbs the Lagrangian bound of `bound.py` along an average of subgradients. The same average of
the relaxed solutions estimates ``Z``. This is far quicker than the simplex method on thousands of
columns, but less precise. Nothing here needs to be right: `bound.py` is valid for any duals.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import compiled, inlined, lean

from .bound import capacity_dual
from .region import LinearOptimum, Region
from .rows import CONSTRAINT
from .settings import VOLUME

STALE, EXACT, CHOSEN = range(3)


class Dual(NamedTuple):
    """The bound as a function of the duals, over the possible hubs alone.

    Each cut is shifted to be zero at a guess of each node's hub. A change of its dual then leaves
    the nodes' duals about right.
    """

    access: Floats  # [i, hub] infinite where not live
    hubs: Ints
    certain: Mask  # [hub]
    fewest: int
    most: int
    demand: Floats  # [i]
    capacity: Floats  # [hub]
    size: Floats  # [i] the scale of the node's dual
    start: Ints  # the rows, compressed
    column: Ints
    value: Floats
    constant: Floats  # [row]
    group: Ints
    groups: int
    scale: Floats  # [row] of its dual


class Hubs(NamedTuple):
    """The latest solution. A stale dual of a capacity can only make a hub look better."""

    worth: Floats  # what opening the hub adds to the bound
    dual: Floats  # of its capacity
    share: Floats  # that fits of the nodes whose gain equals that dual
    state: Ints
    scratch: Floats  # [2, i]


def estimate(
    region: Region, crisp: Crisp, guess: Ints, hubs: int, budget: float, clock: SolveClock
) -> LinearOptimum:
    """Improve the region's duals. `guess` is a likely live hub for each node, of about `hubs`."""
    rows, n = region.rows, len(guess)
    dual, shift = _dual(region, crisp, guess)
    if region.node_duals is None:  # each node pays enough for a typical hub to want it
        nodes = np.sort(dual.access, axis=1)[:, len(dual.hubs) // (2 * hubs)]
        nodes = np.where(nodes < np.inf, nodes, dual.access.min(axis=1))
    else:
        nodes = region.node_duals - rows.duals @ shift
    is_cut = rows.group != CONSTRAINT
    duals = np.where(is_cut & (rows.duals == 0), VOLUME.new_cut, rows.duals)
    duals[is_cut] /= np.bincount(rows.group[is_cut], duals[is_cut])[rows.group[is_cut]]

    average, factor = np.zeros(dual.access.shape), VOLUME.first_factor
    size = max(VOLUME.row_period, int(VOLUME.slice_entries / (average.size + len(dual.value))))
    steps = VOLUME.steps_with_rules if crisp.rules else VOLUME.steps
    for first in range(0, steps, size):
        if not (first and clock.expired):
            factor = _climb(
                dual, nodes, duals, average, budget, factor, first, min(first + size, steps)
            )

    Z = np.zeros((n, n))
    Z[:, dual.hubs] = average
    Z[np.arange(n), guess] += ~Z.any(axis=1)
    Z[np.minimum(VOLUME.noise, Z.max(axis=1, keepdims=True)) > Z] = 0
    Z /= Z.sum(axis=1, keepdims=True)
    return LinearOptimum(Z, nodes + duals @ shift, rows._replace(duals=duals).only(duals > 0))


def _dual(region: Region, crisp: Crisp, guess: Ints) -> tuple[Dual, Floats]:
    """The region's `Dual`, and ``[row, i]`` what was taken from each node's entries of a cut."""
    n, rows, group = len(guess), region.rows, region.rows.group
    hubs, is_cut = np.flatnonzero(region.live.diagonal()), group != CONSTRAINT
    position = np.where(region.live, np.cumsum(region.live.diagonal()) - 1, -1)
    compressed = np.append(0, rows.length.cumsum()), rows.column.astype(np.int64), rows.value
    start, column, value, shift = _shifted(*compressed, is_cut, position, guess, len(hubs))
    constant = np.where(is_cut, shift.sum(axis=1), -rows.limit)

    flow = crisp.flow.sum(axis=0) + crisp.flow.sum(axis=1)
    size, scale = flow / (flow.sum() or 1) + VOLUME.least_size / n, np.full(len(group), 1 / n)
    if is_cut.any():
        cuts = group[is_cut]
        trunk = np.bincount(cuts, np.abs(constant[is_cut]))[cuts] / np.bincount(cuts)[cuts]
        cost = region.cost_bound or trunk.sum() or 1.0
        scale[is_cut] = (
            VOLUME.cut_scale / cost / (trunk + VOLUME.least_size * (trunk.mean() or cost))
        )
    access = np.ascontiguousarray(np.where(region.live, crisp.access, np.inf)[:, hubs])
    certain = region.certain_hubs[hubs]
    return Dual(
        access,
        hubs,
        certain,
        region.fewest,
        region.most,
        crisp.demand,
        crisp.capacity[hubs],
        size,
        start,
        column,
        value,
        constant,
        group,
        group.max(initial=0) + 1,
        scale,
    ), shift


@compiled
def _shifted(
    start: Ints, flat: Ints, data: Floats, is_cut: Mask, position: Ints, guess: Ints, hubs: int
) -> tuple[Ints, np.ndarray, Floats, Floats]:
    """The rows over the live columns, and ``[row, i]`` what was taken from each node's entries."""
    n, count = len(guess), 0
    shift, new_start = np.zeros((len(is_cut), n)), np.zeros(len(start), np.int64)
    column, value = np.empty(len(flat), np.uint32), np.empty(len(flat))
    for row in range(len(is_cut)):
        for at in range(start[row], start[row + 1] if is_cut[row] else 0):
            i, k = divmod(flat[at], n)
            if k == guess[i]:
                shift[row, i] = data[at]
        for at in range(start[row], start[row + 1]):
            i, k = divmod(flat[at], n)
            if position[i, k] >= 0:
                column[count], value[count] = i * hubs + position[i, k], data[at] - shift[row, i]
                count += 1
        new_start[row + 1] = count
    return new_start, column, value, shift


@compiled
def _climb(
    dual: Dual,
    nodes: Floats,
    rows: Floats,
    Z: Floats,
    budget: float,
    factor: float,
    first: int,
    last: int,
) -> float:
    """Improve the duals of `nodes` and `rows`, and the average `Z`. Returns the new factor."""
    n, count = dual.access.shape
    price, trial_price = np.empty((n, count)), np.empty((n, count))
    state, scratch = np.empty(count, np.int64), np.empty((2, n))
    hubs = Hubs(np.empty(count), np.zeros(count), np.zeros(count), state, scratch)
    trial_nodes, trial_rows = nodes.copy(), rows.copy()
    node_slope, row_slope = np.zeros(n), np.zeros(len(rows))
    totals = np.empty(dual.groups)
    for i in range(n if first else 0):
        node_slope[i] = 1 - Z[i].sum()
    best, losses, moves_rows = -np.inf, 0, True
    for step in range(first, last):
        if moves_rows:
            _set_prices(dual, trial_rows, trial_price)
        current = trial_price if moves_rows else price
        bound = _relaxed_solution(dual, current, trial_nodes, hubs)
        for row in range(len(rows)):
            bound += dual.constant[row] * (trial_rows[row] if moves_rows else rows[row])
        share = max(VOLUME.least_share, 1 / (step + 1))
        _mix_in(dual, current, trial_nodes, hubs, share, Z, node_slope)
        if bound > best:
            best, factor, losses = bound, min(VOLUME.most_factor, factor * VOLUME.growth), 0
            for i in range(n):
                nodes[i] = trial_nodes[i]
            if moves_rows:
                price, trial_price = trial_price, price
                for row in range(len(rows)):
                    rows[row] = trial_rows[row]
        else:
            losses += 1
            factor *= VOLUME.shrinkage if losses % VOLUME.patience == 0 else 1.0
        if best >= budget:
            break

        norm, moves_rows = 0.0, len(rows) > 0 and (step + 1) % VOLUME.row_period == 0
        if moves_rows:
            norm = _row_slopes(dual, rows, Z, totals, row_slope)
        for i in range(n):
            norm += dual.size[i] * node_slope[i] ** 2
        if norm == 0:
            continue
        size = max(abs(best), VOLUME.least_bound * np.abs(nodes).sum())
        aim = min(max(budget - best, VOLUME.least_aim * size), VOLUME.most_aim * size)
        length = factor * aim / norm
        for i in range(n):
            trial_nodes[i] = nodes[i] + length * dual.size[i] * node_slope[i]
        if moves_rows:
            _move_rows(dual, rows, length, row_slope, totals, trial_rows)
    return factor


@lean
def _set_prices(dual: Dual, rows: Floats, price: Floats) -> None:
    flat, access = price.reshape(price.size), dual.access.reshape(price.size)
    for at in range(len(flat)):
        flat[at] = access[at]
    for row in range(len(rows)):
        weight, entries = rows[row], slice(dual.start[row], dual.start[row + 1])
        column, value = dual.column[entries], dual.value[entries]
        for at in range(len(column) if weight else 0):
            flat[column[at]] += weight * value[at]


@lean
def _row_slopes(dual: Dual, rows: Floats, Z: Floats, totals: Floats, slope: Floats) -> float:
    """How fast the bound rises with each row's dual. Returns the scaled squared length."""
    flat, norm = Z.reshape(Z.size), 0.0
    totals[:] = 0.0
    for row in range(len(rows)):
        total, entries = dual.constant[row], slice(dual.start[row], dual.start[row + 1])
        column, value = dual.column[entries], dual.value[entries]
        for at in range(len(column)):
            total += value[at] * flat[column[at]]
        slope[row] = total
        if dual.group[row] != CONSTRAINT:
            totals[dual.group[row]] += rows[row] * total
    for row in range(len(rows)):
        if dual.group[row] != CONSTRAINT:  # a cut gains weight only from the others of its group
            slope[row] -= totals[dual.group[row]]
        if rows[row] == 0:
            slope[row] = max(slope[row], 0.0)
        norm += dual.scale[row] * slope[row] ** 2
    return norm


@lean
def _move_rows(
    dual: Dual, rows: Floats, length: float, slope: Floats, totals: Floats, moved: Floats
) -> None:
    totals[:] = 0.0
    for row in range(len(rows)):
        moved[row] = max(rows[row] + length * dual.scale[row] * slope[row], 0.0)
        if dual.group[row] != CONSTRAINT:
            totals[dual.group[row]] += moved[row]
    for row in range(len(rows)):
        if dual.group[row] != CONSTRAINT:
            total = totals[dual.group[row]]
            moved[row] = moved[row] / total if total > 0 else rows[row]


@lean
def _relaxed_solution(dual: Dual, price: Floats, nodes: Floats, hubs: Hubs) -> float:
    """Choose the hubs that are worth most. Returns the bound, less the rows' constants."""
    worth, rate, state = hubs.worth, hubs.dual, hubs.state
    worth[:], bound = 0.0, 0.0
    for i in range(len(nodes)):
        own, demand = nodes[i], dual.demand[i]
        bound += own
        for k in range(len(worth)):
            worth[k] += min(price[i, k] - own + rate[k] * demand, 0.0)
    for k in range(len(worth)):
        worth[k] += _own_part(dual, price, nodes, k, rate[k])
        state[k] = STALE if dual.capacity[k] < np.inf else EXACT
    count = 0
    while count < dual.most:
        best, least = -1, np.inf if count < dual.fewest else 0.0
        for k in range(len(worth)):
            if state[k] != CHOSEN and (dual.certain[k] or worth[k] < least):
                best, least = k, -np.inf if dual.certain[k] else worth[k]
        if best < 0:
            break
        if state[best] == STALE:
            _renew(dual, price, nodes, hubs, best)
        else:
            bound, count = bound + worth[best], count + 1
        state[best] += 1
    return bound


@inlined
def _own_part(dual: Dual, price: Floats, nodes: Floats, k: int, rate: float) -> float:
    """A hub serves itself even at a loss, and is paid for its capacity."""
    i = dual.hubs[k]
    loss = max(price[i, k] - nodes[i] + rate * dual.demand[i], 0.0)
    return loss - rate * dual.capacity[k] if rate else loss


@inlined
def _renew(dual: Dual, price: Floats, nodes: Floats, hubs: Hubs, k: int) -> None:
    rate, hubs.share[k] = capacity_dual(
        price[:, k], nodes, dual.demand, dual.hubs[k], dual.capacity[k], hubs.scratch
    )
    hubs.dual[k], hubs.worth[k] = rate, _own_part(dual, price, nodes, k, rate)
    for i in range(len(nodes)):
        hubs.worth[k] += min(price[i, k] - nodes[i] + rate * dual.demand[i], 0.0)


@lean
def _mix_in(
    dual: Dual, price: Floats, nodes: Floats, hubs: Hubs, share: float, Z: Floats, slope: Floats
) -> None:
    """Mix the relaxed solution into `Z`, and its violation of (4) into `slope`."""
    for i in range(len(nodes)):
        for k in range(Z.shape[1]):
            Z[i, k] *= 1 - share
        slope[i] += share * (1 - slope[i])
    for k in range(Z.shape[1]):
        for i in range(len(nodes) if hubs.state[k] == CHOSEN else 0):
            used = 1.0 * ((price[i, k] < nodes[i]) | (dual.hubs[k] == i))
            if used and hubs.dual[k] and dual.hubs[k] != i:
                rate = (nodes[i] - price[i, k]) / dual.demand[i]
                used = hubs.share[k] if rate == hubs.dual[k] else 1.0 * (rate > hubs.dual[k])
            Z[i, k] += share * used
            slope[i] -= share * used
