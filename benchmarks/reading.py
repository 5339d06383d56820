"""Time and peak memory of reading each file layout at two sizes, as a Markdown table.

    python benchmarks/reading.py [--nodes 200 632]
    python benchmarks/reading.py --trips 1000000

Each file is written, and then read, in a fresh process. Importing the toolkit is not counted:
memory is the rise of the process's peak during the read. It runs on Linux and macOS.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
import pandas as pd
from harness import in_new_process, peak_mb

import instances
from ihs_core import DataWarning, Instance

Rows = Iterator[list[Any]]
TRIP_NODES = 100


def values(n: int, seed: int) -> list[list[float]]:
    """A matrix with two decimals, in which few values repeat."""
    matrix = np.random.default_rng(seed).uniform(1, 100_000, (n, n)).round(2)
    np.fill_diagonal(matrix, 0)
    return matrix.tolist()


def pairs(n: int) -> Iterator[tuple[int, int, float, float]]:
    first, second = values(n, 0), values(n, 1)
    return ((i + 1, j + 1, first[i][j], second[i][j]) for i in range(n) for j in range(n))


def matrix_rows(n: int) -> Rows:
    names = [f"City {at}" for at in range(n)]
    yield ["km", *names]
    yield from ([name, *row] for name, row in zip(names, values(n, 0), strict=True))


def write_text(path: Path, rows: Iterable[Iterable[Any]], delimiter: str = " ") -> None:
    with path.open("a") as file:
        file.writelines(delimiter.join(map(str, row)) + "\n" for row in rows)


def write_json(path: Path, n: int) -> None:
    instances.save(instances.from_matrices(*(np.array(values(n, at)) for at in range(3))), path)


def write_ap(path: Path, n: int) -> None:
    points = [row[:2] for row in values(n, 0)]
    write_text(path, [[n], *points, *values(n, 1), [2], [3], [0.75], [2]])


def write_cab_matrices(path: Path, n: int) -> None:
    write_text(path, [[n], *values(n, 0), *values(n, 1)])


def write_cab_rows(path: Path, n: int) -> None:
    write_text(path, pairs(n))


def write_links(path: Path, n: int) -> None:
    write_text(path, [["from", "to", "cost", "flow"]], ",")
    write_text(path, ((f"City {i}", f"City {j}", *rest) for i, j, *rest in pairs(n)), ",")


def write_matrix(path: Path, n: int) -> None:
    write_text(path, matrix_rows(n), ",")


def write_workbook(path: Path, n: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("km")
    for row in matrix_rows(n):
        sheet.append(row)
    book.save(path)


def write_triples(path: Path, n: int) -> None:
    for title, at in (("DISTANCE", 2), ("DEMAND", 3)):
        write_text(path, [[title], *((*row[:2], row[at]) for row in pairs(n))])


def write_ampl(path: Path, n: int) -> None:
    rows = ([at + 1, *row] for at, row in enumerate(values(n, 0)))
    write_text(path, [["param dist :", *range(1, n + 1), ":="], *rows, [";"]])


def write_trips(path: Path, trips: int) -> None:
    """A year's history in which hardly any departure, arrival or cost repeats."""
    rng, names = np.random.default_rng(0), np.array([f"City {at}" for at in range(TRIP_NODES)])
    i, j = rng.integers(TRIP_NODES, size=(2, trips))
    seconds = (1 + abs(i - j) / 10) * rng.lognormal(0, 0.2, trips) * 3600
    departure = np.datetime64("2031-01-01T00:00:00") + rng.integers(365 * 86_400, size=trips)
    history = {"Trip": np.arange(trips), "From": names[i], "To": names[j]}
    history |= {"Mode": rng.choice(["road", "rail"], trips), "Departure": departure}
    history |= {"Arrival": departure + seconds.astype(int), "Cost (EUR)": (seconds / 9).round(2)}
    history |= {"Load (t)": rng.uniform(5, 25, trips).round(3)}
    pd.DataFrame(history).to_csv(path, index=False)


def import_trips(path: Path, keep_observations: bool) -> tuple[float, float]:
    """The seconds to read the history and save the network, and the process's whole peak."""
    start = time.perf_counter()
    warnings.simplefilter("ignore", DataWarning)
    network = instances.from_trips(path, keep_observations=keep_observations)
    instances.save(network, path.with_suffix(".json"))
    return time.perf_counter() - start, peak_mb()


def print_trips(trips: int) -> None:
    print("| Trips | Times | File MB | Seconds | Peak memory MB |\n|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(write_trips, path := Path(folder) / "trips.csv", trips)
        for times in ("normal", "observed"):
            seconds, memory = in_new_process(import_trips, path, times == "observed")
            size = path.stat().st_size / 1e6
            print(
                f"| {trips:,} | {times} | {size:.0f} | {seconds:.1f} | {memory:,.0f} |", flush=True
            )


LAYOUTS: dict[str, tuple[Callable[[Path, int], None], Callable[[Path], Instance]]] = {
    "Instance JSON, three matrices": (write_json, instances.load),
    "OR-Library AP": (write_ap, instances.load),
    "CAB, two matrices": (write_cab_matrices, instances.load),
    "CAB, rows": (write_cab_rows, instances.load),
    "Link table, CSV": (write_links, instances.load),
    "Titled triples": (write_triples, instances.load),
    "AMPL table": (write_ampl, instances.load),
    "Matrix, CSV": (write_matrix, instances.from_matrices),
    "Matrix, .xlsx": (write_workbook, instances.from_matrices),
}


class Figures(NamedTuple):
    file_mb: float
    seconds: float
    memory_mb: float


def measure(read: Callable[[Path], Instance], path: Path, n: int) -> Figures:
    before, start = peak_mb(), time.perf_counter()
    instance = read(path)
    seconds = time.perf_counter() - start
    if instance.n != n:
        raise RuntimeError(f"{instance.n} nodes were read, of {n}")
    return Figures(path.stat().st_size / 1e6, seconds, peak_mb() - before)


def figures(layout: str, n: int) -> Figures:
    write, read = LAYOUTS[layout]
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(write, path := Path(folder) / "network", n)
        return in_new_process(measure, read, path, n)


def columns(small: float, large: float) -> str:
    growth = f"{large / small:,.0f}x" if small else "-"
    return f"{small:,.2f} | {large:,.2f} | {growth}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the reading of each file layout.")
    parser.add_argument("--nodes", type=int, nargs=2, default=[200, 632], metavar="N")
    parser.add_argument("--trips", type=int, metavar="N", help="Read a history of N trips instead.")
    arguments = parser.parse_args()
    if arguments.trips:
        print_trips(arguments.trips)
        return
    sizes = arguments.nodes
    units = ("File MB", "Seconds", "Memory MB")
    headings = [f"{unit}, {sizes[0]:,} nodes | {sizes[1]:,} nodes | Growth" for unit in units]
    print(f"| Layout | {' | '.join(headings)} |\n|---|{'--:|' * 9}")
    for layout in LAYOUTS:
        cells = map(columns, *(figures(layout, n) for n in sizes))
        print(f"| {layout} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
