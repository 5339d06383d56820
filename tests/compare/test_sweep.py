"""A sweep over an option, and the notes on defaults that mislead."""

import json

import pandas as pd
import pytest
from truth import random_case

import compare
import ihs_mip
import instances
from ihs_cli import console
from ihs_core import InputError, Problem


def swept(ihs, *arguments):
    done = ihs("sweep", "rg10", *arguments, "--json")
    assert done.code == 0, done.err
    return json.loads(done.out)["rows"]


def test_each_row_is_the_enumerated_optimum_with_its_gain():
    fixed = {"open": [], "closed": [], "max_time": None}
    cases = [random_case(3, sizes=(5,), p=p, **fixed) for p in range(1, 6)]
    table = compare.sweep([case.problem() for case in cases]).table
    optima = pd.Series([case.optimum for case in cases], dtype=float)
    assert table["objective"].tolist() == pytest.approx(optima.tolist(), nan_ok=True)
    assert table["gain"].tolist() == pytest.approx((-optima.diff()).tolist(), nan_ok=True)


@pytest.mark.parametrize(
    ("option", "text", "values"),
    [
        ("p", "1-3,5", [1, 2, 3, 5]),
        ("p", "6..2:2", [6, 4, 2]),
        ("weight", "1e-3,0.1-0.3:0.1", [0.001, 0.1, 0.2, 0.3]),
        ("discount", "0.2,0.6", [0.2, 0.6]),
        ("mode_choice", "pair,link", ["pair", "link"]),
        ("capacity", "40-60:10,null", [40, 50, 60, None]),
        ("opening_cost", "0,100", [0, 100]),
    ],
)
def test_any_option_may_be_a_list_or_a_range(ihs, option, text, values):
    given = ["-p", text] if option == "p" else ["-p", 3, f"--{option.replace('_', '-')}", text]
    rows = swept(ihs, *given)
    assert [row[option] for row in rows] == values
    assert all(len(row["hubs"]) == row["p"] and row["status"] == "optimal" for row in rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1-0.9", "needs a step"),
        ("0-1:0", "step above 0"),
        ("0-x", "not a number"),
        ("1,000", "no thousands mark"),
    ],
)
def test_a_faulty_range_is_refused(ihs, text, message):
    done = ihs("sweep", "rg10", "-p", 3, "--weight", text)
    assert (done.code, message in done.err) == (2, True)


def test_a_gain_compares_like_with_like_on_any_number_of_processes(ihs, tmp_path):
    files = [tmp_path / f"sweep.{x}" for x in ("csv", "xlsx", "md", "html", "json")]
    options = ["-p", "3,5", "--weight", "0.1,0.5"]
    saving = [word for file in files for word in ("--output", file)]
    rows = swept(ihs, *options, *saving, "--plot", tmp_path / "sweep.png")
    assert [(row["weight"], row["p"]) for row in rows] == [(0.1, 3), (0.1, 5), (0.5, 3), (0.5, 5)]
    gains = [None, pytest.approx(377.98 - 248.80, abs=0.01), None, pytest.approx(622.58, abs=0.01)]
    assert [row["gain"] for row in rows] == gains
    assert swept(ihs, *options, "--jobs", 2) == rows == json.loads(files[-1].read_text())["rows"]
    assert pd.read_csv(files[0])["cost"].tolist() == pytest.approx([row["cost"] for row in rows])
    assert all(file.stat().st_size for file in [*files, tmp_path / "sweep.png"])


def test_an_infeasible_value_is_a_row(ihs):
    rows = swept(ihs, "-p", "1-3", "--max-time", 40)
    assert [row["status"] for row in rows] == ["infeasible", "infeasible", "optimal"]
    assert (rows[0]["objective"], rows[0]["hubs"], rows[2]["gain"]) == (None, None, None)
    assert ihs("sweep", "rg10", "-p", "1-2", "--max-time", 40).code == 3


def test_ctrl_c_keeps_the_finished_rows(rg10):
    def announce(label):
        if label == "p 3":
            raise KeyboardInterrupt

    done = compare.sweep(compare.grid(rg10, p=range(1, 6)), announce=announce)
    assert (done.table["p"].tolist(), done.interrupted) == ([1, 2], True)


def test_progress_lines_name_their_point(ihs, monkeypatch):
    monkeypatch.setattr(console, "REPORT_SECONDS", 0)
    labels = {line.split(":")[0] for line in ihs("frontier", "rg10", "-p", 3).err.splitlines()}
    assert {"point 1, weight 1", "point 2, weight 0"} < labels


def test_a_negligible_share_is_pointed_out(rg10):
    def solved(**options):
        return ihs_mip.solve(Problem(rg10.replace(flow=1e4), 3, discount=0.2, **options))

    result = solved()
    assert result.shares["time"] == pytest.approx(result.time / (result.cost + result.time))
    assert all(
        x in str(result) for x in ("time 0.000106%", "time is negligible", "frontier", "--max-time")
    )
    assert "cost is negligible" in str(solved(weight=1e-12))
    assert solved(weight=1e-6).advice == solved(weight=1).advice == solved(max_time=50).advice == []


def test_a_time_discount_that_nobody_chose_is_pointed_out(rg10):
    def noted(problem):
        return "five times faster" in str(ihs_mip.solve(problem))

    bare = instances.generate_random(4).replace(defaults={})
    assumed = Problem(bare, 2, cost_discount=0.5)
    assert noted(assumed) and noted(assumed.replace(weight=0.9))
    assert not noted(assumed.replace(discount=0.2)) and not noted(assumed.replace(p=1))
    assert not noted(Problem(bare, 2, time_discount=0.2))
    assert not noted(Problem(bare.replace(defaults={"time_discount": 0.2}), 2))


@pytest.mark.parametrize("typed", ["istanbul", "Istanbul", "ISTANBUL", "İstanbul", "Istambul"])
def test_a_misspelt_node_gets_a_suggestion(typed):
    network = instances.generate_random(3).replace(nodes=["ISPARTA", "İSTANBUL", "İZMİR"])
    with pytest.raises(InputError, match="did you mean 'İSTANBUL'"):
        Problem(network, 1, open=[typed])
