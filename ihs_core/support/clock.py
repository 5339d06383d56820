"""One solve's clock: its time limit, Ctrl-C, and the record of its progress."""

import math
import signal
import threading
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from .compiling import waiting
from .compiling.waiting import working_time
from .errors import check_number


class Progress(NamedTuple):
    """A point of a convergence trace. `step` counts the method's own units of work."""

    step: int
    seconds: float
    objective: float | None
    bound: float | None


Listener = Callable[[Progress], None]  # it may raise StopIteration to end the solve, as in SciPy


class SolveClock:
    """While entered, the first Ctrl-C only asks the solver to stop; a second one raises."""

    def __init__(
        self, time_limit: float | None, listener: Listener | None = None, sigterm: bool = False
    ) -> None:
        """With `sigterm`, that signal acts as Ctrl-C does."""
        self._limit = math.inf if time_limit is None else check_number("time limit", time_limit)
        self._listener = listener
        self._start = working_time()
        self._usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        self._usual |= {signal.SIGTERM: signal.SIG_DFL} if sigterm else {}
        self._taken: list[int] = []  # the signals that are handled here
        self._whole = self
        self.interrupted = self._satisfied = False
        self.trace: list[Progress] = []
        self.steps = 0  # the latest count, even if nothing has moved since

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._taken = [x for x, usual in self._usual.items() if signal.getsignal(x) is usual]
        for number in self._taken:
            signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        for number in self._taken:
            signal.signal(number, self._usual[number])
            waiting.interrupted.clear()

    def _interrupt(self, number: int, _: object) -> None:
        if self.interrupted and number == signal.SIGINT:
            raise KeyboardInterrupt
        self.interrupted = True
        waiting.interrupted.set()

    @property
    def seconds(self) -> float:
        return working_time() - self._start

    @property
    def remaining(self) -> float:
        ended = self._whole.interrupted or self._whole._satisfied
        return 0.0 if ended else max(0.0, self._limit - self.seconds)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def part(self, seconds: float, listener: Listener | None = None) -> "SolveClock":
        """A clock for one phase of the solve, with a trace of its own. It ends when this does."""
        part = SolveClock(None, listener)
        part._limit, part._whole = min(seconds, self.remaining), self._whole
        return part

    def end(self) -> None:
        """Let this clock expire now."""
        self._limit = 0.0

    def record(self, step: int, objective: float, bound: float = math.inf) -> None:
        """Note the best objective and bound so far, if either moved. Infinity stands for none."""
        self.steps = step
        if self.trace and self.trace[-1].objective is not None:
            objective = min(objective, self.trace[-1].objective)
        figures = [float(x) if math.isfinite(x) else None for x in (objective, bound)]
        if figures != (list(self.trace[-1][2:]) if self.trace else [None, None]):
            self.trace.append(Progress(step, self.seconds, *figures))
            try:
                if self._listener:
                    self._listener(self.trace[-1])
            except StopIteration:
                self._satisfied = True
