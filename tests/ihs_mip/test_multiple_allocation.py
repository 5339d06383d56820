"""Proofs under multiple allocation, against enumeration of the sets of hubs."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_proves, known, multiple_case, routed_case

import ihs_mip
import instances
from ihs_core import (
    Design,
    DesignError,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Problem,
    Rule,
    evaluate,
)
from ihs_core.routing.best_routes import best_routes
from ihs_core.support.clock import SolveClock
from ihs_heuristic import hga, hmsa, hmsa_auto, vns
from ihs_heuristic.local_search.hub_costs import HubCosts
from ihs_mip.exact.multiple import cuts
from ihs_mip.exact.multiple.mirrored import with_mirrored_pairs
from ihs_mip.exact.multiple.prices import route_prices
from ihs_mip.exact.sharing.settings import TASKS

pytestmark = pytest.mark.filterwarnings("ignore:All flows are 0")
seeds = st.integers(0, 10**9)


@given(seeds)
@settings(max_examples=120)
def test_exact_equals_enumeration(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cuts, "BENDERS", cuts.BENDERS._replace(parallel_work=0, groups=1 + seed % 7))
        patch.setattr(TASKS, "alone_effort", 0)
        case = multiple_case(seed)
        result = ihs_mip.solve(case.problem(), threads=(1, 2, 7)[seed % 3])
    assert_proves(case, result)
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert case.optimum is None or max(bounds) <= case.optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_pyomo_model_equals_enumeration(seed):
    case = multiple_case(seed, sizes=(4, 5))
    assert_proves(case, ihs_mip.solve(case.problem(), "tight"))


@pytest.mark.parametrize("seed", range(30))
def test_vns_finds_the_optimum_of_small_cases(seed):
    case = multiple_case(seed)
    found = vns(case.problem(), seed, patience=40)
    assert found.objective == pytest.approx(case.optimum)


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_never_above_that_of_single_allocation(seed):
    problem = multiple_case(seed).problem()
    single = ihs_mip.solve(problem.replace(allocation="single"))
    if single.design:
        assert ihs_mip.solve(problem).objective <= single.objective * (1 + 1e-9)
        assert evaluate(problem, single.design).objective == pytest.approx(single.objective)
    else:
        assert single.status == "infeasible"


@pytest.mark.parametrize("seed", range(10))
def test_the_costs_that_vns_compares_are_those_of_the_evaluator(seed):
    case = multiple_case(seed, p="free", weight=1, max_time=None, open=[], closed=[], rules=[])
    case.present[:] = True
    problem, hubs, others = case.problem(), np.array([0, 2]), np.array([1, 3])
    designs = (Design.from_hubs(problem.instance, [0, 2, k]) for k in (1, 3))
    expected = [case.figures(evaluate(problem, design).design)[0] for design in designs]
    assert HubCosts(problem.crisp).with_each(hubs, others) == pytest.approx(expected)


@pytest.mark.parametrize("row", known("ap_multiple")[:-2], ids=lambda x: f"{x['file']}-p{x['p']}")
def test_published_values(data, row):
    """benchmarks/multiple.py checks those of 200 nodes."""
    network = instances.load(data / "ap" / row["file"])
    result = ihs_mip.solve(Problem(network, int(row["p"]), allocation="multiple"))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(float(row["objective"]), abs=0.006)
    assert not row["hubs"] or result.hubs == row["hubs"].split()


@pytest.mark.parametrize("seed", range(40))
def test_exact_equals_enumeration_with_options_on_routes(seed):
    case = routed_case(seed, kind=multiple_case)
    result = ihs_mip.solve(case.problem())
    assert_proves(case, result)
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert case.optimum is None or max(bounds) <= case.optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_cuts_hold_for_every_set_of_hubs_and_are_tight_at_their_own(seed):
    options = {"p": "free", "weight": 1, "open": [], "closed": [], "rules": []}
    crisp = routed_case(seed, kind=multiple_case, **options).problem().crisp
    n, rng = len(crisp.flow), np.random.default_rng(seed)
    prices, sets = route_prices(crisp, np.arange(n), crisp.cap), np.array([*np.ndindex((2,) * n)])
    costs = [best_routes(crisp, np.flatnonzero(y)).objective - crisp.opening @ y for y in sets[1:]]
    for point in (rng.random(n) / 2, sets[rng.integers(1, len(sets))].astype(float)):
        rows = cuts.routing_rows(prices, point, np.inf, 1, SolveClock(None))
        for y, cost in zip(sets[1:], costs, strict=True):
            value, is_cut = rows.at(np.diag(y)) - rows.limit, rows.group >= 0
            assert value[is_cut].sum() <= cost * (1 + 1e-9) + 1e-9
            assert cost == np.inf or (value[~is_cut] <= 1e-9).all()
            if (y == point).all() and cost < np.inf:
                assert value[is_cut].sum() == pytest.approx(cost, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_symmetric_links_with_uneven_flows_and_deadlines(seed):
    rng, n = np.random.default_rng(seed), 7
    at = rng.integers(0, 12, (n, 2))
    distance = abs(at[:, None] - at).sum(axis=2)
    flow = rng.integers(0, 5, (n, n))
    network = Instance("ABCDEFG", [Mode("road", distance, distance)], flow=flow)
    late = [{"coverage": True}, {"late_cost": 9}, {"late_cost": 9, "direct": 2}, {}][seed % 4]
    deadline = rng.choice([9, 13], (n, n), p=[0.8, 0.2]) + (0 if late else 7)
    options = {"weight": 1, "discount": 0.5, "deadline": deadline, **late}
    problem = Problem(network, 3, allocation="multiple", **options)
    prices = route_prices(problem.crisp, np.arange(n), problem.crisp.cap)
    mirrored = with_mirrored_pairs(prices).size
    assert np.count_nonzero(mirrored) < np.count_nonzero(prices.size)
    assert mirrored.sum() == prices.size.sum()
    every = (best_routes(problem.crisp, np.array(x)) for x in combinations(range(n), 3))
    least, result = min(x.objective for x in every), ihs_mip.solve(problem)
    assert (result.objective, result.bound) == pytest.approx((least, least))


@pytest.mark.parametrize("seed", range(15))
def test_vns_finds_the_optimum_with_options_on_routes(seed):
    case = routed_case(seed, kind=multiple_case)
    assert vns(case.problem(), seed, patience=20).objective == pytest.approx(case.optimum)


@pytest.mark.parametrize("seed", range(20))
def test_the_costs_that_vns_compares_hold_with_options_on_routes(seed):
    options = {"p": "free", "weight": 1, "open": [], "closed": [], "rules": []}
    case = routed_case(seed, kind=multiple_case, **options)
    case.present[:] = True
    crisp = case.problem().crisp
    estimates = HubCosts(crisp).with_each(np.array([0, 2]), np.array([1, 3]))
    for k, estimate in zip((1, 3), estimates, strict=True):
        cost = best_routes(crisp, np.array([0, 2, k])).objective
        if crisp.terms.active and cost < np.inf:
            assert estimate == pytest.approx(cost)
        else:
            assert estimate <= cost * (1 + 1e-9)


@pytest.mark.parametrize("row", known("cab25_coverage"), ids=lambda row: row["hubs"])
def test_known_coverage(data, row):
    network = instances.load(data / "real" / "cab25_long.txt")
    options = {key: float(row[key]) for key in ("p", "discount", "deadline")}
    result = ihs_mip.solve(Problem(network, **options, coverage=True, allocation="multiple"))
    covered = 100 * (1 - result.cost / network.flow.sum())
    assert (result.status, result.hubs) == ("optimal", row["hubs"].split())
    assert covered == pytest.approx(float(row["percent_covered"]), abs=1e-4)


@pytest.mark.parametrize("options", [{}, {"deadline": 25, "late_cost": 20, "direct": 1.5}])
def test_sampled_times_agree_with_trying_every_set_of_hubs(options):
    network = instances.generate_tradeoff(7)
    time = network.modes[0].time.center.mean
    spread = FuzzyRandom(Distribution("uniform", low=0.5 * time, high=1.5 * time), 0, 0)
    network = network.replace(modes=[Mode("road", network.modes[0].cost, spread), network.modes[2]])
    problem = Problem(network, 2, allocation="multiple", samples=200, discount=0.8, **options)
    every = (Design.from_hubs(network, [k, l]) for k in range(7) for l in range(k))
    least = min(evaluate(problem, design).objective for design in every)
    assert problem.sampled and ihs_mip.solve(problem).objective == pytest.approx(least)


@pytest.fixture
def line():
    """Hubs at 0 and 10, and a node at 4."""
    at = np.array([0, 4, 10])
    network = Instance("ABC", [Mode("road", abs(at[:, None] - at), 1)])
    options = {"weight": 1, "discount": 0.5, "pairs": "distinct", "open": ["A", "C"]}
    return Problem(network, 2, allocation="multiple", **options)


def test_a_case_worked_out_on_paper(line):
    """B reaches C directly for 6. Tied to A, it pays 4 + 5."""
    result = ihs_mip.solve(line)
    assert result.cost == 2 * (4 + 6 + 5)
    assert ihs_mip.solve(line.replace(allocation="single")).cost == 2 * (4 + 9 + 5)
    assert [result.route(*pair) for pair in ("BA", "BC", "AC", "BB")] == [
        ("A", "A", None),
        ("C", "C", None),
        ("A", "C", "road"),
        None,
    ]


def test_bad_routes_are_named(line):
    routes = evaluate(line, Design.from_hubs(line.instance, "AC")).design.routes.copy()
    with pytest.raises(DesignError, match="needs multiple allocation"):
        evaluate(line.replace(allocation="single"), Design([0, 0, 2], None, routes))
    for route, fault in [((1, 2), "not both are open"), ((-1, -1), "no route is given")]:
        routes[1, 2] = route
        with pytest.raises(DesignError, match=f"from 'B' to 'C'.*{fault}"):
            evaluate(line, Design([0, 0, 2], None, routes))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"mode_choice": "link"}, "mode choice link"),
        ({"capacity": 5}, "capacities"),
        ({"service": "joint"}, "joint service"),
        ({"rules": [Rule("near", kind="together", nodes=["A", "B"])]}, "the rule 'near'"),
    ],
)
def test_options_without_a_meaning_are_refused(line, options, reason):
    with pytest.raises(InputError, match=f"does not go with {reason}"):
        line.replace(**options)


@pytest.mark.parametrize(
    "use",
    [
        hmsa,
        hmsa_auto,
        hga,
        lambda problem: ihs_mip.solve(problem, "paper"),
        lambda problem: ihs_mip.solve(problem, "flow"),
        lambda problem: ihs_mip.solve_model(ihs_mip.build_model(problem)),
        lambda problem: vns(problem, scatter=5),
    ],
)
def test_methods_for_one_hub_each_are_refused(line, use):
    with pytest.raises(InputError, match="allocation"):
        use(line)


def test_a_stopped_proof_goes_on_from_its_checkpoint(tmp_path):
    problem = Problem(instances.generate_tradeoff(25), 4, discount=0.6, allocation="multiple")
    whole = ihs_mip.solve(problem)
    stopped = ihs_mip.solve(problem, time_limit=whole.seconds / 5, checkpoint=tmp_path / "proof")
    resumed = ihs_mip.solve(problem, checkpoint=tmp_path / "proof")
    assert stopped.bound <= whole.objective
    assert (resumed.status, resumed.objective) == ("optimal", pytest.approx(whole.objective))
