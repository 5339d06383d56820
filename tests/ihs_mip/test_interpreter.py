"""A kernel means the same in plain Python as in machine code."""

import copy

import numpy as np
import pytest
from truth import assert_proves, hub_case, random_case

import ihs_mip
from ihs_core.support.compiling import interpreter, kernels
from ihs_mip.exact.sharing import scheduler

COMPILED = kernels._Entry.__call__


@pytest.fixture(autouse=True)
def one_route(monkeypatch):
    """The sets of hubs are never interpreted."""
    monkeypatch.setattr(scheduler, "suits", lambda crisp: False)


def flat(value):
    if isinstance(value, tuple):
        return [array for item in value for array in flat(item)]
    return [] if value is None else [np.asarray(value, float)]


def case_of(seed):
    return (hub_case if seed % 2 else random_case)(seed)


@pytest.mark.parametrize("seed", range(16))
def test_interpreted_proofs_equal_enumeration(monkeypatch, seed):
    monkeypatch.setattr(
        kernels._Entry,
        "__call__",
        lambda entry, *given: interpreter.interpret(entry._kernel, *given),
    )
    case = case_of(seed)
    assert_proves(case, ihs_mip.solve(case.problem()))


def test_each_call_has_the_same_effect_both_ways(monkeypatch, seeds=range(100, 124)):
    names = set()

    def both(entry, *given):
        twins = copy.deepcopy(given)
        plain = interpreter.interpret(entry._kernel, *twins)
        answer = COMPILED(entry, *given)
        names.add(name := entry._kernel.__name__)
        for ours, theirs in zip(flat((plain, twins)), flat((answer, given)), strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-9, err_msg=name)
        return answer

    monkeypatch.setattr(kernels._Entry, "__call__", both)
    for seed in seeds:
        ihs_mip.solve(case_of(seed).problem())
    assert {"best_modes", "_add_pairs", "_separate", "_reallocate", "_pack"} <= names
