"""The `ihs` command: what it prints, what it saves, and how it fails."""

import json
import re
import signal
import subprocess
import sys
from importlib import metadata

import pandas as pd
import pytest
from truth import known
from typer.main import get_command

import instances
from compare.running.methods import NAMES
from ihs_cli.app import app
from ihs_cli.options import CHOICES
from ihs_core import InputError, Instance, Mode, Problem

IHS = [sys.executable, "-m", "ihs_cli"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_help_imports_no_solver():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *IHS[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pyomo", "highspy", "pandas"}
    assert "reproduce" in done.stdout


def commands(name, command):
    yield name, command
    for key, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {key}", inner)


COMMANDS = dict(commands("ihs", get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_explained_in_a_sentence(ihs, name):
    command, done = COMMANDS[name], ihs(*name.split()[1:], "--help")
    texts = {item.name: item.help for item in command.params}
    texts[name] = (command.help or "").partition("\n")[0]
    assert done.code == 0
    for key, text in texts.items():
        assert re.fullmatch(r"[A-Z]\S*( \S+){3,}\.", text or ""), key
        assert "".join(text.split()) in "".join(done.out.split())
    assert not re.search(r"[a-z]\.\.\.$", done.out, re.MULTILINE), "a summary is cut off"


@pytest.mark.parametrize("name", [x for x in COMMANDS if not hasattr(COMMANDS[x], "commands")])
def test_options_are_grouped_and_examples_end_the_help(ihs, name):
    command = COMMANDS[name]
    groups = command.groups(command.make_context(name, [], resilient_parsing=True))
    assert not [names for names, _ in groups.get("Arguments", []) if names.startswith("-")]
    examples = ihs(*name.split()[1:], "--help").out.partition("\nExamples:\n")[2].splitlines()
    assert len(examples) in (2, 3)
    for example in examples:
        assert example.strip().startswith(name)
        command.make_context(name, example.split()[len(name.split()) :])


@pytest.mark.parametrize("option", ["--pairs some", "--method best", "--weight x", "--colour"])
def test_a_wrong_word_is_refused_before_numpy_is_imported(option):
    command = [sys.executable, "-X", "importtime", *IHS[1:], "solve", "rg10", *option.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "numpy" not in done.stderr


def test_the_command_accepts_the_words_that_the_library_does(rg10):
    assert CHOICES["method"] == NAMES
    for key in CHOICES.keys() - {"method"}:
        with pytest.raises(InputError) as refusal:
            Problem(rg10, 2, **{key: "?"})
        assert str(refusal.value).endswith(", ".join(map(repr, CHOICES[key])))


def test_large_costs_are_written_out(ihs, rg10):
    instances.save(rg10.replace(flow=rg10.flow * 1e7), "large.json")
    assert "cost       34,552,800,000\n" in ihs("solve", "large.json", "-p", 3).out
    for command in ("info", "compare -p 3 --runs 1", "frontier -p 3 --points 2", "sweep -p 2,3"):
        name, *options = command.split()
        assert not re.search(r"\de\+", ihs(name, "large.json", *options).out), command


def test_version(ihs):
    assert ihs("--version").out == f"intermodal-hubs {metadata.version('intermodal-hubs')}\n"


def test_solve_shows_the_values_used_and_the_optimum(ihs):
    done = ihs("solve", "rg10", "-p", 3)
    assert done.code == 0
    assert "p 3, weight 0.5, alpha 0.85, cost discount 0.2, time discount 0.2" in done.out
    assert "optimal" in done.out
    assert "1745.927" in done.out


def test_solve_prints_and_saves_the_same_result(ihs, tmp_path):
    done = ihs("solve", "rg10", "-p", 3, "--json", "--output", "r.json", "--plot", "r.png")
    result = json.loads(done.out)
    assert result == json.loads((tmp_path / "r.json").read_text())
    assert (result["format"], result["hubs"]) == ("ihs-result/1", ["4", "8", "9"])
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    again = ihs("solve", "rg10", "-p", 3, "--start", "r.json", "--time-limit", 0, "--json")
    assert json.loads(again.out)["objective"] == result["objective"]


def test_every_problem_option_reaches_the_problem(ihs):
    options = "--hubs 4 --weight 0.3 --alpha 0.4 --discount 0.5 --time-discount 0.7 --pairs "
    options += "distinct --mode-choice link --max-time 99 --open 1,2 --closed 4 --seed 5 --json"
    result = json.loads(ihs("solve", "rg10", *options.split()).out)
    assert result["parameters"] == {
        **{"p": 4, "weight": 0.3, "alpha": 0.4, "cost_discount": 0.5, "time_discount": 0.7},
        **{"pairs": "distinct", "mode_choice": "link", "max_time": 99, "open": ["1", "2"]},
        **{"closed": ["4"], "service": "per-path", "samples": 1000, "sample_seed": 5},
    }


def test_a_name_with_a_comma_can_be_opened(ihs):
    instances.save(Instance(["a", "Köln, Süd", "b"], [Mode("road", 1, 1)]), "n.json")
    for nodes, hubs in (("Köln, Süd", ["Köln, Süd"]), ('"Köln, Süd",b', ["Köln, Süd", "b"])):
        done = ihs("solve", "n.json", "-p", len(hubs), "--open", nodes, "--json")
        assert json.loads(done.out)["hubs"] == hubs


def test_a_setting_reaches_the_heuristic(ihs):
    done = ihs("solve", "rg10", "-p", 10, "--method", "hmsa", "--set", "mode_move=0", "--json")
    assert {point["step"] for point in json.loads(done.out)["trace"]} == {0}


def test_a_setting_reaches_vns(ihs):
    done = ihs("solve", "rg10", "-p", 3, "--method", "vns", "--set", "keep_hubs=2")
    assert done.code == 2 and "keep_hubs must be a finite number from 0 to 1" in done.err


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("solve rg10", 2, "give p"),
        ("solve rg10 -p 0", 2, "p must be from 1 to 10"),
        ("solve rg10 -p 11", 2, "p must be from 1 to 10"),
        ("solve rg10 -p 2.5", 2, "whole number"),
        ("solve rg10 -p 3,5", 2, "one value"),
        ("solve rg10 -p 3 --alpha 1", 2, "alpha must be below 1"),
        ("solve rg10 -p 3 --weight nan", 2, "weight must be a finite number"),
        ("solve rg10 -p 3 --weight x", 2, "not a number"),
        ("solve rg10 -p 3 --time-limit -1", 2, "time limit"),
        ("solve rg10 -p 3 --method hsma", 2, "did you mean 'hmsa'"),
        ("solve rg10 -p 3 --method hmsa --set coling=1", 2, "did you mean 'cooling'"),
        ("solve rg10 -p 3 --open 11", 2, "unknown open node '11'"),
        ("solve rg10 -p 3 --output nowhere/r.json", 2, "cannot write nowhere/r.json"),
        ("solve rg10 -p 3 --plot r.gif", 2, "must end in"),
        ("solve rg10 -p 3 --output r.csv", 2, "must end in .json"),
        ("solve absent.json -p 3", 2, "absent.json"),
        ("solve broken.json -p 3", 2, "broken.json: line 1"),
        ("solve rg10 -p 3 --max-time 1", 3, "infeasible"),
        ("solve rg10 -p 3 --max-time 1 --method vns", 4, "No design was found"),
        ("solve rg10 -p 3 --time-limit 0", 4, "No design was found"),
        ("frontier rg10 -p 3 --max-time 1", 3, "infeasible"),
        ("compare rg10 -p 3 --max-time 1 --runs 1", 3, "infeasible"),
        ("compare rg10 -p 3 --runs 0", 2, "runs must be"),
        ("compare rg10 -p 3 --methods absent:f", 2, "cannot load absent:f"),
        ("compare rg10 -p 3 --reference hmsa", 2, "unknown reference"),
        ("compare rg10 -p 3 --output t.doc", 2, "must end in"),
        ("compare rg10 -p 3 --journal broken.json", 2, "not a journal"),
        ("verify rg10 broken.json", 2, "not valid JSON"),
        ("simulate rg10 absent.json", 2, "absent.json"),
        ("explain rg10 -p 3 --path 1,2", 2, "path"),
        ("export rg10 -p 3 --output m.txt", 2, "must end in"),
        ("generate random --nodes 1000000", 2, "number of nodes"),
        ("reproduce ap --data absent", 2, "absent: No such file"),
    ],
)
def test_a_failure_has_one_message_and_its_status(ihs, tmp_path, command, status, message):
    (tmp_path / "broken.json").write_text('{"nodes": [')
    done = ihs(*command.split())
    assert done.code == status
    not_messages = ("Usage: ", "Try ", "Compiling ")
    (said,) = [line for line in done.err.splitlines() if line and not line.startswith(not_messages)]
    assert message in said


def test_ctrl_c_prints_the_best_design_and_its_bound():
    instances.save(instances.generate_random(120), "large.json")
    with subprocess.Popen(
        [*IHS, "solve", "large.json", "-p", "8", "--weight", "0.0002", "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("gap" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "feasible")
    assert 0 < result["bound"] < result["objective"]


def test_a_generated_network_follows_its_seed(ihs):
    first, again, other = (ihs("generate", "random", "--nodes", 6, "--seed", s) for s in (1, 1, 2))
    assert first.out == again.out
    assert json.loads(first.out)["modes"] != json.loads(other.out)["modes"]  # the names always do


def test_simulate_and_frontier_print_json(ihs):
    ihs("solve", "rg10", "-p", 3, "--output", "r.json")
    found = json.loads(ihs("simulate", "rg10", "r.json", "--json").out)
    assert found["cost"] == pytest.approx(3455.28, abs=4 * found["cost_standard_error"])
    assert found["joint_time"] > found["time"]
    points = json.loads(ihs("frontier", "rg10", "-p", 3, "--points", 3, "--json").out)["points"]
    assert [point["status"] for point in points] == ["optimal"] * 3


def test_reproduce_rg_proves_the_36_cases(ihs):
    done = ihs("reproduce", "rg", "--runs", 2, "--output", "t.csv")
    table, rows = pd.read_csv("t.csv"), pd.DataFrame(known("rg10")[:36])
    for ours, theirs in [("p", "p"), ("weight", "weight"), ("optimum", "objective")]:
        assert table[ours].tolist() == pytest.approx(rows[theirs].astype(float).tolist(), abs=1e-6)
    assert table["proven"].all()
    assert (table["gap_percent"][table["weight"] == 0.1] > 0).all()
    assert table["printed_time"].min() < table["optimum_time"].min()
    assert "do not follow" in done.out
    assert "mode matrix" in done.out


def test_reproduce_center_finds_the_fastest_designs(ihs):
    done = ihs("reproduce", "center", "--runs", 2, "--output", "t.csv")
    table = pd.read_csv("t.csv")
    assert (len(table), table["proven"].all()) == (18, True)
    assert (table["optimum"] == table["optimum_time"]).all()
    assert "cannot be compared" in done.out


@pytest.mark.parametrize("times", ["drawn", "uniform"])
def test_reproduce_ap_has_three_methods_and_the_optimum(ihs, data, times):
    options = ["--runs", 1, "--times", times, "--samples", 50, "--time-limit", 0.1]
    options += ["--reference-time-limit", 60, "--output", "t.csv"]
    done = ihs("reproduce", "ap", "--data", data / "ap" / "10.2", *options)
    table = pd.read_csv("t.csv")
    assert table["method"].tolist() == ["hmsa", "hga", "vns"] * 6
    assert table["proven"].all()
    assert "Assumed" in done.out
    assert ("sampled problem" in done.out) == (times == "uniform")
