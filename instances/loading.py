"""Opening an instance by name or path, whatever its layout, and saving one."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from importlib import resources
from pathlib import Path

from ihs_core import InputError, Instance
from ihs_core.support.errors import place, suggestion
from ihs_core.support.files import PathName, write_whole

from .benchmarks.catalogue import benchmarks, load_benchmark
from .formats.classic import read_benchmark
from .formats.instance_json import read_json, write_json
from .formats.link_table import read_links
from .formats.titled import ampl_tables, read_titled, titled_tables
from .importing import finished, from_matrices
from .tables.ampl import is_ampl
from .tables.headings import LINK_ROLES, normalised, roles_named
from .tables.long_rows import link_header
from .tables.numerals import is_text
from .tables.reading import Reading
from .tables.sheets import Sheet
from .tables.sources import Source
from .tables.tsplib import is_tsplib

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
    tables, an AMPL data file or a TSPLIB file. It may be text or a workbook, and be packed with
    gzip. For files that hold one matrix each, use `from_matrices`.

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
        For each assumption that was made, such as a guessed encoding.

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
    if source in BUNDLED:
        bundled = resources.files(__package__) / "data" / f"{source}.json"
        network = read_json(bundled.read_text(encoding="utf-8"), str(source))
        return finished(network, access_mode, shortest_paths, guess=False)
    if isinstance(source, str | Path) and not os.path.isfile(source):  # noqa: PTH113  (never raises)
        if (name := str(source).lower()) in benchmarks():
            network = load_benchmark(name, lambda path: read_network(path, reading, None))
            return finished(network, access_mode, shortest_paths, guess=False)
        if re.fullmatch(r"(ap|cab|turkey|rg)\d+[lt]*", name):
            near = suggestion(name, [*BUNDLED, *benchmarks()])
            raise InputError(f"{source}: there is no such file or benchmark; {near}")
    file = Source.open(source, reading)
    path = file.path.with_suffix("") if file.path.suffix.lower() == ".gz" else file.path
    name = path.stem if path.suffix[1:].isalpha() else path.name  # AP has 50.3
    text = file.content if isinstance(file.content, str) else ""
    if is_json := _is_json(text):
        with place(file.path):
            network = read_json(text, name)
    elif is_tsplib(text):
        measure = "great-circle" if re.search(r"TYPE\s*:?\s*GEO\b", text) else "euclidean"
        network = from_matrices(measure, coordinates=source, name=name, encoding=reading.encoding)
    elif is_ampl(text) and not _is_cab_listing(text):
        with place(file.path):
            network = read_titled(ampl_tables(text), name, reading)
    else:
        with file.sheet(lambda sheet: link_header(sheet, reading.columns) is not None) as sheet:
            network = _of_sheet(sheet, name, reading)
    with place(file.path):
        return finished(network, access_mode, shortest_paths, guess=not is_json)


def _of_sheet(sheet: Sheet, name: str, reading: Reading) -> Instance:
    if (top := link_header(sheet, reading.columns)) is not None:
        heading = sheet.cells[top, sheet.filled[top]]
        is_cab = len(heading) == 4 and roles_named(heading[2:]) == ["flow", "cost"]
        if is_cab and normalised(heading[0]) not in ("from", "origin") and not reading.columns:
            with suppress(InputError):  # if it lists every pair by number, it is a CAB file
                return read_benchmark(sheet, name, reading.hub_data)
        try:
            return read_links(sheet, name, reading)
        except InputError:
            if not (tables := titled_tables(sheet)):
                raise
        return read_titled(tables, name, reading)
    with place("its header was not found"):
        reading.check_found(LINK_ROLES)
    first = sheet.compact().cells[:, 0]
    texts = sum(map(is_text, set(first)))
    if texts > 1 and (tables := titled_tables(sheet)):
        return read_titled(tables, name, reading)
    return read_benchmark(sheet, name, reading.hub_data)


def _is_cab_listing(text: str) -> bool:
    """The OR-Library's CAB file has prose, and then rows of numbers, under a line of AMPL."""
    return not re.match(r"(?:\s|#.*\n)*+(?:param|set|data)\b", text)


def _is_json(text: str) -> bool:
    """Also under a comment or a code fence, so that the message is about that."""
    return bool(re.match(r'\s*(\{|\[\s*[\[\]{"\d])', text)) or '"ihs-instance/' in text[:4096]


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
        If the file cannot be written, or the network has an `Observed` or a SciPy centre,
        which the file cannot hold.

    Examples
    --------
    >>> import instances
    >>> instances.save(instances.generate_random(5), "five.json")
    >>> instances.load("five.json").n
    5
    """
    write_whole(path, write_json(instance))
