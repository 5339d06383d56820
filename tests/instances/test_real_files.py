"""Other people's files, against published and enumerated optima."""

import numpy as np
import pytest
from forms import imported, loaded, means
from truth import known

import ihs_mip
import instances
from ihs_core import Problem

CAB = {"cab25_long.txt": 1, "cab25_with_preamble.txt": 1, "cab25_two_matrices.txt": 10_000}


@pytest.mark.parametrize(("name", "scale"), CAB.items())
def test_each_cab_file_gives_the_15_optima(data, name, scale):
    cab, cases = loaded(data / "real" / name), known("cab25_median")
    assert len(cases) == 15
    for case in cases:
        result = ihs_mip.solve(Problem(cab, int(case["p"]), discount=float(case["discount"])))
        assert (result.status, result.hubs) == ("optimal", case["hubs"].split())
        assert result.objective == pytest.approx(scale * float(case["objective"]), rel=1e-7)


@pytest.mark.parametrize(("name", "n"), [("10.2", 10), ("100.3", 100), ("APdata200", 200)])
def test_ap_files(data, name, n):
    ap = loaded(data / "ap" / name)
    assert (ap.name, ap.n, ap.collection, ap.distribution) == (name, n, 3, 2)
    assert ap.defaults["cost_discount"] == 0.75
    assert ap.flow.sum() == pytest.approx(3978.915, rel=1e-5)


def test_the_turkish_workbook_is_solved_with_rail_and_air(data, ihs, tmp_path):
    book, output = data / "real" / "turkey81.xls", tmp_path / "turkey.json"
    done = ihs(
        *("import", "--cost", f"{book}#Distance (km)", "--time", f"{book}#Travel time (min)"),
        *("--flow", f"{book}#Flow", "--mode", "rail:0.8:1.2", "--mode", "air:2:0.5"),
        *("--opening-cost", f"{book}#Fixed hub cost"),
        *("--output", output),
    )
    assert done.code == 0
    turkey = instances.load(output)
    assert (turkey.n, turkey.nodes[:3]) == (81, ("ADANA", "ADIYAMAN", "AFYON"))
    assert turkey.opening_cost[:2].tolist() == [478.957924, 774.842802]
    assert "İZMİR" in turkey.nodes
    assert means(turkey)[0][:3] == [0, 329, 573]
    assert means(turkey, "time", mode=2)[0][2] == 382 / 2
    assert turkey.flow[0, 1] == pytest.approx(17492.7505)
    assert ihs_mip.solve(Problem(turkey, 5)).status == "optimal"


def test_the_turkish_text_files(data):
    distance, flow = (data / "real" / f"turkey81_{kind}.csv" for kind in ("distance", "flow"))
    turkey = imported(distance, flow=flow)
    assert turkey.n == 81
    assert means(turkey) == np.loadtxt(distance, delimiter=";", usecols=range(81)).tolist()
    assert turkey.flow.tolist() == np.loadtxt(flow, delimiter=",").tolist()
