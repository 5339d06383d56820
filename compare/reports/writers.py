"""The one table of file formats. A study, a report and a sweep only say what goes into each."""

import json
from collections.abc import Callable
from typing import Any

from . import documents, spreadsheets

Writer = Callable[[Any], str | bytes]


def _json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def json_lines(content: dict[str, Any], key: str) -> str:
    """One line for each result under `key`. One for each pair would triple a file's size."""

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    lines = [f"  {text(name)}: {text(value)}" for name, value in content.items() if name != key]
    if key in content:
        results = ",\n".join(f"    {text(result)}" for result in content[key])
        lines.append(f"  {text(key)}: [\n{results}\n  ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


FORMATS: dict[str, Writer] = {
    "csv": spreadsheets.as_csv,
    "xlsx": lambda sheets: spreadsheets.as_workbook(**sheets),
    "md": lambda document: documents.as_markdown(*document),
    "html": lambda document: documents.as_page(*document),
    "tex": str,
    "json": _json,
    "geojson": _json,
}


def writers(**contents: Callable[[Any], Any]) -> dict[str, Writer]:
    """A writer for each ending, from a function that gives what such a file holds."""

    def writer(ending: str) -> Writer:
        return lambda outcome: FORMATS[ending](contents[ending](outcome))

    return {f".{ending}": writer(ending) for ending in contents}
