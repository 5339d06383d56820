"""The linear models, `explain` and `diagnose` with handling, lanes, deadlines and own costs."""

import re

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from truth import (
    SampledRoutedCase,
    assert_proves,
    hub_case,
    multiple_case,
    random_case,
    routed_case,
    ruled_case,
)

import ihs_mip
from ihs_core import InputError, Instance, Mode, Problem
from ihs_mip.designs.incumbent import Incumbent

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
KINDS = (random_case, hub_case, ruled_case, multiple_case)


@pytest.mark.parametrize("seed", range(28))
def test_a_random_mix_is_proven_and_bounded(seed, monkeypatch):
    if seed % 3:  # so that a good start cannot hide a model that lacks the optimum
        monkeypatch.setattr(Incumbent, "construct", lambda *_: None)
    case = routed_case(seed, (3, 4), KINDS[seed % 4])
    problem = case.problem()
    for name in ("tight",) if problem.crisp.multiple else ("tight", "paper"):
        assert_proves(case, ihs_mip.solve(problem, name))
    if case.optimum is not None:
        assert ihs_mip.relaxation_bound(problem) <= case.optimum * (1 + 1e-7) + 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_the_model_itself_has_the_enumerated_optimum(seed):
    case = routed_case(seed + 5000, (3, 4), KINDS[seed % 3])
    model = ihs_mip.build_model(case.problem(), ("tight", "paper")[seed % 2])
    assert_proves(case, ihs_mip.solve_model(model))
    if case.optimum is not None:
        assert pyo.value(model.objective) == pytest.approx(case.optimum, abs=1e-6)
    assert_proves(case, ihs_mip.solve_model(model, method="exact"))


@pytest.mark.parametrize("seed", range(6))
def test_flow_takes_handling(seed):
    case = routed_case(seed, (4,), KINDS[seed % 3], weight=1, max_time=None)
    for key in ("direct", "direct_cost", "deadline", "late_cost", "coverage", "route_cost"):
        case.options.pop(key, None)
    case.options |= {"handling_cost": [9, 30, 2, 5], "mode_change": [("mode0", 7, 1)]}
    assert_proves(case, ihs_mip.solve(case.problem(), "flow"))
    assert_proves(case, ihs_mip.solve_model(ihs_mip.build_model(case.problem(), "flow")))


