"""What the releases offered still works, and what they stored still opens."""

import re
import shutil
from pathlib import Path

from seeded_runs import journalled_study, later_seeded_runs, seeded_runs
from surface import surface

STORED = Path(__file__).parents[1] / "stored"


def lines(name):
    return (STORED / name).read_text(encoding="utf-8").splitlines()


def test_every_released_name_attribute_parameter_and_flag_is_still_there(tmp_path):
    released = {line for file in STORED.glob("surface-*.txt") for line in lines(file.name)}
    offered = set(surface(tmp_path))
    required = {
        re.sub(r"=.*?( at \d+)?\)$", r"\1)", item) for item in offered
    }  # may gain a default
    assert released - offered - required == set()


def test_the_same_seeds_give_the_same_designs():
    assert list(seeded_runs()) == lines("seeded-runs-853b4f6.txt")
    assert list(later_seeded_runs()) == lines("seeded-runs-60eada9.txt")


def test_a_released_journal_resumes_without_running_anything_again(tmp_path):
    journal = Path(shutil.copy(STORED / "journal-1-resumed.jsonl", tmp_path))
    before = journal.read_bytes()
    assert journalled_study(journal).table["proven"].all()
    assert journal.read_bytes() == before
