"""A rule as its user states it: by its terms, or in a short form."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from ihs_core.support.errors import InputError, check_choice, check_number, place
from ihs_core.support.limits import MAGNITUDE
from ihs_core.support.text import plain_spaces

BOUNDS = ("at_least", "at_most")
KINDS = {  # what each kind needs, and what else it takes; "bound" is either bound, or both
    "terms": ("terms bound", ""),
    "hubs among": ("nodes bound", ""),
    "uses": ("nodes hubs", ""),
    "avoids": ("nodes hubs", ""),
    "together": ("nodes", ""),
    "apart": ("nodes", ""),
    "nodes per hub": ("bound", "hubs"),
    "flow per hub": ("bound", "hubs"),
    "access leg": ("at_most", "nodes measure"),
    "hub distance": ("at_least", "hubs measure"),
    "opening budget": ("at_most", "hubs"),
}


@dataclass(frozen=True, init=False, repr=False)
class Rule:
    """A named linear constraint on the allocation, which every design must keep.

    ``Z[node, hub]`` is 1 if the node uses that hub, so ``Z[k, k]`` says that k is a hub. Give
    either the `terms` of a sum over ``Z``, or a `kind` with what it needs:

    - ``hubs among``: how many of the `nodes` are hubs.
    - ``uses``, ``avoids``: each of the `nodes` uses one of the `hubs`, or none of them.
    - ``together``, ``apart``: the `nodes` all have the same hub, or all have different hubs.
    - ``nodes per hub``, ``flow per hub``: the number of nodes, or the load, of each open hub.
      The hub itself counts.
    - ``access leg``: the link between a node and its hub is `at_most` this long, both ways.
    - ``hub distance``: any two hubs are `at_least` this far apart, both ways.
    - ``opening budget``: the opening costs of the hubs add up to `at_most` this.

    Parameters
    ----------
    name
        What the rule is called in messages and reports.
    terms
        The coefficients, as ``{(node, hub): coefficient}`` with the names of nodes.
    at_least, at_most
        The bounds. Give both with the same value for an equation.
    kind
        One of the short forms above.
    nodes
        The nodes that a short form is about. For ``access leg`` they are all by default.
    hubs
        The hubs that it is about. Where none are needed, they are all by default.
    measure
        Whether a length is the first mode's expected ``cost``, which is the default, or its mean
        ``time``.

    Raises
    ------
    InputError
        If something is missing, does not belong to the kind, or is no finite number.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem, Rule
    >>> one = Rule("not both", terms={("4", "4"): 1, ("8", "8"): 1}, at_most=1)
    >>> even = Rule("even", kind="nodes per hub", at_least=3)
    >>> ihs_mip.solve(Problem(instances.load("rg10"), p=3, rules=[one, even])).status
    'optimal'
    """

    name: str
    kind: str
    terms: tuple[tuple[str, str, float], ...]
    nodes: tuple[str, ...]
    hubs: tuple[str, ...]
    at_least: float | None
    at_most: float | None
    measure: str | None

    def __init__(
        self,
        name: str,
        terms: Any = None,
        at_least: float | None = None,
        at_most: float | None = None,
        *,
        kind: str = "terms",
        nodes: Any = None,
        hubs: Any = None,
        measure: str | None = None,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a rule needs a name, and {name!r} is none")
        given = {"terms": terms, "nodes": nodes, "hubs": hubs, "measure": measure}
        given |= {"at_least": at_least, "at_most": at_most}
        with place(f"rule {name!r}"):
            kind = check_choice("kind", re.sub(r"[\s_-]+", " ", str(kind)).strip().lower(), KINDS)
            _check_keys(kind, {key for key in given if given[key] is not None})
            vars(self).update(
                {key: None if given[key] is None else _number(key, given[key]) for key in BOUNDS},
                name=name,
                kind=kind,
                terms=() if terms is None else _terms(terms),
                nodes=_names("nodes", nodes, least=2 if kind in ("together", "apart") else 1),
                hubs=_names("hubs", hubs, least=1),
                measure=measure and check_choice("measure", measure, ["cost", "time"]),
            )

    def __repr__(self) -> str:
        return f"Rule({', '.join(f'{key}={x!r}' for key, x in as_dict(self).items())})"


def _check_keys(kind: str, given: set[str]) -> None:
    needed, optional = (set(words.split()) for words in KINDS[kind])
    if "bound" in needed and not given & set(BOUNDS):
        raise InputError("it has no bound: give at_least, at_most or both")
    for key in sorted(needed - given - {"bound"}):
        raise InputError("it needs terms or a kind" if key == "terms" else f"it needs {key}")
    for key in sorted(given - needed - optional - (set(BOUNDS) if "bound" in needed else set())):
        raise InputError(f"the kind {kind!r} takes no {key}")


def _number(name: str, value: Any) -> float:
    return check_number(name, value, -MAGNITUDE, MAGNITUDE)


def _terms(terms: Any) -> tuple[tuple[str, str, float], ...]:
    if isinstance(terms, Mapping):
        terms = [(*key, x) if isinstance(key, tuple) else (key, x) for key, x in terms.items()]
    found = []
    for term in terms if isinstance(terms, list | tuple) else [terms]:
        if not isinstance(term, list | tuple) or len(term) != 3:
            raise InputError(f"a term is a node, a hub and a coefficient, not {term!r:.60}")
        node, hub = map(str, term[:2])
        found.append((node, hub, _number(f"the coefficient of {node!r} at {hub!r}", term[2])))
    return tuple(found)


def _names(key: str, names: Any, least: int) -> tuple[str, ...]:
    if names is None:
        return ()
    several = isinstance(names, Iterable) and not isinstance(names, str)
    found = [*map(str, names if several else [names])]
    if len(set(found)) < max(least, len(found)):
        raise InputError(f"its {key} must be {least} or more names, all different")
    return tuple(sorted(found) if isinstance(names, set | frozenset) else found)


def is_about_hubs(rule: Rule) -> bool:
    """Whether it says only which nodes may be hubs."""
    if rule.kind == "terms":
        return all(node == hub for node, hub, _ in rule.terms)
    return rule.kind in ("hubs among", "hub distance", "opening budget")


def as_dict(rule: Rule) -> dict[str, Any]:
    """As a rules file has it."""
    stated = {key: getattr(rule, key) for key in (field.name for field in fields(Rule))}
    stated |= {"nodes": [*rule.nodes], "hubs": [*rule.hubs], "terms": [*map(list, rule.terms)]}
    del stated["kind" if rule.kind == "terms" else "terms"]
    return {key: x for key, x in stated.items() if key == "terms" or x not in (None, [])}


def checked_rules(rules: Any, nodes: tuple[str, ...]) -> tuple[Rule, ...]:
    """Each may be a `Rule` or a dict of its arguments. They name nodes as the network does."""
    listed = [rules] if isinstance(rules, Rule | Mapping | str) else rules or ()
    found: dict[str, Rule] = {}
    for number, given in enumerate(listed if isinstance(listed, Iterable) else [rules], start=1):
        rule = _spelt(given if isinstance(given, Rule) else _of_dict(given, number), nodes)
        if found.setdefault(rule.name, rule) is not rule:
            raise InputError(f"two rules are called {rule.name!r}")
    return tuple(found.values())


def _of_dict(given: Any, number: int) -> Rule:
    if not isinstance(given, Mapping):
        raise InputError(
            f"rule {number} must be a Rule or an object with a name, not {given!r:.60}"
        )
    with place(f"rule {given.get('name', number)!r}"):
        for key in given:
            check_choice("key", key, [field.name for field in fields(Rule)])
    return Rule(**{"name": f"rule {number}", **given})


def _spelt(rule: Rule, nodes: tuple[str, ...]) -> Rule:
    known, stated = set(nodes), as_dict(rule)

    def node(name: str) -> str:
        return name if name in known else check_choice("node", plain_spaces(name), nodes)

    with place(f"rule {rule.name!r}"):
        stated |= {key: [*map(node, stated[key])] for key in ("nodes", "hubs") if key in stated}
        if rule.terms:
            stated["terms"] = [(node(i), node(k), value) for i, k, value in rule.terms]
    return Rule(**stated)
