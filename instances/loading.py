"""Opening an instance by name or path, whatever its layout, and saving one."""

import re
from importlib import resources

from ihs_core import Instance
from ihs_core.support.errors import place
from ihs_core.support.files import PathName, write_whole

from .formats.classic import read_benchmark
from .formats.instance_json import read_json, write_json
from .formats.link_table import link_header, read_links
from .tables.sources import Source

BUNDLED = ("rg10",)


def load(source: PathName, *, encoding: str | None = None, decimal: str | None = None) -> Instance:
    """Read a network from a file, or take the one that comes with the package.

    The layout of a file is recognised from its content. It may be the JSON that `save` writes,
    an AP file of the OR-Library, a CAB file, or a table with one row for each link, as text or
    in a workbook. For files that hold one matrix each, use `from_matrices`.

    Parameters
    ----------
    source
        The path of a file, ``"FILE#SHEET"`` for one sheet of a workbook, or ``"rg10"`` for
        the paper's network of 10 nodes.
    encoding
        The character encoding of a text file, such as ``"cp1254"``. By default it is guessed.
    decimal
        The decimal mark, ``"."`` or ``","``. Give it if a number such as ``1,234`` could be
        read in two ways.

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
    if source in BUNDLED:
        bundled = resources.files(__package__) / "data" / f"{source}.json"
        return read_json(bundled.read_text(encoding="utf-8"), str(source))
    file = Source.open(source, encoding, decimal)
    name = file.path.stem if file.path.suffix[1:].isalpha() else file.path.name  # AP has 50.3
    if isinstance(file.content, str) and _is_json(file.content):
        with place(file.path):
            return read_json(file.content, name)
    with file.sheet(lambda sheet: link_header(sheet) is not None) as sheet:
        return (read_benchmark if link_header(sheet) is None else read_links)(sheet, name)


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
