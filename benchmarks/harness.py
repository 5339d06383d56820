"""What the benchmarks share: their cases, fresh processes, and tables in Markdown."""

import csv
import multiprocessing
import os
import resource
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

import compare
import ihs_heuristic
import ihs_mip
import instances
from compare.studies.experiments import TRADEOFF_DISCOUNTS
from ihs_core import Instance, Mode, Problem, Result
from instances.generators import tradeoff_network

Value = TypeVar("Value")
ROOT, RELEASE = Path(__file__).resolve().parents[1], "60eada9"
VNS_SECONDS = 10
TIGHT_NODES = (8, 10, 12, 15, 17, 20)
SPAWN = multiprocessing.get_context("spawn")


class Case(NamedTuple):
    problem: Problem
    published: float | None = None
    decimals: int = 0  # of the published optimum

    def check(self, result: Result) -> None:
        if self.published is not None and result.status == "optimal":
            assert result.objective is not None
            if abs(result.objective - self.published) > 0.6 * 10**-self.decimals:
                sys.exit(f"{self.problem}: found {result.objective}, published {self.published}")


def data_file(name: str) -> Path:
    if not (folder := os.environ.get("IHS_BENCHMARK_DATA")):
        sys.exit("Set IHS_BENCHMARK_DATA to the folder that holds ap/; see docs/benchmarks.md.")
    return Path(folder) / name


def ap(file: str) -> Instance:
    return instances.load(data_file(f"ap/{file}"))


def known(table: str) -> list[dict[str, str]]:
    with (Path(__file__).parents[1] / "tests" / "optima" / f"{table}.csv").open() as file:
        return list(csv.DictReader(file))


def rg10_cases() -> list[Case]:
    network = instances.load("rg10")
    keys = ("p", "weight", "cost_discount", "time_discount", "alpha")
    cases = []
    for row in known("rg10")[:36]:
        options: dict[str, Any] = {key: float(row[key]) for key in keys}
        cases.append(Case(Problem(network, **options), float(row["objective"]), 6))
    return cases


def median_cases() -> list[Case]:
    return [
        Case(Problem(ap(row["file"]), int(row["p"])), float(row["objective"]), 2)
        for row in known("ap_median")
    ]


def center_cases() -> list[Case]:
    return [
        Case(Problem(ap(row["file"]), int(row["p"]), weight=0), float(row["objective"]), 4)
        for row in known("ap_center")
    ]


def recipe_cases() -> list[Case]:
    networks = [instances.generate_ap(ap("100.3"), n) for n in (50, 70, 100)]
    return [Case(case) for case in compare.grid(networks, p=[3, 5], alpha=[0.85, 0.90, 0.95])]


def tradeoff_cases() -> list[Problem]:
    """Seven networks, each with 4 and 6 hubs and in both mode choices."""
    cab = instances.load(data_file("real/cab25_long.txt"))
    turkey = (data_file(f"real/turkey81_{name}.csv") for name in ("distance", "flow"))
    sources = {
        "cab25": (cab, 0.0),
        "ap50": (ap("50.3"), 0.0),
        "plane50": (instances.generate_tradeoff(50, 1), 0.0),
        "noisy50": (instances.generate_tradeoff(50, 2), 0.3),
        "turkey81": (instances.from_matrices(next(turkey), flow=next(turkey)), 0.0),
        "ap100": (ap("100.3"), 0.0),
        "noisy100": (instances.generate_tradeoff(100, 3), 0.15),
    }
    cases = []
    for name, (data, noise) in sources.items():
        distance, rng = np.asarray(data.modes[0].cost.center.mean), np.random.default_rng(0)
        network = tradeoff_network(distance, data.flow, noise, rng).replace(name=name)
        for p, discount in TRADEOFF_DISCOUNTS.items():
            fixed = {"p": p, "discount": discount, "alpha": 0.9}
            cases += compare.grid(network, **fixed, mode_choice=["pair", "link"])
    return cases


class HubCase(NamedTuple):
    name: str
    case: Case
    published_seconds: float | None


