"""The values among which tuning looks for each setting."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from compare.running.methods import Method, known_settings
from ihs_core import InputError
from ihs_core.support import limits
from ihs_core.support.errors import check_choice, check_number
from ihs_heuristic.local_search.settings import TUNED, TUNED_UNDER_MULTIPLE

WIDE = 10  # a range whose ends differ by this factor is searched on a logarithmic scale
DIGITS = 3  # a value is rounded to these, so that the printed one is the one that was tried
CHANCE = (0.0, 1.0)
USUAL: dict[str, dict[str, Any]] = {
    "hmsa": {
        "scaled": [False, True],
        "boltzmann": (1e-4, 10.0),
        "final_temperature": (0.1, 300.0),
        "cooling": (0.8, 0.995),
        "iterations": (20, 5000),
        "patience": (20, 1000),
        "starts": (1, 8),
        "exchange": (0.0, 0.9),
        "mode_move": (0.0, 0.5),
    },
    "hga": {
        "population": (8, 400),
        "generations": (50, 50_000),
        "crossover": CHANCE,
        "mutation": CHANCE,
        "rank_decay": (0.6, 1.0),
        "exchange": (0.0, 0.9),
        "mode_move": (0.0, 0.5),
    },
    "vns": TUNED,
}


class Range(NamedTuple):
    low: float
    high: float

    def draw(self, trial: Any, name: str) -> float:
        log = self.low > 0 and self.high >= WIDE * self.low
        if all(isinstance(end, Integral) for end in self):
            return trial.suggest_int(name, self.low, self.high, log=log)
        value = trial.suggest_float(name, self.low, self.high, log=log)
        return min(max(float(f"{value:.{DIGITS}g}"), self.low), self.high)


class Choices(NamedTuple):
    values: list[Any]

    def draw(self, trial: Any, name: str) -> Any:
        return self.values[trial.suggest_categorical(name, range(len(self.values)))]


Space = dict[str, Range | Choices]


def search_space(
    method: Method, vary: Mapping[str, Any] | Iterable[str] | None, multiple: bool = False
) -> Space:
    """Without `vary`, the usual settings of one of our methods, unless the user has fixed them."""
    usual = USUAL.get(method.source, {}) if isinstance(method.source, str) else {}
    usual = TUNED_UNDER_MULTIPLE if multiple and method.source == "vns" else usual
    if vary is None:
        vary = [name for name in usual if name not in method.settings]
    if not isinstance(vary, Mapping):
        vary = dict.fromkeys([vary] if isinstance(vary, str) else vary)
    if not vary:
        advice = (
            "" if method.ours else ": name a setting and its values, as in --vary steps=10..500"
        )
        raise InputError(f"{method.label} has no settings to tune{advice}")
    for name in vary if method.ours else ():
        if not (known := known_settings(str(method.source))):
            raise InputError(f"{method.label} has no settings to tune")
        check_choice(f"{method.source} setting", name, known)
    return {name: _values(name, usual.get(name) if x is None else x) for name, x in vary.items()}


def _values(name: str, given: Any) -> Range | Choices:
    if isinstance(given, list) and given:
        return Choices(given)
    if not (
        isinstance(given, tuple) and len(given) == 2 and all(isinstance(x, Real) for x in given)
    ):
        raise InputError(f"the setting {name} needs a range of two numbers, or a list of values")
    low, high = (check_number(name, end, -limits.MAGNITUDE, limits.MAGNITUDE) for end in given)
    if low >= high:
        raise InputError(f"the range of {name} must rise, but goes from {low:g} to {high:g}")
    return Range(*given)


def extremes(space: Space) -> list[dict[str, Any]]:
    """A few settings which together have both ends of each range, and every listed value."""
    lists = {name: x.values if isinstance(x, Choices) else list(x) for name, x in space.items()}
    return [
        {name: values[min(at, len(values) - 1)] for name, values in lists.items()}
        for at in range(max(map(len, lists.values())))
    ]
