"""Equal tuning: search a method's settings on some cases, and judge them on others."""

import json
import logging
import math
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import mean
from typing import Any

from compare.gap_tables.significance import Score
from compare.gap_tables.study_tables import Case, failed_runs, ranking_gaps
from compare.running.copies import Copies
from compare.running.methods import Method, Methods, resolve, solve_by_name
from ihs_core import InputError, Problem
from ihs_core.options.statement import MULTIPLE
from ihs_core.storage.fingerprints import case_digest
from ihs_core.support.errors import check_integer
from ihs_core.support.files import PathName
from ihs_core.support.markup import labelled, text_table

from .plan import Plan
from .runner import Runner
from .search_space import Space, extremes, search_space
from .study import Study

SETTLED = "On the unseen cases the tuned settings are no better than the defaults, so keep those."
LABELS = ("defaults", "tuned")
log = logging.getLogger("ihs.tuning")


@dataclass(frozen=True, repr=False)
class Tuning:
    """The outcome of `tune`. Printing it shows the gaps, and the options for ``ihs compare``.

    Attributes
    ----------
    label
        The name of the method.
    settings
        The best settings that were found, together with those that were given.
    seen
        A study of the ``defaults`` and the ``tuned`` settings on the cases of the search. It
        flatters the tuned settings, because they were picked for these very runs.
    unseen
        The same on the other cases and with other seeds. This is the figure to report.
    """

    label: str
    settings: dict[str, Any]
    seen: Study
    unseen: Study

    def to_dict(self) -> dict[str, Any]:
        """Give the outcome as plain Python values.

        Returns
        -------
        dict
            The ``method``, its ``settings``, and the same as ``options`` for ``ihs compare``. Then
            ``seen`` and ``unseen`` each have the ``cases``, and the mean gap in percent of the
            ``defaults`` and of the ``tuned`` settings. A gap is ``None`` if a run has none.
            ``failed`` has the number of failed runs of both.
        """
        words = (("--set", f"{self.label}.{k}={_text(x)}") for k, x in self.settings.items())
        content = {"method": self.label, "settings": self.settings}
        content["options"] = shlex.join(word for pair in words for word in pair)
        return content | {"seen": _figures(self.seen), "unseen": _figures(self.unseen)}

    def __repr__(self) -> str:
        content, rows = self.to_dict(), [["mean gap %", "cases", "defaults", "tuned"]]
        for part in ("seen", "unseen"):
            cells = (_cell(content[part], label) for label in LABELS)
            rows.append([part, str(len(content[part]["cases"])), *cells])
        lines = [("method", self.label), *(("unseen", case) for case in content["unseen"]["cases"])]
        lines.append(("settings", content["options"] or "the defaults, as no trial beat them"))
        before, after = (_score(self.unseen.cases, label) for label in LABELS)
        if content["options"] and after >= before:
            lines.append(("note", SETTLED))
        if not all(done.table["proven"].all() for done in (self.seen, self.unseen)):
            lines.append(("note", "Some optima are not proven, so the gaps are upper limits."))
        return f"{text_table(rows)}\n\n{labelled(lines)}"


def tune(
    problems: Iterable[Problem],
    method: Methods,
    vary: Mapping[str, Any] | Iterable[str] | None = None,
    *,
    unseen: Iterable[Problem] | None = None,
    trials: int = 30,
    runs: int = 3,
    budget: float = 1.0,
    seed: int = 0,
    reference_time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    journal: PathName | None = None,
    progress: bool = False,
) -> Tuning:
    """Search for a method's best settings on some cases, and measure them on others.

    The search is Optuna's, which the extra ``tune`` installs. It minimises the number of failed
    runs, and among settings with equally few, the mean gap. Every run has the same budget, so that
    a setting cannot win merely by taking more time.

    Parameters
    ----------
    problems
        The cases.
    method
        One method, in any form that `study` takes. Settings that come with it are its defaults.
        A `Program` needs such a default for each setting.
    vary
        The settings to search, as in ``{"cooling": (0.9, 0.99), "starts": [1, 2, 5]}``. A tuple
        is a range, of whole numbers if both ends are, and a list holds all allowed values. Our
        heuristics have usual ranges, so their names are enough. By default all those are searched.
    unseen
        The cases on which the outcome is judged. By default every second network is kept for
        that. If there is only one network, half of its cases are.
    trials
        How many combinations of settings to try, besides the defaults.
    runs
        How many times each combination runs on each case.
    budget
        The seconds for each run, as in `study`.
    seed
        The seed of the search and of the first run. The unseen cases get other seeds.
    reference_time_limit
        The most seconds for each proof of an optimum. By default there is no limit.
    jobs, scheduler, journal, progress
        As in `study`. With a journal, a stopped search can continue.

    Returns
    -------
    Tuning
        The best ``settings``, and their gaps beside those of the defaults.

    Raises
    ------
    InputError
        If a setting is unknown or out of its range, there are fewer than two cases, a case is both
        seen and unseen, or Optuna is not installed.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> cases = compare.grid(instances.load("rg10"), p=[3, 4])
    >>> done = compare.tune(cases, "hga", {"mutation": (0.1, 0.9)}, trials=3, budget=0.05)
    >>> done.unseen.table["method"].tolist()
    ['defaults', 'tuned']
    """
    chosen, *more = resolve(method)
    if more:
        raise InputError("one method is tuned at a time")
    plan = Plan.checked(seed, runs, "exact", None, reference_time_limit, budget)
    seen, unseen = _split(problems, unseen)
    multiple = any(case.allocation == MULTIPLE for case in (*seen, *unseen))
    space, trials = search_space(chosen, vary, multiple), check_integer("trials", trials, 1)
    for settings in extremes(space):
        _variant(chosen, "trial", settings, seen[0])
    with Runner([chosen], jobs, scheduler, journal, progress) as runner:
        best = _search(plan, runner, seen, chosen, space, trials)
        both = [replace(chosen, label="defaults"), _variant(chosen, "tuned", best, seen[0])]
        fresh = replace(plan, seeds=range(plan.seeds.stop, plan.seeds.stop + len(plan.seeds)))
        on_seen = Study(plan.measure(runner, seen, both), "The cases of the search")
        on_unseen = Study(fresh.measure(runner, unseen, both), "The unseen cases")
    return Tuning(chosen.label, both[1].settings, on_seen, on_unseen)


