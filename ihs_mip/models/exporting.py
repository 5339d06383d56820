"""The model as an LP or MPS file, with names that are readable and valid for any solver."""

import re
import tempfile
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ihs_core import Problem
from ihs_core.storage.crisp_file import crisp_json
from ihs_core.support.errors import check_type
from ihs_core.support.files import PathName, check_output, write_whole

from .formulations import build_model, check_formulation

SUFFIXES = (".lp", ".mps", ".json")
MODE_LENGTH, RULE_LENGTH = 13, 60  # the most letters of a name
# CBC takes names of up to 100 letters. The longest kind has four nodes and a mode inside this:
INDEX_LETTERS = 100 - len("c_u_path_takes_link_mode(,,,,)_")
_WITH_MODE = (
    *("X", "Y", "F", "S", "path_on_time", "path_needs_service"),
    *("path_takes_link_mode", "flow_takes_link_mode"),
)


def export(problem: Problem, path: PathName, formulation: str = "tight") -> None:
    """Write the linear model for another solver, or the crisp problem for another program.

    The model is in the units of the instance. Its variables and constraints are named after
    nodes and modes, like ``X(Koln,Izmir,Wien,Wien,rail)``. A direct lane is ``D(Koln,Izmir)``.
    The answers of a ``route_cost`` function are in the file as plain numbers.

    Parameters
    ----------
    problem
        The problem to write.
    path
        The file to write. Its ending chooses the format. ``.lp`` and ``.mps`` hold the model.
        ``.json`` holds plain arrays in the format ``ihs-crisp/1``, from which a heuristic in any
        language can compute the objective of a design. With handling, direct lanes, deadlines or
        a ``route_cost``, the format is ``ihs-crisp/2``.
    formulation
        ``paper`` is the model as printed. ``tight`` has the same optimum and a much stronger
        linear relaxation. ``flow`` is much smaller, but only for cost alone.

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
    if (suffix := Path(path).suffix.lower()) == ".json":
        check_type(problem, Problem)
        write_whole(path, crisp_json(problem))
        return
    check_formulation(problem, formulation)
    model = build_model(problem, formulation)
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
        self._nodes, self._modes = index_names(problem)
        self._rules = _safe_names([rule.name for rule in problem.rules], RULE_LENGTH)

    def __call__(self, item: Any) -> str:
        family = item.parent_component()
        if not family.is_indexed():
            return str(family.local_name)
        *first, last = index if isinstance(index := item.index(), tuple) else (index,)
        if family.local_name == "own_rule":
            return f"own_rule({self._rules[first[0]]},{last})"
        last_names = self._modes if family.local_name in _WITH_MODE else self._nodes
        return (
            f"{family.local_name}({','.join([*(self._nodes[i] for i in first), last_names[last]])})"
        )


def index_names(problem: Problem) -> tuple[list[str], list[str]]:
    """What the nodes and the modes are called inside the names of variables and rows."""
    modes = _safe_names([mode.name for mode in problem.instance.modes], MODE_LENGTH)
    room = (INDEX_LETTERS - max(map(len, modes))) // 4
    return _safe_names(problem.instance.nodes, room), modes


def _safe_names(names: Sequence[str], length: int) -> list[str]:
    """ASCII letters, digits and ``_``. If two would clash, all get their position appended."""
    bare = (unicodedata.normalize("NFKD", name.replace("ı", "i")) for name in names)
    unmarked = ("".join(c for c in name if not unicodedata.combining(c)) for name in bare)
    short = [re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:length] for name in unmarked]
    if all(short) and len(set(short)) == len(short):
        return short
    kept = length - len(f"_{len(names)}")
    return [f"{name[:kept]}_{position}" for position, name in enumerate(short, start=1)]
