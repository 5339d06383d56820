"""Theorems 1 and 2 of Yang, Yang and Gao (2016): fuzzy random numbers become plain numbers."""

import math
from statistics import NormalDist

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined

from .fuzzy import FuzzyRandom


def expected_offset(number: FuzzyRandom) -> Floats:
    """What the widths add to the expected value: ``right/4 - left/4``. A core adds nothing."""
    with np.errstate(invalid="ignore"):  # the widths of an absent link may be anything
        return (number.right - number.left) / 4


def expected_value(number: FuzzyRandom) -> Floats:
    """Theorem 1: ``E = mean - left/4 + right/4``. Of the centre, only the mean matters."""
    with np.errstate(invalid="ignore"):
        return number.center.mean + expected_offset(number)


def credibility_offset(number: FuzzyRandom, alpha: float) -> Floats:
    """How far above its centre a fuzzy number is bounded with credibility `alpha`.

    This is one end of an alpha-cut, so the offsets of independent legs add up::

        -(1 - 2 alpha) * left  - core     alpha <= 1/2, equation (10)
         (2 alpha - 1) * right + core     alpha >  1/2, equation (11)

    For a triangle both are 0 at one half, where the paper changes from model (12) to (13).
    """
    with np.errstate(invalid="ignore"):
        if alpha <= 0.5:
            return -(1 - 2 * alpha) * number.left - number.core
        return (2 * alpha - 1) * number.right + number.core


def normal_quantile(alpha: float) -> float:
    """The paper's ``Z_alpha``."""
    return NormalDist().inv_cdf(alpha)


@inlined
def critical_time(mean_and_offset: float, variance: float, z: float) -> float:
    """Theorem 2: ``S(mean) + S(offset) + Z_alpha * sqrt(variance)`` for a path of normal legs."""
    return mean_and_offset + z * math.sqrt(variance)
