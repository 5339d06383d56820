"""The cases of a study, as every combination of some options."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ihs_core import InputError, Instance, Problem
from ihs_core.options.statement import MODE_VALUES, PAIR_VALUES, Form, of_form
from ihs_core.support import limits

# A list is one value of these.
LISTS = of_form(Form.NODES, Form.NODE_VALUES, Form.RULES, Form.MODE_CHANGES, Form.SERVICES)


def grid(instances: Instance | Iterable[Instance], **options: Any) -> list[Problem]:
    """Make the cases of a study: one problem for each network and combination of options.

    Parameters
    ----------
    instances
        One network, or several.
    **options
        Options of `Problem`, each as one value or a list of values. They are
        ``p``, ``weight``, ``discount``, ``alpha``, ``cost_discount``, ``time_discount``,
        ``pairs``, ``mode_choice``, ``max_time``, ``open``, ``closed``, ``service``,
        ``samples``, ``sample_seed``, ``opening_cost``, ``capacity``, ``rules``,
        ``allocation``, ``handling_cost``, ``handling_time``, ``mode_change``, ``direct``,
        ``direct_cost``, ``deadline``, ``late_cost``, ``coverage``, ``route_cost``,
        ``link_cost``, ``forbid_service`` and ``require_service``.
        A list of nodes, of values for each node, of rules, of changes of mode or of services is
        one value, and is the same in every case. So is a matrix. For several link costs, give a
        list of dicts.

    Returns
    -------
    list of Problem
        Every combination. The option that is given last changes fastest.

    Raises
    ------
    InputError
        If an option is out of its range, or there are more than 100,000 combinations.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> cases = compare.grid(instances.load("rg10"), p=[3, 5], weight=[0.1, 0.9])
    >>> [(case.p, case.weight) for case in cases]
    [(3, 0.1), (3, 0.9), (5, 0.1), (5, 0.9)]
    """
    networks = [instances] if isinstance(instances, Instance) else list(instances)
    axes = {key: _values(key, given) for key, given in options.items()}
    if (size := len(networks) * math.prod(map(len, axes.values()))) > limits.CASES:
        raise InputError(f"the grid has {size:,} cases, and the limit is {limits.CASES:,}")
    return [
        Problem(instance, **dict(zip(axes, values, strict=True)))
        for instance, *values in itertools.product(networks, *axes.values())
    ]


def _values(key: str, given: Any) -> list[Any]:
    if key in LISTS or isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    if key in MODE_VALUES:
        items = [given] if isinstance(given, Mapping) else list(given)
        are_pairs = all(isinstance(x, list | tuple) and x and isinstance(x[0], str) for x in items)
        return [items] if are_pairs else items
    if key not in PAIR_VALUES:
        return [*dict.fromkeys(given)]
    if getattr(given, "ndim", None) in (0, 2):
        return [given]
    items = list(given)
    is_matrix = any(np.array(item, object).ndim == 1 for item in items)
    return [items] if is_matrix else items
