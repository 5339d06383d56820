"""Proofs under rules that cut off the free optimum, beside the free proof and `vns`.

Usage: python benchmarks/rules.py [PART...] [--only PATTERN], of kinds, mixed, tradeoff and flow.
"""

import argparse
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from harness import ap, table, tradeoff_cases, warm_up

import ihs_mip
from ihs_core import Problem, Result, Rule
from ihs_heuristic import vns

LIMIT, VNS_SECONDS = 300, 10
MIXED = ("hubs among", "together", "apart", "most nodes", "hub distance")
PAIRS = (("hubs among", "together"), ("most nodes", "hub distance"))


def cutting_rules(best: Result) -> dict[str, dict[str, Any]]:
    """One of each short kind. Each is set from the free optimum, so that this breaks it."""
    assert best.design
    problem, hub_of, hubs = best.problem, best.design.hub_of, best.design.hubs
    names, length = np.array(problem.instance.nodes), problem.expected_costs()[0]
    sizes, loads = np.bincount(hub_of)[hubs], np.bincount(hub_of, problem.crisp.demand)[hubs]
    spokes = [i for i in np.argsort(-problem.crisp.demand) if hub_of[i] != i]
    i = spokes[0]
    same = next(j for j in spokes[1:] if hub_of[j] == hub_of[i])
    other = next(j for j in spokes if hub_of[j] != hub_of[i])
    between = np.minimum(length, length.T)[np.ix_(hubs, hubs)] + np.diag([np.inf] * len(hubs))
    region = np.argsort(length[i])[: problem.n // 2]
    legs = np.maximum(length, length.T)[range(problem.n), hub_of]
    rules = {
        "hubs among": {"nodes": names[region], "at_most": int(np.isin(hubs, region).sum()) - 1},
        "uses": {"nodes": names[i], "hubs": names[hub_of[other]]},
        "avoids": {"nodes": names[i], "hubs": names[hub_of[i]]},
        "together": {"nodes": names[[i, other]]},
        "apart": {"nodes": names[[i, same]]},
        "most nodes": {"kind": "nodes per hub", "at_most": (sizes.max() + sizes.mean()) // 2},
        "least nodes": {"kind": "nodes per hub", "at_least": (sizes.min() + sizes.mean()) // 2 + 1},
        "most flow": {"kind": "flow per hub", "at_most": (loads.max() + loads.mean()) / 2},
        "least flow": {"kind": "flow per hub", "at_least": (loads.min() + loads.mean()) / 2},
        "access leg": {"at_most": 0.9 * legs.max()},
        "hub distance": {"at_least": 1.3 * between.min()},
        "opening budget": {"at_most": 0.8 * problem.crisp.opening[hubs].sum()},
    }
    return {name: {"name": name, "kind": name} | rule for name, rule in rules.items()}


def rows(problem: Problem, sets: Any) -> Iterator[list[object]]:
    free = None
    for names in sets:
        label = [problem.instance.name, problem.p, problem.mode_choice, ", ".join(names)]
        if not re.search(given.only, " ".join(map(str, label))):
            continue
        rules = cutting_rules(free := free or ihs_mip.solve(problem))
        ruled = problem.replace(rules=[Rule(**rules[name]) for name in names])
        best = ihs_mip.solve(ruled, time_limit=given.limit)
        if not best.objective or not free.objective:
            yield [*label, best.status, f"{free.seconds:.1f}", f"{best.seconds:.1f}", ""]
            continue
        gap = f", gap {1 - (best.bound or 0) / best.objective:.1%}" * (best.status != "optimal")
        times = f"{free.seconds:.1f}", f"{best.seconds:.1f}{gap}"
        yield [*label, f"{best.objective / free.objective - 1:.2%}", *times, vns_gap(best)]


def vns_gap(best: Result) -> str:
    def stop_at_optimum(point: Any) -> None:
        if point.objective and point.objective <= (best.objective or 0) * (1 + 1e-9):
            raise StopIteration

    found = vns(best.problem, time_limit=VNS_SECONDS, progress=stop_at_optimum).objective
    return f"{found / best.objective - 1 + 1e-12:.2%}" if found and best.objective else "none"


def kinds() -> Iterator[list[object]]:
    """For the budget, a hub costs 100 plus its own flow times 10."""
    for p in (5, 10):
        problem = Problem(ap("100.3"), p)
        names = [*cutting_rules(ihs_mip.solve(problem))][:-1]
        yield from rows(problem, [[name] for name in names])
        priced = problem.replace(opening_cost=100 + 10 * problem.crisp.demand)
        yield from rows(priced, [["opening budget"]])


def tradeoff() -> Iterator[list[object]]:
    for case in tradeoff_cases():
        yield from rows(case, PAIRS) if case.n <= 50 and case.p == 4 else ()


def flow() -> Iterator[list[object]]:
    for method in ("flow", "exact"):
        result = ihs_mip.solve(Problem(ap("40.3"), 4), method, time_limit=given.limit)
        yield [method, result.status, f"{result.objective:.2f}", f"{result.seconds:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["kinds", "mixed", "tradeoff", "flow"])
    parser.add_argument("--only", default="")
    parser.add_argument("--limit", type=float, default=LIMIT)
    given = parser.parse_args()
    warm_up(ihs_mip.solve)
    heading = "network | p | mode choice | rules | dearer by | free, s | ruled, s | `vns` gap"
    parts = {
        "kinds": lambda: table(heading, kinds()),
        "mixed": lambda: table(heading, rows(Problem(ap("APdata200"), 10), [MIXED])),
        "tradeoff": lambda: table(heading, tradeoff()),
        "flow": lambda: table("method | status | objective | seconds", flow()),
    }
    for part in given.parts:
        parts[part]()
