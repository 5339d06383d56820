"""A better incumbent, by replacing one hub at a time. No proof depends on it.

With deadlines the linear program spreads its hubs thinly, and rounding alone finds poor designs.
"""

import numpy as np

from ihs_core.routing.hub_costs import HubCosts
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent


def swap_hubs(best: Incumbent, clock: SolveClock) -> None:
    """Try the cheapest replacement for each hub, until none helps."""
    costs, before = HubCosts(best.crisp), np.inf
    possible = np.flatnonzero(best.crisp.access.diagonal() < np.inf)
    while best.hub_of is not None and best.objective < before:
        before = best.cutoff
        for leaving in np.unique(best.hub_of):
            hubs = np.unique(best.hub_of)
            kept, closed = hubs[hubs != leaving], np.setdiff1d(possible, hubs)
            if len(closed) and not clock.expired:
                best.offer_hubs(np.union1d(kept, closed[[costs.with_each(kept, closed).argmin()]]))
