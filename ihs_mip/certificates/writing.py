"""A second, simpler search, which writes down each step. It starts from the best design known."""

import gzip
import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ihs_core import Design, Problem, evaluate
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling.waiting import Abandoned
from ihs_core.support.files import PathName, write_whole
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.regions.exploration import Context
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.sharing.tree import Tree

from .duals import Sources, cut_keys
from .exploration import CertifiedExploration
from .statement import Statement

FORMAT = "ihs-certificate/1"
CLAIMED = 1 - 1e-9  # of the bound that the search has reached; the rest is left for rounding
TIME_SLACK = 1 - 1e-12  # on a split of time, as the checker adds up times in its own way
MOST_BYTES = 8e8  # of text, which is within the checker's limit
STORED_SLOPES = 1e8  # of the open regions, 8 bytes each; later regions find their cuts anew
COMPRESSION = 4
TOO_LARGE = "The certificate has reached its largest size, so it proves only a bound."


def certify(
    problem: Problem, best: Incumbent, clock: SolveClock, threads: int, path: PathName
) -> tuple[float, list[str]]:
    """Write a certificate, and perhaps improve `best`. Returns its bound, and notes."""
    certificate = Certificate(problem, best, clock)
    notes = certificate.search(threads)
    certificate.save(path)
    return certificate.bound, notes


@dataclass
class Part:
    """A node of the proof's tree. Its steps end with a split if it has children."""

    packed: list[bytes] = field(default_factory=list)
    children: list["Part"] = field(default_factory=list)


@dataclass
class OpenRegion(Region):
    """A region with the terms of its cuts, and its place in the proof's tree."""

    sources: Sources = field(default_factory=dict)
    part: Part = field(default_factory=Part)

    @property
    def stored(self) -> int:
        return sum({id(slopes): slopes.value.size for slopes in self.sources.values()}.values())

    def without_rows(self) -> Self:
        return replace(super().without_rows(), sources={})


class Certificate:
    def __init__(self, problem: Problem, best: Incumbent, clock: SolveClock) -> None:
        self.problem, self.best, self.clock = problem, best, clock
        statement = Statement.of(problem)
        self.context = Context.of(statement.crisp, best, clock)
        crisp, self.root = self.context.crisp, Part()
        self.statement = statement._replace(crisp=crisp)  # nodes and pairs share costs as in cuts
        whole = OpenRegion(**vars(Region.whole(crisp)), part=self.root)
        whole.fewest = crisp.fewest_hubs
        self._open, self._bytes = Tree(best, [whole], STORED_SLOPES), 0
        self._stuck = math.inf  # the least bound of the regions that could not be settled or split

    @property
    def bound(self) -> float:
        """What the certificate claims."""
        return CLAIMED * min(self.best.cutoff, self._stuck, self._open.bound)

    def search(self, threads: int) -> list[str]:
        """Returns notes for the result."""
        for explored in itertools.count():
            self.clock.record(explored, self.best.objective, self.bound)
            if self._open.bound >= self.best.cutoff or self.clock.expired:
                break
            if self._bytes > MOST_BYTES:
                return [TOO_LARGE]
            try:
                self._explore(threads)
            except Abandoned:  # Ctrl-C while compiling; the region is still open
                break
        return []

    def _explore(self, threads: int) -> None:
        region, part = self._open.first.child(), self._open.first.part
        exploration = CertifiedExploration(self.statement, self.context, region, region.sources)
        while (regions := exploration.step(threads)) is None:
            pass
        self._open.pop()
        part.packed += map(self._pack, exploration.steps)
        sources = {key: exploration.sources[key] for key in cut_keys(region.rows).values()}
        if len(regions) == 1:
            self._stuck = min(self._stuck, region.bound(self.best))
        elif regions:
            step, *regions = _as_split(region, regions)
            part.packed.append(self._pack(step))
            part.children = [Part(), Part()]
            for child, its_part in zip(regions, part.children, strict=True):
                added: dict[str, Any] = {"sources": sources, "part": its_part}
                self._open.push(OpenRegion(**vars(child) | added))

    def _pack(self, content: dict[str, Any]) -> bytes:
        """One line. Pieces in the format gzip may simply be joined."""
        line = json.dumps(content, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        self._bytes += len(line)
        return gzip.compress(line, COMPRESSION, mtime=0)

    def _steps(self) -> Iterator[bytes]:
        waiting, end = [self.root], self._pack({"step": "end"})
        while waiting:
            part = waiting.pop()
            yield from part.packed if part.children else [*part.packed, end]
            waiting += part.children[::-1]

    def save(self, path: PathName) -> None:
        steps, bound = [*self._steps()], self.bound
        claim: dict[str, Any] = {"format": FORMAT, "steps": len(steps)}
        claim |= {"bound": bound if bound < math.inf else None, "objective": None, "design": None}
        if self.best.hub_of is not None:
            found = evaluate(self.problem, Design(self.best.hub_of))
            assert found.design.modes is not None
            modes = found.design.modes.clip(0).tolist()
            claim["objective"] = found.objective
            claim["design"] = {"allocation": self.best.hub_of.tolist(), "modes": modes}
            if found.design.direct is not None:
                claim["design"]["direct"] = found.design.direct.astype(int).tolist()
        write_whole(path, b"".join([self._pack(claim), *steps]))


def _as_split(whole: Region, regions: list[Region]) -> tuple[dict[str, Any], Region, Region]:
    """The step that makes these parts, and the two parts in the checker's order."""
    one, other, *more = regions
    if one.modes is not whole.modes:
        _, k, l = np.argwhere(one.modes != whole.modes)[0].tolist()
        other.modes = np.any([region.modes for region in (other, *more)], axis=0)
        mode = int(one.modes[:, k, l].argmax())
        return {"step": "split", "link": [k, l], "mode": mode}, one, other
    if one.most < whole.most:
        return {"step": "split", "count": one.most}, one, other
    if one.low > whole.low:
        return {"step": "split", "time": TIME_SLACK * one.low}, other, one
    node, hub = np.argwhere(one.live != whole.live)[0].tolist()
    return {"step": "split", "node": node, "hub": hub}, other, one
