"""Every public name explains its parameters and has an example that runs."""

import doctest
import importlib
import inspect
import logging
import pydoc
import re
import warnings
from functools import cached_property

import pytest
from matplotlib import pyplot
from surface import PACKAGES, public_names

import compare
import ihs_core
from compare.checking.verifying import Verdict
from compare.gap_tables.study_tables import Case
from compare.planning.frontier import Frontier, Point
from compare.planning.report import Report
from compare.planning.sweep import Sweep
from compare.studies.study import Study
from compare.studies.tuning import Tuning
from ihs_core.evaluation import Evaluation
from ihs_core.simulation.algorithms import Estimate, Simulation

PUBLIC = dict(public_names())
RETURNED = [Case, Estimate, Evaluation, Frontier, Point, Report, Simulation, Study, Sweep]
RETURNED += [Tuning, Verdict]
RECORDS = [
    ihs_core.Result,
    ihs_core.Route,
    *RETURNED,
]  # users read their attributes, and do not make them
CLASSES = [item for item in PUBLIC.values() if isinstance(item, type)] + RETURNED
MEMBERS = {
    f"{kind.__name__}.{name}": member
    for kind in CLASSES
    for name, member in inspect.getmembers(kind)
    if name[0] != "_" and name not in (*dir(tuple), *dir(Exception))
    if inspect.isfunction(member)
    or inspect.ismethod(member)
    or isinstance(member, property | cached_property)
}
EVERYTHING = PUBLIC | {kind.__name__: kind for kind in RETURNED} | MEMBERS


def section(item, heading):
    """The text under one heading of a docstring."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(item) or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(heading, "")


def explained(item, heading):
    """The names under a heading that have an indented explanation."""
    entries = re.findall(r"^(\S.*)\n {4}\S", section(item, heading), re.MULTILINE)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def parameters(item):
    if not callable(item) or (isinstance(item, type) and issubclass(item, Exception)):
        return set()
    return set(inspect.signature(item).parameters) - {"self"}


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("ihs"), "handlers", [])  # `main` sets its own
    pyplot.switch_backend("agg")
    # Parsed directly, because doctest's finder passes over a class with another `__module__`.
    test = doctest.DocTestParser().get_doctest(section(PUBLIC[name], "Examples"), {}, name, None, 0)
    report = []
    with warnings.catch_warnings():
        outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
            test, out=report.append
        )
    pyplot.close("all")
    assert outcome.attempted, "it has no example"
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("name", EVERYTHING)
def test_each_parameter_and_the_answer_are_explained(name):
    item = EVERYTHING[name]
    assert inspect.getdoc(item)
    assert explained(item, "Attributes" if item in RECORDS else "Parameters") == parameters(item)
    if inspect.isroutine(item) and callable(item):
        assert bool(section(item, "Returns")) == (item.__annotations__["return"] is not None)


@pytest.mark.parametrize(
    ("function", "target", "its_own"),
    [
        (compare.grid, ihs_core.Problem, {"instance"}),
        (compare.reproduce_ap, compare.study, {"problems", "fronts"}),
        (compare.reproduce_center, compare.study, {"problems", "fronts"}),
        (compare.reproduce_rg, compare.study, {"problems", "fronts"}),
        (ihs_core.Instance.replace, ihs_core.Instance, set()),
        (ihs_core.Problem.replace, ihs_core.Problem, set()),
    ],
)
def test_options_that_are_passed_on_are_named(function, target, its_own):
    named = set(re.findall(r"``(\w+)``", section(function, "Parameters").partition("**")[2]))
    assert named == parameters(target) - parameters(function) - its_own


@pytest.mark.parametrize("package", PACKAGES)
def test_help_on_a_package_shows_every_name(package):
    module = importlib.import_module(package)
    assert set(module.__all__) <= set(dir(module))
    shown = pydoc.plain(pydoc.render_doc(module))
    for name in module.__all__:
        assert re.search(rf"^    (class )?{name}\(", shown, re.MULTILINE), name
