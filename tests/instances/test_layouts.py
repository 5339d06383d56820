"""The layouts of research files and of people's own tables give the numbers that were written."""

import datetime
import gzip
import itertools
import json
import random
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from forms import (
    LABELS,
    heard,
    imported,
    loaded,
    matrix_rows,
    means,
    put,
    refusal,
    saved,
    text,
    xlsx,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from test_reading_properties import damaged, outcome

import instances
from ihs_core.support import limits

INPUTS = Path(__file__).parents[1] / "inputs"
CASES = json.loads((INPUTS / "cases.json").read_text())
TOWNS = ["Aachen", "Bonn", "Celle", "Dorf", "Essen", "Fulda", "Gera"]
ABSENT = np.inf


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["kind"])
def test_a_sample_gives_its_answer(ihs, tmp_path, monkeypatch, case):
    monkeypatch.chdir(shutil.copytree(INPUTS, tmp_path / "inputs"))
    done = ihs("import", *case["import"], "--output", "network.json") if case["import"] else None
    said = done.err if done else ""
    if not done or done.code == 0:
        done = ihs("solve", *case["solve"], "--json")
        said += done.err
    assert all(words in said for words in case.get("message", [])), said
    if "objective" in case:
        assert done.code == 0, said
        assert json.loads(done.out)["objective"] == pytest.approx(case["objective"], rel=1e-7)


def labelled(values, corner=""):
    return matrix_rows(values, TOWNS[: len(values)], "names", corner=corner)[0]


def pairs(*matrices, names=None):
    names = names or range(1, len(matrices[0]) + 1)
    every = itertools.product(enumerate(names), repeat=2)
    return [[a, b, *(matrix[i][j] for matrix in matrices)] for (i, a), (j, b) in every]


def totalled(values, label, rows=True, columns=True):
    table = labelled(values)
    if columns:
        table = [[*row, sum(row[1:]) if at else label] for at, row in enumerate(table)]
    return table + [[label, *np.sum([row[1:] for row in table[1:]], axis=0).tolist()]] * rows


def ampl_table(name, values, transposed=False):
    rows = labelled(np.transpose(values).tolist() if transposed else values)
    return f"param {name} {'(tr)' * transposed} : {text(rows[:1], ' ')} := {text(rows[1:], ' ')};\n"


def ampl_slices(name, values):
    rows = pairs(values, names=TOWNS[: len(values)])
    entries = (f"[{a},*] " * (b == TOWNS[0]) + f"{b} {x}" for a, b, x in rows)
    return f"param {name} := {' '.join(entries)};\n"


def beside(left, right):
    return [[*a, "", *b] for a, b in zip(left, right, strict=True)]


