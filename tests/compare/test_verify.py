"""`ihs verify`, starting from a result file stored in format 1."""

import json
from pathlib import Path

import pytest

import compare
from ihs_core import DataWarning

STORED = Path(__file__).parents[1] / "stored" / "result-1.json"
OPTIMUM = 1745.927347


@pytest.fixture
def result():
    return json.loads(STORED.read_text())


@pytest.fixture
def verify(ihs, tmp_path):
    def run(content):
        (path := tmp_path / "result.json").write_text(json.dumps(content))
        done = ihs("verify", "rg10", path, "--json")
        return done.code, json.loads(done.out) if done.out else done.err

    return run


def test_a_stored_result_is_valid(verify, result):
    code, verdict = verify(result)
    assert (code, verdict["valid"], verdict["gap_percent"]) == (0, True, 0)
    assert verdict["optimum"] == pytest.approx(OPTIMUM)


def test_parameters_and_allocation_are_enough(verify, result):
    allocation = result["allocation"] | {"1": "9" if result["allocation"]["1"] != "9" else "8"}
    code, verdict = verify({"parameters": {"p": 3}, "allocation": allocation})
    assert code == 0
    assert verdict["gap_percent"] == pytest.approx(100 * (verdict["objective"] / OPTIMUM - 1))
    assert verdict["gap_percent"] > 0
    assert "best ones were picked" in verdict["notes"][0]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"objective": 1700}, "objective is stated as 1700"),
        ({"time": 30.26}, "time is stated as 30.26"),
        ({"bound": 1800}, "bound is stated as 1800"),
        ({"hubs": ["2", "4", "7"]}, "hubs are not those"),
        ({"modes": [["air"] * 10] * 10}, "stated to be optimal"),
        ({"modes": [["ship"] * 10] * 10}, "unknown mode 'ship'"),
        ({"modes": [[None] * 10] * 10}, "no mode is given"),
        ({"modes": [["air"]]}, "10 x 10"),
        ({"allocation": {"1": "1"}}, "has no hub"),
        ({"allocation": None}, "holds no design"),
        ({"parameters": {"p": 4}}, "3 hubs, but p is 4"),
        ({"parameters": {"p": 3, "closed": ["4"]}}, "must not be a hub"),
        ({"parameters": {"p": 3, "max_time": 34}}, "exceeds max_time"),
        ({"parameters": {"p": 3, "mode_choice": "link", "weight": 0.2}}, "objective is stated"),
    ],
)
def test_a_wrong_claim_is_named(verify, result, change, fault):
    code, verdict = verify(result | change)
    assert (code, verdict["valid"]) == (1, False)
    assert fault in " ".join(verdict["faults"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameters": {"p": 3, "wieght": 1}}, "did you mean 'weight'"),
        ({"format": "ihs-result/2"}, "its format is"),
        ({"allocation": 3}, "allocation"),
    ],
)
def test_a_malformed_result_is_bad_input(verify, result, change, message):
    code, error = verify(result | change)
    assert code == 2
    assert message in error


def test_a_misspelt_figure_is_pointed_out(rg10, result, tmp_path):
    result["Cost"] = result.pop("cost")
    (saved := tmp_path / "result.json").write_text(json.dumps(result))
    with pytest.warns(DataWarning, match="'Cost' is not checked"):
        compare.read_design(rg10, saved)


@pytest.fixture
def poor(result):
    other = "9" if result["allocation"]["1"] != "9" else "8"
    return {"parameters": {"p": 3}, "allocation": result["allocation"] | {"1": other}}


@pytest.mark.parametrize(
    ("status", "fault"),
    [
        ("Optimal", "stated to be optimal, but a design reaches 1745.9"),
        ("proven", "stated to be optimal"),
        (" OPTIMAL_SOLUTION_FOUND", "stated to be optimal"),
        ("infeasible", "its status is infeasible, but it holds a valid design"),
        ("Proven infeasible", "its status is infeasible"),
        ("no_solution", "its status is no_solution"),
        ("unbeatable", "'unbeatable' is not understood"),
        ("最优", "is not understood"),
        (2, "'2' is not understood"),
    ],
)
def test_a_false_status_fails_in_any_spelling(verify, poor, status, fault):
    code, verdict = verify(poor | {"status": status})
    assert (code, verdict["valid"], verdict["design_valid"]) == (1, False, True)
    assert len(verdict["faults"]) == 1 and fault in verdict["faults"][0]


@pytest.mark.parametrize("status", ["Feasible", "not optimal", "SUBOPTIMAL", "time-limit"])
def test_a_modest_status_passes(verify, poor, status):
    assert verify(poor | {"status": status})[0] == 0


def test_a_true_claim_passes_in_any_spelling(verify, result):
    code, verdict = verify(result | {"status": "Proven optimal"})
    assert (code, verdict["unconfirmed"]) == (0, [])


def test_a_claim_that_no_design_exists_is_checked(verify):
    nothing = {"parameters": {"p": 3}, "allocation": None, "status": "Infeasible"}
    code, verdict = verify(nothing)
    assert code == 1 and "infeasible, but a design reaches 1745.9" in verdict["faults"][0]
    nothing["parameters"]["max_time"] = 1
    assert verify(nothing)[0] == 0
    assert verify(nothing | {"cost": 5})[1]["faults"] == ["it states its cost, but holds no design"]


def test_claims_beyond_an_unfinished_proof_are_not_confirmed(rg10):
    verdict = compare.verify(rg10, STORED, time_limit=0)
    assert verdict.valid and verdict.reference.status == "feasible"
    assert ["optimal" in claim for claim in verdict.unconfirmed] == [True, False]
    assert "not every claim is confirmed" in str(verdict)


def test_a_failed_certificate_is_not_blamed_on_the_design(ihs, tmp_path):
    (certificate := tmp_path / "proof.cert").write_text("no proof")
    done = ihs("verify", "rg10", STORED, "--certificate", certificate)
    rows = [line.split(None, 1) for line in done.out.splitlines()]
    assert done.code == 1 and ["valid", "no"] not in rows
    assert rows[1:3] == [["design", "valid"], ["certificate", "does not hold"]]
