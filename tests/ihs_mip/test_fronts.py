"""The proof of the whole Pareto front, against enumeration."""

import numpy as np
import pytest
from test_routes import link_case, only_hub_sets
from truth import (
    SampledCase,
    hub_case,
    multiple_case,
    random_case,
    routed_case,
    ruled_case,
    service_case,
)

import ihs_mip
import instances
from ihs_core import InputError, Problem
from ihs_mip.designs.front import Front
from ihs_mip.exact.hub_sets.tables import suits
from ihs_mip.exact.regions import exploration
from ihs_mip.exact.sharing import scheduler
from ihs_mip.exact.sharing.settings import SCHEDULE, TASKS
from ihs_mip.fronts import prove_front

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
KINDS = [random_case, hub_case, ruled_case, multiple_case, routed_case, service_case]


def figures(front):
    return np.reshape([(result.cost, result.time) for result in front.results], (-1, 2))


def covers(points, others, share=0.0):
    """Whether each of the others has a point that is at most this share dearer and slower."""
    within = points <= others[:, None] * (1 + share) * (1 + 1e-8) + 1e-12
    return within.all(axis=2).any(axis=1).all()


def assert_is_the_front(case, front):
    assert front.complete and front.gap == 0
    np.testing.assert_allclose(figures(front), case.front, rtol=1e-8, atol=1e-12)
    np.testing.assert_allclose(front.lower, case.front, rtol=1e-8, atol=1e-12)
    for result in front.results:
        assert result.status == "optimal"
        assert (result.cost, result.time) == pytest.approx(case.figures(result.design))


def cases(kind, seeds):
    return [case for case in map(kind, seeds) if not case.options.get("coverage")]


@pytest.mark.parametrize("kind", KINDS)
def test_no_point_is_missing_and_none_is_dominated(kind):
    for case in cases(kind, range(16)):
        assert_is_the_front(case, prove_front(case.problem()))


def test_ties_in_cost_and_in_time():
    """Whole numbers from 1 to 3, and certain times."""
    for seed in range(25):
        case = random_case(seed, cost_discount=1, time_discount=1, max_time=None)
        rng = np.random.default_rng(seed)
        case.cost, case.time, case.flow = 0 * case.cost, 0 * case.time, (case.flow > 0) * 1.0
        case.cost[0], case.time[0] = rng.integers(1, 4, (2, *case.present.shape))
        assert_is_the_front(case, prove_front(case.problem()))


def test_sampled_times():
    for seed in range(6):
        case = SampledCase(**vars(random_case(seed, [4, 5], samples=20)))
        np.testing.assert_allclose(figures(prove_front(case.problem())), case.front, rtol=1e-6)


def test_as_on_a_large_network(monkeypatch):
    """With estimated programs, the walk and several threads."""
    settings = exploration.LOOP._replace(simplex_columns=0)
    monkeypatch.setattr(exploration.Exploration, "settings", settings)
    monkeypatch.setattr(TASKS, "alone_effort", 0)
    for name in ("quick_rounds", "quick_effort", "walk_nodes"):
        monkeypatch.setattr(SCHEDULE, name, 0)
    for case in cases(hub_case, range(100, 115)) + cases(ruled_case, range(100, 110)):
        assert_is_the_front(case, prove_front(case.problem(), threads=3))


@pytest.mark.parametrize("kind", [link_case, lambda *x: service_case(*x, kind=link_case)])
def test_sets_of_hubs(monkeypatch, kind):
    only_hub_sets(monkeypatch)
    searched = 0
    for case in cases(lambda seed: kind(seed, [4, 5]), range(30)):
        case.options["mode_choice"] = ["pair", "link"][searched % 2]
        if len(case.front) and suits(case.problem().crisp):
            every = [*map(np.array, case.allocations())]
            monkeypatch.setattr(Front, "construct", lambda self, _, x=every: offer_one(self, x))
            assert_is_the_front(case, prove_front(case.problem()))
            searched += 1
    assert searched >= 12


def offer_one(front, allocations):
    for hub_of in allocations:
        if front.hub_of is None:
            front.offer(hub_of)


@pytest.mark.parametrize("seed", range(3))
def test_the_two_routes_agree_on_larger_networks(monkeypatch, seed):
    network = instances.generate_tradeoff(12, seed, noise=0.3 * seed / 2)
    problem = Problem(network, 3, discount=0.7, alpha=0.3 + 0.3 * seed)
    with monkeypatch.context() as patch:
        patch.setattr(scheduler, "suits", lambda crisp: False)
        by_regions = figures(prove_front(problem))
    only_hub_sets(monkeypatch)
    monkeypatch.setattr(Front, "construct", lambda self, _: self.offer(np.r_[0, 1, [2] * 10]))
    np.testing.assert_allclose(figures(prove_front(problem)), by_regions, rtol=1e-8)


@pytest.mark.parametrize("tolerance", [0.01, 0.2])
def test_a_tolerance_gives_fewer_points_and_keeps_its_promise(tolerance):
    found = wanted = 0
    for case in cases(random_case, range(200, 225)):
        front = prove_front(case.problem(), tolerance=tolerance)
        assert front.complete and front.gap <= tolerance * (1 + 1e-9)
        assert covers(figures(front), case.front, front.gap) and covers(front.lower, case.front)
        found, wanted = found + len(front.results), wanted + len(case.front)
    assert found < wanted


def stop_after(count):
    def listener(_, calls=iter(range(10**9))):  # noqa: B008
        if next(calls) >= count:
            raise StopIteration

    return listener


@pytest.mark.parametrize("mode_choice", ["pair", "link"])
def test_a_stopped_proof_claims_nothing_false_and_goes_on(tmp_path, mode_choice):
    problem = Problem(instances.generate_tradeoff(10, 1), 3, discount=0.6, mode_choice=mode_choice)
    truth, file = figures(prove_front(problem)), tmp_path / "proof"
    for stops in range(10**3):
        front = prove_front(problem, checkpoint=file, progress=stop_after(2**stops))
        assert covers(front.lower, truth)
        assert front.gap == np.inf or covers(figures(front), truth, front.gap)
        for result in front.results:
            cheapest = truth[truth[:, 1] <= result.time * (1 + 1e-10), 0].min()
            assert result.bound <= cheapest * (1 + 1e-9)
        if front.complete:
            break
    assert stops >= 2
    np.testing.assert_allclose(figures(front), truth, rtol=1e-8)
    for other in (
        lambda: prove_front(problem, checkpoint=file, tolerance=0.1),
        lambda: ihs_mip.solve(problem, checkpoint=file),
    ):
        with pytest.raises(InputError, match="other options"):
            other()
