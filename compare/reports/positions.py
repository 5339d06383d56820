"""Where the nodes stand on a map, and how the map keeps their true shape."""

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import shortest_path

from ihs_core import Instance
from ihs_core.support.arrays import Floats
from instances.generators import distances
from instances.tables.coordinates import great_circle

FARTHEST_LATITUDE = 80  # nearer to a pole, a degree of longitude is not narrowed any further
CLEARLY_BETTER = 0.8  # the plane wins if its misfit is below this share of the globe's


def positions(instance: Instance) -> tuple[Floats, float]:
    """Each node's x and y, and how much longer a unit of y is than a unit of x."""
    if instance.coordinates is None:
        return _from_costs(instance), 1.0
    if not is_geographic(instance):
        return instance.coordinates, 1.0
    longitude, latitude = instance.coordinates.T
    if np.ptp(longitude % 360) < np.ptp(longitude) - 1:  # the network lies across the date line
        longitude = longitude % 360
    middle = min(abs(latitude.min() + latitude.max()) / 2, FARTHEST_LATITUDE)
    return np.c_[longitude, latitude], 1 / np.cos(np.radians(middle))


def is_geographic(instance: Instance) -> bool:
    """Unless the instance says, numbers in range are degrees if the costs do not contradict it."""
    points, road = instance.coordinates, instance.modes[0]
    if points is None or (np.abs(points) > (360 if instance.geographic else 180, 90)).any():
        return False
    if instance.geographic is not None:
        return instance.geographic
    links = road.links(instance.n)
    cost = np.broadcast_to(road.cost.center.mean, links.shape)[links]
    if len(set(cost.tolist())) < 3:  # a straight line would fit them in any case
        return True
    plane, globe = (_misfit(measure(points)[links], cost) for measure in (distances, great_circle))
    return bool(plane >= CLEARLY_BETTER * globe)


def _misfit(distance: Floats, cost: Floats) -> float:
    """How far the costs are from a fixed charge plus a rate for the distance."""
    terms = np.c_[np.ones(len(cost)), distance]
    return float(np.linalg.norm(cost - terms @ np.linalg.lstsq(terms, cost)[0]))


def _from_costs(instance: Instance) -> Floats:
    """Classical multidimensional scaling, with absent links bridged by shortest paths."""
    n, road = instance.n, instance.modes[0]
    if n < 3:
        return np.c_[np.arange(n), np.zeros(n)]
    distance = np.where(road.links(n), np.abs(road.cost.center.mean), np.inf)
    distance = np.minimum(distance, distance.T)
    np.fill_diagonal(distance, 0)
    if np.isinf(distance).any():
        distance = shortest_path(distance, directed=False)
    longest = distance[np.isfinite(distance)].max() or 1.0
    squares = np.minimum(distance / longest, 1.5) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = eigh(-centred / 2, subset_by_index=(n - 2, n - 1))
    return (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1]