MATRIX = {
    "long": lambda m: text([["O", "D", "value"], *pairs(m, names=TOWNS[: len(m)])]),
    "long, spaces": lambda m: text([["src", "dst", "x"], *pairs(m)], " "),
    "long, own words": lambda m: text([["depot", "shop", "x"], *pairs(m, names=TOWNS[: len(m)])]),
    "triples": lambda m: text(pairs(m), "\t"),
    "size line": lambda m: text([[len(m)], *m], " "),
    "size twice": lambda m: text([[len(m)] * 2, *m], " "),
    "size, wrapped": lambda m: text([[len(m)], *([x] for row in m for x in row)], " "),
    "caption": lambda m: text(labelled(m, "From"), " ").replace("From", "From \\ To"),
    "transposed": lambda m: text(labelled(np.transpose(m).tolist(), "To/From")),
    "codes": lambda m: text(
        [
            ["Town", "Zip", *TOWNS[: len(m)]],
            *([r[0], 90 - at, *r[1:]] for at, r in enumerate(labelled(m)[1:])),
        ]
    ),
    "remarks": lambda m: text(
        [[*row, "checked" if at % 2 else "Notiz"] for at, row in enumerate(labelled(m))]
    ),
    "totals": lambda m: text(totalled(m, "Yhteensä")),
    "total column": lambda m: text(totalled(m, "Gesamt", rows=False)),
    "total row": lambda m: text(totalled(m, "Toplam", columns=False), ";"),
    "bare totals": lambda m: text([[*row, sum(row)] for row in m]),
    "packed": lambda m: gzip.compress(text(labelled(m)).encode()),
}
TWO = {
    "titles": (
        lambda c, f: text([["Distance (km)"], *labelled(c), [], ["Demand"], *labelled(f)]),
        "distance",
        "Demand",
    ),
    "titles, spaces": (
        lambda c, f: text([["km", "in", 2024], *c, ["tons"], *f], " "),
        "km",
        "tons",
    ),
    "corners": (lambda c, f: text([*labelled(c, "km"), [], *labelled(f, "tons")]), "km", "tons"),
    "gap": (lambda c, f: text([*c, [], *f], " "), "1", "2"),
    "stacked": (lambda c, f: text([[len(c)], *c, *f], " "), "1", "2"),
    "triples": (lambda c, f: text([*pairs(c), *pairs(f)], " "), "1", "2"),
    "side by side": (
        lambda c, f: xlsx({"a": beside(labelled(c, "km"), labelled(f, "t"))}),
        "km",
        "a!t",
    ),
    "range": (
        lambda c, f: xlsx({"a": [["x"]], "b c": [*c, *[[]] * (9 - len(c)), *f]}),
        "b c!A1:G9",
        "'b c'!$A$10:$G$20",
    ),
    "ampl": (lambda c, f: ampl_table("c", c) + ampl_table("w", f, True), "c", "w"),
    "ampl lists": (
        lambda c, f: (
            ampl_slices("c", c) + f"param w := {text(pairs(f, names=TOWNS[: len(f)]), ' ')};"
        ),
        "c",
        "w",
    ),
    "ampl columns": (lambda c, f: f"param: w c := # both\n{text(pairs(f, c), ' ')};", "c", "w"),
}
WHOLE = {
    "i j cost flow": lambda c, f: text([["i", "j", "cost", "flow"], *pairs(c, f)]),
    "i j w c": lambda c, f: text([["i", "j", "w", "c"], *pairs(f, c)], " "),
    "# i j dist demand": lambda c, f: text([["#", "i", "j", "dist", "demand"], *pairs(c, f)], " "),
    "from node": lambda c, f: text([["From node", "To node", "km", "Tonnes"], *pairs(c, f)], ";"),
    "pairs": lambda c, f: text([[len(c)], *(row[2:] for row in pairs(f, c))], " "),
    "headed pairs": lambda c, f: text(
        [[len(c)], ["distance", "flow"], *(x[2:] for x in pairs(c, f))], " "
    ),
    "titled triples": lambda c, f: text(
        [[len(c)], ["DISTANCE"], *pairs(c), ["DEMAND"], *pairs(f)], " "
    ),
    "titled matrices": lambda c, f: text([["Flow"], *labelled(f), [], ["Cost"], *labelled(c)]),
    "distance first": lambda c, f: text([["distances", "then", "flows"], [len(c)], *c, *f], " "),
    "ampl": lambda c, f: "param p := 2;\n" + ampl_table("dist", c) + ampl_table("demand", f),
}


