"""The parameters of an AMPL data file, each as a sheet. Its rows are the file's lines."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from ihs_core import InputError
from ihs_core.support.errors import suggestion

from .sheets import Sheet

_TOKEN = re.compile(r"""#.*|"[^"]*"|'[^']*'|:=|[:;\[\]()]|[^\s:;,\[\]()#]+""")
_PARAMETER = re.compile(r"^[ \t]*param[\s:][^;]{0,100000}?:=", re.MULTILINE)
Row = tuple[int, list[str]]


class Token(NamedTuple):
    line: int
    text: str


def is_ampl(text: str) -> bool:
    return "param" in text and bool(_PARAMETER.search(text[: 2**20]))


class Ampl:
    def __init__(self, text: str) -> None:
        self._statements: dict[str, tuple[list[Token], list[str]]] = {}
        for statement in _statements(text):
            words = [token.text for token in statement[: len(statement) // 2 + 4]]
            if words[:1] != ["param"] or ":=" not in words:
                continue
            head = words[1 : words.index(":=")]
            if head[:1] == [":"]:  # several parameters side by side, perhaps after a set's name
                names = head[len(head) - head[::-1].index(":") :]
                self._statements |= dict.fromkeys(names, (statement[len(head) + 1 :], names))
            elif head:
                self._statements[head[0]] = statement[2:], head[:1]
        self.names = list(self._statements)

    def sheet(self, name: str, indices: int) -> Sheet:
        """With two indices a long table, and with one the rows of name and value."""
        if name not in self._statements:
            raise InputError(f"it has no parameter {name!r}; {suggestion(name, self.names)}")
        tokens, names = self._statements[name]
        default = tokens[1].text if tokens[0].text == "default" else None
        tokens = tokens[2 * (default is not None) :]
        if tokens and tokens[0].text == ":=":
            tokens = tokens[1:]
        if indices == 2 and ":" in (token.text for token in tokens[:4]):
            rows = list(_table(tokens))
        else:
            listed = _listed(tokens, indices + len(names))
            rows = [(at, [*row[:indices], row[indices + names.index(name)]]) for at, row in listed]
        rows = [(at, row) for at, row in rows if row[-1] != "."]
        if default is not None and indices == 2:
            nodes = dict.fromkeys(node for _, row in rows for node in row[:2])
            known = {(row[0], row[1]) for _, row in rows}
            pairs = (pair for pair in itertools.product(nodes, nodes) if pair not in known)
            rows += [(tokens[0].line, [*pair, default]) for pair in pairs]
        if not rows:
            raise InputError(f"the parameter {name!r} has no values")
        header = [(rows[0][0], ["from", "to", "value"])] * (indices == 2)
        return Sheet.of(header + rows, decimal=".")


def _statements(text: str) -> Iterator[list[Token]]:
    statement: list[Token] = []
    for number, line in enumerate(text.split("\n"), start=1):
        for word in _TOKEN.findall(line):
            if word == ";":
                yield statement
                statement = []
            elif word[0] != "#":
                statement.append(Token(number, word[1:-1] if word[0] in "'\"" else word))
    if statement and statement[0].text == "param":
        raise InputError(
            f"line {statement[0].line}: no ; ends this parameter; is the file cut off?"
        )


def _table(tokens: list[Token]) -> Iterator[Row]:
    """``: columns := rows``, perhaps in several parts, and after ``(tr)`` transposed."""
    transposed = "tr" in (token.text for token in tokens[:2])
    starts = [at for at, token in enumerate(tokens) if token.text == ":"]
    for start, end in itertools.pairwise([*starts, len(tokens)]):
        words = [token.text for token in tokens[start:end]]
        if ":=" not in words:
            raise InputError(f"line {tokens[start].line}: := must follow the names of the columns")
        columns = words[1 : words.index(":=")]
        body = [x for x in tokens[start + len(columns) + 2 : end] if x.text not in ("(", "tr", ")")]
        for line, (node, *values) in _listed(body, len(columns) + 1):
            for column, value in zip(columns, values, strict=True):
                yield line, [column, node, value] if transposed else [node, column, value]


def _listed(tokens: list[Token], width: int) -> Iterator[Row]:
    """Rows of `width` cells. A template such as ``[A,*]`` gives some cells of those after it."""
    template, at = ["*"] * width, 0
    while at < len(tokens):
        if tokens[at].text == "[":
            inside = itertools.takewhile(
                "]".__ne__, (x.text for x in tokens[at + 1 : at + width + 1])
            )
            template = list(inside)
            at += len(template) + 2
            template += ["*"] * (width - len(template))
        own = tokens[at : at + template.count("*")]
        if not own or len(own) < template.count("*") or len(template) != width:
            raise InputError(f"line {tokens[-1].line}: the values do not fill rows of {width}")
        cells, at = (token.text for token in own), at + len(own)
        yield own[0].line, [next(cells) if cell == "*" else cell for cell in template]
