"""Machine code on disk, in one file for each kernel and the types that it is called with.

Numba's own cache has an index that two processes can spoil, and it misses a change in a callee.
Here a file's name says all that its code depends on. It is written whole or not at all, and it is
used only if its checksum is right. Whatever goes wrong, the kernel is just compiled again.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from ihs_core.support.errors import InputError
from ihs_core.support.files import write_whole

CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORT = re.compile(r"^from (\.|(?=ihs_))([\w.]*) import ([\w, ]*)", re.MULTILINE)
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE")  # Numba's, set by the user


class CodeCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._name = f"{self._source.stem}.{function.__name__.strip('<>')}"
        self._place = function.__module__, function.__code__.co_firstlineno
        root = self._source.parents[function.__module__.count(".")]
        self._fingerprint = _fingerprint(self._source, root)  # now, as the file may change later

    def _files(self, kinds: Any) -> list[Path]:
        """Where the code may be, in order of preference."""
        config: Any = numba.config
        tools = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        processor = cpu_target.target_context.codegen().magic_tuple()
        settings = [getattr(config, name) for name in _SETTINGS]
        key = self._fingerprint, self._place, kinds, tools, processor, settings
        name = f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.nbc"
        usual = self._source.parent / "__pycache__", platformdirs.user_cache_path("intermodal-hubs")
        folders = [Path(config.CACHE_DIR)] if config.CACHE_DIR else usual
        return [folder / "kernels" / name for folder in folders]

    def read(self, kinds: Any) -> bytes | None:
        for file in self._files(kinds):
            with suppress(OSError):
                content = file.read_bytes()
                if content[:CHECKSUM_BYTES] == _checksum(file, content[CHECKSUM_BYTES:]):
                    return content[CHECKSUM_BYTES:]
        return None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (code := self.read(sig)) is None:
            return None
        target_context.refresh()
        return CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, data: Any) -> None:
        code = serialize.dumps(data._reduce())
        for file in self._files(sig):
            with suppress(OSError, InputError):
                file.parent.mkdir(parents=True, exist_ok=True)
                return write_whole(file, _checksum(file, code) + code)


def _checksum(file: Path, code: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + code).digest()


@cache
def _fingerprint(file: Path, root: Path) -> str:
    """A digest of a file, and of all of ours that it imports, however indirectly."""
    files = [file]
    for each in files:
        files += [imported for imported in _source(each, root)[1] if imported not in files]
    return hashlib.sha256(b"".join(_source(each, root)[0] for each in files)).hexdigest()


@cache
def _source(file: Path, root: Path) -> tuple[bytes, list[Path]]:
    """A file's digest, and the files of ours that it imports."""
    text, found = file.read_bytes(), set()
    for dot, module, names in _IMPORT.findall(text.decode()):
        stem = (file.parent if dot else root).joinpath(*module.split("."))
        inside = (stem / f"{name}.py" for name in ["__init__", *names.split(", ")])
        found |= {stem.with_suffix(".py"), *inside}
    return hashlib.sha256(text).digest(), sorted(filter(Path.is_file, found))
