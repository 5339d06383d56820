"""Every faster copy of the cost agrees with `route_costs`, and that with the definition."""

import itertools

import numba
import numpy as np
import pytest
from truth import random_case

from ihs_core import Design, evaluate
from ihs_core.routing.best_modes import best_modes
from ihs_core.simulation.routes import Routes
from ihs_core.uncertainty.theorems import expected_value
from ihs_heuristic import encoding, scoring
from ihs_heuristic.local_search import links as hub_links
from ihs_heuristic.local_search import solution as local
from ihs_mip.models.coefficients import path_coefficients
from ihs_mip.pricing.transfer_prices import make_prices, pair_cost


@pytest.fixture(params=range(40))
def drawn(request):
    """A random case on cost alone, and a random allocation with its cheapest modes."""
    case = random_case(request.param, sizes=[5, 6], weight=1, max_time=None)
    case.present[:] = True
    case.opening = np.arange(case.n) * 70.0 * (request.param % 2)
    allocations, problem = list(case.allocations()), case.problem()
    hub_of = allocations[np.random.default_rng(request.param).integers(len(allocations))]
    return case, problem, evaluate(problem, Design(hub_of))


def test_the_evaluator(drawn):
    case, _, found = drawn
    assert found.cost == pytest.approx(case.figures(found.design)[0])


def test_the_sweep(drawn):
    _, problem, found = drawn
    assert best_modes(problem.crisp, found.design.hub_of.copy())[0] == pytest.approx(found.cost)


def test_the_simulation(drawn):
    _, problem, found = drawn
    routes = Routes(problem, found)
    assert routes.load @ routes.gather("cost", expected_value) + routes.fixed_cost == pytest.approx(
        found.cost
    )


def test_the_formulations(drawn):
    _, problem, found = drawn
    (i, j), hub_of = np.nonzero(problem.crisp.served), found.design.hub_of
    used = i, j, hub_of[i], hub_of[j], found.design.modes[i, j].clip(0)
    paths = path_coefficients(problem)
    assert paths.cost[used].sum() + paths.access.diagonal()[
        found.design.hubs
    ].sum() == pytest.approx(found.cost)


@numba.njit(_nrt=False)
def _pair_cost(prices, i, k, j, l):
    return pair_cost(prices, i, k, j, l)


def test_the_exact_method(drawn):
    _, problem, found = drawn
    crisp, hub = problem.replace(mode_choice="pair").crisp, found.design.hub_of
    prices, nodes = make_prices(crisp, np.unique(hub), crisp.cap), range(problem.n)
    cost = crisp.access[nodes, hub].sum()
    cost += sum(
        _pair_cost(prices, i, hub[i], j, hub[j]) for i, j in itertools.combinations(nodes, 2)
    )
    assert cost == pytest.approx(evaluate(problem.replace(mode_choice="pair"), Design(hub)).cost)


@numba.njit(_nrt=False)
def _scored(crisp, pool, hub_of, group):
    """Score the first solution after moving each node to its group, as the moves do."""
    encoding.tally(crisp, pool, 0)
    for i in range(len(hub_of)):
        encoding.regroup(crisp, pool, 0, i, group[i])
    scoring.score(crisp, pool, 0, np.inf)
    return pool.score[0, encoding.OBJECTIVE]


def test_hmsa_and_hga(drawn):
    _, problem, found = drawn
    pool = encoding.empty_pool(problem.crisp, 1)
    encoding.randomise(problem.crisp, pool, 1, np.random.default_rng(0))
    pool.hub[0], group = np.unique(found.design.hub_of, return_inverse=True)
    cost = _scored(problem.crisp, pool, found.design.hub_of, group)
    assert cost == pytest.approx(evaluate(problem, encoding.decode(pool, 0)).cost)


@numba.njit(_nrt=False)
def _total_cost(crisp, prices, solution, hubs, group):
    local.recount(crisp, solution)
    local.adopt(crisp, solution, group, hubs)
    return local.total_cost(prices, solution)


def test_vns(drawn):
    _, problem, found = drawn
    problem, hub_of = problem.replace(mode_choice="pair"), found.design.hub_of
    crisp, groups = problem.crisp, np.unique(hub_of, return_inverse=True)
    cost = _total_cost(crisp, local.prices_of(crisp), local.empty_solution(crisp), *groups)
    assert cost == pytest.approx(evaluate(problem, Design(hub_of)).cost)


@numba.njit(_nrt=False)
def _link_cost(crisp, solution, links, hubs, group):
    local.recount(crisp, solution)
    local.adopt(crisp, solution, group, hubs)
    for a in range(len(hubs)):
        hub_links.find_remote(crisp, solution, links, a)
    return hub_links.settle_modes(crisp, solution, links)[0]


def test_the_link_steps_of_vns(drawn):
    _, problem, found = drawn
    problem, hub_of = problem.replace(mode_choice="link"), found.design.hub_of
    crisp, groups = problem.crisp, np.unique(hub_of, return_inverse=True)
    cost = _link_cost(crisp, local.empty_solution(crisp), hub_links.empty_links(crisp), *groups)
    assert cost == pytest.approx(evaluate(problem, Design(hub_of)).cost)
