"""The statements of an AMPL or GNU MathProg data file, and the values that they give."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

from ihs_core import InputError
from instances.cells.sheets import as_name

from .base import is_numeral, numeral

_TOKEN = re.compile(
    r"""(?P<skip>\s+|,|#[^\n]*|/\*.*?\*/)|(?P<mark>:=|[:;\[\]()*{}]|\.(?![^\s,;#]))"""
    r"""|"(?P<double>(?:[^"\n]|"")*)"|'(?P<single>(?:[^'\n]|'')*)'"""
    r"""|(?P<open>/\*)|(?:(?!/\*)[^\s:;,\[\](){}#*])+""",
    re.DOTALL,
)
_NEXT_ATTRIBUTE = re.compile(r"[<>!=]|\b(?:integer|binary|symbolic|logical|in)\b")
CHANGES_DATA = ("let", "include", "read", "table", "update", "reset")


class Token(NamedTuple):
    line: int
    text: str
    mark: str = ""  # its text, unless it is a name or a number
    quoted: bool = False
    start: int = 0  # where it stands in the text
    end: int = 0

    @property
    def name(self) -> str:
        """``1``, ``01`` and ``1.0`` are the same member of a set, but ``'01'`` is another."""
        if self.quoted or not is_numeral(self.text) or "d" in self.text:
            return as_name(self.text)
        if self.text.isdecimal():  # a float would round a long one
            return self.text.lstrip("0") or "0"
        return as_name(numeral(self.text, self.line, True))


def span_of(tokens: list[Token]) -> slice:
    return slice(tokens[0].start, tokens[-1].end)


def comments(text: str) -> list[slice]:
    found = takewhile(lambda match: not match["open"], _TOKEN.finditer(text))
    return [slice(*match.span()) for match in found if match["skip"] and match[0][0] in "#/"]


Entry = tuple[list[Token], Token]  # the subscripts and the value


@dataclass
class Parameter:
    """How many subscripts it has is said only in the model, so they are counted on demand."""

    name: str
    tokens: list[Token]
    default: Token | None
    columns: list[str] = field(default_factory=list)  # of all that share its rows
    statement: list[Token] = field(default_factory=list)  # empty if only the model has it

    @property
    def indices(self) -> int | None:
        """As far as the layout tells."""
        tokens = [token for token in self.tokens if token.mark != ":="]
        marks = [token.mark for token in tokens]
        if "[" in marks and "]" in marks:
            return marks.index("]") - marks.index("[") - 1
        if ":" in marks or "(" in marks:
            return 2
        values, lines = len(self.columns) or 1, {token.line for token in tokens}
        lengths = set(Counter(token.line for token in tokens).values())
        if len(tokens) <= 1:
            return 0 if tokens else None
        if len(lines) > 1 and len(lengths) == 1 and lengths <= {values + 1, values + 2}:
            return lengths.pop() - values
        fitting = [count for count in (1, 2) if len(tokens) % (count + values) == 0]
        return fitting[0] if len(fitting) == 1 else None

    def values(self, indices: int) -> dict[tuple[str, ...], Token]:
        """A dot leaves its place to the default."""
        if self.indices not in (None, indices):
            raise InputError(
                f"line {self.tokens[0].line}: {self.name!r} has {self.indices} subscripts, "
                f"but {indices} are needed here. Is a value missing?"
            )
        found: dict[tuple[str, ...], Token] = {}
        for subscripts, value in self._entries(indices):
            if stray := next((x for x in [*subscripts, value] if x.mark.strip(".")), None):
                raise InputError(f"line {stray.line}: {stray.text!r} is out of place")
            key = tuple(token.name for token in subscripts)
            if not value.mark and found.setdefault(key, value) is not value:
                raise InputError(f"line {value.line}: {self.name}[{', '.join(key)}] is given twice")
        return found

    def beside(self, indices: int) -> list[Token]:
        """The values of the parameters that share its rows."""
        others = (replace(self, name=name) for name in self.columns if name != self.name)
        return [value for other in others for _, value in other._entries(indices)]

    def _entries(self, indices: int) -> Iterator[Entry]:
        """A slice such as ``[A,*]`` gives some subscripts. ``(tr)`` lasts until the next one."""
        tokens, at, transposed = self.tokens, 0, False
        template = [Token(0, "*", "*")] * indices

        def take(count: int) -> list[Token]:
            nonlocal at
            if len(taken := tokens[at : (at := at + count)]) < count:
                raise InputError(f"line {tokens[-1].line}: the last row of {self.name!r} is short")
            return taken

        def filled(free: list[Token]) -> list[Token]:
            if len(free) != stars:
                raise InputError(f"line {free[0].line}: a table needs a slice with two stars")
            rest = iter(free)
            return [next(rest) if token.mark == "*" else token for token in template]

        while at < len(tokens):
            mark, stars = tokens[at].mark, sum(token.mark == "*" for token in template)
            if mark == ":=":
                take(1)
            elif mark == "[":
                _, *template, closing = take(indices + 2)
                if closing.mark != "]":
                    raise InputError(f"line {closing.line}: a slice needs {indices} subscripts")
                transposed = False
            elif mark in ("(", ":"):
                if mark == "(" and [token.text for token in take(3)] != ["(", "tr", ")"]:
                    raise InputError(f"line {tokens[at - 1].line}: only (tr) may be in brackets")
                transposed |= mark == "("
                at += at < len(tokens) and tokens[at].mark == ":"
                ends = (end for end in range(at, len(tokens)) if tokens[end].mark)
                *columns, closing = take(next(ends, len(tokens) - 1) - at + 1) or tokens[-1:]
                if closing.mark != ":=" or not columns:
                    raise InputError(f"line {closing.line}: := must follow the columns' names")
                while at < len(tokens) and not tokens[at].mark:
                    row, *values = take(1 + len(columns))
                    for column, value in zip(columns, values, strict=True):
                        yield filled([column, row] if transposed else [row, column]), value
            else:
                free, values = take(stars), take(len(self.columns) or 1)
                yield filled(free), values[self.columns.index(self.name) if self.columns else 0]


