"""An AMPL data file. A parameter is picked by its name, or by what its name means."""

import math
import re
from functools import cached_property

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import suggestion, warn
from instances.cells.headings import hub_kind, roles_named
from instances.cells.marks import INFINITE
from instances.cells.sheets import Sheet
from instances.generators import numbered
from instances.networks.assembling import Assembly
from instances.tables.matrices import Labelled
from instances.tables.odd_values import advice_on_negatives

from .ampl_syntax import Data, Parameter, Token, comments, read_data, span_of
from .base import OWN_NODE, Format, Matrices, listed, numeral

_START = re.compile(r"(?:\s|#[^\n]*|/\*.*?\*/)*+(?:param|set|data)\b", re.DOTALL)
_PARAMETER = re.compile(r"\bparam[\s:][^;]{0,100000}?(?::=|\bdefault\b|:)")
SIZES = ("n", "N", "nodes", "num_nodes")  # the usual names for the number of nodes


class Ampl(Format):
    NAME = "an AMPL data file"

    @staticmethod
    def recognises(text: str) -> bool:
        """The OR-Library's CAB file has a line of AMPL too, but it begins with prose."""
        begins = _START.match(text) or re.search(r"^data\s*;", text, re.MULTILINE)
        return bool(begins and _PARAMETER.search(text[: 2**20]))

    @cached_property
    def _data(self) -> Data:
        data = read_data(self.text)
        self.skip("it is part of the model", data.model, quiet=True)
        return data

    @cached_property
    def _comments(self) -> list[slice]:
        return self.skip("it is a comment", comments(self.text), quiet=True)

    def _use(
        self, what: str, parameter: Parameter, indices: int, but: list[slice], defaulted: bool
    ) -> None:
        but = [*but, *self._comments, *(span_of([x]) for x in parameter.beside(indices))]
        if parameter.default and defaulted:
            self.use(what, span_of([parameter.default]))
        elif parameter.default:
            but += self.skip("no value is left to it", [span_of([parameter.default])], quiet=True)
        if parameter.statement:
            self.use(what, span_of(parameter.statement), but)

    @cached_property
    def _roles(self) -> dict[str, Parameter]:
        """Empty if two names mean the same, as nothing then says which to take."""
        meant: dict[str, list[Parameter]] = {}
        for name, parameter in self._data.parameters.items():
            if parameter.indices in (1, None) and (kind := hub_kind(name)):
                meant.setdefault(kind, []).append(parameter)
            elif parameter.indices not in (0, 1) and len(roles := roles_named([name])) == 1:
                meant.setdefault(roles[0], []).append(parameter)
        clear = all(len(found) == 1 for found in meant.values())
        return {role: found[0] for role, found in meant.items() if clear}

    def _chosen(self, role: str) -> Parameter:
        parameters = self._data.parameters
        if self.part and self.part not in parameters:
            raise InputError(
                f"it has no parameter {self.part!r}; {suggestion(self.part, parameters)}"
            )
        if not self.part and role not in self._roles:
            raise InputError(
                f"this AMPL file has the parameters {listed(parameters)}. Name the right ones for "
                "ihs import, as in --cost FILE#NAME --flow FILE#NAME"
            )
        return parameters[self.part] if self.part else self._roles[role]

    def matrices(self, role: str) -> Matrices:
        return {role: self._matrix(role, self._chosen(role))}

    def _matrix(self, role: str, parameter: Parameter) -> Labelled | float:
        """Without a default, a link that is given one way holds both ways."""
        entries = parameter.values(2)
        rest = _value(parameter.default) if parameter.default else math.nan
        if not entries and not parameter.default:
            raise InputError(f"the parameter {parameter.name!r} has no values")
        nodes = list(dict.fromkeys(node for pair in entries for node in pair))
        if not (nodes := self._index_set(parameter, nodes) if role == "cost" else nodes):
            if role == "cost":
                raise InputError(f"nothing says which nodes {parameter.name!r} is for; add a set")
            self._use(role, parameter, 2, [], defaulted=True)
            return rest
        check_size(len(nodes), 1)
        values, place = np.full((len(nodes),) * 2, rest), {x: at for at, x in enumerate(nodes)}
        with advice_on_negatives(role):
            for (origin, destination), value in entries.items():
                values[place[origin], place[destination]] = _value(value)
        own = [span_of([x]) for (i, j), x in entries.items() if i == j and role != "flow"]
        whole = role == "cost" and len(entries) - len(own) == len(nodes) * (len(nodes) - 1)
        self._use(role, parameter, 2, self.skip(OWN_NODE, own, quiet=True), defaulted=not whole)
        same = (span for members, span in self._data.sets if set(members) == set(nodes))
        self.skip("the parameters name the same nodes", same, quiet=True)
        if role != "flow":
            np.fill_diagonal(values, 0)
            values = np.where(np.isnan(values), values.T, values)
        return Labelled(values, nodes, listed=True, rest=rest)

    def _index_set(self, cost: Parameter, nodes: list[str]) -> list[str]:
        """A default holds for nodes that only other statements name, too."""
        if not cost.default:
            return nodes
        parameters, sets, _ = self._data
        others = (self._roles[role].values(2) for role in ("flow", "time") if role in self._roles)
        named = (node for other in others for pair in other for node in pair)
        nodes = list(dict.fromkeys([*nodes, *named]))
        for size in (parameters[name] for name in SIZES if name in parameters):
            if size.indices == 0:
                check_size(n := int(numeral(size.tokens[-1].text, size.tokens[-1].line)), 1)
                sets = [*sets, (numbered(n), span_of(size.statement))]
        fitting = [(list(dict.fromkeys(x)), span) for x, span in sets if set(x) >= set(nodes)]
        if len({frozenset(members) for members, _ in fitting}) > 1:
            warn(f"Several sets could be the nodes of {cost.name!r}. The smallest was taken.")
        if fitting:
            nodes, span = min(fitting, key=lambda found: len(found[0]))
            self.use("nodes", span, self._comments)
        return nodes

    def node_values(self, kind: str, nodes: list[str]) -> Floats:
        values = _of_nodes(parameter := self._chosen(kind), nodes)
        defaulted = len(parameter.values(1)) < len(nodes)
        self._use(kind.replace("_", " "), parameter, 1, [], defaulted)
        return values

    def sheet(self) -> Sheet:
        entries = (parameter := self._chosen("hub")).values(1)
        self._use("hubs", parameter, 1, [], defaulted=False)
        return Sheet.of((value.line, [node, value.name]) for (node,), value in entries.items())

    def network(self, name: str) -> Instance:
        self.part = None
        self._chosen("cost")
        assembly, roles = Assembly(self.reading), dict(sorted(self._roles.items()))
        for role in (role for role in roles if not hub_kind(role)):
            assembly.add_matrices(role, self.matrices(role), repr(roles[role].name))
        warn(f"It was read with {', '.join(f'{x.name!r} as {role}' for role, x in roles.items())}.")
        if unused := [x for x in self._data.parameters.values() if x not in roles.values()]:
            spans = (span_of(x.statement) for x in unused if x.statement)
            self.skip(f"nothing says what to do with {listed(x.name for x in unused)}", spans)
        network = assembly.instance(name)
        of_hubs = {x: self.node_values(x, list(network.nodes)) for x in roles if hub_kind(x)}
        return network.replace(**of_hubs, defaults={} if "time" in roles else {"weight": 1})


def _value(token: Token) -> float:
    return math.inf if token.text.lower() in INFINITE else numeral(token.text, token.line)


def _of_nodes(parameter: Parameter, nodes: list[str]) -> Floats:
    entries = {node: value for (node,), value in parameter.values(1).items()}
    for node in entries.keys() - set(nodes):
        line = entries[node].line
        raise InputError(f"line {line}: there is no node {node!r}; {suggestion(node, nodes)}")
    values = {node: entries.get(node, parameter.default) for node in nodes}
    if missing := [node for node in nodes if values[node] is None]:
        raise InputError(f"{parameter.name!r} has no value for the node {missing[0]!r}")
    return np.array([_value(value) for value in values.values() if value])
