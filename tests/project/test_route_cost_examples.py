"""The worked costs of a route in the manual, against values that are found in another way."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import expit

from examples import route_costs as examples


def routes(**attributes):
    return SimpleNamespace(**{name: np.array(values) for name, values in attributes.items()})


def searched(cost, time, rival):
    """The best price and its profit, by a numerical search."""

    def loss(price):
        lead = rival - price - examples.TIME_VALUE * time
        return -(price - cost) * expit(examples.SENSITIVITY * lead)

    best = minimize_scalar(loss, bounds=(cost, cost + 1000), method="bounded")
    return best.x, -best.fun


@pytest.mark.parametrize("offer", np.random.default_rng(0).uniform(0, 200, (10, 3)).tolist())
def test_the_best_price_is_the_numerical_optimum(offer):
    assert examples.best_price(*offer) == pytest.approx(searched(*offer), rel=1e-5)


def test_the_lost_profit_is_measured_against_each_pairs_rival():
    route = routes(origin=[0, 1], destination=[1, 0], flow=[3, 0], cost=[90, 0], time=[12, 5])
    lost = 3 * (searched(0, 0, 70)[1] - searched(30, 12, 70)[1])
    assert examples.lost_profit(route, [[0, 70], [20, 0]]) == pytest.approx([lost, 0])


def test_partial_covering_loses_flow_between_its_two_times():
    route = routes(flow=[4, 4, 4], time=[10, 25, 50])
    assert examples.partial_covering(route).tolist() == [0, 1, 4]


def test_each_leg_emits_at_the_rate_of_its_mode():
    places = np.array([0, 10, 30, 40])
    route = routes(origin=0, first_hub=1, last_hub=2, destination=3, mode=2, flow=2, cost=5)
    priced = examples.with_co2(route, np.abs(places[:, None] - places))
    assert priced == pytest.approx(5 + 0.1 * 2 * (10 + 6 * 20 + 10))
