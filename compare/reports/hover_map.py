"""The map for a web page. Pointing at a node or a line shows its figures, with no script."""

from collections.abc import Callable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import matplotlib
from matplotlib.axes import Axes

from ihs_core.support.markup import plain

from .network_plot import Tips
from .plots import picture

TIP_LINE = 13  # the height of a line of figures, of which two stand above the map
TIP_LETTERS = 160


def hover_map(draw_map: Callable[[Axes], Tips], name: str) -> str:
    """SVG that uses the styles of page.html. The `name` tells the maps of one page apart."""
    tips: dict[str, list[str]] = {}

    def draw(ax: Axes) -> None:
        for count, (artist, lines) in enumerate(draw_map(ax).items()):
            artist.set_gid(gid := f"item-{count}")
            tips[gid] = [plain(line)[:TIP_LETTERS] for line in lines]

    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        root = ElementTree.fromstring(picture(draw, "svg"))
    for element in root.iter():  # a page needs no namespaces
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    for metadata in root.findall("metadata"):
        root.remove(metadata)
    for group in list(root.iter("g")):
        gid = group.attrib.pop("id", "")
        if gid in tips:
            _add_tip(group, tips[gid])
        elif gid.startswith(("patch", "line2d", "text")):
            group.set("pointer-events", "none")  # or a label would hide the node below it
    _, _, width, height = map(float, root.attrib["viewBox"].split())
    strip = 2.5 * TIP_LINE
    root.attrib = {"viewBox": f"0 {-strip} {width} {height + strip}", "role": "group"}
    return ElementTree.tostring(root, encoding="unicode")


def _add_tip(group: Element, lines: list[str]) -> None:
    """A wider, invisible outline makes a thin line or a small node easy to point at."""
    group.set("class", "item")
    marker = next(group.iter("use"), None)
    if marker is not None:
        outline = f"M {marker.get('x')} {marker.get('y')} h 0.01"
    else:
        outline = next(group.iter("path"), Element("path")).get("d", "")
    title = Element("title")
    title.text = ": ".join(lines)
    group[:0] = [title, Element("path", {"class": "reach", "d": outline})]
    for row, line in enumerate(lines):
        place = {"class": "tip", "x": "4", "y": f"{(row - 1.5) * TIP_LINE}"}
        SubElement(group, "text", place).text = line
