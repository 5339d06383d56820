"""The figures of a report, which every writer reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from compare.checking.breakdown import Breakdown
from compare.reports.background import Background
from ihs_core.simulation.on_time import OnTime

from .alternatives import Alternatives
from .baseline import Baseline, moved_nodes, side_by_side
from .failures import failure_table
from .nominal import Nominal, share_on_time
from .rule_prices import RulePrices, rule_prices


@dataclass(frozen=True, repr=False, eq=False)
class ReportTables(Breakdown):
    status: str | None
    notes: list[str]
    against: Baseline | None
    time_limit: float
    bound: float | None = None  # of a result that came straight from a solve
    saved_as: str | None = None  # the status that the design's file states
    nominal: Nominal | None = None
    included: tuple[Alternatives, ...] = ()
    background: Background | None = None

    @cached_property
    def on_time(self) -> tuple[OnTime, str]:
        """The simulated ``share`` of the flow that is on time, and the deadline in words.

        The deadline is the problem's own, or else ``max_time``, or else the design's time.
        """
        if self.nominal:
            return self.nominal.our_on_time, self.nominal.deadline_text
        return share_on_time(self.problem, self.found)

    @cached_property
    def failures(self) -> pd.DataFrame:
        """A frame that tells, for each ``hub``, what happens if it fails.

        Its nodes move to the remaining hubs in the best way, and all other nodes stay. The
        columns are the new ``cost``, ``time`` and ``objective``, their rises such as
        ``extra_cost``, the ``moves`` as ``{node: hub}``, a ``note``, and a ``status`` like that
        of a result. The moves keep the rules and ``max_time`` if they can. If not, the status is
        ``breaks_limits``, and ``breaks`` lists each ``limit`` with its ``name`` and ``excess``.

        Where `links` lists services, a row has the number of ``services`` that run afterwards,
        and those that are ``started`` and ``stopped``, each as ``MODE:FROM:TO``.
        """
        return failure_table(self.problem, self.found, self.time_limit)

    @cached_property
    def _rule_prices(self) -> RulePrices | None:
        if not self.problem.rules:
            return None
        return rule_prices(self.problem, self.found.design, self.time_limit)

    @property
    def rules(self) -> pd.DataFrame | None:
        """A frame that tells whether each ``rule`` ``binds``. It is ``None`` with no rules.

        Its ``price`` and ``price_percent`` say how much it raises the optimum that the other rules
        leave. They are exact only if they are ``proven``.
        """
        return self._rule_prices.each if self._rule_prices else None

    @property
    def rules_in_all(self) -> dict[str, Any] | None:
        """The same figures for all rules together."""
        return self._rule_prices.total if self._rule_prices else None

    @cached_property
    def savings(self) -> pd.DataFrame | None:
        """A frame with each ``figure`` of this ``design`` and of the network ``against`` it.

        It also has the ``saving`` and ``saving_percent``. It is ``None`` with no such network.
        """
        return self.against and side_by_side(self, self.against)

    @cached_property
    def moved(self) -> pd.DataFrame | None:
        """A frame with each ``node`` that changes hub, ``from`` the other network ``to`` this one.

        It is ``None`` if there is no other network.
        """
        return self.against and moved_nodes(self, self.against)
