"""A random centre that is known from observations, of which each link has its own number."""

from typing import Any

import numpy as np

from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.errors import InputError, check_integer

from .centers import Center, Observed


class ObservedLinks(Center):
    """Like `Observed`, but with any number of observations for each link.

    The observations are listed as in a history of trips. A link that has none is absent.

    Parameters
    ----------
    n
        The number of nodes in the network.
    origins, destinations
        For each observation, the positions of the two nodes, counted from 0.
    values
        The observed costs or times.

    Raises
    ------
    InputError
        If the lists differ in length, a position is not that of a node, or a value is not finite.

    Examples
    --------
    >>> from ihs_core import ObservedLinks
    >>> hours = ObservedLinks(2, origins=[0, 0, 1], destinations=[1, 1, 0], values=[4, 6, 9])
    >>> hours.mean.tolist()
    [[0.0, 5.0], [9.0, 0.0]]
    """

    def __init__(self, n: int, origins: Any, destinations: Any, values: Any) -> None:
        n = check_integer("the number of nodes", n, 1, limits.NODES)
        try:
            table = np.array([origins, destinations, values], float)
        except (TypeError, ValueError, OverflowError):
            table = np.empty(0)
        if table.ndim != 2:
            raise InputError("origins, destinations and values must be equally many numbers")
        if not np.isin(table[:2], np.arange(n)).all():
            raise InputError(f"origins and destinations must be whole numbers from 0 to {n - 1}")
        if not (np.abs(table[2]) <= limits.MAGNITUDE).all():
            raise InputError(f"an observation must be finite, and at most {limits.MAGNITUDE:g}")
        links = (table[0] * n + table[1]).astype(int)
        self._values = table[2, np.argsort(links, kind="stable")]  # link after link
        self._counts = np.bincount(links, minlength=n * n).reshape(n, n)
        self._starts = self._counts.cumsum().reshape(n, n) - self._counts
        seen = self._counts > 0
        self._mean, self._high = (np.where(np.eye(n), 0.0, np.inf) for _ in range(2))
        self._high[seen] = np.maximum.reduceat(self._values, self._starts[seen])
        mean = np.add.reduceat(self._values, self._starts[seen]) / self._counts[seen]
        self._mean[seen] = np.minimum(mean, self._high[seen])  # a mean of equal values may round
        for array in vars(self).values():
            array.flags.writeable = False

    @property
    def mean(self) -> Floats:
        """The average of the observations on each link."""
        return self._mean

    @property
    def high(self) -> Floats:
        """The largest observation on each link."""
        return self._high

    @property
    def counts(self) -> Ints:
        """The number of observations on each link."""
        return self._counts

    @property
    def listed(self) -> tuple[Ints, Ints, Floats]:
        """The origins, the destinations and the values, sorted by link."""
        i, j = self._counts.nonzero()
        return i.repeat(self._counts[i, j]), j.repeat(self._counts[i, j]), self._values

    def sample(self, n: int, i: Ints, j: Ints, size: int, rng: np.random.Generator) -> Floats:
        counts = self._counts[i, j]
        picks = rng.integers(counts.clip(1)[:, None], size=(len(i), size))
        draws, seen = self._mean[i, j, None].repeat(size, axis=1), counts > 0
        draws[seen] = self._values[(self._starts[i, j, None] + picks)[seen]]
        return draws

    def scaled(self, ratio: float) -> "ObservedLinks":
        i, j, values = self.listed
        return ObservedLinks(len(self._counts), i, j, ratio * values)


def by_link(center: Center) -> ObservedLinks | None:
    """The observations of either kind of observed centre. Other centres have none."""
    if isinstance(center, Observed):
        i, j = np.isfinite(center.mean).nonzero()
        each, values = len(center.samples), center.samples[:, i, j].T.ravel()
        return ObservedLinks(len(center.mean), i.repeat(each), j.repeat(each), values)
    return center if isinstance(center, ObservedLinks) else None
