"""A study's tables and pictures in every format."""

import html.parser
import re
import shutil
import subprocess

import matplotlib.figure
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rivals
from markdown_it import MarkdownIt

import compare
import ihs_mip
import instances
from ihs_core import Instance, Mode, Problem
from ihs_core.support.markup import latex
from ihs_heuristic import hmsa

NAMES = ["<b>&_%", "=1+1", r"$\x{|#^~ *a*"]


def named(name):
    return instances.generate_random(3).replace(name=name, nodes=NAMES)


@pytest.fixture(scope="module")
def study():
    """The last case has too little time for a proof."""
    cases = [Problem(named(name), 1, open=[name]) for name in NAMES]
    methods = {"=cmd|x": "hmsa", "<i>_": rivals.random_hubs}
    proven = compare.study(cases, methods, runs=2)
    hard = Problem(instances.generate_random(100), 9, weight=0.0003)
    unproven = compare.study(hard, methods, runs=2, time_limit=0.01, reference_time_limit=2)
    return type(proven)(proven.cases + unproven.cases)


def saved(study, folder, suffix):
    study.save(path := folder / f"table{suffix}")
    return path


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_an_unproven_reference_has_no_optimum(study):
    row = study.table.iloc[-1]
    assert (row["proven"], row["gap_is_upper_limit"]) == (False, True)
    assert pd.isna(row["optimum"])
    assert pd.isna(row["hits"])
    assert row["gap_percent"] == pytest.approx(100 * (row["best"] / row["bound"] - 1))
    assert re.search(r" unproven +\d", str(study))  # in its row, before the bound


@pytest.mark.parametrize("suffix", [".html", ".md"])
def test_a_page_shows_names_as_text(study, tmp_path, suffix):
    text = saved(study, tmp_path, suffix).read_text(encoding="utf-8")
    page = Page(text if suffix == ".html" else MarkdownIt().enable("table").render(text))
    assert {*NAMES, "<i>_", "unproven"} <= set(page.texts)
    assert not page.tags & {"b", "i", "em", "script"}
    assert all(link.startswith("data:image/png") for link in page.links)
    assert len(page.links) > 4 if suffix == ".html" else page.links == []
    assert all(word in text for word in ("Wilcoxon", "Seeds: 0 to 1", "highspy", "≤"))


def test_a_workbook_holds_no_formula(study, tmp_path):
    book = openpyxl.load_workbook(saved(study, tmp_path, ".xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {*NAMES, "=cmd|x"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    table = pd.read_excel(tmp_path / "table.xlsx", engine="openpyxl")
    assert table["best"].tolist() == pytest.approx(study.table["best"].tolist(), nan_ok=True)
    assert table["proven"].tolist() == study.table["proven"].tolist()


def test_a_csv_file_holds_no_formula(study, tmp_path):
    table = pd.read_csv(saved(study, tmp_path, ".csv"), dtype=str, keep_default_na=False)
    assert {"<b>&_%", "'=1+1"} <= set(table["instance"])
    assert not any(cell.startswith("=") for cell in table.to_numpy().ravel())
    assert table.iloc[-1][["proven", "optimum"]].tolist() == ["False", ""]


def test_latex_escapes_names_and_marks_an_unproven_gap(study, tmp_path):
    text = saved(study, tmp_path, ".tex").read_text()
    assert r"\textless{}b\textgreater{}\&\_\%" in text
    assert re.search(r"\$\\le\$\d", text)  # before a gap, not only in the note below the table
    assert latex("a---b") == "a-{}-{}-b"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(study, tmp_path):
    saved(study, tmp_path, ".tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input=b"")
    assert done.returncode == 0


@pytest.fixture
def ax():
    ax = matplotlib.figure.Figure().subplots()
    yield ax
    ax.figure.draw_without_rendering()  # a name taken for mathematics would fail here


def test_the_network_names_its_nodes_as_text(ax):
    assert compare.plot_network(ihs_mip.solve(Problem(named(NAMES[2] + "$"), 2)), ax) is ax
    assert [text.get_text() for text in ax.texts] == NAMES


def test_without_coordinates_the_picture_keeps_distances(ax):
    corners = np.array([[0, 0], [3, 0], [0, 4], [3, 4]])
    distance = np.linalg.norm(corners[:, None] - corners, axis=2)
    compare.plot_network(
        ihs_mip.solve(Problem(Instance("abcd", [Mode("road", distance, 1)]), 2)), ax
    )
    at = np.array([text.xy for text in ax.texts])
    drawn = np.linalg.norm(at[:, None] - at, axis=2)
    assert drawn / drawn.max() == pytest.approx(distance / 5)


def test_convergence_ends_at_the_gap(rg10, ax):
    problem = Problem(rg10, 3, weight=0.1)
    found, best = hmsa(problem), ihs_mip.solve(problem)
    line = compare.plot_convergence(found, best, ax).lines[0]
    assert line.get_ydata()[-1] == pytest.approx(100 * compare.gap(found, best))


def test_gaps_are_drawn_by_method(study, ax):
    compare.plot_gaps(study, ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["=cmd|x", "<i>_\n(4 failed)"]


def test_the_frontier_is_drawn_from_fast_to_cheap(rg10, ax):
    frontier = compare.frontier(Problem(rg10, 3), points=3)
    drawn = compare.plot_frontier(frontier, ax).lines[0].get_xydata().tolist()
    assert drawn[::-1] == [[point.result.time, point.result.cost] for point in frontier.points]


def test_each_picture_of_a_case_stands_under_that_case(rg10, tmp_path):
    cases = [Problem(rg10, 3), Problem(instances.generate_random(4), 2)]
    page = saved(compare.study(cases, runs=1), tmp_path, ".html").read_text(encoding="utf-8")
    for section in re.findall("<section>(.*?)</section>", page, re.DOTALL)[1:]:
        (case,) = (case for case in cases if str(case) in re.search("<h2>.*</h2>", section)[0])
        cases.remove(case)
        captions = re.findall("<figcaption>(.*?)</figcaption>", section)
        assert len(captions) >= 2 and all(case.instance.name in text for text in captions)
    assert cases == []
