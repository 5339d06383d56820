"""Standard error, where progress and warnings go, and the exit statuses."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

import typer

if TYPE_CHECKING:
    from ihs_core import Problem
    from ihs_core.support.clock import Progress

INVALID, BAD_INPUT, INFEASIBLE, NO_DESIGN, BUG, INTERRUPTED = 1, 2, 3, 4, 70, 130
SPARSE_HINT = (
    "Some links are missing, and each node needs links to and from its hub in the first mode; see "
    "ihs info. If your links are stretches of road or rail, join them with ihs import "
    "--shortest-paths."
)
DIAGNOSIS_SECONDS = 30.0
REPORT_SECONDS = 2.0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def stop(status: int, message: str = "") -> NoReturn:
    if message:
        say(message)
    raise typer.Exit(status)


@contextmanager
def resumable(journal: object) -> Iterator[None]:
    """After Ctrl-C, say how the runs can be continued."""
    try:
        yield
    except KeyboardInterrupt:
        hint = "The same command resumes." if journal else "--journal keeps finished runs."
        stop(INTERRUPTED, f"Interrupted. {hint}")


def stop_infeasible(problem: "Problem", seconds: float = DIAGNOSIS_SECONDS) -> NoReturn:
    import ihs_mip
    from ihs_core.routing.loads import shortage
    from ihs_core.support.markup import plain

    found = ihs_mip.diagnose(problem, time_limit=seconds)
    reasons = [
        plain(shortage(problem.crisp, problem.instance.nodes) or "") * (not problem.rules),
        str(found),
    ]
    if problem.instance.modes[0].links(problem.n).sum() < problem.n * (problem.n - 1):
        reasons.append(SPARSE_HINT)
    stop(INFEASIBLE, " ".join(["The problem is infeasible.", *filter(None, reasons)]))


def show(item: Any, as_json: bool) -> None:
    print(json.dumps(item.to_dict(), allow_nan=False) if as_json else item)


def escaped(json_text: str) -> str:
    """JSON in ASCII alone, which stays valid whatever the terminal's encoding is."""
    return re.sub(r"[^\x00-\x7f]+", lambda letters: json.dumps(letters[0])[1:-1], json_text)


class Reporter:
    """Shows how a long solve moves, every few seconds. A short one says nothing."""

    def __init__(self) -> None:
        self._label, self._last = "", 0.0

    def announce(self, label: str) -> None:
        """The next solve begins, and its lines carry this label."""
        from ihs_core.support.markup import plain

        self._label, self._last = f"{plain(label)}: ", 0.0

    def __call__(self, point: "Progress") -> None:
        if point.seconds >= self._last + REPORT_SECONDS:
            self._last = point.seconds
            say(f"{self._label}{point.seconds:7.1f} s  {self.state(point.objective, point.bound)}")

    def state(self, best: float | None, bound: float | None) -> str:
        from ihs_core.support.markup import number

        parts = ["no design yet" if best is None else f"best {number(best)}"]
        if bound is not None:
            parts += [
                f"bound {number(bound)}",
                *([f"gap {1 - bound / best:.4%} of best"] if best else []),
            ]
        return "  ".join(parts)


class FrontReporter(Reporter):
    """A Pareto front has no objective. Its proof reports 1, and the bound ``1 / (1 + gap)``."""

    def state(self, best: float | None, bound: float | None) -> str:
        if best is None:
            return "no design yet"
        return f"gap {best / bound - 1:.4%}" if bound else "no gap is proven yet"
