"""The three methods that prove, against enumeration and published optima."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_proves, known, random_case

import ihs_mip
import instances
from ihs_core import Design, DesignError, Problem, ProofError, evaluate
from ihs_core.result import make_result
from ihs_core.support.clock import SolveClock

SCALES = [1, 1e-10, 1e13]
OPTIONS = ("p", "weight", "cost_discount", "time_discount", "alpha")


@given(st.integers(0, 10**9), st.sampled_from(SCALES))
@settings(max_examples=180)
def test_exact_equals_enumeration(seed, scale):
    case = random_case(seed)
    result = ihs_mip.solve(case.problem(scale, scale))
    assert_proves(case, result, scale)
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert case.optimum is None or max(bounds) <= case.optimum * scale * (1 + 1e-9)


@pytest.mark.parametrize("method", ["paper", "tight"])
@pytest.mark.parametrize("seed", range(36))
def test_the_formulations_equal_enumeration(method, seed):
    case, scale = random_case(seed, sizes=[4]), SCALES[seed % 3]
    assert_proves(case, ihs_mip.solve(case.problem(scale, scale), method), scale)


def test_those_cases_cover_every_option():
    cases = [random_case(seed, sizes=[4]) for seed in range(36)]
    cases = [case for case in cases if case.optimum is not None]

    def seen(key):
        return {case.options[key] for case in cases}

    assert {0, 1} < seen("weight")
    assert {1, 4} < seen("p")
    assert min(seen("alpha")) < 0.5 < max(seen("alpha"))
    assert (len(seen("pairs")), len(seen("mode_choice"))) == (3, 2)
    assert all(any(case.options[key] for case in cases) for key in ("open", "closed", "max_time"))
    assert any(not case.present.all() for case in cases)
    assert len(cases) < 36


@pytest.mark.parametrize("method", ["paper", "tight"])
@pytest.mark.parametrize(("seed", "n", "weight"), [(1, 5, 0), (2, 5, 0.1), (3, 6, 0.5), (4, 6, 1)])
def test_the_formulations_on_five_and_six_nodes(method, seed, n, weight):
    case = random_case(seed, sizes=[n], p=2, weight=weight, max_time=None, open=[0], closed=[1])
    assert_proves(case, ihs_mip.solve(case.problem(), method))


@pytest.mark.parametrize("method", ["exact", "tight", "paper"])
@pytest.mark.parametrize("seed", range(6))
def test_a_prohibitive_link_does_not_blur_the_proof(method, seed):
    case = random_case(seed, sizes=[4], p=2, max_time=None, open=[], closed=[])
    case.cost[0, :, 0, 1] = case.time[0, :, 2, 3] = 1e16
    assert_proves(case, ihs_mip.solve(case.problem(), method))


@pytest.mark.parametrize(("table", "mode_choice"), [("rg10", "pair"), ("rg10_link", "link")])
def test_rg10(rg10, table, mode_choice):
    for row in known(table):
        options = {key: float(row[key]) for key in OPTIONS}
        result = ihs_mip.solve(Problem(rg10, **options, mode_choice=mode_choice))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(float(row["objective"]), abs=1e-6)
        for key in filter(row.get, ["cost", "time"]):
            assert getattr(result, key) == pytest.approx(float(row[key]), abs=1e-4)
        assert not row.get("hubs") or result.hubs == row["hubs"].split()


def up_to_100_nodes(table):
    """benchmarks/proofs.py checks those of 200."""
    rows = [row for row in known(table) if row["file"] != "APdata200"]
    return pytest.mark.parametrize("row", rows, ids=lambda row: f"{row['file']}-p{row['p']}")


@up_to_100_nodes("ap_median")
def test_ap_median(data, row):
    result = ihs_mip.solve(Problem(instances.load(data / "ap" / row["file"]), int(row["p"])))
    assert (result.status, result.hubs) == ("optimal", row["hubs"].split())
    assert result.objective == pytest.approx(float(row["objective"]), abs=0.006)


@up_to_100_nodes("ap_center")
def test_ap_center(data, row):
    network = instances.load(data / "ap" / row["file"])
    result = ihs_mip.solve(Problem(network, int(row["p"]), weight=0))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(row["objective"]), abs=6e-5)


def test_the_printed_model_keeps_a_true_bound_at_its_time_limit(rg10):
    """With a start there is a design to report, however much or little HiGHS has done."""
    problem = Problem(rg10, 3)
    start = Design([0, 1, 2] + [0] * 7)
    result = ihs_mip.solve(problem, "paper", start=start, time_limit=1)
    assert result.status in ("feasible", "optimal")
    assert 0 <= result.bound <= 1745.93
    assert 1745.91 <= result.objective <= evaluate(problem, start).objective


@pytest.mark.parametrize("limit", [0, 0.01, 0.05, 0.2])
def test_the_exact_bound_is_true_at_any_moment(limit):
    problem = Problem(instances.generate_random(20, 1), 4, weight=0.005)
    optimum, early = ihs_mip.solve(problem).objective, ihs_mip.solve(problem, time_limit=limit)
    assert early.bound <= optimum
    assert early.status == "no_solution" or early.objective >= optimum * (1 - 1e-9)
    assert early.status != "optimal" or early.objective == pytest.approx(optimum)


@pytest.mark.parametrize("method", ["exact", "tight"])
def test_a_start_is_kept_when_there_is_no_time(rg10, method):
    problem = Problem(rg10, 3)
    best = ihs_mip.solve(problem)
    result = ihs_mip.solve(problem, method, start=best.design, time_limit=0)
    assert (result.status, result.objective) == ("feasible", best.objective)
    with pytest.raises(DesignError, match="the starting design"):
        ihs_mip.solve(problem, method, start=Design(np.zeros(10)))


def test_a_design_below_its_bound_is_an_error(rg10):
    with pytest.raises(ProofError):
        make_result(Problem(rg10, 1), "exact", Design([3] * 10), SolveClock(None), bound=3400)
