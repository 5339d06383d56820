"""Link costs and given services, from files and flags to results and studies."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compare
import instances
from ihs_core import DataWarning, InputError, Problem
from instances.benchmarks import optima

# A sends 10 to B. Both are hubs, so that costs 100 by road and 50 by rail, plus the link cost.
LINKS = """from,to,mode,cost,flow,{}
A,B,road,10,10,
A,B,rail,5,,30
B,A,rail,5,,7
"""
SOLVE = ["links.csv", "-p", 2, "--weight", 1, "--discount", 1, "--pairs", "with-flow"]
KM = pd.DataFrame(1 - np.eye(3), [*"ABC"], [*"ABC"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS.format("link_cost"))


def written(text):
    Path("table.csv").write_text(text)
    return "table.csv"


def stored(network):
    return {mode: costs.tolist() for mode, costs in (network.link_cost or {}).items()}


@pytest.mark.parametrize("heading", ["Link cost", "fixed cost (EUR)", "FixedLinkCost", "fixedcost"])
@pytest.mark.parametrize("cost", ["cost", "km"])
def test_a_column_of_a_link_table_is_not_the_unit_cost(heading, cost):
    network = instances.load(written(LINKS.replace("cost", cost).format(heading)))
    assert stored(network) == {"rail": [[0, 30], [7, 0]]}
    assert Problem(network, 2).expected_costs()[:, 0, 1].tolist() == [10, 5]


def test_only_the_heading_link_cost_can_also_mean_the_unit_cost():
    network = instances.load(written("from,to,link cost,time\nA,B,4,1\n"))
    assert network.link_cost is None and Problem(network, 2).expected_costs()[0, 0, 1] == 4
    with pytest.raises(InputError, match="no column 'cost'"):
        instances.load(written("from,to,fixed cost\nA,B,4\n"))


def test_shortest_paths_say_that_they_leave_the_column_out():
    with pytest.warns(DataWarning, match="link costs was left out"):
        assert instances.load("links.csv", shortest_paths=True).link_cost is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",B,A\nB,0,2\nA,1,0\n", [[0, 1, np.inf], [2, 0, np.inf], [np.inf, np.inf, 0]]),
        (",A,B,C\nA,,1,n/a\nB,2,,3\nC,,4,\n", [[0, 1, np.inf], [2, 0, 3], [np.inf, 4, 0]]),
        ("from,to,price\nA,B,1\nB,C,\n", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ("from,to,road,air\nA,B,9,1\n", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ("from,to,km,Air fixed cost\nA,B,9,1\n", [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ("from,to,mode,cost\nA,B,road,9\nA,B,Air,1\nB,A,air,2\n", [[0, 1, 0], [2, 0, 0], [0] * 3]),
    ],
)
def test_a_file_gives_one_mode_s_link_costs(text, expected):
    with pytest.warns(DataWarning, match="air links have no link cost"):
        network = instances.from_matrices(
            KM, modes=[("air", 2, 1)], link_cost={"air": written(text)}
        )
    assert stored(network) == {"air": expected}
    instances.save(network, "saved.json")
    assert stored(instances.load("saved.json")) == {"air": expected}


def test_import_stores_link_costs_and_info_shows_them(ihs):
    name = 'a "fast" one'
    flags = ["--mode", f"{name}:2:1", "--link-cost", f"{name}=500", "--output", "all.json"]
    assert ihs("import", "--cost", "links.csv", *flags).code == 0
    assert stored(instances.load("all.json")) == {"rail": [[0, 30], [7, 0]], name: 500}
    assert "link cost 7 to 30" in " ".join(ihs("info", "all.json").out.split())


@pytest.mark.parametrize(
    ("flags", "cost"),
    [
        ("", 80),
        ("--no-link-costs", 50),
        ("--link-cost rail=60", 100),
        ("--link-cost Rail=60 --link-cost road=20", 110),
        ("--link-cost rail=table.csv", 53),
        ("--forbid-service rail", 100),
        ("--require-service rail:B:A", 87),
    ],
)
def test_the_flags_reach_the_result_and_its_file(ihs, flags, cost):
    written(",A,B\nA,0,3\nB,,0\n")
    assert ihs("solve", *SOLVE, *flags.split(), "--output", "result.json").code == 0
    assert json.loads(Path("result.json").read_text())["cost"] == cost
    assert compare.verify(instances.load("links.csv"), "result.json").valid


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--link-cost 5", "NAME=VALUE"),
        ("--link-cost sea=5", "'sea'"),
        ("--link-cost rail=-5", "rail link_cost"),
        ("--link-cost rail=1,2", "one value"),
        ("--link-cost rail=1 --link-cost Rail=2", "twice"),
        ("--link-cost rail=1 --no-link-costs", "contradicts"),
        ("--link-cost rail=table.csv", "disagrees with row 2"),
        ("--link-cost rail=table.csv --output table.csv", "table.csv"),
    ],
)
def test_a_mistake_is_named(ihs, flags, message):
    written(text := "from,to,fixed cost\nA,B,1\nA,B,2\n")
    done = ihs("solve", *SOLVE, *flags.split())
    assert done.code and message in " ".join(done.err.split())
    assert Path("table.csv").read_text() == text


def test_a_sweep_has_a_column_for_the_mode(ihs):
    assert ihs("sweep", *SOLVE, "--link-cost", "rail=0,40,80", "--output", "sweep.csv").code == 0
    table = pd.read_csv("sweep.csv")
    assert table[["link_cost_rail", "cost"]].to_numpy().tolist() == [[0, 50], [40, 90], [80, 100]]


def test_a_gap_table_tells_link_costs_apart_and_serves_as_known_values(ihs):
    flags = [
        *SOLVE,
        "--link-cost",
        "rail=0,40",
        "--forbid-service",
        "road:B:A",
        "--methods",
        "exact",
    ]
    assert ihs("compare", *flags, "--output", "gaps.csv").code == 0
    assert pd.read_csv("gaps.csv")["link_cost"].nunique() == 2
    done = ihs("compare", *flags, "--known", "gaps.csv")
    assert done.code == 0, done.err


def test_a_grid_takes_one_dict_or_several(rg10):
    one = compare.grid(rg10, p=2, link_cost={"air": 1}, forbid_service=["road", "rail:1:2"])
    assert [(x.link_cost, len(x.forbid_service)) for x in one] == [((("air", 1),), 2)]
    several = compare.grid(rg10, p=2, link_cost=[{"air": 1}, {"air": 2}, None])
    assert [x.link_cost for x in several] == [(("air", 1),), (("air", 2),), None]


def test_a_published_optimum_is_not_for_other_services(rg10, monkeypatch):
    row = {"benchmark": "rg10", "weight": "1", "discount": "0.2", "allocation": "single", "p": "2"}
    row |= {"opening_cost": "no", "capacity": "no", "objective": "1", "source": "a book"}
    monkeypatch.setattr(optima, "rows_of", lambda _: [row])
    optima.mark_genuine(network := rg10.replace())
    plain = Problem(network, 2, weight=1, discount=0.2)
    assert optima.published(plain) and optima.published(plain.replace(link_cost=False))
    changes = {"link_cost": {"air": 1}, "forbid_service": "air", "require_service": "air:1:2"}
    assert not any(optima.published(plain.replace(**{key: x})) for key, x in changes.items())
