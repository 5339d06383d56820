"""Reading a file within the limits, and writing one whole or not at all."""

import os
import platform
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TypeVar

from . import limits
from .errors import InputError, place

PathName = str | PathLike[str]
T = TypeVar("T")
STALE_SECONDS = 24 * 3600  # after which a draft of another computer counts as left behind
_COMPUTER = f"{zlib.crc32(platform.node().encode()):08x}"
_DRAFT = re.compile(r"\.ihs-(?:([0-9a-f]{8})-(\d{1,9})-)?[0-9a-f]{12}\.tmp")


def read_bytes(path: PathName) -> bytes:
    """Call this inside `place`, which names the file."""
    with Path(path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size  # 0 for a pipe, whose size shows only by reading
        data = file.read(size or limits.FILE_BYTES + 1) if size <= limits.FILE_BYTES else b""
    if max(size, len(data)) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")
    if not data:
        raise InputError("the file is empty")
    return data


def check_output(
    path: PathName, suffixes: Collection[str] = (), inputs: Iterable[object] = ()
) -> None:
    """Fail now, not after a long solve, if `path` cannot be written or is one of the `inputs`."""
    target = Path(path)
    with place(f"cannot write {path}"):
        if suffixes and target.suffix.lower() not in suffixes:
            raise InputError(f"its name must end in {' or '.join(suffixes)}")
        read = {
            Path(name).resolve() for x in inputs if x for name in (str(x), str(x).split("#")[0])
        }
        if target.is_file() and target.resolve() in read:
            raise InputError("it is also an input, which would be lost")
        if target.is_dir():
            raise InputError("it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("it is read-only")
        if not _is_stream(target):
            with _draft(target.resolve()) as draft:
                draft.touch()


def write_whole(path: PathName, content: str | bytes) -> None:
    """Replace the file in one step, so that a failure leaves what was there before."""
    check_output(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with place(f"cannot write {path}"):
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        with _draft(target) as draft:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def write_as(path: PathName, writers: Mapping[str, Callable[[T], str | bytes]], item: T) -> None:
    """Write `item` with the writer for the file's suffix."""
    check_output(path, writers)
    write_whole(path, writers[Path(path).suffix.lower()](item))


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    _remove_old_drafts(target.parent)
    draft = target.with_name(f".ihs-{_COMPUTER}-{os.getpid()}-{secrets.token_hex(6)}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@cache
def _remove_old_drafts(folder: Path) -> None:
    """A process that is killed cannot remove its draft, so the next one to write there does."""
    with suppress(OSError):
        for file in folder.glob(".ihs-*.tmp"):
            with suppress(OSError):
                if (name := _DRAFT.fullmatch(file.name)) and _is_left_behind(file, *name.groups()):
                    file.unlink()


def _is_left_behind(draft: Path, computer: str | None, process: str) -> bool:
    import psutil  # which is slow to import, and seldom needed

    if computer == _COMPUTER and not psutil.pid_exists(int(process)):
        return True
    return time.time() - draft.stat().st_mtime > STALE_SECONDS
