"""The seeded networks."""

import numpy as np
import pytest

import instances
from ihs_core import InputError, Instance, Mode
from ihs_core.uncertainty.theorems import expected_value

SOURCE = Instance(
    "abc", [Mode("road", [[0, 2, 4], [2, 0, 6], [4, 6, 0]], 1)], flow=np.full((3, 3), 5)
)


def test_a_random_network_depends_on_its_seed():
    first, again, other = (instances.generate_random(6, seed).coordinates for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_the_ap_recipe():
    network = instances.generate_ap(SOURCE, 2, seed=3)
    road, rail, air = network.modes
    assert (network.nodes, network.flow) == (("a", "b"), 1)
    assert [expected_value(mode.cost)[0, 1] for mode in network.modes] == [5, 4, 10]
    time = road.time.center.mean[0, 1]
    assert 10 < time < 100
    assert (rail.time.center.mean[0, 1], air.time.right) == (1.2 * time, 0.5)
    assert instances.generate_ap(SOURCE, 3, seed=3).modes[0].time.center.mean[0, 1] == time


def test_the_other_reading_of_the_ap_recipe():
    center = instances.generate_ap(SOURCE, times="uniform").modes[0].time.center
    assert (center.name, center.mean, center.high) == ("uniform", 55, 100)


def test_the_ap_recipe_needs_flows(rg10):
    with pytest.raises(InputError, match="needs a flow matrix"):
        instances.generate_ap(rg10)


def test_a_tradeoff_network():
    network = instances.generate_tradeoff(9, seed=2)
    road, rail, air = network.modes
    assert (network.flow.sum(), road.cost.center.mean.max()) == pytest.approx((1, 100))
    assert (rail.time.center.mean.max(), air.cost.right.max()) == pytest.approx((60, 30))
    noisy = instances.generate_tradeoff(9, seed=2, noise=0.2).modes[0].cost.center.mean
    assert 0.1 < abs(noisy[0, 1:] / road.cost.center.mean[0, 1:] - 1).max() <= 0.2
