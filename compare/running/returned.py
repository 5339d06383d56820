"""What a Python function returns or reports: one design, or several."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ihs_core import Design, DesignError, Problem, Result
from ihs_core.evaluation import Evaluation

from .fronts import NEEDS_FRONTS, Front, checked_front


def as_design(problem: Problem, answer: Any) -> Design | None:
    if _is_several(answer):
        raise DesignError(f"it gave a list of designs in place of one; {NEEDS_FRONTS}")
    return _one_design(problem, answer)


def as_front(problem: Problem, answer: Any) -> Front:
    """One design is a front too, and so is an empty list."""
    several = _is_several(answer) or (_is_list(answer) and all(x is None for x in answer))
    designs = answer if several else [answer]
    return checked_front(problem, (partial(_one_design, problem, x) for x in designs))


def _one_design(problem: Problem, answer: Any) -> Design | None:
    if isinstance(answer, Result | Evaluation):
        return answer.design
    if isinstance(answer, Mapping):
        return Design.from_names(problem.instance, answer)
    if answer is None or isinstance(answer, Design):
        return answer
    if problem.crisp.multiple and isinstance(answer, Iterable):
        return Design.from_hubs(problem.instance, answer)
    return Design(answer)


def _is_several(answer: Any) -> bool:
    """The list of one design holds only numbers or names."""
    whole = Design | Result | Evaluation | Mapping
    return _is_list(answer) and any(isinstance(x, whole) or _is_list(x) for x in answer)


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)
