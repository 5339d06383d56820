"""An instance together with the options that make it one optimisation problem."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from .cost import link_costs
from .crisp import Crisp, is_sampled, make_crisp
from .instance import OPTION_RANGES, Instance
from .options import Options
from .path_time import path_times
from .support import limits
from .support.arrays import Floats
from .support.errors import InputError, check_choice, check_integer, check_number
from .support.markup import plain

FALLBACKS = {"weight": 0.5, "alpha": 0.85, "cost_discount": 0.2, "time_discount": 0.2}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Problem(Options):
    """Choose `p` hubs, an allocation and modes to minimise ``weight*cost + (1-weight)*time``.

    An option left out comes from the instance's ``defaults``, else it is weight 0.5, discount
    0.2 and alpha 0.85. `p` has no such fallback.

    Parameters
    ----------
    p
        The number of hubs.
    weight
        The paper's lambda, from 0 (time alone) to 1 (cost alone).
    discount
        Sets both `cost_discount` and `time_discount`, the paper's d1 and d2 on hub links.
    alpha
        The level at which the time is promised, in (0, 1); 1 only if all times are bounded.
    pairs
        Who is served: ``all`` (each node's round trip too), ``distinct`` or ``with-flow``.
    mode_choice
        Whether a mode is picked for every ``pair``, or once for a whole hub ``link``.
    max_time
        No design may be slower.
    open, closed
        Names of nodes that must be hubs, and that must not.
    service
        Whether alpha applies to one pair at a time (``per-path``) or to all together (``joint``).
    samples, sample_seed
        The one sample of link times that is used where no closed form exists.
    """

    instance: Instance

    def __init__(
        self,
        instance: Instance,
        p: int | None = None,
        *,
        weight: float | None = None,
        discount: float | None = None,
        alpha: float | None = None,
        cost_discount: float | None = None,
        time_discount: float | None = None,
        pairs: str = "all",
        mode_choice: str = "pair",
        max_time: float | None = None,
        open: Iterable[str] = (),
        closed: Iterable[str] = (),
        service: str = "per-path",
        samples: int = 1000,
        sample_seed: int = 0,
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError("a Problem takes an Instance; read one with instances.load")
        if discount is not None:
            check_number("discount", discount)
        given = {
            "p": p,
            "weight": weight,
            "alpha": alpha,
            "cost_discount": discount if cost_discount is None else cost_discount,
            "time_discount": discount if time_discount is None else time_discount,
        }
        chosen = FALLBACKS | instance.defaults | {k: v for k, v in given.items() if v is not None}
        if "p" not in chosen:
            raise InputError(f"{instance.name} has no default number of hubs: give p (-p)")
        vars(self).update(
            {key: check_number(key, chosen[key], *span) for key, span in OPTION_RANGES.items()},
            instance=instance,
            p=check_integer("p", chosen["p"], 1, instance.n),
            pairs=check_choice("pairs", pairs, ["all", "distinct", "with-flow"]),
            mode_choice=check_choice("mode choice", mode_choice, ["pair", "link"]),
            max_time=None if max_time is None else check_number("max_time", max_time),
            open=_nodes("open", open, instance),
            closed=_nodes("closed", closed, instance),
            service=check_choice("service", service, ["per-path", "joint"]),
            samples=check_integer("samples", samples, 1, limits.SAMPLES),
            sample_seed=check_integer("seed", sample_seed),
        )
        self._check_alpha()
        self._check_hubs()

    def _check_alpha(self) -> None:
        if self.alpha == 0:
            raise InputError("alpha must be above 0")
        for mode in self.instance.modes if self.alpha == 1 else ():
            if (mode.links(self.n) & (mode.time.center.high == float("inf"))).any():
                raise InputError(
                    f"alpha must be below 1: {mode.name} times have no upper bound, "
                    "so no time holds for certain"
                )

    def _check_hubs(self) -> None:
        if both := [node for node in self.open if node in self.closed]:
            raise InputError(f"the node {both[0]!r} is both open and closed")
        if len(self.open) > self.p:
            raise InputError(f"p is {self.p}, but {len(self.open)} nodes must be open")
        if (free := self.n - len(self.closed)) < self.p:
            raise InputError(f"p is {self.p}, but only {free} nodes are not closed")

    @property
    def n(self) -> int:
        return self.instance.n

    @property
    def parameters(self) -> dict[str, Any]:
        """Every option: ``Problem(instance, **parameters)`` is the same problem."""
        return {field.name: getattr(self, field.name) for field in fields(Options)}

    @property
    def sampled(self) -> bool:
        """Whether times come from the sample, for want of a closed form."""
        return is_sampled(self.instance, self)

    def expected_costs(self) -> Floats:
        """``[mode, from, to]`` by Theorem 1, without discount; infinite for an absent link."""
        links = np.array([mode.links(self.n) for mode in self.instance.modes])
        return np.where(links | np.eye(self.n, dtype=bool), link_costs(self.instance), np.inf)

    def critical_time(self, i: Any, k: Any, l: Any, j: Any, mode: Any = 0) -> Any:
        """The time that the path ``i -> k -> l -> j`` keeps at level alpha, by Theorem 2.

        Nodes and the mode are positions, or arrays of them. An absent link gives infinity.
        """
        paths = np.stack(np.broadcast_arrays(i, k, l, j, mode), axis=-1)
        sizes = [self.n] * 4 + [len(self.instance.modes)]
        if paths.dtype.kind not in "iu" or not ((paths >= 0) & (paths < sizes)).all():
            raise InputError(
                f"a path is four nodes from 0 to {self.n - 1} and a mode from 0 to {sizes[4] - 1}"
            )
        times = path_times(self.crisp.times, paths.reshape(-1, 5).astype(np.int64))
        return times.reshape(paths.shape[:-1])[()]

    @cached_property
    def crisp(self) -> Crisp:
        """The arrays that solvers see. Internal: their layout may change."""
        return make_crisp(self.instance, self)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some options changed."""
        kept: dict[str, Any] = {"instance": self.instance} | self.parameters
        if "discount" in changes:
            del kept["cost_discount"], kept["time_discount"]
        return Problem(**kept | changes)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "crisp"}

    def __repr__(self) -> str:
        return self.describe()

    def describe(self, without: Iterable[str] = ()) -> str:
        """The instance's name and the options in force, on one line."""
        shown = {key: value for key, value in self.parameters.items() if key not in without}
        if not self.sampled:
            del shown["service"], shown["samples"], shown["sample_seed"]
        parts = [self.instance.name]
        for key, value in shown.items():
            if value is not None and value != ():
                text = f"{value:.10g}" if isinstance(value, float) else value
                text = " / ".join(value) if isinstance(value, tuple) else text
                parts.append(f"{key.replace('_', ' ')} {text}")
        return plain(", ".join(parts))


def _nodes(option: str, names: Iterable[str], instance: Instance) -> tuple[str, ...]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        names = [names]
    chosen = {check_choice(f"{option} node", str(name), instance.nodes) for name in names}
    return tuple(node for node in instance.nodes if node in chosen)
