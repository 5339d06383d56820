"""HMSA against its rivals at equal time: 1 s a run, ten seeds, proven optima.

Usage: python benchmarks/verdict.py [PART...] [--journal FILE]. The parts are link, median, units,
encoding, services, fronts and tuning. The last searches the settings of HGA again, and runs only if
named.
"""

import argparse
import tempfile
from collections.abc import Iterator
from typing import Any

import numpy as np
from harness import ap, median_cases, table, tradeoff_cases
from services import with_link_costs

import compare
import ihs_mip
from compare.studies.study import Study
from ihs_core import Problem
from ihs_core.evaluation import running_services
from ihs_heuristic import hmsa_auto

BUDGET, SEEDS, JOBS, TRIALS = 1, 10, 2, 40
LINK_COST_LEVELS = (0, 0.03, 0.1, 0.3, 1)  # the `share` of `with_link_costs`
SERVICE_NODES, SERVICE_SEEDS = 50, 3  # the largest network, and the runs on each
TUNED_HGA = {  # what the part `tuning` found
    "population": 9,
    "generations": 5120,
    "crossover": 0.159,
    "mutation": 0.997,
    "rank_decay": 0.743,
    "exchange": 0.494,
    "mode_move": 0.479,
}
METHODS: dict[str, Any] = {
    "hmsa": "hmsa",
    "hmsa-auto": "hmsa-auto",
    "hga": "hga",
    "hga-tuned": ("hga", TUNED_HGA),
    "vns": "vns",
}
FRONT_METHODS = ("hmsa", "hmsa-auto", "nsga2", "vns")
FRONT_SEEDS, SHORT_BUDGET = 5, 0.1
FRONT_UNITS = (1e6, 1e-3)  # the factors on cost and on time


def four_hubs(mode_choice: str) -> list[Problem]:
    return [case for case in tradeoff_cases() if (case.p, case.mode_choice) == (4, mode_choice)]


def medians() -> list[Problem]:
    return [case.problem for case in median_cases() if case.problem.n <= 100]


def in_other_units(problem: Problem, on_cost: float, on_time: float) -> Problem:
    modes = [mode.scaled(mode.name, on_cost, on_time) for mode in problem.instance.modes]
    return problem.replace(instance=problem.instance.replace(modes=modes))


def equal_time(cases: list[Problem], labels: list[str], **options: Any) -> Study:
    methods = {label: METHODS[label] for label in labels}
    return compare.study(cases, methods, runs=SEEDS, budget=BUDGET, jobs=JOBS, **options)


def ranking(cases: list[Problem], journal: str | None) -> None:
    done = equal_time(cases, list(METHODS), gap_parts=True, journal=journal)
    gaps = done.by_method("mean_gap_percent").to_numpy()
    table(
        f"network | p | {' | '.join(METHODS)}",
        (
            [case.instance.name, case.p, *(f"{gap:.2f}" for gap in row)]
            for case, row in zip(cases, gaps, strict=True)
        ),
    )
    parts = [f"{x}_gap_percent" for x in ("mean", "hubs", "allocation", "modes", "unproven")]
    longest = done.runs.groupby("method")["seconds"].max()
    table(
        "method | mean gap | hubs | allocation | modes | unproven | hits | longest run, s",
        (
            [
                row["method"],
                *(f"{row[part]:.2f}" for part in parts),
                f"{row['hits']} of {row['runs']}",
                f"{longest[row['method']]:.3f}",
            ]
            for row in done.summary.to_dict("records")
        ),
    )
    print(f"\n{done.tests.round(4).to_string(index=False)}")


def units(journal: str | None) -> Iterator[list[str]]:
    for factor in (1e-6, 1, 1e6):
        cases = [in_other_units(x, factor, factor) if factor != 1 else x for x in four_hubs("link")]
        done = equal_time(cases, ["hmsa-auto", "hga", "vns"], journal=journal)
        yield [f"{factor:g}", *(f"{gap:.2f}" for gap in done.summary["mean_gap_percent"])]


def encoding() -> Iterator[list[str]]:
    for cases in zip(four_hubs("pair"), four_hubs("link"), strict=True):
        results = [ihs_mip.solve(case) for case in cases]
        assert all(result.status == "optimal" for result in results)
        pair, link = np.array([result.objective for result in results])
        yield [cases[0].instance.name, f"{pair:.3f}", f"{link:.3f}", f"{link / pair - 1:.1%}"]


def proven(case: Problem) -> tuple[float, float]:
    """The optimum, and the link costs' share of its cost."""
    result, services = ihs_mip.solve(case), case.crisp.services
    assert result.status == "optimal" and result.design and result.objective and result.cost
    fixed = services.cost[running_services(case, result.design)].sum() if services.active else 0
    return result.objective, fixed / result.cost


