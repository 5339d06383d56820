"""A finished study as tables: one row for each case and method, averages, and tests."""

import statistics
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from compare.checking.best_known import BestKnown, Told, best_known
from compare.checking.gap_parts import PARTS, UNPROVEN
from compare.checking.gaps import gap_to
from compare.running.case_labels import told_apart
from compare.running.run_record import Run
from ihs_core import InputError, Problem
from ihs_core.options.statement import OPTIONS, Form, of_form
from ihs_core.problem import readable_options
from ihs_core.result import TOLERANCE
from ihs_core.support.errors import check_choice
from instances.benchmarks.optima import published

from .significance import Score, friedman_test, pairwise_tests, ranks

SPREAD = ["median_gap_percent", "worst_gap_percent", "sd_gap_percent"]
GAPS = ["gap_percent", "mean_gap_percent", *SPREAD]
DEVIATIONS = [column.replace("gap", "deviation") for column in GAPS]
OF_RUNS = ["best", "mean", "median", "worst", "sd", *GAPS, *DEVIATIONS]
_FIGURES = [*OF_RUNS, "cost", "time", "seconds", "seconds_to_optimum", "best_known"]
_FIGURES += ["optimum", "optimum_cost", "optimum_time", "bound", "reference_seconds"]
PART_COLUMNS = {part: f"{part}_gap_percent" for part in (*PARTS, UNPROVEN)}


class Case(NamedTuple):
    """One problem of a study, with all its runs.

    Attributes
    ----------
    problem
        The problem.
    reference
        The solve that gives its optimum, or a bound on it.
    runs
        The runs of each method, by the method's label.
    extra
        Further columns for the table.
    told
        The value that the user's table of known values has for this case, if any.
    """

    problem: Problem
    reference: Run
    runs: dict[str, list[Run]]  # by the method's label
    extra: dict[str, float] = {}  # noqa: RUF012  (further columns; never changed in place)
    told: Told | None = None

    @property
    def published(self) -> list[Told]:
        """The values that others state: the user's, and that of a benchmark."""
        values = [self.told] if self.told else []
        if known := published(self.problem):
            values.append(Told(known.objective, known.source, True, 10.0**-known.decimals))
        return values

    @property
    def best_known(self) -> BestKnown:
        """The least ``objective`` that is proven, found or told, and as ``status`` which it is."""
        return best_known(self.reference, self.runs, self.published)

    def gap_percent(self, objective: float | None) -> float | None:
        """Measure an objective against this case's optimum, or its bound if that is unproven.

        Parameters
        ----------
        objective
            The objective of a design, or ``None`` if there is no design.

        Returns
        -------
        float or None
            The gap in percent, or ``None`` if there is no design or no bound.

        Raises
        ------
        ProofError
            If the objective is below the proven bound.
        """
        proof = self.reference
        fraction = gap_to(objective, proof.status, proof.objective, proof.bound)
        return None if fraction is None else 100 * fraction


def failed_runs(case: Case, label: str) -> int:
    """How many of the method's runs gave no valid design, unless the case has none."""
    if case.reference.status == "infeasible":
        return 0
    return sum(not run.has_design for run in case.runs[label])


def ranking_gaps(case: Case, label: str, fallback: float) -> list[float | None]:
    """The gap of each run in percent, and ``None`` only if it has failed.

    Without a positive bound, gaps are measured from the reference's design or from `fallback`.
    """
    proof = case.reference
    floor = proof.objective if proof.status == "optimal" else proof.bound
    base = floor or proof.objective or fallback
    objectives = (run.objective for run in case.runs[label])
    return [None if x is None else 100 * (x - base) / base for x in objectives]


def _score(case: Case, label: str) -> Score:
    found = (run.objective for runs in case.runs.values() for run in runs if run.objective)
    return Score.of(ranking_gaps(case, label, min(found, default=1.0)))


