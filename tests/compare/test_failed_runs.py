"""A failed run is worse than any valid one, and captions name only options that have an effect."""

import re
import shutil
import subprocess

import matplotlib.figure
import numpy as np
import openpyxl
import pandas as pd
import pytest

import compare
from compare.gap_tables.study_tables import Case
from compare.running.run_record import Run
from compare.studies.study import Study
from ihs_core import Distribution, FuzzyRandom, Instance, Mode, Problem


def run(objective, seconds=1.0, status="feasible", bound=None):
    fixed = {"key": "", "instance": "", "parameters": {}, "method": "exact", "versions": {}}
    if objective is None and status == "feasible":
        status = "crashed"
    figures = {"objective": objective, "seconds": seconds, "bound": bound}
    return Run(**fixed, **figures, seed=0, time_limit=None, status=status)


OPTIMUM = run(100, status="optimal", bound=100)


def made_up(network, cases, proof=OPTIMUM, **options):
    """Each case lists the objectives of each method. A failed run ends almost at once."""
    return Study(
        [
            Case(
                Problem(network, 1 + at % network.n, **options),
                proof,
                {name: [run(x, 1 if x else 0.001) for x in own] for name, own in case.items()},
            )
            for at, case in enumerate(cases)
        ]
    )


@pytest.fixture
def lucky(rg10):
    """One method is optimal once in ten runs and fails otherwise. The other never fails."""
    cases = [{"lucky": [100] + [None] * 9, "steady": [100] * 9 + [101 + at]} for at in range(6)]
    return made_up(rg10, cases)


def saved(study, path, **options):
    study.save(path, **options)
    return path.read_text()


def new_axes():
    return matplotlib.figure.Figure().subplots()


def test_a_method_that_mostly_fails_ranks_last(lucky):
    assert lucky.summary["mean_rank"].tolist() == [2, 1]
    test = lucky.tests.iloc[0]
    assert (test.wins, test.losses, test.ties, test.p_value) == (0, 6, 0, 2 / 2**6)


def test_a_failure_outweighs_any_gap_in_the_signed_ranks(rg10):
    cases = [{"a": [100, 100], "b": [100, 10**power]} for power in range(3, 8)]
    test = made_up(rg10, [*cases, {"a": [100, None], "b": [100, 101]}]).tests.iloc[0]
    # The loss has rank 6. Of the 64 subsets of 1 to 6, 14 have a sum of at most 6.
    assert (test.wins, test.losses, test.p_value) == (5, 1, 2 * 14 / 64)


def test_shares_of_failures_are_compared_and_then_gaps(rg10):
    case = {"a": [None], "b": [100, None, None, 100], "c": [None, 102], "d": [900], "e": [None] * 2}
    assert made_up(rg10, [case]).summary["mean_rank"].tolist() == [4.5, 2, 3, 1, 4.5]


@pytest.mark.parametrize("proof", [OPTIMUM, run(100, bound=0), run(None, status="no_solution")])
def test_a_crashing_method_removes_no_case(rg10, proof):
    study = made_up(rg10, [{"a": [100], "b": [101 + at], "c": [None]} for at in range(6)], proof)
    assert study.friedman.iloc[0].tolist() == pytest.approx([3, 6, 12, np.exp(-6)])
    assert study.summary["mean_rank"].tolist() == [1, 2, 3]
    assert study.tests["wins"].tolist() == [6, 6, 6]


def test_no_design_is_no_failure_where_none_exists(rg10, tmp_path):
    study = made_up(rg10, [{x: [None] for x in "abc"}], run(None, status="infeasible"))
    assert study.friedman.empty and study.tests["ties"].tolist() == [0] * 3
    assert "failed)" not in str(study)
    assert "dagger" not in saved(study, tmp_path / "t.tex", layout="paper")


@pytest.mark.parametrize("ending", ["md", "tex", "html", "csv"])
def test_failures_are_marked_in_the_cell(lucky, tmp_path, ending):
    for text in (str(lucky), saved(lucky, tmp_path / f"t.{ending}")):
        assert text.count("0.000 (9 failed)") >= 12 and "0.000 (54 failed)" in text
        assert "0.100 (" not in text


