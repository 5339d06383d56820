"""Opening an instance by name or path, whatever its layout, and saving one."""

import os
import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path

from ihs_core import InputError, Instance
from ihs_core.support.errors import place, suggestion
from ihs_core.support.files import PathName, write_whole

from .benchmarks.catalogue import benchmarks, load_benchmark
from .cells.reading import Reading
from .formats.instance_json import InstanceJson, read_json, write_json
from .formats.plain import read_plain
from .importing import finished
from .sources import Source
from .tables.long_rows import link_header

BUNDLED = ("rg10",)


def load(
    source: PathName,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    access_mode: str | None = None,
    shortest_paths: bool = False,
) -> Instance:
    """Read a network from a file, or take a standard one by its name.

    The layout of a file is recognised from its content. It may be the JSON that `save` writes,
    an AP file of the OR-Library, a CAB file, a table with one row for each link, several titled
    tables, AMPL data, TSPLIB, a TNTP road network or the reply of a routing service. It may be
    text or a workbook, and be packed with gzip. For files that hold one matrix each, use
    `from_matrices`.

    Parameters
    ----------
    source
        The path of a file, ``"FILE#SHEET"`` for one sheet of a workbook, or ``"rg10"`` for
        the paper's network of 10 nodes. Unless a file has that name, ``"ap100"``, ``"cab25"`` and
        the like are the standard benchmarks, which are fetched when they are first used.
    encoding
        The character encoding of a text file, such as ``"cp1254"``. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``. Give it if a number such as ``1,234`` could be
        read in two ways.
    columns
        Your own headings for the columns of a table, by role, as in ``{"cost": "km"}``.
    access_mode
        The mode between a node and its hub. By default it is the one that is called road, truck
        or the like, or else the first.
    shortest_paths
        Complete a sparse network. In each mode, a link becomes the cheapest path between its
        ends. Times, variances and widths add up along that path.

    Returns
    -------
    Instance
        The network.

    Raises
    ------
    InputError
        If the file cannot be opened or understood. The message names the place.

    Warns
    -----
    DataWarning
        For each assumption that was made, such as a guessed encoding, and for each part of the
        file that holds numbers and was not used.

    Examples
    --------
    >>> import instances
    >>> instances.load("rg10")
    <Instance rg10: 10 nodes; road, rail, air>
    """
    reading = Reading(encoding, decimal, columns or {})
    return read_network(source, reading, access_mode, shortest_paths)


def read_network(
    source: PathName, reading: Reading, access_mode: str | None, shortest_paths: bool = False
) -> Instance:
    network = _read_network(source, reading, access_mode, shortest_paths)
    reading.record.close()
    return network


def _read_network(
    source: PathName, reading: Reading, access_mode: str | None, shortest_paths: bool
) -> Instance:
    if source in BUNDLED:
        bundled = resources.files(__package__) / "data" / f"{source}.json"
        network = read_json(bundled.read_text(encoding="utf-8"), str(source))
        return finished(network, reading, access_mode, shortest_paths, guess=False)
    if isinstance(source, str | Path) and not os.path.isfile(source):  # noqa: PTH113  (never raises)
        if (name := str(source).lower()) in benchmarks():
            network = load_benchmark(name, lambda path: read_network(path, reading, None))
            return finished(network, reading, access_mode, shortest_paths, guess=False)
        if re.fullmatch(r"(ap|cab|turkey|rg)\d+[ltn]*", name):
            near = suggestion(name, [*BUNDLED, *benchmarks()])
            raise InputError(f"{source}: there is no such file or benchmark; {near}")
    file = Source.open(source, reading)
    path = file.path.with_suffix("") if file.path.suffix.lower() == ".gz" else file.path
    name = path.stem if path.suffix[1:].isalpha() else path.name  # AP has 50.3
    if file.format:
        with place(file.path):
            network = file.format.network(name)
    else:
        with file.sheet(lambda sheet: link_header(sheet, reading.columns) is not None) as sheet:
            network = read_plain(sheet, name, reading)
    with place(file.path):
        guess = not isinstance(file.format, InstanceJson)
        return finished(network, reading, access_mode, shortest_paths, guess)


def save(instance: Instance, path: PathName) -> None:
    """Write a network as a JSON file. If writing fails, an older file stays as it was.

    Parameters
    ----------
    instance
        The network.
    path
        The file to write. `load` reads it back.

    Raises
    ------
    InputError
        If the file cannot be written, or the network has a SciPy centre, which the file cannot
        hold.

    Examples
    --------
    >>> import instances
    >>> instances.save(instances.generate_random(5), "five.json")
    >>> instances.load("five.json").n
    5
    """
    write_whole(path, write_json(instance))
