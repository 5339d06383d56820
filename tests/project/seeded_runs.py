"""Seeded runs and fingerprints that must not change. Run as a script, it prints them."""

from functools import partial

import numpy as np
from truth import hub_case, multiple_case, random_case, ruled_case

import compare
import instances
from ihs_core import Instance, Mode, Observed, Problem
from ihs_heuristic import hga, hmsa, hmsa_auto, vns


def problems():
    network = instances.generate_random(14, 3)
    yield Problem(network, 3, weight=1)
    yield Problem(network, 3, weight=0.01)
    yield Problem(network, 4, weight=0.01, mode_choice="link")
    yield Problem(network, 3, weight=0)
    yield Problem(instances.generate_random(7), 2, weight=0.01, service="joint", samples=50)
    yield from (random_case(seed, sizes=[9]).problem() for seed in range(8))


def seeded_runs():
    """The design of each run, and the step at which it was found."""
    for number, problem in enumerate(problems()):
        for heuristic in (hmsa, hga, partial(vns, link_steps=0)):  # the release had no link steps
            result = heuristic(problem, number)
            found = result.design and (result.design.hub_of.tolist(), result.trace[-1].step)
            yield f"{number} {result.method} {found}"


def later_seeded_runs():
    """The same for what release 60eada9 added: link steps, capacities, rules and `hmsa_auto`."""
    kinds = (random_case, hub_case, ruled_case, multiple_case)
    cases = [kind(seed, sizes=[9]).problem() for kind in kinds for seed in range(8)]
    cases.append(Problem(instances.generate_tradeoff(25), 4, mode_choice="link"))
    for number, problem in enumerate(cases):
        results = [vns(problem, number, patience=300)]
        if not problem.rules and problem.allocation == "single":
            results.append(hmsa_auto(problem, number, iterations=5000))
        for result in results:
            found = result.design and (result.design.hub_of.tolist(), result.trace[-1].step)
            yield f"{number} {result.method} {found}"


def journalled_study(journal):
    observed = Observed(np.arange(48.0).reshape(3, 4, 4))
    networks = [instances.load("rg10"), Instance("abcd", [Mode("road", 2, observed)])]
    return compare.study(compare.grid(networks, p=2), "hmsa", runs=1, journal=journal)


if __name__ == "__main__":
    print(*seeded_runs(), *later_seeded_runs(), sep="\n")
