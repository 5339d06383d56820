"""A lesson made of headings, sentences, formulas and tables, shown as text or as Markdown."""

import re

from ihs_core.support import markup

_SYMBOLS = {r"\le": "<=", r"\ge": ">=", r"\cdot": "*", r"\dots": "...", r"\quad": "  ", "\\": ""}


class Lesson:
    def __init__(self) -> None:
        self._text: list[str] = []
        self._markdown: list[str] = []
        self._sections = 0

    def _add(self, text: str, markdown: str) -> None:
        self._text.append(text)
        self._markdown.append(markdown)

    def heading(self, title: str) -> None:
        self._sections += 1
        text = f"{self._sections}. {title}"
        self._add(f"{text}\n{'-' * len(text)}", f"## {text}")

    def say(self, text: str) -> None:
        self._add(markup.plain(text), markup.markdown(text))

    def formula(self, *lines: str) -> None:
        """LaTeX, kept so simple that it also reads as text. No user's name may go in here."""
        text = "\n".join("    " + _as_text(line) for line in lines)
        self._add(text, "\n\n".join(f"$$\n{_exponents(line)}\n$$" for line in lines))

    def table(self, rows: list[list[str]]) -> None:
        self._add(markup.text_table(rows), markup.markdown_table(rows))

    def code(self, line: str) -> None:
        self._add("    " + line, f"```text\n{line}\n```")

    def render(self, markdown: bool) -> str:
        return "\n\n".join(self._markdown if markdown else self._text)


def shown(value: float) -> str:
    return f"{value + 0.0:.8g}"


def _as_text(latex: str) -> str:
    text = re.sub(r"\\text\{([^}]*)\}", r"\1", latex)
    text = re.sub(r"\\sqrt\{([^}]*)\}", r"sqrt(\1)", text)
    for command, symbol in _SYMBOLS.items():
        text = text.replace(command, symbol)
    return text.replace("{", "").replace("}", "")


def _exponents(latex: str) -> str:
    return re.sub(r"(?<=\d)e([+-]\d+)", r"\\text{e\1}", latex)
