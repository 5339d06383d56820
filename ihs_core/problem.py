"""An instance together with the options that make it one optimisation problem."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, assert_never

import numpy as np

from .crisp.arrays import (
    Crisp,
    features_of,
    is_sampled,
    make_crisp,
    rule_set,
    stated_features,
)
from .crisp.data_warnings import data_warnings
from .crisp.idle_options import idle_options
from .crisp.own_costs import Route, check_own_size, with_own_costs
from .crisp.routes import route_times
from .crisp.services import check_services
from .crisp.values import network_values
from .instance import Instance, check_hub_count, link_costs
from .options.features import Feature, check_combination, check_support
from .options.node_values import as_option, summary
from .options.route_options import FunctionName, as_pair_option, checked_function, mode_changes
from .options.service_options import as_mode_option, checked_services, open_nodes, service_text
from .options.statement import (
    ALWAYS_STORED,
    FALLBACKS,
    FREE,
    MODE_VALUES,
    NETWORK_VALUES,
    OPTIONS,
    SINGLE,
    STORED_ORDER,
    Form,
    Options,
    is_on,
    of_form,
    option_text,
)
from .rules.linear import Linear, RuleSet
from .rules.rule import Rule, as_dict, checked_rules, is_about_hubs
from .support.arrays import Floats, Ints
from .support.errors import InputError, check_choice, check_integer, check_number, check_type, warn
from .support.markup import plain
from .support.text import plain_spaces

NAMED_RULES = 4
# These options change the price of no route, so a user's function need not be asked again.
SAME_PRICES = (
    *("p", "weight", "open", "closed", "rules", "max_time"),
    *("opening_cost", "capacity", "mode_choice"),
)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Problem(Options):
    """A network and the options that make it one optimisation problem.

    The task is to choose `p` hubs, a hub for each node, and the modes between the hubs, so as
    to minimise ``weight * cost + (1 - weight) * time``. The cost is the expected total cost.
    The time is the longest travel time of any served pair, at the service level `alpha`.

    If `p`, `weight`, `alpha` or a discount is left out, the instance's ``defaults`` give it.
    Failing that, the weight is 0.5, alpha is 0.85 and both discounts are 0.2.

    Parameters
    ----------
    instance
        The network.
    p
        The number of hubs, or ``"free"`` to let the solver choose it. If it is left out and the
        instance has no default for it, it is free where there are opening costs. Without
        those it must be given.
    weight
        How much cost counts against time, the paper's lambda. 1 minimises cost alone, and 0
        the longest travel time alone.
    discount
        Sets both `cost_discount` and `time_discount`, unless they are given themselves.
    alpha
        The service level: how sure it must be that a route takes no longer than the reported
        time. It lies above 0 and below 1, and may be 1 if every time has an upper bound.
    cost_discount
        The factor on the cost of a link between two hubs, the paper's d1.
    time_discount
        The factor on the time of a link between two hubs, the paper's d2.
    pairs
        Which pairs of origin and destination are served. ``all`` includes the round trip from
        each node to itself, ``distinct`` leaves those out, and ``with-flow`` serves only the
        pairs whose flow is above 0.
    mode_choice
        Whether a mode is chosen for each ``pair`` of nodes, or once for each hub ``link``.
    max_time
        The longest time that a design may have. By default there is no limit.
    open
        The names of nodes that must be hubs.
    closed
        The names of nodes that must not be hubs.
    service
        Whether each route (``per-path``) or all routes together (``joint``) must be on time
        with probability `alpha`.
    samples
        How many times each link's time is drawn, if no formula gives the time of a route.
        That is so under joint service, and for times that are neither normal nor certain.
    sample_seed
        The seed of those draws. Every method sees the same sample.
    opening_cost, capacity
        Use these instead of the instance's own, in the forms that `Instance` takes. ``False``
        ignores the instance's own.
    rules
        Your own constraints on the design, each a `Rule` or a dict of its arguments.
    allocation
        Whether a node sends all its freight through a ``single`` hub, or each pair takes its own
        way through the open hubs (``multiple``). The second does not go with mode choice
        ``link``, capacities, joint service, or rules about a node's hub.
    handling_cost, handling_time
        What each unit pays, and how long it waits, once at each different hub of its route. They
        take the forms of `opening_cost`, and replace the instance's own. They are not discounted.
    mode_change
        The cost for each unit and the time of loading into a mode, or out of it, as in
        ``[("air", 3, 1.5)]``. A route that uses the mode between two hubs pays both twice.
    direct
        Let any two different nodes skip the hubs, on their link of the first mode. Each unit then
        pays this factor times the link's expected cost. It does not go with capacities.
    direct_cost
        A fixed cost for each ordered pair that goes directly: one number, or a matrix in which
        ``None`` forbids the lane.
    deadline
        A route is *late* if its time exceeds this: one number, or a matrix in which ``None`` means
        no deadline. It replaces the instance's own, and ``False`` ignores those. Late routes are
        forbidden, unless there is a `late_cost` or `coverage`.
    late_cost
        What each late unit of flow costs in addition.
    coverage
        Whether the cost is the late flow and nothing else. The weight is then 1.
    route_cost
        A function that takes a `Route` and returns its cost: 0 or more, or infinity to forbid it.
        Its answers are kept, also in copies. If the data that it reads change, make a new problem.
    link_cost
        The fixed cost of each *service*: a mode that runs from one hub to another. It is paid once
        if any pair uses the service, and is not discounted. Give a dict from a mode's name to one
        number or a matrix, in which ``None`` forbids the service. Other modes keep the instance's
        own, and ``False`` ignores those. It goes with single allocation and at most six modes.
    forbid_service
        Services that must not run, each as ``(mode, from, to)`` or ``"MODE:FROM:TO"``. A mode's
        name alone forbids it between all hubs. The legs to and from the hubs are not affected.
    require_service
        Services that run and are paid for, even if no pair uses them. Their ends must be hubs.

    Raises
    ------
    InputError
        If an option is out of its range, or two options contradict each other.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> problem = Problem(instances.load("rg10"), p=3, weight=0.1, open=["4"])
    >>> problem.n, problem.p, problem.alpha
    (10, 3, 0.85)
    >>> problem.replace(discount=0.6).time_discount
    0.6
    """

    rules: tuple[Rule, ...]
    instance: Instance
    _assumed = frozenset[str]()  # the options that neither the caller nor the instance gave

    def __init__(
        self,
        instance: Instance,
        p: int | str | None = None,
        *,
        weight: float | None = None,
        discount: float | None = None,
        alpha: float | None = None,
        cost_discount: float | None = None,
        time_discount: float | None = None,
        pairs: str = "all",
        mode_choice: str = "pair",
        max_time: float | None = None,
        open: Iterable[str] = (),
        closed: Iterable[str] = (),
        service: str = "per-path",
        samples: int = 1000,
        sample_seed: int = 0,
        opening_cost: Any = None,
        capacity: Any = None,
        rules: Iterable[Rule | Mapping[str, Any]] = (),
        allocation: str = SINGLE,
        handling_cost: Any = None,
        handling_time: Any = None,
        mode_change: Any = (),
        direct: float | None = None,
        direct_cost: Any = None,
        deadline: Any = None,
        late_cost: float | None = None,
        coverage: bool = False,
        route_cost: Callable[[Route], Any] | None = None,
        link_cost: Any = None,
        forbid_service: Any = (),
        require_service: Any = (),
    ) -> None:
        arguments = dict(locals())
        if not isinstance(instance, Instance):
            raise InputError("a Problem takes an Instance; read one with instances.load")
        given = {key: arguments[key] for key in OPTIONS}
        stated = dict(instance.defaults)
        if discount is not None:
            check_number("discount", discount)
            stated |= {"cost_discount": discount, "time_discount": discount}
        if coverage:
            stated["weight"] = 1
        stated |= {key: given[key] for key in ("p", *FALLBACKS) if given[key] is not None}
        vars(self).update(instance=instance, _assumed=frozenset(FALLBACKS.keys() - stated))
        chosen = given | FALLBACKS | stated
        vars(self).update({key: _checked(key, chosen[key], instance) for key in STORED_ORDER})
        if self.p is None:
            if network_values("opening_cost", instance, self) is None:
                raise InputError(f"{instance.name} has no default number of hubs: give p (-p)")
            vars(self)["p"] = FREE
        self._check_alpha()
        self._check_routes()
        check_services(instance, self)
        of_nodes = [f"the rule {rule.name!r}" for rule in self.rules if not is_about_hubs(rule)]
        causes = {Feature.NODE_RULES: of_nodes[0]} if of_nodes else {}
        check_combination(stated_features(instance, self), causes)
        self._check_hubs()
        for rule in self.rules if network_values("opening_cost", instance, self) is None else ():
            if rule.kind == "opening budget":
                raise InputError(
                    f"rule {rule.name!r}: there are no opening costs to keep within it"
                )

    def _check_alpha(self) -> None:
        if self.alpha == 0:
            raise InputError("alpha must be above 0")
        for mode in self.instance.modes if self.alpha == 1 else ():
            if (mode.links(self.n) & (mode.time.center.high == float("inf"))).any():
                raise InputError(
                    f"alpha must be below 1: {mode.name} times have no upper bound, "
                    "so no time holds for certain"
                )

    def _check_routes(self) -> None:
        if self.direct == 0:
            raise InputError("direct must be above 0")
        if self.direct is None and network_values("direct_cost", self.instance, self) is not None:
            raise InputError("direct_cost needs direct lanes: give direct (--direct FACTOR)")
        for key in ("late_cost", "coverage"):
            if is_on(self, key) and network_values("deadline", self.instance, self) is None:
                raise InputError(f"{key} needs a deadline (--deadline)")
        if self.coverage and (self.weight != 1 or self.late_cost is not None):
            other = "late_cost" if self.weight == 1 else f"weight {self.weight:g}"
            raise InputError(
                f"coverage counts the late flow and nothing else, so it does not go with {other}"
            )
        if self.route_cost is not None:
            check_own_size(self.instance, self.samples if self.sampled else 0)

    def _check_hubs(self) -> None:
        if both := [node for node in self.open if node in self.closed]:
            raise InputError(f"the node {both[0]!r} is both open and closed")
        fewest, most = (1, self.n) if isinstance(self.p, str) else (self.p, self.p)
        if (opened := len(open_nodes(self))) > most:
            cause = "" if opened == len(self.open) else ", with the ends of the required services"
            raise InputError(f"p is {self.p}, but {opened} nodes must be open{cause}")
        if (free := self.n - len(self.closed)) < fewest:
            raise InputError(f"p is {self.p}, but only {free} nodes are not closed")

    @property
    def n(self) -> int:
        """The number of nodes."""
        return self.instance.n

    @property
    def parameters(self) -> dict[str, Any]:
        """Every option by name. ``Problem(instance, **parameters)`` is the same problem.

        Those from ``opening_cost`` on are listed only if they differ from their defaults.
        ``route_cost`` is listed by its name, which holds the function until it is written.
        """
        every = every_option(self).items()
        return {key: x for key, x in every if key in ALWAYS_STORED or is_on(self, key)}

    @property
    def sampled(self) -> bool:
        """Whether some times are estimated from a sample, because no formula gives them."""
        return is_sampled(self.instance, self)

    def expected_costs(self) -> Floats:
        """Compute the expected cost of every link, by Theorem 1 and without any discount.

        Returns
        -------
        numpy.ndarray
            An array indexed by ``[mode, from, to]``. An absent link costs infinity.
        """
        links = np.array([mode.links(self.n) for mode in self.instance.modes])
        return np.where(links | np.eye(self.n, dtype=bool), link_costs(self.instance), np.inf)

    def critical_time(self, i: Any, k: Any, l: Any, j: Any, mode: Any = 0) -> Any:
        """Compute the time of the route ``i -> k -> l -> j`` at level alpha, by Theorem 2.

        Each argument is a position counted from 0, or an array of positions. Arrays are
        broadcast against each other, as in NumPy.

        Parameters
        ----------
        i, k
            The origin and its hub.
        l, j
            The hub of the destination, and the destination.
        mode
            The mode between the two hubs.

        Returns
        -------
        float or numpy.ndarray
            The time of each route. It is infinite if the route uses an absent link.

        Raises
        ------
        InputError
            If a position is not a whole number, or is out of range.
        """
        paths = np.stack(np.broadcast_arrays(i, k, l, j, mode), axis=-1)
        sizes = [self.n] * 4 + [len(self.instance.modes)]
        if paths.dtype.kind not in "iu" or not ((paths >= 0) & (paths < sizes)).all():
            raise InputError(
                f"a path is four nodes from 0 to {self.n - 1} and a mode from 0 to {sizes[4] - 1}"
            )
        return route_times(self.crisp, i, k, l, j, mode)[()]

    @cached_property
    def _rule_set(self) -> RuleSet:
        return rule_set(self.instance, self)

    @cached_property
    def crisp(self) -> Crisp:
        """The plain arrays that the solvers work on. They are internal, and may change."""
        crisp = make_crisp(self.instance, self, self._rule_set.strictest)
        if self.route_cost is not None:
            if "_own_terms" not in vars(self):
                priced = with_own_costs(crisp, self.instance, self.route_cost)
                vars(self)["_own_terms"] = priced.terms
            crisp = crisp._replace(terms=vars(self)["_own_terms"])
        for warning in data_warnings(self.instance, self, crisp):
            warn(warning)
        return crisp

    def replace(self, **changes: Any) -> "Problem":
        """Make a copy with some options changed.

        Parameters
        ----------
        **changes
            New values for ``instance``, or for any of
            ``p``, ``weight``, ``discount``, ``alpha``, ``cost_discount``, ``time_discount``,
            ``pairs``, ``mode_choice``, ``max_time``, ``open``, ``closed``, ``service``,
            ``samples``, ``sample_seed``, ``opening_cost``, ``capacity``, ``rules``,
            ``allocation``, ``handling_cost``, ``handling_time``, ``mode_change``, ``direct``,
            ``direct_cost``, ``deadline``, ``late_cost``, ``coverage``, ``route_cost``,
            ``link_cost``, ``forbid_service`` and ``require_service``.

        Returns
        -------
        Problem
            The changed copy.

        Raises
        ------
        InputError
            If a new value is out of its range, or contradicts another option.
        """
        kept: dict[str, Any] = {"instance": self.instance} | self.parameters
        if "discount" in changes:
            del kept["cost_discount"], kept["time_discount"]
        if changes.get("coverage"):
            del kept["weight"]
        changed = Problem(**kept | changes)
        vars(changed)["_assumed"] |= self._assumed & (kept.keys() - changes)
        same = changes.keys() <= {*SAME_PRICES} and not self.require_service  # which may bar modes
        if "_own_terms" in vars(self) and same:
            vars(changed)["_own_terms"] = vars(self)["_own_terms"]
        return changed

    def __getstate__(self) -> dict[str, Any]:
        made = ("crisp", "_rule_set", "_own_terms")
        return {key: value for key, value in vars(self).items() if key not in made}

    def __repr__(self) -> str:
        return self.describe()

    def describe(self, without: Iterable[str] = ()) -> str:
        """Describe the problem on one line.

        Parameters
        ----------
        without
            The names of options to leave out, such as ``["weight"]``.

        Returns
        -------
        str
            The name of the instance, and the options in force. Those that have no effect on this
            network are left out, such as `alpha` if all times are certain.
        """
        without = {*without, *idle_options(self.instance)}
        if not self.sampled:
            without |= {"service", "samples", "sample_seed"}
        parts = [self.instance.name]
        for key, value in readable_options(self).items():
            if key not in without and value not in (None, ()):
                parts.append(f"{key.replace('_', ' ')} {option_text(value)}")
        return plain(", ".join(parts))


def check_problem(problem: Problem, method: str) -> None:
    """Refuse a problem that this entry of the table of features does not support."""
    check_type(problem, Problem)
    check_support(method, features_of(problem.crisp))


def is_deadline_hard(problem: Problem) -> bool:
    """Whether there are deadlines, and late routes are forbidden."""
    features = features_of(problem.crisp)
    return Feature.DEADLINES in features and not features & (Feature.LATE_COST | Feature.COVERAGE)


def broken_rules(problem: Problem, hub_of: Ints) -> list[str]:
    return problem._rule_set.broken(hub_of)


def linear_rules_of(problem: Problem) -> list[Linear]:
    return problem._rule_set.every()


def every_option(problem: Problem) -> dict[str, Any]:
    """As `Problem.parameters`, but also those that are off."""
    every = {key: getattr(problem, key) for key in STORED_ORDER}
    function = None if problem.route_cost is None else FunctionName.of(problem.route_cost)
    return every | {"rules": [*map(as_dict, problem.rules)], "route_cost": function}


def readable_options(problem: Problem) -> dict[str, Any]:
    """The options in force, with a short text for those that hold many values."""
    tables = (*NETWORK_VALUES, *MODE_VALUES)
    shown = {key: x for key, x in problem.parameters.items() if key not in tables}
    for key in of_form(Form.SERVICES):
        if key in shown:
            shown[key] = tuple(map(service_text, shown[key]))
    if problem.mode_change:
        shown["mode_change"] = tuple(":".join(map(option_text, x)) for x in problem.mode_change)
    if problem.rules:
        shown["rules"] = rule_names(problem)
    for key in NETWORK_VALUES:
        if text := summary(network_values(key, problem.instance, problem)):
            shown[key] = text
    for key in MODE_VALUES:
        if (values := network_values(key, problem.instance, problem)) is not None:
            shown[key] = _mode_summaries(problem.instance, values)
    return shown


def _mode_summaries(instance: Instance, values: Floats) -> tuple[str, ...] | str:
    """The range of each mode's values on its links, for the modes that have any."""
    on_links = {
        mode.name: x[mode.links(instance.n) & (x < np.inf)]
        for mode, x in zip(instance.modes, values, strict=True)
    }
    return tuple(f"{name} {summary(x)}" for name, x in on_links.items() if x.any()) or "0"


