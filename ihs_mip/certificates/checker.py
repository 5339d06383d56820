"""Check a proof for a hub location problem, without trusting the program that wrote it.

    python checker.py PROBLEM.json CERTIFICATE
    python checker.py FOLDER        # each NAME.json with its NAME.cert

The exit status is 0 if all that is printed follows, and 1 if not. This file needs only NumPy. The
manual's page on certificates specifies the format, and the page on programs defines the problem.

The problem is built from the network's data, the options and the rules as the user gave them. The
file also holds tables that its writer derived from those. They are only compared with our own.

A certificate claims that no design has an objective below some bound. Call a design that does a
*rival*. The checker starts with one *part*, which holds all rivals. Each step of the certificate
splits a part, or gives a reason why its rivals cannot use certain allocations. The claim is proven
if every part ends up empty. The numbers in a step are only hints: whatever they are, no rival is
lost. Wrong ones just leave a part that is not empty.
"""

import gzip
import json
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
Row = tuple[Array, float]  # the terms [i, k] that a design uses add up to this limit at most

FORMAT = "ihs-certificate/1"
MARGIN = 1e-12  # costs are lowered by this share; the bound and all limits are raised by it
ROUNDING = 1e-15  # nine times the relative error of one operation
TINY = 1e-200  # far above the absolute error of an operation whose result underflows
AGREEMENT = 1e-7  # a design is optimal if the bound reaches its objective to within this share
LARGEST = 1e90  # of any number, so that no product of three can overflow
MOST_BYTES, LINE_BYTES, MOST_PARTS = 10**9, 10**8, 10**4
MOST_INFLATION = 1000  # bytes of text for one byte of the file
BLOCK = 2**13  # pairs of allocations that are priced at once; this affects only the speed
MALFORMED = (
    *(ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError),
    *(EOFError, MemoryError, OSError, zlib.error),
)

OPTIONS = ("p", "weight", "alpha", "cost_discount", "time_discount", "pairs", "mode_choice")
OPTIONS_IF_SET: dict[str, Any] = {"max_time": None, "open": [], "closed": []}
OPTIONS_IF_SET |= {"collection": 1, "distribution": 1}
NETWORK_KEYS = {"network_flow", "time_mean", "time_left", "time_right", "time_core", "time_high"}
KEYS = {  # any other key might change the problem in a way that this checker does not know
    *(*OPTIONS, *OPTIONS_IF_SET, *NETWORK_KEYS, "format", "name", "n", "nodes", "modes", "rules"),
    *("allocation", "service", "samples", "sample_seed", "sampled", "opening_cost", "capacity"),
    *("cost", "variance", "allowed", "served", "flow", "time", "quantile", "rule_rows"),
}
HANDLING_KEYS = {"handling_cost": "nodes", "handling_time": "nodes"}  # with what they list
HANDLING_KEYS |= {"mode_change_cost": "modes", "mode_change_time": "modes"}
ROUTES_OFF = dict.fromkeys(HANDLING_KEYS, 0) | {"direct": None, "direct_cost": 0}
ROUTES_OFF |= {"deadline": None, "late_cost": None, "coverage": 0, "route_cost": None}
RENAMED = {"node_count": "n", "hub_count": "p", "bare_cost": "cost", "bare_time": "time"}
RULE_KEYS = {
    "terms": {"terms", "at_least", "at_most"},
    "hubs among": {"nodes", "at_least", "at_most"},
    "uses": {"nodes", "hubs"},
    "avoids": {"nodes", "hubs"},
    "together": {"nodes"},
    "apart": {"nodes"},
    "nodes per hub": {"hubs", "at_least", "at_most"},
    "flow per hub": {"hubs", "at_least", "at_most"},
    "access leg": {"nodes", "measure", "at_most"},
    "hub distance": {"hubs", "measure", "at_least"},
    "opening budget": {"hubs", "at_most"},
}


class NotProven(Exception):
    """It says which step fails, and why."""


def require(condition: Any, fault: str) -> None:
    if not condition:
        raise NotProven(fault)


def numbers(value: Any, name: str, *shape: int, least: float = -LARGEST, null: bool = False) -> Any:
    """All input passes through here, so no NaN gets further. `null` lets None mean infinity."""
    array = np.array(value, dtype=float)
    require(array.shape == shape, f"{name} must have the shape {shape}")
    missing = null and np.array(value, dtype=object) == None  # noqa: E711
    valid = missing | ((least <= array) & (array <= LARGEST))
    require(valid.all(), f"{name} must be numbers from {least:g} to {LARGEST:g}")
    return np.where(missing, np.inf, array)[()]


def positions(value: Any, name: str, count: int, *shape: int) -> Any:
    array = numbers(value, name, *shape, least=0)
    require(np.all((array % 1 == 0) & (array < count)), f"{name} must be from 0 to {count - 1}")
    return array.astype(int)


def agree(stated: Any, derived: Any) -> bool:
    return bool(np.isclose(stated, derived, rtol=MARGIN, atol=0).all())


