"""The files that a command writes. Matplotlib is imported only when a picture is drawn."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from ihs_core.support.errors import InputError
from ihs_core.support.files import check_output, write_whole

PICTURES = (".png", ".svg", ".pdf")


def check_outputs(
    *paths: Path | None, suffixes: Collection[str] = (), inputs: Collection[object] = ()
) -> None:
    """Check those that were given, before the work begins."""
    for path in filter(None, paths):
        check_output(path, suffixes, inputs)


def check_apart(name: str, kept: Path | None, outputs: Collection[Path | None]) -> None:
    """No output may overwrite a file such as the checkpoint."""
    if kept and kept.resolve() in [path.resolve() for path in outputs if path]:
        raise InputError(f"{kept} cannot be both the {name} and an output")


def save_plot(path: Path, plot: Callable[..., object], *shown: Any, **options: Any) -> None:
    from compare.reports.plots import picture

    write_whole(path, picture(lambda ax: plot(*shown, ax, **options), path.suffix.lower()[1:]))