def _split(
    problems: Iterable[Problem], unseen: Iterable[Problem] | None
) -> tuple[list[Problem], list[Problem]]:
    copies = Copies()
    seen, others = (
        {case_digest(copies.of(x)): x for x in ([given] if isinstance(given, Problem) else given)}
        for given in (problems, unseen or ())
    )
    if both := seen.keys() & others.keys():
        raise InputError(f"the case ({seen[min(both)]}) cannot be both seen and unseen")
    if not others:
        networks = list(dict.fromkeys(problem.instance for problem in seen.values()))
        for at, (key, problem) in enumerate(list(seen.items())):
            # The parity of the set bits splits every axis of a grid, and not just the last.
            if (networks.index(problem.instance) if networks[1:] else at.bit_count()) % 2:
                others[key] = seen.pop(key)
    if not (seen and others):
        raise InputError(
            "tuning needs at least two cases: one to search on, and one to judge on. Give another "
            "network, or a list such as -p 3,5"
        )
    return list(seen.values()), list(others.values())


def _variant(method: Method, label: str, settings: dict[str, Any], problem: Problem) -> Method:
    """Raises `InputError` if the settings do not fit the method."""
    (variant,) = resolve({method.label: (method.source, method.settings | settings)})
    if variant.ours:
        solve_by_name(problem, str(variant.source), 0, time_limit=0, **variant.settings)
    return replace(variant, label=label)


def _search(
    plan: Plan, runner: Runner, cases: list[Problem], method: Method, space: Space, trials: int
) -> dict[str, Any]:
    try:
        import optuna
    except ImportError:
        raise InputError('tuning needs Optuna: run pip install ".[tune]" in a clone') from None
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=plan.seeds[0] % 2**32))
    if not _solvable(defaults := plan.measure(runner, cases, [method])):
        raise InputError("every case of the search is infeasible")
    best, least = dict[str, Any](), _score(defaults, method.label)
    run_count = len(plan.seeds) * len(cases)
    log.info("The defaults have %s.", _score_text(least))
    for number in range(1, trials + 1):
        trial = search.ask()
        settings = {name: values.draw(trial, name) for name, values in space.items()}
        try:
            variant = _variant(method, method.label, settings, cases[0])
        except InputError:  # two settings contradict each other
            search.tell(trial, math.inf)
            continue
        score = _score(plan.measure(runner, cases, [variant]), method.label)
        # One number in the order of the scores: no difference in gap outweighs one failed run.
        search.tell(trial, score.failed * run_count + math.atan(score.gap / 100) / math.pi)
        if score < least:
            best, least = settings, score
            log.info("Trial %d of %d has %s.", number, trials, _score_text(least))
    return best


def _solvable(cases: list[Case]) -> list[Case]:
    return [case for case in cases if case.reference.status != "infeasible"]


def _score(cases: list[Case], label: str) -> Score:
    """Every trial is measured from the same base, so no run's objective may serve as one."""
    gaps = [gap for case in _solvable(cases) for gap in ranking_gaps(case, label, fallback=1.0)]
    return Score.of(gaps or [None]).rounded()


def _score_text(score: Score) -> str:
    if score.failed == 1:
        return "no valid run"
    text = f"a mean gap of {score.gap:.3f}%"
    return f"{text}, but {score.failed:.1%} of the runs failed" if score.failed else text


def _figures(done: Study) -> dict[str, Any]:
    figures: dict[str, Any] = {"cases": [str(case.problem) for case in done.cases]}
    cases = _solvable(done.cases)
    for label in LABELS:
        gaps = [case.gap_percent(run.objective) for case in cases for run in case.runs[label]]
        known = [gap for gap in gaps if gap is not None and gap < math.inf]
        figures[label] = mean(known) if known and len(known) == len(gaps) else None
    return figures | {"failed": {x: sum(failed_runs(case, x) for case in cases) for x in LABELS}}


def _cell(figures: dict[str, Any], label: str) -> str:
    if failed := figures["failed"][label]:
        return f"{failed} failed"
    return "no gap" if figures[label] is None else f"{figures[label]:.3f}"


def _text(value: Any) -> str:
    """As ``--set`` reads it."""
    return value if isinstance(value, str) else json.dumps(value, default=str)
