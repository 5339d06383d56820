"""The best dual of one hub's capacity, from the fractional knapsack of the nodes that want it."""

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean


@lean
def capacity_dual(
    price: Floats, node_duals: Floats, demand: Floats, hub: int, capacity: float, scratch: Floats
) -> tuple[float, float]:
    """The gain per unit of flow at which the hub is full, and the share of such nodes that fits.

    `price` is each node's price at this hub, and `scratch` is ``2 x n``.
    """
    rate, size, count, wanted = scratch[0], scratch[1], 0, 0.0
    for i in range(len(price)):
        if price[i] < node_duals[i] and demand[i] > 0 and i != hub:
            rate[count], size[count] = (node_duals[i] - price[i]) / demand[i], demand[i]
            count, wanted = count + 1, wanted + demand[i]
    room = max(capacity - demand[hub], 0.0)
    while count and wanted > room:  # quickselect
        pivot, above, equal = rate[count // 2], 0.0, 0.0
        for at in range(count):
            above += size[at] * (rate[at] > pivot)
            equal += size[at] * (rate[at] == pivot)
        if above <= room < above + equal:
            return pivot, (room - above) / equal
        higher, kept = above > room, 0
        for at in range(count):
            if rate[at] != pivot and (rate[at] > pivot) == higher:
                rate[kept], size[kept], kept = rate[at], size[at], kept + 1
        count, wanted = kept, above if higher else wanted - above - equal
        room -= 0.0 if higher else above + equal
    return 0.0, 0.0


@lean
def add_capacity_duals(
    price: Floats, node_duals: Floats, demand: Floats, capacity: Floats, hubs: Ints, scratch: Floats
) -> None:
    """Add ``dual * (load - capacity)`` to the prices ``[i, k]``. It is never above zero."""
    for k in hubs:
        dual, _ = capacity_dual(price[:, k], node_duals, demand, k, capacity[k], scratch)
        if dual > 0:
            for i in range(len(demand)):
                price[i, k] += dual * demand[i]
            price[k, k] -= dual * capacity[k]
