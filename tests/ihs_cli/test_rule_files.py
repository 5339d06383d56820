"""Rules on the command line: from a file to results, reports, journals and models."""

import json
from pathlib import Path

import pandas as pd
import pytest

import instances

RULES = [
    {"name": "<b>one</b>", "terms": [["4", "4", 1], ["8", "8", 1]], "at_most": 1},
    {"name": "pair", "kind": "together", "nodes": ["1", "10"]},
    {"name": "loose", "kind": "nodes per hub", "at_most": 9},
]
TABLE = 'Our rules\nName,Kind,Nodes,At most\none,Hubs among,"4, 8",1\npair,together,1;10,\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rules.json").write_text(json.dumps(RULES))
    Path("rules.csv").write_text(TABLE)


def solved(ihs, *options):
    return json.loads(ihs("solve", "rg10", "-p", 3, "--json", *options).out)


def test_json_a_table_and_a_workbook_say_the_same(ihs):
    pd.read_csv("rules.csv", skiprows=1).to_excel("rules.xlsx", index=False)
    results = [solved(ihs, "--rules", f"rules.{ending}") for ending in ("json", "csv", "xlsx")]
    assert len({result["objective"] for result in results}) == 1
    assert results[0]["parameters"]["rules"] == RULES
    assert "rules" not in solved(ihs)["parameters"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1;10", "1;11", "rule 'pair': unknown node '11'"),
        ('8",1', '8",few', "rule 'one': row 3, column 4 (D3): 'few' is not a number"),
        ("At most", "At mots", "did you mean 'at_most'"),
        ('"4, 8"', "4, 8", "put a list in quotes"),
    ],
)
def test_a_bad_table(ihs, old, new, message):
    Path("rules.csv").write_text(TABLE.replace(old, new))
    done = ihs("solve", "rg10", "-p", 3, "--rules", "rules.csv")
    assert done.code == 2 and message in done.err


def test_verify_names_each_broken_rule(ihs):
    solved(ihs, "--output", "free.json")
    done = ihs("verify", "rg10", "free.json", "--rules", "rules.json", "--json")
    faults = ["it breaks the rule '<b>one</b>'", "it breaks the rule 'pair'"]
    assert (done.code, json.loads(done.out)["faults"]) == (1, faults)


def test_a_report_prices_the_rules(ihs):
    free = solved(ihs, "--output", "free.json")
    ruled = solved(ihs, "--rules", "rules.json", "--output", "ruled.json")
    assert ihs("verify", "rg10", "ruled.json").code == 0
    outputs = [f"--output=report.{ending}" for ending in ("html", "xlsx", "md")]
    done = ihs("report", "rg10", "ruled.json", "--against", "free.json", "--json", *outputs)
    report = json.loads(done.out)
    assert [rule["binds"] for rule in report["rules"]] == [True, True, False]
    price = ruled["objective"] - free["objective"]
    assert report["rules_in_all"]["price"] == pytest.approx(price)
    assert "breaks the rules" in str(report["notes"])
    assert "<b>one" not in Path("report.html").read_text()


def test_a_journal_tells_rules_apart(ihs):
    study = ["compare", "rg10", "-p", 3, "--methods", "vns", "--runs", 1, "--journal", "j.jsonl"]
    assert [ihs(*study, *more).code for more in ([], ["--rules", "rules.json"])] == [0, 0]
    lines = [json.loads(line) for line in Path("j.jsonl").read_text().splitlines()]
    assert [line["parameters"].get("rules") for line in lines] == [None, None, RULES, RULES]


def test_other_commands_carry_them(ihs):
    instances.save(instances.generate_random(4), "four.json")
    Path("rules.json").write_text('[{"name": "a b", "kind": "apart", "nodes": [1, 2]}]')
    problem = ["four.json", "-p", 2, "--rules", "rules.json"]
    for command in (["sweep"], ["frontier"], ["explain"], ["export", "--output", "m.lp"]):
        assert "a b" in ihs(*command, *problem).out
    assert "own_rule(a_b,3)" in Path("m.lp").read_text()
    ihs("export", *problem, "--output", "crisp.json")
    row = json.loads(Path("crisp.json").read_text())["rule_rows"][2]
    assert row == {"rule": "a b", "terms": [[0, 2, 1], [1, 2, 1], [2, 2, -1]], "at_most": 0}


def test_an_infeasible_problem_says_what_conflicts(ihs):
    done = ihs("solve", "rg10", "-p", 3, "--rules", "rules.json", "--open", "4,8")
    assert done.code == 3
    assert "the rule '<b>one</b>', the open node '4' and the open node '8' together" in done.err
    assert "33.2394" in ihs("solve", "rg10", "-p", 3, "--max-time", 20).err
