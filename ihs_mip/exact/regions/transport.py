"""Optimal duals of a small transportation problem, by successive shortest paths.

It is solved for every two nodes in every round, millions of times in all, which rules out a call
to a general solver. An error here could weaken a cut but not make it invalid.
"""

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import compiled

ZERO_FLOW = 1e-9  # a smaller amount is rounding error


@compiled
def transport_duals(cost: Floats, supply: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """Maximise ``supply @ u + demand @ v`` with ``u[a] + v[b] <= cost[a, b] >= 0``.

    `supply` and `demand` are used up.
    """
    rows, columns = cost.shape
    u, v, flow = np.zeros(rows), np.zeros(columns), np.zeros((rows, columns))
    row_distance, distance = np.empty(rows), np.empty(columns)
    from_row, from_column = np.empty(columns, np.int64), np.empty(rows, np.int64)
    settled = np.empty(columns, np.bool_)
    for source in range(rows):
        while supply[source] > ZERO_FLOW:
            # Dijkstra on reduced costs, to the nearest column with demand left.
            for a in range(rows):
                row_distance[a] = 0.0 if a == source else np.inf
            for b in range(columns):
                distance[b], from_row[b] = cost[source, b] - u[source] - v[b], source
                settled[b] = False
            while True:
                sink = -1
                for b in range(columns):
                    if not settled[b] and (sink < 0 or distance[b] < distance[sink]):
                        sink = b
                if sink < 0:  # only rounding error is left to ship
                    return u, v
                if demand[sink] > ZERO_FLOW:
                    break
                settled[sink] = True
                for a in range(rows):
                    if row_distance[a] == np.inf and flow[a, sink] > ZERO_FLOW:
                        row_distance[a], from_column[a] = distance[sink], sink
                        for b in range(columns):
                            through = distance[sink] + cost[a, b] - u[a] - v[b]
                            if not settled[b] and through < distance[b]:
                                distance[b], from_row[b] = through, a

            for a in range(rows):
                u[a] += max(0.0, distance[sink] - row_distance[a])
            for b in range(columns):
                v[b] -= max(0.0, distance[sink] - distance[b])

            amount, a = min(supply[source], demand[sink]), from_row[sink]
            while a != source:
                amount = min(amount, flow[a, from_column[a]])
                a = from_row[from_column[a]]
            supply[source] -= amount
            demand[sink] -= amount
            a = from_row[sink]
            flow[a, sink] += amount
            while a != source:
                b = from_column[a]
                flow[a, b] -= amount
                a = from_row[b]
                flow[a, b] += amount
    return u, v
