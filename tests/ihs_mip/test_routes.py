"""Each route and bound of `exact` by itself, against enumeration.

Small problems are normally proven before the later routes start, so these tests force them.
"""

from dataclasses import replace
from itertools import product

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_proves, hub_case, random_case, routed_case

import ihs_mip
import instances
from ihs_core import Design, Instance, Mode, Problem
from ihs_core.support.clock import SolveClock
from ihs_mip.designs import incumbent
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.designs.swaps import SwapWalk
from ihs_mip.exact.hub_sets import depth_first
from ihs_mip.exact.hub_sets.tables import all_roots, clusters_of_hubs, suits
from ihs_mip.exact.regions import bound, classes, cuts, exploration, reduction, relaxation
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import Rows
from ihs_mip.exact.sharing import executors, scheduler
from ihs_mip.exact.sharing.settings import SCHEDULE, TASKS
from ihs_mip.exact.sharing.subproblems import OpenSubproblems, Passes
from ihs_mip.exact.sharing.tasks import Subproblems, WorkerState
from ihs_mip.pricing import simd

seeds = st.integers(0, 10**9)


def link_case(seed, sizes):
    """A case that the search over sets of hubs is likely to accept."""
    rng = np.random.default_rng([seed, 1])
    fixed = {
        "p": int(rng.integers(2, 4 if max(sizes) < 9 else 3)),
        "weight": rng.choice([1, 0.5, 0.1, 0.03, 0.01]),
        "pairs": str(rng.choice(["all", "distinct"])),
    }
    case = (hub_case if seed % 3 == 0 else random_case)(seed, sizes, mode_choice="link", **fixed)
    case.options["closed"] = case.options["closed"][: case.n - fixed["p"]]
    return case


def tune_boxes(patch, **settings):
    """Only for the settings that no kernel reads."""
    patch.setattr(depth_first, "SEARCH", depth_first.SEARCH._replace(**settings))


def only_hub_sets(patch):
    """No other route, no good design to start from, and tasks of very few steps."""
    patch.setattr(
        scheduler.Scheduler, "_shares", lambda _: (scheduler.HUB_SETS, {scheduler.PASSES: 0.2})
    )
    patch.setattr(scheduler.Scheduler, "_are_few", lambda _: True)
    patch.setattr(Incumbent, "construct", lambda *_: None)
    patch.setattr(SCHEDULE, "first_effort", 0)
    patch.setattr(SCHEDULE, "cost_rounds", 0)
    patch.setattr(TASKS, "alone_effort", 0)
    patch.setattr(executors.Executor, "effort", 1e-5)
    tune_boxes(patch, slice_steps=3)


def any_design(case):
    best = Incumbent(case.problem().crisp)
    valid = (x for x in case.allocations() if best.offer(np.array(x))[0] < np.inf)
    return (hub_of := next(valid, None)) and Design(hub_of)


def search_hub_sets(case, threads=1):
    """Every bound on the way must be true."""
    if not (start := any_design(case)) or not suits(case.problem().crisp):
        return False
    with pytest.MonkeyPatch.context() as patch:
        only_hub_sets(patch)
        result = ihs_mip.solve(case.problem(), start=start, threads=threads)
    assert_proves(case, result)
    assert max(point.bound for point in result.trace) <= case.optimum * (1 + 1e-9)
    return True


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("set_steps", [10**5, 1], ids=["boxes", "handed to regions"])
def test_sets_of_hubs(monkeypatch, threads, set_steps):
    tune_boxes(monkeypatch, set_steps=set_steps, set_steps_by_pair=set_steps)
    first = 1000 * threads + set_steps
    cases = [link_case(seed, [4, 5, 6]) for seed in range(first, first + 50)]
    for case in cases[::4]:
        case.options["mode_choice"] = "pair"
    assert sum(search_hub_sets(case, threads) for case in cases) >= 20


def late_case(seed, sizes):
    """With handling and deadlines. Half of these cases are symmetric, as the search notices."""
    case = routed_case(seed, sizes, kind=link_case, mode_choice=["pair", "link"][seed % 2])
    for key in ("direct", "direct_cost"):
        case.options.pop(key, None)
    if seed % 4 < 2:
        case.time = np.maximum(case.time, case.time.swapaxes(2, 3))
        case.present = case.present | case.present.swapaxes(1, 2)
        case.options |= {"deadline": 60, "late_cost": None if "coverage" in case.options else 30}
    return case


