"""A finished study of fronts as tables: one row for each case and method, and averages."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib import metadata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from compare.gap_tables.significance import Score, ranks
from compare.gap_tables.study_tables import Case, StudyTables, failed_runs, failure_note, frame
from compare.running.fronts import Point, attained, outcomes
from compare.running.run_record import Run

from .indicators import Indicators, indicators, is_proven, reference_front

INDICATORS = ["hypervolume_percent", "igd_plus", "epsilon", "found", "found_percent"]
SPREAD = [f"{kind}_hypervolume_percent" for kind in ("best", "median", "worst", "sd")]


class Measured(NamedTuple):
    case: Case
    options: dict[str, Any]
    front: list[Point]  # the reference front
    figures: dict[str, pd.DataFrame]  # the indicators of each method's runs; blank if one failed


class FrontTables(StudyTables):
    """The figures of a study of fronts, which every writer and picture reads."""

    fronts = True

    @cached_property
    def table(self) -> pd.DataFrame:
        """A frame with one row for each case and method.

        Its main columns are the means over the valid runs of ``hypervolume_percent``,
        ``igd_plus``, ``epsilon`` and ``found``, the number of the reference front's
        ``front_points`` that a run found. That front is the true one if ``proven`` is true.
        """
        return frame(_row(own, label) for own in self._measured for label in own.figures)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A frame with one row for each run: its case, method, seed, status and indicators."""
        shown = {"seed", "status", "seconds", "error", "traceback"}
        shown |= {"starts"} if self.budget else set()
        return frame(
            own.options
            | {"method": label, **run.model_dump(include=shown), "points": len(run.points)}
            | {"invalid": _invalid(run), **figures, "proven": is_proven(own.case)}
            for own in self._measured
            for label, runs in own.case.runs.items()
            for run, figures in zip(runs, own.figures[label].to_dict("records"), strict=True)
        )

    @cached_property
    def points(self) -> pd.DataFrame:
        """A frame with the ``cost``, ``time`` and ``hubs`` of each point of each run.

        The points of the reference front come first in each case, with an empty ``method``.
        ``on_front`` tells whether a point is one of those.
        """
        rows = [row for own in self._measured for row in _point_rows(own)]
        columns = ["method", "seed", "cost", "time", "hubs", "on_front", "proven"]
        return frame(rows) if rows else pd.DataFrame(columns=[*self._options[0], *columns])

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A frame with each method's averages over the cases.

        A method that found no design for some feasible case has no averages, because leaving out
        a hard case would make it look better.
        """
        table = self.table.copy()
        left_open = table["found"].isna() & (table["front_points"] > 0)
        unfair = table["method"].isin(table["method"][left_open])
        table.loc[unfair, [*INDICATORS, *SPREAD]] = np.nan
        averages = table.groupby("method", sort=False, as_index=False).agg(
            cases=("runs", "size"),
            **{key: (key, "sum") for key in ("proven", "runs", "failed", "invalid")},
            **{key: (key, "mean") for key in (*INDICATORS, *SPREAD, "seconds")},
        )
        return averages.assign(mean_rank=averages["method"].map(ranks(self._scores).mean()))

    @property
    def provenance(self) -> dict[str, str]:
        """The seeds, time limits and software versions behind the figures, as texts."""
        facts = super().provenance
        return facts | {"versions": f"{facts['versions']}, moocore {metadata.version('moocore')}"}

    @cached_property
    def _measured(self) -> list[Measured]:
        return [
            Measured(case, options, front, {x: _figures(y, front) for x, y in case.runs.items()})
            for case, every in zip(self.cases, self._options, strict=True)
            for options in [{key: x for key, x in every.items() if key != "weight"}]
            for front in [reference_front(case)]
        ]

    @cached_property
    def _scores(self) -> dict[str, list[Score]]:
        def score(figures: pd.DataFrame) -> Score:
            shares = figures["hypervolume_percent"]
            return Score.of(None if np.isnan(share) else 100 - share for share in shares)

        cases = [own for own in self._measured if own.case.reference.status != "infeasible"]
        return {label: [score(own.figures[label]) for own in cases] for label in self.cases[0].runs}


def _figures(runs: Sequence[Run], front: list[Point]) -> pd.DataFrame:
    reference, blank = outcomes(front), [np.nan] * len(Indicators._fields)
    rows = [[*indicators(outcomes(x.points), reference)] if x.points else blank for x in runs]
    figures = pd.DataFrame(rows, columns=Indicators._fields, dtype=float)
    return figures.assign(found_percent=100 * figures["found"] / len(front))


def _row(own: Measured, label: str) -> dict[str, Any]:
    runs, proof, figures = own.case.runs[label], own.case.reference, own.figures[label]
    spread = figures["hypervolume_percent"].dropna().agg(["max", "median", "min", "std"])
    fault = next((run.front.fault for run in runs if run.front and run.front.fault), "")
    notes = [failure_note(runs, proof), fault and f"invalid {fault}"]
    return own.options | {
        "method": label,
        "runs": len(runs),
        "front_points": len(own.front),
        "proven": is_proven(own.case),
        **figures.mean(),
        **dict(zip(SPREAD, spread, strict=True)),
        "points": _mean([len(run.points) for run in runs if run.points]),
        "seconds": _mean([run.seconds for run in runs]),
        **({"starts": _mean([run.starts for run in runs])} if runs[0].budget else {}),
        "failed": failed_runs(own.case, label),
        "invalid": sum(map(_invalid, runs)),
        "note": "; ".join(filter(None, notes)),
        "reference_status": proof.status,
        "reference_seconds": _mean([proof.seconds]),
        **_extremes(own.front),
    }


def _extremes(front: list[Point]) -> dict[str, float]:
    """The ends of the reference front, which set the scaling."""
    ends = [front[0].cost, front[-1].time, front[-1].cost, front[0].time] if front else [np.nan] * 4
    return dict(zip(["ideal_cost", "ideal_time", "nadir_cost", "nadir_time"], ends, strict=True))


def _point_rows(own: Measured) -> Iterator[dict[str, Any]]:
    nodes, reference = own.case.problem.instance.nodes, outcomes(own.front)
    fronts = [(x, run.seed, run.points) for x, runs in own.case.runs.items() for run in runs]
    for label, seed, points in [("", None, own.front), *fronts]:
        for point in points:
            yield own.options | {
                "method": label,
                "seed": seed,
                "cost": point.cost,
                "time": point.time,
                "hubs": " ".join(nodes[k] for k in point.hubs),
                "on_front": bool(attained(reference, outcomes([point])).any()),
                "proven": is_proven(own.case),
            }


def _invalid(run: Run) -> int:
    return run.front.invalid if run.front else 0


def _mean(values: Sequence[float | None]) -> float:
    return pd.Series(values, dtype=float).mean()
