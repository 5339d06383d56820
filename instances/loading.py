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
    """Read a bundled instance (``"rg10"``) or a file, whose layout is told from its content.

    The layouts are our JSON, OR-Library AP, CAB, and a link table as text or in a workbook
    (``FILE#SHEET`` picks a sheet).

    Parameters
    ----------
    encoding, decimal
        Settle an ambiguous file: its code page, and its decimal mark (``"."`` or ``","``).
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
    """Write an instance as JSON, whole or not at all."""
    write_whole(path, write_json(instance))
