"""Hub failures, other networks and simulations that break max_time, a capacity or a rule."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from truth import multiple_case, random_case, ruled_case

import compare
import ihs_mip
import instances
from ihs_core import Design, DesignError, Instance, Mode, Problem, Rule, simulate
from ihs_core.breaches import measure

# Five towns on a line. Road costs 1 a km, and takes 1 hour for 10 km. Rail costs half as much, and
# takes twice as long. One unit goes between any two towns, and from each town to itself.
AT = np.array([0, 10, 40, 60, 100])
KM = abs(np.subtract.outer(AT, AT))
OPTIONS = {"weight": 1, "discount": 1}
THREE, TWO = Design([0, 2, 2, 2, 4]), Design([1, 1, 3, 3, 3])  # hubs A, C, E; and B, D


def line(hours=1.0, **data):
    road = Mode("road", KM, hours * KM / 10)
    places = {"coordinates": np.c_[AT / 10, AT * 0 + 50], "geographic": True}
    return Instance("ABCDE", [road], name="line", **places, **data).with_mode("rail", 0.5, 2)


def failure_of_c(*rules, time_limit=60, **options):
    problem = Problem(line(), 3, rules=rules, **OPTIONS | options)
    return compare.report(problem, THREE, time_limit=time_limit).failures.iloc[1]


def broken(breaks):
    return [(each["limit"], each["name"], pytest.approx(each["excess"])) for each in breaks]


def test_a_failure_keeps_a_rule_that_the_cheapest_moves_break():
    assert failure_of_c()["moves"] == dict.fromkeys("BCD", "A")
    row = failure_of_c(Rule("not A", kind="avoids", nodes="D", hubs="A"))
    assert (row["status"], row["moves"]["D"], row["note"]) == ("optimal", "E", "")


def test_a_failure_breaks_few_rules_and_by_little():
    # Without C, the nearest hub is 4 hours from C and from D. The other rule can still be kept.
    drive = Rule("drive", kind="access leg", at_most=3.5, measure="time")
    row = failure_of_c(drive, Rule("size", kind="nodes per hub", at_most=3))
    assert (row["status"], row["moves"]) == ("breaks_limits", {"B": "A", "C": "A", "D": "E"})
    assert broken(row["breaks"]) == [("rule", "drive", 0.5)]
    assert "'drive' is broken by 0.5" in row["note"] and "'D' and 'E' is 4" in row["note"]


def test_a_failure_says_by_how_much_a_rule_on_loads_breaks():
    problem = Problem(line(), 2, rules=[Rule("load", kind="flow per hub", at_most=16)], **OPTIONS)
    for breaks in compare.report(problem, TWO).failures["breaks"]:
        assert broken(breaks) == [("rule", "load", 9)]


def test_a_failure_names_a_rule_about_the_hub_that_failed():
    row = failure_of_c(Rule("middle", kind="hubs among", nodes=["C", "D"], at_least=1))
    assert broken(row["breaks"]) == [("rule", "middle", 1)]


def test_a_failure_that_runs_out_of_time_claims_nothing():
    row = failure_of_c(Rule("not A", kind="avoids", nodes="D", hubs="A"), time_limit=0)
    assert row["status"] == "feasible" and row["moves"]["D"] == "E"


@pytest.mark.parametrize("mode_choice", ["pair", "link"])
def test_a_failure_stays_as_close_to_max_time_as_it_can(mode_choice):
    # At best, B, C and D all use A. D to E then takes 6 + 10 hours by road, and 26 by rail.
    row = failure_of_c(max_time=15, mode_choice=mode_choice)
    assert (row["status"], row["time"]) == ("breaks_limits", 16)
    assert broken(row["breaks"]) == [("max_time", None, 1)]


def test_a_failure_under_multiple_allocation_stays_close_to_max_time():
    # Without E, its round trip over C takes 12 hours. From A to E by rail and road would take 14.
    problem = Problem(line(), 3, max_time=10, allocation="multiple", **OPTIONS)
    row = compare.report(problem, THREE).failures.iloc[2]
    assert (row["status"], row["time"]) == ("breaks_limits", 12)


def about_hubs(rule):
    hubs_only = rule["kind"] in ("hubs among", "hub distance", "opening budget")
    return hubs_only or all(i == k for i, k, _ in rule.get("terms", [(0, 1, 1)]))


@pytest.mark.parametrize("seed", range(50))
def test_failures_under_rules_agree_with_enumeration(seed):
    case = ruled_case(seed, sizes=(5, 6), p=3)
    case.present[:], case.options["closed"] = True, []
    if (result := ihs_mip.solve(case.problem())).design is None:
        return
    limit, weights = case.options["max_time"], [w := case.options["weight"], 1 - w]
    fixed = {rule["name"] for rule in case.options["rules"] if about_hubs(rule)}
    table = compare.report(result, time_limit=600).failures
    case.options["max_time"] = None
    for hub, row in zip(result.design.hubs, table.itertuples(), strict=True):
        left = [k for k in result.design.hubs if k != hub]
        ways = [*itertools.product(*(left if k == hub else [k] for k in result.design.hub_of))]
        room = np.inf if case.capacity is None else case.capacity + 1e-9
        ways = [way for way in ways if (case.loads(np.array(way)) <= room).all()]
        if not ways:
            assert row.status == "infeasible"
            continue
        moved = [int(row.moves.get(str(i), k)) for i, k in enumerate(result.design.hub_of)]
        named = [each["name"] for each in row.breaks if each["limit"] == "rule"]
        assert named == case.broken(moved) and all(each["excess"] > 0 for each in row.breaks)
        assert len({*named} - fixed) == min(len({*case.broken(way)} - fixed) for way in ways)
        assert row.status == ("breaks_limits" if row.breaks else "optimal")
        if kept := [way for way in ways if {*case.broken(way)} <= fixed]:
            case.allocations = lambda kept=kept: kept
            outcomes = case.outcomes()
            within = outcomes[:, 1] <= max(limit or np.inf, outcomes[:, 1].min()) + 1e-9
            assert row.objective == pytest.approx(min(outcomes[within] @ weights))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [random_case, multiple_case])
def test_the_closest_modes_agree_with_enumeration(make, seed):
    case = make(seed, sizes=(5,), p=2, max_time=None, rules=[], open=[], closed=[], weight=1)
    case.present[:] = True
    case.allocations, case.hub_sets = lambda: [(0, 1, 0, 1, 1)], lambda: [(0, 1)]
    outcomes = case.outcomes()
    least = outcomes[:, 1].min()
    found = measure(case.problem().replace(max_time=least / 2), Design([0, 1, 0, 1, 1])).found
    assert found.time == pytest.approx(least)
    assert found.cost == pytest.approx(outcomes[outcomes[:, 1] <= least + 1e-9, 0].min())


@pytest.mark.parametrize("mode_choice", ["pair", "link"])
def test_a_table_keeps_as_close_to_max_time_as_it_can(mode_choice):
    # D to E takes 6 + 10 hours by road, and 26 by rail. No pair has time for rail, which takes
    # 20 hours between the hubs.
    problem = Problem(line(), 2, max_time=10, mode_choice=mode_choice, **OPTIONS)
    found = compare.report(problem, TWO, against=dict(zip("ABCDE", "AAAAE", strict=True)))
    assert (found.against.found.time, found.against.found.cost) == (16, 10 * 110 + 8 * 100)
    assert broken(found.to_dict()["against"]["breaks"]) == [("max_time", None, 6)]
    assert "as close as possible, which is 16" in str(found)


@pytest.mark.parametrize(
    "options", [{}, {"mode_choice": "link"}, {"allocation": "multiple"}, {"service": "joint"}]
)
def test_a_stored_design_is_measured_on_changed_data(options, ihs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = OPTIONS | options | {"samples": 200}
    old = ihs_mip.solve(Problem(line(), 2, max_time=15, open=["B", "D"], **options))
    old.save("old.json")
    instances.save(slower := line(hours=2).replace(name="winter"), "winter.json")
    (new := ihs_mip.solve(Problem(slower, 2, **options))).save("new.json")
    late = [("max_time", None, 2 * old.time - 15)]

    other = compare.report(new, against=old).against
    assert (other.found.cost, other.found.time) == pytest.approx((old.cost, 2 * old.time))
    printed = ihs("report", "winter.json", "new.json", "--against", "old.json", "--json").out
    assert broken(json.loads(printed)["against"]["breaks_own"]) == late
    assert "saved for other data" in printed and "saved for 'line'" in printed
    simulated = json.loads(ihs("simulate", "winter.json", "old.json", "--json").out)
    assert (simulated["time"], broken(simulated["breaks"])) == (pytest.approx(2 * old.time), late)
    assert "exceeds max_time 15" in ihs("simulate", "winter.json", "old.json").out
    assert (
        "exceeds max_time 15" in ihs("solve", "winter.json", "-p", 2, "--against", "old.json").out
    )


def test_a_simulation_names_all_that_a_design_breaks():
    rules = [
        Rule("load", kind="flow per hub", at_least=12),
        Rule("x", kind="apart", nodes=["A", "B"]),
    ]
    problem = Problem(line(capacity=9), 2, max_time=7, rules=rules, **OPTIONS)
    found = simulate(problem, TWO, samples=1000)
    assert broken(found.to_dict()["breaks"]) == [
        ("max_time", None, 3),
        ("capacity", "B", 1),
        ("capacity", "D", 6),
        ("rule", "load", 2),
        ("rule", "x", 1),
    ]
    assert found.time.value == 10 and "as close as possible" in str(found)
    with pytest.raises(DesignError, match="it has 3 hubs, but p is 2"):
        simulate(problem, THREE)


def test_the_loads_of_an_overloaded_network_are_in_every_format(tmp_path):
    problem = Problem(line(capacity=16), 2, **OPTIONS)
    found = compare.report(problem, TWO, against=dict.fromkeys("ABCDE", "C"))
    for ending in ("html", "md", "xlsx", "json", "geojson"):
        found.save(tmp_path / f"r.{ending}")
    for text in (str(found), *((tmp_path / x).read_text("utf-8") for x in ("r.html", "r.md"))):
        assert "156.25" in text.partition("Hubs of the other network")[2]
    point = json.loads((tmp_path / "r.geojson").read_text())["features"][-1]["properties"]
    assert point["kind"] == "other hub"
    sheet = pd.read_excel(tmp_path / "r.xlsx", "other hubs", engine="openpyxl").iloc[0]
    sheet = sheet.rename(str.lower).rename({"hub": "name"})
    for hub in (point, sheet, json.loads((tmp_path / "r.json").read_text())["against"]["hubs"][0]):
        assert [hub[key] for key in ("name", "load", "capacity")] == ["C", 25, 16]


def test_a_network_with_multiple_allocation_is_held_against_the_capacities(ihs, tmp_path):
    other = ihs_mip.solve(Problem(line(), 1, allocation="multiple", **OPTIONS))
    found = compare.report(Problem(line(capacity=16), 2, **OPTIONS), TWO, against=other)
    assert broken(found.to_dict()["against"]["breaks"]) == [("capacity", "C", 9)]
    assert found.against.hubs["use_percent"].tolist() == [156.25]
    other.save(old := tmp_path / "old.json")
    instances.save(line(capacity=16), network := tmp_path / "line.json")
    simulated = json.loads(ihs("simulate", network, old, "--json").out)
    assert broken(simulated["breaks"]) == [("capacity", "C", 9)]
