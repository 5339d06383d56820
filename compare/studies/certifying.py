"""A folder with a certificate for each optimum of a study, and the program that checks them."""

from pathlib import Path

import numpy as np

from compare.gap_tables.study_tables import Case
from ihs_core import InputError, Problem
from ihs_core.result import TOLERANCE
from ihs_core.storage.crisp_file import crisp_json
from ihs_core.storage.fingerprints import case_digest, digest
from ihs_core.support.clock import SolveClock
from ihs_core.support.cores import thread_count
from ihs_core.support.errors import place
from ihs_core.support.files import PathName, write_whole
from ihs_mip.certificates import checker
from ihs_mip.certificates.statement import check_certifiable
from ihs_mip.certificates.writing import certify
from ihs_mip.designs.incumbent import Incumbent

NAME_DIGITS = 8  # of the study's fingerprint, so that no other study's files are replaced


def prepare_folder(folder: PathName, problems: list[Problem]) -> None:
    """Fail now, and not after the study."""
    for problem in problems:
        check_certifiable(problem)
    with place(f"cannot write to {folder}"):
        if Path(folder).is_file():
            raise InputError("it is a file, and a folder is needed")
        Path(folder).mkdir(exist_ok=True)
    write_whole(Path(folder) / "checker.py", Path(checker.__file__).read_bytes())


def keep_certificates(folder: PathName, cases: list[Case], time_limit: float | None) -> list[str]:
    """Returns remarks for the study. The files are numbered in the order of its cases."""
    short, study = [], digest(*(case_digest(case.problem) for case in cases))[:NAME_DIGITS]
    for number, case in enumerate(cases, 1):
        problem, reference = case.problem.replace(), case.reference
        name = f"{study}-{number:0{len(str(len(cases)))}}"
        best, file = Incumbent(problem.crisp), Path(folder) / f"{name}.cert"
        if reference.hub_of is not None:
            best.offer(np.array(reference.hub_of))
        bound, _ = certify(problem, best, SolveClock(time_limit), thread_count(), file)
        write_whole(file.with_suffix(".json"), crisp_json(problem))
        shown = np.inf if reference.status == "infeasible" else reference.bound or 0.0
        if bound < shown * (1 - TOLERANCE):
            short.append(str(number))
    if not short:
        return []
    return [
        "The certificates of these cases prove a lower bound than the table shows, because their "
        f"time or size was limited: {', '.join(short)}."
    ]
