"""The statistics of lanes: a normal distribution for each, and the values that look like errors.

Each function takes one value for each trip, and the number of each trip's lane.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Floats, Ints, Mask

ENOUGH_TRIPS = 5  # a lane with fewer borrows a part of its spread
ERROR_FACTOR = 4  # an error is more than so many times, or less than one over this, of the median
ERROR_SDS = 5  # and so many robust standard deviations from it, on a scale of logarithms
MAD_TO_SD = 1.4826  # for a normal distribution
COMMON_ZEROS = 0.1  # above this share, zeros come from rounding and are no errors


class Fit(NamedTuple):
    """For each lane. One without trips has the mean NaN."""

    trips: Ints
    mean: Floats
    sd: Floats


def fit(values: Floats, lanes: Ints, modes: Ints, weights: Floats | None = None) -> Fit:
    """`modes` has the mode of each lane. NaN is no value.

    A lane with k < 5 trips takes the share (5 - k) / 4 of its relative variance from its mode.
    """
    known, size = ~np.isnan(values), len(modes)
    values, lanes = values[known], lanes[known]
    weights = np.ones(len(values)) if weights is None else weights[known]
    count, total = np.bincount(lanes, minlength=size), np.bincount(lanes, weights, size)
    base = np.zeros(size)
    base[lanes] = values  # measured from one of its own values, a constant lane stays exact
    total = np.where(total > 0, total, np.nan)
    mean = base + np.bincount(lanes, weights * (values - base[lanes]), size) / total
    squares = np.bincount(lanes, weights * (values - mean[lanes]) ** 2, size) / total
    variance = squares * count / (count - 1).clip(1)
    relative = np.divide(variance, mean**2, out=np.zeros(size), where=mean > 0)
    own = ((count - 1) / (ENOUGH_TRIPS - 1)).clip(0, 1)
    lent = _pooled(relative, count, modes)[modes] * mean**2
    return Fit(count, mean, np.sqrt(own * variance + (1 - own) * lent))


def _pooled(relative: Floats, count: Ints, modes: Ints) -> Floats:
    """Each mode's relative variance: from its lanes with enough trips, all its lanes, or all."""
    freedom, pooled = (count - 1).clip(0), np.zeros(modes.max(initial=0) + 1)
    for mode in range(len(pooled)):
        for lenders in ((modes == mode) & (count >= ENOUGH_TRIPS), modes == mode, count > 0):
            if freedom[lenders].sum() >= ENOUGH_TRIPS - 1:
                break
        pooled[mode] = relative[lenders] @ freedom[lenders] / max(freedom[lenders].sum(), 1)
    return pooled


def suspects(values: Floats, lanes: Ints, modes: Ints) -> Mask:
    """The values that lie far from the median of their lane. The median itself never does."""
    logs = pd.Series(np.log(np.where(values > 0, values, np.nan)))
    by_lane = logs.groupby(lanes)
    off = (logs - by_lane.transform("quantile", 0.5, interpolation="lower")).abs()
    telling = off.where(by_lane.transform("count") >= ENOUGH_TRIPS)
    usual = np.fmax(*(telling.groupby(x).transform("median") for x in (lanes, modes[lanes])))
    return np.asarray(off > np.fmax(np.log(ERROR_FACTOR), ERROR_SDS * MAD_TO_SD * usual))


def odd_zeros(values: Floats) -> Mask:
    zeros = values == 0
    return zeros & (zeros.sum() <= max(1, COMMON_ZEROS * len(values)))
