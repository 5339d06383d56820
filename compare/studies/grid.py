"""The cases of a study, as every combination of some options."""

import itertools
import math
from collections.abc import Iterable
from typing import Any

from ihs_core import InputError, Instance, Problem
from ihs_core.support import limits


def grid(instances: Instance | Iterable[Instance], **options: Any) -> list[Problem]:
    """One problem for each instance and each combination of options.

    Options are those of `Problem`, each a value or a list of values; the last varies fastest.
    ``open`` and ``closed`` are lists of nodes, and hold for all cases.
    """
    networks = [instances] if isinstance(instances, Instance) else list(instances)
    axes = {}
    for key, value in options.items():
        several = isinstance(value, Iterable) and not isinstance(value, str)
        axes[key] = (
            [*dict.fromkeys(value)] if several and key not in ("open", "closed") else [value]
        )
    if (size := len(networks) * math.prod(map(len, axes.values()))) > limits.CASES:
        raise InputError(f"the grid has {size:,} cases, and the limit is {limits.CASES:,}")
    return [
        Problem(instance, **dict(zip(axes, values, strict=True)))
        for instance, *values in itertools.product(networks, *axes.values())
    ]