def test_sets_of_hubs_with_prices_of_pairs():
    assert sum(search_hub_sets(late_case(seed, [4, 5, 6])) for seed in range(80)) >= 30
    assert sum(search_hub_sets(late_case(seed, [9])) for seed in range(4)) >= 1


def test_sets_of_hubs_in_several_clusters():
    assert sum(search_hub_sets(link_case(seed, [9])) for seed in range(5)) >= 2


@pytest.mark.parametrize("seed", (0, 1, 4, 7))
def test_the_two_routes_agree_on_larger_networks(monkeypatch, seed):
    network = instances.generate_tradeoff(14, seed, noise=0.3 * (seed % 2))
    problem = Problem(network, 3, discount=0.7, alpha=0.25 + 0.1 * seed, mode_choice="link")
    with monkeypatch.context() as patch:
        patch.setattr(scheduler, "suits", lambda crisp: False)
        by_regions = ihs_mip.solve(problem)
    only_hub_sets(monkeypatch)
    result = ihs_mip.solve(problem, start=Design([0, 1, *[2] * 12]))
    assert max(point.bound for point in result.trace) <= by_regions.objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(by_regions.objective))


def test_a_pass_that_runs_late_claims_only_its_lowered_target():
    problem = Problem(instances.generate_tradeoff(25), 5, discount=0.8, mode_choice="link")
    crisp, clock, executor = problem.crisp, SolveClock(None), executors.Executor(1)
    (best := Incumbent(crisp)).construct(clock)
    worker, clusters, executor.effort = (
        WorkerState(crisp, best, clock),
        clusters_of_hubs(crisp),
        1e-5,
    )
    bounds = Passes(OpenSubproblems(best, Subproblems(roots=all_roots(clusters, 5)), clusters))
    first_aim = (running := bounds.current(np.inf)).target
    while not running.done:
        task = running.hand_out(executor)
        running.take_back(task, task.run(worker, clock, None))
        bounds.current(effort_left=running.effort)
    assert 0 < bounds.proven == running.target < first_aim


