"""Runs the notebooks. `make notebooks` stores them with their outputs."""

import hashlib
import tempfile
from pathlib import Path

import nbclient
import nbformat

NOTEBOOKS = sorted((Path(__file__).parents[2] / "examples").glob("*.ipynb"))


def code_digest(notebook):
    """A picture cannot be compared exactly, so this notes the code that drew it."""
    code = (cell.source for cell in notebook.cells if cell.cell_type == "code")
    return hashlib.sha256("\0".join(code).encode()).hexdigest()[:16]


def executed(path):
    notebook = nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as folder:
        nbclient.execute(
            notebook, cwd=folder, timeout=300, record_timing=False, coalesce_streams=True
        )
    for cell in notebook.cells:
        if "outputs" in cell:  # warnings name this computer's folders
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    notebook.metadata["language_info"] = {"name": "python"}
    notebook.metadata["code_digest"] = code_digest(notebook)
    return notebook


def shown(notebook):
    """What a reader sees under each cell: the words of its texts, and where it has pictures."""

    def words(output):
        data = output.get("data", {})
        return (
            "picture" if "image/png" in data else (output.get("text") or data["text/plain"]).split()
        )

    steady = (cell for cell in notebook.cells if "timed" not in cell.metadata.get("tags", []))
    return [[*map(words, cell.get("outputs", []))] for cell in steady]


if __name__ == "__main__":
    for path in NOTEBOOKS:
        nbformat.write(executed(path), path)
