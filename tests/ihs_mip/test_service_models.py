"""Link costs and given services in the linear models, the problem file and the diagnosis."""

import json

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from truth import assert_proves, random_case, service_case

import ihs_mip
from ihs_core import Instance, Mode, Problem
from ihs_core.storage.crisp_file import crisp_json
from ihs_mip.certificates import checker

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")

# Only A sends anything: 10 to B. That costs 100 and takes 4 by road, and 50 and 8 by rail.
MODES = [Mode("road", 10, 4), Mode("rail", 5, 8)]
TWO = Instance("AB", MODES, flow=[[0, 10], [0, 0]], link_cost={"road": 1, "rail": 30})
PLAIN = Problem(TWO, 2, weight=1, discount=1)


@pytest.mark.parametrize("seed", range(16))
def test_the_models_reach_the_enumerated_optimum(seed):
    """With no design to start from, and with the cost that the model itself states."""
    lanes = {"direct": 1.5} if seed % 4 > 1 else {}
    mode_choice, name = ("pair", "link")[seed % 2], "tight" if seed % 5 else "paper"
    case = service_case(
        seed, (3, 4), random_case if lanes else None, mode_choice=mode_choice, **lanes
    )
    model = ihs_mip.build_model(problem := case.problem(), name)
    assert_proves(case, ihs_mip.solve_model(model))
    if case.optimum is not None:
        assert pyo.value(model.objective) == pytest.approx(case.optimum)
    assert_proves(case, ihs_mip.solve(problem, name))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["flow", "tight"])
def test_given_services_by_flows_and_under_multiple_allocation(name, seed):
    options = {"link_cost": None, "open": [], "closed": [], "p": 2, "max_time": None}
    if name == "flow":
        options |= {"weight": 1}
    else:
        options |= {"allocation": "multiple", "mode_choice": "pair"}
    base = random_case(seed, (4,))
    case = service_case(seed, (4,), lambda *_: base, **options)
    case.options = base.options | options
    k, l = np.argwhere(case.present[-1] & ~np.eye(4, dtype=bool))[seed].tolist()
    case.options["forbid_service"] = [("mode0", l, k)]
    case.options["require_service"] = [(f"mode{len(case.present) - 1}", k, l)] * (seed % 2)
    assert_proves(case, ihs_mip.solve(case.problem(), name))


def test_one_pair_pays_for_a_whole_service_in_the_relaxation():
    """Rail there costs 50 + 30. The way back has no flow, and needs road for 1."""
    assert ihs_mip.relaxation_bound(PLAIN) == pytest.approx(81)


def test_an_exported_model_names_its_services(tmp_path):
    ihs_mip.export(PLAIN, file := tmp_path / "model.lp")
    assert "S(A,B,rail)" in file.read_text()
    assert "path_needs_service(A,B,A,B,rail)" in file.read_text()
    (solver := highspy.Highs()).silent()
    solver.readModel(str(file))
    solver.run()
    highspy.Highs.resetGlobalScheduler(True)
    assert solver.getObjectiveValue() == pytest.approx(81)


def test_a_user_s_row_on_services():
    model = ihs_mip.build_model(PLAIN)
    model.mine = pyo.Constraint(expr=model.S[0, 1, 1] == 0)
    assert ((result := ihs_mip.solve_model(model)).status, result.cost) == ("optimal", 102)
    model.mine.set_value(model.S[0, 1, 0] + model.S[0, 1, 1] == 2)  # one pair cannot use both
    assert (result := ihs_mip.solve_model(model)).bound is None and "mine" in str(result)


def test_explain_counts_what_the_model_has():
    problem = PLAIN.replace(forbid_service="rail:B:A", require_service="road:B:A")
    model = ihs_mip.build_model(problem, "paper")
    text = " ".join(ihs_mip.explain(problem, path=[*"AABB"], mode="rail").split())
    assert f"{model.nvariables() - 1} binaries, T, and {model.nconstraints()} constraints" in text
    assert f"path_needs_service: {len(model.path_needs_service)} rows" in text
    assert "+ 30 S(A,B,rail)" in text


def test_the_problem_file_states_services_beside_the_links():
    problem = PLAIN.replace(forbid_service="road:A:B", require_service="rail:B:A")
    file = json.loads(crisp_json(problem))
    assert file["format"] == "ihs-crisp/2" and "cost" not in file
    assert file["link_cost"] == [[[0, None], [1, 0]], [[0, 30], [30, 0]]]
    assert file["required_service"] == [[[0, 0], [0, 0]], [[0, 0], [1, 0]]]
    assert (file["bare_time"][0][0][1], file["opening_cost"]) == (4, [0, 0])
    with pytest.raises(checker.NotProven, match="link_cost"):
        checker.Problem(file)
    assert json.loads(crisp_json(PLAIN.replace(link_cost=False)))["format"] == "ihs-crisp/1"


@pytest.mark.parametrize(
    ("options", "conflict"),
    [
        (
            {"forbid_service": ["road", "rail:A:B"]},
            ["the ban on 'road' between hubs", "the ban on the service rail:A:B"],
        ),
        (
            {"require_service": "rail:A:B", "mode_choice": "link", "max_time": 5},
            ["the required service rail:A:B", "max_time 5"],
        ),
        (
            {"link_cost": {"road": [[0, None], [1, 0]]}, "max_time": 5},
            ["the bans of the blank link costs", "max_time 5"],
        ),
    ],
)
def test_a_diagnosis_names_the_services(options, conflict):
    found = ihs_mip.diagnose(PLAIN.replace(**options))
    assert found.conflict == conflict
    assert found.least_max_time == (8 if "max_time" in options else None)