@given(seeds, st.sampled_from([random_case, hub_case]), st.booleans())
@settings(max_examples=150)
def test_regions_as_on_a_large_network(seed, make_case, symmetric):
    """With estimated programs, classes, few remote nodes, several threads and the walk of swaps."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            exploration.Exploration, "settings", exploration.LOOP._replace(simplex_columns=0)
        )
        pairs = cuts.PAIRS._replace(remote_nodes=1, pair_tests=0, parallel_columns=0, clusters=2)
        pairs = pairs._replace(class_nodes=0, least_classes=2, class_effort=seed % 40)
        for module in (classes, cuts, reduction):
            patch.setattr(module, "PAIRS", pairs)
        patch.setattr(TASKS, "alone_effort", 0)
        patch.setattr(executors.Executor, "effort", 1e-3)
        patch.setattr(SCHEDULE, "quick_rounds", 0)
        patch.setattr(SCHEDULE, "quick_effort", 0)
        patch.setattr(SCHEDULE, "walk_nodes", 0)
        patch.setattr(incumbent, "DESIGNS", incumbent.DESIGNS._replace(recentre_nodes=0))
        case = make_case(seed)
        if symmetric:  # and with no cap that binds, so that classes share their cuts
            case.cost = (case.cost + case.cost.swapaxes(2, 3)) / 2
            case.present[:] = True
            case.options |= {"weight": 1, "max_time": None, "mode_choice": "pair"}
        result = ihs_mip.solve(case.problem(), threads=(1, 2, 7)[seed % 3])
    assert_proves(case, result)
    bounds = [point.bound for point in result.trace if point.bound is not None]
    assert case.optimum is None or max(bounds) <= case.optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", [0, 3])
def test_the_walk_moves_nodes_to_spare_a_fast_link(seed):
    """A walk that lets each two nodes choose their mode stays about 1% above these optima."""
    network = instances.generate_tradeoff(25, seed)
    problem = Problem(network, 5, discount=0.8, alpha=0.9, mode_choice="link")
    best = Incumbent(problem.crisp)
    best.construct(SolveClock(None))
    SwapWalk().walk(best, 2000, SolveClock(None))
    assert best.objective == pytest.approx(ihs_mip.solve(problem).objective)


@given(seeds, st.integers(0, 5), st.integers(0, 5))
def test_rows_act_like_a_dense_matrix(seed, first, second):
    rng, rows, blocks = np.random.default_rng(seed), Rows.none(), []
    for count in (first, second):
        blocks.append(dense := rng.normal(size=(count, 9)) * (rng.random((count, 9)) < 0.2))
        column, row = np.nonzero(dense.T)
        rows = rows.plus(Rows.of(row, column, dense[row, column], np.arange(count)))
    kept, Z = rng.random(first + second) < 0.7, rng.random((3, 3))
    rows, dense, weights = rows.only(kept), np.vstack(blocks)[kept], rng.random(kept.sum())
    assert rows.at(Z) == pytest.approx(dense @ Z.ravel())
    assert rows.weighted(weights, 3).ravel() == pytest.approx(weights @ dense)
    assert rows.group.tolist() == np.r_[:first, :second][kept].tolist()


def test_an_infeasible_program_is_believed_only_with_a_ray_that_checks():
    """Nodes 0, 1 and 2 have no hub in common, so two hubs are too few and three suffice."""
    live = np.zeros((9, 9), bool)
    live[range(3, 9), range(3, 9)] = True
    for node in range(3):
        live[node, [3 + 2 * node, 4 + 2 * node]] = True
    live[3:, 3:] = True
    region = Region(live, np.ones((1, 9, 9), bool), 2, 2, 0.0, 1.0, 0.0, np.inf, Rows.none())
    crisp = Problem(instances.generate_random(9), 2).crisp
    program = relaxation.Relaxation(region, np.ones((9, 9)), crisp, 1, 1.0)
    assert program.solve(live, SolveClock(None)) is None
    assert program.refutes(region, crisp)
    assert not program.refutes(replace(region, most=3), crisp)
    assert not bound.is_refuted(region, region.rows, crisp, np.zeros(9))


@pytest.mark.parametrize("prohibitive", [1e9, 1e12])
def test_prohibitive_links_are_as_easy_as_absent_ones(prohibitive):
    rng = np.random.default_rng(0)
    points, flow = rng.uniform(0, 100, (30, 2)), rng.integers(1, 31, (30, 30))
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    missing = (rng.random((30, 30)) < 0.15) & ~np.eye(30, dtype=bool)

    def solve(price):
        network = Instance(
            range(30), [Mode("road", np.where(missing, price, distance), 1)], flow=flow
        )
        return ihs_mip.solve(Problem(network, 4, weight=1, discount=0.75), time_limit=120)

    absent, typed = solve(np.inf), solve(prohibitive)
    assert (typed.status, typed.objective) == ("optimal", pytest.approx(absent.objective))
    assert typed.trace[-1].step <= 5 * absent.trace[-1].step + 20


@pytest.mark.parametrize(
    ("formulation", "seed"), [*product(["tight"], range(8)), *product(["paper"], range(3))]
)
def test_a_relaxation_bound_is_true_beside_a_prohibitive_link(formulation, seed):
    case = random_case(seed, sizes=[5], p=2, weight=1, max_time=None, pairs="all")
    case.present[:] = True
    without = ihs_mip.relaxation_bound(case.problem(), formulation)
    case.cost[0, :, 0, 1] = 1e12
    found = ihs_mip.relaxation_bound(case.problem(), formulation)
    assert without * (1 - 1e-6) <= found <= case.optimum * (1 + 1e-9)


@numba.njit
def _octet_results(table, out):
    x, y = simd.load(table, (0,)), simd.load(table, (1,))
    simd.store(out, (0,), x * 2.0 - y + x * y)
    simd.store(out, (1,), simd.where(x < y, simd.maximum(x, 0.5), simd.minimum(y, x)))
    return simd.least(x), x <= y, simd.first_lane(x <= simd.least(x))


def test_octets_compute_as_numpy_does():
    table, out = simd.empty_octets(2), simd.empty_octets(2)
    x, y = table[:] = np.random.default_rng(0).random((2, 8))
    least, bits, lane = _octet_results(table, out)
    assert (least, bits, lane) == (x.min(), (x <= y) @ 2 ** np.arange(8), x.argmin())
    np.testing.assert_allclose(out, [x * 2 - y + x * y, np.where(x < y, x.clip(0.5), y)])
