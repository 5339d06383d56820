"""The exact method: it picks its route, shares out the time, and reports its progress."""

from collections.abc import Iterator

from ihs_core.crisp import Crisp
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.designs.swaps import SwapWalk

from .hub_sets.passes import HubSetSearch, suits
from .regions.exploration import Context
from .regions.region import Region
from .regions.tree import Tree

THREADS = 2
THREADED_NODES = 30  # on smaller networks the threads would mostly wait for Python's lock
FIRST_TURN = 0.5  # seconds for the regions alone, in which most small problems are proven
TURN = 2.0  # seconds, shared between the two routes
TIME_MATTERS = 0.05  # from this share of time in the objective, the sets of hubs lead
LEAD = 0.85  # the share of each turn for the route that leads
WALK = 0.2  # the swaps get this share of a turn beside the sets of hubs, while they gain
QUICK_ROUNDS = 20  # a proof that takes more rounds than this gets help from the swaps,
NODES_PER_SWAP = 12  # with one step after each round for this many nodes,
SWAP_GAP = 0.001  # until the gap is this small


def search(crisp: Crisp, best: Incumbent, clock: SolveClock) -> float:
    """Improve `best`, and return a lower bound on every design's objective."""
    best.construct(clock)
    return _Search(crisp, best, clock).run()


class _Search:
    """Each route bounds the whole problem by itself, so the larger of their bounds holds."""

    def __init__(self, crisp: Crisp, best: Incumbent, clock: SolveClock) -> None:
        self.crisp, self.best, self.clock = crisp, best, clock
        self.context = Context.of(crisp, best, clock)
        self.tree = Tree(self.context, Region.whole(crisp))
        self.hub_sets: HubSetSearch | None = None
        self.swaps, self.rounds = SwapWalk(best), 0

    @property
    def bound(self) -> float:
        return max(self.tree.bound, self.hub_sets.bound if self.hub_sets else 0.0)

    @property
    def over(self) -> bool:
        return self.bound >= self.best.cutoff or self.clock.expired

    def run(self) -> float:
        self._follow(self._regions(FIRST_TURN))
        two_routes = not self.over and suits(self.crisp)
        while not self.over:
            share = 0.0
            if two_routes and self.best.hub_of is not None:
                self.hub_sets = self.hub_sets or HubSetSearch(self.context, THREADS)
                time = (1 - self.crisp.weight) * self.best.time
                share = LEAD if time >= TIME_MATTERS * self.best.objective else 1 - LEAD
                share = min(share, 0.5) if self.crisp.capacitated else share  # which it ignores
                self._follow(self._walk(self.clock.part(WALK * TURN)))
                self._follow(self.hub_sets.advance(self.clock.part(share * TURN)))
            self._follow(self._regions((1 - share) * TURN if two_routes else self.clock.remaining))
        self._report()
        return self.bound

    def _regions(self, seconds: float) -> Iterator[None]:
        n = len(self.crisp.access)
        # With weight 0 many designs tie, and one thread makes the choice among them repeatable.
        threads = THREADS if n >= THREADED_NODES and self.crisp.weight else 1
        for _ in self.tree.advance(self.clock.part(seconds), threads):
            yield
            self.rounds += 1
            far = self.rounds > QUICK_ROUNDS and self.bound < (1 - SWAP_GAP) * self.best.objective
            swaps = 1 if self.crisp.rules else n // NODES_PER_SWAP  # most swaps break a rule
            for _ in range(swaps if far else 0):
                if not self.over:
                    self.swaps.step()

    def _walk(self, turn: SolveClock) -> Iterator[None]:
        while self.swaps.hopeful and not turn.expired:
            self.swaps.step()
            yield

    def _follow(self, route: Iterator[None]) -> None:
        for _ in route if not self.over else ():
            self._report()

    def _report(self) -> None:
        self.clock.record(self.tree.steps, self.best.objective, self.bound)
