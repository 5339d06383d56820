"""Text for a terminal, Markdown or LaTeX, in which users' names stay plain text."""

import re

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


def figure(value: float) -> str:
    """Six significant digits, and no exponent in the ordinary range."""
    return f"{value:.2f}" if 1e3 <= abs(value) < 1e15 else f"{value:#.6g}"


def amount(value: float) -> str:
    """A figure for a planner: thousands marked, and decimals only where they say something."""
    if not abs(value) < 1e15 or 0 < abs(value) < 10:
        return f"{value:.4g}"
    return f"{value + 0.0:,.0f}" if abs(value) >= 1e5 or value % 1 == 0 else f"{value:,.2f}"


def markdown_table(rows: list[list[str]]) -> str:
    """The first row is the heading."""
    heading, *body = ([markdown(cell) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["--:"] * len(heading), *body])


def text_table(rows: list[list[str]]) -> str:
    """Right-aligned columns. The first row is the heading; a ``note`` runs to the left."""
    cells = [[plain(cell) for cell in row] for row in rows]
    widths = [0 if c[0] == "note" else max(map(len, c)) for c in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in cells)


def labelled(rows: list[tuple[str, str]]) -> str:
    """Lines of a label and its text."""
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{plain(label):<{width}}  {plain(text)}" for label, text in rows)
