"""Opening costs, capacities and a free number of hubs, against published optima and times.

Usage: python benchmarks/capacities.py [PART...] [--limit S]. The parts are orlib, medium (100 to
200 nodes), large (250 and 300), 500 and 650.
"""

import argparse
from collections.abc import Iterator

from harness import HubCase, hub_cases, peak_mb, table, warm_up

import ihs_mip

SIZES = {
    "orlib": (1, 50),
    "medium": (100, 200),
    "large": (250, 300),
    "500": (500, 500),
    "650": (650, 650),
}


def rows(cases: list[HubCase], limit: float) -> Iterator[list[object]]:
    ours = theirs = 0.0
    for name, case, published in cases:
        result = ihs_mip.solve(case.problem, time_limit=limit)
        case.check(result)
        assert result.objective and result.bound is not None and result.hubs
        ours, theirs = ours + result.seconds, theirs + (published or 0)
        gap = 1 - result.bound / result.objective
        seconds = f"{result.seconds:.1f}" + f", gap {gap:.3%}" * (result.status != "optimal")
        figures = len(result.hubs), f"{result.objective:.2f}", seconds
        yield [name, *figures, f"{published:.0f}" if published else ""]
    print(f"\nIn all {ours:.0f} s, and {theirs:.0f} s published. Peak so far: {peak_mb():.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=list(SIZES))
    parser.add_argument("--limit", type=float, default=1800)
    given = parser.parse_args()
    warm_up(ihs_mip.solve)
    for part in given.parts:
        heading = "case | hubs | objective | seconds | published seconds"
        table(heading, rows(list(hub_cases(*SIZES[part])), given.limit))


if __name__ == "__main__":
    main()
