"""A heuristic of one's own: ihs compare rg10 -p 3,5 --methods examples.my_heuristic:swap_hubs"""

from collections.abc import Callable

import numpy as np

from ihs_core import Design, DesignError, Problem, evaluate


def swap_hubs(
    problem: Problem, seed: int, progress: Callable[[float], None] | None = None
) -> Design | None:
    """Send each node to its cheapest hub, and swap one hub at a time while that helps."""
    rng = np.random.default_rng(seed)
    road = problem.expected_costs()[0]
    hubs = rng.choice(problem.n, problem.p, replace=False)
    best = None
    for _ in range(20 * problem.n):
        trial = hubs.copy()
        trial[rng.integers(problem.p)] = rng.integers(problem.n)
        hub_of = trial[road[:, trial].argmin(axis=1)]
        try:
            found = evaluate(problem, Design(hub_of))  # picks the best mode for each pair
        except DesignError:  # a hub was drawn twice, or a rule of the problem is broken
            continue
        if best is None or found.objective < best.objective:
            hubs, best = trial, found
            if progress:  # optional: it puts the run's course into the pictures
                progress(best.objective)
    return best.design if best else None
