"""The fuzzy random number that every link's cost and time is."""

from dataclasses import dataclass
from typing import Any

from ihs_core.support.arrays import Floats, Mask, as_value, check_value

from .centers import Center, as_center


@dataclass(frozen=True, eq=False, init=False)
class FuzzyRandom:
    """A cost or time that is both vague and random, on every link.

    It is the triangular fuzzy number ``(c - left, c, c + right)``. The most plausible value
    ``c`` is called the centre, and may be a random variable.

    Parameters
    ----------
    center
        A number or a matrix if the centre is certain. Otherwise a `Distribution`, `Observed`
        samples, or a frozen SciPy distribution. In a matrix, ``None`` or infinity marks an
        absent link.
    left
        How far the value may lie below the centre: one number or a matrix.
    right
        How far the value may lie above the centre: one number or a matrix.
    core
        Half the length of a flat top, which turns the triangle into a trapezoid. The widths
        `left` and `right` then count from the ends of that top.

    Raises
    ------
    InputError
        If an argument has none of these forms.

    Examples
    --------
    >>> from ihs_core import Distribution, FuzzyRandom, Instance, Mode, Problem
    >>> cost = FuzzyRandom(Distribution("normal", mean=10, sd=2), left=1, right=5)
    >>> network = Instance(["A", "B"], [Mode("road", cost, time=3)])
    >>> print(Problem(network, p=1).expected_costs()[0, 0, 1])  # 10 + (5 - 1) / 4
    11.0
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
        """The values of ``left``, ``right`` and ``core``, by name."""
        return {"left": self.left, "right": self.right, "core": self.core}

    def scaled(self, ratio: float) -> "FuzzyRandom":
        """Multiply the centre and the widths by a number.

        Parameters
        ----------
        ratio
            The factor, above 0.

        Returns
        -------
        FuzzyRandom
            A new fuzzy random number.
        """
        widths = {key: ratio * width for key, width in self.widths.items()}
        return FuzzyRandom(self.center.scaled(ratio), **widths)

    def check(self, name: str, used: Mask, nodes: tuple[str, ...]) -> None:
        """Check the centre and the widths on the given links. `Instance` does this for you.

        Parameters
        ----------
        name
            What to call this quantity in a message, such as ``"road cost"``.
        used
            An ``n x n`` array that is true for the links to check.
        nodes
            The names of the nodes, for the message.

        Raises
        ------
        InputError
            If a value cannot be used. The message names the link.
        """
        self.center.check(name, used, nodes)
        for key, width in self.widths.items():
            check_value(f"{name} {key}", width, used, nodes)
