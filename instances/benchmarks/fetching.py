"""Other people's data files: from the user's folder, from the cache, or from a pinned commit."""

import csv
import hashlib
import logging
import os
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from ihs_core import InputError
from ihs_core.support.errors import place, warn
from ihs_core.support.files import read_bytes

FOLDER, MIRROR = "IHS_BENCHMARK_DATA", "IHS_BENCHMARK_MIRROR"  # environment variables
SERVER = "https://raw.githubusercontent.com"
TIMEOUT_SECONDS = 20  # of silence from the server
log = logging.getLogger("ihs.benchmarks")


class Origin(NamedTuple):
    repository: str  # on GitHub
    commit: str
    path: str
    sha256: str

    @property
    def address(self) -> str:
        server = (os.environ.get(MIRROR) or SERVER).rstrip("/")
        return f"{server}/{self.repository}/{self.commit}/{self.path}"


def rows_of(table: str) -> list[dict[str, str]]:
    text = (resources.files(__package__) / table).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


@cache
def origins() -> dict[str, Origin]:
    """By the file's path inside the user's folder or the cache."""
    return {row.pop("file"): Origin(**row) for row in rows_of("sources.csv")}


def fetch(file: str) -> tuple[Path, bool]:
    """Where the file is, and whether it is the pinned one. Only the user's own may differ."""
    origin = origins()[file]
    folder = os.environ.get(FOLDER)
    for path in (Path(folder, file), Path(folder, Path(file).name)) if folder else ():
        if path.is_file():
            with place(path):
                genuine = hashlib.sha256(read_bytes(path)).hexdigest() == origin.sha256
                if not genuine:
                    warn("It differs from the published file, so no published optimum is shown.")
            return path, genuine
    return _download(file, origin), True


def _download(file: str, origin: Origin) -> Path:
    """Pooch moves a file into the cache only when its hash is right, and checks it on each use."""
    import pooch

    target, fetcher = pooch.os_cache("intermodal-hubs") / file, pooch.HTTPDownloader
    pooch.get_logger().setLevel(logging.WARNING)

    def download(*arguments: object) -> None:
        log.info("Fetching %s. It is kept for later runs.", origin.address)
        fetcher(timeout=TIMEOUT_SECONDS)(*arguments)

    try:
        known = f"sha256:{origin.sha256}"
        return Path(
            pooch.retrieve(origin.address, known, target.name, target.parent, None, download)
        )
    except OSError as error:  # which includes every error of the network
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"the server answered {status}" if status else error.strerror
        fault = f"could not be fetched ({cause or 'the connection failed'})"
    except ValueError:
        fault = "was fetched with the wrong SHA-256 hash, and is not used"
    raise InputError(
        f"its file {file} {fault}. Get it from {origin.address} and save it as {target}, or as "
        f"{file} in a folder that the environment variable {FOLDER} names"
    )
