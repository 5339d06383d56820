"""What other programs read: workbooks, JSON and GeoJSON. And warnings about senseless data."""

import io
import json
from contextlib import redirect_stdout

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import compare
import ihs_mip
import instances
from compare.reports.spreadsheets import as_workbook
from ihs_core import DataWarning, InputError, Instance, Mode, Problem

KM = [[0, 40, 90], [40, 0, 60], [90, 60, 0]]


def network(**changes):
    return Instance(["Noë", "東京", "C"], [Mode("road", KM, KM)], **changes)


def test_a_workbook_holds_every_cell_as_it_is():
    texts = ["<r>A & B</r>", "=1+1", " _x0041_ ", "😀" * 20_000, ", ".join(["node"] * 9000)]
    table = pd.DataFrame({texts[0]: texts, "x": [0.1 + 0.2, None, np.inf, -1, 1e-300]})
    book = CalamineWorkbook.from_filelike(io.BytesIO(as_workbook({"a": table})))
    heading, *rows = book.get_sheet_by_name("a").to_python()
    assert heading == [texts[0], f"{texts[0]}, continued", "x"]
    assert [first + rest for first, rest, _ in rows] == texts
    assert max(len(row[0].encode("utf-16-le")) for row in rows) <= 2 * 32_767
    assert [row[2] for row in rows] == [0.1 + 0.2, "", "inf", -1, 1e-300]


def test_a_large_seed_keeps_all_its_digits(tmp_path):
    study = compare.study(Problem(network(), 2), ["hmsa", "exact"], runs=1, seed=2**53 + 1)
    study.save(tmp_path / "study.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "study.xlsx", read_only=True)
    heading, first, _ = sheets["runs"].values
    assert first[heading.index("seed")] == "9007199254740993"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_printed_json_is_valid_in_any_terminal(ihs, tmp_path, monkeypatch, encoding):
    def printed(*arguments):
        with redirect_stdout(terminal := io.TextIOWrapper(io.BytesIO(), encoding)):
            assert ihs(*arguments).code == 0
        terminal.flush()
        return json.loads(terminal.buffer.getvalue().decode())

    monkeypatch.chdir(tmp_path)
    (tmp_path / "km.csv").write_text("from,to,km\nNoë,😀,5\n", encoding="utf-8")
    assert printed("import", "--cost", "km.csv")["nodes"] == ["Noë", "😀"]
    assert printed("solve", "km.csv", "-p", "2", "--json")["hubs"] == ["Noë", "😀"]


def test_a_design_as_geojson(tmp_path):
    places = [[170.0, 10.0], [-170.0, 20.0], [-160.0, 0.0]]
    result = ihs_mip.solve(Problem(network(coordinates=places, geographic=True), 2, weight=1))
    compare.report(result).save(file := tmp_path / "design.geojson")
    features = json.loads(file.read_bytes())["features"]
    kinds = [(x["properties"]["kind"], x["properties"].get("flow")) for x in features]
    assert sorted(kinds) == [
        *[("hub", None)] * 2,
        *[("hub link", 2)] * 2,
        ("node", None),
        ("spoke", 6),
    ]
    spoke = next(x["geometry"] for x in features if x["properties"]["kind"] == "spoke")
    assert [end for line in spoke["coordinates"] for end in line][1:3] in (
        [[180, 15], [-180, 15]],
        [[-180, 15], [180, 15]],
    )
    with pytest.warns(DataWarning, match="not used"):
        again = instances.from_matrices("great-circle", coordinates=file)
    assert (again.nodes, again.coordinates.tolist()) == (network().nodes, places)
    with pytest.raises(InputError, match="needs longitudes and latitudes"):
        compare.report(ihs_mip.solve(Problem(network(), 2))).save(file)


@pytest.mark.parametrize(
    ("changes", "weight", "cause"),
    [
        ({"flow": 0}, 1, "All flows are 0"),
        ({"collection": 0, "distribution": 0}, 0.5, "The factors"),
        ({"modes": [Mode("road", 0, KM)]}, 1, "All costs of 'road' are 0"),
        ({"modes": [Mode("road", KM, 0)]}, 0, "All times of 'road' are 0"),
        ({"opening_cost": 1e6}, 1, "at least 1,000,000, but routing all flow costs about 760"),
        ({"opening_cost": 0.01}, 1, "at most 0.01"),
    ],
)
def test_senseless_data_are_pointed_out(changes, weight, cause):
    with pytest.warns(DataWarning, match=cause):
        ihs_mip.solve(Problem(network().replace(**changes), 2, weight=weight))


@pytest.mark.filterwarnings("error")
def test_the_benchmarks_raise_no_doubt(data):
    for name in ("ap10ll", "ap50tt", "ap200ll", "ap250", "cab25"):
        assert Problem(instances.load(name), 3).crisp.p == 3
