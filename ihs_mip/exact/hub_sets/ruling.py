"""The user's rules in a box whose hubs are known."""

from ihs_core.rules.rows import RuleRows
from ihs_core.support.compiling import lean
from ihs_mip.exact.regions.rule_propagation import apply_rules
from ihs_mip.pricing.simd import ALL_LANES, first_lane

from .boxes import Boxes, Scratch, in_slot, lanes_of
from .tables import Tables


@lean
def narrowed_by_rules(
    rules: RuleRows | None, tables: Tables, boxes: Boxes, scratch: Scratch, s: int
) -> bool:
    """Drop what the rules forbid, as in a region. Returns whether there was anything."""
    if rules is None:
        return False
    live, options, p = scratch.live, scratch.options, len(boxes.cluster)
    live[:], options[:] = False, 0
    for a in range(p):
        k = tables.node[boxes.cluster[a], first_lane(lanes_of(boxes.candidates[s], a))]
        for i in range(len(live)):
            if lanes_of(boxes.live[s, i], a) and not live[i, k]:
                live[i, k], options[i] = True, options[i] + 1
    possible, narrowed = apply_rules(rules, live, options), False
    for a in range(p):
        k = tables.node[boxes.cluster[a], first_lane(lanes_of(boxes.candidates[s], a))]
        for i in range(len(live)):
            if lanes_of(boxes.live[s, i], a) and not (possible and live[i, k]):
                boxes.live[s, i] &= ~in_slot(ALL_LANES, a)
                narrowed = True
    return narrowed
