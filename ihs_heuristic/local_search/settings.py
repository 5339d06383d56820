"""The settings of `vns` with their ranges. `vns` gives their meanings and defaults."""

from typing import Annotated, NamedTuple

from ihs_core.support import limits
from ihs_heuristic.ranges import Count, Number, Range, Share


class Tuned(Range):
    """Where tuning looks for a setting, unless it is told otherwise."""


class Settings(NamedTuple):
    patience: Count
    restart_after: Count
    tolerance: Annotated[Number, Tuned(0.002, 0.3)]
    keep_hubs: Annotated[Share, Tuned(0.0, 0.8)]
    further_swap: Annotated[float, Range(0, 0.99), Tuned(0.0, 0.8)]
    scatter: Annotated[int, Range(0, limits.NODES), Tuned(1, 8)]
    attract: Annotated[Share, Tuned(0.0, 1.0)]
    cost_descent: Annotated[Share, Tuned(0.0, 1.0)]
    cost_descent_drop: Share
    capped_descent: Annotated[Share, Tuned(0.0, 1.0)]
    cap_step: Annotated[Share, Tuned(0.03, 0.6)]
    cap_step_range: Annotated[float, Range(1)]
    cap_down: Share
    hoped_time: Share
    link_steps: Share
    mode_noise: Share
    near_swap: Share
    polish: Share


TUNED = {
    name: annotation.__metadata__[-1]
    for name, annotation in Settings.__annotations__.items()
    if isinstance(annotation.__metadata__[-1], Tuned)
}
TUNED_UNDER_MULTIPLE = {"further_swap": TUNED["further_swap"], "restart_after": Tuned(3, 300)}
USED_UNDER_MULTIPLE = ("patience", *TUNED_UNDER_MULTIPLE)
