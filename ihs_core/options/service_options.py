"""Checking the options about *services*. A service is one mode, run from one hub to another."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ihs_core.support.arrays import Floats
from ihs_core.support.errors import InputError, check_choice
from ihs_core.support.text import plain_spaces

from .route_options import as_pair_option, per_pair
from .statement import Options

Service = tuple[str, ...]  # a mode, and perhaps the hubs that it runs from and to


def _by_mode(kind: str, given: Any, modes: Sequence[str]) -> dict[str, Any]:
    """The value of each mode that has one, in the order of the modes."""
    items = [*given.items()] if isinstance(given, Mapping) else given
    if not isinstance(items, list | tuple) or not all(
        isinstance(item, list | tuple) and len(item) == 2 for item in items
    ):
        raise InputError(
            f"{kind} must give each mode's number or matrix, as in {{{modes[-1]!r}: 50}}, "
            f"not {given!r:.60}"
        )
    found: dict[str, Any] = {}
    for name, value in items:
        if check_choice(f"{kind} mode", str(name), modes) in found:
            raise InputError(f"{kind} is given twice for {name!r}")
        found[str(name)] = value
    return {name: found[name] for name in modes if name in found}


def per_mode(
    kind: str, given: Any, modes: Sequence[str], nodes: tuple[str, ...]
) -> dict[str, Floats] | None:
    """A checked number or matrix for some of the modes, as a network keeps them."""
    values = _by_mode(kind, given, modes).items()
    checked = {name: per_pair(f"{name} {kind}", x, nodes) for name, x in values if x is not None}
    return {name: x for name, x in checked.items() if x.ndim or x < float("inf")} or None


def as_mode_option(kind: str, given: Any, modes: Sequence[str], nodes: tuple[str, ...]) -> Any:
    """The form in which a problem keeps such values, which JSON can hold."""
    if given is False:
        return given
    values = _by_mode(kind, given, modes).items()
    return tuple((name, as_pair_option(f"{name} {kind}", x, nodes)) for name, x in values) or None


def checked_services(
    kind: str, given: Any, modes: Sequence[str], nodes: tuple[str, ...]
) -> tuple[Service, ...]:
    """Each once, in the order of the modes and the nodes."""
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    found = {_service(kind, item, modes, nodes) for item in given}
    return tuple(sorted(found, key=lambda x: (modes.index(x[0]), *map(nodes.index, x[1:]))))


def _service(kind: str, item: Any, modes: Sequence[str], nodes: tuple[str, ...]) -> Service:
    parts = _split(item, modes, nodes) if isinstance(item, str) else item
    if not isinstance(parts, list | tuple) or len(parts) not in (1, 3):
        raise InputError(f"each {kind} is MODE:FROM:TO or (mode, from, to), not {item!r:.60}")
    mode, *ends = map(str, parts)
    check_choice(f"{kind} mode", mode, modes)
    ends = [check_choice(f"{kind} node", x if x in nodes else plain_spaces(x), nodes) for x in ends]
    if len(set(ends)) == 1:
        raise InputError(f"{kind}: a service joins two different hubs, but both are {ends[0]!r}")
    return mode, *ends


def _split(text: str, modes: Sequence[str], nodes: tuple[str, ...]) -> Sequence[str]:
    """Names may hold colons themselves."""
    if text in modes:
        return [text]
    colons = [at for at, letter in enumerate(text) if letter == ":"]
    for first in (at for at in colons if text[:at] in modes):
        for second in colons:
            if {*(ends := (text[first + 1 : second], text[second + 1 :]))} <= {*nodes}:
                return text[:first], *ends
    return text.split(":")


def service_text(service: Service) -> str:
    return ":".join(service)


def open_nodes(options: Options) -> set[str]:
    """The nodes that must be hubs. Both ends of a required service are among them."""
    return {*options.open, *(node for service in options.require_service for node in service[1:])}