def statements(text: str) -> Iterator[list[Token]]:
    """Up to ``end;``."""
    statement: list[Token] = []
    line = 1
    for match in _TOKEN.finditer(text):
        if match["open"]:
            raise InputError(f"line {line}: no */ ends this comment")
        if match[0] == ";":
            if [token.text for token in statement] == ["end"]:
                return
            if statement:
                yield statement
            statement = []
        elif match.lastgroup in ("double", "single"):
            quote = match[0][0]
            word = match[match.lastgroup].replace(2 * quote, quote)
            statement.append(Token(line, word, "", True, *match.span()))
        elif not match["skip"]:
            statement.append(Token(line, match[0], match["mark"] or "", False, *match.span()))
        line += match[0].count("\n")
    if statement and statement[0].text in ("param", "set"):
        raise InputError(
            f"line {statement[0].line}: no ; ends this statement; is the file cut off?"
        )


class Data(NamedTuple):
    parameters: dict[str, Parameter]
    sets: list[tuple[list[str], slice]]  # the members of each, and its place in the text
    model: list[slice]  # the statements above the data that give no values


def read_data(text: str) -> Data:
    """Of a model, only the defaults are read."""
    every, parameters, sets = list(statements(text)), dict[str, Parameter](), []
    start = next((at for at, x in enumerate(every) if [t.text for t in x] == ["data"]), -1)
    for keyword, *rest in every[start + 1 :]:
        if keyword.text in CHANGES_DATA or any(token.mark == "{" for token in rest):
            raise InputError(f"line {keyword.line}: only data are read, and this is a command")
        if keyword.text == "set":
            members = [token.name for token in rest[1:] if not token.mark]
            sets.append((members, span_of([keyword, *rest])))
        for parameter in _parameters(rest) if keyword.text == "param" and rest else ():
            parameter.statement = [keyword, *rest]
            if parameters.setdefault(parameter.name, parameter) is not parameter:
                raise InputError(f"line {keyword.line}: {parameter.name!r} is given twice")
    for keyword, *rest in every[: max(start, 0)]:
        if keyword.text == "param" and "default" in (words := [token.text for token in rest]):
            _add_declared_default(parameters, words[0], rest[words.index("default") + 1 :])
    model = [x for x in every[: start + 1] if x[0].text != "param" or not _gives_value(x)]
    return Data(parameters, sets, [*map(span_of, model)])


def _gives_value(declaration: list[Token]) -> bool:
    return any(token.text in (":=", "=", "default") for token in declaration)


def _add_declared_default(parameters: dict[str, Parameter], name: str, rest: list[Token]) -> None:
    """A formula stays as text, and is refused if the parameter is used."""
    if rest:
        own = parameters.setdefault(name, Parameter(name, [], None))
        value = _NEXT_ATTRIBUTE.split(" ".join(token.text for token in rest))[0].strip()
        own.default = own.default or rest[0]._replace(text=value, end=rest[0].start + len(value))


def _parameters(tokens: list[Token]) -> list[Parameter]:
    """One, or several side by side, perhaps after the name of a set."""
    words = [token.text for token in tokens]
    named = words[0] not in (":", "default")
    defaulted = words[named : named + 1] == ["default"] and len(words) > named + 1
    default, start = tokens[named + 1] if defaulted else None, named + 2 * defaulted
    if named:
        return [Parameter(words[0], tokens[start:], default)]
    if ":=" not in words or words[start : start + 1] != [":"]:
        raise InputError(f"line {tokens[0].line}: write several parameters as param : a b := rows")
    head = words[start : (end := words.index(":="))]
    names = head[len(head) - head[::-1].index(":") :]
    return [Parameter(name, tokens[end:], default, names) for name in names]
