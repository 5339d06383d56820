"""What a report says first, for someone who has not read the manual.

Whatever is unproven, is left out or breaks a limit stands beside the figure that it concerns.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compare.reports.documents import Finding, Opening
from compare.reports.units import Amounts
from ihs_core import Problem
from ihs_core.breaches import closest_note
from ihs_core.crisp.idle_options import idle_options
from ihs_core.simulation.estimates import CONFIDENCE

from .baseline import ROUNDING, SUBJECT, Baseline
from .failures import BREAKS_LIMITS
from .frames import records
from .nominal import Nominal, is_uncertain
from .report_tables import ReportTables

LISTED = 12  # names in one sentence
IN_FIGURE = 40  # letters of the hubs' names that still make a headline
LISTED_BREAKS = 3
ROUGH = 0.01  # a share that may be so much lower is headlined by its interval
NEAR = 1e-4  # a share that is nearer to none or to all is not written out


def opening(report: ReportTables) -> Opening:
    show = Amounts.of(report.problem, rounded=True)
    first = [_hubs(report), _cost(report, show), *comparisons(report)]
    return Opening([*first, _promise(report, show), _sureness(report), _failure(report, show)])


def comparisons(report: ReportTables) -> list[Finding]:
    show, nominal = Amounts.of(report.problem, rounded=True), report.nominal
    if nominal is None:
        return [_saving(report, show)]
    worth = _worth(nominal, show)
    return [worth] if report.against is nominal.against else [_saving(report, show), worth]


def _hubs(report: ReportTables) -> Finding:
    names, problem = report.hubs["name"].tolist(), report.problem
    text = f"The design serves {_count(problem.n, 'place')} through "
    text += f"{_count(len(names), 'hub')}: {_listed(names)}."
    if problem.crisp.multiple:
        text += " A place may use several hubs."
    caveats = []
    if report.status == "optimal":
        text += " It is proven that no design is better under these options."
    elif report.saved_as == "optimal":
        caveats.append("It was saved as the proven best. This report does not check that proof.")
    elif report.status and report.bound and report.found.objective:
        gap = _percent(math.ceil(1000 * (1 - report.bound / report.found.objective)) / 1000)
        caveats.append(f"It is not proven to be the best. Another may be up to {gap} better.")
    else:
        caveats.append("It is not proven to be the best.")
    figure = ", ".join(names)
    if len(figure) > IN_FIGURE or figure.replace(", ", "").isdigit():
        figure = _count(len(names), "hub")
    return Finding("Which hubs", figure, text, caveats)


def _cost(report: ReportTables, show: Amounts) -> Finding:
    problem, cost = report.problem, show.cost(report.found.cost)
    flow = report.routes["flow"].sum()
    every = np.broadcast_to(problem.instance.flow, (problem.n,) * 2).sum()
    caveats = []
    if not math.isclose(flow, every):
        caveats.append(f"A flow of {show.flow(every - flow)} is not served, and is left out.")
    if problem.coverage:
        text = f"Of a flow of {show.flow(flow)}, {cost} misses its deadline."
        caveats.append("Only late flow counts here. What transport and hubs cost is left out.")
        return Finding("What is not covered", cost, text, caveats)
    verb = "is expected to cost" if is_uncertain(problem) else "costs"
    text = f"Moving a flow of {show.flow(flow)} {verb} {cost}."
    parts = dict(zip(report.costs["part"], report.costs["cost"], strict=True))
    named = {"opening": "the hubs", "link_cost": "running the services", "late": "late flow"}
    if paid := [f"{show.cost(parts[x])} for {words}" for x, words in named.items() if parts.get(x)]:
        text += f" That includes {_listed(paid)}."
    if not parts.get("opening"):
        caveats.append("The cost of opening and running the hubs is not included.")
    if problem.weight == 0:
        caveats.append("The design was chosen for its time alone, so a cheaper one may exist.")
    return Finding("What it costs", cost, text, caveats)


def _saving(report: ReportTables, show: Amounts) -> Finding:
    topic, other = "What it saves", report.against
    if other is None:
        text = "No saving is known, as no other network was given to compare with (--against)."
        return Finding(topic, "Not compared", text)
    ours, theirs, names = report.found, other.found, other.hubs["name"].tolist()
    figure, change = _cost_change(ours.cost, theirs.cost, show)
    text = f"{_compared(report.problem, change)} the other network, "
    text += f"with the {'hubs' if names[1:] else 'hub'} {_listed(names)}."
    caveats = list(_breaks(other, "The other network", show))
    if faster := _difference(theirs.time, ours.time):
        sentence = f"Its longest delivery time is {show.time(float(f'{abs(faster):.3g}'))} "
        if faster > 0:
            text += f" {sentence}shorter."
        else:
            caveats.append(f"{sentence}longer.")
    more = len(report.hubs) - len(names)
    if more > 0 and not report.problem.coverage and not report.hubs["opening_cost"].any():
        caveats.append(f"This design has {_count(more, 'hub')} more, whose cost is not counted.")
    closest = closest_note(report.problem, theirs, SUBJECT)
    caveats += [note for note in other.notes if "breaks the rules" not in note and note != closest]
    if closest in other.notes:
        caveats.append("The other network is priced with the modes that come closest to the limit.")
    return Finding(topic, figure, text, caveats)


def _worth(nominal: Nominal, show: Amounts) -> Finding:
    topic, caveats = "What planning for uncertainty gains", list(nominal.notes)
    if nominal.same:
        text = "Planning with the likely costs and times alone leads to this same design."
        return Finding(topic, "No difference", text, caveats)
    other = nominal.against
    ours, theirs = (_percent(x.share.value) for x in (nominal.our_on_time, nominal.nominal_on_time))
    change = _cost_change(nominal.ours.cost, other.found.cost, show)[1]
    text = (
        f"{_compared(other.problem, change)} the best design for the likely values alone. It "
        f"delivers {ours} of the flow on time, and that design {theirs}. On time means "
        f"{nominal.deadline_text}."
    )
    if nominal.gain and not nominal.is_gain_clear:
        caveats.append("The two shares are too close for the simulation to tell them apart.")
    caveats += _breaks(other, "Under uncertainty, that design", show)
    points = f"{100 * nominal.gain:+.{1 if abs(nominal.gain) >= 0.001 else 2}f} points on time"
    return Finding(topic, points if nominal.is_gain_clear else "No clear gain", text, caveats)


def _promise(report: ReportTables, show: Amounts) -> Finding:
    problem, time = report.problem, show.time(report.found.time)
    text = f"Every delivery takes at most {time}."
    if "alpha" not in idle_options(problem.instance):
        each = "all routes together" if problem.crisp.joint else "each route, taken alone"
        text = f"Freight arrives within {time}. This holds for {each}, at a service level of "
        text += f"{100 * problem.alpha:g}%."
    caveats = []
    for route in records(report.routes.head(1)):
        if route["from"] == route["to"] and not route["flow"]:
            caveats.append(
                f"The slowest route is the round trip from {route['from']} to its hub, which has "
                "no flow. To leave it out, solve with --pairs with-flow."
            )
        else:
            text += f" The slowest route is {_way(route['from'], route['to'])}."
    if report.late is not None and len(report.late):
        share = _percent(report.late["flow"].sum() / (report.routes["flow"].sum() or 1))
        caveats.append(
            f"The deadline is not promised for {len(report.late):,} of "
            f"{_count(len(report.routes), 'route')}, with {share} of the flow."
        )
    if problem.time_discount != 1 and len(report.hubs) > 1:
        caveats.append(
            f"It assumes that a trip between hubs takes {100 * problem.time_discount:g}% of its "
            "usual time."
        )
    if problem.sampled:
        caveats.append(f"The time is an estimate from {problem.samples:,} samples.")
    return Finding("What is promised", f"Within {time}", text, caveats)


def _sureness(report: ReportTables) -> Finding:
    topic = "How sure that is"
    if "alpha" in idle_options(report.problem.instance):
        text = "The data gives every travel time as certain."
        return Finding(topic, "Not known", text, ["Delays are therefore in none of these figures."])
    (share, _, lanes), deadline = report.on_time
    text = f"On average, {_percent(share.value)} of the flow arrives {deadline}."
    for lane in lanes[:1]:
        way, chance = _way(lane.origin, lane.destination), _percent(lane.chance)
        text += f" The route with the most late flow is {way}, with {chance} on time."
    within = deadline.rpartition(", ")[0] or "on time"  # it may differ from the promised time
    figure, caveats = f"{_percent(share.value)} {within}", []
    if share.low < share.high:
        digits = max(map(_decimals, (share.low, share.high)))
        low = math.floor(share.low * 10 ** (digits + 2)) / 10**digits
        high = math.ceil(share.high * 10 ** (digits + 2)) / 10**digits
        caveats.append(
            f"This is simulated, with a {CONFIDENCE:.0%} interval of {low:g}% to {high:g}%. It "
            "holds if future trips vary as the data says."
        )
        if share.value - share.low > ROUGH:
            figure = f"{low:g}% to {high:g}% {within}"
    return Finding(topic, figure[0].upper() + figure[1:], text, caveats)


def _failure(report: ReportTables, show: Amounts) -> Finding:
    """The worst is one with no way round, or else the one that raises the objective most."""
    topic, rows = "The worst hub failure", records(report.failures)
    if len(rows) == 1:
        text = f"If {rows[0]['hub']} fails, no hub is left."
        return Finding(topic, "No hub is left", text)
    stuck = [row for row in rows if row["status"] == "infeasible"]
    known = [row for row in rows if row["cost"] is not None]
    caveats = []
    if unknown := [row["hub"] for row in rows if row["status"] == "no_solution"]:
        caveats.append(f"No answer was found in time for {_listed(unknown)}, which may be worse.")
    if stuck:
        text = f"If {stuck[0]['hub']} fails, not all freight can be moved: {stuck[0]['note']}."
        if stuck[1:]:
            caveats.append(f"Nor can it without {_listed([x['hub'] for x in stuck[1:]], 'or')}.")
        return Finding(topic, "No way round", text, caveats)
    if not known:
        return Finding(topic, "Not known", "For an answer, give a longer --time-limit.", caveats)
    worst = max(known, key=lambda row: row["extra_objective"])
    figure, change = _cost_change(worst["cost"], report.found.cost, show)
    what = "late flow" if report.problem.coverage else "cost"
    text = (
        f"If {worst['hub']} fails, the other hubs take over. The {what} is then {change} before, "
        f"and the longest delivery time is {show.time(worst['time'])}."
    )
    if note := worst["note"].replace("max time", "the limit on time"):
        caveats.append(f"In that case, {note}.")
    if also := [x["hub"] for x in known if x["status"] == BREAKS_LIMITS and x is not worst]:
        caveats.append(f"If {_listed(also, 'or')} fails, a limit on the design is broken.")
    if report.problem.weight == 0:
        figure = show.time(worst["time"])
    return Finding(topic, figure, text, caveats)


def _breaks(other: Baseline, subject: str, show: Amounts) -> Iterator[str]:
    for breach in other.breaks[:LISTED_BREAKS]:
        text = breach.text
        if breach.limit == "max_time":
            time, limit = other.found.time, other.found.time - breach.excess
            text = f"it needs up to {show.time(time)}, and {show.time(round(limit, 9))} is allowed"
        yield f"{subject} breaks a limit: {text}."
    if rest := other.breaks[LISTED_BREAKS:]:
        yield f"It breaks {len(rest)} more, which the notes list."


def _compared(problem: Problem, change: str) -> str:
    return f"The late flow is {change} in" if problem.coverage else f"This design costs {change}"


def _cost_change(cost: float, other: float, show: Amounts) -> tuple[str, str]:
    """Such as ``5 EUR less``, and ``5 EUR (2.5%) less than``."""
    if not (change := _difference(cost, other)):
        return "No change in cost", "the same as"
    size, word = show.cost(abs(change)), "more" if change > 0 else "less"
    share = f" ({_percent(abs(change) / other)})" if other > 0 else ""
    return f"{size} {word}", f"{size}{share} {word} than"


def _difference(value: float, other: float) -> float:
    return value - other if abs(value - other) > ROUNDING * abs(other) else 0.0


def _percent(share: float) -> str:
    """A share that is nearly none or nearly all is never rounded to 0% or 100%."""
    if 0 < share < NEAR:
        return f"under {NEAR:.2%}"
    if 1 - NEAR < share < 1 - ROUNDING:
        return f"over {1 - NEAR:.2%}"
    return f"{round(100 * share, _decimals(share)):,g}%"


def _decimals(share: float) -> int:
    return 2 if min(share, abs(1 - share)) < 0.01 else 1


def _way(origin: str, destination: str) -> str:
    return f"from {origin} to {'its hub and back' if origin == destination else destination}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _listed(names: Sequence[str], word: str = "and") -> str:
    *first, last = names
    if len(names) > LISTED:
        first, last = first[: LISTED - 1], f"{len(names) - LISTED + 1} more"
    return f"{', '.join(first)} {word} {last}" if first else last
