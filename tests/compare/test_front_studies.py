"""Studies of fronts: the indicators against figures worked out on paper, and whole studies."""

import json
import math
import shlex
import shutil
import signal
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from truth import multiple_case, random_case

import compare
import ihs_heuristic
from compare.front_tables.attainment_plot import surfaces
from compare.front_tables.indicators import indicators
from compare.running import runs
from compare.running.answers import FrontAnswers
from compare.running.fronts import Point, undominated
from ihs_core import Design, InputError, Instance, Mode, Problem, ProofError

TRUE = np.array([[100.0, 30], [120, 20], [200, 10]])  # scaled: (0, 1), (0.2, 0.5), (1, 0)
WHOLE = 0.2 * 0.1 + 0.8 * 0.6 + 0.1 * 1.1  # its hypervolume, strip by strip

# With one hub, the cost is four times the sum of the hub's link costs, and the time is the sum of
# its link times. So the hubs A, B and C give (12, 11), (16, 7) and (20, 6).
COST, TIME = [[0, 1, 2], [1, 0, 3], [2, 3, 0]], [[0, 6, 5], [6, 0, 1], [5, 1, 0]]
TRIANGLE = Problem(Instance(["A", "B", "C"], [Mode("road", COST, TIME)]), p=1, pairs="distinct")
A, B, C, INVALID = [0, 0, 0], [1, 1, 1], [2, 2, 2], [0, 1, 1]
ENDS = 100 * (1.0 * 0.1 + 0.1 * 1.1) / (0.5 * 0.1 + 0.5 * 0.9 + 0.1 * 1.1)  # the share of A and C


def gives(*designs):
    return lambda problem, seed: list(designs)


def fronts(methods, problem=TRIANGLE, **options):
    return compare.study(problem, methods, **{"runs": 1, "fronts": True} | options)


def writes(answer):
    code = "import sys; open(sys.argv[1], 'w').write(sys.argv[2])"
    words = [sys.executable, "-S", "-c", code, "{output}", json.dumps(answer)]
    return compare.Program(shlex.join(words))


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        (TRUE, (100, 0, 0, 3)),
        (TRUE * (1 + 1e-9), (100, 0, 0, 3)),
        (TRUE[[0, 2]], (100 * 0.21 / WHOLE, 0.5 / 3, 0.5, 2)),
        (TRUE[[1]], (100 * 0.9 * 0.6 / WHOLE, (0.2 + 0.5) / 3, 0.5, 1)),
        ([[150, 28]], (100 * 0.6 * 0.2 / WHOLE, (0.5 + 0.5 + 0.9) / 3, 0.9, 0)),
        ([[300, 10]], (0, (2 + 1.8 + 1) / 3, 2, 0)),  # beyond the reference point
    ],
)
def test_the_indicators_are_those_worked_out_on_paper(points, expected):
    assert indicators(np.array(points, float), TRUE) == pytest.approx(expected)


def test_a_front_of_one_point_is_its_own_unit():
    found = indicators(np.array([[130.0, 14]]), np.array([[100.0, 10]]))
    assert found == pytest.approx((100 * 0.8 * 0.7 / 1.21, 0.5, 0.4, 0))
    assert indicators(np.array([[5.0, 0]]), np.array([[5.0, 0]])) == (100, 0, 0, 1)


def test_ties_and_rounding_leave_no_weakly_dominated_point():
    listed = [(1, 9), (1 + 1e-14, 8), (2, 8 - 1e-14), (3, 5), (3, 5), (4, 6)]
    kept = undominated(Point(*x, ()) for x in listed)
    assert [x[:2] for x in kept] == [(1 + 1e-14, 8), (3, 5)]


def test_many_small_steps_in_cost_are_all_kept():
    steps = [Point(1 + 5e-8 * k, 100.0 - k, ()) for k in range(10)]
    assert undominated(steps) == steps


def test_the_attainment_surfaces_of_three_runs():
    each = [np.array(x, float) for x in ([[1, 5], [4, 1]], [[2, 3]], [[3, 4]])]
    best, median, worst = (x.tolist() for x in surfaces(each))
    assert (best, median, worst) == (
        [[1, 5], [2, 3], [4, 1]],
        [[2, 5], [3, 4], [4, 3]],
        [[3, 5], [4, 4]],
    )


@pytest.fixture(scope="module")
def mixed():
    methods = {
        "all": gives(Design(A), dict.fromkeys("ABC", "B"), C, None),
        "$ends_": gives(A, INVALID, C, "nonsense"),
        "once": lambda problem, seed: (x for x in ([INVALID] if seed else [A, B, C])),
    }
    return fronts(methods, [TRIANGLE, TRIANGLE.replace(max_time=1)], runs=2)


