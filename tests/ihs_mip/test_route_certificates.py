"""Certificates with handling, direct lanes and deadlines, against enumeration and forgeries."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from test_certificates import STORED, accepts, forged, printed, read, write
from truth import assert_proves, hub_case, random_case, routed_case, ruled_case, slow_is_dear

import compare
import ihs_mip
from ihs_core import InputError, Instance, Mode, Problem
from ihs_core.storage.crisp_file import crisp_json
from ihs_mip.certificates import checker
from ihs_mip.certificates.checker import NotProven, check

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
PROBLEM, PROOF = STORED / "crisp-2.json", STORED / "certificate-1-routes.cert"
OPTIONS = {
    "handling_cost": 0.5,
    "handling_time": 2,
    "mode_change": ["rail:0.1:1"],
    "direct": 1.1,
    "direct_cost": 8,
    "deadline": 38,
    "late_cost": 5,
}


def case_of(seed, sizes=(4, 5)):
    return routed_case(seed, sizes, (random_case, hub_case, ruled_case)[seed % 3], route_cost=None)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.cert"


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_certified_and_no_forgery_proves_more(file, seed):
    case, rng = case_of(seed), random.Random(seed)
    assert_proves(case, ihs_mip.solve(problem := case.problem(), certificate=file))
    proof = check(text := crisp_json(problem), file)
    if case.optimum is None:
        assert proof == (np.inf, None)
        return
    assert proof.optimal and proof == pytest.approx((case.optimum, case.optimum))
    lines = read(file)
    for excess in (1e-9, 1e-6, 1e-2, 1, None):
        fake = forged(lines, rng)
        fake[0] |= {"bound": excess and case.optimum * (1 + excess) + 1e-12, "design": None}
        assert not accepts(text, write(file, fake))


def test_a_bound_is_refused_for_milder_options_that_beat_it(file):
    """Without a design, only the steps can notice the change."""
    milder = {
        "handling_cost": 0,
        "handling_time": 0,
        "mode_change": [],
        "direct": 0.2,
        "direct_cost": 0,
        "deadline": 200,
        "late_cost": 1,
    }
    noticed = set()
    for case in (case_of(seed, (4,)) for seed in range(100, 130)):
        if noticed == milder.keys():
            break
        ihs_mip.solve(case.problem(), certificate=file)
        lines = read(file)
        lines[0]["design"] = None
        for key in milder.keys() & case.options.keys():
            other = replace(case, options=case.options | {key: milder[key]})
            if other.optimum is not None and other.optimum < (lines[0]["bound"] or 0):
                assert not accepts(crisp_json(other.problem()), write(file, lines))
                noticed.add(key)
    assert noticed == milder.keys()


def test_a_stored_proof_holds_and_prints_every_option(capsys, rg10):
    code, out = printed(capsys, PROBLEM, PROOF)
    assert code == 0 and "1 of 1 certificates hold" in out
    for shown in [
        "p 3, ",
        "direct 1.1, late_cost 5.0: the optimum is",
        "handling_cost {'1': 0.5, '2': 0.5,",
        "handling_time {'1': 2.0,",
        "mode_change_cost {'rail': 0.1}",
        "mode_change_time {'rail': 1.0}",
        "direct_cost 8.0\n",
        "deadline 38.0\n",
    ]:
        assert shown in out
    assert check(crisp_json(Problem(rg10, 3, **OPTIONS)), PROOF) == check(
        PROBLEM.read_text(), PROOF
    )


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"handling_cost": [0.6] * 10}, "its objective is"),
        ({"handling_cost": [-1] * 10}, "handling_cost must be numbers from 0"),
        ({"handling_time": [0] * 10}, "its objective is"),
        ({"mode_change_cost": [0, 0, 0]}, "its objective is"),
        ({"mode_change_time": [0, 30, 0]}, "its objective is"),
        ({"direct": 1.2}, "its objective is"),
        ({"direct": None}, "absent or forbidden lane"),
        ({"direct_cost": 7}, "its objective is"),
        ({"direct_cost": None}, "absent or forbidden lane"),
        ({"deadline": None}, "its objective is"),
        ({"deadline": [60] * 10}, "deadline must have the shape"),
        ({"late_cost": 6}, "its objective is"),
        ({"late_cost": None}, "forbidden lane|misses its deadline"),
        ({"coverage": 1}, "coverage needs weight 1 and no late_cost"),
        ({"coverage": 1, "weight": 1, "late_cost": None}, "its objective is"),
        ({"route_cost": "mine:price"}, "cannot be recomputed"),
        ({"own_cost": []}, "unknown keys"),
        ({"p": 4}, "unknown keys"),
        ({"format": "ihs-crisp/1"}, "unknown keys"),
        ({"format": "ihs-crisp/3"}, "its format is not"),
    ],
)
def test_a_changed_option_is_refused(change, fault):
    with pytest.raises(NotProven, match=fault):
        check(json.dumps(json.loads(PROBLEM.read_text()) | change), PROOF)


@pytest.mark.parametrize("key", [*checker.HANDLING_KEYS, "direct", "deadline", "network_flow"])
def test_a_missing_key_is_not_taken_as_off(key):
    content = json.loads(PROBLEM.read_text())
    del content[key]
    with pytest.raises(NotProven, match=r"the problem file .*lacks"):
        check(json.dumps(content), PROOF)


def test_the_lanes_of_the_design_are_checked(file):
    lines = read(PROOF)
    for direct, fault in [(np.zeros((10, 10)), "its objective is"), (np.eye(10), "lane")]:
        lines[0]["design"]["direct"] = direct.tolist()
        with pytest.raises(NotProven, match=f"design fails: .*{fault}"):
            check(PROBLEM.read_text(), write(file, lines))


def test_a_route_that_meets_its_deadline_on_paper_is_not_late(file):
    """Only the round trip of the node that is no hub is late: 0.1 + 0.2 + 0.1."""
    network = Instance("AB", [Mode("road", 1, 0.1)], flow=[[5, 1], [1, 3]])
    problem = Problem(network, 1, handling_time=0.2, deadline=0.3, coverage=True)
    ihs_mip.solve(problem, certificate=file)
    assert check(crisp_json(problem), file) == pytest.approx((3, 3))


def test_verify_uses_such_a_certificate(rg10, tmp_path):
    problem = Problem(rg10, 3, **OPTIONS)
    ihs_mip.solve(problem).save(tmp_path / "result.json")
    assert compare.verify(rg10, tmp_path / "result.json", certificate=PROOF).valid
    ihs_mip.solve(problem.replace(late_cost=1)).save(tmp_path / "result.json")
    assert not compare.verify(rg10, tmp_path / "result.json", certificate=PROOF).valid


def test_an_own_cost_is_refused(rg10, file):
    with pytest.raises(InputError, match="does not go with your own cost of a route"):
        ihs_mip.solve(Problem(rg10, 3, route_cost=slow_is_dear), certificate=file)
