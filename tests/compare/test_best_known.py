"""Best known values: where they come from, and that a told optimum never passes as proven."""

from pathlib import Path

import pandas as pd
import pytest

import compare
import ihs_heuristic
import ihs_mip
import instances
from compare.studies.known_values import told_values
from ihs_core import Design, InputError, Problem, evaluate
from ihs_core.support.errors import DataWarning

OPTIMA = Path(__file__).parents[1] / "optima"
OPTIMUM = 1745.93  # of rg10 with 3 hubs, by enumeration
POOR = [0, 1, 2, 0, 0, 0, 0, 0, 0, 0]


def poor(problem, seed):
    return POOR


@pytest.fixture
def problem(rg10):
    return Problem(rg10, 3)


@pytest.fixture
def methods(problem):
    best = ihs_mip.solve(problem).design
    return {"good": lambda _, seed: POOR if seed else best, "poor": poor}


def written(tmp_path, text):
    (tmp_path / "known.csv").write_text(text)
    return tmp_path / "known.csv"


def matched(problems, known):
    told, remarks = told_values(problems, known)
    return [told[at].objective if at in told else None for at in range(len(problems))], " ".join(
        remarks
    )


def test_without_a_reference_the_best_run_is_the_best_known(problem, methods, monkeypatch):
    monkeypatch.setattr(ihs_mip, "solve", None)
    done = compare.study(problem, methods, runs=2, reference="none")
    table, excess = done.table, 100 * (evaluate(problem, Design(POOR)).objective / OPTIMUM - 1)
    assert table["best_known"].tolist() == pytest.approx([OPTIMUM] * 2, abs=0.01)
    assert table["deviation_percent"].tolist() == pytest.approx([0, excess], abs=1e-3)
    assert table["mean_deviation_percent"].tolist() == pytest.approx([excess / 2, excess], abs=1e-3)
    assert table["best_known_hits"].tolist() == [1, 0]
    assert set(table["best_known_status"]) == {"found"}
    assert table[["optimum", "gap_percent", "hits"]].isna().all(axis=None)
    assert done.summary["mean_rank"].tolist() == [1, 2]
    assert "gap %" not in str(done)


@pytest.mark.parametrize(
    ("text", "best", "status", "hits", "note"),
    [
        ("p,objective\n3,1700.00", 1700, "told", 0, ""),
        ("p,optimum\n3,1745.9", OPTIMUM, "told optimal", 1, ""),
        ("p;objective;proven\n3;1745,93;no", OPTIMUM, "told", 1, ""),
        ("p,objective,proven\n3,1750.00,yes", OPTIMUM, "found", 1, "beaten by good in 1 of 2 runs"),
    ],
)
def test_a_told_value_is_reached_missed_or_beaten(
    problem, methods, tmp_path, text, best, status, hits, note
):
    done = compare.study(problem, methods, runs=2, reference=None, known=written(tmp_path, text))
    row = done.table.iloc[0]
    assert row["best_known"] == pytest.approx(best, abs=0.01)
    assert row["deviation_percent"] == pytest.approx(100 * (OPTIMUM / best - 1), abs=1e-3)
    assert (row["best_known_status"], row["best_known_hits"], row["proven"]) == (
        status,
        hits,
        False,
    )
    assert note in row["best_known_note"]
    assert ("beaten" in str(done)) == bool(note)


def test_a_told_value_below_our_proof_is_pointed_out_and_not_used(problem):
    done = compare.study(problem, poor, runs=1, known=pd.DataFrame({"p": [3], "bks": [1700.0]}))
    assert done.table["best_known"][0] == pytest.approx(OPTIMUM, abs=0.01)
    assert done.table["best_known_status"][0] == "proven"
    assert "contradicts our proof" in str(done)


def test_an_own_reference_is_checked_and_only_told(problem, methods, tmp_path):
    def row(reference, **options):
        return compare.study(problem, poor, runs=1, reference=reference, **options).table.iloc[0]

    for _ in range(2):  # the second time from the journal
        told = row(ihs_mip.solve, journal=tmp_path / "runs.jsonl")
        assert (told["best_known_status"], told["proven"]) == ("told optimal", False)
        assert told["best_known"] == pytest.approx(OPTIMUM, abs=0.01)
        assert told[["optimum", "bound", "gap_percent"]].isna().all()
    assert row(ihs_heuristic.hmsa)["best_known_status"] == "found"  # it claims no optimum
    invalid = row(lambda problem: [0] * problem.n)
    assert (invalid["reference_status"], invalid["best_known_status"]) == ("invalid", "found")
    assert "reference:" in invalid["note"]
    wrong = compare.study(problem, methods, runs=1, reference=poor)
    assert "(the reference) is beaten by good in 1 of 1 runs" in str(wrong)


