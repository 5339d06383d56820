"""The one statement of each option of a problem.

`Problem`'s checks, the command, sweeps, result files and the headings of tables follow from it.
The command reads it for its help, so it must not import NumPy.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from typing import Any, NamedTuple

from ihs_core.support import limits

from .features import Feature

FREE = "free"  # as p: the solver chooses the number of hubs

SINGLE, MULTIPLE = ALLOCATIONS = ("single", "multiple")


class Form(Enum):
    """What an option takes. `problem.py` checks each form, and the command reads each from text."""

    HUB_COUNT = auto()
    NUMBER = auto()
    WHOLE_NUMBER = auto()
    CHOICE = auto()
    NODES = auto()
    NODE_VALUES = auto()  # one number, or one for each node; the network may have its own
    PAIR_VALUES = auto()  # one number, or a matrix; likewise
    MODE_VALUES = auto()  # such a number or matrix for each of some modes; likewise
    SERVICES = auto()
    RULES = auto()
    MODE_CHANGES = auto()
    SWITCH = auto()
    FUNCTION = auto()


class Option(NamedTuple):
    """An option is *off* while it has its default. Otherwise it brings its `feature` in."""

    form: Form
    feature: Feature | None  # None only if every method supports it, or `stated_features` decides
    metavar: str  # for a choice, the words that it takes, with | between them
    help: str
    default: Any = None
    fallback: float | None = None  # if neither the caller nor the network's defaults give it
    span: tuple[Any, float] = (0, math.inf)

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.metavar.split("|"))


def _option(form: Form, feature: Feature | None, metavar: str, help: str, **more: Any) -> Any:
    option = Option(form, feature, metavar, help, **more)
    return field(default=option.default, metadata={"option": option})


@dataclass(frozen=True, eq=False, repr=False, init=False, kw_only=True)
class Options:
    """Their order is that of a table's headings. In the command's grids, `p` changes slowest."""

    p: int | str = _option(
        Form.HUB_COUNT,
        None,
        "N|free",
        "Choose this many hubs, or with 'free' the best number. You must give it, unless the "
        "network's file does, or there are opening costs; it is then free.",
    )
    weight: float = _option(
        Form.NUMBER,
        None,
        "W",
        "How much cost counts against time: 1 minimises cost alone, and 0 the longest travel "
        "time alone. The default is 0.5, unless the network's file gives another.",
        fallback=0.5,
        span=(0, 1),
    )
    cost_discount: float = _option(
        Form.NUMBER,
        None,
        "D",
        "Use this factor, instead of --discount, for the cost between two hubs. The paper calls "
        "it d1.",
        fallback=0.2,
        span=(0, limits.MAGNITUDE),
    )
    time_discount: float = _option(
        Form.NUMBER,
        None,
        "D",
        "Use this factor, instead of --discount, for the time between two hubs. The paper calls "
        "it d2.",
        fallback=0.2,
        span=(0, limits.MAGNITUDE),
    )
    alpha: float = _option(
        Form.NUMBER,
        None,
        "A",
        "The service level, between 0 and 1: how sure it must be that a route takes no longer "
        "than the reported time. The default is 0.85, unless the network's file gives another.",
        fallback=0.85,
        span=(0, 1),
    )
    pairs: str = _option(
        Form.CHOICE,
        None,
        "all|distinct|with-flow",
        "Serve every pair of nodes, including the round trip from a node to itself (all), only "
        "pairs of two different nodes (distinct), or only pairs with a flow above 0 (with-flow).",
        default="all",
    )
    mode_choice: str = _option(
        Form.CHOICE,
        Feature.LINK_MODES,
        "pair|link",
        "Choose a mode for each origin and destination (pair), or one mode for each hub link "
        "(link).",
        default="pair",
    )
    allocation: str = _option(
        Form.CHOICE,
        Feature.MULTIPLE,
        "|".join(ALLOCATIONS),
        "Send all of a node's freight through one hub (single), or let each origin and "
        "destination take the best way through the open hubs (multiple).",
        default=SINGLE,
    )
    max_time: float | None = _option(
        Form.NUMBER,
        Feature.MAX_TIME,
        "T",
        "Allow only designs whose longest travel time is at most T.",
    )
    service: str = _option(
        Form.CHOICE,
        Feature.JOINT_SERVICE,
        "per-path|joint",
        "Whether each route (per-path) or all routes together (joint) must be on time with "
        "probability alpha.",
        default="per-path",
    )
    open: tuple[str, ...] = _option(
        Form.NODES,
        Feature.OPEN_OR_CLOSED,
        "NODES",
        "These nodes must be hubs. Separate their names with commas, as in --open 1,4.",
        default=(),
    )
    closed: tuple[str, ...] = _option(
        Form.NODES,
        Feature.OPEN_OR_CLOSED,
        "NODES",
        "These nodes must not be hubs. Separate their names with commas.",
        default=(),
    )
    rules: tuple[Any, ...] = _option(
        Form.RULES,
        None,
        "FILE",
        "Allow only designs that keep the rules in this JSON file or table, such as 'at most one "
        "hub in the north'. The manual's page on rules lists the kinds.",
        default=(),
    )
    opening_cost: float | tuple[Any, ...] | None = _option(
        Form.NODE_VALUES,
        Feature.OPENING_COSTS,
        "SRC",
        "What it costs to make a node a hub. Give one number, or a file or FILE#SHEET with a "
        "value for each node: in order, or as rows of name and value.",
    )
    capacity: float | tuple[Any, ...] | None = _option(
        Form.NODE_VALUES,
        None,
        "SRC",
        "The most flow that may start at a hub's nodes, the hub included. Give it in the same "
        "way as --opening-cost. The word null means unlimited.",
    )
    handling_cost: float | tuple[Any, ...] | None = _option(
        Form.NODE_VALUES,
        Feature.HANDLING,
        "SRC",
        "What each unit of flow pays at each different hub of its route. Give it in the same way "
        "as --opening-cost.",
    )
    handling_time: float | tuple[Any, ...] | None = _option(
        Form.NODE_VALUES,
        Feature.HANDLING,
        "SRC",
        "How long freight waits at each different hub of its route. Give it in the same way as "
        "--opening-cost.",
    )
    mode_change: tuple[tuple[str, float, float], ...] = _option(
        Form.MODE_CHANGES,
        Feature.HANDLING,
        "NAME:COST:TIME",
        "What it costs for each unit, and how long it takes, to load into this mode or out of it. "
        "A route that uses the mode between two hubs pays both twice. Repeat it for other modes.",
        default=(),
    )
    direct: float | None = _option(
        Form.NUMBER,
        Feature.DIRECT_LANES,
        "FACTOR",
        "Let any pair skip the hubs, on its own link of the first mode. Each unit then pays this "
        "factor times the link's cost.",
        span=(0, limits.MAGNITUDE),
    )
    direct_cost: float | tuple[Any, ...] | None = _option(
        Form.PAIR_VALUES,
        Feature.DIRECT_LANES,
        "SRC",
        "A fixed cost for each origin and destination that goes directly. Give one number, or a "
        "file with a matrix. It needs --direct.",
    )
    deadline: float | tuple[Any, ...] | None = _option(
        Form.PAIR_VALUES,
        Feature.DEADLINES,
        "SRC",
        "The time within which each pair must arrive, at the service level alpha. Give one number, "
        "or a file with a matrix, in which a blank means no deadline.",
    )
    late_cost: float | None = _option(
        Form.NUMBER,
        Feature.LATE_COST,
        "C",
        "Allow routes that miss their deadline, and charge this much for each late unit of flow.",
        span=(0, limits.MAGNITUDE),
    )
    coverage: bool = _option(
        Form.SWITCH,
        Feature.COVERAGE,
        "",
        "Minimise the flow that misses its deadline, and nothing else. This is the maximal hub "
        "covering problem. It needs --deadline.",
        default=False,
    )
    route_cost: Callable[..., Any] | None = _option(  # noqa: RUF009  (it makes a field)
        Form.FUNCTION,
        Feature.OWN_ROUTE_COST,
        "MODULE:FUNCTION",
        "Let this Python function give the cost of each route.",
    )
    link_cost: tuple[tuple[str, Any], ...] | None = _option(
        Form.MODE_VALUES,
        Feature.LINK_COSTS,
        "MODE=SRC",
        "A fixed cost for running this mode from one hub to another, paid once for each direction "
        "that any pair uses. Give one number, or a file with a matrix. Repeat it for other modes.",
    )
    forbid_service: tuple[tuple[str, ...], ...] = _option(
        Form.SERVICES,
        Feature.GIVEN_SERVICES,
        "MODE[:FROM:TO]",
        "Do not run this mode between any two hubs, or not from this hub to that one. The legs to "
        "and from the hubs stay as they are. Repeat it for other services, and for the way back.",
        default=(),
    )
    require_service: tuple[tuple[str, ...], ...] = _option(
        Form.SERVICES,
        Feature.GIVEN_SERVICES,
        "MODE:FROM:TO",
        "Run this mode from this node to that one. Both are then hubs, and the link cost is paid "
        "even if no pair uses it. Repeat it for other services, and for the way back.",
        default=(),
    )
    samples: int = _option(
        Form.WHOLE_NUMBER,
        None,
        "N",
        "Draw each link's time this many times, if no formula gives the time of a route. That is "
        "so under joint service, and for times that are neither normal nor certain.",
        default=1000,
        span=(1, limits.SAMPLES),
    )
    sample_seed: int = _option(
        Form.WHOLE_NUMBER,
        None,
        "N",
        "Start the random numbers from this seed. The same seed gives the same numbers.",
        default=0,
    )


OPTIONS: dict[str, Option] = {x.name: x.metadata["option"] for x in fields(Options)}

# A problem does not keep this one: it stands for both discounts.
DISCOUNT = Option(
    Form.NUMBER,
    None,
    "D",
    "Multiply the cost and the time of each link between two hubs by this factor. The default is "
    "0.2, unless the network's file gives another.",
)
ARGUMENTS = {"p": OPTIONS["p"], "weight": OPTIONS["weight"], "discount": DISCOUNT} | OPTIONS

# Fingerprints depend on these two lists, so they are closed. Other options are stored only if on.
ALWAYS_STORED = (
    *("p", "weight", "alpha", "cost_discount", "time_discount", "pairs", "mode_choice"),
    *("max_time", "open", "closed", "service", "samples", "sample_seed"),
)
STORED_ORDER = [*dict.fromkeys([*ALWAYS_STORED, "opening_cost", "capacity", "rules", *OPTIONS])]

FALLBACKS = {key: x for key in STORED_ORDER if (x := OPTIONS[key].fallback) is not None}


def of_form(*forms: Form) -> tuple[str, ...]:
    return tuple(key for key, option in ARGUMENTS.items() if option.form in forms)


NODE_VALUES, PAIR_VALUES = of_form(Form.NODE_VALUES), of_form(Form.PAIR_VALUES)
NETWORK_VALUES = (*NODE_VALUES, *PAIR_VALUES)
MODE_VALUES = of_form(Form.MODE_VALUES)


def is_on(options: Options, key: str) -> bool:
    return bool(getattr(options, key) != OPTIONS[key].default)


def option_text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "none"
    if isinstance(value, tuple):
        return " / ".join(map(option_text, value)) or "none"
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