def test_each_design_is_checked_and_measured(mixed):
    table = mixed.table[:3]
    assert table["hypervolume_percent"].tolist() == pytest.approx([100, ENDS, 100])
    assert table[["found", "invalid", "failed"]].to_numpy().tolist() == [
        [3, 0, 0],
        [2, 4, 0],
        [3, 0, 1],
    ]
    assert table["igd_plus"][1] == pytest.approx(0.5 / 3) and table["epsilon"][1] == 0.5
    assert "design 2: it has 2 hubs, but p is 1" in table["note"][1]
    true = mixed.points.query("method == ''")
    assert true[["cost", "time", "hubs"]].to_numpy().tolist() == [
        [12, 11, "A"],
        [16, 7, "B"],
        [20, 6, "C"],
    ]
    assert mixed.summary["mean_rank"].tolist() == [1, 2, 3]  # a failed run is the worst


def test_an_infeasible_case_has_no_figures_and_is_not_tested(mixed):
    assert mixed.table["hypervolume_percent"][3:].isna().all() and "infeasible" in str(mixed)
    assert mixed.tests[["wins", "losses", "ties"]].sum(axis=1).tolist() == [1, 1, 1]
    assert mixed.summary["found_percent"].tolist() == pytest.approx([100, 200 / 3, 100])


@pytest.mark.parametrize("ending", ["md", "tex", "csv", "html"])
def test_every_file_has_the_marks_and_the_reference_point(mixed, tmp_path, ending):
    mixed.save(path := tmp_path / f"t.{ending}")
    text = path.read_text()
    assert f"{ENDS:.3f} (4 invalid)" in text and "100.000 (1 failed)" in text
    assert ("scaled_reference_point" if ending == "csv" else "(1.1, 1.1)") in text


def test_the_workbook_has_the_marks_and_the_points(mixed, tmp_path):
    mixed.save(tmp_path / "t.xlsx")
    sheets = pd.read_excel(tmp_path / "t.xlsx", None, engine="openpyxl")
    assert sheets["indicators"]["found_marked"][1] == "2.0 (4 invalid)"
    assert len(sheets["points"]) == 3 + 2 * 3 + 2 * 2 + 3


