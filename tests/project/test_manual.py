"""The README, the manual and the notebooks do what they say."""

import importlib
import inspect
import re
import shlex
import shutil
from pathlib import Path

import nbformat
import notebooks
import options_page
import pytest

import ihs_heuristic
from ihs_core.options.features import FRONT_METHODS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(bash|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
CONSOLE = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text(page):
    return page.read_text(encoding="utf-8")


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


@each([page for page in PAGES if BLOCK.search(text(page))])
@pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
def test_the_samples_run(path, ihs, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {}
    for language, code in BLOCK.findall(text(path)):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            done = ihs(*arguments)
            assert (program, done.code) == ("ihs", 0), done.err


def steady(output):
    """The words of each line, without the timings and versions."""
    output = re.sub(r"after [\d.]+ s|Versions: .*|The methods used very .*\n", "", output)
    lines, timings = [], 0
    for line in output.splitlines():
        words = line.split()
        lines.append(words[: len(words) - timings])
        if not words or line.endswith((" run s", " proof s")):  # a table ends, or begins
            timings = words.count("s")
    return lines


@each([page for page in PAGES if CONSOLE.search(text(page))])
def test_the_output_shown_is_the_output_printed(path, ihs, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    session = "".join(CONSOLE.findall(text(path))).replace("\\\n", "")
    before, *steps = re.split(r"^\$ ", session, flags=re.MULTILINE)
    assert not before
    for step in steps:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cat":
            printed = text(Path(*arguments))
        else:
            done = ihs(*arguments)
            assert (program, done.code) == ("ihs", 0), done.err
            # The rest of standard error is progress, which depends on the machine's speed.
            said = re.findall(r"^(?:Wrote|Warning).*\n", done.err, re.MULTILINE)
            printed = "".join(said) + done.out
        assert steady(printed) == steady(shown), command


@each(PAGES)
def test_the_source_files_named_exist(path):
    for name in re.findall(r"`((?:ihs_\w+|instances|compare|tests)/[\w/.]*)`", text(path)):
        assert (ROOT / name).exists(), name


@pytest.mark.parametrize("name", ihs_heuristic.__all__)
def test_every_setting_of_a_heuristic_is_in_its_section(name):
    sections = text(ROOT / "docs" / "heuristics.md").lower().split("\n## ")
    title = "searching for the whole front" if name in FRONT_METHODS else name.replace("_", "-")
    (section,) = (part for part in sections if part.startswith(title + "\n"))
    settings = set(inspect.signature(getattr(ihs_heuristic, name)).parameters)
    missing = settings - set(re.findall(r"`(\w+)[`=]", section))
    assert missing <= {"problem", "seed", "time_limit", "progress"}


@each(PAGES)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(path)):
        target = path.parent / file if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_public_name_is_in_the_reference():
    packages = ("ihs_core", "instances", "ihs_mip", "ihs_heuristic", "compare", "ihs_cli")
    for package in map(importlib.import_module, packages):
        for name in package.__all__:
            assert getattr(package, name)
            assert f"`{name}`" in text(ROOT / "docs" / "api.md")


def test_the_page_of_options_is_that_of_the_help():
    assert text(options_page.PAGE) == options_page.page(), "run make options"


@each(notebooks.NOTEBOOKS)
def test_a_notebook_is_stored_with_the_outputs_that_it_gives(path):
    stored, fresh = nbformat.read(path, 4), notebooks.executed(path)
    assert notebooks.shown(stored) == notebooks.shown(fresh), "run make notebooks"
    assert stored.metadata.code_digest == fresh.metadata.code_digest, "run make notebooks"
    assert sum(outputs.count("picture") for outputs in notebooks.shown(stored)) >= 3
