"""The problem: uncertain quantities, the network, designs, their evaluation and simulation."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .design import Design
    from .evaluation import evaluate
    from .instance import Instance, Mode
    from .problem import Problem
    from .result import Result
    from .rules.rule import Rule
    from .simulation.algorithms import simulate
    from .support.errors import DataWarning, DesignError, InputError, ProofError
    from .uncertainty.centers import Distribution, Observed
    from .uncertainty.fuzzy import FuzzyRandom

__all__ = [
    "DataWarning",
    "Design",
    "DesignError",
    "Distribution",
    "FuzzyRandom",
    "InputError",
    "Instance",
    "Mode",
    "Observed",
    "Problem",
    "ProofError",
    "Result",
    "Rule",
    "evaluate",
    "simulate",
]
_HOMES = {
    ".design": ["Design"],
    ".evaluation": ["evaluate"],
    ".instance": ["Instance", "Mode"],
    ".problem": ["Problem"],
    ".result": ["Result"],
    ".rules.rule": ["Rule"],
    ".simulation.algorithms": ["simulate"],
    ".support.errors": ["DataWarning", "DesignError", "InputError", "ProofError"],
    ".uncertainty.centers": ["Distribution", "Observed"],
    ".uncertainty.fuzzy": ["FuzzyRandom"],
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command's help can read the options without NumPy."""
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(home, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
