"""Many rules on a large network, and the drafts that a killed process leaves behind."""

import os
import subprocess
import sys

import pytest

from ihs_core import Design, DesignError, InputError, Instance, Mode, Problem, Rule, evaluate
from ihs_core.support import limits
from ihs_core.support.files import write_whole

KILLED = """
import os, sys
from ihs_core.support.files import write_whole
os.fsync = lambda _: os._exit(9)
write_whole(sys.argv[1], "lost")
"""


def network(n):
    return Instance(range(n), [Mode("road", 1, 1)])


def test_rules_that_a_stricter_one_implies_take_no_room_but_are_still_named():
    rules = [Rule(f"{most}", kind="nodes per hub", at_most=most) for most in range(397, 97, -1)]
    problem = Problem(network(200), 2, rules=rules)
    assert len(problem.crisp.rules.value) == 200 * 200
    with pytest.raises(DesignError, match=r"breaks the rules '100', '99', '98'$"):
        evaluate(problem, Design([0] * 101 + [101] * 99))


def test_too_many_terms_are_refused_with_the_rule_that_passes_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "RULE_TERMS", 1000)
    rules = [Rule(f"r{k}", kind="nodes per hub", at_most=5, hubs=range(k, k + 6)) for k in range(9)]
    assert Problem(network(15), 3, rules=rules).crisp.rules
    rules += [Rule("all", kind="nodes per hub", at_most=6)]
    with pytest.raises(InputError, match=r"rule 'all', the rules have 1,035 terms.* is 1,000"):
        assert Problem(network(15), 3, rules=rules).crisp


def test_the_next_writer_removes_the_drafts_of_the_dead_only(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "result.json"], check=False)
    (left,) = tmp_path.iterdir()
    _, computer, _, token = left.name.split("-")
    living, elsewhere, old = (
        tmp_path / f".ihs-{name}{token}"
        for name in (f"{computer}-{os.getpid()}-", "0000000a-7-", "")
    )
    for file in (living, elsewhere, old):
        file.touch()
    os.utime(old, (0, 0))
    write_whole(tmp_path / "result.json", "kept")
    assert set(tmp_path.iterdir()) == {living, elsewhere, tmp_path / "result.json"}
