"""How methods rank, and whether their differences could be chance.

Each case gives each method one `Score`. A failed run is worse than any valid one.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Floats

DECIMALS = 6  # of a gap in percent; a smaller difference is rounding error, and a tie


class Score(NamedTuple):
    """Less is better. As in any tuple, the gap decides only between equal shares of failures."""

    failed: float  # the share of the runs that gave no valid design
    gap: float  # in percent, of the valid runs; 0 if there are none

    @classmethod
    def of(cls, gaps: Iterable[float | None]) -> "Score":
        """From the gap of each run, which is ``None`` if the run has failed."""
        every = list(gaps)
        valid = [gap for gap in every if gap is not None]
        return cls(1 - len(valid) / len(every), fmean(valid) if valid else 0.0)

    def rounded(self) -> "Score":
        return Score(round(self.failed, DECIMALS), round(self.gap, DECIMALS))

    def minus(self, other: "Score") -> "Score":
        return Score(self.failed - other.failed, self.gap - other.gap).rounded()


TIE = Score(0, 0)
Scores = Mapping[str, Sequence[Score]]  # of each method, in each case


def pairwise_tests(scores: Scores) -> pd.DataFrame:
    rows = []
    for first, second in itertools.combinations(scores, 2):
        from scipy import stats  # which is slow to import

        lead = _leads(scores[first], scores[second])
        p_value = stats.wilcoxon(lead[lead != 0]).pvalue if lead.any() else 1.0
        counts = (lead > 0).sum(), (lead < 0).sum(), (lead == 0).sum()
        rows.append((first, second, *counts, p_value if len(lead) else np.nan))
    tests = pd.DataFrame(rows, columns=["first", "second", "wins", "losses", "ties", "p_value"])
    return tests.assign(p_holm=holm(tests["p_value"].to_numpy(float)))


def _leads(first: Sequence[Score], second: Sequence[Score]) -> Floats:
    """Numbers with the signs and the order of the first's leads, which is all Wilcoxon needs."""
    pairs = list(zip(first, second, strict=True))
    signs = [(b.minus(a) > TIE) - (b.minus(a) < TIE) for a, b in pairs]
    return (_places([max(b.minus(a), a.minus(b)) for a, b in pairs]) + 1) * signs


def _places(scores: Sequence[Score]) -> Floats:
    """For each score, how many different ones are less."""
    place = {score: at for at, score in enumerate(sorted(set(scores)))}
    return np.array([place[score] for score in scores], float)


def holm(p_values: Floats) -> Floats:
    """Holm (1979): the k-th smallest of m values is multiplied by m - k + 1, and none may fall."""
    known = np.flatnonzero(~np.isnan(p_values))
    order, adjusted = known[p_values[known].argsort()], p_values.copy()
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def ranks(scores: Scores) -> pd.DataFrame:
    """Each method's rank in each case. Ties share their ranks."""
    cases = zip(*scores.values(), strict=True)
    places = [_places([score.rounded() for score in case]) for case in cases]
    return pd.DataFrame(places, columns=list(scores), dtype=float).rank(axis=1)


def friedman_test(scores: Scores) -> pd.DataFrame:
    """One row, or none with fewer than three methods or no case."""
    ranked, rows = ranks(scores), []
    cases, methods = ranked.shape
    if methods >= 3 and cases:
        from scipy import stats

        differ = (ranked.nunique(axis=1) > 1).any()
        statistic, p_value = stats.friedmanchisquare(*ranked.to_numpy().T) if differ else (0.0, 1.0)
        rows.append((methods, cases, statistic, p_value))
    return pd.DataFrame(rows, columns=["methods", "cases", "statistic", "p_value"])
