"""The fuzzy step by sampling, as in the paper. It is biased: see docs/uncertainty.md.

Points are drawn uniformly from the supports of all links at once. A point's membership is the
least of its links' memberships, and the credibility of ``f <= r`` is estimated as::

    (largest membership with f <= r  +  1 - largest membership with f > r) / 2
"""

import numpy as np

from ihs_core.support.arrays import Floats

from .routes import Routes


def sampled_fuzzy_step(
    routes: Routes, cost_centers: Floats, time_centers: Floats, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For each sample of the centres, the expected cost and each path's critical time."""
    samples = cost_centers.shape[1]
    costs, times = np.empty(samples), np.zeros((len(routes.paths), samples))
    widths = {kind: _widths(routes, kind) for kind in ("cost", "time")}
    for s in range(samples):
        points, membership = _draw(cost_centers[:, s], widths["cost"], size, rng)
        values, credibility = _distribution((routes.load @ points)[None], membership)
        costs[s] = values[0] @ np.diff(credibility[0], prepend=0)
        if len(routes.paths):
            points, membership = _draw(time_centers[:, s], widths["time"], size, rng)
            values, credibility = _distribution(
                np.vstack([*routes.path_blocks(points)]), membership
            )
            first = (credibility >= routes.problem.alpha).argmax(axis=1)
            times[:, s] = values[np.arange(len(values)), first]
    return costs, times


def _widths(routes: Routes, kind: str) -> Floats:
    left = routes.gather(kind, lambda number: number.left)
    right = routes.gather(kind, lambda number: number.right)
    return np.array([left, right, routes.gather(kind, lambda number: number.core)])[:, :, None]


def _draw(
    centers: Floats, widths: Floats, size: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """``[link, point]`` values, and each point's membership."""
    left, right, core = widths
    shift = rng.uniform(-core - left, core + right, (len(centers), size))
    outside, width = np.abs(shift) - core, np.where(shift < 0, left, right)
    drop = np.divide(outside, width, out=np.zeros_like(shift), where=(outside > 0) & (width > 0))
    return centers[:, None] + shift, 1 - drop.max(axis=0, initial=0)


def _distribution(values: Floats, membership: Floats) -> tuple[Floats, Floats]:
    """Each row sorted, with the credibility of being at most each value; the last has 1."""
    order = values.argsort(axis=1)
    below = np.maximum.accumulate(membership[order], axis=1)
    above = np.maximum.accumulate(membership[order][:, :0:-1], axis=1)[:, ::-1]
    credibility = np.ones(values.shape)
    credibility[:, :-1] = (below[:, :-1] + 1 - above) / 2
    return np.take_along_axis(values, order, axis=1), credibility
