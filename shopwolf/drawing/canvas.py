"""What is needed to put a thing into a chart."""

from typing import NamedTuple

from shopwolf.drawing.lanes import Lane, Lanes
from shopwolf.drawing.markup import Content, Markup, joined, tag
from shopwolf.drawing.scale import Scale
from shopwolf.drawing.shapes import Box
from shopwolf.drawing.words import text_width

INSET = 3  # pixels between a bar and the edges of its lane
LINE = 12
SMALL_TYPE = 0.9  # the size of a caption, against that of a name


class Canvas(NamedTuple):
    scale: Scale
    lanes: Lanes
    live: bool  # whether a script shows the details; otherwise they are the browser's own tooltips

    def box(self, lane: Lane, start: float, end: float) -> Box:
        left, width = self.scale.extent(start, end)
        return Box(left, lane.top + INSET + 0.5, width, lane.height - 2 * INSET)

    def item(self, text: str, *content: Content, **attributes: object) -> Markup:
        """Something with details to show."""
        if self.live:
            return tag("g", content, role="img", aria_label=text, **attributes)
        return tag("g", tag("title", text), content, **attributes)


def label(names: list[str], box: Box) -> Markup | None:
    """The first name that fits the box, or failing that the first that fits on end."""
    if box.width < 9 or box.height < 10:
        return None
    x, y = box.x + box.width / 2, box.y + box.height / 2
    if name := next((name for name in names if text_width(name) + 2 <= box.width), None):
        return tag("text", name, x=x, y=y + 4)
    if box.width >= 12 and (name := next((name for name in names if text_width(name) <= box.height), None)):
        return tag("text", name, transform=f"translate({x + 4:.1f} {y:.1f}) rotate(-90)")
    return None


def label_with_caption(name: str, captions: list[list[str]], box: Box) -> Markup | None:
    """A name above the first caption whose lines fit too. None if the box has room for no caption."""
    for lines in captions if box.height >= 2 * LINE + 4 and text_width(name) + 2 <= box.width else ():
        if (len(lines) + 1) * LINE + 4 <= box.height and all(text_width(n) * SMALL_TYPE <= box.width for n in lines):
            x, y = box.x + box.width / 2, box.y + (box.height - len(lines) * LINE) / 2 + 4
            below = (tag("text", line, class_="caption", x=x, y=y + n * LINE) for n, line in enumerate(lines, 1))
            return joined([tag("text", name, x=x, y=y), below])
    return None
