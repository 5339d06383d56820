"""What a reader should hear about options whose defaults can mislead."""

import numpy as np

from .crisp.services import fixed_costs, marked
from .design import Design
from .problem import Problem, is_assumed
from .support.markup import amount

NEGLIGIBLE = 0.001  # a part of the objective with a smaller share hardly affects the design
DISCOUNT_NOTE = (
    "The default time discount of 0.2 makes every mode five times faster between hubs. If travel "
    "is no faster there, set --time-discount 1."
)


def shares(weight: float, cost: float, time: float) -> dict[str, float] | None:
    """The parts of the objective that come from cost and from time. An objective of 0 has none."""
    parts = {"cost": weight * cost, "time": (1 - weight) * time}
    total = sum(parts.values())
    return {name: part / total for name, part in parts.items()} if total else None


def shares_text(found: dict[str, float]) -> str:
    def percent(share: float) -> str:
        return "over 99.9%" if 0.999 < share < 1 else f"{100 * share:.3g}%"

    return f"cost is {percent(found['cost'])} of the objective, and time {percent(found['time'])}"


def advice(problem: Problem, design: Design, cost: float, time: float) -> list[str]:
    discount = discount_advice(problem) if len(design.hubs) > 1 else []
    return balance_advice(problem, cost, time) + discount + empty_service_advice(problem, design)


def empty_service_advice(problem: Problem, design: Design) -> list[str]:
    """A served pair needs a route even if it has no flow, and may be alone on a service."""
    if design.modes is None or not (costs := fixed_costs(problem.instance, problem)).any():
        return []
    (first, last), empty = design.pair_hubs, np.zeros(costs.shape, bool)
    used = design.modes >= 0
    loaded = used & (problem.instance.flow > 0)
    empty[design.modes[used], first[used], last[used]] = True
    empty[design.modes[loaded], first[loaded], last[loaded]] = False
    paid = costs[empty & ~marked(problem.instance, problem.require_service)].sum()
    note = (
        f"Link costs of {amount(paid)} are paid for services that only pairs without flow use. If "
        "those pairs need no route, set --pairs with-flow."
    )
    return [note] if paid else []


def balance_advice(problem: Problem, cost: float, time: float) -> list[str]:
    """With weight 0 or 1, or with a limit on time, the user has already decided."""
    found = shares(problem.weight, cost, time)
    if found is None or problem.weight in (0, 1) or problem.max_time is not None:
        return []
    return [
        f"At this weight {name} is negligible, and hardly affects the design. To trade cost "
        "against time, run ihs frontier, or set a limit with --max-time."
        for name, share in found.items()
        if share < NEGLIGIBLE
    ]


def discount_advice(problem: Problem) -> list[str]:
    return [DISCOUNT_NOTE] * (problem.p != 1 and is_assumed(problem, "time_discount"))
