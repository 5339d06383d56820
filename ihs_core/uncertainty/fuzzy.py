"""The fuzzy random number that every link's cost and time is."""

from dataclasses import dataclass
from typing import Any

from ihs_core.support.arrays import Floats, Mask, as_value, check_value

from .centers import Center, as_center


@dataclass(frozen=True, eq=False, init=False)
class FuzzyRandom:
    """The triangle ``(c - left, c, c + right)`` with a random centre ``c``, on every link.

    Parameters
    ----------
    center
        A number or matrix (no randomness), a `Distribution`, `Observed` samples, or a frozen
        SciPy distribution. In a matrix, ``None`` or infinity marks an absent link.
    left, right
        The widths, each one number or a matrix.
    core
        Half the length of a flat top, which makes a trapezoid. The slopes start at its ends.
    """

    center: Center
    left: Floats
    right: Floats
    core: Floats

    def __init__(self, center: Any, left: Any = 0, right: Any = 0, core: Any = 0) -> None:
        vars(self).update(
            center=as_center(center),
            left=as_value("left", left),
            right=as_value("right", right),
            core=as_value("core", core),
        )

    @property
    def widths(self) -> dict[str, Floats]:
        return {"left": self.left, "right": self.right, "core": self.core}

    def scaled(self, ratio: float) -> "FuzzyRandom":
        """The whole number, centre and widths, times `ratio`."""
        widths = {key: ratio * width for key, width in self.widths.items()}
        return FuzzyRandom(self.center.scaled(ratio), **widths)

    def check(self, name: str, used: Mask, nodes: tuple[str, ...]) -> None:
        self.center.check(name, used, nodes)
        for key, width in self.widths.items():
            check_value(f"{name} {key}", width, used, nodes)