@pytest.mark.parametrize("seed", range(8))
def test_an_exported_file_has_the_enumerated_optimum(seed, tmp_path):
    case = routed_case(seed, (3,), (random_case, multiple_case)[seed % 2], direct=1.2)
    ihs_mip.export(case.problem(), file := tmp_path / ("m.lp" if seed % 4 < 2 else "m.mps"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(file))
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    found = highs.getInfo().objective_function_value if solved else None
    assert found == pytest.approx(case.optimum, abs=1e-5)


def line(p=2, **options):
    """a - b - c - d, 10 apart in cost and 1 in time. a sends 5 to b, and 2 to d."""
    steps, flow = abs(np.arange(4)[:, None] - np.arange(4)), np.zeros((4, 4))
    flow[0, 3], flow[0, 1] = 2, 5
    network = Instance("abcd", [Mode("road", 10 * steps, steps)], flow=flow)
    usual = {"weight": 1, "discount": 0.5, "pairs": "with-flow", "open": ["b", "c"]}
    return Problem(network, p, **usual | options)


def test_a_lane_is_named_after_its_ends(tmp_path):
    ihs_mip.export(line(direct=0.8), tmp_path / "m.lp")
    assert re.search(r"\+48(\.0)? D\(a,d\)", (tmp_path / "m.lp").read_text())


@pytest.mark.parametrize("name", ["tight", "paper"])
def test_a_changed_model_keeps_its_choice_of_lanes(name):
    model = ihs_mip.build_model(line(direct=0.8), name)
    model.one_lane = pyo.Constraint(expr=sum(model.D.values()) <= 1)
    result = ihs_mip.solve_model(model)
    assert (result.status, result.cost) == ("optimal", 5 * 8 + 2 * 25)
    assert np.argwhere(result.design.direct).tolist() == [[0, 1]]
    model.D[0, 1].fix(0)
    assert ihs_mip.solve_model(model).cost == 5 * 10 + 2 * 24


def test_the_exact_method_refuses_a_lane_that_was_closed():
    model = ihs_mip.build_model(line(direct=0.8))
    model.D[0, 1].setub(0)
    with pytest.raises(InputError, match=r"D\[0,1\] is fixed or bounded"):
        ihs_mip.solve_model(model, method="exact")


def test_without_lanes_the_name_d_is_free():
    model = ihs_mip.build_model(line())
    model.D = pyo.Param(model.N, initialize=1)
    assert ihs_mip.solve_model(model).cost == 100


@pytest.mark.parametrize("seed", range(16))
def test_the_explanation_arrives_at_the_true_coefficients(seed):
    sampled = {} if seed % 4 else {"truth": SampledRoutedCase, "samples": 30}
    case = routed_case(seed, (3,), random_case, pairs="all", **sampled)
    problem, (costs, _) = case.problem(), case.paths
    text = ihs_mip.explain(problem)
    *path, mode = re.search(r"Path: (\w+) -> (\w+) -> (\w+) -> (\w+), by mode(\d)", text).groups()
    i, k, l, j = map(problem.instance.nodes.index, path)
    if (cost := costs[i, j, k, l, int(mode)]) == np.inf:
        assert "This route is forbidden" in text
    else:
        stated = float(re.search(r"minimise \.\.\. \+ (\S+) X", text)[1])
        assert stated == pytest.approx(problem.weight * cost)
    for sum_, result in re.findall(r"(?:cost|critical|lane) = ([-+*()\d. e]+) = (\S+)", text):
        assert eval(sum_) == pytest.approx(float(result), rel=1e-6, abs=1e-5)
    model = ihs_mip.build_model(problem, "paper")
    assert f"{model.nvariables() - 1:,} binaries, T, and {model.nconstraints():,} con" in text


def test_the_explanation_of_a_route_worked_out_on_paper():
    problem = line(handling_cost=[0, 3, 4, 0], handling_time=1, deadline=4, late_cost=6, direct=2)
    text = ihs_mip.explain(problem, "abcd")
    for step in ("50 + 2 * (3 + 4) = 64", "wait = 1 + 1 = 2", "64 + 2 * 6 = 76", "120 D(a,d)"):
        assert step in text
    assert "is forbidden" in ihs_mip.explain(problem.replace(late_cost=None), "abcd")


def test_the_ladder_agrees_on_the_optimum():
    table = ihs_mip.ladder(line(direct=0.8, direct_cost=3), time_limit=None)
    assert table["objective"].dropna().to_dict() == dict.fromkeys(("paper", "tight", "exact"), 93)
    assert table["note"]["flow"] == "it cannot state direct lanes"


def not_through_b(route):
    return np.where((route.first_hub == 1) | (route.last_hub == 1), np.inf, route.cost)


def only_what_is_free(route):
    return np.where(route.cost > 0, np.inf, 0)


@pytest.mark.parametrize(
    ("options", "conflict", "least"),
    [
        ({"deadline": 1}, ["the deadlines"], None),
        ({"deadline": 1.9, "open": ["b"]}, ["the open node 'b'", "the deadlines"], None),
        ({"route_cost": not_through_b}, ["the open node 'b'", "the bans of route_cost"], None),
        ({"deadline": 1, "route_cost": lambda route: 1.5 - route.time}, ["the deadlines"], None),
        ({"deadline": 1, "late_cost": 3, "max_time": 1}, ["max_time 1"], 2.5),
        ({"deadline": 1, "coverage": True, "max_time": 1}, ["max_time 1"], 2.5),
        (
            {"deadline": 9, "coverage": True, "max_time": 1, "route_cost": only_what_is_free},
            ["max_time 1"],
            2.5,
        ),
    ],
)
def test_diagnose_names_the_limits_on_routes(options, conflict, least):
    found = ihs_mip.diagnose(line(**options), time_limit=None)
    assert (found.conflict, found.least_max_time, found.complete) == (conflict, least, True)


def test_diagnose_can_drop_the_deadlines_of_the_network():
    problem = line()
    found = ihs_mip.diagnose(problem.replace(instance=problem.instance.replace(deadline=1)))
    assert found.conflict == ["the deadlines"]
    assert "--late-cost" in repr(found)


@pytest.mark.parametrize("seed", range(8))
def test_a_diagnosis_agrees_with_enumeration(seed):
    case = routed_case(seed, (3, 4), KINDS[seed % 3], max_time=45)
    found = ihs_mip.diagnose(case.problem(), time_limit=None)
    assert found.complete
    assert (found.conflict is None) == (case.optimum is not None)
    if "max_time 45" in (found.conflict or ()):
        times = routed_case(seed, (3, 4), KINDS[seed % 3], max_time=None).outcomes()[:, 1]
        assert found.least_max_time == (pytest.approx(min(times), rel=1e-5) if len(times) else None)
