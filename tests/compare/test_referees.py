"""What referees ask for: spread, tests, profiles and a table as papers print it."""

import re
import shutil
import subprocess
from functools import partial

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
import rivals

import compare
from compare.gap_tables.significance import holm
from compare.gap_tables.study_tables import Case
from compare.running.run_record import Run
from compare.studies.study import Study
from ihs_core import Design, InputError, Problem, evaluate
from ihs_heuristic import hmsa


def run(objective, seconds=1.0, trace=(), status="feasible", bound=None):
    fixed = {"key": "", "instance": "", "parameters": {}, "method": "exact", "versions": {}}
    figures = {"objective": objective, "seconds": seconds, "trace": trace, "bound": bound}
    return Run(
        **fixed, **figures, seed=0, time_limit=None, status=status if objective else "crashed"
    )


def made_up(network, *cases):
    """Each case has the optimum 100, and the runs of each method."""
    proof = run(100, status="optimal", bound=100)
    problems = (Problem(network, 2, weight=1 / (at + 1)) for at in range(len(cases)))
    return Study(
        [Case(problem, proof, runs) for problem, runs in zip(problems, cases, strict=True)]
    )


@pytest.fixture
def three(rg10):
    """In each of six cases, a is best and c is worst."""
    gaps = [{"a": 0, "b": at + 1, "c": 3 * at + 3} for at in range(6)]
    return made_up(rg10, *({name: [run(100 + gap)] for name, gap in case.items()} for case in gaps))


def test_the_spread_is_as_on_paper(rg10):
    study = made_up(rg10, {"a": [*map(run, [100, 102, 110, None])], "b": [run(101)]})
    row = study.table.iloc[0]
    assert row[["median", "worst", "sd"]].tolist() == pytest.approx([102, 110, 28**0.5])
    spread = ["median_gap_percent", "worst_gap_percent", "sd_gap_percent"]
    assert row[spread].tolist() == pytest.approx([2, 10, 28**0.5])
    assert pd.isna(study.table["sd"][1])
    assert re.search(r"4\.000 +2\.000 +10\.000 +5\.292", str(study).replace(" (1 failed)", ""))


def test_friedman_and_holm_are_as_on_paper(three):
    # With rank sums 6, 12 and 18: 12 / (6 * 3 * 4) * (36 + 144 + 324) - 3 * 6 * 4 = 12.
    assert three.friedman.iloc[0].tolist() == pytest.approx([3, 6, 12, np.exp(-6)])
    assert three.summary["mean_rank"].tolist() == [1, 2, 3]
    assert three.tests["p_holm"].tolist() == [3 * 2 / 2**6] * 3
    assert "chi-square 12, p-value 0.0025" in str(three)
    adjusted = holm(np.array([0.04, np.nan, 0.01, 0.03, 0.6]))
    assert adjusted == pytest.approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)


def test_equal_methods_do_not_differ(rg10):
    assert made_up(rg10, {x: [run(100)] for x in "abc"}).friedman["p_value"].tolist() == [1]
    assert made_up(rg10, {x: [run(100)] for x in "ab"}).friedman.empty


def curves(plot, study, at, **options):
    """The height of each method's curve at some points."""
    ax = plot(study, matplotlib.figure.Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    steps = (line.get_xydata().T for line in ax.lines)
    return [y[np.searchsorted(x, at, side="right") - 1].tolist() for x, y in steps]


def test_the_profiles_are_as_on_paper(rg10):
    quick, slow = run(100, 9, [(1, 120), (2, 100.5), (8, 100)]), run(101, 4, [(4, 101)])
    first = {"a": [quick, quick], "$b": [slow, run(119, 2)]}
    study = made_up(rg10, first, {"a": [run(None), run(None)], "$b": [slow, slow]})
    assert curves(compare.plot_profile, study, [1, 1.09, 1.11]) == [[0.5] * 3, [0.5, 0.5, 1]]
    assert "a gave no valid design in 2 of 4 runs" in str(study)
    by_time = curves(compare.plot_profile, study, [1, 2.9, 3], measure="seconds")
    assert by_time == [[0.5] * 3, [0.5, 0.5, 1]]  # b spends 4 + 2 s on one hit, and a 2 s
    seconds = [1.9, 2, 4, 8]
    assert curves(compare.plot_time_to_target, study, seconds) == [
        [0, 0.5, 0.5, 0.5],
        [0, 0, 0.75, 0.75],
    ]
    assert curves(compare.plot_time_to_target, study, [7, 8], target=0) == [[0, 0.5], [0, 0]]


def test_the_paper_layout_has_one_row_for_each_case(three, tmp_path):
    three.save(tmp_path / "my gaps.tex", layout="paper", caption="100% ours")
    text = (tmp_path / "my gaps.tex").read_text()
    assert (
        r"0.5 & 100.000 & \textbf{0.000} & \textbf{0.000} & 1.000 & 2.000 & 2.000 & 1.000 & 6.000"
        in text
    )
    assert r"average & \textbf{0.000} & \textbf{0.000} & 1.000 & 3.500" in text
    assert re.search(r"\\caption\{100\\% ours.*\\label\{tab:my-gaps\}", text)


def test_the_list_layout_is_as_it_was_released(three, tmp_path, request):
    three.save(tmp_path / "t.tex")
    stored = request.config.rootpath / "tests" / "stored" / "table-853b4f6.tex"
    assert (tmp_path / "t.tex").read_text() == stored.read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("count", [1, 4, 9])
def test_the_paper_layout_fits_the_page_and_breaks_across_pages(rg10, tmp_path, count):
    names = ["a_very.long_name:of&a%method", *"bcdefghi"][:count]
    rng, network = np.random.default_rng(0), rg10.replace(name=r"$\x{#^~ and_a_long_name_too")
    cases = [{x: [*map(run, 100 + rng.exponential(20, 3))] for x in names} for _ in range(70)]
    unproven = Case(Problem(rg10, 3), run(101, bound=50), {x: [run(102)] for x in names})
    Study([*made_up(network, *cases).cases, unproven]).save(tmp_path / "t.tex", layout="paper")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,longtable}"
        r"\begin{document}Table~\ref{tab:t}\par\input{t}\end{document}"
    )
    for _ in range(2):
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input=b"", check=True)
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert "Overfull" not in log and "undefined" not in log
    assert int(re.search(r"\((\d+) pages", log)[1]) >= 3


