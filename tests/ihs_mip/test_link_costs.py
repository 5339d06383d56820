"""Proofs with link costs and given services, against enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from test_routes import link_case, only_hub_sets, search_hub_sets, tune_boxes
from truth import SampledServiceCase, assert_proves, random_case, service_case

import ihs_mip
import instances
from ihs_core import Design, Problem
from ihs_mip.exact.regions import exploration
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.sharing import scheduler
from ihs_mip.exact.sharing.checkpoint import Checkpoint
from ihs_mip.exact.sharing.settings import SCHEDULE
from ihs_mip.exact.sharing.tasks import Subproblems

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")


@pytest.mark.parametrize("estimated", [False, True])
def test_regions(monkeypatch, estimated):
    monkeypatch.setattr(scheduler, "suits", lambda crisp: False)
    if estimated:  # as on a large network
        settings = exploration.LOOP._replace(simplex_columns=0)
        monkeypatch.setattr(exploration.Exploration, "settings", settings)
        for name in ("quick_rounds", "quick_effort", "walk_nodes"):
            monkeypatch.setattr(SCHEDULE, name, 0)
    for seed in range(1000 * estimated, 1000 * estimated + 40):
        case = service_case(seed)
        assert_proves(case, ihs_mip.solve(case.problem(), threads=1))


def test_sampled_times():
    for seed in range(8):
        case = service_case(seed, kind=random_case, truth=SampledServiceCase, samples=20)
        assert_proves(case, ihs_mip.solve(case.problem()))


def hub_set_case(seed):
    case = service_case(seed, kind=link_case, mode_choice=["pair", "pair", "link"][seed % 3])
    for key in ("direct", "direct_cost"):
        case.options.pop(key, None)
    return case


@pytest.mark.parametrize("set_steps", [10**5, 1], ids=["boxes", "handed to regions"])
def test_sets_of_hubs(monkeypatch, set_steps):
    tune_boxes(monkeypatch, set_steps=set_steps)
    assert sum(search_hub_sets(hub_set_case(set_steps + seed)) for seed in range(50)) >= 25


def priced(nodes, seed, **options):
    network = instances.generate_tradeoff(nodes, seed, noise=0.3 * (seed % 2))
    costs = np.random.default_rng(seed).uniform(0.3, 1.5, (3, nodes, nodes)) * (1 + seed % 3) / 2
    link_cost = {mode.name: x for mode, x in zip(network.modes, costs, strict=True)}
    return Problem(network, 3, link_cost=link_cost, **{"discount": 0.7} | options)


@pytest.mark.parametrize("seed", range(6))
def test_the_two_routes_agree_on_larger_networks(monkeypatch, seed):
    problem = priced(11, seed, alpha=0.3 + 0.12 * seed, mode_choice=["pair", "link"][seed > 3])
    with monkeypatch.context() as patch:
        patch.setattr(scheduler, "suits", lambda crisp: False)
        by_regions = ihs_mip.solve(problem)
    only_hub_sets(monkeypatch)
    result = ihs_mip.solve(problem, start=Design([0, 1, *[2] * 9]))
    assert max(point.bound for point in result.trace) <= by_regions.objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(by_regions.objective))


def test_a_checkpoint_keeps_the_services_of_a_region(tmp_path):
    problem = priced(6, 0)
    regions = [
        replace(Region.whole(problem.crisp), running=x) for x in [(), ((2, 0, 1), (1, 3, 4))]
    ]
    Checkpoint(tmp_path / "proof", problem).save(scheduler.State(None, 0.0, Subproblems(regions)))
    read = Checkpoint(tmp_path / "proof", problem).state.regions.regions
    assert [x.running for x in read] == [x.running for x in regions]


@pytest.mark.parametrize("huge", [1e9, 1e15])
def test_a_huge_link_cost_acts_as_a_ban(monkeypatch, huge):
    plain = priced(11, 2)
    expected = ihs_mip.solve(plain.replace(forbid_service=["rail"])).objective
    only_hub_sets(monkeypatch)
    problem = plain.replace(link_cost=dict(plain.link_cost) | {"rail": huge})
    result = ihs_mip.solve(problem, start=Design([0, 1, *[2] * 9]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-9))


@pytest.mark.parametrize("mode_choice", ["pair", "link"])
def test_zero_link_costs_change_nothing(mode_choice):
    plain = Problem(instances.load("rg10"), 3, weight=0.1, mode_choice=mode_choice)
    free = plain.replace(link_cost={mode.name: 0 for mode in plain.instance.modes})
    assert ihs_mip.solve(free).objective == pytest.approx(ihs_mip.solve(plain).objective)
