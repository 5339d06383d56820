"""The cases of a study, as every combination of some options."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

from ihs_core import InputError, Instance, Problem
from ihs_core.options.statement import Form, of_form
from ihs_core.support import limits

LISTS = of_form(Form.NODES, Form.NODE_VALUES, Form.RULES)  # a list is one value of these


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
        ``samples``, ``sample_seed``, ``opening_cost``, ``capacity``, ``rules`` and
        ``allocation``. A list in ``open``, ``closed``, ``opening_cost``, ``capacity`` or ``rules``
        is one value, and is the same in every case.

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
    axes = {}
    for key, value in options.items():
        several = isinstance(value, Iterable) and not isinstance(value, str)
        axes[key] = [*dict.fromkeys(value)] if several and key not in LISTS else [value]
    if (size := len(networks) * math.prod(map(len, axes.values()))) > limits.CASES:
        raise InputError(f"the grid has {size:,} cases, and the limit is {limits.CASES:,}")
    return [
        Problem(instance, **dict(zip(axes, values, strict=True)))
        for instance, *values in itertools.product(networks, *axes.values())
    ]
