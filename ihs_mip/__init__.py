"""Proving: the Pyomo formulations, the large-scale exact method, and HiGHS under both."""

from typing import TYPE_CHECKING

from ihs_core.support.lazy_names import lazy_names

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
# Pyomo takes a second to import, so only those who ask for a model wait for it.
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