def test_the_paper_layout_puts_the_best_in_bold(mixed, tmp_path):
    mixed.save(tmp_path / "t.tex", layout="paper")
    text = (tmp_path / "t.tex").read_text()
    assert r"\textbf{100.000} & \textbf{0.0000} & \textbf{0.0000} & \textbf{3.0}" in text
    assert rf"{ENDS:.3f}${{}}^{{\ddagger4}}$" in text and r" 100.000$^{\dagger1}$" in text
    if shutil.which("pdflatex"):
        page = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}\input{t}"
        (tmp_path / "paper.tex").write_text(page + r"\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input=b"", check=True)
        assert "Overfull" not in (tmp_path / "paper.log").read_text(errors="replace")


def test_the_picture_shows_the_true_front_and_each_method(mixed):
    ax = compare.plot_attainment(mixed, Figure().subplots(), case=0)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["true front", "all", "$ends_ (4 invalid)", "once (1 failed)"]
    assert ax.lines[1].get_xydata().tolist() == [[11, 12], [7, 16], [6, 20]]
    assert ax.lines[3].get_xydata()[1:-1].tolist() == [[11, 12], [11, 20], [6, 20]]
    with pytest.raises(InputError, match="plot_attainment"):
        compare.plot_gaps(mixed)


@pytest.mark.parametrize("make", [random_case, multiple_case])
@pytest.mark.parametrize("seed", range(2))
def test_the_reference_is_the_enumerated_front(make, seed):
    case = make(seed)
    done = fronts("exact", case.problem())
    true = done.points.query("method == ''")[["cost", "time"]].to_numpy(float)
    assert true == pytest.approx(np.reshape(case.front, (-1, 2)))
    assert not len(true) or done.table["found"][0] == len(true)


def test_without_a_proof_the_best_known_front_is_marked():
    done = fronts({"a": gives(A), "c": gives(C)}, reference="none")
    assert done.table["front_points"].tolist() == [2, 2] and not done.table["proven"].any()
    assert f"~{100 * 0.11 / 0.21:.3f}" in str(done) and "not proven complete" in str(done)


def test_a_proof_that_is_cut_short_is_marked(rg10):
    done = fronts("vns", Problem(rg10, p=3), reference_time_limit=0, time_limit=0.05)
    assert not done.table["proven"][0] and "not proven complete" in str(done)


def test_a_design_that_beats_the_proof_is_an_error(tmp_path):
    fronts(gives(A), journal=(journal := tmp_path / "j.jsonl"))
    proof = json.loads(journal.read_text().splitlines()[0])
    del proof["front"]["points"][1], proof["front"]["lower"][1]
    journal.write_text(json.dumps(proof) + "\n")
    with pytest.raises(ProofError, match=r"cost 16.0 and time 7.0, and so beats the proven front"):
        fronts({"mine": gives(A, B)}, journal=journal)


def test_restarts_unite_their_fronts_and_end_at_the_true_one():
    left = [[A], [], [C, INVALID], [B]]
    done = fronts(lambda problem, seed: left.pop(0), budget=30)
    assert done.runs[["starts", "found", "invalid"]].to_numpy().tolist() == [[4, 3, 1]]


def test_reported_designs_count_and_can_end_a_run():
    def endless(problem, seed, progress):
        for news in (A, 12.5, [B, C]):
            progress(news)
        raise AssertionError

    assert fronts(endless, budget=30).table["found"][0] == 3


def test_a_journal_keeps_the_fronts_apart_from_single_designs(tmp_path, monkeypatch):
    options = {"journal": tmp_path / "j.jsonl", "runs": 1}
    single = compare.study(TRIANGLE.replace(weight=1), "vns", **options)
    first = fronts("vns", **options)
    assert single.table["best"][0] == 12 and first.table["found"][0] == 3
    monkeypatch.setattr(runs, "execute", None)
    assert str(fronts("vns", TRIANGLE.replace(weight=0.3), **options)) == str(first)


def test_a_run_that_ctrl_c_cuts_short_is_not_kept(tmp_path):
    def interrupted(problem, seed):
        threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
        return ihs_heuristic.vns_front(problem, time_limit=30)

    with pytest.raises(KeyboardInterrupt):
        fronts(interrupted, journal=tmp_path / "j.jsonl")
    assert len((tmp_path / "j.jsonl").read_text().splitlines()) == 1  # the proof


def test_a_program_gives_a_list():
    methods = {
        "some": writes({"designs": [{"allocation": A}, INVALID, ["C", "C", "C"]]}),
        "none": writes({"designs": []}),
        "wrong": writes({"designs": [INVALID]}),
        "misspelt": writes({"design": [A]}),
    }
    done = fronts(methods).runs
    assert done["status"].tolist() == ["feasible", "no_solution", "invalid", "invalid"]
    assert done["hypervolume_percent"][0] == pytest.approx(ENDS) and done["invalid"][0] == 1
    assert "design 1: it has 2 hubs" in done["error"][2] and '"designs"' in done["error"][3]
    assert math.isnan(done["found"][1])


def test_the_answers_of_a_program_count_together_and_each_design_once():
    answers = FrontAnswers(TRIANGLE, lambda front: len(front.points) == 3)
    contents = [json.dumps(x).encode() for x in ([A, INVALID], [B, INVALID], {"allocation": C})]
    ends = [answers.take(0, x) for x in [b'{"designs": [[0, 0', *contents]]
    assert ends == [False, False, False, True] and answers.front.invalid == 1


def test_several_designs_without_fronts_name_the_option():
    methods = {"function": gives(Design(A), Design(B)), "program": writes({"designs": [A, B]})}
    done = compare.study(TRIANGLE, methods, runs=1).runs
    assert (done["status"] == "invalid").all() and done["error"].str.contains("--fronts").all()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("--fronts --weight 0.5", "covers every weight"),
        ("--fronts --gap-parts", "no gap to split"),
        ("--fronts --certificates proofs", "one optimum"),
        ("--fronts --known known.csv", "one objective"),
        ("--fronts --plot-profile p.png", "gap of one design"),
        ("--fronts --target 2", "gap of one design"),
        ("--fronts --reference tight", "exact or none"),
        ("--fronts --methods hga", "no front"),
        ("--fronts --coverage --deadline 40", "no front"),
        ("--fronts --service joint", "--reference none"),
        ("--methods nsga2", "--fronts"),
    ],
)
def test_what_makes_no_sense_is_refused(ihs, tmp_path, monkeypatch, arguments, reason):
    monkeypatch.chdir(tmp_path)
    done = ihs("compare", "rg10", "-p", 2, *arguments.split())
    assert done.code == 2 and reason in done.err and not list(tmp_path.iterdir())


def test_cases_may_not_differ_in_the_weight_alone():
    with pytest.raises(InputError, match="weight alone"):
        fronts("vns", [TRIANGLE, TRIANGLE.replace(weight=0.1)])
