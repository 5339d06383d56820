"""Writes the table of what works with what into docs/model.md. `make options` runs it."""

from pathlib import Path

from ihs_core.options.features import COMBINATIONS, SUPPORT, WORDS, Feature

PAGE = Path(__file__).parents[2] / "docs" / "model.md"
START, END = "<!-- written by make options -->", "<!-- end of the written part -->"
ENTRIES = SUPPORT | {support.name: support for support in COMBINATIONS.values()}


def table(heading, rows):
    lines = (f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])
    return "\n".join(lines)


def supported():
    """Entries that support the same features share a column."""
    columns = {}
    for name, support in ENTRIES.items():
        columns.setdefault(support.features, []).append(name)
    rows = ([WORDS[x], *("yes" if x in known else "no" for known in columns)] for x in Feature)
    return table(["The problem has", *map(", ".join, columns.values())], rows)


def reasons():
    """Each reason once, with all the entries and features that it applies to."""
    found = {}
    for name, support in ENTRIES.items():
        for feature, reason in support.reasons.items():
            names, features = found.setdefault(reason, ({}, {}))
            names[name] = features[WORDS[feature]] = None
    rows = ([*map(", ".join, both), reason] for reason, both in found.items())
    return table(["This", "does not go with", "because"], rows)


def page():
    before, rest = PAGE.read_text(encoding="utf-8").split(START)
    return "\n\n".join([before + START, supported(), reasons(), END + rest.split(END)[1]])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
