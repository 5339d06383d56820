"""What one group of nodes pays with each of its members as the hub."""

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import inlined

from .penalties import COST_ONLY, measure_reach, penalty
from .solution import Prices, Solution


@inlined
def list_members(solution: Solution, a: int, flows: Floats) -> int:
    """List and count the nodes of group a. `flows` gets their flows to and from each group."""
    flows[:] = 0.0
    size = 0
    for i in range(len(solution.group)):
        if solution.group[i] == a:
            solution.members[size], size = i, size + 1
            for b in range(len(solution.hub)):
                flows[0, b] += solution.sent[b, i]
                flows[1, b] += solution.received[b, i]
    return size


@inlined
def hub_price(
    crisp: Crisp,
    prices: Prices,
    solution: Solution,
    members: Ints,
    k: int,
    cap: float,
    limit: float,
    flows: Floats,
) -> float:
    """Make node k the hub of its group, and price that. It stops counting at `limit`."""
    hub, price = solution.hub, 0.0
    hub[solution.group[k]] = k
    for b in range(len(hub)):
        price += flows[0, b] * prices.trunk[k, hub[b]] + flows[1, b] * prices.trunk[hub[b], k]
    for i in members:
        price += prices.access[i, k]
    if price < limit and cap < COST_ONLY:
        measure_reach(crisp, solution)
        for i in members:
            if price < limit:
                price += penalty(crisp, prices, solution, i, k, cap, limit - price)
    return price
