"""Names on a map, each placed where it covers no other."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ihs_core.support.arrays import Floats
from ihs_core.support.markup import plain

FONT_SIZE = 8.5
LETTER = 0.68  # the width of a letter, as a share of the font's size
LONGEST = 24  # letters of a name that are shown
OFFSET = 7  # points from the node
FILLED = 0.72  # about this share of the axes is left for the nodes, beside margins and legend
SPARE = 0.1  # the nodes may spread by this share more, as that is only an estimate
LABEL_LAYER = 6
_CORNERS = [(1, 1), (-1, 1), (1, -1), (-1, -1)]


def label_nodes(
    ax: Axes,
    names: Sequence[str],
    at: Floats,
    view: Floats,
    aspect: float,
    hubs: list[int],
    others: list[int],
) -> None:
    """Earlier nodes choose first. A name for which there is no room is left out."""
    scaled, extent = (at - view[0]) * (1, aspect), np.ptp(view, axis=0) * (1, aspect)
    room = FILLED * np.array(ax.bbox.size) * 72 / ax.figure.dpi
    per_point = (extent / room).max() or 1
    points, width = scaled / per_point, extent[0] / per_point
    taken, corners = np.empty((0, 2, 2)), {}  # boxes of [least, most][x, y]
    for node in dict.fromkeys(hubs + others):
        size = np.array([LETTER * len(_shortened(names[node])), 1.2]) * FONT_SIZE
        to_the_edge = (room[0] / FILLED + width) / 2 - points[node, 0]
        inwards = 1 if OFFSET + size[0] + SPARE * width <= to_the_edge else -1
        for corner in np.multiply(_CORNERS, (inwards, 1)):
            box = np.sort(points[node] + corner * [(OFFSET, OFFSET), OFFSET + size], axis=0)
            if not ((taken[:, 0] < box[1]) & (box[0] < taken[:, 1])).all(axis=1).any():
                taken, corners[node] = np.append(taken, [box], axis=0), corner
                break
    for node, (x, y) in sorted(corners.items()):
        offset = OFFSET * x, OFFSET * y
        label = ax.annotate(_shortened(names[node]), at[node], offset, textcoords="offset points")
        label.set(
            parse_math=False,
            zorder=LABEL_LAYER,
            fontsize=FONT_SIZE,
            weight="bold" if node in hubs else None,
            ha="left" if x > 0 else "right",
            va="bottom" if y > 0 else "top",
            bbox={"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.75},
        )


def _shortened(name: str) -> str:
    return plain(name if len(name) <= LONGEST else name[: LONGEST - 1] + "…")
