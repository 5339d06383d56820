"""Of parallel links a reader takes the cheapest. That is right only for shortest paths.

A reader does not know whether they are asked for, so its refusal waits for the end of the reading.
"""

from weakref import WeakKeyDictionary

from ihs_core import InputError
from instances.cells.reading import Reading
from instances.record.record import Record

_refusals: WeakKeyDictionary[Record, str] = WeakKeyDictionary()


def note_parallel_links(reading: Reading, refusal: str) -> None:
    _refusals.setdefault(reading.record, refusal)


def check_parallel_links(reading: Reading, shortest_paths: bool) -> None:
    if (refusal := _refusals.pop(reading.record, None)) and not shortest_paths:
        raise InputError(refusal)
