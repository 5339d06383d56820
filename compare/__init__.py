"""Judging: gap studies, the paper's experiments, the frontier, reports, sweeps and pictures."""

from typing import TYPE_CHECKING

from ihs_core.support.lazy_names import lazy_names

from .checking.design_files import read_design
from .checking.gaps import gap
from .checking.verifying import verify
from .planning.frontier import frontier
from .planning.report import report
from .planning.sweep import sweep
from .running.programs import Program
from .studies.experiments import reproduce_ap, reproduce_center, reproduce_rg, reproduce_tradeoff
from .studies.grid import grid
from .studies.study import study
from .studies.tuning import tune

if TYPE_CHECKING:
    from .front_tables.attainment_plot import plot_attainment
    from .gap_tables.gap_plot import plot_gaps
    from .gap_tables.profiles import plot_profile, plot_time_to_target
    from .planning.frontier_plot import plot_frontier
    from .planning.sweep_plot import plot_sweep
    from .reports.network_plot import plot_network
    from .reports.plots import plot_convergence

__all__ = [
    "Program",
    "frontier",
    "gap",
    "grid",
    "plot_attainment",
    "plot_convergence",
    "plot_frontier",
    "plot_gaps",
    "plot_network",
    "plot_profile",
    "plot_sweep",
    "plot_time_to_target",
    "read_design",
    "report",
    "reproduce_ap",
    "reproduce_center",
    "reproduce_rg",
    "reproduce_tradeoff",
    "study",
    "sweep",
    "tune",
    "verify",
]
_HOMES = {
    "plot_attainment": ".front_tables.attainment_plot",
    "plot_convergence": ".reports.plots",
    "plot_frontier": ".planning.frontier_plot",
    "plot_gaps": ".gap_tables.gap_plot",
    "plot_profile": ".gap_tables.profiles",
    "plot_time_to_target": ".gap_tables.profiles",
    "plot_network": ".reports.network_plot",
    "plot_sweep": ".planning.sweep_plot",
}
# Matplotlib takes a second to import, so only those who ask for a picture wait for it.
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