@dataclass(frozen=True, repr=False)
class StudyTables:
    """The figures of a study, which every writer and picture reads."""

    cases: list[Case]
    title: str = "Gap table"
    remarks: list[str] = field(default_factory=list)
    fronts: ClassVar[bool] = False  # whether each run gave a front, in place of one design

    @cached_property
    def table(self) -> pd.DataFrame:
        """The gap table, as a frame with one row for each case and method.

        Beside the options of the case, its main columns are ``method``, ``optimum``, the
        ``best`` and ``mean`` objective of the runs, their ``gap_percent`` and
        ``mean_gap_percent``, and ``hits``, the number of runs that reached the optimum. The
        ``median``, the ``worst`` and the standard deviation ``sd`` have their gaps too.
        ``deviation_percent`` and ``best_known_hits`` refer to ``best_known``, and need no proof.
        """
        rows = [
            options | _row(case, label)
            for case, options in zip(self.cases, self._options, strict=True)
            for label in case.runs
        ]
        return frame(rows).astype(dict.fromkeys(_FIGURES, float) | {"hits": "Int64"})

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A frame with one row for each run: its case, method, seed, status, figures and gap."""
        shown = {"seed", "status", "objective", "cost", "time", "seconds", "error"}
        shown |= {"starts"} if self.budget else set()
        return frame(
            options
            | {"method": label, **run.model_dump(include=shown)}
            | {"gap_percent": case.gap_percent(run.objective)}
            | {"proven": case.reference.status == "optimal", "traceback": run.traceback}
            | ({"seconds_to_optimum": _time_to_optimum(case, run)} if self.budget else {})
            | _parts(case, [run])
            | {"best_known": known.objective, "best_known_status": known.status}
            | {"deviation_percent": known.deviation_percent(run.objective)}
            for case, options in zip(self.cases, self._options, strict=True)
            for known in [case.best_known]
            for label, runs in case.runs.items()
            for run in runs
        )

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A frame with each method's averages over the cases.

        A method that found no design for some feasible case has no average gap, because
        leaving out a hard case would make it look better. The gaps are those of the valid runs,
        but in ``mean_rank`` a failed run is worse than any valid one.
        """
        table = self.table.assign(solved=self.table["hits"].fillna(0) > 0)
        table["reached"] = table["best_known_hits"] > 0
        left_open = table["best"].isna() & table["best_known"].notna()
        unfair = table["method"].isin(table["method"][left_open])
        further = [*SPREAD, *(key for key in PART_COLUMNS.values() if key in table)]
        table.loc[unfair, ["gap_percent", "mean_gap_percent", *further, *DEVIATIONS]] = np.nan
        averages = table.groupby("method", sort=False, as_index=False).agg(
            cases=("runs", "size"),
            proven=("proven", "sum"),
            at_optimum=("solved", "sum"),
            runs=("runs", "sum"),
            hits=("hits", "sum"),
            failed=("failed", "sum"),
            gap_percent=("gap_percent", "mean"),
            mean_gap_percent=("mean_gap_percent", "mean"),
            seconds=("seconds", "mean"),
            **{key: (key, "mean") for key in further},
        )
        mean_ranks = ranks(self._scores).mean()
        deviations = table.groupby("method", sort=False).agg(
            at_best_known=("reached", "sum"),
            best_known_hits=("best_known_hits", "sum"),
            **{key: (key, "mean") for key in DEVIATIONS},
        )
        averages["mean_rank"] = averages["method"].map(mean_ranks)
        return averages.join(deviations, on="method")

    @cached_property
    def tests(self) -> pd.DataFrame:
        """A frame that tells, for each two methods, whether their gaps differ significantly.

        Its ``p_value`` is from the two-sided Wilcoxon signed-rank test on the mean gaps of the
        cases. ``wins`` counts the cases in which the ``first`` method is better: a smaller share of
        its runs has failed, or the shares are equal and it has the smaller gap.
        ``p_holm`` is the p-value after Holm's correction for making several tests.
        """
        return pairwise_tests(self._scores)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        """A frame with Friedman's test of whether three or more methods differ at all.

        Its one row has the numbers of ``methods`` and ``cases``, the ``statistic`` and the
        ``p_value``. It has no row for fewer methods. In each case that is not infeasible, the
        test ranks the methods by their shares of failed runs, and then by their mean gaps.
        """
        return friedman_test(self._scores)

    @cached_property
    def _options(self) -> Sequence[dict[str, Any]]:
        problems = [case.problem for case in self.cases]
        return told_apart([*map(_case_columns, problems)], problems)

    @cached_property
    def _scores(self) -> dict[str, list[Score]]:
        cases = [case for case in self.cases if case.reference.status != "infeasible"]
        return {label: [_score(case, label) for case in cases] for label in self.cases[0].runs}

    def by_method(self, column: str) -> pd.DataFrame:
        """Give one column of `table` with the methods side by side.

        Parameters
        ----------
        column
            The name of the column, such as ``"mean_gap_percent"``.

        Returns
        -------
        pandas.DataFrame
            A frame with one row for each case, and one column for each method.
        """
        groups = self.table.groupby("method", sort=False)[
            check_choice("column", column, self.table)
        ]
        return pd.DataFrame({label: values.reset_index(drop=True) for label, values in groups})

    @property
    def budget(self) -> float | None:
        """The seconds that every method had in each run, or ``None`` if they had no equal time."""
        return next(iter(self.cases[0].runs.values()))[0].budget

    @property
    def provenance(self) -> dict[str, str]:
        """The seeds, time limits and software versions behind the figures, as texts."""
        proofs = [case.reference for case in self.cases]
        runs = [run for case in self.cases for group in case.runs.values() for run in group]
        seeds = sorted({run.seed for run in runs if run.seed is not None})
        used = dict.fromkeys(f"{k} {v}" for run in proofs + runs for k, v in run.versions.items())
        limit, proof_limit = runs[0].time_limit, proofs[0].time_limit
        default = "the budget" if self.budget else "each method's default"
        return {
            "seeds": f"{seeds[0]} to {seeds[-1]}" if seeds else "none",
            **({"budget": f"{self.budget:g} s for each run"} if self.budget else {}),
            "time_limit": default if limit is None else f"{limit:g} s",
            "reference": proofs[0].method + ("" if proof_limit is None else f", {proof_limit:g} s"),
            "versions": ", ".join(used),
        }


