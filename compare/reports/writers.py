"""A study as text or Markdown, and the choice of a writer by a file's suffix."""

from collections.abc import Callable
from pathlib import Path

from ihs_core.support import markup
from ihs_core.support.files import PathName, check_output, write_whole

from .display import blocks, notes
from .latex_table import as_latex
from .spreadsheets import as_csv, as_workbook
from .study_tables import StudyTables


def save_study(study: StudyTables, path: PathName) -> None:
    check_output(path, WRITERS)
    write_whole(path, WRITERS[Path(path).suffix.lower()](study))


def as_text(study: StudyTables) -> str:
    parts = [f"{markup.plain(b.caption)}\n\n{markup.text_table(b.rows)}" for b in blocks(study)]
    return "\n\n".join([*parts, "\n".join(map(markup.plain, notes(study)))])


def as_markdown(study: StudyTables) -> str:
    parts = [
        f"{markup.markdown(block.caption)}\n\n{markup.markdown_table(block.rows)}"
        for block in blocks(study)
    ]
    return "\n\n".join([*parts, *map(markup.markdown, notes(study))]) + "\n"


def as_html(study: StudyTables) -> str:
    from .html_page import render  # Matplotlib is slow to import

    return render(study)


WRITERS: dict[str, Callable[[StudyTables], str | bytes]] = {
    ".csv": as_csv,
    ".md": as_markdown,
    ".tex": as_latex,
    ".xlsx": as_workbook,
    ".html": as_html,
}