def hub_cases(fewest_nodes: int, most_nodes: int) -> Iterator[HubCase]:
    """The published cases with opening costs or capacities."""
    for row in known("hubs_orlib") if fewest_nodes <= 50 else ():
        files = {key: data_file(row[key]) for key in ("opening_cost", "capacity")}
        network = instances.load(data_file(row["network"]))
        values: dict[str, Any] = {key: np.loadtxt(file) for key, file in files.items()}
        name = f"{network.n}" + "".join(file.stem[-1].lower() for file in files.values())
        yield HubCase(
            name, Case(Problem(network, "free", **values), float(row["objective"]), 2), None
        )
    for row in known("hubs_zetina"):
        file = data_file(row["file"])
        if not fewest_nodes <= int(file.name[:3]) <= most_nodes:
            continue
        network, decimals = instances.load(file), 2
        if network.n >= 250:  # the authors' scale and capacities, which the file does not hold
            modes, capacity = (
                [network.modes[0].scaled("road", 5, 5)],
                np.loadtxt(file.with_suffix(".cap")),
            )
            network, decimals = network.replace(modes=modes, capacity=capacity), -1
        used = {"opening_cost": row["opening_costs"], "capacity": row["capacities"]}
        ignored: dict[str, Any] = {key: False for key, answer in used.items() if answer == "no"}
        problem = Problem(network, int(row["p"]) if row["p"] else "free", **ignored)
        name = (
            file.stem
            + f", p {row['p']}" * bool(row["p"])
            + ", no capacities" * ("capacity" in ignored)
        )
        yield HubCase(
            name, Case(problem, float(row["objective"]), decimals), float(row["published_seconds"])
        )


def asymmetric_cases() -> list[Problem]:
    """Costs and flows that are drawn for each link, so that they follow no map."""
    cases = []
    for seed, p in enumerate((3, 5)):
        cost, flow = np.random.default_rng(seed).uniform(1, 100, (2, 100, 100))
        network = Instance(range(100), [Mode("road", cost, 1)], flow=flow, name=f"drawn100-{seed}")
        cases.append(Problem(network, p, weight=1, discount=0.75))
    return cases


def warm_up(*solvers: Callable[[Problem], Result]) -> None:
    """Compile or load the inner loops, so that no figure includes that."""
    for solve in solvers:
        solve(Problem(instances.generate_tradeoff(25), 4, mode_choice="link"))


def outcome(result: Result) -> str:
    if result.status == "optimal":
        return f"{result.seconds:.1f} s"
    return f"gap {1 - (result.bound or 0) / (result.objective or np.inf):.1%}"


def searched(problem: Problem, optimum: float) -> str:
    """The gap of `vns`, which is stopped as soon as it reaches the optimum."""

    def stop(point: Any) -> None:
        if point.objective is not None and point.objective <= optimum * (1 + 1e-9):
            raise StopIteration

    found = ihs_heuristic.vns(problem, time_limit=VNS_SECONDS, progress=stop)
    return f"{(found.objective or np.inf) / optimum - 1:.2%}"


def against_tight(with_options: Callable[[Problem], Problem], limit: float) -> None:
    """`exact` beside HiGHS on ever larger networks, until HiGHS proves one no longer."""

    def rows() -> Iterator[list[object]]:
        for n in TIGHT_NODES:
            plain = Problem(instances.generate_tradeoff(n), 4, discount=0.4, alpha=0.9)
            problem = with_options(plain)
            ours, theirs = (ihs_mip.solve(problem, x, time_limit=limit) for x in ("exact", "tight"))
            ratio = theirs.seconds / ours.seconds
            yield [n, f"{ours.seconds:.3f}", outcome(theirs), f"{ratio:.0f}"]
            if theirs.status != "optimal":
                return
            assert np.isclose(ours.objective or 0, theirs.objective or 0, rtol=1e-6)

    table("nodes | exact, s | tight | times as fast", rows())


def unpack(commit: str, folder: Path) -> Path:
    """Copy a version from the history of this repository."""
    folder.mkdir(exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def in_new_process(function: Callable[..., Value], *arguments: Any) -> Value:
    with ProcessPoolExecutor(1, SPAWN) as pool:
        return pool.submit(function, *arguments).result()


def peak_mb() -> float:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def alone(function: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    """Call a function in a new process. Returns its value and that process's peak memory in MB."""
    return in_new_process(_with_peak, function, *arguments)


def _with_peak(function: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    return function(*arguments), peak_mb()


def table(heading: str, rows: Iterable[Iterable[object]]) -> None:
    """Print each row as it comes. `heading` holds the columns' names between bars."""
    print(f"\n| {heading} |\n|{'--:|' * (heading.count('|') + 1)}")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
