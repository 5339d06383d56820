"""The user's rules in a region: as rows of its linear program, and by what they rule out."""

import numpy as np

from ihs_core.rules.rows import RuleRows
from ihs_core.support.arrays import Ints, Mask
from ihs_core.support.compiling import lean

from .rows import CONSTRAINT, NO_RULE, Rows

ROUNDING = 1e-14  # a sum proves something only if it is beyond this share of its terms


def with_rules(rows: Rows, rules: RuleRows | None, live: Mask) -> Rows:
    """Add the rules' rows that are missing, unless no live allocations could break them."""
    if rules is None:
        return rows
    row = np.arange(len(rules.limit)).repeat(np.diff(rules.start))
    used = live.take(rules.column)
    wanted = np.bincount(row, used * np.maximum(rules.value, 0), len(rules.limit)) > rules.limit
    wanted[rows.rule[rows.rule != NO_RULE]] = False
    group = np.full(len(wanted), CONSTRAINT)
    every = Rows.of(row[used], rules.column[used], rules.value[used], group)
    return rows.plus(every._replace(limit=rules.limit, rule=np.arange(len(wanted))).only(wanted))


@lean
def apply_rules(rules: RuleRows, live: Mask, options: Ints) -> bool:
    """Drop what would break a row even if all other nodes did their best. False if all would.

    `options` is each node's number of live hubs, and is kept up to date.
    """
    n = len(live)
    for row in range(len(rules.limit)):
        end, room = rules.start[row + 1], rules.limit[row]
        at, size = rules.start[row], abs(room)
        while at < end:
            least, at = _least_term(rules, live, options, at, end)
            room, size = room - least, size + abs(least)
        room += ROUNDING * size
        if not room >= 0:
            return False
        at = rules.start[row]
        while at < end:
            least, following = _least_term(rules, live, options, at, end)
            i, entry = rules.column[at] // n, at
            for k in range(n if least + room < 0 else 0):  # a hub without a term would break it
                if entry < following and rules.column[entry] == i * n + k:
                    entry += 1
                elif live[i, k]:
                    live[i, k], options[i] = False, options[i] - 1
            for entry in range(at, following):
                k = rules.column[entry] % n
                if live[i, k] and rules.value[entry] - least > room:
                    live[i, k], options[i] = False, options[i] - 1
            at = following
    return True


@lean
def _least_term(rules: RuleRows, live: Mask, options: Ints, at: int, end: int) -> tuple[float, int]:
    """The least that the node of entry `at` can add to its row, and the next node's first entry."""
    n, least, terms = len(live), np.inf, 0
    i = rules.column[at] // n
    while at < end and rules.column[at] < (i + 1) * n:
        if live[i, rules.column[at] - i * n]:
            least, terms = min(least, rules.value[at]), terms + 1
        at += 1
    return (min(least, 0.0) if terms < options[i] else least), at
