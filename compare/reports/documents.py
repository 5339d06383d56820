"""A document made of tables, notes and pictures, as text, Markdown or a web page."""

import base64
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

import pandas as pd

from ihs_core.support import markup


class Block(NamedTuple):
    caption: str
    cells: pd.DataFrame  # of strings
    on_paper: int | None = None  # the most rows that a browser prints

    @property
    def rows(self) -> list[list[str]]:
        """The heading, and then each row."""
        return [list(self.cells.columns), *self.cells.to_numpy().tolist()]

    @property
    def wordy(self) -> list[int]:
        """The columns, counted from 1, that hold words and not figures."""
        columns = enumerate(self.cells.to_numpy().T, start=1)
        return [at for at, cells in columns if markup.is_wordy(cells)]


class Picture(NamedTuple):
    caption: str
    png: bytes = b""
    svg: str = ""  # goes into a page as it is, so users' text in it must be escaped already
    # With both, a page shows the SVG, and a narrow screen the PNG.

    @property
    def address(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"


class Gallery(NamedTuple):
    caption: str
    pictures: list[Picture]
    large: bool = False  # each picture has the whole width of a page


class Notes(NamedTuple):
    lines: list[str]


class Finding(NamedTuple):
    """One answer, in a figure and in words. The caveats say what it does not promise."""

    topic: str
    figure: str
    text: str
    caveats: Sequence[str] = ()

    @property
    def sentences(self) -> str:
        return " ".join([self.text, *self.caveats])


class Opening(NamedTuple):
    findings: list[Finding]


class Heading(NamedTuple):
    """The captions that follow it are one level lower."""

    heading: str


Part = Block | Gallery | Notes | Opening | Heading
Document = tuple[Sequence[Part], str]  # with its title


def as_text(parts: Sequence[Block | Notes | Opening]) -> str:
    def shown(part: Block | Notes | Opening) -> str:
        if isinstance(part, Opening):
            return "\n".join(markup.plain(finding.sentences) for finding in part.findings)
        if isinstance(part, Notes):
            return "\n".join(map(markup.plain, part.lines))
        return f"{markup.plain(part.caption)}\n\n{markup.text_table(part.rows)}"

    return "\n\n".join(filter(None, map(shown, parts)))


def as_markdown(parts: Sequence[Part], title: str = "") -> str:
    """With a title, the captions are headings. Pictures are kept at the end of the same file."""
    texts, addresses = [f"# {markup.markdown(title)}"] * bool(title), list[str]()
    level = "## " if title else ""
    for part in parts:
        if isinstance(part, Opening):
            texts += [f"**{x.topic}.** {markup.markdown(x.sentences)}" for x in part.findings]
            continue
        if isinstance(part, Heading):
            texts.append(f"## {markup.markdown(part.heading)}")
            level = "### "
            continue
        if isinstance(part, Notes):
            texts += map(markup.markdown, part.lines)
            continue
        texts.append(level + markup.markdown(part.caption))
        if isinstance(part, Block):
            texts.append(markup.markdown_table(part.rows))
            continue
        for picture in part.pictures:
            caption, label = markup.markdown(picture.caption), f"picture-{len(addresses) + 1}"
            texts += [f"![{caption}][{label}]", f"{caption}."]
            addresses.append(f"[{label}]: {picture.address}")
    return "\n\n".join(texts + addresses) + "\n"


def as_page(parts: Sequence[Part], title: str) -> str:
    """One file, which loads nothing and runs no script."""
    import jinja2

    source = (resources.files(__package__) / "page.html").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True).render(title=title, parts=parts)