def test_what_needs_our_proof_is_refused_without_it(problem, tmp_path):
    for option in ({"gap_parts": True}, {"certificates": tmp_path / "proofs"}):
        for reference in ("none", poor):
            with pytest.raises(InputError, match="one of our proofs"):
                compare.study(problem, poor, reference=reference, **option)


def test_every_format_tells_told_from_proven(ihs, tmp_path):
    known = written(tmp_path, "instance,p,optimum\nrg10,3,1745.93\nrg10,4,9999\nrg10,7,1\n")
    files = [tmp_path / f"table.{suffix}" for suffix in ("md", "tex", "csv", "html", "xlsx")]
    common = ["compare", "rg10", "-p", "3,4", "--runs", 2, "--reference", "none", "--known", known]
    done = ihs(*common, *(word for file in files for word in ("--output", file)))
    ihs(*common, "--layout", "paper", "--output", tmp_path / "paper.tex")
    texts = [done.out, *(file.read_text() for file in [*files[:-1], tmp_path / "paper.tex"])]
    for text in (*texts, pd.read_excel(files[-1], engine="openpyxl").to_csv()):
        assert "told optimal" in text
        assert "is beaten by hmsa in 2 of 2 runs" in text
    assert "row 4 (no case matches)" in done.out


def test_our_own_gap_table_supplies_its_values(rg10, tmp_path):
    cases = compare.grid(rg10, p=3, weight=[0.1, 0.5], closed=["1"], opening_cost=500)
    done = compare.study(cases, {"a": poor, "b": "hmsa"}, runs=1)
    for name in ("table.csv", "table.xlsx#gaps"):
        done.save(tmp_path / name.partition("#")[0])
        values, remarks = matched([*cases, cases[0].replace(closed=[])], tmp_path / name)
        assert values[:2] == pytest.approx(done.table["optimum"][::2].tolist())
        assert (values[2], "Not used" in remarks) == (None, False)


def test_the_layouts_of_published_tables(rg10):
    def named(name, p, **options):
        return Problem(rg10.replace(name=name), p, **{"weight": 1} | options)

    cases = [named("ap10", 3), named("10.2", 4), named("ap10lt", 3)]
    assert matched(cases, OPTIMA / "ap_median.csv")[0] == [136008.13, 112396.07, None]
    cases = [named("cab25", 2, discount=0.4), named("cab25", 2, discount=0.5)]
    assert matched(cases, OPTIMA / "cab25_median.csv")[0] == [9407919472.35, None]
    cases = [Problem(rg10, 3, weight=0.1, discount=0.6, alpha=0.9)]
    assert matched(cases, OPTIMA / "rg10.csv")[0] == [486.411881]
    cases = [named("100lt", "free", opening_cost=1), named("100lt", 7)]
    assert matched(cases, OPTIMA / "hubs_zetina.csv")[0] == [238016.28, None]
    with_hubs = rg10.replace(name="ap10lt", opening_cost=1, capacity=1e9)
    assert matched([Problem(with_hubs)], OPTIMA / "hubs_orlib.csv")[0] == [250992.26]
    frame = pd.DataFrame({"n": [10], "p": [3], "alpha": [0.4], "Best known": [5.0]})
    values, remarks = matched([named("x", 3, discount=0.4)], frame)
    assert (values, "alpha is read as the discount" in remarks) == ([5], True)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("p,objective\n3,1", "several cases match, which differ in weight"),
        ("weight,objective\n0.1,10.0\n0.1,20.0", r"rows 2, 3 \(ambiguous: different values"),
        ("network,objective\nother,1", "no case matches"),
    ],
)
def test_a_row_that_fits_no_single_case_is_not_used(rg10, tmp_path, text, reason):
    with pytest.warns(DataWarning, match=reason):
        values, _ = matched(compare.grid(rg10, p=3, weight=[0.1, 0.5]), written(tmp_path, text))
    assert values == [None, None]


@pytest.mark.parametrize(
    ("text", "fault"),
    [("p,x\n3,1", "no column has the values"), ("p,objective\n3,1\n4,abc", "row 3.*'abc' is not")],
)
def test_a_bad_table_is_refused_before_any_run(tmp_path, text, fault):
    with pytest.raises(InputError, match=f"known.csv.*{fault}"):
        compare.study(Problem(instances.load("rg10"), 3), poor, known=written(tmp_path, text))
