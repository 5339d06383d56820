"""Link costs, and forbidden or required services, in the evaluator."""

import numpy as np
import pytest
from truth import service_case

from ihs_core import Design, DesignError, InputError, Instance, Mode, Problem, evaluate
from ihs_core.routing.best_modes import best_modes
from ihs_core.storage.fingerprints import case_digest

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")


@pytest.mark.parametrize("seed", range(120))
def test_the_best_services_of_every_allocation_give_the_enumerated_optimum(seed):
    case, found = service_case(seed), []
    problem = case.problem()
    for hub_of in case.allocations():
        objective = best_modes(problem.crisp, np.array(hub_of))[0]
        found += [(objective, hub_of)] if objective < np.inf else []
    if case.optimum is None:
        assert not found
        return
    objective, hub_of = min(found)
    best = evaluate(problem, Design(hub_of))
    assert (objective, best.objective) == pytest.approx((case.optimum, case.optimum))
    assert (best.cost, best.time) == pytest.approx(case.figures(best.design))
    assert evaluate(problem, best.design) == best


def two_hubs(names="AB", **data):
    """10 units go there and 1 comes back. A unit costs 5 by road and 3 by rail."""
    modes = [Mode("road", cost=5, time=1), Mode("rail", cost=3, time=2)]
    return Instance(names, modes, flow=[[0, 10], [1, 0]], **data)


def best(network, **options):
    return evaluate(Problem(network, 2, weight=1, discount=1, **options), Design([0, 1]))


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({}, 30 + 3),
        ({"link_cost": {"rail": 0}}, 30 + 3),
        ({"link_cost": {"rail": 8}}, 30 + 8 + 5),  # the train pays for itself one way only
        ({"link_cost": {"rail": 8}, "mode_choice": "link"}, 33 + 16),
        ({"link_cost": {"rail": 8, "road": 7}}, 33 + 16),
        ({"link_cost": {"rail": [[0, None], [1, 0]]}}, 50 + 3 + 1),
        ({"link_cost": {"rail": 8}, "forbid_service": "road"}, 33 + 16),
        ({"forbid_service": ["rail:A:B"]}, 50 + 3),
        ({"link_cost": {"rail": 8}, "require_service": ["rail:B:A"]}, 33 + 16),
        ({"link_cost": {"road": 9}, "require_service": [("road", "A", "B")]}, 33 + 9),
        ({"require_service": ["road:A:B"], "mode_choice": "link"}, 55),
        ({"link_cost": {"rail": 8, "road": 8}, "direct": 2, "mode_choice": "link"}, 38 + 10),
    ],
)
def test_costs_worked_out_on_paper(options, cost):
    assert best(two_hubs(), **options).cost == pytest.approx(cost)


def test_a_problem_replaces_the_link_costs_of_its_network_mode_by_mode():
    network = two_hubs(link_cost={"rail": 8, "road": 7})
    assert best(network).cost == 49
    assert best(network, link_cost={"road": 0}).cost == 43
    assert best(network, link_cost=False).cost == 33
    assert case_digest(Problem(network, 2)) != case_digest(Problem(two_hubs(), 2))
    assert "link cost road 7 / rail 8" in Problem(network, 2).describe()


def test_a_name_may_hold_a_colon():
    problem = Problem(two_hubs(["A:1", "B:2"]), 2, forbid_service=["rail:A:1:B:2"])
    assert problem.forbid_service == (("rail", "A:1", "B:2"),)
    assert Problem(problem.instance, **problem.parameters).parameters == problem.parameters


def test_a_design_must_not_use_a_forbidden_service():
    problem = Problem(two_hubs(), 2, forbid_service=["rail"])
    with pytest.raises(DesignError, match=r"from 'A' to 'B'.*forbidden on that link"):
        evaluate(problem, Design([0, 1], [[-1, 1], [0, -1]]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"link_cost": 5}, "must give each mode's number or matrix"),
        ({"link_cost": {"rial": 5}}, "rail"),
        ({"link_cost": {"rail": -1}}, "rail link_cost"),
        ({"link_cost": {"rail": [[0, -1], [1, 0]]}}, "from 'A' to 'B' is -1"),
        ({"link_cost": [("rail", 1), ("rail", 2)]}, "given twice"),
        ({"link_cost": {"rail": 1}, "allocation": "multiple"}, "--no-link-costs"),
        ({"forbid_service": ["rail:A"]}, "MODE:FROM:TO"),
        ({"forbid_service": ["rail:A:A"]}, "two different hubs"),
        ({"forbid_service": ["rail:A:C"]}, "'C'"),
        ({"require_service": ["rail"]}, "needs its two hubs"),
        ({"require_service": ["rail:A:B"], "forbid_service": ["rail"]}, "also forbidden"),
        ({"require_service": ["rail:A:B"], "p": 1}, "ends of the required services"),
        ({"require_service": ["rail:A:B"], "p": "free", "closed": "B"}, "'B' as a hub"),
        ({"require_service": ["rail:A:B", "road:B:A"], "mode_choice": "link"}, "only one mode"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        Problem(two_hubs(), **{"p": 2} | options)


def test_the_number_of_modes_is_limited():
    network = Instance("AB", [Mode(f"m{m}", 9 - m, 1) for m in range(7)], link_cost={"m5": 2})
    assert best(network.replace(modes=network.modes[:6])).cost == 2 * 5
    with pytest.raises(InputError, match="at most 6 modes"):
        Problem(network, 2)
