"""Proving: the Pyomo formulations, the large-scale exact method, and HiGHS under both."""

import importlib
from typing import TYPE_CHECKING, Any

from .diagnosis import diagnose
from .solving import solve

if TYPE_CHECKING:
    from .models.exporting import export
    from .models.formulations import build_model
    from .models.model_solving import relaxation_bound
    from .own_models.changed_models import solve_model
    from .teaching.explaining import explain
    from .teaching.ladder import ladder

__all__ = [
    "build_model",
    "diagnose",
    "explain",
    "export",
    "ladder",
    "relaxation_bound",
    "solve",
    "solve_model",
]
_HOMES = {
    "build_model": ".models.formulations",
    "explain": ".teaching.explaining",
    "export": ".models.exporting",
    "ladder": ".teaching.ladder",
    "relaxation_bound": ".models.model_solving",
    "solve_model": ".own_models.changed_models",
}


def __getattr__(name: str) -> Any:
    """Import Pyomo, which takes a second, only for those who ask for a model."""
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """List the names that are imported on first use too, for `dir` and `help`."""
    return sorted({*globals(), *__all__})
