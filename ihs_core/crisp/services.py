"""Which services may run, and their fixed costs.

A *service* is one mode, run from one hub to another. It is paid for once, if any served pair uses
it or if the user requires it.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.instance import Instance
from ihs_core.options.service_options import Service, service_text
from ihs_core.options.statement import Options
from ihs_core.support import limits
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.errors import InputError

from .values import network_values


class Services(NamedTuple):
    """The fixed costs that a design can avoid. Unless `active`, the array is empty."""

    active: bool
    cost: Floats  # [m, k, l] zero for a service that is required, or cannot run


def marked(instance: Instance, services: tuple[Service, ...]) -> Mask:
    """``[m, k, l]`` these services. A mode alone stands for all of its own."""
    n, modes = instance.n, [mode.name for mode in instance.modes]
    mask = np.zeros((len(modes), n, n), bool)
    for mode, *ends in services:
        mask[modes.index(mode), *map(instance.nodes.index, ends)] = True
    return mask & ~np.eye(n, dtype=bool)


def may_run(instance: Instance, options: Options, links: Mask) -> Mask:
    """``[m, k, l]`` those of the `links` on which a service may run."""
    allowed = links & ~marked(instance, options.forbid_service)
    if (costs := network_values("link_cost", instance, options)) is not None:
        allowed &= costs < np.inf
    if options.mode_choice == "link" and options.require_service:
        required = marked(instance, options.require_service)
        its_mode = required | required.transpose(0, 2, 1)
        allowed &= its_mode | ~its_mode.any(axis=0)
    return allowed


def fixed_costs(instance: Instance, options: Options) -> Floats:
    """``[m, k, l]`` what each service costs if it runs. Under coverage, only late flow counts."""
    costs, n = network_values("link_cost", instance, options), instance.n
    if costs is None or options.coverage:
        return np.broadcast_to(0.0, (len(instance.modes), n, n))
    return np.where((costs < np.inf) & ~np.eye(n, dtype=bool), costs, 0.0)


def split_costs(instance: Instance, options: Options, allowed: Mask) -> tuple[Services, Floats]:
    """The costs that a design can avoid, and ``[k]`` those of the required services from each hub.

    That hub must be open, so solvers can treat these as its opening cost.
    """
    none = Services(False, np.empty((0, 0, 0)))
    if not (costs := fixed_costs(instance, options)).any():
        return none, np.zeros(instance.n)
    required = marked(instance, options.require_service)
    avoidable = np.where(allowed & ~required, costs, 0.0)
    services = Services(True, avoidable) if avoidable.any() else none
    return services, costs.sum(axis=(0, 2), where=required)


def check_services(instance: Instance, options: Options) -> None:
    """Refuse too many modes, and a required service that cannot run."""
    count, costs = len(instance.modes), network_values("link_cost", instance, options)
    if costs is not None and count > limits.SERVICE_MODES:
        raise InputError(
            f"link costs go with at most {limits.SERVICE_MODES} modes, because every set of modes "
            f"is tried on each hub link, but there are {count}"
        )
    if not options.require_service:
        return
    links = np.array([mode.links(instance.n) for mode in instance.modes])
    allowed, mode_on = may_run(instance, options, links), dict[frozenset[str], str]()
    for service in options.require_service:
        (mode, *ends), where = service, marked(instance, (service,))
        name = f"the required service {service_text(service)}"
        if not ends:
            raise InputError(f"{name} needs its two hubs, as in MODE:FROM:TO")
        if not links[where].all():
            raise InputError(f"{name} cannot run: the network lacks that link")
        if not allowed[where].all():
            raise InputError(f"{name} is also forbidden, by forbid_service or a blank link cost")
        if closed := sorted({*ends} & {*options.closed}):
            raise InputError(f"{name} needs {closed[0]!r} as a hub, but that node is closed")
        if (other := mode_on.setdefault(frozenset(ends), mode)) != mode and (
            options.mode_choice == "link"
        ):
            raise InputError(
                f"{name} shares its hub link with one by {other}, but mode choice link allows "
                "only one mode there"
            )
