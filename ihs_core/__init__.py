"""The problem: uncertain quantities, the network, designs, their evaluation and simulation."""

from typing import TYPE_CHECKING

from .support.errors import DataWarning, DesignError, InputError, ProofError
from .support.lazy_names import lazy_names

if TYPE_CHECKING:
    from .crisp.own_costs import Route
    from .design import Design
    from .evaluation import evaluate
    from .instance import Instance, Mode
    from .problem import Problem
    from .result import Result
    from .rules.rule import Rule
    from .simulation.algorithms import simulate
    from .uncertainty.centers import Distribution, Observed
    from .uncertainty.fuzzy import FuzzyRandom
    from .uncertainty.observed_links import ObservedLinks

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
    "ObservedLinks",
    "Problem",
    "ProofError",
    "Result",
    "Route",
    "Rule",
    "evaluate",
    "simulate",
]
_HOMES = {
    "Design": ".design",
    "Distribution": ".uncertainty.centers",
    "FuzzyRandom": ".uncertainty.fuzzy",
    "Instance": ".instance",
    "Mode": ".instance",
    "Observed": ".uncertainty.centers",
    "ObservedLinks": ".uncertainty.observed_links",
    "Problem": ".problem",
    "Result": ".result",
    "Route": ".crisp.own_costs",
    "Rule": ".rules.rule",
    "evaluate": ".evaluation",
    "simulate": ".simulation.algorithms",
}
# The command's help reads the options, and must not wait for NumPy.
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
