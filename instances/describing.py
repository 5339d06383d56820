"""What was understood of a network, for its owner to check against the source."""

import re

import numpy as np

from ihs_core import Distribution, FuzzyRandom, Instance
from ihs_core.options.node_values import summary
from ihs_core.options.statement import NODE_VALUES
from ihs_core.support.arrays import Floats, Mask, spread
from ihs_core.support.markup import labelled, number
from ihs_core.uncertainty.observed_links import by_link

from .record.entries import Entry

NAMED_NODES = 100


def describe(instance: Instance) -> str:
    """Summarise a network, so that you can check that it was read as you meant it.

    Parameters
    ----------
    instance
        The network.

    Returns
    -------
    str
        Lines of text that give the nodes, the modes, the number of absent links, the ranges
        of costs and times, whether they are symmetric, and the total flow.

    Examples
    --------
    >>> import instances
    >>> print(instances.describe(instances.load("rg10")))
    name         rg10
    ...
    modes        3: road; rail; air
    ...
    """
    return labelled(_description(instance))


def describe_reading(instance: Instance, entries: list[Entry]) -> str:
    """The description, with what came from where and what was left out."""
    return labelled([*_description(instance), *_origins(entries)])


def account(instance: Instance, entries: list[Entry]) -> str:
    """The size of a network, what came from where, and what was left out."""
    rows = [("nodes", f"{instance.n:,}")]
    rows += [(x.name, f"{x.links(instance.n).sum():,} directed links") for x in instance.modes]
    if instance.link_cost:
        rows.append(("link costs", "; ".join(instance.link_cost)))
    rows += [("flow", f"total {number(spread('flow', instance.flow, instance.n).sum())}")]
    rows += _units(instance)
    if instance.source:
        rows += [
            ("fit", sentence) for sentence in re.split(r"(?<=\.) (?=[A-Z\d])", instance.source)
        ]
    return labelled([*rows, *_origins(entries)])


def _units(instance: Instance) -> list[tuple[str, str]]:
    text = "; ".join(f"{quantity} in {unit}" for quantity, unit in instance.units.items())
    return [("units", text)] if text else []


def _origins(entries: list[Entry]) -> list[tuple[str, str]]:
    if not entries:
        return []
    uses: dict[str, list[str]] = {}
    left_out = []
    for source, place, claim, _ in entries:
        if claim.used:
            uses.setdefault(source, []).append(f"{place} as {claim.text}")
        else:
            left_out.append(": ".join(filter(None, [source, place, claim.text])))
    rows = [("read", f"{source}: {'; '.join(parts)}") for source, parts in uses.items()]
    return rows + [("left out", text) for text in left_out or ["nothing"]]


def _description(instance: Instance) -> list[tuple[str, str]]:
    n, flow = instance.n, spread("flow", instance.flow, instance.n)
    names = "; ".join(instance.nodes[:NAMED_NODES]) + "; ..." * (n > NAMED_NODES)
    rows = [("name", instance.name), *[("source", instance.source)] * bool(instance.source)]
    rows += [("nodes", f"{n}: {names}")]
    rows += [("modes", f"{len(instance.modes)}: " + "; ".join(m.name for m in instance.modes))]
    rows += _units(instance)
    for mode in instance.modes:
        links = mode.links(n)
        absent = f"{n * (n - 1) - links.sum():,} absent, {(links & ~links.T).sum():,} one-way"
        rows.append((mode.name, f"{links.sum():,} directed links, {absent}"))
        if links.any():
            rows += [("  cost", _summary(mode.cost, links)), ("  time", _summary(mode.time, links))]
            if (fixed := (instance.link_cost or {}).get(mode.name)) is not None:
                rows.append(("  link cost", _link_costs(spread("link_cost", fixed, n), links)))
    every = np.ones((n, n), bool)
    shape = f"{_range(flow, every)}, {_symmetry(flow, every)}"
    rows.append(
        ("flow", f"total {number(flow.sum())}, {shape}, {(flow > 0).sum():,} pairs with flow")
    )
    factors = f"collection {instance.collection:g}, distribution {instance.distribution:g}"
    defaults = ", ".join(
        f"{key} {value if key == 'p' else format(value, 'g')}"
        for key, value in instance.defaults.items()
    )
    rows += [("factors", factors), ("defaults", defaults or "none")]
    for kind in NODE_VALUES:
        if (values := getattr(instance, kind)) is not None:
            rows.append((kind.replace("_", " "), summary(values)))
    if instance.deadline is not None:
        timed = np.isfinite(spread("deadline", instance.deadline, n))
        span = f"{_range(instance.deadline, timed)}, " if timed.any() else ""
        rows.append(("deadline", f"{span}for {timed.sum():,} of the {n * n:,} pairs"))
    rows.append(("coordinates", "none" if instance.coordinates is None else "given"))
    return rows


def _link_costs(costs: Floats, links: Mask) -> str:
    runs = links & (costs < np.inf)
    parts = [_range(costs, runs), _symmetry(costs, runs & runs.T)] if runs.any() else []
    if barred := (links & ~runs).sum():
        parts.append(f"{barred:,} of the links cannot run between hubs")
    return ", ".join(parts)


def _summary(number: FuzzyRandom, links: Mask) -> str:
    center, widths = number.center, number.widths
    mean = spread("mean", center.mean, len(links))
    family = center.name if isinstance(center, Distribution) else "random"
    parts = [f"{family} {_range(mean, links)}", _symmetry(mean, links & links.T)]
    if observed := by_link(center):
        parts[0] = f"observed, mean {_range(mean, links)}"
        parts.append(f"{_range(observed.counts.astype(float), links)} observations on a link")
    if isinstance(center, Distribution) and "sd" in center.parameters:
        widths = {"sd": center.parameters["sd"]} | widths
    return ", ".join(parts + [f"{key} {_range(v, links)}" for key, v in widths.items() if v.any()])


def _range(value: Floats, used: Mask) -> str:
    values = spread("value", value, len(used))[used]
    low, high = values.min(), values.max()
    return number(low, 7) if low == high else f"{number(low, 7)} to {number(high, 7)}"


def _symmetry(matrix: Floats, used: Mask) -> str:
    differing = ((matrix != matrix.T) & used).sum() // 2
    return f"asymmetric in {differing:,} pairs" if differing else "symmetric"
