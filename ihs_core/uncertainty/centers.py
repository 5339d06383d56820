"""The random centre of a cost or time: a named distribution, one from SciPy, or observations."""

import sys
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask, as_value, check_value, refuse, spread
from ihs_core.support.errors import InputError, check_choice

PARAMETERS = {
    "fixed": ("value",),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "gamma": ("mean", "sd"),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
}


class Center(ABC):
    """One independent random variable for each link. An infinite mean marks an absent link."""

    @property
    @abstractmethod
    def mean(self) -> Floats:
        """The expected value on each link, as one number or a matrix."""

    @property
    @abstractmethod
    def high(self) -> Floats:
        """The largest possible value on each link. It is infinite where there is none."""

    @property
    def normal_sd(self) -> Floats | None:
        """The standard deviation if the centre is normal or certain, and otherwise ``None``."""
        return None

    @abstractmethod
    def sample(self, n: int, i: Ints, j: Ints, size: int, rng: np.random.Generator) -> Floats:
        """Draw random values for some links.

        Parameters
        ----------
        n
            The number of nodes in the network.
        i, j
            Two arrays of node positions: where each link starts, and where it ends.
        size
            How many values to draw for each link.
        rng
            The NumPy random generator to draw with.

        Returns
        -------
        numpy.ndarray
            One row of `size` values for each link.
        """

    @abstractmethod
    def scaled(self, ratio: float) -> "Center":
        """Multiply the random variable by a number.

        Parameters
        ----------
        ratio
            The factor, above 0.

        Returns
        -------
        Center
            A new centre of the same kind.
        """

    def check(self, name: str, used: Mask, nodes: tuple[str, ...]) -> None:
        """Check the values on the given links. `Instance` does this when it is made.

        Parameters
        ----------
        name
            What to call this quantity in a message, such as ``"road cost"``.
        used
            An ``n x n`` array that is true for the links to check.
        nodes
            The names of the nodes, for the message.

        Raises
        ------
        InputError
            If a value cannot be used. The message names the link.
        """
        check_value(name, self.mean, used, nodes, signed=True)


class Distribution(Center):
    """A random cost or time on every link, from a named family of distributions.

    Use it as the centre of a `FuzzyRandom`, or directly as the cost or time of a `Mode`. The
    links are independent of each other.

    Parameters
    ----------
    name
        The family: ``normal``, ``lognormal``, ``gamma``, ``uniform``, ``triangular``, or
        ``fixed`` for a value that is certain.
    **parameters
        The family's parameters. The first three families take ``mean`` and ``sd``, the mean
        and standard deviation of the value itself. ``uniform`` takes ``low`` and ``high``;
        ``triangular`` takes ``low``, ``mode`` and ``high``; and ``fixed`` takes ``value``.
        Each is one number or a matrix, in which ``None`` or infinity marks an absent link.

    Raises
    ------
    InputError
        If the family is unknown, a parameter is unknown or missing, or the matrices differ in
        size.

    Examples
    --------
    >>> from ihs_core import Distribution
    >>> hours = Distribution("uniform", low=2, high=[[2, 4], [6, 2]])
    >>> hours.mean.tolist()
    [[2.0, 3.0], [4.0, 2.0]]
    """

    def __init__(self, name: str, /, **parameters: Any) -> None:
        self.name = check_choice("distribution", name, PARAMETERS)
        for key in parameters:
            check_choice(f"{name} parameter", key, PARAMETERS[name])
        if missing := [key for key in PARAMETERS[name] if key not in parameters]:
            raise InputError(f"a {name} distribution needs {' and '.join(map(repr, missing))}")
        self.parameters = {key: as_value(key, parameters[key]) for key in PARAMETERS[name]}
        if len({value.shape for value in self.parameters.values() if value.ndim}) > 1:
            raise InputError(f"the matrices {' and '.join(self.parameters)} differ in size")

    @cached_property
    def mean(self) -> Floats:
        """The expected value on each link, as one number or a matrix."""
        values = self.parameters
        if "value" in values:
            return values["value"]
        if "sd" in values:
            return np.where(values["sd"] == np.inf, np.inf, values["mean"])
        with np.errstate(invalid="ignore", over="ignore"):
            average = np.asarray(sum(values.values()) / len(values))
        certain = np.all([value == self.high for value in np.broadcast_arrays(*values.values())], 0)
        return np.where(certain, self.high, average)  # an average of equal numbers may round

    @cached_property
    def high(self) -> Floats:
        """The largest possible value on each link. It is infinite where there is none."""
        if "sd" in self.parameters:
            return np.where(self.parameters["sd"] > 0, np.inf, self.mean)
        return self.parameters["value" if self.name == "fixed" else "high"]

    @property
    def normal_sd(self) -> Floats | None:
        if self.name == "normal":
            return self.parameters["sd"]
        return np.zeros(()) if np.array_equal(self.high, self.mean) else None

    def sample(self, n: int, i: Ints, j: Ints, size: int, rng: np.random.Generator) -> Floats:
        mean = spread("mean", self.mean, n)[i, j]
        draws = np.repeat(mean[:, None], size, axis=1)
        if (random := spread("high", self.high, n)[i, j] > mean).any():
            values = (spread(k, v, n)[i, j][random, None] for k, v in self.parameters.items())
            family, arguments = self._family(*values)
            draws[random] = family.rvs(*arguments, size=(random.sum(), size), random_state=rng)
        return draws

    def _family(self, *values: Floats) -> tuple[Any, tuple[Any, ...]]:
        """The SciPy family with its shape, location and scale."""
        from scipy import stats  # slow to import, and the paper's own data never needs it

        match self.name, values:
            case "normal", (mean, sd):
                return stats.norm, (mean, sd)
            case "lognormal", (mean, sd):
                variance = np.log1p((sd / mean) ** 2)
                return stats.lognorm, (np.sqrt(variance), 0, mean * np.exp(-variance / 2))
            case "gamma", (mean, sd):
                return stats.gamma, ((mean / sd) ** 2, 0, sd**2 / mean)
            case "uniform", (low, high):
                return stats.uniform, (low, high - low)
        low, mode, high = values
        return stats.triang, ((mode - low) / (high - low), low, high - low)

    def scaled(self, ratio: float) -> "Distribution":
        return Distribution(self.name, **{k: ratio * v for k, v in self.parameters.items()})

    def check(self, name: str, used: Mask, nodes: tuple[str, ...]) -> None:
        labels = {key: name if key == "value" else f"{name} {key}" for key in self.parameters}
        for key, value in self.parameters.items():
            check_value(labels[key], value, used, nodes, signed=key != "sd")
        values = {key: spread(key, value, len(nodes)) for key, value in self.parameters.items()}
        for lower, upper in (("low", "mode"), ("mode", "high"), ("low", "high")):
            if lower in values and upper in values:
                bad = used & (values[upper] < values[lower])
                refuse(bad, values[upper], nodes, labels[upper], f"it must not be below {lower}")
        if self.name in ("lognormal", "gamma"):
            bad = used & (values["mean"] <= 0) & (values["sd"] > 0)
            refuse(bad, values["mean"], nodes, labels["mean"], f"a {self.name} mean is positive")


