"""Proofs with link costs.

Usage: python benchmarks/services.py [PART...] [--limit S] [--only PATTERN] [--no-vns].
The parts are four, six, cost and tight. The pattern picks cases, as in "50 pair".
"""

import argparse
import re
from collections.abc import Iterator

from harness import against_tight, ap, outcome, searched, table, tradeoff_cases, warm_up

import ihs_mip
from ihs_core import Problem, Result
from ihs_core.evaluation import running_services

RATIOS = {"road": 1.0, "rail": 1.5, "air": 2.0}  # of the link costs
SHARE = 0.15  # road services between all hubs cost this share of sending all flow directly by road
BY_DISTANCE = 0.5  # the share of an average link cost that grows with the link's length


def with_link_costs(plain: Problem, share: float = SHARE) -> Problem:
    road, p = plain.expected_costs()[0], int(plain.p)
    each = share * (road * plain.crisp.flow).sum() / (p * (p - 1))
    costs = each * (1 - BY_DISTANCE + BY_DISTANCE * road / road.mean())
    return plain.replace(link_cost={name: ratio * costs for name, ratio in RATIOS.items()})


def cases(p: int, only: str) -> Iterator[Problem]:
    for plain in tradeoff_cases():
        if plain.p == p and re.search(only, f"{plain.instance.name} {plain.mode_choice}"):
            yield with_link_costs(plain)


def cost_cases(only: str) -> Iterator[Problem]:
    """AP100 with its own factors. Its legs are so dear that the link costs need a larger share."""
    network = ap("100.3").replace(name="ap100")
    road = network.modes[0].scaled("road", 1, 1)
    network = network.replace(modes=[road]).with_mode("rail", 0.8, 1.2).with_mode("air", 2, 0.5)
    for choice in (x for x in ("pair", "link") if re.search(only, f"ap100 {x}")):
        yield with_link_costs(Problem(network, 5, weight=1, mode_choice=choice), 3 * SHARE)


def row(result: Result, with_vns: bool) -> list[object]:
    problem = result.problem
    assert result.design and result.cost and result.objective
    running = running_services(problem, result.design)
    share = problem.crisp.services.cost[running].sum() / result.cost
    services = " / ".join(map(str, running.sum(axis=(1, 2))))
    found: list[object] = [problem.instance.name, problem.mode_choice, f"{result.objective:.4f}"]
    found += [f"{share:.0%}", services, outcome(result)]
    return [*found, searched(problem, result.objective) if with_vns else ""]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["four", "cost", "tight", "six"])
    parser.add_argument("--limit", type=float)
    parser.add_argument("--only", default="")
    parser.add_argument("--no-vns", action="store_true")
    given = parser.parse_args()
    warm_up(ihs_mip.solve, lambda plain: ihs_mip.solve(with_link_costs(plain)))
    for part in given.parts:
        limit = given.limit or (60 if part in ("four", "cost") else 300)
        if part == "tight":
            against_tight(with_link_costs, limit)
            continue
        hubs = {"four": 4, "six": 6}
        problems = cost_cases(given.only) if part == "cost" else cases(hubs[part], given.only)
        table(
            "network | modes by | objective | link costs | road / rail / air | exact | gap of vns",
            (row(ihs_mip.solve(x, time_limit=limit), not given.no_vns) for x in problems),
        )


if __name__ == "__main__":
    main()
