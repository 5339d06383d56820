"""Whether the differences between methods could be chance. Each case gives one mean gap."""

import itertools

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Floats

DECIMALS = 6  # of a gap in percent; a smaller difference is rounding error, and a tie


def pairwise_tests(gaps: pd.DataFrame) -> pd.DataFrame:
    """`gaps` has a row for each case and a column for each method."""
    rows = []
    for first, second in itertools.combinations(gaps, 2):
        from scipy import stats  # which is slow to import

        both = _complete(gaps[[first, second]])
        lead = (both[second] - both[first]).to_numpy().round(DECIMALS)
        p_value = stats.wilcoxon(lead[lead != 0]).pvalue if lead.any() else 1.0
        counts = (lead > 0).sum(), (lead < 0).sum(), (lead == 0).sum()
        rows.append((first, second, *counts, p_value if len(both) else np.nan))
    tests = pd.DataFrame(rows, columns=["first", "second", "wins", "losses", "ties", "p_value"])
    return tests.assign(p_holm=holm(tests["p_value"].to_numpy(float)))


def holm(p_values: Floats) -> Floats:
    """Holm (1979): the k-th smallest of m values is multiplied by m - k + 1, and none may fall."""
    known = np.flatnonzero(~np.isnan(p_values))
    order, adjusted = known[p_values[known].argsort()], p_values.copy()
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def ranks(gaps: pd.DataFrame) -> pd.DataFrame:
    """Each method's rank in each case that all methods solved. Ties share their ranks."""
    return _complete(gaps).round(DECIMALS).rank(axis=1)


def friedman_test(gaps: pd.DataFrame) -> pd.DataFrame:
    """One row, or none with fewer than three methods or no case that all of them solved."""
    ranked, rows = ranks(gaps), []
    cases, methods = ranked.shape
    if methods >= 3 and cases:
        from scipy import stats

        differ = (ranked.nunique(axis=1) > 1).any()
        statistic, p_value = stats.friedmanchisquare(*ranked.to_numpy().T) if differ else (0.0, 1.0)
        rows.append((methods, cases, statistic, p_value))
    return pd.DataFrame(rows, columns=["methods", "cases", "statistic", "p_value"])


def _complete(gaps: pd.DataFrame) -> pd.DataFrame:
    return gaps[np.isfinite(gaps).all(axis=1)]
