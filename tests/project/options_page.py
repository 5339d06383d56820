"""Writes docs/options.md from the commands' own help. `make options` runs it."""

from pathlib import Path

from typer.main import get_command

from ihs_cli.app import app
from ihs_core.support.markup import markdown

PAGE = Path(__file__).parents[2] / "docs" / "options.md"
OPENING = """# Options

This page is made from the texts of `ihs COMMAND --help`. An option that several commands share is
explained under the first of them."""


def commands(name="ihs", command=None):
    """Those that do something, without the groups."""
    command = command or get_command(app)
    for key, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {key}", inner)
    if not hasattr(command, "commands"):
        yield name, command


def section(name, command, explained):
    yield f"## {name}\n\n{markdown_text(command.help)}"
    yield "```sh\n" + "\n".join(command.examples) + "\n```"
    context = command.make_context(name, [], resilient_parsing=True)
    for title, records in command.groups(context).items():
        lines, shared = [], {}
        for names, text in (record for record in records if "--help" not in record[0]):
            first = explained.setdefault((names, text), name)
            if first == name:
                lines.append(f"- `{names.rsplit(' <', 1)[0]}`: {markdown_text(text)}")
            else:
                shared.setdefault(first, []).append(f"`{names.split()[0].rstrip(',')}`")
        for first, flags in shared.items():
            lines.append(f"- As for [{first}](#{first.replace(' ', '-')}): {', '.join(flags)}")
        if lines:
            yield f"**{title}**\n\n" + "\n".join(lines)


def markdown_text(text):
    return "\n\n".join(markdown(" ".join(part.split())) for part in text.split("\n\n"))


def page():
    explained = {}
    parts = (part for name, command in commands() for part in section(name, command, explained))
    return "\n\n".join([OPENING, *parts]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
