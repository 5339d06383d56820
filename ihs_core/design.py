"""A solution: each node's hub and each pair's mode."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .instance import Instance
from .support import limits
from .support.arrays import Ints, Mask, Modes
from .support.errors import DesignError, suggestion
from .support.text import plain_spaces

NO_MODE = NO_HUB = -1
DIRECT = -2  # in the modes that a kernel picks; a `Design` has its own matrix for this


def allocation_to(n: int, hubs: Ints) -> Ints:
    """Under multiple allocation, the ``hub_of`` that says that these nodes are the hubs."""
    hub_of = np.full(n, hubs.min())
    hub_of[hubs] = hubs
    return hub_of


@dataclass(frozen=True, eq=False, init=False)
class Design:
    """A solution: the hub of each node, and the mode that each pair uses between its hubs.

    Nodes and modes are given by their positions in the instance, counted from 0. To give them
    by name, use `from_names`. `evaluate` tells whether a design is valid for a problem.

    Under multiple allocation, each pair has hubs of its own. Make such a design with `from_hubs`.
    Its `hub_of` names each node's *main* hub. `pair_hubs` gives the routes of either kind.

    Parameters
    ----------
    hub_of
        For each node, the position of its hub. A hub is its own hub.
    modes
        An ``n x n`` matrix with the mode that each pair uses between its two hubs, and -1 for
        a pair that needs none. If it is left out, `evaluate` picks the best modes.
    routes
        Under multiple allocation, an ``n x n x 2`` array with the first and the last hub of each
        pair, and -1 for a pair that is not served. If both it and `modes` are left out, `evaluate`
        picks the best routes through the hubs.
    direct
        If the problem has direct lanes, an ``n x n`` matrix that is true for the pairs that skip
        the hubs. These need no mode and no route. If it is left out, `evaluate` picks them.

    Raises
    ------
    DesignError
        If `hub_of` is not a list of positions, or `modes` is not a matrix of them.

    Examples
    --------
    >>> from ihs_core import Design
    >>> Design([1, 1, 2, 2]).hubs.tolist()
    [1, 2]
    """

    hub_of: Ints
    modes: Modes | None
    routes: Ints | None = None
    direct: Mask | None = None

    def __init__(
        self, hub_of: Any, modes: Any = None, routes: Any = None, direct: Any = None
    ) -> None:
        hub_of = _positions("hub_of", hub_of, 1, 0, limits.NODES).astype(np.int64)
        if modes is not None:
            modes = _positions("modes", modes, 2, NO_MODE, limits.MODES).astype(np.int8)
            modes.flags.writeable = False
        if routes is not None:
            routes = _positions("routes", routes, 3, NO_HUB, limits.NODES).astype(np.int64)
            routes.flags.writeable = False
        if direct is not None:
            direct = _marks(direct, len(hub_of))
        hub_of.flags.writeable = False
        vars(self).update(hub_of=hub_of, modes=modes, routes=routes, direct=direct)

    @classmethod
    def from_hubs(
        cls,
        instance: Instance,
        hubs: Iterable[str | int],
        routes: Sequence[Sequence[Sequence[str | int] | None]] | None = None,
        modes: Sequence[Sequence[str | int | None]] | None = None,
    ) -> "Design":
        """Make a design for multiple allocation. Text is a name, and a number is a position.

        Parameters
        ----------
        instance
            The network that the names belong to.
        hubs
            The open hubs.
        routes
            An ``n x n`` table with the first and the last hub of each pair, and ``None`` for a
            pair that is not served. If it is left out, `evaluate` picks the best routes.
        modes
            An ``n x n`` table with the mode of each route, and ``None`` where it needs none. If it
            is left out, `evaluate` picks the best modes.

        Returns
        -------
        Design
            The same design, by positions.

        Raises
        ------
        DesignError
            If there is no hub, a name is unknown, or there are modes but no routes.

        Examples
        --------
        >>> import instances
        >>> from ihs_core import Design, Problem, evaluate
        >>> problem = Problem(instances.load("rg10"), p=2, allocation="multiple")
        >>> design = evaluate(problem, Design.from_hubs(problem.instance, ["4", "8"])).design
        >>> design.hubs.tolist(), design.routes[3, 7].tolist()
        ([3, 7], [3, 7])
        """
        node_at = {name: position for position, name in enumerate(instance.nodes)}
        mode_at = {mode.name: position for position, mode in enumerate(instance.modes)}

        def at(kind: str, item: object, positions: dict[str, int]) -> Any:
            return _find(kind, item, positions) if isinstance(item, str) else item

        listed = [at("hub", hub, node_at) for hub in hubs]
        if not len(chosen := _positions("hubs", listed, 1, 0, instance.n).astype(np.int64)):
            raise DesignError("it has no hub")
        if routes is None and modes is not None:
            raise DesignError("it gives modes, but not the routes that they belong to")
        try:
            ways = routes and [
                [[at("hub", k, node_at) for k in way] if way else [NO_HUB] * 2 for way in row]
                for row in routes
            ]
        except TypeError:
            raise DesignError("each route must be a list of its first and its last hub") from None
        by = modes and [
            [NO_MODE if m is None else at("mode", m, mode_at) for m in row] for row in modes
        ]
        return cls(allocation_to(instance.n, chosen), by, ways)

    @classmethod
    def from_names(
        cls,
        instance: Instance,
        allocation: Mapping[str, str],
        modes: Sequence[Sequence[str | None]] | None = None,
    ) -> "Design":
        """Make a design from the names of nodes and modes.

        Parameters
        ----------
        instance
            The network that the names belong to.
        allocation
            The hub of every node, as ``{node: hub}``.
        modes
            An ``n x n`` table of mode names, with ``None`` for a pair that needs no mode. If
            it is left out, `evaluate` picks the best modes.

        Returns
        -------
        Design
            The same design, by positions.

        Raises
        ------
        DesignError
            If a name is unknown, or a node has no hub.
        """
        node_at = {name: position for position, name in enumerate(instance.nodes)}
        hub_of = {
            _find("node", node, node_at): _find("hub", hub, node_at)
            for node, hub in allocation.items()
        }
        if missing := [node for node, position in node_at.items() if position not in hub_of]:
            raise DesignError(f"the node {missing[0]!r} has no hub")
        mode_at = {mode.name: position for position, mode in enumerate(instance.modes)}
        allocated = [hub_of[node] for node in range(instance.n)]
        if modes is None:
            return cls(allocated)
        rows = ([NO_MODE if m is None else _find("mode", m, mode_at) for m in row] for row in modes)
        return cls(allocated, list(rows))

    @property
    def hubs(self) -> Ints:
        """The positions of the hubs, in rising order."""
        return np.unique(self.hub_of)

    @property
    def pair_hubs(self) -> tuple[Ints, Ints]:
        """Two ``n x n`` matrices, with the first and the last hub of each pair."""
        if self.routes is not None:
            return self.routes[..., 0], self.routes[..., 1]
        first, last = np.broadcast_arrays(self.hub_of[:, None], self.hub_of)
        return first, last

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[bytes | None, ...]:
        parts = self.hub_of, self.modes, self.routes, self.direct
        return tuple(None if part is None else part.tobytes() for part in parts)


def _find(kind: str, name: object, positions: dict[str, int]) -> int:
    if str(name) not in positions and plain_spaces(str(name)) in positions:
        return positions[plain_spaces(str(name))]  # as the readers of tables spell it
    if str(name) not in positions:
        raise DesignError(f"unknown {kind} {name!r}; {suggestion(name, positions)}")
    return positions[str(name)]


def _marks(data: Any, n: int) -> Mask:
    marks = data if isinstance(data, np.ndarray) else np.array(data, object)
    if marks.shape != (n, n) or not ((marks == 0) | (marks == 1)).all():
        raise DesignError(f"direct must be {n} x {n} values that are true or false")
    marks = np.array(marks, bool, order="C")
    marks.flags.writeable = False
    return marks


def _positions(name: str, data: Any, dimensions: int, low: int, high: int) -> Ints:
    try:
        array = np.array(data, order="C")
    except ValueError:
        array = np.array(None)
    whole = array.dtype.kind in "iuf" and bool(np.all(array == np.floor(array)))
    if array.ndim != dimensions or not whole or not np.all((low <= array) & (array < high)):
        shape = ("a list", "an n x n matrix", "an n x n x 2 array")[dimensions - 1]
        raise DesignError(f"{name} must be {shape} of positions counted from 0")
    return array
