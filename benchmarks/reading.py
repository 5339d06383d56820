"""Time and peak memory of reading each file layout at two sizes, as a Markdown table.

    python benchmarks/reading.py [--nodes 200 632]

Each file is written, and then read, in a fresh process. Importing the toolkit is not counted:
memory is the rise of the process's peak during the read. It runs on Linux and macOS.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
from harness import in_new_process, peak_mb

import instances
from ihs_core import Instance

Rows = Iterator[list[Any]]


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
    sizes = parser.parse_args().nodes
    units = ("File MB", "Seconds", "Memory MB")
    headings = [f"{unit}, {sizes[0]:,} nodes | {sizes[1]:,} nodes | Growth" for unit in units]
    print(f"| Layout | {' | '.join(headings)} |\n|---|{'--:|' * 9}")
    for layout in LAYOUTS:
        cells = map(columns, *(figures(layout, n) for n in sizes))
        print(f"| {layout} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