def test_spreadsheets_mark_failures_and_keep_their_numbers(lucky, tmp_path):
    lucky.save(tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv")["mean_gap_percent"][:2].tolist() == pytest.approx(
        [0, 0.1]
    )
    lucky.save(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    for sheet in ("gaps", "averages"):
        head, first, second, *_ = next(
            x for x in book[sheet].columns if x[0].value == "gap_percent"
        )
        assert head.font.bold and first.value == second.value == 0
        assert "failed" in first.number_format and "failed" not in second.number_format


def test_bold_type_goes_to_the_method_that_does_not_fail(lucky, tmp_path):
    text = saved(lucky, tmp_path / "t.tex", layout="paper")
    failed = r"0.000$^{\dagger9}$"
    assert rf"100.000 & {failed} & {failed} & 0.101 & \textbf{{0.000}} & \textbf{{0.100}}" in text
    assert r"average & 0.000$^{\dagger54}$" in text and r"}$^{\dagger" not in text
    assert "best & mean & run s" in text and "& time" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_marks_fit_the_page(rg10, tmp_path):
    study = made_up(rg10, [{x: [None] * 12 + [123.4] * (x != "a") for x in "abcdefg"}])
    assert r"--$^{\dagger12}$" in saved(study, tmp_path / "t.tex", layout="paper")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}"
        r"\begin{document}\input{t}\end{document}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input=b"", check=True)
    assert "Overfull" not in (tmp_path / "paper.log").read_text(errors="replace")


@pytest.mark.parametrize("measure", ["objective", "seconds"])
def test_failing_quickly_wins_no_profile(lucky, measure):
    ax = compare.plot_profile(lucky, new_axes(), measure=measure, target=0)
    assert [set(line.get_ydata()) for line in ax.lines] == [{0}, {1}]
    assert [x.get_text() for x in ax.get_legend().texts] == ["lucky (54 failed)", "steady"]


def test_the_picture_shows_failed_runs_above_all_gaps(lucky):
    ax = compare.plot_gaps(lucky, new_axes())
    (crosses,) = ax.lines
    heights = crosses.get_transform().transform(crosses.get_xydata())[:, 1]
    assert len(heights) == 54 and min(heights) > ax.transData.transform((0, 6))[1]


def test_tuning_prefers_any_gap_to_one_failure():
    far = 1e6  # as a hub, the last node has a gap of millions of percent
    places = np.array([0, 1, 2, far])
    cost = abs(places[:, None] - places)
    flow = np.ones((4, 4)) * (places < far) * (places < far)[:, None]
    network = Instance([*"abcd"], [Mode("road", cost, 1)], flow=flow)

    def mine(problem, seed, risky=True):
        if not risky:
            return [3] * 4
        return None if seed == 0 or seed > 100 else [1] * 4

    cases = compare.grid(network, p=1, weight=[0.9, 1])
    done = compare.tune(cases, mine, {"risky": [False]}, trials=1, runs=2, budget=0.05)
    assert done.settings == {"risky": False}
    assert done.to_dict()["seen"]["failed"] == {"defaults": 1, "tuned": 0}
    assert re.search(r"seen +1 +1 failed", str(done))


@pytest.mark.parametrize(
    ("time", "uncertain"),
    [
        (3, False),
        (Distribution("normal", mean=3, sd=0), False),
        (Distribution("normal", mean=3, sd=1), True),
        (Distribution("uniform", low=2, high=3), True),
        (FuzzyRandom(3, right=1), True),
    ],
)
@pytest.mark.parametrize("modes", [1, 2])
def test_captions_name_only_options_with_an_effect(tmp_path, time, uncertain, modes):
    network = Instance(["a", "b"], [Mode("road", 1, time), Mode("rail", 1, 2)][:modes])
    study = made_up(network, [{"a": [100]}])
    paper = saved(study, tmp_path / "t.tex", layout="paper")
    for text in (str(study), paper, str(study.cases[0].problem)):
        assert ("alpha" in text, "mode" in text) == (uncertain, modes == 2)


def test_a_table_of_costs_alone_names_no_option_of_time(rg10):
    def caption(**options):
        return str(made_up(rg10, [{"a": [100]}], **options)).splitlines()[0]

    assert not re.search("alpha|d2|service", caption(weight=1))
    assert "d2 0.2, alpha 0.85" in caption(weight=1, max_time=50)
    assert "d1" not in caption(weight=0)
