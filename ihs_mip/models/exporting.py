"""The model as an LP or MPS file, with names that are readable and valid for any solver."""

import re
import tempfile
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ihs_core import Problem
from ihs_core.support.files import PathName, check_output, write_whole

from .formulations import build_model

SUFFIXES = (".lp", ".mps")
NAME_LENGTH = 24
_WITH_MODE = ("X", "Y", "path_on_time", "path_takes_link_mode")  # whose last index is a mode


def export(problem: Problem, path: PathName, formulation: str = "tight") -> None:
    """Write the linear model as a file that other solvers can read.

    The model is in the units of the instance. Its variables and constraints are named after
    nodes and modes, like ``X(Koln,Izmir,Wien,Wien,rail)``.

    Parameters
    ----------
    problem
        The problem to write.
    path
        The file to write. Its ending, ``.lp`` or ``.mps``, chooses the format.
    formulation
        ``paper`` is the model as printed. ``tight`` has the same optimum and a much stronger
        linear relaxation.

    Raises
    ------
    InputError
        If the file cannot be written, has another ending, or `build_model` refuses the problem.

    Examples
    --------
    >>> from pathlib import Path
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> ihs_mip.export(Problem(instances.generate_random(4), p=2), "model.lp")
    >>> "X(1,2,3,4,rail)" in Path("model.lp").read_text()
    True
    """
    check_output(path, SUFFIXES)
    model, suffix = build_model(problem, formulation), Path(path).suffix.lower()
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"model{suffix}"
        options: dict[str, Any] = {"labeler": Labeler(problem)}
        if suffix == ".mps":
            options["skip_objective_sense"] = True  # not every solver knows that section
        model.write(str(draft), io_options=options)
        write_whole(path, draft.read_bytes())


class Labeler:
    """Names a variable or a row after its nodes and its mode."""

    def __init__(self, problem: Problem) -> None:
        self._nodes = safe_names(problem.instance.nodes)
        self._modes = safe_names([mode.name for mode in problem.instance.modes])

    def __call__(self, item: Any) -> str:
        family = item.parent_component()
        if not family.is_indexed():
            return str(family.local_name)
        *first, last = index if isinstance(index := item.index(), tuple) else (index,)
        last_names = self._modes if family.local_name in _WITH_MODE else self._nodes
        return (
            f"{family.local_name}({','.join([*(self._nodes[i] for i in first), last_names[last]])})"
        )


def safe_names(names: Sequence[str]) -> list[str]:
    """ASCII letters, digits and ``_``. If two would clash, all get their position appended."""
    bare = (unicodedata.normalize("NFKD", name.replace("ı", "i")) for name in names)
    unmarked = ("".join(c for c in name if not unicodedata.combining(c)) for name in bare)
    short = [re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:NAME_LENGTH] for name in unmarked]
    if all(short) and len(set(short)) == len(short):
        return short
    return [f"{name}_{position}" for position, name in enumerate(short, start=1)]
