"""Which tasks a study needs: the proofs, the runs, and the proofs that split their gaps."""

import math
from dataclasses import dataclass

from compare.checking.gap_parts import settles, split_gap, with_same_hubs
from compare.gap_tables.study_tables import Case
from compare.running.copies import Copies
from compare.running.methods import Heuristic, Method
from compare.running.programs import Program
from compare.running.run_record import Run
from compare.running.tasks import Task
from ihs_core import InputError, Problem
from ihs_core.storage.crisp_file import check_crisp_size
from ihs_core.storage.fingerprints import case_digest
from ihs_core.support import limits
from ihs_core.support.errors import check_integer, check_number

from .references import NONE, SKIPPED, resolve_reference
from .runner import Runner


@dataclass(frozen=True)
class Plan:
    seeds: range
    prover: Method
    time_limit: float | None
    proof_limit: float | None
    budget: float | None

    @classmethod
    def checked(
        cls,
        seed: int,
        runs: int,
        reference: str | Heuristic | None,
        time_limit: float | None,
        proof_limit: float | None,
        budget: float | None,
        fronts: bool = False,
    ) -> "Plan":
        prover = resolve_reference(reference, fronts)
        first, runs = check_integer("seed", seed), check_integer("runs", runs, 1)
        limit, proof_limit = (
            None if seconds is None else check_number("time limit", seconds)
            for seconds in (time_limit, time_limit if proof_limit is None else proof_limit)
        )
        if isinstance(budget, int | float) and budget <= 0:
            raise InputError(f"the budget must be more than 0 seconds, not {budget:g}")
        budget = None if budget is None else check_number("the budget", budget)
        return cls(range(first, first + runs), prover, limit, proof_limit, budget)

    def measure(self, runner: Runner, problems: list[Problem], methods: list[Method]) -> list[Case]:
        self._check(problems, methods)
        copies = Copies()
        proofs = [self._proof(problem, copies) for problem in problems]
        if self.prover.source == NONE:
            for proof in proofs:
                runner.skip(proof, SKIPPED)
        if self.budget:  # the runs must know where to stop
            runner.do(proofs, "proofs")
        groups = [
            {method.label: self._runs(runner, proof, method) for method in methods}
            for proof in proofs
        ]
        runner.do(
            (
                task
                for proof, group in zip(proofs, groups, strict=True)
                for tasks in ([proof], *group.values())
                for task in tasks
            ),
            "runs",
        )
        return [
            Case(
                proof.problem,
                runner[proof].model_copy(update={"method": self.prover.label}),  # not a run's label
                {label: [runner[task] for task in tasks] for label, tasks in group.items()},
            )
            for proof, group in zip(proofs, groups, strict=True)
        ]

    def split_gaps(self, runner: Runner, cases: list[Case]) -> list[Case]:
        """The same cases, in which each run with a design has its `gap_parts`."""
        copies, proofs = Copies(), dict[tuple[Problem, frozenset[int]], Task]()

        def needed(case: Case, run: Run) -> Task | None:
            proof = case.reference
            if run.hub_of is None or run.objective is None:
                return None
            if settles(proof, proof.hub_of or [], run.objective, run.hub_of):
                return None
            if (key := (case.problem, frozenset(run.hub_of))) not in proofs:
                proofs[key] = self._proof(with_same_hubs(case.problem, run.hub_of), copies)
            return proofs[key]

        def same_hubs(case: Case, run: Run) -> Run:
            return runner[task] if (task := needed(case, run)) else case.reference

        def split(case: Case, problem: Problem, run: Run, best: float) -> Run:
            if run.hub_of is None or run.objective is None:
                return run
            fixed = same_hubs(case, run)
            parts = split_gap(problem, run.hub_of, run.objective, fixed, case.reference, best)
            return run.model_copy(update={"gap_parts": parts})

        every = (needed(case, run) for case in cases for runs in case.runs.values() for run in runs)
        runner.do(filter(None, every), "parts of the gaps")
        done = []
        for case in cases:
            problem = copies.of(case.problem)
            found = (
                x for own in case.runs.values() for run in own for x in (run, same_hubs(case, run))
            )
            best = min((x.objective for x in found if x.objective is not None), default=math.inf)
            runs = {
                x: [split(case, problem, run, best) for run in own] for x, own in case.runs.items()
            }
            done.append(case._replace(runs=runs))
        return done

    def _check(self, problems: list[Problem], methods: list[Method]) -> None:
        check_integer("the number of cases", len(problems), 1, limits.CASES)
        total = len(problems) * len(methods) * (self.seeds.stop - self.seeds.start)
        if total > limits.RUNS:
            raise InputError(f"the study has {total:,} runs, and the limit is {limits.RUNS:,}")
        for problem in problems if any(isinstance(x.source, Program) for x in methods) else ():
            check_crisp_size(problem)

    def _proof(self, problem: Problem, copies: Copies) -> Task:
        return Task(problem, case_digest(copies.of(problem)), self.prover, None, self.proof_limit)

    def _runs(self, runner: Runner, proof: Task, method: Method) -> list[Task]:
        proven = self.budget and runner[proof].status == "optimal"
        goal = (runner[proof].objective, runner[proof].front) if proven else (None, None)
        return [
            Task(proof.problem, proof.case, method, seed, self.time_limit, self.budget, *goal)
            for seed in ([None] if method.proves else self.seeds)
        ]
