"""Costs of a route: ihs solve rg10 -p 3 --route-cost examples.route_costs:partial_covering"""

from typing import Any

import numpy as np
from scipy.special import wrightomega

from ihs_core import Route

CARBON_PRICE = 0.1  # for a kilogram of CO2
EMISSIONS = (1.0, 0.3, 6.0)  # kilograms for a unit of flow and of distance: road, rail and air

RIVAL_PRICE = 80.0  # with the value of the rival's time in it
TIME_VALUE = 0.5  # what a customer would pay to save a unit of time
SENSITIVITY = 0.05  # of the customers to a difference in price


def with_co2(route: Route, distance: np.ndarray) -> np.ndarray:
    """The cost and a price on CO2. On a direct lane the middle leg is the whole way, by road."""
    access = distance[route.origin, route.first_hub] + distance[route.last_hub, route.destination]
    between = np.take(EMISSIONS, route.mode) * distance[route.first_hub, route.last_hub]
    return route.cost + CARBON_PRICE * route.flow * (EMISSIONS[0] * access + between)


def partial_covering(route: Route, full: float = 20, none: float = 40) -> np.ndarray:
    """The flow that is lost: nothing up to the time `full`, and all of it from `none` on."""
    lost = np.clip((route.time - full) / (none - full), 0, 1)
    return route.flow * lost


def best_price(unit_cost: Any, time: Any, rival: Any = RIVAL_PRICE) -> tuple[Any, Any]:
    """The price that earns most, and its profit for each unit of the pair's flow.

    Our share of that flow is ``1 / (1 + exp(SENSITIVITY * (price + TIME_VALUE * time - rival)))``.
    """
    advantage = rival - unit_cost - TIME_VALUE * time
    profit = wrightomega(SENSITIVITY * advantage - 1) / SENSITIVITY  # Lambert's W of exp(x)
    return unit_cost + 1 / SENSITIVITY + profit, profit


def lost_profit(route: Route, rival: Any = RIVAL_PRICE) -> np.ndarray:
    """How much less a route earns than one without cost or time. `rival` may be a matrix."""
    if np.ndim(rival):
        rival = np.asarray(rival)[route.origin, route.destination]
    unit_cost = route.cost / np.where(route.flow > 0, route.flow, 1)
    profit = best_price(unit_cost, np.maximum(route.time, 0), rival)[1]
    return route.flow * np.maximum(best_price(0, 0, rival)[1] - profit, 0)


def nothing(route: Route) -> np.ndarray:
    """For hub set covering, in which only the hubs cost something."""
    return np.zeros_like(route.cost)