def drawn(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(3, 8)
    return (rng.integers(10, 9999, (2, n, n)) / rng.choice([1, 4]) * (1 - np.eye(n))).tolist()


seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("layout", MATRIX)
@given(seed=seeds)
@settings(max_examples=10)
def test_a_matrix_in_any_layout(tmp_path, layout, seed):
    files = (put(tmp_path, MATRIX[layout](m), str(at)) for at, m in enumerate(drawn(seed)))
    network = imported(next(files), flow=next(files))
    assert [means(network), network.flow.tolist()] == drawn(seed)


@pytest.mark.parametrize("layout", TWO)
@given(seed=seeds)
@settings(max_examples=10)
def test_two_matrices_in_one_file(tmp_path, layout, seed):
    write, cost, flow = TWO[layout]
    path = put(tmp_path, write(*drawn(seed)))
    network = imported(f"{path}#{cost}", flow=f"{path}#{flow}")
    assert [means(network), network.flow.tolist()] == drawn(seed)


@pytest.mark.parametrize("layout", WHOLE)
@given(seed=seeds)
@settings(max_examples=10)
def test_a_whole_network_in_one_file(tmp_path, layout, seed):
    network = loaded(put(tmp_path, WHOLE[layout](*drawn(seed))))
    assert [means(network), network.flow.tolist()] == drawn(seed)


def readers():
    cost, flow = drawn(1)
    yield from ((name, write(cost), instances.from_matrices) for name, write in MATRIX.items())
    yield from ((name, write(cost, flow), instances.load) for name, write in WHOLE.items())
    for name, (write, part, _) in TWO.items():
        yield (
            name,
            write(cost, flow),
            lambda path, part=part: instances.from_matrices(f"{path}#{part}"),
        )
    yield "tsplib", (INPUTS / "depots.tsp").read_text(), instances.load


@pytest.mark.parametrize(("name", "content", "read"), [*readers()], ids=[x[0] for x in readers()])
def test_a_mangled_file_raises_only_our_error(tmp_path, name, content, read):
    content, rng = content.encode() if isinstance(content, str) else content, random.Random(name)
    assert None in [outcome(read, put(tmp_path, damaged(content, rng))) for _ in range(40)]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("n", [2, 3])
def test_a_tiny_matrix_with_a_blank_diagonal(tmp_path, n, labels, delimiter):
    values = [row[:n] for row in [[0, 5, 6], [7, 0, 8], [9, 4, 0]][:n]]
    rows, nodes = matrix_rows(values, TOWNS[:n], labels, diagonal="")
    network = imported(put(tmp_path, text(rows, delimiter)))
    assert (network.nodes, means(network)) == (nodes, values)


@pytest.mark.parametrize("shape", ["lower", "upper", "upper from the left"])
@pytest.mark.parametrize("side", ["above", "beside"])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_numbers_on_one_side_of_a_triangle_are_no_further_node(tmp_path, n, side, shape):
    values = [row[:n] for row in [[0, 5, 6, 7], [5, 0, 8, 9], [6, 8, 0, 4], [7, 9, 4, 0]][:n]]
    rows, _ = matrix_rows(values, range(1, n + 1), side, shape, diagonal="")
    assert means(imported(put(tmp_path, text(rows)))) == values


@pytest.mark.parametrize("diagonal", [0, ""])
def test_a_node_that_only_looks_like_a_total_is_kept(tmp_path, diagonal):
    rows, nodes = matrix_rows(
        [[0, 5, 5], [5, 0, 5], [5, 5, 0]], TOWNS[:3], "names", diagonal=diagonal
    )
    assert imported(put(tmp_path, text(rows))).nodes == nodes


@pytest.mark.parametrize("mark", ["N/A", "NULL", "inf", "-", "NaN"])
@pytest.mark.parametrize("labels", LABELS)
def test_marks_for_absent_links(tmp_path, labels, mark):
    values = [[0, mark, mark, 3], [mark, 0, 4, mark], [mark, 5, 0, mark], [6, mark, mark, 0]]
    path = put(tmp_path, text(matrix_rows(values, TOWNS[:4], labels)[0]))
    assert means(imported(path)) == [[ABSENT if x == mark else x for x in row] for row in values]


def test_a_mark_closes_one_direction_of_a_listed_link(tmp_path):
    network = loaded(put(tmp_path, "from,to,cost,flow\nA,B,5,NULL\nB,A,N/A,2\n"))
    assert (means(network), network.flow.tolist()) == ([[0, 5], [ABSENT, 0]], [[0, 0], [2, 0]])


@pytest.mark.parametrize("form", ["[h]:mm", "h:mm", "hh:mm:ss"])
@pytest.mark.parametrize("kind", ["xlsx", "xls"])
def test_durations_in_a_workbook_are_hours(tmp_path, kind, form):
    hours = [[0, 4.75, 24], [26.5, 0, 49.25], [0.5, 100, 0]]
    book = openpyxl.Workbook() if kind == "xlsx" else xlwt.Workbook()
    sheet = book.active if kind == "xlsx" else book.add_sheet("h")
    for i, j in itertools.product(range(3), repeat=2):
        if kind == "xlsx":
            sheet.cell(i + 1, j + 1, hours[i][j] / 24).number_format = form
        else:
            sheet.write(i, j, hours[i][j] / 24, xlwt.easyxf(num_format_str=form))
    assert means(imported(1 - np.eye(3), put(tmp_path, saved(book))), "time") == hours


def test_durations_in_text_and_frames():
    times = ["26:30", "0:45:36", datetime.timedelta(hours=50)]
    frame = pd.DataFrame({"from": [*"AAB"], "to": [*"BCC"], "cost": 1, "time": times})
    assert means(instances.from_links(frame), "time") == [
        [0, 26.5, 0.76],
        [26.5, 0, 50],
        [0.76, 50, 0],
    ]


def test_flows_add_up_unless_they_are_restated_by_mode(tmp_path):
    rows = "A,B,road,5,2\nA,B,road,5,2\nA,B,rail,4,4\n"
    rows += "B,A,road,5,3\nB,A,rail,4,3\nA,C,road,1,1\nA,C,rail,1,6\n"
    network, said = heard(instances.load, put(tmp_path, "from,to,mode,cost,flow\n" + rows))
    assert network.flow.tolist() == [[0, 4, 7], [3, 0, 0], [0, 0, 0]]
    assert "2 of the rows repeat" in said


@pytest.mark.parametrize(
    ("other", "first"), [("LKW", "LKW"), ("Truck (40 t)", "Truck (40 t)"), ("rail-road", "air")]
)
def test_the_usual_words_for_road(tmp_path, other, first):
    path = put(tmp_path, f"from,to,mode,cost\nA,B,air,9\nA,B,{other},5\n")
    network, said = heard(instances.load, path)
    assert (network.modes[0].name, "--access-mode" in said) == (first, first == "air")
    assert loaded(path, access_mode="AIR").modes[0].name == "air"
    assert "unknown access mode" in refusal(instances.load, path, access_mode="ship")


def test_shortest_paths_add_up_mode_by_mode(tmp_path):
    rows = "A,B,road,1,10,3,1\nB,C,road,2,20,4,2\nA,C,road,9,1,0,0\n"
    rows += "C,D,road,4,5,12,3\nA,D,rail,1,7,0,0\n"
    path = put(tmp_path, "from,to,mode,cost,time,time_sd,time_right\n" + rows)
    for network in (loaded(path, shortest_paths=True), imported(path, shortest_paths=True)):
        time = network.modes[0].time
        assert (means(network)[0], means(network, "time")[3]) == ([0, 1, 3, 7], [35, 25, 5, 0])
        assert (time.center.normal_sd[0].tolist(), time.right[0, 3]) == ([0, 3, 5, 13], 6)
        assert means(network, mode=1)[0] == [0, ABSENT, ABSENT, 1]


def test_missing_links_point_to_shortest_paths(ihs):
    done = ihs("solve", INPUTS / "roads_sparse.csv", "-p", 1)
    assert (done.code, "--shortest-paths" in done.err) == (3, True)


def test_costs_from_coordinates(tmp_path):
    path = put(tmp_path, "id,town,people,Latitude,Longitude\n1,A,9,0,0\n2,B,8,0,90\n3,C,7,90,5\n")
    network = imported("great-circle", coordinates=path)
    assert network.nodes == tuple("ABC")
    assert means(network)[0] == pytest.approx([0, *[6371.0088 * np.pi / 2] * 2])
    assert means(imported("euclidean", coordinates=[[0, 0], [3, 4]])) == [[0, 5], [5, 0]]
    unclear = put(tmp_path, "town,a,b\nA,10,20\nB,30,40\n")
    assert "--column lat=" in refusal(instances.from_matrices, "great-circle", coordinates=unclear)
    named = imported("great-circle", coordinates=unclear, columns={"lat": "a", "lon": "b"})
    assert named.coordinates.tolist() == [[20, 10], [40, 30]]
    assert "--coordinates" in refusal(instances.from_matrices, "euclidean")


def test_a_further_mode_may_serve_only_some_nodes():
    rail = pd.DataFrame({"from": ["C"], "to": ["A"], "eur": [7], "hours": [2]})
    modes = {"mode_cost": {"rail": rail}, "mode_time": {"rail": rail}}
    network = imported(1 - np.eye(3), 5, nodes="ABC", columns={"cost": "eur"}, **modes)
    assert (means(network, mode=1)[0], means(network, "time", 1)[0][2]) == ([0, ABSENT, 7], 2)


def test_a_heading_that_no_table_has_is_refused(tmp_path):
    path = put(tmp_path, "from,to,cost,tons\nA,B,1,2\n")
    for read in (instances.load, instances.from_matrices):
        assert "'tonnes'" in refusal(read, path, columns={"flow": "tonnes"})
        assert "unknown column role" in refusal(read, path, columns={"price": "cost"})


def test_the_size_limit_holds_for_the_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    assert "unpacks to more" in refusal(instances.load, put(tmp_path, gzip.compress(b"0" * 1001)))


KM = [[0, 5, 7], [6, 0, 9], [8, 4, 0]]


@pytest.mark.parametrize(
    ("content", "part"),
    [
        ("Cc,Bb,Aa,\n7,5,0,Aa\n9,0,6,Bb\n0,4,8,Cc\n", ""),
        (",,Aa,Bb,Cc,Note\nName,ID,1,2,3,ok\nAa,1,0,5,7,ok\nBb,2,6,0,9,ok\nCc,3,8,4,0,ok\n", ""),
        ("km\n,Aa,Bb,Cc\nAa,0,5,7\n\nBb,6,0,9\nCc,8,4,0\n\nt\n,Aa,Bb\nAa,0,1\nBb,1,0\n", "#km"),
        ("cost,j,i\n5,2,1\n7,3,1.0\n6,1,2E+00\n9,3,2\n8,1,3\n4,2,3\n", ""),
    ],
    ids=["labels on the right", "remarks by two headers", "an empty row", "numbers as names"],
)
def test_an_untidy_table_gives_its_numbers(tmp_path, content, part):
    assert means(imported(f"{put(tmp_path, content)}{part}")) == KM


def test_a_first_place_without_its_latitude_is_not_taken_for_a_heading(tmp_path):
    places = put(tmp_path, "name,lat,lon\nA,,1\nB,50,2\nC,51,3\n")
    message = refusal(instances.from_matrices, "great-circle", coordinates=places)
    assert "(B2): a coordinate is missing" in message
