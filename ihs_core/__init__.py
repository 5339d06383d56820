"""The problem: uncertain quantities, the network, designs, their evaluation and simulation."""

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