def check_gaps(study: StudyTables) -> None:
    if study.fronts:
        raise InputError("a study of fronts has no gaps to draw; use plot_attainment")


def frame(rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    """Beside a blank, pandas makes floats of whole numbers, which would round a large seed."""
    table = pd.DataFrame(listed := list(rows))
    for key in {"seed", "sample_seed"} & set(table):
        if any((row[key] or 0) > 2**sys.float_info.mant_dig for row in listed):
            table[key] = pd.Series([row[key] for row in listed], dtype=object)
    return table.fillna({key: OPTIONS[key].default for key in of_form(Form.CHOICE)})


def _case_columns(problem: Problem) -> dict[str, Any]:
    columns = {"instance": problem.instance.name, **readable_options(problem)}
    if not problem.sampled:
        columns |= {"samples": None, "sample_seed": None}
    return columns | {"open": " ".join(problem.open), "closed": " ".join(problem.closed)}


def _row(case: Case, label: str) -> dict[str, Any]:
    runs, proof, nodes = case.runs[label], case.reference, case.problem.instance.nodes
    proven = proof.status == "optimal"
    valid = [run for run in runs if run.objective is not None]
    best = min(valid, key=lambda run: run.objective or 0.0, default=None)
    objectives = [run.objective for run in runs if run.objective is not None]
    mean = _mean(objectives)
    hits = [at for run in valid if (at := _time_to_optimum(case, run)) is not None]
    stated = case.published

    def hubs(run: Run) -> str:
        return " ".join(nodes[k] for k in sorted(set(run.hub_of or [])))

    return {
        "method": label,
        "runs": len(runs),
        "best": best and best.objective,
        "mean": mean,
        "cost": best and best.cost,
        "time": best and best.time,
        "hubs": hubs(best) if best else "",
        "seconds": _mean([run.seconds for run in runs]),
        "optimum": proof.objective if proven else None,
        "optimum_cost": proof.cost if proven else None,
        "optimum_time": proof.time if proven else None,
        "optimum_hubs": hubs(proof) if proven else "",
        "bound": proof.bound,
        "proven": proven,
        "reference_status": proof.status,
        "reference_seconds": proof.seconds,
        "gap_percent": case.gap_percent(best.objective if best else None),
        "mean_gap_percent": case.gap_percent(mean),
        "gap_is_upper_limit": not proven and proof.bound is not None,
        "hits": len(hits) if proven else None,
        "seconds_to_optimum": _mean(hits),
        "failed": len(runs) - len(valid),
        "note": failure_note(runs, proof),
        **case.extra,
        **_spread(objectives),
        **_spread([x for x in map(case.gap_percent, objectives) if x is not None], "_gap_percent"),
        **({"published": stated[0].objective} if stated else {}),
        **({"starts": _mean([run.starts for run in runs])} if runs[0].budget else {}),
        **_parts(case, valid),
        **_deviations(case.best_known, valid),
    }


def _deviations(known: BestKnown, valid: list[Run]) -> dict[str, Any]:
    own = [x for run in valid if (x := known.deviation_percent(run.objective)) is not None]
    return {
        "best_known": known.objective,
        "best_known_status": known.status,
        "deviation_percent": min(own, default=None),
        "mean_deviation_percent": _mean(own),
        **_spread(own, "_deviation_percent"),
        "best_known_hits": sum(known.is_hit(run.objective) for run in valid),
        "best_known_note": "; ".join(known.findings),
    }


def _time_to_optimum(case: Case, run: Run) -> float | None:
    gap = case.gap_percent(run.objective)
    if case.reference.status != "optimal" or gap is None or gap > 100 * TOLERANCE:
        return None
    return run.trace[-1][0] if run.trace else run.seconds or 0.0


def _parts(case: Case, runs: list[Run]) -> dict[str, Any]:
    """The means of the parts, in percent as the gap is. A study has them only if asked."""
    proof, split = case.reference, [run.gap_parts for run in runs if run.gap_parts]
    floor = proof.objective if proof.status == "optimal" else proof.bound
    if not split or not floor:
        return {}
    means = {
        column: 100 * statistics.mean(parts.amounts.get(name, 0) for parts in split) / floor
        for name, column in PART_COLUMNS.items()
    }
    return means | {"unproven_parts": sum(bool(parts.unproven) for parts in split)}


def _spread(values: list[float], suffix: str = "") -> dict[str, float | None]:
    """The standard deviation is that of a sample, so one run has none."""
    median, worst = (statistics.median(values), max(values)) if values else (None, None)
    sd = None
    if len(values) > 1:
        sd = statistics.stdev(values) if max(values) < np.inf else np.inf
    return {f"median{suffix}": median, f"worst{suffix}": worst, f"sd{suffix}": sd}


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


def failure_note(runs: list[Run], proof: Run) -> str:
    if proof.status == "infeasible" and not any(run.error for run in runs):
        return "the case is infeasible"
    failed = [run for run in runs if not run.has_design]
    example = {run.status: run.error for run in reversed(failed)}
    notes = [
        f"{count} {status.replace('_', ' ')}" + (f" ({example[status]})" if example[status] else "")
        for status, count in Counter(run.status for run in failed).items()
    ]
    return "; ".join(notes + [f"reference: {proof.error}"] * bool(proof.error))
