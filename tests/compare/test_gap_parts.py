"""The three parts of a gap, against enumeration."""

import dataclasses
import json
from contextlib import suppress

import numpy as np
import pytest
from truth import hub_case

import compare
import ihs_mip
import instances
from compare.checking.gap_parts import split_gap
from ihs_core import Design, DesignError, Problem, Result, evaluate
from ihs_heuristic import hmsa


def poor_design(case, rng):
    allocations = list(case.allocations())
    for at in rng.permutation(len(allocations))[:30]:
        with suppress(DesignError):
            modes = np.full((case.n, case.n), rng.integers(len(case.present)))
            return evaluate(case.problem(), Design(allocations[at], modes))
    return None


def enumerated_parts(case, found):
    hubs = found.design.hubs.tolist()
    same_hubs = dataclasses.replace(case, options=case.options | {"p": len(hubs), "open": hubs})
    same_allocation = dataclasses.replace(case)
    same_allocation.allocations = lambda: [found.design.hub_of]
    steps = [case.optimum, same_hubs.optimum, same_allocation.optimum, found.objective]
    return dict(zip(["hubs", "allocation", "modes"], np.diff(steps), strict=True))


def test_each_part_is_what_enumeration_gives(tmp_path):
    large = set()
    for seed in range(30):
        case = hub_case(seed, sizes=[5])
        if not (found := poor_design(case, np.random.default_rng(seed))):
            continue
        problem, expected = case.problem(), enumerated_parts(case, found)
        large |= {name for name, part in expected.items() if part > 0.01 * found.objective}
        Result(problem, "mine", "feasible", **vars(found)).save(tmp_path / "result.json")
        verdict = compare.verify(problem.instance, tmp_path / "result.json").to_dict()
        assert verdict["gap_parts"] == pytest.approx(expected, abs=1e-6 * found.objective)
        assert verdict["unproven_parts"] == []
        if case.optimum:
            done = compare.study(problem, lambda *_, x=found: x.design, runs=1, gap_parts=True)
            for name, part in expected.items():
                percent = done.summary[f"{name}_gap_percent"][0]
                assert percent == pytest.approx(100 * part / case.optimum, abs=1e-4)
    assert large == {"hubs", "allocation", "modes"}


def test_parts_that_are_not_proven_in_time_are_marked(ihs, tmp_path):
    network, result = tmp_path / "network.json", tmp_path / "result.json"
    instances.save(instances.generate_tradeoff(30), network)
    hmsa(Problem(instances.load(network), 4)).save(result)
    verdict = json.loads(ihs("verify", network, result, "--time-limit", 0, "--json").out)
    assert verdict["unproven_parts"] == ["hubs", "allocation"]
    assert sum(verdict["gap_parts"].values()) == pytest.approx(
        verdict["objective"] - verdict["bound"]
    )
    assert verdict["gap_parts"]["hubs"] == 0 < verdict["gap_parts"]["unproven"]
    assert "Not every part" in ihs("verify", network, result, "--time-limit", 0).out


def test_a_weak_bound_is_not_booked_under_the_hubs(rg10):
    problem = Problem(rg10, 3)
    best = ihs_mip.solve(problem)
    weak = dataclasses.replace(best, status="feasible", bound=best.objective - 100)
    parts = split_gap(problem, best.design.hub_of, best.objective, best, weak)
    expected = {"hubs": 0, "allocation": 0, "modes": 0, "unproven": 100}
    assert parts.amounts == pytest.approx(expected)
    # Other hubs are to blame only as far as their own bound lies above a known design.
    other = ihs_mip.solve(problem.replace(open=["1", "2", "3"]))
    distance = other.objective - best.objective
    same_hubs = dataclasses.replace(other, status="feasible", bound=other.objective - distance / 4)
    parts = split_gap(problem, other.design.hub_of, other.objective, same_hubs, weak)
    expected |= {"hubs": 0.75 * distance, "unproven": 100 + distance / 4}
    assert parts.amounts == pytest.approx(expected)


def test_a_study_shows_what_is_not_proven_as_a_part(rg10, monkeypatch):
    problem, solve = Problem(rg10, 3), ihs_mip.solve
    best = solve(problem)

    def weak(*arguments, **options):
        result = solve(*arguments, **options)
        return dataclasses.replace(result, status="feasible", bound=result.objective / 1.08)

    monkeypatch.setattr(ihs_mip, "solve", weak)
    done = compare.study(problem, lambda *_: best.design, runs=2, gap_parts=True)
    parts = done.summary.iloc[0][["hubs_gap_percent", "unproven_gap_percent", "mean_gap_percent"]]
    assert parts.tolist() == pytest.approx([0, 8, 8])
    assert "unproven %" in str(done)


def test_every_format_of_a_study_shows_the_parts(ihs, tmp_path):
    files = [tmp_path / f"table.{suffix}" for suffix in ("md", "tex")]
    outputs = [word for file in files for word in ("--output", file)]
    for layout in ("list", "paper"):
        done = ihs(
            "compare", "rg10", "-p", 3, "--weight", 0.1, "--gap-parts", "--layout", layout, *outputs
        )
        for text in (done.out, *(file.read_text() for file in files)):
            assert "Where the mean gap comes from" in text
    assert ["hmsa", "0.123", "0.000", "0.000", "0.123"] in map(str.split, done.out.splitlines())
