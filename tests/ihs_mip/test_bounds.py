"""No kernel reads or writes outside an array.

The suite runs the kernels of the regions as plain Python, where NumPy checks each index.
`make test-bounds` runs all kernels as machine code that was compiled with checks.
"""

from itertools import product

import numba
import numpy as np
import pytest
from test_routes import late_case, link_case, search_hub_sets
from truth import assert_proves, hub_case, multiple_case, random_case, routed_case, ruled_case

import ihs_heuristic
import ihs_mip
import instances
from ihs_core import Problem
from ihs_core.support.compiling import interpreter, kernels, lean
from ihs_mip.exact.regions import classes, exploration
from ihs_mip.pricing.simd import empty_octets, full, least, load, store

COMPILED = bool(numba.config.BOUNDSCHECK)
SEEDS = range(20 if COMPILED else 2)
SIZES = (4, 6, 7) if COMPILED else (4,)
compiled_only = pytest.mark.skipif(not COMPILED, reason="never interpreted: run make test-bounds")


@pytest.fixture(autouse=True)
def checked(monkeypatch):
    def interpret(entry, *given):
        return interpreter.interpret(entry._kernel, *given)

    if not COMPILED:
        monkeypatch.setattr(kernels._Entry, "__call__", interpret)


@lean
def read(octets, row, column):
    return least(load(octets, (row, column)))


@lean
def write(octets, row, column):
    store(octets, (row, column), full(7.0))


@pytest.mark.parametrize("index", [(2, 0), (0, 3), (1, -1)])
def test_a_bad_index_of_an_octet_is_caught(index):
    octets = empty_octets(3, 3)[:2]  # with room behind it, in case nothing is checked
    for kernel in (read, write):
        with pytest.raises(IndexError):
            kernel(octets, *index)
    assert not octets.any()
    write(octets, 1, 2)
    assert (read(octets, 1, 2), np.count_nonzero(octets)) == (7, 8)


@pytest.mark.parametrize(
    "make_case", [random_case, hub_case, ruled_case, multiple_case, routed_case]
)
@pytest.mark.parametrize("simplex_columns", [0, 400])
def test_proofs(monkeypatch, make_case, simplex_columns):
    settings = exploration.LOOP._replace(simplex_columns=simplex_columns)
    monkeypatch.setattr(exploration.Exploration, "settings", settings)
    for seed in SEEDS:
        case = make_case(seed, SIZES)
        assert_proves(case, ihs_mip.solve(case.problem()))


@compiled_only
def test_sets_of_hubs():
    assert sum(search_hub_sets(link_case(seed, SIZES)) for seed in SEEDS)
    assert sum(search_hub_sets(late_case(seed, SIZES)) for seed in SEEDS)


def test_classes_and_a_certificate_with_more_than_eight_hubs(monkeypatch, tmp_path):
    monkeypatch.setattr(classes, "PAIRS", classes.PAIRS._replace(class_nodes=0))
    problem = Problem(instances.generate_random(19 if COMPILED else 9), 2, weight=1)
    assert ihs_mip.solve(problem, certificate=tmp_path / "proof.cert").status == "optimal"


def routed_without_rules(seed, sizes):
    return routed_case(seed, sizes, hub_case)


@pytest.mark.parametrize(
    ("name", "make_case"),
    [
        *product(ihs_heuristic.__all__, [random_case, hub_case, routed_without_rules]),
        ("vns", ruled_case),
        ("vns", multiple_case),
        ("vns", routed_case),
    ],
)
@compiled_only
def test_heuristics(name, make_case):
    for seed in SEEDS:
        case = make_case(seed, SIZES)
        result = getattr(ihs_heuristic, name)(case.problem(), seed)
        assert result.design is None or result.objective >= case.optimum * (1 - 1e-9)
