"""The settings of `vns`, as compiled code sees them. `vns` documents them and their defaults."""

from typing import NamedTuple


class Settings(NamedTuple):
    patience: int
    restart_after: int
    tolerance: float
    keep_hubs: float
    further_swap: float
    scatter: int
    attract: float
    cost_descent: float
    cost_descent_drop: float
    capped_descent: float
    cap_step: float
    cap_step_range: float
    cap_down: float
    hoped_time: float
    link_steps: float
    mode_noise: float
    near_swap: float
    polish: float
