"""What a reader must know about the values that a study's runs are measured against."""

from collections import Counter

from compare.checking.best_known import FOUND, PROVEN, TOLD, TOLD_OPTIMAL

from .study_tables import StudyTables

MEANINGS = {
    PROVEN: "we proved that it is the optimum",
    TOLD_OPTIMAL: "we were only told that it is the optimum, and have not proven it",
    TOLD: "we were told the value, with no claim that it is the optimum",
    FOUND: "the best design of this study, not proven optimal",
}


def lacks_proofs(study: StudyTables) -> bool:
    return any(case.reference.status not in ("optimal", "infeasible") for case in study.cases)


def has_gaps(study: StudyTables) -> bool:
    """Whether any case has an optimum or a bound to measure gaps from."""
    return not lacks_proofs(study) or any(case.reference.bound is not None for case in study.cases)


def best_known_notes(study: StudyTables) -> list[str]:
    known, lines = [case.best_known for case in study.cases], []
    if lacks_proofs(study):
        counts = Counter(x.status for x in known)
        kinds = [f"{counts[x]} {x} ({meaning})" for x, meaning in MEANINGS.items() if counts[x]]
        lines.append(
            "A deviation (dev) is measured from the best known value, so the gap to an optimum "
            f"that is not proven may be larger. Best known values: {'; '.join(kinds) or 'none'}."
        )
    elif any(case.published for case in study.cases):
        lines.append("We proved each optimum. The published values were only told to us.")
    return lines + [
        f"In the case {case.problem}: {finding}."
        for case, own in zip(study.cases, known, strict=True)
        for finding in own.findings
    ]
