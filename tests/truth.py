"""Independent truth: random cases as plain arrays, their optima by enumeration, known optima.

Nothing here uses the toolkit's arithmetic. It only builds the `Problem` that is put to the test.
"""

import copy
import csv
import itertools
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.stats import norm

from ihs_core import Distribution, FuzzyRandom, Instance, Mode, Problem


def known(name):
    """The rows of a table in tests/optima."""
    with (Path(__file__).parent / "optima" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


@dataclass
class Case:
    cost: np.ndarray  # [mean, left, right][m, i, j]
    time: np.ndarray  # [mean, left, right, core, sd][m, i, j]
    present: np.ndarray  # [m, i, j]
    flow: np.ndarray
    factors: tuple  # collection, distribution
    options: dict
    opening: np.ndarray | None = None  # [k]
    capacity: np.ndarray | None = None

    @property
    def n(self):
        return len(self.flow)

    def center(self, mean, sd):
        return Distribution("normal", mean=mean, sd=sd)

    def problem(self, cost_scale=1.0, time_scale=1.0):
        modes = []
        for m, present in enumerate(self.present):
            mean, left, right = cost_scale * self.cost[:, m]
            cost = FuzzyRandom(np.where(present, mean, np.inf), left, right)
            mean, left, right, core, sd = time_scale * self.time[:, m]
            time = FuzzyRandom(self.center(mean, sd), left, right, core)
            modes.append(Mode(f"mode{m}", cost, time))
        factors = dict(zip(["collection", "distribution"], self.factors, strict=True))
        options = dict(self.options)
        if options["max_time"] is not None:
            options["max_time"] *= time_scale
        opening = None if self.opening is None else cost_scale * self.opening
        data = {"flow": self.flow, "opening_cost": opening, "capacity": self.capacity}
        return Problem(Instance(range(self.n), modes, **data, **factors), **options)

    @cached_property
    def served(self):
        return {
            "all": np.ones((self.n, self.n), bool),
            "distinct": ~np.eye(self.n, dtype=bool),
            "with-flow": self.flow > 0,
        }[self.options["pairs"]]

    @cached_property
    def paths(self):
        """The cost and the critical time of every ``[i, j, k, l, m]``; infinite if it is absent."""
        i, j, k, l, m = np.ix_(*[range(self.n)] * 4, range(len(self.present)))
        own = np.eye(self.n, dtype=bool)

        def along(link, first=1, middle=1, last=1):
            link = np.where(own, 0, link)
            return first * link[0, i, k] + middle * link[m, k, l] + last * link[0, l, j]

        alpha, d1, d2 = (self.options[key] for key in ("alpha", "cost_discount", "time_discount"))
        mean, left, right = self.cost
        cost = self.flow[i, j] * along(
            mean - left / 4 + right / 4, self.factors[0], d1, self.factors[1]
        )
        mean, left, right, core = (along(part, middle=d2) for part in self.time[:4])
        time = mean + norm.ppf(alpha) * np.sqrt(along(self.time[4] ** 2, middle=d2**2))
        time += (2 * alpha - 1) * (right if alpha >= 0.5 else left) + (
            core if alpha > 0.5 else -core
        )
        absent = along(~self.present) > 0
        return np.where(absent, np.inf, cost), np.where(absent, np.inf, time)

    def allocations(self):
        options, road = self.options, self.present[0] | np.eye(self.n, dtype=bool)
        counts = range(1, self.n + 1) if options["p"] == "free" else [options["p"]]
        for hubs in (x for p in counts for x in itertools.combinations(range(self.n), p)):
            if set(options["open"]) <= set(hubs) and not set(options["closed"]) & set(hubs):
                choices = (
                    [i] if i in hubs else [k for k in hubs if road[i, k] and road[k, i]]
                    for i in range(self.n)
                )
                yield from (x for x in itertools.product(*choices) if not self.broken(x))

    def broken(self, hub_of):
        """The names of the rules that an allocation breaks."""
        return [
            rule["name"]
            for rule in self.options.get("rules", [])
            if not all(
                rule.get("at_least", -np.inf) - 1e-9 <= figure <= rule.get("at_most", np.inf) + 1e-9
                if "at_least" in rule or "at_most" in rule
                else figure
                for figure in self._figures_of(rule, list(hub_of))
            )
        ]

    def _figures_of(self, rule, hub_of):
        """What a rule bounds; or, if it has no bounds, what must be true."""
        nodes, listed = (rule.get(key, range(self.n)) for key in ("nodes", "hubs"))
        hubs, used = [k for k in listed if hub_of[k] == k], [hub_of[i] for i in nodes]
        mean, left, right = self.cost[:, 0]
        length = self.time[0, 0] if rule.get("measure") == "time" else mean + (right - left) / 4
        length = np.where(self.present[0], length, np.inf) * 1.0
        np.fill_diagonal(length, 0)
        return {
            "terms": lambda: [sum(value for i, k, value in rule["terms"] if hub_of[i] == k)],
            "hubs among": lambda: [sum(hub_of[k] == k for k in nodes)],
            "uses": lambda: [k in listed for k in used],
            "avoids": lambda: [k not in listed for k in used],
            "together": lambda: [len(set(used)) == 1],
            "apart": lambda: [len(set(used)) == len(used)],
            "nodes per hub": lambda: [hub_of.count(k) for k in hubs],
            "flow per hub": lambda: self.loads(np.array(hub_of))[hubs],
            "access leg": lambda: [*length[nodes, used], *length[used, nodes]],
            "hub distance": lambda: [length[pair] for pair in itertools.permutations(hubs, 2)],
            "opening budget": lambda: [self.opening[hubs].sum()],
        }[rule.get("kind", "terms")]()

    def loads(self, hub_of):
        return np.array([(self.flow * self.served)[hub_of == k].sum() for k in range(self.n)])

    def opening_cost(self, hub_of):
        return 0 if self.opening is None else self.opening[list(set(hub_of))].sum()

    def hub_sets(self):
        options = self.options
        for p in range(1, self.n + 1) if options["p"] == "free" else [options["p"]]:
            for hubs in itertools.combinations(range(self.n), p):
                hub_of = [i if i in hubs else hubs[0] for i in range(self.n)]
                allowed = set(options["open"]) <= set(hubs) and not {*options["closed"]} & {*hubs}
                if allowed and not self.broken(hub_of):
                    yield hubs

    def choices(self):
        """For each design, its hubs, and the cost and the time of ``[choice, option]``."""
        i, j = np.nonzero(self.served)
        if self.options.get("allocation") == "multiple":
            for hubs in self.hub_sets():
                tables = (table[i, j][:, hubs][:, :, hubs] for table in self.paths)
                yield hubs, *(x.reshape(len(i), np.prod(x.shape[1:])) for x in tables)
            return
        for hub_of in map(np.array, self.allocations()):
            if self.capacity is not None and (self.loads(hub_of) > self.capacity + 1e-9).any():
                continue
            k, l = hub_of[i], hub_of[j]
            cost, time = (table[i, j, k, l] for table in self.paths)
            if self.options["mode_choice"] == "link" and len(i):
                link = np.minimum(k, l) * self.n + np.maximum(k, l)
                cost = np.array([cost[link == x].sum(axis=0) for x in set(link)])
                time = np.array([time[link == x].max(axis=0) for x in set(link)])
            yield hub_of, cost, time

    def outcomes(self):
        """``(cost, time)`` of the cheapest modes under every cap, for every allocation."""
        most = np.inf if self.options["max_time"] is None else self.options["max_time"]
        found = [np.empty((0, 2))]
        for hub_of, cost, time in self.choices():
            caps = np.unique(np.append(time[np.isfinite(time)], 0).clip(0))
            totals = np.where(time <= caps[:, None, None], cost, np.inf).min(axis=2).sum(axis=1)
            totals += self.opening_cost(hub_of)
            found.append(np.c_[totals, caps][np.isfinite(totals) & (caps <= most)])
        return np.concatenate(found)

    @cached_property
    def optimum(self):
        """The least objective, or None if there is no design."""
        weight = self.options["weight"]
        return min(self.outcomes() @ [weight, 1 - weight], default=None)

    @cached_property
    def front(self):
        """The outcomes that no other beats in both cost and time, from the cheapest on."""
        kept = []
        for cost, time in sorted(map(tuple, self.outcomes())):
            if not kept or time < kept[-1][1] * (1 - 1e-10):
                while kept and kept[-1][0] >= cost * (1 - 1e-10):
                    kept.pop()
                kept.append((cost, time))
        return np.reshape(kept, (-1, 2))

    def figures(self, design):
        """The cost and time of one design."""
        i, j = np.nonzero(self.served)
        path = i, j, *(hubs[i, j] for hubs in design.pair_hubs), design.modes[i, j].clip(0)
        cost = self.paths[0][path].sum() + self.opening_cost(design.hub_of)
        return cost, self.paths[1][path].max(initial=0)


class SampledCase(Case):
    """Uniform times. Of the toolkit it takes the draws, on which the optimum is defined."""

    def center(self, mean, sd):
        return Distribution("uniform", low=mean - sd - 0.5, high=mean + sd + 0.5)

    @cached_property
    def draws(self):
        """The time of every ``[i, j, k, l, m]`` in each sample."""
        certain = Case(**{x.name: getattr(self, x.name) for x in fields(self)})
        certain.time = np.array([*self.time[:4], 0 * self.time[4]])
        noise = self.problem().crisp.times.noise.astype(float)
        i, j, k, l, m = np.ix_(*[range(self.n)] * 4, range(len(self.present)))
        middle = self.options["time_discount"] * noise[m, k, l]
        return certain.paths[1][..., None] + noise[0, i, k] + middle + noise[0, l, j]

    def quantile(self, times):
        return np.sort(times)[..., int(self.options["alpha"] * times.shape[-1] + 1e-9) - 1]

    @cached_property
    def paths(self):
        return Case.paths.func(self)[0], self.quantile(self.draws)


class RoutedCase(Case):
    """With handling, changes of mode, direct lanes, deadlines or a function for a route's cost."""

    def priced(self, i, k, l, j, m, direct, cost, time):
        """Late flow and the user's function, for routes of any shape."""
        options = self.options
        deadline = np.full((self.n, self.n), np.array(options.get("deadline"), float))
        late, flow = time > deadline[i, j] + 1e-9, self.flow[i, j]
        if options.get("coverage"):
            cost = np.where(np.isfinite(cost), flow * late, np.inf)
        elif options.get("late_cost") is None:
            cost = np.where(late, np.inf, cost)
        else:
            cost = cost + late * flow * options["late_cost"]
        if options.get("route_cost"):
            names = "origin first_hub last_hub destination mode direct flow cost time"
            exists = np.isfinite(cost)
            parts = np.broadcast_arrays(i, k, l, j, m * (k != l), direct, flow, cost, time)
            route = dict(zip(names.split(), (x[exists] for x in parts), strict=True))
            cost = cost.copy()
            cost[exists] = options["route_cost"](SimpleNamespace(**route))
        return cost, np.where(np.isfinite(cost), time, np.inf)

    @cached_property
    def bare(self):
        """The paths, and the time of each link of the first mode, before any of these options."""
        i, j = np.indices((self.n, self.n))
        cost, time = Case.paths.func(self)
        return cost, time, time[i, j, i, i, 0]

    @cached_property
    def paths(self):
        i, j, k, l, m = np.ix_(*[range(self.n)] * 4, range(len(self.present)))
        changes = np.zeros((2, len(self.present)))
        for name, *values in self.options.get("mode_change", []):
            changes[:, int(name[4:])] = values
        at_hubs = (np.full(self.n, self.options.get(f"handling_{x}", 0)) for x in ("cost", "time"))
        paid, waited = (
            x[k] + (k != l) * (x[l] + 2 * change[m])
            for x, change in zip(at_hubs, changes, strict=True)
        )
        cost, time, _ = self.bare
        return self.priced(i, k, l, j, m, False, cost + self.flow[i, j] * paid, time + waited)

    @cached_property
    def lanes(self):
        """The cost and the time of each direct lane."""
        (i, j), (mean, left, right) = np.indices((self.n, self.n)), self.cost[:, 0]
        cost = self.flow * (self.options.get("direct") or 0) * (mean - left / 4 + right / 4)
        exists = self.present[0] & (i != j) & ("direct" in self.options)
        cost = np.where(exists, cost + self.options.get("direct_cost", 0), np.inf)
        return self.priced(i, i, j, j, 0, True, cost, self.bare[2])

    def opening_cost(self, hub_of):
        return 0 if self.options.get("coverage") else super().opening_cost(hub_of)

    def outcomes(self):
        (i, j), most = np.nonzero(self.served), self.options["max_time"] or np.inf
        lane_cost, lane_time = (table[i, j, None] for table in self.lanes)
        by_pair = copy.copy(self)
        by_pair.options = self.options | {"mode_choice": "pair"}
        found = [np.empty((0, 2))]
        for hub_of, cost, time in by_pair.choices():
            times = np.concatenate([time.ravel(), lane_time.ravel(), [0]])
            caps = np.unique(times[np.isfinite(times)].clip(0))[:, None, None]
            paid = np.minimum(
                np.where(time <= caps, cost, np.inf), np.where(lane_time <= caps, lane_cost, np.inf)
            )
            if self.options["mode_choice"] == "link" and len(i):
                link = np.minimum(hub_of[i], hub_of[j]) * self.n + np.maximum(hub_of[i], hub_of[j])
                paid = np.stack([paid[:, link == x].sum(axis=1) for x in set(link)], axis=1)
            totals, caps = paid.min(axis=2).sum(axis=1) + self.opening_cost(hub_of), caps.ravel()
            found.append(np.c_[totals, caps][np.isfinite(totals) & (caps <= most)])
        return np.concatenate(found)

    def figures(self, design):
        i, j = np.nonzero(self.served)
        path = i, j, *(hubs[i, j] for hubs in design.pair_hubs), design.modes[i, j].clip(0)
        direct = design.direct is not None and design.direct[i, j]
        cost, time = (
            np.where(direct, lane[i, j], table[path])
            for lane, table in zip(self.lanes, self.paths, strict=True)
        )
        return cost.sum() + self.opening_cost(design.hub_of), time.max(initial=0)


class SampledRoutedCase(RoutedCase, SampledCase):
    """The same options with uniform times."""

    @cached_property
    def bare(self):
        (i, j), cost = np.indices((self.n, self.n)), Case.paths.func(self)[0]
        time = self.quantile(self.draws)
        return cost, time, time[i, j, i, i, 0]


class JointCase(RoutedCase, SampledCase):
    """Normal times under joint service, for single allocation with a mode for each pair."""

    center = Case.center

    def joint(self, hub_of, modes):
        """The cost and the time of each row of ``modes[choice, served pair]``."""
        i, j = np.nonzero(self.served)
        path = i, j, hub_of[i], hub_of[j], modes
        cost = self.paths[0][path].sum(axis=-1) + self.opening_cost(hub_of)
        waits = self.paths[1][path] - self.bare[1][path]
        sampled = self.quantile((self.draws[path] + waits[..., None]).max(axis=-2))
        return cost, np.maximum(sampled, self.paths[1][path].max(axis=-1))  # never below one path's

    def outcomes(self):
        found, (i, j) = [], np.nonzero(self.served)
        for hub_of in map(np.array, self.allocations()):
            choices = (range(len(self.present) if x else 1) for x in hub_of[i] != hub_of[j])
            found.append(np.c_[self.joint(hub_of, np.array([*itertools.product(*choices)]))])
        return np.concatenate(found)

    def figures(self, design):
        return self.joint(design.hub_of, design.modes[self.served].clip(0))


def random_case(seed, sizes=(4, 5, 6), **fixed):
    """Asymmetric and non-metric data with any options. Whole numbers give many ties."""
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    n, modes, coarse = any_of(*sizes), any_of(1, 2, 3, 3), any_of(False, False, True)

    def draw(low, high, shape=(modes, n, n)):
        values = rng.uniform(low, high, shape)
        return (values / high * 3).round() * high / 4 if coarse else values

    cost = np.array([draw(0, 100) + 2, draw(0, 8), draw(0, 8)])
    widths = [draw(0, 6), draw(0, 6), draw(0, 2) * any_of(0, 0, 1), draw(0, 8) * any_of(0, 1, 1)]
    time = np.array([draw(0, 60), *widths])
    flow = any_of(np.ones((n, n)), draw(0, 9, (n, n)) * (rng.random((n, n)) < any_of(0.3, 1)))
    p, nodes = any_of(1, n, *[*range(2, min(n, 5))] * 2), rng.permutation(n).tolist()
    options = {
        "p": p,
        "weight": any_of(0, 1, 0.5, 0.1, 0.03, 0.01, 0.001),
        "alpha": any_of(0.05, 0.3, 0.5, 0.6, 0.85, 0.95),
        "cost_discount": any_of(0, 0.2, 0.6, 1, 1.5),
        "time_discount": any_of(0, 0.2, 0.6, 1, 1.5),
        "pairs": any_of("all", "distinct", "with-flow"),
        "mode_choice": any_of("pair", "link"),
        "max_time": any_of(None, None, rng.uniform(50, 130)),
        "open": nodes[: any_of(0, 0, 1)],
        "closed": nodes[1 : 1 + min(n - p, any_of(0, 0, 1, 2))],
    }
    present = rng.random((modes, n, n)) < any_of(1, 1, 0.9, 0.7)
    return Case(cost, time, present, flow, any_of((1, 1), (3, 2)), options | fixed)


def hub_case(seed, sizes=(4, 5, 6), **fixed):
    """A random case that mostly has opening costs, capacities and a free number of hubs."""
    case, rng = random_case(seed, sizes, **fixed), np.random.default_rng([seed, 2])
    total = (case.flow * case.served).sum()
    if rng.random() < 0.8:
        case.opening = rng.uniform(0, total * rng.choice([2, 10, 40]), case.n)
    if rng.random() < 0.8:  # rounding makes some hubs exactly full
        case.capacity = (total * rng.uniform(0.15, rng.choice([0.6, 1]), case.n)).round()
        case.capacity[rng.random(case.n) < 0.08] = np.inf
    if rng.random() < 0.6:
        case.options["p"] = "free"
    case.options |= fixed
    return case


def ruled_case(seed, sizes=(4, 5, 6), **fixed):
    """A random case with up to three random rules. Many such cases have no design."""
    case = (hub_case if seed % 2 else random_case)(seed, sizes, **fixed)
    rng, n, total = np.random.default_rng([seed, 3]), case.n, (case.flow * case.served).sum()

    def some(least, most):
        return rng.permutation(n)[: rng.integers(least, most + 1)].tolist()

    def bounds(low, high):
        both = {"at_least": low, "at_most": high}
        return rng.choice([{"at_least": low}, {"at_most": high}, both])

    def terms():
        values = rng.choice([-2, -1, -0.3, 0.1, 0.2, 0.7, 1, 1, 3], rng.integers(1, 3 * n))
        nodes, hubs = rng.integers(n, size=(2, len(values)))
        hubs = nodes if rng.random() < 0.3 else hubs
        reached = round(float(values[rng.random(len(values)) < 0.25].sum()), 6)
        listed = [*zip(nodes.tolist(), hubs.tolist(), values.tolist(), strict=True)]
        return {"terms": listed} | bounds(reached, reached + rng.choice([0, 0, 0.45]))

    def measure():
        return {"measure": str(rng.choice(["cost", "time"]))}

    def of_hubs():
        return rng.choice([{}, {}, {"hubs": some(1, n)}])

    short = {
        "hubs among": lambda: {"nodes": some(1, n)} | bounds(*sorted(rng.integers(3, size=2))),
        "uses": lambda: {"nodes": some(1, 2), "hubs": some(1, 3)},
        "avoids": lambda: {"nodes": some(1, 3), "hubs": some(1, 2)},
        "together": lambda: {"nodes": some(2, 3)},
        "apart": lambda: {"nodes": some(2, 3)},
        "nodes per hub": lambda: bounds(2, rng.integers(2, 5)) | of_hubs(),
        "flow per hub": lambda: bounds(total / 5, round(total * rng.uniform(0.3, 0.8))) | of_hubs(),
        "access leg": lambda: {"at_most": rng.uniform(40, 90)} | measure(),
        "hub distance": lambda: {"at_least": rng.uniform(5, 50)} | measure() | of_hubs(),
    }
    if case.opening is not None:
        short["opening budget"] = lambda: {"at_most": case.opening.sum() * rng.uniform(0.1, 0.7)}
    kinds = rng.choice([*short, *["terms"] * 6], rng.integers(1, 4)).tolist()
    case.options["rules"] = [
        {"name": f"r{at}", "kind": kind} | short.get(kind, terms)() for at, kind in enumerate(kinds)
    ]
    return case


def multiple_case(seed, sizes=(4, 5, 6, 7), **fixed):
    """A random case with multiple allocation. Some have rules on the hubs."""
    case = ruled_case(seed, sizes) if seed % 3 == 0 else hub_case(seed, sizes)
    case = random_case(seed, sizes) if seed % 3 == 1 else case
    rules = [
        rule
        for rule in case.options.get("rules", [])
        if rule["kind"] in ("hubs among", "hub distance", "opening budget")
        or all(node == hub for node, hub, _ in rule.get("terms", [(0, 1, 1)]))
    ]
    case.options |= {"allocation": "multiple", "mode_choice": "pair", "rules": rules} | fixed
    case.capacity = None
    return case


def slow_is_dear(route):
    return route.cost + 0.004 * route.flow * route.time**2


def erratic(route):
    """It owes nothing to the links, charges pairs without flow, and forbids some routes."""
    places = 7 * route.origin + 11 * route.first_hub + 17 * route.last_hub + 3 * route.destination
    cost = 40.0 * ((places + 5 * route.mode + route.direct) % 13)
    return np.where(cost == 480, np.inf, cost)


def routed_case(seed, sizes=(4, 5, 6), kind=None, truth=RoutedCase, **fixed):
    """A case of another `kind`, by default any, with a random mix of the options on routes."""
    rng = np.random.default_rng([seed, 4])
    kind = kind or rng.choice([random_case, hub_case, ruled_case, multiple_case])
    base = kind(seed, sizes)
    case, n, options = truth(**{x.name: getattr(base, x.name) for x in fields(base)}), base.n, {}

    def some(high, *shape, low=0):
        return rng.uniform(low, high, shape if rng.random() < 0.6 else ()).round()[()]

    if rng.random() < 0.5:
        options |= {"handling_cost": some(30, n), "handling_time": some(15, n)}
        options["mode_change"] = [(f"mode{len(case.present) - 1}", some(10), some(8))]
    if rng.random() < 0.5:
        options["direct"], case.capacity = rng.choice([0.5, 1, 1.5, 3]), None
        options |= {"direct_cost": some(150, n, n)} if rng.random() < 0.5 else {}
    if rng.random() < 0.6:
        late = rng.choice(
            [{}, {"late_cost": 0}, {"late_cost": 25}, {"coverage": True, "weight": 1}]
        )
        deadline = some(110, n, n, low=20) + (0 if late else 50)
        blank = (rng.random(np.shape(deadline)) < 0.2) & (np.ndim(deadline) > 0)
        options |= {"deadline": np.where(blank, None, deadline).tolist(), **late}
    if rng.random() < 0.3 or not options:
        options["route_cost"] = rng.choice([slow_is_dear, erratic])
    case.options = case.options | options | fixed
    return case


class ServiceCase(RoutedCase):
    """With link costs, and forbidden or required services. Every set of services is tried."""

    def services(self, key):
        marks = np.zeros(self.present.shape, bool)
        for name, *ends in self.options.get(key, []):
            marks[int(name[4:]), *ends] = True
        return marks & ~np.eye(self.n, dtype=bool)

    @cached_property
    def fixed(self):
        """``[m, k, l]`` the cost of each service; infinite if it must not run."""
        fixed = np.zeros(self.present.shape)
        for name, values in (self.options.get("link_cost") or {}).items():
            fixed[int(name[4:])] = np.nan_to_num(np.array(values, float), nan=np.inf)
        if self.options.get("coverage"):
            fixed[fixed < np.inf] = 0
        fixed[self.services("forbid_service")] = np.inf
        return np.where(np.eye(self.n, dtype=bool), 0, fixed)

    @cached_property
    def paths(self):
        barred = (self.fixed == np.inf).transpose(1, 2, 0)
        return tuple(np.where(barred, np.inf, x) for x in RoutedCase.paths.func(self))

    def broken(self, hub_of):
        ends = np.argwhere(self.services("require_service"))[:, 1:].ravel()
        return super().broken(hub_of) + ["a required service"] * any(hub_of[k] != k for k in ends)

    def plans(self, k, l):
        """Each way to run services between two hubs, as ``[direction, m]``, and its cost."""
        required = self.services("require_service")[:, [k, l], [l, k]].T
        for bits in itertools.product([False, True], repeat=required.size):
            plan = np.reshape(bits, required.shape)
            one_mode = self.options["mode_choice"] == "pair" or plan.any(axis=0).sum() <= 1
            if one_mode and (plan >= required).all():
                yield plan, self.fixed[:, [k, l], [l, k]].T[plan].sum()

    def outcomes(self):
        if self.options.get("allocation") == "multiple":
            return super().outcomes()
        (i, j), most = np.nonzero(self.served), self.options["max_time"] or np.inf
        lane_cost, lane_time = (table[i, j] for table in self.lanes)
        by_pair, plans = copy.copy(self), {}
        by_pair.options = self.options | {"mode_choice": "pair"}
        found = [np.empty((0, 2))]
        for hub_of, cost, time in by_pair.choices():
            times = np.concatenate([time.ravel(), lane_time, [0]])
            caps = np.unique(times[np.isfinite(times)].clip(0))
            routed = np.where(time <= caps[:, None, None], cost, np.inf)  # [cap, pair, m]
            direct = np.where(lane_time <= caps[:, None], lane_cost, np.inf)
            first, last = hub_of[i], hub_of[j]
            totals = np.minimum(routed.min(axis=2), direct)[:, first == last].sum(axis=1)
            for k, l in itertools.combinations(sorted(set(hub_of)), 2):
                if (k, l) not in plans:
                    plans[k, l] = [*map(np.array, zip(*self.plans(k, l), strict=True))]
                (runs, fixed), on = plans[k, l], np.isin(first, [k, l]) & (first + last == k + l)
                offered = runs[:, None, (first[on] == l).astype(int)]  # [plan, 1, pair, m]
                paid = np.minimum(np.where(offered, routed[:, on], np.inf).min(3), direct[:, on])
                totals = totals + (paid.sum(axis=2) + fixed[:, None]).min(axis=0)
            totals = totals + self.opening_cost(hub_of)
            found.append(np.c_[totals, caps][np.isfinite(totals) & (caps <= most)])
        return np.concatenate(found)

    def figures(self, design):
        cost, time = super().figures(design)
        running, (first, last) = self.services("require_service"), design.pair_hubs
        for i, j in np.argwhere(self.served & (design.modes >= 0)):
            running[design.modes[i, j], first[i, j], last[i, j]] = True
        return cost + self.fixed[running].sum(), time


class SampledServiceCase(ServiceCase, SampledRoutedCase):
    """The same options with uniform times."""


class JointServiceCase(JointCase, ServiceCase):
    """The same options under joint service."""

    def joint(self, hub_of, modes):
        (cost, time), (i, j) = super().joint(hub_of, modes), np.nonzero(self.served)
        used = np.ravel_multi_index((modes, hub_of[i], hub_of[j]), self.fixed.shape)
        running = (used[..., None] == np.arange(self.fixed.size)).any(axis=-2)
        running |= self.services("require_service").ravel()
        return cost + np.where(running, self.fixed.ravel(), 0).sum(axis=-1), time


def service_case(seed, sizes=(4, 5), kind=None, truth=ServiceCase, **fixed):
    """A case of another `kind` with link costs. Some have route options, or given services."""
    rng = np.random.default_rng([seed, 5])
    kind = kind or rng.choice([random_case, random_case, hub_case, ruled_case])
    base = routed_case(seed, sizes, kind) if rng.random() < 0.4 else kind(seed, sizes)
    case = truth(**{x.name: getattr(base, x.name) for x in fields(base)})
    n, count, options = case.n, len(case.present), case.options | fixed
    scale = case.flow.sum() * rng.choice([0.2, 1, 4]) + 1
    costs = {}
    for m in rng.permutation(count)[: rng.integers(max(count - 1, 1), count + 1)]:
        values = rng.uniform(0, scale, (n, n) if rng.random() < 0.6 else ()).round()
        blank = (rng.random(values.shape) < rng.choice([0, 0.1])) & (values.ndim > 0)
        costs[f"mode{m}"] = np.where(blank, None, values).tolist()
    case.options = options | {"link_cost": costs} | fixed
    m, (k, l) = int(rng.integers(count)), rng.permutation(n)[:2].tolist()
    if rng.random() < 0.3:
        case.options["forbid_service"] = [(f"mode{m}", *[k, l] * (count == 1 or seed % 2))]
    elif rng.random() < 0.3 and case.present[m, k, l] and case.fixed[m, k, l] < np.inf:
        room = n if options["p"] == "free" else options["p"]
        if len({k, l, *options["open"]}) <= room and not {k, l} & {*options["closed"]}:
            case.options["require_service"] = [(f"mode{m}", k, l)]
    case.options |= fixed
    vars(case).pop("fixed", None)
    return case


def assert_proves(case, result, scale=1.0):
    """The result is the enumerated optimum, and its figures are those of its design."""
    if case.optimum is None:
        assert (result.status, result.design, result.objective) == ("infeasible", None, None)
        return
    assert result.status == "optimal"
    found = np.array([result.objective, result.bound, result.cost, result.time]) / scale
    expected = [case.optimum, case.optimum, *case.figures(result.design)]
    np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-12)
