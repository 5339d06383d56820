"""The options that have no effect on a problem, and that captions therefore leave out."""

import numpy as np

from ihs_core.instance import Instance, Mode
from ihs_core.options.statement import Options

from .values import network_values

SERVICE_OPTIONS = {"alpha", "service", "samples", "sample_seed"}


def idle_options(instance: Instance) -> set[str]:
    """The options that change no figure of any design on this network."""
    idle = set()
    if len(instance.modes) == 1:
        idle.add("mode_choice")
    if all(_has_certain_times(mode, instance.n) for mode in instance.modes):
        idle |= SERVICE_OPTIONS
    return idle


def idle_for_objective(instance: Instance, options: Options) -> set[str]:
    """Those too that change only a cost or a time which neither counts nor is limited."""
    idle = idle_options(instance)
    timed = options.route_cost or network_values("deadline", instance, options) is not None
    if options.weight == 1 and options.max_time is None and not (options.rules or timed):
        idle |= {*SERVICE_OPTIONS, "time_discount"}
    if options.weight == 0 or options.coverage:
        idle.add("cost_discount")
        link_cost = network_values("link_cost", instance, options)
        if link_cost is not None and np.isfinite(link_cost).all():  # a blank forbids a service
            idle.add("link_cost")
    return idle


def _has_certain_times(mode: Mode, n: int) -> bool:
    time, center = mode.time, mode.time.center
    fixed = center.high == center.mean if center.normal_sd is None else center.normal_sd == 0
    certain = fixed & (time.left == 0) & (time.right == 0) & (time.core == 0)
    return bool(np.all(certain | ~mode.links(n)))
