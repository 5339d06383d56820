"""Tells two installations of the toolkit apart, even if they have the same version number."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

PACKAGES = ("ihs_core", "ihs_heuristic", "ihs_mip", "compare")  # all that a worker runs


@cache
def fingerprint() -> str:
    root, code = Path(__file__).parents[2], hashlib.sha256()
    files = (file for package in PACKAGES for file in (root / package).rglob("*.py"))
    for file in sorted(files, key=Path.as_posix):
        code.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('intermodal-hubs')} (code {code.hexdigest()[:8]})"
