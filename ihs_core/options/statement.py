"""The options of a problem, without its network. `Problem` checks and documents them."""

from dataclasses import dataclass
from typing import Any

FREE = "free"  # as p: the solver chooses the number of hubs

SINGLE, MULTIPLE = ALLOCATIONS = ("single", "multiple")


@dataclass(frozen=True, eq=False, repr=False, init=False, kw_only=True)
class Options:
    p: int | str
    weight: float
    alpha: float
    cost_discount: float
    time_discount: float
    pairs: str
    mode_choice: str
    max_time: float | None
    open: tuple[str, ...]
    closed: tuple[str, ...]
    service: str
    samples: int
    sample_seed: int
    opening_cost: Any
    capacity: Any
    rules: tuple[Any, ...] = ()
    allocation: str = SINGLE
