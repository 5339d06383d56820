"""The journal: one line of JSON for each finished run, so that a study can be resumed."""

import json
import os
from pathlib import Path

from compare.running.run_record import Run
from ihs_core import InputError
from ihs_core.support.errors import place, warn
from ihs_core.support.files import PathName, check_output
from ihs_core.support.text import validated

FORMAT = "ihs-journal/1"
_OPENING = b'{"format": "ihs-journal/'


class Journal:
    """Lines are only ever appended: one that a kill cut short is left, and passed over."""

    def __init__(self, path: PathName) -> None:
        check_output(path)
        self._path = Path(path)
        self._unfinished = False
        self.runs: dict[str, Run] = {}
        self._cut: list[int] = []
        if self._path.exists():
            with place(path), self._path.open("rb") as file:
                for number, line in enumerate(file, start=1):
                    self._unfinished = not line.endswith(b"\n")
                    with place(f"line {number}"):
                        self._read(number, line.strip(b" \r\n\0"))
        for number in self._cut:
            warn(f"{path}: line {number} is not whole, and is passed over.")

    def _read(self, number: int, line: bytes) -> None:
        try:
            content = json.loads(line)
        except (ValueError, RecursionError):
            if not (self.runs or line.startswith(_OPENING) or _OPENING.startswith(line)):
                raise InputError("this is not a journal, so nothing is added to it") from None
            if line:
                self._cut.append(number)
            return
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise InputError(f"its format is not {FORMAT!r}, so nothing is added to it")
        run = validated(Run, content)
        self.runs[run.key] = run

    def append(self, run: Run) -> None:
        line = "\n" * self._unfinished + json.dumps({"format": FORMAT, **run.model_dump()}) + "\n"
        with place(self._path), self._path.open("a", encoding="ascii") as file:
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
        self._unfinished = False
