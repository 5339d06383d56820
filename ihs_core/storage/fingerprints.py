"""Fingerprints, which tell one case or method from another, also in a later process."""

import hashlib
import io
from weakref import WeakKeyDictionary

import cloudpickle
import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.statement import NETWORK_VALUES
from ihs_core.problem import Problem
from ihs_core.uncertainty.centers import Distribution

_digests: WeakKeyDictionary[Instance, str] = WeakKeyDictionary()


def digest(*parts: object) -> str:
    """A fingerprint of plain values, bytes and arrays."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            part = repr(part.shape).encode() + part.tobytes()
        total.update(
            hashlib.sha256(part if isinstance(part, bytes) else repr(part).encode()).digest()
        )
    return total.hexdigest()[:32]


def pickled(value: object) -> bytes:
    """Bytes for a fingerprint, the same in every process. They are never read back."""
    _Steady(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


class _Steady(cloudpickle.Pickler):
    def persistent_id(self, value: object) -> list[bytes] | None:
        """The order of a set changes from one process to the next."""
        return sorted(map(pickled, value)) if isinstance(value, set | frozenset) else None


def case_digest(problem: Problem) -> str:
    """Changes with every option, every number of the instance, and every own cost of a route."""
    instance, parameters = problem.instance, problem.parameters
    if instance not in _digests:
        _digests[instance] = _instance_digest(instance)
    if not problem.sampled:
        del parameters["samples"], parameters["sample_seed"]
    if problem.route_cost is None:
        return digest(_digests[instance], parameters)
    terms = problem.crisp.terms  # the function's answers also show a change in the data it reads
    answers = hashlib.sha256(terms.own.data).digest()
    return digest(_digests[instance], parameters, answers, terms.direct_cost)


def _instance_digest(instance: Instance) -> str:
    parts: list[object] = [instance.nodes, instance.flow, instance.coordinates]
    parts += [instance.collection, instance.distribution]
    for kind in NETWORK_VALUES:  # only where given, so that journals without them still resume
        parts += [kind, values] if (values := getattr(instance, kind, None)) is not None else []
    for name, values in (instance.link_cost or {}).items():
        parts += ["link_cost", name, values]
    for mode in instance.modes:
        for number in (mode.cost, mode.time):
            parts += [mode.name, *number.widths.values()]
            if isinstance(number.center, Distribution):
                parts += [number.center.name, *number.center.parameters.values()]
            else:
                parts.append(pickled(number.center))
    return digest(*parts)