def in_one_format(file: dict[str, Any]) -> dict[str, Any]:
    """The keys of ihs-crisp/1, and the options on routes that ihs-crisp/2 adds."""
    first, known = file["format"] == "ihs-crisp/1", KEYS
    require(first or file["format"] == "ihs-crisp/2", "its format is not ihs-crisp/1 or /2")
    require(file.get("allocation", "single") == "single", "it has multiple allocation")
    require(file["service"] == "per-path" and not any(file["sampled"]), "it has sampled times")
    require(file.get("route_cost") is None, "it has a route_cost, which cannot be recomputed")
    if not first:
        known = KEYS - {*RENAMED.values()} | {*RENAMED, *ROUTES_OFF}
        require("network_flow" in file, "it lacks the network's own data")
    require(file.keys() <= known, f"it has the unknown keys {sorted(file.keys() - known)!a}")
    if not first:
        return {RENAMED.get(key, key): value for key, value in file.items()}
    shapes = {key: len(file[listed]) for key, listed in HANDLING_KEYS.items()}
    return file | ROUTES_OFF | {key: [0] * size for key, size in shapes.items()}


class Problem:
    """A problem file. Nodes are i and j, their hubs k and l, and a mode is m."""

    def __init__(self, file: dict[str, Any]) -> None:
        file = in_one_format(file)
        require(file["mode_choice"] in ("pair", "link"), "its mode choice is unknown")
        self.file, self.position = file, {name: i for i, name in enumerate(file["nodes"])}
        self.n = n = len(file["nodes"])
        require(len(self.position) == n == file["n"], "it must have n nodes with different names")
        self.has_network = bool(file.keys() & NETWORK_KEYS)  # files of release 60eada9 do not
        self.trusted: list[str] = []  # what cannot be checked without those keys
        self.by_link, self.links = file["mode_choice"] == "link", (len(file["modes"]), n, n)

        read = self.read
        self.weight = float(read("weight"))
        require(self.weight <= 1, "weight must be at most 1")
        self.most = n if file["p"] == "free" else int(positions(file["p"], "p", n + 1))
        self.fewest = 1 if file["p"] == "free" else self.most
        self.max_time = min(float(read("max_time", null=True)) * (1 + MARGIN), sys.float_info.max)
        self.served, self.flow = self.served_pairs()

        cost, variance = read("cost", *self.links, null=True), read("variance", *self.links)
        self.quantile, time = self.times_at_alpha(cost < np.inf)
        for table in (cost, time, variance):
            require(not table[:, range(n), range(n)].any(), "a link within one node must be 0")
        self.present = present = (cost < np.inf) & (time < np.inf)
        cost, time = np.where(present, cost, 0), np.where(present, time, 0)
        self.set_times(time, variance)
        self.set_deadlines()
        self.set_costs(cost)
        sent = self.flow.sum(axis=1)[:, None]

        opened, closed = (np.isin(range(n), self.named(file[key])) for key in ("open", "closed"))
        self.allowed = present[0] & present[0].T & ~closed
        self.allowed[opened] &= np.eye(n, dtype=bool)[opened]

        # Rules and capacities are rows: the terms [i, k] that a design uses keep the row's limit.
        self.capacity, self.demand = read("capacity", n, null=True) * (1 + MARGIN), sent.sum()
        ruled, limited = len(file.get("rule_rows", [])), np.flatnonzero(self.capacity < np.inf)
        self.rows = np.zeros((ruled + len(limited), n, n))
        self.limits = np.zeros(len(self.rows))
        for r, row in enumerate(self.rule_rows()):
            self.rows[r], self.limits[r] = row
        for r, k in enumerate(limited, ruled):
            self.rows[r, :, k] = sent[:, 0]
            self.rows[r, k, k] -= self.capacity[k]
        self.compare_allowed()

    def read(self, key: str, *shape: int, least: float = 0, null: bool = False) -> Any:
        return numbers(self.file[key], key, *shape, least=least, null=null)

    def link_table(self, key: str) -> Any:
        """``[m, i, j]`` of any sign, and infinite where a link is absent."""
        return self.read(key, *self.links, least=-LARGEST, null=True)

    def named(self, names: Any) -> Array:
        """The positions of the nodes with these names."""
        known = isinstance(names, list) and len(self.position.keys() & names) == len(names)
        require(known, f"{names!a:.80} must be a list of different nodes")
        return np.array([self.position[name] for name in names], int)

    def served_pairs(self) -> tuple[Array, Array]:
        """Which pairs are served, and their flow."""
        n, pairs = self.n, self.file["pairs"]
        flow = self.read("network_flow" if self.has_network else "flow", n, n)
        if pairs == "with-flow" and not self.has_network:
            self.trusted.append("the file leaves out no pair with a flow")
        every = np.ones((n, n), bool)
        choices = {"all": every, "distinct": ~np.eye(n, dtype=bool), "with-flow": flow > 0}
        require(pairs in choices, "its choice of pairs is unknown")
        served = choices[pairs]
        same = agree(self.read("served", n, n), served)
        same &= agree(self.read("flow", n, n), served * flow)
        require(same, f"served and flow do not follow from pairs {pairs!a}")
        return served, served * flow

    def times_at_alpha(self, links: Array) -> tuple[float, Array]:
        """The normal quantile, and each link's time without its random part, by Theorem 2."""
        alpha = float(self.read("alpha"))
        require(0 < alpha <= 1, "alpha must be above 0, and at most 1")
        quantile = NormalDist().inv_cdf(alpha) if alpha < 1 else 0.0
        same = agree(self.read("quantile", least=-LARGEST), quantile)
        require(same, f"quantile does not follow from alpha {alpha}")
        stated = self.link_table("time")
        if not self.has_network:
            self.trusted.append(f"the file's times are those at alpha {alpha}")
            return quantile, stated
        require(("time_high" in self.file) == (alpha == 1), "time_high must go with alpha 1")
        center = self.link_table("time_high" if alpha == 1 else "time_mean")
        left, right, core = (self.read(f"time_{x}", *self.links) for x in ("left", "right", "core"))
        offset = (2 * alpha - 1) * left - core if alpha <= 0.5 else (2 * alpha - 1) * right + core
        time = center + offset
        require(agree(stated[links], time[links]), f"time does not follow from alpha {alpha}")
        return quantile, time

    def pair_table(self, key: str) -> Array:
        """``[i, j]`` from a matrix, or from one number for all pairs. None is infinite."""
        shape = (self.n, self.n)
        stated = shape if isinstance(self.file[key], list) else ()
        return np.full(shape, self.read(key, *stated, null=True))

    def between_hubs(self, of_hubs: Array, mode_change: str) -> Array:
        """``[m, k, l]`` what two different hubs add, with a change into the mode and one out."""
        changes = 2 * self.read(mode_change, self.links[0])[:, None, None]
        return np.where(np.eye(self.n, dtype=bool), 0, of_hubs + changes)

    def set_times(self, time: Array, variance: Array) -> None:
        """A route waits at its first hub, and at its last one if that is another."""
        discount, wait = self.read("time_discount"), self.read("handling_time", self.n)
        waits = wait[:, None] + self.between_hubs(wait, "mode_change_time")
        self.leg_time, self.leg_variance = time[0], variance[0]
        self.trunk_time = np.where(self.present, discount * time + waits, np.inf)
        self.trunk_variance = discount**2 * variance
        self.lane_time = time[0] + self.quantile * np.sqrt(variance[0])

    def set_deadlines(self) -> None:
        """Each pair's deadline, and what its flow pays if it is late. Infinity forbids that."""
        self.coverage = bool(positions(self.file["coverage"], "coverage", 2))
        rate = self.read("late_cost", null=True)
        if self.coverage:
            require(self.weight == 1 and rate == np.inf, "coverage needs weight 1 and no late_cost")
            rate = 1.0
        self.deadline = np.where(self.served, self.pair_table("deadline") * (1 + MARGIN), np.inf)
        self.has_deadlines = bool((self.deadline < np.inf).any())
        self.late_cost = np.full(self.flow.shape, np.inf)
        if rate < np.inf:
            self.late_cost = rate * self.flow * (1 - MARGIN)

    def set_costs(self, cost: Array) -> None:
        """Share the cost of a design between its allocations, in `access`, and its pairs."""
        read, n, flow = self.read, self.n, self.flow
        share = 0.0 if self.coverage else 1 - MARGIN  # coverage counts only the late flow
        half = read("handling_cost", n) / 2  # on the way into a hub, and on the way out
        between = self.between_hubs(half[:, None] + half, "mode_change_cost")
        self.trunk_cost = share * (read("cost_discount") * cost + between)
        self.collect = share * (read("collection") * cost[0] + half)  # [i, k]
        self.deliver = share * (read("distribution") * cost[0].T + half)  # [j, l]

        factor, fixed = read("direct", null=True), self.pair_table("direct_cost")
        self.has_lanes, self.lane_cost = bool(factor < np.inf), np.full((n, n), np.inf)
        at = self.has_lanes & self.served & self.present[0] & (fixed < np.inf)
        np.fill_diagonal(at, False)
        self.lane_cost[at] = share * (flow[at] * factor * cost[0][at] + fixed[at])
        self.lane_cost += np.where(self.lane_time > self.deadline, self.late_cost, 0)

        # A node pays for its round trip. It pays for its other legs only if no pair can skip them.
        i, k = np.indices((n, n))
        trip = self.route(i, k, k, i, self.link(0 * k, k, k))[0]
        self.access = share * np.diag(read("opening_cost", n)) + np.where(trip < np.inf, trip, 0)
        if not self.has_lanes:
            sent, received = flow.sum(axis=1)[:, None], flow.sum(axis=0)[:, None]
            self.access += sent * self.collect + received * self.deliver

    def rule_rows(self) -> Iterator[Row]:
        """The rows of all rules. The file's `rule_rows` must be the same."""
        rules, stated = self.file.get("rules", []), defaultdict(list)
        for row in self.file.get("rule_rows", []):
            stated[row["rule"]].append(row)
        names = {rule["name"] for rule in rules}
        require(len(names) == len(rules), "two rules have the same name")
        require(stated.keys() <= names, "rule_rows has a row of no stated rule")
        for rule in rules:
            name, kind, rows = rule["name"], rule.get("kind", "terms"), stated[rule["name"]]
            known = kind in RULE_KEYS and rule.keys() <= {"name", "kind", *RULE_KEYS[kind]}
            require(known, f"the rule {name!a} has an unknown kind or key")
            if rule.get("measure") == "time" and not self.has_network:
                self.trusted.append(f"the file's rows of the rule {name!a} are right")
                yield from map(self.stated_row, rows)
                continue
            fault, count = f"rule_rows does not follow from the rule {name!a}", 0
            for count, (terms, limit) in enumerate(self.meaning(rule, rows), 1):
                require(count <= len(rows), fault)
                row = terms, lenient(terms, limit)
                require(all(map(agree, self.stated_row(rows[count - 1]), row)), fault)
                yield row
            require(count == len(rows), fault)

    def stated_row(self, row: dict[str, Any]) -> Row:
        listed = numbers(row["terms"] or np.empty((0, 3)), "terms", len(row["terms"]), 3)
        i, k = positions(listed[:, :2], "a term", self.n, len(listed), 2).T
        return self.terms(i, k, listed[:, 2]), numbers(row["at_most"], "at_most")

    def terms(self, i: Any, k: Any, values: Any = 1.0) -> Array:
        table = np.zeros((self.n, self.n))
        np.add.at(table, (i, k), values)
        return table

    def meaning(self, rule: dict[str, Any], stated: list[dict[str, Any]]) -> Iterator[Row]:
        """The rows that a rule stands for."""
        kind, terms, every = rule.get("kind", "terms"), self.terms, np.arange(self.n)
        nodes, hubs = (self.named(rule[x]) if x in rule else every for x in ("nodes", "hubs"))
        signs = {"at_least": -1, "at_most": 1}
        bounds = {key: float(numbers(rule[key], key)) for key in signs if key in rule}

        def bounded(table: Array) -> Iterator[Row]:
            return ((signs[key] * table, signs[key] * bound) for key, bound in bounds.items())

        if kind == "terms":
            table = np.full((self.n, self.n), Decimal(0))  # so that 0.1 + 0.2 - 0.3 leaves nothing
            for node, hub, value in rule["terms"]:
                at = self.named([node]), self.named([hub])
                table[at] += Decimal(repr(float(numbers(value, "a term"))))
            yield from bounded(table.astype(float))
        elif kind == "hubs among":
            yield from bounded(terms(nodes, nodes))
        elif kind == "opening budget":
            yield from bounded(terms(hubs, hubs, self.read("opening_cost", self.n)[hubs]))
        elif kind in ("uses", "avoids"):
            yield terms(nodes[:, None], hubs if kind == "avoids" else np.setdiff1d(every, hubs)), 0
        elif kind == "together":
            for i, j in zip(nodes, np.roll(nodes, 1), strict=True):
                yield from ((terms(i, k) - terms(j, k), 0) for k in every)
        elif kind == "apart":
            yield from ((terms(nodes, k) - terms(k, k), 0) for k in every)
        elif kind in ("nodes per hub", "flow per hub"):
            sizes, slack = (self.flow.sum(axis=1), MARGIN) if kind == "flow per hub" else (1.0, 0)
            for key, bound in bounds.items():
                sign, size = signs[key], bound * (1 + signs[key] * slack)
                yield from ((sign * (terms(every, k, sizes) - terms(k, k, size)), 0) for k in hubs)
        elif kind == "access leg":
            far = self.lengths(rule) > bounds["at_most"] * (1 + MARGIN)
            yield terms(nodes[:, None], every) * (far | far.T), 0
        else:  # hub distance: the file proposes groups of nodes, of which at most one is a hub
            near = self.lengths(rule) < bounds["at_least"] * (1 - MARGIN)
            near = (near | near.T) & (terms(hubs[:, None], hubs) > 0)
            groups = [np.flatnonzero(self.stated_row(row)[0].diagonal()) for row in stated]
            grouped = sum((terms(x[:, None], x) for x in groups), np.zeros(near.shape)) > 0
            same = ((grouped == near) | np.eye(self.n, dtype=bool)).all()
            require(same, f"rule_rows does not follow from the rule {rule['name']!a}")
            yield from ((terms(group, group), 1) for group in groups)

    def lengths(self, rule: dict[str, Any]) -> Array:
        """``[i, k]`` the expected cost or the mean time of mode 0."""
        measure, keys = rule.get("measure") or "cost", {"cost": "cost", "time": "time_mean"}
        require(measure in keys, f"the rule {rule['name']!a} has an unknown measure")
        return np.where(self.present[0], self.link_table(keys[measure])[0], np.inf)

    def compare_allowed(self) -> None:
        """The file's `allowed` may leave out only what we can rule out ourselves."""
        stated, whole = self.read("allowed", self.n, self.n) > 0, Part(self, np.inf)
        whole.narrow()
        for wrong, fault in (
            (stated & ~self.allowed, "has {}, which open, closed or an absent link forbids"),
            (whole.live & ~stated, "lacks {}, which no stated option or rule forbids"),
        ):
            for at in np.argwhere(wrong):
                node, hub = (self.file["nodes"][x] for x in at)
                raise NotProven("allowed " + fault.format(f"the hub {hub!a} for the node {node!a}"))

    def link(self, m: Array, k: Array, l: Array) -> Array:
        """The position of ``[m, k, l]``, for NumPy's quick ``take``."""
        return (m * self.n + k) * self.n + l

    def route(self, i: Array, k: Array, l: Array, j: Array, link: Array) -> tuple[Array, Array]:
        """The cost and the time from i to j through hubs. Without lanes, `access` has the legs."""
        certain = self.leg_time[i, k] + self.trunk_time.take(link) + self.leg_time[l, j]
        legs = self.leg_variance[i, k] + self.leg_variance[l, j]
        time = certain + self.quantile * np.sqrt(legs + self.trunk_variance.take(link))
        unit = self.trunk_cost.take(link)
        if self.has_lanes:
            unit = unit + (self.collect[i, k] + self.deliver[j, l])
        cost = self.flow[i, j] * unit
        if self.has_deadlines:
            cost += np.where(time > self.deadline[i, j], self.late_cost[i, j], 0)
        return cost, time

    def objective(self, design: dict[str, Any]) -> float:
        """The objective of a design, which must keep every constraint."""
        n, nodes = self.n, np.arange(self.n)
        hub = positions(design["allocation"], "allocation", n, n)
        modes = positions(design["modes"], "modes", len(self.trunk_cost), n, n)
        require((hub[hub] == hub).all(), "a node's hub is not a hub")
        require(self.allowed[nodes, hub].all(), "a node has a hub that is not allowed")
        require(self.fewest <= len(set(hub)) <= self.most, "it has the wrong number of hubs")
        sums = self.rows[:, nodes, hub].sum(axis=1)
        require((sums <= self.limits).all(), "it breaks a rule or a capacity")
        direct = positions(design.get("direct", np.zeros((n, n))), "direct", 2, n, n) == 1
        require((self.lane_cost[direct] < np.inf).all(), "it uses an absent or forbidden lane")
        i, j = np.nonzero(self.served & ~direct)
        k, l, m = hub[i], hub[j], modes[i, j]
        used = np.c_[np.minimum(k, l), np.maximum(k, l), m][k != l]
        shared = len(np.unique(used, axis=0)) == len(np.unique(used[:, :2], axis=0))
        require(shared or not self.by_link, "a hub link has two modes")
        costs, times = self.route(i, k, l, j, self.link(m, k, l))
        cost = self.access[nodes, hub].sum() + costs[i != j].sum() + self.lane_cost[direct].sum()
        time = np.r_[times, self.lane_time[direct]].max(initial=0)
        require(time <= self.max_time, "it uses an absent link, or exceeds max_time")
        require((costs < np.inf).all(), "a route misses its deadline")
        return float(self.weight * cost / (1 - MARGIN) + (1 - self.weight) * time)


