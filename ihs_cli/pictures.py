"""``--plot``, which imports Matplotlib only when it is given."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

SUFFIXES = (".png", ".svg", ".pdf")


def check_plot(path: Path | None) -> None:
    from ihs_core.support.files import check_output

    if path:
        check_output(path, SUFFIXES)


def save_plot(draw: Callable[[Any], object], path: Path) -> None:
    from compare.reports.plots import picture
    from ihs_core.support.files import write_whole

    write_whole(path, picture(draw, path.suffix.lower()[1:]))