class Observed(Center):
    """A random cost or time on every link, known only from past observations.

    Each link draws from its own observations, independently of the other links. So one
    observed matrix is not kept together as a scenario for the whole network.

    Parameters
    ----------
    samples
        One ``n x n`` matrix for each observation. Infinity marks an absent link.

    Raises
    ------
    InputError
        If `samples` is not an array of numbers of shape ``(observations, n, n)``.

    Examples
    --------
    >>> from ihs_core import Observed
    >>> monday, tuesday = [[0, 4], [5, 0]], [[0, 6], [9, 0]]
    >>> Observed([monday, tuesday]).mean.tolist()
    [[0.0, 5.0], [7.0, 0.0]]
    """

    def __init__(self, samples: Any) -> None:
        try:
            self.samples = np.array([as_value("an observation", matrix) for matrix in samples])
        except (TypeError, ValueError):
            self.samples = np.empty(0)
        if self.samples.ndim != 3:
            raise InputError("observed samples must be numbers of shape (observations, n, n)")
        self.samples.flags.writeable = False

    @cached_property
    def mean(self) -> Floats:
        """The average of the observations on each link."""
        return self.samples.mean(axis=0)

    @cached_property
    def high(self) -> Floats:
        """The largest observation on each link."""
        return self.samples.max(axis=0)

    def sample(self, n: int, i: Ints, j: Ints, size: int, rng: np.random.Generator) -> Floats:
        picks = rng.integers(len(self.samples), size=(len(i), size))
        return self.samples[picks, i[:, None], j[:, None]]

    def scaled(self, ratio: float) -> "Observed":
        return Observed(ratio * self.samples)


class SciPyCenter(Center):
    """A multiple of a frozen SciPy distribution whose parameters are numbers or matrices."""

    def __init__(self, frozen: Any, ratio: float = 1.0) -> None:
        self.frozen, self.ratio = frozen, ratio

    @cached_property
    def mean(self) -> Floats:
        with np.errstate(invalid="ignore"):
            mean = as_value("a SciPy distribution's mean", self.frozen.mean())
        return np.where(np.isfinite(mean), self.ratio * mean, np.nan)  # too heavy a tail is a fault

    @cached_property
    def high(self) -> Floats:
        with np.errstate(invalid="ignore"):
            return self.ratio * np.asarray(self.frozen.support()[1], dtype=float)

    @property
    def normal_sd(self) -> Floats | None:
        if self.frozen.dist.name != "norm":
            return None
        return self.ratio * np.asarray(self.frozen.std())

    def sample(self, n: int, i: Ints, j: Ints, size: int, rng: np.random.Generator) -> Floats:
        def pick(value: Any) -> Any:
            return np.broadcast_to(value, (n, n))[i, j, None] if np.ndim(value) else value

        keywords = {key: pick(value) for key, value in self.frozen.kwds.items()}
        return self.ratio * self.frozen.dist.rvs(
            *map(pick, self.frozen.args), **keywords, size=(len(i), size), random_state=rng
        )

    def scaled(self, ratio: float) -> "SciPyCenter":
        return SciPyCenter(self.frozen, self.ratio * ratio)


# A journal knows an instance by a digest of its pickled centres, and a pickle names the module of
# each class. This name is therefore part of ihs-journal/1, wherever the classes live.
Observed.__module__ = SciPyCenter.__module__ = "ihs_core.centers"
sys.modules["ihs_core.centers"] = sys.modules[__name__]


def as_center(center: Any) -> Center:
    if isinstance(center, Center):
        return center
    if hasattr(center, "dist") and hasattr(center, "rvs"):
        return SciPyCenter(center)
    return Distribution("fixed", value=as_value("center", center))