def test_cases_with_many_options_are_numbered(rg10, tmp_path):
    other = {"pairs": "distinct", "mode_choice": "link", "weight": 0.12345, "alpha": 0.95}
    other |= {"max_time": 99.5, "open": ["1", "2"], "closed": ["3"], "capacity": 100}
    problems = Problem(rg10, 2), Problem(rg10.replace(name="another"), 3, **other)
    Study([Case(x, run(100, status="optimal"), {"a": [run(101)]}) for x in problems]).save(
        tmp_path / "t.tex", layout="paper"
    )
    text = (tmp_path / "t.tex").read_text()
    assert "2 & another & 3 & 0.12345" in text and "2 & 100.000 & 1.000 & 1.000" in text


def test_hmsa_as_printed_stands_beside_hmsa(ihs, rg10, tmp_path):
    methods = ["--methods", "hmsa,as printed=hmsa", "--set", "as printed.mode-move=0"]
    done = ihs("compare", "rg10", "-p", 5, "--runs", 2, *methods, "--output", tmp_path / "t.csv")
    means = [
        np.mean([hmsa(Problem(rg10, 5), seed, **settings).objective for seed in (0, 1)])
        for settings in ({}, {"mode_move": 0})
    ]
    assert pd.read_csv(tmp_path / "t.csv")["mean"].tolist() == pytest.approx(means)
    assert means[0] != means[1] and "as printed is hmsa with mode_move 0." in done.out


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("hmsa.coolin=1", "did you mean 'cooling'"),
        ("cooling=1", "one of hmsa, vns"),
        ("hmsa.cooling=7", "hmsa: cooling"),
    ],
)
def test_a_faulty_setting_is_refused(ihs, setting, message):
    done = ihs("compare", "rg10", "-p", 2, "--methods", "hmsa,vns", "--set", setting)
    assert (done.code, message in done.err) == (2, True)


def test_a_function_gets_its_settings_and_reports_its_progress(rg10):
    def mine(problem, seed, hub, progress):
        for news in (1e9, Design([7] * 10), [0, 1] * 5, [hub] * 10, 1.0, float("nan")):
            progress(news)  # the third is invalid, and the fifth has no design behind it
        return [hub] * 10

    problem = Problem(rg10, 1)
    (found,) = compare.study(problem, {"mine": (mine, {"hub": 3})}, runs=1).cases[0].runs["mine"]
    objectives = [evaluate(problem, Design([hub] * 10)).objective for hub in (7, 3)]
    assert [value for _, value in found.trace] == [1e9, *objectives]
    with pytest.raises(InputError, match="do not fit"):
        compare.study(problem, {"mine": (mine, {"hubs": 7})})


def test_a_progress_parameter_with_another_purpose_is_left_alone(rg10):
    heard = []
    compare.study(Problem(rg10, 2), partial(hmsa, progress=heard.append), runs=1)
    assert heard


def test_the_traceback_of_a_function_can_be_seen(ihs, rg10):
    runs = compare.study(Problem(rg10, 3), rivals.unreliable, runs=3).runs
    assert 'raise ZeroDivisionError("by zero")' in runs["traceback"][1]
    assert runs["traceback"][0] == runs["traceback"][2] == ""
    done = ihs("compare", "rg10", "-p", "3,4", "--runs", 2, "--methods", "rivals:unreliable")
    assert len(re.findall(r'rivals.py", line \d+, in unreliable', done.err)) == 1
