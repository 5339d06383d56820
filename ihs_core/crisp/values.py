"""The values for nodes and pairs that are in force: a problem's own, or else its network's."""

from typing import Any

import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.node_values import per_node
from ihs_core.options.route_options import per_pair
from ihs_core.options.statement import MODE_VALUES, NODE_VALUES, Options
from ihs_core.support.arrays import Floats


def network_values(kind: str, instance: Instance, options: Options) -> Floats | None:
    """Each node's ``capacity``, each pair's ``deadline`` and so on, if the problem has them."""
    option, own = getattr(options, kind), getattr(instance, kind, None)
    if option is False or (option is None and own is None):
        return None
    if kind in MODE_VALUES:
        return _of_modes(kind, instance, (own or {}) | dict(option or ()))
    checked, axes = (per_node, 1) if kind in NODE_VALUES else (per_pair, 2)
    values = own if option is None else checked(kind, option, instance.nodes)
    return np.full((instance.n,) * axes, values)


def _of_modes(kind: str, instance: Instance, given: dict[str, Any]) -> Floats | None:
    """``[m, i, j]``, which is zero for a mode that has none."""
    if all(values is False for values in given.values()):
        return None
    found = np.zeros((len(instance.modes), instance.n, instance.n))
    for m, mode in enumerate(instance.modes):
        if (values := given.get(mode.name, False)) is not False:
            found[m] = per_pair(kind, values, instance.nodes)
    return found


def values_or_zeros(kind: str, instance: Instance, options: Options) -> Floats:
    values = network_values(kind, instance, options)
    return np.zeros(instance.n) if values is None else values
