"""What the status in another program's result file claims, however it is spelt."""

import re

# A status is matched whole, so that "not optimal" and "suboptimal" never pass for "optimal".
_MEANINGS = {
    "optimal": r"(proven|proved|provably|certified|global|globally)?"
    r"(optimal|optimum|optimality|opt)(solution)?(found|proven|proved)?"
    r"|proven|proved|certified|exact|best|solved|solvedtooptimality",
    "infeasible": r"(proven|proved|provably|certified)?(infeasible|unsatisfiable|unsat)",
    "no_solution": r"no(solution|design)(found)?",
    "feasible": r"(feasible|valid|heuristic|suboptimal|(local|locally)(optimal|optimum))"
    r"(solution)?(found)?|not(optimal|proven)|unproven|best(known|found)"
    r"|(time|iteration|node)limit(reached)?|timeout|interrupted|stopped"
    r"|ok|done|finished|completed?|success|unknown|",
}
STATUSES = tuple(_MEANINGS)


def meaning(status: str) -> str | None:
    """The status of ours that says the same, or ``None`` if the words are not known."""
    letters = re.sub(r"[\s_.,:;!()-]", "", status.casefold())
    return next((ours for ours, words in _MEANINGS.items() if re.fullmatch(words, letters)), None)
