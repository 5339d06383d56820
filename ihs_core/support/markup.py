"""Text for a terminal, Markdown or LaTeX, in which users' names stay plain text."""

import re
from collections.abc import Iterable

MARKED, WRITTEN_OUT = 1e6, 1e15  # from the first on, a number has commas; then an exponent
_FIGURE = re.compile(r"[≤+-]?[\d.,/e+-]*%?|unproven|inf")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≤": r"$\le$",
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*`"},
}


def plain(text: str) -> str:
    """One line without control characters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)


def markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", plain(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(text: str) -> str:
    escaped = plain(text).translate(str.maketrans(_LATEX))
    return re.sub("-(?=-)", "-{}", escaped)  # or two hyphens would become a dash


def number(value: float, digits: int = 10) -> str:
    """Up to so many significant digits, but all before the point. A large one has commas."""
    if MARKED <= abs(value) < WRITTEN_OUT:
        return f"{value:,.{max(digits, len(f'{abs(value):.0f}'))}g}"
    return f"{value:.{digits}g}"


def figure(value: float) -> str:
    """For a column: six significant digits, or two decimals if that is more."""
    if 1e3 <= abs(value) < WRITTEN_OUT:
        return f"{value:{',' * bool(abs(value) >= MARKED)}.2f}"
    return f"{value:#.6g}"


def amount(value: float) -> str:
    """A figure for a planner: thousands marked, and decimals only where they say something."""
    if not abs(value) < WRITTEN_OUT or 0 < abs(value) < 10:
        return f"{value:.4g}"
    return f"{value + 0.0:,.0f}" if abs(value) >= 1e5 or value % 1 == 0 else f"{value:,.2f}"


def with_unit(text: str, unit: str | None) -> str:
    """A figure such as ``14 h``. The unit is the user's text, and still has to be escaped."""
    return f"{text} {unit}" if unit else text


def in_unit(heading: str, unit: str | None) -> str:
    """A heading or the name of an axis, such as ``time (h)``."""
    return f"{heading} ({unit})" if unit else heading


def is_wordy(column: Iterable[str]) -> bool:
    """Whether it holds words, which are set to the left, and not only figures."""
    return not all(map(_FIGURE.fullmatch, column))


def markdown_table(rows: list[list[str]]) -> str:
    """The first row is the heading."""
    heading, *body = ([markdown(cell) for cell in row] for row in rows)
    rule = [":--" if is_wordy(cells) else "--:" for _, *cells in zip(*rows, strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, rule, *body])


def text_table(rows: list[list[str]]) -> str:
    """Right-aligned columns. The first row is the heading; a ``note`` runs to the left."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [0 if c[0] == "note" else max(map(len, c)) for c in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)


def labelled(rows: list[tuple[str, str]]) -> str:
    """Lines of a label and its text."""
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{plain(label):<{width}}  {plain(text)}" for label, text in rows)