def encoding_and_search(plain: Problem, level: float) -> tuple[float, float, float]:
    """The link costs' share, the cost of the encoding, and the mean gap of hmsa-auto within it."""
    case = with_link_costs(plain, level)
    by_link = case.replace(mode_choice="link")
    (pair, share), (link, _) = proven(case), proven(by_link)
    runs = [hmsa_auto(by_link, seed, time_limit=BUDGET) for seed in range(SERVICE_SEEDS)]
    return (
        share,
        link / pair - 1,
        sum(run.objective or np.inf for run in runs) / len(runs) / link - 1,
    )


def rising_link_costs() -> None:
    cases = [case for case in four_hubs("pair") if case.n <= SERVICE_NODES]
    hmsa_auto(cases[0], iterations=1)  # so that no run waits for the compiler

    def row(level: float) -> list[str]:
        share, loss, gap = 100 * np.array([encoding_and_search(x, level) for x in cases]).T
        return [f"{share.mean():.0f}", *(f"{x:.1f}" for x in loss), f"{gap.mean():.2f}"]

    names = " | ".join(case.instance.name for case in cases)
    table(f"link costs, % of the cost | {names} | gap of hmsa-auto", map(row, LINK_COST_LEVELS))


def front_cases() -> dict[str, Problem]:
    cases = {f"ap{n}, one mode": Problem(ap(f"{n}.3"), 4) for n in (25, 50)}
    for choice, names in (("link", ("cab25", "ap50")), ("pair", ("cab25", "noisy50"))):
        by_name = {case.instance.name: case for case in four_hubs(choice)}
        cases |= {f"{name}, {choice}": by_name[name] for name in names}
    return cases


def front_shares(
    title: str, cases: dict[str, Problem], budget: float, journal: str, **settings: Any
) -> None:
    """Each cell has the share of the true hypervolume, and of the true points, in percent."""
    methods = {name: (name, settings) for name in FRONT_METHODS}
    options = {"runs": FRONT_SEEDS, "budget": budget, "jobs": JOBS, "journal": journal}
    done = compare.study(cases.values(), methods, fronts=True, **options)
    assert done.table["proven"].all() and not done.table[["failed", "invalid"]].any(axis=None)
    figures = done.table[["hypervolume_percent", "found_percent"]].to_numpy()
    figures = figures.reshape(len(cases), len(methods), 2)
    sizes = done.table["front_points"][:: len(methods)]
    rows = zip([*cases, "mean"], [*sizes, ""], [*figures, figures.mean(axis=0)], strict=True)
    print(f"\n{title}, {budget:g} s; the longest run took {done.runs['seconds'].max():.3f} s")
    table(
        f"case | true points | {' | '.join(methods)}",
        ([name, size, *(f"{x:.1f} / {y:.0f}" for x, y in row)] for name, size, row in rows),
    )


def fronts(journal: str | None) -> None:
    cases = front_cases()
    rescaled = {name: in_other_units(case, *FRONT_UNITS) for name, case in cases.items()}
    with_modes = {name: case for name, case in cases.items() if len(case.instance.modes) > 1}
    with tempfile.TemporaryDirectory() as folder:
        journal = journal or f"{folder}/fronts.jsonl"  # so that each front is proven once
        front_shares("Fronts", cases, BUDGET, journal)
        front_shares("Fronts", cases, SHORT_BUDGET, journal)
        front_shares("In other units", rescaled, SHORT_BUDGET, journal)
        front_shares("Without staircases", with_modes, BUDGET, journal, staircases=False)


def tuning(journal: str | None) -> None:
    """Half of the larger cases of each kind are seen, and half are not."""
    cases = [*four_hubs("link")[3:], *medians()[-4:]]
    options = {"trials": TRIALS, "runs": 2, "budget": BUDGET, "jobs": JOBS, "seed": SEEDS}
    print(compare.tune(cases[::2], "hga", unseen=cases[1::2], journal=journal, **options))


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument(
        "parts", nargs="*", default=["link", "median", "units", "encoding", "services", "fronts"]
    )
    parser.add_argument("--journal")
    given = parser.parse_args()
    parts = {
        "link": lambda: ranking(four_hubs("link"), given.journal),
        "median": lambda: ranking(medians(), given.journal),
        "units": lambda: table("factor | hmsa-auto | hga | vns", units(given.journal)),
        "encoding": lambda: table("network | pair | link | dearer by", encoding()),
        "services": rising_link_costs,
        "fronts": lambda: fronts(given.journal),
        "tuning": lambda: tuning(given.journal),
    }
    for part in given.parts:
        parts[part]()


if __name__ == "__main__":
    main()
