"""The map of a design, like the paper's Figure 8: widths show flow, and areas show load."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyArrowPatch, PathPatch
from matplotlib.path import Path

from compare.checking.breakdown import hub_links, served_pairs, spokes
from ihs_core import InputError, Problem, Result, evaluate
from ihs_core.cost_parts import has_services
from ihs_core.evaluation import Evaluation
from ihs_core.routing.loads import hub_loads
from ihs_core.support.markup import plain

from .background import Background
from .hub_colours import hub_colours
from .map_labels import label_nodes
from .plots import COLOURS, DASHES, axes, legend
from .positions import positions
from .units import Amounts

NAMED_SPOKES = 30  # in a larger network only the hubs and the slowest route's ends are named
WIDEST, THINNEST = 7.0, 0.4  # of a line, in points
LARGEST, SMALLEST = 15.0, 4.5  # the side of a hub's square, in points
INK = 70.0  # the most that the widths of all hub links and direct lanes add up to
MANY_HUBS = 10  # with more hubs, the squares shrink
MOST_LINKS = 600  # only so many of the busiest hub links are drawn, and as many direct lanes
BEND = 0.12  # the modes of one hub link fan out by this share of its length
SERVICE_GAP = 0.035  # services keep to their right, and fan out by this share of the map's size,
MOST_SERVICE_BEND = 0.25  # but by no more than this share of their length
HEAD_AT = 0.62  # of a service's way, so that the arrowheads of its two directions lie apart
ARROW = Path([(1, 0), (-1, 0.7), (-0.5, 0), (-1, -0.7), (1, 0)], closed=True)
ARROW_SIZE, ARROW_GROWTH = 9.0, 1.6  # in points, and for each point of its line's width
WIDEST_SERVICE, THINNEST_SERVICE = 4.5, 0.9  # even the thinnest must show its colour
LANE_BEND = 0.06  # so that a direct lane hides no spoke or hub link
GREY, SLOWEST, HALO = "#B5B5B5", "#000000", "#FFFFFF66"
LANE: dict[str, Any] = {"color": "#7B3FA0", "ls": (0, (4, 1.5)), "alpha": 0.85}
THINNEST_LANE = 0.8  # dashes are harder to see than a full line
RING_ROUND_HUB = 1.9  # the ring at an end of the slowest route, as a multiple of a hub's side
TINT = 0.35  # a spoke has this much of its hub's colour, and is otherwise white
DOTS = {30: 7.0, 100: 5.0}  # the size of a node in points, up to so many nodes
SMALLEST_DOT = 3.6
LAND, BORDER = "#F4F2EC", "#BDB8AA"
LEGEND_COLUMNS = 4
LAND_LAYER, SPOKE_LAYER, LINK_LAYER, ROUTE_LAYER, NODE_LAYER, HUB_LAYER = range(6)

Tips = dict[Artist, list[str]]  # the figures of each node and line, for a reader who points at it


def plot_network(result: Result, ax: Axes | None = None) -> Axes:
    """Draw a design: its hubs, spokes, hub links and direct lanes, and the slowest route.

    A node has the colour of its hub. A line's width shows its flow in both directions, and a
    hub's area shows its load. With link costs, or with forbidden or required services, each
    service is an arrow of its own.
    Longitudes and latitudes keep their true shape. If the network has no coordinates, the nodes
    are placed so that their distances resemble the first mode's costs.

    Parameters
    ----------
    result
        The result whose design is drawn.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If the result has no design.

    Examples
    --------
    >>> import compare
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> result = ihs_mip.solve(Problem(instances.load("rg10"), p=3))
    >>> compare.plot_network(result).figure.savefig("network.png")
    """
    if result.design is None:
        raise InputError(f"there is no design to draw: the status is {result.status}")
    found = evaluate(result.problem, result.design)
    draw_network(ax := axes(ax), result.problem, found)
    show = Amounts.of(result.problem)
    figures = f"{result.status}, cost {show.cost(found.cost)}, time {show.time(found.time)}"
    ax.set_title(plain(f"{result.problem.instance.name}: {figures}"), parse_math=False)
    return ax


def draw_network(ax: Axes, problem: Problem, found: Evaluation) -> Tips:
    drawing = NetworkMap(problem, found)
    return drawing.draw(ax, common_scale([drawing]))


class Scale(NamedTuple):
    """What widths, areas and colours stand for. Maps that are compared have the same."""

    flow: float  # of the busiest line,
    width: float  # which is so many points wide
    load: float  # of the largest hub
    shrink: float  # of the squares and arrowheads, if there are many hubs
    colours: dict[int, str]


def common_scale(maps: Sequence["NetworkMap"]) -> Scale:
    flow = max(x.busiest for x in maps) or 1.0
    width = min(WIDEST, INK * flow / (max(x.between_hubs for x in maps) or 1))
    if any(x.directed for x in maps):  # two arrows take the room of one line
        width = min(width, WIDEST_SERVICE)
    hubs = [x.design.hubs for x in maps]
    shrink = min(1.0, MANY_HUBS / max(map(len, hubs))) ** 0.5
    colours = hub_colours(hubs, maps[0].at * (1, maps[0].aspect))
    return Scale(flow, width, max(x.load.max() for x in maps), shrink, colours)


class NetworkMap:
    """The lines and nodes of one design, which can be drawn at any scale."""

    def __init__(
        self, problem: Problem, found: Evaluation, background: Background | None = None
    ) -> None:
        self.problem, self.design, self.background = problem, found.design, background
        self.show = Amounts.of(problem)
        self.names, self.modes = problem.instance.nodes, problem.instance.modes
        self.at, self.aspect = positions(problem.instance)
        self.pairs = served_pairs(problem, found)
        self.load = hub_loads(problem.crisp, found.design)
        self.sent, self.received = (problem.crisp.flow.sum(axis=axis) for axis in (1, 0))
        self.directed, self.services = has_services(problem), hub_links(problem, self.pairs)
        self.flows: dict[tuple[int, int, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
        for k, l, m, flow in zip(*(x.tolist() for x in self.services[:4]), strict=True):
            turned = k > l and not self.directed
            self.flows[(l, k, m) if turned else (k, l, m)][turned] = flow  # there, and back
        self.lanes: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
        used = self.pairs.direct & (self.pairs.flow > 0)
        ends = self.pairs.i, self.pairs.j, self.pairs.flow
        for i, j, flow in zip(*(x[used].tolist() for x in ends), strict=True):
            self.lanes[min(i, j), max(i, j)][i > j] = flow
        self.legs = spokes(found, self.pairs)
        on_spokes = self.legs.sent + self.legs.received
        on_lines = [*map(sum, self.flows.values()), *map(sum, self.lanes.values())]
        self.busiest, self.between_hubs = max([0.0, *on_spokes, *on_lines]), sum(on_lines)
        corners = np.array([self.at.min(axis=0), self.at.max(axis=0)])
        self.view = background.view if background else corners

    def draw(self, ax: Axes, scale: Scale, legend_columns: int = LEGEND_COLUMNS) -> Tips:
        self.ax, self.scale = ax, scale
        self.bends: dict[tuple[int, int, int], float] = {}
        self.tips: Tips = {}
        self.keys: list[tuple[str, Artist]] = []
        self.land()
        self.spokes()
        self.direct_lanes()
        self.links()
        ends = self.slowest_route()
        self.nodes()
        self.scales()
        ax.dataLim.set_points(self.view.astype(float))  # the same for every design
        ax.set_aspect(self.aspect, adjustable="datalim")
        ax.margins(0.08)
        ax.set_axis_off()
        below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        legend(ax, self.keys, ncols=legend_columns, fontsize=9, **below)
        hubs, n = sorted(self.design.hubs.tolist(), key=lambda k: -self.load[k]), self.problem.n
        others = [*ends, *(range(n) if n <= NAMED_SPOKES else ())]
        label_nodes(ax, self.names, self.at, self.view, self.aspect, hubs, others)
        return self.tips

    def width(self, flow: float) -> float:
        return max(THINNEST, self.scale.width * flow / self.scale.flow)

    def side(self, load: float) -> float:
        return max(SMALLEST, self.scale.shrink * LARGEST * (load / (self.scale.load or 1)) ** 0.5)

    def land(self) -> None:
        shapes = self.background.shapes if self.background else []
        rings = [Path(np.vstack([x.points, x.points[:1]]), closed=True) for x in shapes if x.closed]
        lines = [Path(x.points) for x in shapes if not x.closed]
        for paths, fill in ((rings, LAND), (lines, "none")):
            if paths:
                style: dict[str, Any] = {"fc": fill, "ec": BORDER, "lw": 0.7, "zorder": LAND_LAYER}
                patch = PathPatch(Path.make_compound_path(*paths), in_layout=False, **style)
                self.ax.add_artist(patch)

    def line(self, start: int, end: int, bend: float = 0, **style: Any) -> Artist:
        shape: dict[str, Any] = {"arrowstyle": "-", "connectionstyle": f"arc3,rad={bend}"}
        arc = FancyArrowPatch(self.at[start], self.at[end], shrinkA=0, shrinkB=0, **shape, **style)
        arc.set(capstyle="butt", in_layout=False)
        return self.ax.add_artist(arc)

    def spokes(self) -> None:
        for i, k, sent, received in zip(*(x.tolist() for x in self.legs), strict=True):
            width, tint = self.width(sent + received), _tint(self.scale.colours[k])
            self.tips[self.line(i, k, color=tint, lw=width, zorder=SPOKE_LAYER)] = [
                f"{self.names[i]} and its hub {self.names[k]}, by {self.modes[0].name}",
                f"flow {self.show.flow(sent)} to the hub, and {self.show.flow(received)} back",
            ]
        if len(self.legs.i):
            self.keys.append(("node to its hub", Line2D([], [], color=GREY, lw=2)))

    def direct_lanes(self) -> None:
        drawn = sorted(self.lanes, key=lambda lane: -sum(self.lanes[lane]))[:MOST_LINKS]
        for i, j in drawn:
            there, back = self.lanes[i, j]
            width = max(THINNEST_LANE, self.width(there + back))
            arc = self.line(i, j, LANE_BEND, lw=width, zorder=SPOKE_LAYER, **LANE)
            self.tips[arc] = [
                f"{self.names[i]} and {self.names[j]}, directly by {self.modes[0].name}",
                f"flow {self.show.flow(there)} to {self.names[j]}, and {self.show.flow(back)} back",
            ]
        if drawn:
            self.keys.append(("direct lane", Line2D([], [], lw=2, **LANE)))
        if len(self.lanes) > len(drawn):
            note = f"{len(self.lanes) - len(drawn):,} thinner lanes left out"
            self.keys.append((note, Line2D([], [], ls="")))

    def links(self) -> None:
        drawn = sorted(self.flows, key=lambda link: -sum(self.flows[link]))[:MOST_LINKS]
        ranks: dict[tuple[int, int], int] = defaultdict(int)
        draw = self.service if self.directed else self.link
        for k, l, m in drawn:  # the busiest mode runs straightest, and thin lines lie on top
            draw(k, l, m, ranks[k, l])
            ranks[k, l] += 1
        arrow: dict[str, Any] = {"marker": ARROW, "ms": ARROW_SIZE} if self.directed else {}
        for m in sorted({m for _, _, m in drawn}):
            self.keys.append((self.modes[m].name, Line2D([], [], lw=2, **_style(m) | arrow)))
        if not self.services.flow.all():
            key = Line2D([], [], lw=THINNEST_SERVICE, color="#555555", mfc="white", **arrow)
            self.keys.append(("service without flow", key))
        if len(self.flows) > len(drawn):
            note = f"{len(self.flows) - len(drawn):,} thinner links left out"
            self.keys.append((note, Line2D([], [], ls="")))

    def link(self, k: int, l: int, m: int, rank: int) -> None:
        """One line for both directions. So many busier modes (`rank`) join the same hubs."""
        there, back = self.flows[k, l, m]
        bend = BEND * ((rank + 1) // 2) * (-1) ** rank
        self.bends[k, l, m], self.bends[l, k, m] = bend, -bend
        width = self.width(there + back)
        arc = self.line(k, l, bend, lw=width, alpha=0.7, zorder=LINK_LAYER, **_style(m))
        self.tips[arc] = [
            f"{self.names[k]} and {self.names[l]}, by {self.modes[m].name}",
            f"flow {self.show.flow(there)} to {self.names[l]}, and {self.show.flow(back)} back",
        ]

    def service(self, k: int, l: int, m: int, rank: int) -> None:
        """One direction, with an arrowhead that is hollow if nothing is carried."""
        every, flow, style = self.services, self.flows[k, l, m][0], _style(m)
        at = np.flatnonzero((every.k == k) & (every.l == l) & (every.mode == m))[0]
        scale = np.array([1, self.aspect])  # to lengths and angles as they look on the page
        way, size = (self.at[l] - self.at[k]) * scale, np.hypot(*np.ptp(self.at, axis=0) * scale)
        step = min(MOST_SERVICE_BEND, SERVICE_GAP * size / (np.hypot(*way) or 1))
        self.bends[k, l, m] = bend = step * (rank + 0.5)
        width = max(THINNEST_SERVICE, self.width(flow))
        arc = self.line(k, l, bend, lw=width, alpha=0.7, zorder=LINK_LAYER, **style)
        self.tips[arc] = [
            f"{self.names[k]} to {self.names[l]}, by {self.modes[m].name}"
            + (" (required)" if every.required[at] else ""),
            f"flow {self.show.flow(flow)}, link cost {self.show.cost(every.link_cost[at])}",
        ]
        right = 2 * bend * np.array([way[1], -way[0]])  # the arc is a parabola
        place = self.at[k] + HEAD_AT * (way + (1 - HEAD_AT) * right) / scale
        x, y = way + (1 - 2 * HEAD_AT) * right
        head = MarkerStyle(ARROW).rotated(rad=np.arctan2(y, x))
        fill, edge = (style["color"], "white") if flow else ("white", style["color"])
        length = self.scale.shrink * ARROW_SIZE + ARROW_GROWTH * width
        self.ax.plot(*place, marker=head, ms=length, mfc=fill, mec=edge, mew=0.6, zorder=NODE_LAYER)

    def slowest_route(self) -> list[int]:
        """Returns its two ends."""
        if not len(self.pairs.time):
            return []
        at = self.pairs.time.argmax()
        i, k, l, j, m = (int(positions[at]) for positions in self.pairs[:5])
        bend = self.bends.get((k, l, m), 0.0)
        style: dict[str, Any] = {"color": SLOWEST, "lw": 1.6, "ls": (0, (1, 1))}
        legs = [(i, k, 0.0), (k, l, bend), (l, j, 0.0)]
        if self.pairs.direct[at]:
            legs = [(min(i, j), max(i, j), LANE_BEND)]
        for start, end, curve in legs:
            if start != end:
                self.line(start, end, curve, zorder=ROUTE_LAYER, color=HALO, lw=2.6)
                self.line(start, end, curve, zorder=ROUTE_LAYER, **style)
        ring: dict[str, Any] = {"marker": "o", "ms": 11, "mfc": "none", "color": SLOWEST}
        for end in (i, j):
            around = RING_ROUND_HUB * self.side(self.load[end]) if end in self.design.hubs else 0
            size: dict[str, Any] = {"ms": max(ring["ms"], around)}
            self.ax.plot(*self.at[end], ls="", zorder=ROUTE_LAYER, **ring | size)
        key = Line2D([], [], **style | ring)
        self.keys.append((f"slowest route, time {self.show.time(self.pairs.time[at])}", key))
        return [i, j]

    def nodes(self) -> None:
        hub_of = self.design.hub_of
        dot = next((size for most, size in DOTS.items() if self.problem.n <= most), SMALLEST_DOT)
        hub = "hub" if self.design.routes is None else "main hub"
        for i, name in enumerate(self.names):
            flows = (
                f"sends {self.show.flow(self.sent[i])}, receives {self.show.flow(self.received[i])}"
            )
            if hub_of[i] == i:
                style: dict[str, Any] = _square(self.side(self.load[i])) | {"zorder": HUB_LAYER}
                served, most = int((hub_of == i).sum()), self.problem.crisp.capacity[i]
                load = (
                    f"load {self.show.flow(self.load[i])}"
                    + f" of {self.show.flow(most)}" * bool(most < np.inf)
                )
                tip = [
                    f"{name}, the {hub} of {served} node{'s' * (served > 1)}",
                    f"{load}; {flows}",
                ]
            else:
                style = {"marker": "o", "ms": dot, "mec": "white", "mew": 0.4, "zorder": NODE_LAYER}
                tip = [f"{name}, served by the {hub} {self.names[hub_of[i]]}", flows]
            colour = self.scale.colours[hub_of[i]]
            self.tips[self.ax.plot(*self.at[i], mfc=colour, **style)[0]] = tip

    def scales(self) -> None:
        for flow in _round_steps(self.scale.flow) if self.pairs.flow.any() else ():
            line = Line2D([], [], color="#555555", lw=self.width(flow), solid_capstyle="butt")
            self.keys.append((f"flow {self.show.flow(flow)}", line))
        for load in _round_steps(self.scale.load) if self.load.any() else [0.0]:
            self.keys.append(
                (f"hub, load {self.show.flow(load)}", Line2D([], [], **_square(self.side(load))))
            )


def _style(mode: int) -> dict[str, Any]:
    """The dashes tell modes apart once the colours have run out."""
    dashes = DASHES[mode // len(COLOURS) % len(DASHES)]
    return {"color": COLOURS[mode % len(COLOURS)], "ls": dashes}


def _tint(colour: str) -> tuple[float, ...]:
    return tuple(1 - TINT * (1 - part) for part in to_rgb(colour))


def _square(side: float) -> dict[str, Any]:
    return {"marker": "s", "ms": side, "color": GREY, "mec": "black", "mew": 0.9, "ls": ""}


def _round_steps(most: float) -> list[float]:
    """Two round values for a legend, neither above `most`."""
    unit = 10 ** np.floor(np.log10(most))
    top = float(most // unit * unit)
    return [top, top / 4]