def lenient(terms: Array, limit: float) -> float:
    """The limit of a rule's row. Only a sum with fractions needs room for rounding."""
    values = terms[terms != 0]
    if (values % 1 == 0).all() and abs(values).sum() < 2**53:
        return float(np.floor(limit + MARGIN))
    return float(limit + MARGIN * (abs(limit) - values[values < 0].sum()))


class Block(NamedTuple):
    """Some live allocations ``(i, k)`` as rows, against others ``(j, l)`` as columns."""

    i: Array
    k: Array
    j: Array
    l: Array
    price: Array  # the least that the two pairs pay; infinite if no rival has both
    time: Array  # no design with both is faster
    fits: Array  # [m] whether the mode is fast enough both ways


class Part:
    """The rivals that use only `live` allocations and `modes`, and keep some limits."""

    def __init__(self, problem: Problem, bound: float) -> None:
        self.problem, self.bound = problem, bound
        self.live: Array = problem.allowed.copy()  # [i, k]
        self.modes: Array = np.ones(problem.trunk_cost.shape, bool)  # [m, k, l]
        self.fewest, self.most = problem.fewest, problem.most  # hubs
        self.low, self.high = 0.0, problem.max_time  # on the time
        self.cost = 0.0  # a lower limit

    @property
    def budget(self) -> float:
        """Every rival costs less than this."""
        weight = self.problem.weight
        return (self.bound - (1 - weight) * self.low) / weight if weight else np.inf

    @property
    def certain(self) -> Array:
        """The nodes that must be hubs, because some node has no other."""
        return self.live[self.live.sum(axis=1) == 1].any(axis=0)

    def keep_at_home(self, hubs: Array) -> None:
        self.live[hubs] &= np.eye(len(hubs), dtype=bool)[hubs]

    def narrow(self) -> None:
        """Draw the plain consequences of the limits. If no rival is left, nothing stays live."""
        problem, live, weight, before = self.problem, self.live, self.problem.weight, -1
        if weight < 1:
            self.high = min(self.high, (self.bound - weight * self.cost) / (1 - weight))
        live &= self.low <= self.high and weight * self.cost + (1 - weight) * self.low < self.bound
        live &= problem.access <= self.budget
        while before != (before := live.sum()):
            possible = live.diagonal().copy()
            live &= possible
            certain = self.certain
            self.fewest = max(self.fewest, certain.sum())
            self.most = min(self.most, possible.sum())
            roomy = problem.capacity[possible].sum() * (1 + MARGIN) >= problem.demand
            if not (live.any(axis=1).all() and self.fewest <= self.most and roomy):
                live[:] = False
                return
            # An allocation goes if it breaks a row although all other nodes do their best.
            terms, node = problem.rows[:, live], np.nonzero(live)[0]
            least = np.minimum.reduceat(terms, starts(node), axis=1)
            error = ROUNDING * len(live) * (abs(least).sum(axis=1) + abs(problem.limits))
            room = problem.limits - least.sum(axis=1) + error
            live[live.copy()] = (terms - least[:, node] <= room[:, None]).all(axis=0)
            if certain.sum() == self.most:
                live &= certain
            self.keep_at_home(possible if possible.sum() == self.fewest else certain)

    def one_way(self, i: Array, k: Array, l: Array, j: Array) -> tuple[Array, Array]:
        """``[m]`` the least cost and the least time from i to j, in this mode or directly."""
        problem, unserved = self.problem, ~self.problem.served[i, j]
        link = problem.link(np.arange(len(self.modes))[:, None, None], k, l)
        cost, time = problem.route(i, k, l, j, link)
        barred = ~(self.modes.take(link) & (time <= self.high) | unserved)
        if problem.has_deadlines:
            barred |= cost == np.inf
        time[:, unserved] = 0
        cost, time = np.where(barred, np.inf, cost), np.where(barred, np.inf, time)
        if problem.has_lanes:
            lane_cost, lane_time = problem.lane_cost[i, j], problem.lane_time[i, j]
            usable = (lane_cost < np.inf) & (lane_time <= self.high)
            np.minimum(cost, lane_cost, out=cost, where=usable)
            np.minimum(time, lane_time, out=time, where=usable)
        return cost, time

    def blocks(self, order: Array) -> Iterator[Block]:
        """Price every two live allocations. Each node meets itself and those later in the order."""
        (rank, hub), first = np.nonzero(self.live[order]), 0
        node, ends = order[rank], np.r_[starts(rank)[1:], len(rank)]
        while first < len(node):
            last = ends[ends >= min(first + 1 + BLOCK // (len(node) - first), len(node))][0]
            i, k, j, l = node[first:last, None], hub[first:last, None], node[first:], hub[first:]
            (cost, there), (cost_back, back) = self.one_way(i, k, l, j), self.one_way(j, l, k, i)
            if not self.problem.by_link:  # each direction takes its own best mode
                cost, there, cost_back, back = (
                    x.min(0)[None] for x in (cost, there, cost_back, back)
                )
            prices = cost + cost_back
            price, time = prices.min(axis=0), np.maximum(there, back).min(axis=0)
            clash = ((i == j) & (k != l)) | ((k == j) & (l != j)) | ((l == i) & (k != i))
            clash |= (price > self.budget) & (i != j)
            price[clash] = time[clash] = np.inf
            yield Block(i[:, 0], k[:, 0], j, l, price, time, prices < np.inf)
            first = last

    def prune(self) -> None:
        """Drop each allocation beside which some node has no hub, until there is none."""
        before = None
        while self.live.any() and before != (before := (self.live.sum(), self.modes.sum())):
            live, modes, alone = self.live.copy(), self.modes.copy(), self.live.sum(axis=1) == 1
            for i, k, j, l, price, time, fits in self.blocks(np.arange(len(live))):
                fine, rows, columns = price < np.inf, starts(i), starts(j)
                live[i, k] &= np.logical_or.reduceat(fine, columns, axis=1).all(axis=1)
                live[j, l] &= np.logical_or.reduceat(fine, rows, axis=0).all(axis=0)
                fastest = np.minimum.reduceat(np.minimum.reduceat(time, rows), columns, axis=1)
                self.low = max(self.low, min(float(fastest.max()), LARGEST))
                if self.problem.by_link:  # a link's one mode must suit all who surely use the link
                    m, a, b = np.nonzero(~fits & alone[i, None] & alone[j] & (k[:, None] != l))
                    modes[m, k[a], l[b]] = modes[m, l[b], k[a]] = False
            self.live, self.modes = live, modes
            self.narrow()

    def raise_cost(self, step: dict[str, Any]) -> None:
        """Bound the cost by the step's duals, and drop each allocation that is too dear."""
        problem, n, live = self.problem, self.problem.n, self.live
        costs = 0.0 if step["costless"] is True else 1.0
        order, listed = positions(step["order"], "order", n, n), np.zeros((n, n), bool)
        require(len(set(order)) == n, "order must name each node once")
        rank, unit, u = np.argsort(order), numbers(step["unit"], "unit"), np.zeros((n, n, n))
        require(len(step["hubs"]) == len(step["pairs"]) == n, "hubs and pairs must list each node")
        for at, (i, hubs, duals) in enumerate(zip(order, step["hubs"], step["pairs"], strict=True)):
            hubs, later = positions(hubs, "hubs", n, len(hubs)), order[at + 1 :]
            listed[i, hubs] = True
            if duals:
                u[i, hubs[:, None], later] = unit * numbers(duals, "pairs", len(hubs), len(later))
        require((listed | ~live).all(), "it leaves out an allocation that a rival may still use")
        node_duals = numbers(step["nodes"], "nodes", n)
        row_duals = numbers(step["rows"], "rows", len(problem.rows), least=0)

        # Of what i and a later j pay together, i is charged u[i, k, j] and j the least rest.
        price = costs * problem.access + u.sum(axis=2) + np.tensordot(row_duals, problem.rows, 1)
        for i, k, j, l, both, _, _ in self.blocks(order):
            both = both if costs else np.where(both < np.inf, 0, np.inf)
            rest = np.minimum.reduceat(both - u[i, k][:, j], starts(i))
            price[j, l] += np.where(rank[i[starts(i)], None] < rank[j], rest, 0).sum(axis=0)

        # Each node pays its dual. An open hub then gains from every node whose price is lower.
        excess, own = np.where(live, price, np.inf) - node_duals[:, None], np.eye(n, dtype=bool)
        worth = np.where(own, excess, np.minimum(excess, 0)).sum(axis=0)
        size = TINY + abs(u).sum() + abs(node_duals).sum()
        size += row_duals @ (abs(problem.rows).sum(axis=(1, 2)) + abs(problem.limits))
        error = ROUNDING * (n + 2) * (n + 2 + np.count_nonzero(row_duals)) * size
        base = node_duals.sum() - row_duals @ problem.limits - error
        cost = base + self.best_hubs(worth, self.certain[None], False)[0]
        if cost == np.inf or not costs:  # with no costs, any design would cost 0
            live &= cost <= 0
            return
        if_open = base + self.best_hubs(worth, self.certain | own, False)
        if_closed = base + self.best_hubs(worth, self.certain & ~own, own)
        live &= if_open + np.where(own, 0, np.maximum(excess, 0)) < self.budget
        self.keep_at_home(if_closed >= self.budget)
        self.cost = max(self.cost, float(cost))

    def best_hubs(self, worth: Array, opened: Array, closed: Any) -> Array:
        """For each row, the least worth of a permitted number of hubs, of which some are fixed."""
        others = np.sort(np.where(opened | closed, np.inf, worth))
        sums = np.c_[np.where(opened, worth, 0).sum(axis=1), others].cumsum(axis=1)
        count = opened.sum(axis=1)[:, None] + np.arange(len(worth) + 1)
        return np.where((self.fewest <= count) & (count <= self.most), sums, np.inf).min(axis=1)

    def split(self, step: dict[str, Any]) -> "Part":
        """Move some of the rivals into a second part."""
        second, (modes, n, _) = copy(self), self.modes.shape
        second.live, second.modes = self.live.copy(), self.modes.copy()
        if "time" in step:
            time = float(numbers(step["time"], "time"))
            self.high, second.low = min(self.high, time), max(self.low, time)
        elif "count" in step:
            count = positions(step["count"], "count", n)
            self.most, second.fewest = min(self.most, count), max(self.fewest, count + 1)
        elif "link" in step:
            (k, l), m = (
                positions(step["link"], "link", n, 2),
                positions(step["mode"], "mode", modes),
            )
            require(self.problem.by_link and k != l, "only a hub link with one mode can be split")
            self.modes[:, [k, l], [l, k]] &= np.arange(modes)[:, None] == m
            second.modes[m, [k, l], [l, k]] = False
        else:
            i, k = positions([step["node"], step["hub"]], "node and hub", n, 2)
            self.live[i] &= np.arange(n) == k
            second.live[i, k] = False
        return second


def starts(values: Array) -> Array:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.r_[True, values[1:] != values[:-1]])


def lines(path: Path) -> Iterator[bytes]:
    """The lines of a file, which may be compressed by gzip."""
    left = min(MOST_BYTES, MOST_INFLATION * path.stat().st_size)
    require(path.stat().st_size <= MOST_BYTES, "the file is too large")
    with path.open("rb") as raw:
        file: Any = gzip.open(raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw  # noqa: SIM115
        while line := file.readline(LINE_BYTES + 1):
            left -= len(line)
            require(len(line) <= LINE_BYTES and left >= 0, "the file or a line is too large")
            require(line.lstrip().startswith(b"{"), "each line must be a JSON object")
            yield line


class Proof(NamedTuple):
    """What a certificate proves."""

    bound: float  # no design has a lower objective; infinite if there is no design
    objective: float | None  # of the certificate's design

    @property
    def optimal(self) -> bool:
        return self.objective is not None and self.bound >= self.objective * (1 - AGREEMENT)

    def __str__(self) -> str:
        if self.bound == np.inf:
            return "no design exists"
        if self.optimal:
            return f"the optimum is {self.objective:.10g}"
        reached = "" if self.objective is None else f", and one reaches {self.objective:.10g}"
        return f"no design is below {self.bound:.10g}{reached}"


class ConditionalProof(Proof):
    """What follows for a problem file without the network's own data, if `trusted` is true."""

    trusted: list[str]

    def __str__(self) -> str:
        return f"ONLY IF {' and '.join(self.trusted)}, which cannot be checked: {super().__str__()}"


def check(problem_text: str | bytes, certificate: Path) -> Proof:
    """Return what the certificate proves for this problem, or raise `NotProven`."""
    where = "the problem file"
    try:
        with np.errstate(over="raise", invalid="raise"):
            problem = Problem(json.loads(problem_text))
            where = "the certificate's file"
            count, steps = sum(1 for _ in lines(certificate)) - 1, lines(certificate)
            where = "the certificate's claim"
            claim = json.loads(next(steps, b"{}"))
            require(claim.get("format") == FORMAT, f"its format is not {FORMAT}")
            require(claim["steps"] == count, "the file has been cut off, or lacks some steps")
            bound, objective = float(numbers(claim["bound"], "bound", least=0, null=True)), None
            if claim["design"] is not None:
                where = "the certificate's design"
                objective = problem.objective(claim["design"])
                error = abs(numbers(claim["objective"], "objective") - objective)
                other = "not as stated. Was it written for other data or options?"
                require(error <= AGREEMENT * objective, f"its objective is {objective}, {other}")
                require(bound <= objective, "its objective is below the bound")

            parts = [Part(problem, bound * (1 + MARGIN))]
            for number, line in enumerate(steps, 1):
                where = f"the certificate's step {number}"
                require(0 < len(parts) <= MOST_PARTS, "no part is open, or too many are")
                take(json.loads(line), parts)
            require(not parts, "the proof ends here, but some parts are still open")
    except NotProven as error:
        raise NotProven(f"{where} fails: {error}") from None
    except KeyError as error:
        raise NotProven(f"{where} lacks the key {error}") from None
    except MALFORMED as error:
        raise NotProven(f"{where} is malformed: {str(error)[:200]}") from None
    if not problem.trusted:
        return Proof(bound, objective)
    proof = ConditionalProof(bound, objective)
    proof.trusted = problem.trusted
    return proof


def take(step: dict[str, Any], parts: list[Part]) -> None:
    """Apply a step to the last open part."""
    part, kind = parts[-1], step["step"]
    require(kind in ("split", "prune", "bound", "end"), "its kind is unknown")
    part.narrow()
    if kind == "split":
        parts.insert(-1, part.split(step))
    elif kind == "end":
        require(not parts.pop().live.any(), "this part may hold a design below the bound")
    elif kind == "prune":
        part.prune()
    elif part.live.any():
        part.raise_cost(step)


def main(paths: list[Path]) -> int:
    cases = [(paths[0], paths[1])] if len(paths) == 2 else []
    if len(paths) == 1:
        files = [*paths[0].glob("*.json"), *paths[0].glob("*.cert")]
        cases = sorted({(x.with_suffix(".json"), x.with_suffix(".cert")) for x in files})
    if not cases:
        print("Give a problem file and its certificate, or a folder of both.", file=sys.stderr)
        return 2
    counts = Counter[str]()
    for problem, certificate in cases:
        try:
            require(problem.stat().st_size <= MOST_BYTES, "the problem file is too large")
            proof = check(text := problem.read_bytes(), certificate)
        except (NotProven, OSError) as error:
            print(f"{certificate.name}: NOT PROVEN: {error}", flush=True)
            counts["Not proven"] += 1
            continue
        file = in_one_format(json.loads(text))
        heading = f"{certificate.name}: {describe(file)}: {proof}"
        print(heading, *restrictions(file), sep="\n    ", flush=True)
        counts[outcome(proof)] += 1
    print(f"{counts.pop('Optimum', 0)} of {len(cases)} certificates hold as proofs of an optimum.")
    for label, count in sorted(counts.items()):
        print(f"{label}: {count}.")
    return 1 if counts["Not proven"] else 0


def outcome(proof: Proof) -> str:
    """Its heading in the summary."""
    label = "Optimum" if proof.optimal else "Only a bound"
    if proof.bound == np.inf:
        label = "No design exists"
    if isinstance(proof, ConditionalProof):
        return f"{label}, if an old problem file is trusted"
    return label


def describe(file: dict[str, Any]) -> str:
    keys = [*OPTIONS, *(key for key, unset in OPTIONS_IF_SET.items() if file[key] != unset)]
    keys += [key for key in ("direct", "late_cost", "coverage") if file[key] != ROUTES_OFF[key]]
    network = f"{file.get('name')!a} ({file['n']} nodes, modes {file['modes']!a})"
    return ", ".join([network, *(f"{key} {file[key]!a}" for key in keys)])


def restrictions(file: dict[str, Any]) -> Iterator[str]:
    """A line for each part of the problem that is too long for `describe`."""
    for key, unset in (("opening_cost", 0), ("capacity", None)):
        values = {node: x for node, x in zip(file["nodes"], file[key], strict=True) if x != unset}
        if values:
            yield f"{key} {values!a}"
    for key, listed in HANDLING_KEYS.items():
        if values := {name: x for name, x in zip(file[listed], file[key], strict=True) if x}:
            yield f"{key} {values!a}"
    for key in ("direct_cost", "deadline"):
        table = np.array(file[key], object)
        if (table != ROUTES_OFF[key]).any():
            yield f"{key} {table.flat[0] if (table == table.flat[0]).all() else file[key]!a}"
    absent = np.isnan(np.array([file["cost"], file["time"]], float)).any(axis=0)
    for mode, count in zip(file["modes"], absent.sum(axis=(1, 2)), strict=True):
        if count:
            yield f"absent links of the mode {mode!a}: {count}"
    for rule in file.get("rules", []):
        yield f"rule {json.dumps(rule)}"


if __name__ == "__main__":
    sys.exit(main([*map(Path, sys.argv[1:])]))