def rule_names(problem: Problem) -> str:
    """For a table or a heading."""
    names = [rule.name for rule in problem.rules]
    more = f" and {len(names) - NAMED_RULES} more" * (len(names) > NAMED_RULES)
    return " / ".join(names[:NAMED_RULES]) + more


def is_assumed(problem: Problem, option: str) -> bool:
    """Whether the option has its fallback value only because nobody chose another."""
    return option in problem._assumed


def _checked(key: str, value: Any, instance: Instance) -> Any:
    """The value as a problem keeps it, which can be compared and hashed."""
    option, modes = OPTIONS[key], [mode.name for mode in instance.modes]
    if value is None and option.default is None:
        return None
    match option.form:
        case Form.HUB_COUNT:
            return check_hub_count(key, value, instance.n)
        case Form.NUMBER:
            return check_number(key, value, *option.span)
        case Form.WHOLE_NUMBER:
            return check_integer(key.removeprefix("sample_"), value, *option.span)
        case Form.CHOICE:
            return check_choice(key.replace("_", " "), value, option.choices)
        case Form.NODES:
            return _nodes(key, value, instance)
        case Form.NODE_VALUES:
            return as_option(key, value, instance.nodes)
        case Form.PAIR_VALUES:
            return as_pair_option(key, value, instance.nodes)
        case Form.MODE_CHANGES:
            return mode_changes(value, modes)
        case Form.MODE_VALUES:
            return as_mode_option(key, value, modes, instance.nodes)
        case Form.SERVICES:
            return checked_services(key, value, modes, instance.nodes)
        case Form.SWITCH:
            if value not in (True, False, None):
                raise InputError(f"{key} must be true or false, not {value!r:.60}")
            return bool(value)
        case Form.FUNCTION:
            return checked_function(key, value)
        case Form.RULES:
            return checked_rules(value, instance.nodes)
    assert_never(option.form)


def _nodes(option: str, names: Iterable[str], instance: Instance) -> tuple[str, ...]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        names = [names]
    spelt = (x if x in instance.nodes else plain_spaces(x) for x in map(str, names))
    chosen = {check_choice(f"{option} node", name, instance.nodes) for name in spelt}
    return tuple(node for node in instance.nodes if node in chosen)
