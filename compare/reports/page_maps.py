"""The maps of a report. They have one frame and one scale, so that they can be compared."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from compare.checking.breakdown import Breakdown

from .background import Background
from .documents import Picture
from .hover_map import hover_map
from .network_plot import NetworkMap, Tips, common_scale
from .plots import picture

WIDE, NARROW = 9.0, 4.2  # inches: on a desk or on paper, and on a telephone
FLATTEST, TALLEST = 0.4, {WIDE: 0.72, NARROW: 1.3}  # the height, as a share of the width
LEGEND_COLUMNS = {WIDE: 4, NARROW: 2}
NARROW_DPI = 200
LEGEND_ROOM = 0.2  # inches around the legend


def page_maps(
    designs: Sequence[tuple[str, Breakdown]], background: Background | None, for_browser: bool
) -> list[Picture]:
    """A picture for each caption and design. A browser gets a wide one and a narrow one."""
    maps = {caption: NetworkMap(x.problem, x.found, background) for caption, x in designs}
    scale = common_scale([*maps.values()])

    def draw(drawing: NetworkMap, width: float, ax: Axes) -> Tips:
        across, up = np.ptp(drawing.view, axis=0) * (1, drawing.aspect)
        height = width * float(np.clip(up / (across or up or 1), FLATTEST, TALLEST[width]))
        figure, legend_columns = ax.get_figure(root=True), LEGEND_COLUMNS[width]
        assert figure is not None
        figure.set_layout_engine("none")  # or a longer legend would shrink its map
        figure.set_size_inches(width, height)
        ax.set_position((0, 0, 1, 1))
        tips = drawing.draw(ax, scale, legend_columns)
        legend = ax.get_legend()
        below = LEGEND_ROOM + (legend.get_window_extent().height / figure.dpi if legend else 0)
        figure.set_size_inches(width, height + below)
        ax.set_position((0, below / (height + below), 1, height / (height + below)))
        return tips

    if not for_browser:
        return [Picture(name, picture(partial(draw, x, WIDE))) for name, x in maps.items()]
    return [
        Picture(
            name,
            picture(partial(draw, x, NARROW), dpi=NARROW_DPI),
            hover_map(partial(draw, x, WIDE), name),
        )
        for name, x in maps.items()
    ]
