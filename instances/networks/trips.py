"""From a history of trips to the times, costs and flows of a network, with an account of the fit.

A lane is an origin, a destination and a mode that some trip has.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ihs_core import InputError, ObservedLinks
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.errors import warn
from ihs_core.support.markup import number
from ihs_core.uncertainty.theorems import normal_quantile
from instances.cells.units import per_unit
from instances.record.entries import NAMED, numbered
from instances.tables.matrices import Labelled
from instances.tables.trip_table import TripTable

from .assembling import FIRST, Assembly
from .fitting import ENOUGH_TRIPS, Fit, fit, odd_zeros, suspects

LISTED_ERRORS = 100  # rows are named in one warning
TRIPS_TO_OUTVOTE = 3  # of two trips that differ widely, either could be the error
MISFIT, MISFIT_ERRORS = 0.2, 3  # the late trips are off by this share, and these standard errors

IsGiven = Callable[[str, str], bool]  # whether a mode has a role from another source


@dataclass(frozen=True)
class TripOptions:
    alpha: float
    keep_observations: bool
    keep_outliers: bool
    shortest_paths: bool


class Lanes:
    def __init__(self, table: TripTable, options: TripOptions) -> None:
        self.table, self.options, n = table, options, len(table.nodes)
        keys, self.of_trip = np.unique(
            (table.mode * n + table.i) * n + table.j, return_inverse=True
        )
        self.mode, self.i, self.j = np.unravel_index(keys, (len(table.modes), n, n))
        self.back = pd.Index(keys).get_indexer((self.mode * n + self.j) * n + self.i)  # or -1
        self.moves = table.i != table.j
        self.times = self._sound_times()
        self.time = fit(self.times, self.of_trip, self.mode)
        self.seen = self.time.trips > 0
        if not self.seen.any():
            raise InputError("no trip joins two different places and has a duration")
        self.mirrored = self.seen & ~((self.back >= 0) & self.seen[self.back])

    def add_to(self, assembly: Assembly, source: str, is_given: IsGiven) -> str:
        """Add what no other source gives, and return the account of the fit."""
        table, unused = self.table, dict[str, str]()
        if clash := [mode for mode in table.modes if is_given(mode, "time")]:
            raise InputError(f"the trips give the times of {clash[0]!r}, so leave out the others")
        fitted = np.array([not is_given(mode, "time_sd") for mode in table.modes])
        if self.options.keep_observations and not fitted.all():
            raise InputError("observations have their own spread, so leave out --time-sd")
        unpriced = [mode for mode in table.modes if not is_given(mode, "cost")]
        fits = {"time": self.time}
        if not unpriced:
            unused["cost"] = "the costs have another source"
        elif cost := self._costs():
            fits["cost"] = cost
            assembly.reading.note_unit("cost", table.units["cost"])
            if len(unpriced) < len(table.modes):
                warn(
                    f"The costs of {', '.join(map(repr, unpriced))} come from the trips, and the "
                    "others from another source. Check that they are in the same unit."
                )
        elif assembly.reading.timed:
            warn("The trips have no costs, so the costs equal the mean times.")
        for m, mode in enumerate(table.modes):
            for kind, (_, mean, sd) in fits.items():
                if is_given(mode, kind):
                    continue
                assembly.add_matrices(kind, {kind: self._matrix(mean, m)}, source, mode)
                if not is_given(mode, role := f"{kind}_sd") and (sd[self.mode == m] > 0).any():
                    assembly.add_matrices(role, {role: self._matrix(sd, m)}, source, mode)
            if self.options.keep_observations:
                assembly.add_observations(self._observations(m), table.nodes, mode)
        assembly.reading.note_unit("time", table.units["time"])
        if "time" not in assembly.reading.units:
            warn("Nothing says in which unit the durations are. To show one, add --time-unit.")
        if not is_given(FIRST, "flow"):
            assembly.add_matrices("flow", {"flow": self._flows()}, source)
            if self._has_loads:
                assembly.reading.note_unit("flow", table.units["flow"])
            else:
                assembly.reading.units.setdefault("flow", "trips")
        elif "cost" not in fits:
            unused["load"] = "the flows have another source"
        elif not self._has_loads and not table.cost_is_per_unit:
            warn("The trips have no loads, so the cost of a trip counts for one unit of the flows.")
        else:
            assembly.reading.note_unit("flow", table.units["flow"])
        table.record_columns(unused)
        self._warn_of_gaps(assembly)
        return " ".join([self._size(), *self._spreads(fitted)])

    @property
    def _has_loads(self) -> bool:
        return not np.isnan(self.table.load).all()

    def _rows(self, trips: Mask, most: int = NAMED) -> str:
        return numbered("row", self.table.body.rows[trips], most)

    def _sound_times(self) -> Floats:
        """The durations to fit, with NaN for the others."""
        times = np.where(self.moves, self.table.time, np.nan)
        if (blank := self.moves & np.isnan(times)).any():
            warn(
                f"{blank.sum():,} of the trips have no duration, and count only for costs and "
                f"flows: {self._rows(blank)}."
            )
        peers, zeros = self._peers(times > 0), odd_zeros(times)
        far = suspects(times, peers, self.mode)
        judged = np.bincount(peers, times > 0)[peers] >= TRIPS_TO_OUTVOTE
        self.odd = zeros | far | (np.isin(peers, peers[far & ~judged]) & (times > 0))
        self.dropped = (zeros | (far & judged)) & (not self.options.keep_outliers)
        fate = "They were left out of the times; --keep-outliers keeps them"
        self._warn_of_errors("duration", times, peers, self.dropped, fate)
        why = "" if self.options.keep_outliers else ", as their lanes have too few trips to be sure"
        self._warn_of_errors(
            "duration", times, peers, self.odd & ~self.dropped, f"They were kept{why}"
        )
        return np.where(self.dropped, np.nan, times)

    def _peers(self, timed: Mask) -> Ints:
        """The lane that each trip is compared with. A thin one joins the lane of the way back."""
        lanes = np.arange(len(self.mode))
        thin = np.bincount(self.of_trip, timed) < TRIPS_TO_OUTVOTE
        joins = thin & (self.back >= 0) & (~thin[self.back] | (self.back < lanes))
        return np.where(joins, self.back, lanes)[self.of_trip]

    def _warn_of_errors(self, what: str, values: Floats, lanes: Ints, odd: Mask, fate: str) -> None:
        if odd.any():
            first = odd.argmax()
            usual = np.nanmedian(values[lanes == lanes[first]])
            warn(
                f"{odd.sum():,} of the trips have a {what} that looks like an error: "
                f"{self._rows(odd, LISTED_ERRORS)}. The first has {number(values[first], 4)}, and "
                f"the median of its lane is {number(usual, 4)}. {fate}."
            )

    def _costs(self) -> Fit | None:
        """The cost of one unit: all that was paid on a lane, over all that it carried."""
        table = self.table
        loads = table.load if self._has_loads else np.ones(len(table.load))
        priced = self.moves & ~np.isnan(table.cost) & (loads > 0)
        if not priced.any():
            if not np.isnan(table.cost[self.moves]).all():
                raise InputError("no trip has both a cost and a load above 0")
            return None
        per, carried = per_unit(table.heading["cost"]), table.units["flow"]
        if table.cost_is_per_unit and carried and per not in (None, "unit", carried):
            warn(f"The costs are per {per!r} and the loads in {carried!r}. Nothing was converted.")
        if (rest := self.moves & ~priced).any():
            warn(
                f"{rest.sum():,} of the trips have no cost or no load, and do not count for the "
                f"costs: {self._rows(rest)}."
            )
        paid = np.where(priced, table.cost, np.nan)
        rates = paid if table.cost_is_per_unit else paid / np.where(priced, loads, 1)
        odd = suspects(paid, self.of_trip, self.mode) & suspects(rates, self.of_trip, self.mode)
        self._warn_of_errors("cost", paid, self.of_trip, odd | odd_zeros(paid), "They were kept")
        count, mean, sd = fit(rates, self.of_trip, self.mode, loads)
        if (lacking := self.seen & (count == 0)).any():
            mean[lacking], sd[lacking] = self._costs_by_time(mean)[lacking], 0
            warn(
                f"{lacking.sum():,} of the lanes have no trip with a cost. Each was given its mean "
                "time, multiplied by what a unit of time costs on the other lanes."
            )
        return Fit(count, mean, sd)

    def _costs_by_time(self, costs: Floats) -> Floats:
        """At the rate of each lane's own mode, if that has any costs."""
        known, size = ~np.isnan(costs) & (self.time.mean > 0), len(self.table.modes)
        if not known.any():
            raise InputError("no lane has both a cost and a duration")
        cost, time = (
            np.bincount(self.mode[known], x[known], size) for x in (costs, self.time.mean)
        )
        rates = np.divide(cost, time, out=np.full(size, cost.sum() / time.sum()), where=time > 0)
        return rates[self.mode] * self.time.mean

    def _flows(self) -> Labelled:
        table, n = self.table, len(self.table.nodes)
        if not self._has_loads:
            warn("The trips have no loads, so the flow of a pair is its number of trips.")
        elif (blank := np.isnan(table.load)).any():
            warn(
                f"{blank.sum():,} of the trips have no load, and add no flow: {self._rows(blank)}."
            )
        heavy = suspects(table.load, self.of_trip, self.mode)
        if heavy.any():  # a nearly empty vehicle is no error
            heavy &= table.load > np.nanmedian(table.load)
            self._warn_of_errors("load", table.load, self.of_trip, heavy, "They were kept")
        loads = np.nan_to_num(table.load, nan=0 if self._has_loads else 1)
        flow = np.bincount(table.i * n + table.j, loads, n * n).reshape(n, n).astype(float)
        return Labelled(flow, table.nodes, listed=True)

    def _matrix(self, values: Floats, mode: int) -> Labelled:
        matrix, own = np.full((len(self.table.nodes),) * 2, np.nan), self.mode == mode
        there, back = own & self.seen, own & self.mirrored
        matrix[self.i[there], self.j[there]] = values[there]
        matrix[self.j[back], self.i[back]] = values[back]
        return Labelled(matrix, self.table.nodes, listed=True)

    def _observations(self, mode: int) -> ObservedLinks:
        table = self.table
        there = (table.mode == mode) & ~np.isnan(self.times)
        back = there & self.mirrored[self.of_trip]
        i, j = np.r_[table.i[there], table.j[back]], np.r_[table.j[there], table.i[back]]
        return ObservedLinks(len(table.nodes), i, j, np.r_[self.times[there], self.times[back]])

    def _warn_of_gaps(self, assembly: Assembly) -> None:
        table, n = self.table, len(self.table.nodes)
        if not self.moves.all():
            warn(
                f"{(~self.moves).sum():,} of the trips end where they start. They give no link, "
                f"and count only as a place's flow to itself: {self._rows(~self.moves)}."
            )
        if self.mirrored.any():
            warn(
                f"{self.mirrored.sum():,} of the lanes were seen in one direction only. The way "
                "back was given the same time and cost, but no flow."
            )
        first = self.mode == table.modes.index(road := assembly.mode_names[FIRST])
        absent = n * (n - 1) - (first & self.seen).sum() - (first & self.mirrored).sum()
        if absent and not self.options.shortest_paths:
            warn(
                f"{absent // 2:,} of the {n * (n - 1) // 2:,} pairs of places have no trip by "
                f"{road!r}, and so no such link. --shortest-paths joins them through other places."
            )

    def _size(self) -> str:
        return (
            f"The times come from {self.time.trips.sum():,} trips on {self.seen.sum():,} lanes. "
            f"Durations that look like errors: {self.dropped.sum():,} left out, "
            f"{(self.odd & ~self.dropped).sum():,} kept."
        )

    def _spreads(self, fitted: Mask) -> list[str]:
        """Where the spreads come from, and how well they fit. `fitted` marks the modes."""
        count = self.time.trips
        few = self.seen & (count < ENOUGH_TRIPS) & fitted[self.mode]
        thin = f"{few.sum():,} of the lanes have fewer than {ENOUGH_TRIPS} trips"
        if self.options.keep_observations:
            if few.any():
                warn(f"{thin}. Observations borrow no spread, so these lanes may look too certain.")
            return [f"Each lane keeps its observations. {thin}."]
        given = [repr(x) for x, own in zip(self.table.modes, fitted, strict=True) if not own]
        said = [f"The spread of {', '.join(given)} was given, and not fitted."] if given else []
        if not fitted.any():
            return said
        if count.max() == 1:
            warn("No lane has two trips, so the times are certain. Give a spread with --time-sd.")
            return [*said, "No lane has two trips, so no spread was fitted."]
        said.append(f"{thin}, and borrowed their spread.")
        if few.any():
            warn(f"{thin}, and borrowed their spread, relative to the mean, from the other lanes.")
        shares = [self._share_in_time(m) for m in np.flatnonzero(fitted).tolist()]
        if not any(shares):
            return [*said, "No lane has enough trips that differ to check the fit."]
        return [
            *said,
            f"At alpha {self.options.alpha:g}, the fitted time was kept by "
            f"{', and by '.join(filter(None, shares))}.",
        ]

    def _share_in_time(self, mode: int) -> str:
        """Of the trips on lanes with a spread of their own, those within the normal's quantile."""
        (count, mean, sd), alpha = self.time, self.options.alpha
        lanes = (self.mode == mode) & (count >= ENOUGH_TRIPS) & (sd > 0)
        trips = lanes[self.of_trip] & ~np.isnan(self.times)
        if not trips.any():
            return ""
        limit = mean + normal_quantile(alpha) * sd
        share = np.mean(self.times[trips] <= limit[self.of_trip[trips]])
        text = f"{share:.1%} of {trips.sum():,} {self.table.modes[mode]} trips"
        error = np.sqrt(alpha * (1 - alpha) / trips.sum())
        if abs(share - alpha) > max(MISFIT * min(alpha, 1 - alpha), MISFIT_ERRORS * error):
            warn(
                f"The normal distribution fits poorly at alpha {alpha:g}: its time was kept by "
                f"{text}, so promised times will be too {'short' if share < alpha else 'long'}. "
                "--keep-observations uses the durations themselves."
            )
        return text
