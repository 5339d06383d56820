"""A simulated figure with its confidence interval."""

import math
from dataclasses import dataclass

from ihs_core.support.arrays import Floats
from ihs_core.support.markup import number, with_unit
from ihs_core.uncertainty.theorems import normal_quantile

CONFIDENCE = 0.95
Z = normal_quantile((1 + CONFIDENCE) / 2)


@dataclass(frozen=True)
class Estimate:
    """A simulated figure, and how precise it is.

    Attributes
    ----------
    value
        The estimate.
    standard_error
        Its standard error.
    low
        The lower end of its 95% confidence interval.
    high
        The upper end of that interval.
    """

    value: float
    standard_error: float
    low: float
    high: float

    def __str__(self) -> str:
        return estimate_text(self)


def estimate_text(figure: Estimate, unit: str | None = None) -> str:
    value, low, high = (number(x, 7) for x in (figure.value, figure.low, figure.high))
    return f"{with_unit(value, unit)} (95% interval {low} to {high})"


def mean_of(values: Floats, added: float = 0.0) -> Estimate:
    mean, error = float(values.mean()) + added, float(values.std(ddof=1)) / math.sqrt(len(values))
    return Estimate(mean, error, mean - Z * error, mean + Z * error)
