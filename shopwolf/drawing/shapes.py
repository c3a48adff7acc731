"""The signs of a chart. Each state has a shape of its own, so that none is told by colour alone."""

from collections.abc import Iterable
from typing import NamedTuple

from shopwolf.drawing.markup import Markup, classes, joined, tag


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


def rectangle(box: Box, kind: str) -> Markup:
    return tag("rect", class_=kind, x=box.x, y=box.y, width=box.width, height=box.height)


def bands(top: int, height: int, extents: Iterable[tuple[float, float]], kind: str) -> Markup | None:
    """Stretches of a lane, each given by its left edge and width, as one shape."""
    outline = "".join(f"M{x:.1f} {top}h{width:.1f}v{height}h-{width:.1f}z" for x, width in extents)
    return tag("path", class_=kind, d=outline) if outline else None


def late_edge(box: Box) -> Markup:
    return rectangle(box._replace(y=box.y + box.height - 1.5, height=3), "late-edge")


def moved_corner(box: Box) -> Markup:
    size = min(box.width, 7)
    return tag("path", class_="moved change", d=f"M{box.x:.1f} {box.y:.1f}h{size:.1f}l-{size:.1f} {size:.1f}z")


def added_edge(box: Box) -> Markup:
    return rectangle(box._replace(height=3), "added change")


def pin(box: Box) -> Markup:
    return tag("path", class_="pin", d=f"M{box.x + box.width - min(box.width / 2, 5):.1f} {box.y + 8:.1f}{_PIN}")


def pause(first: Box, last: Box) -> Markup:
    """A line that joins the pieces of work which waits out a break, in an unseen box around them all."""
    whole = first._replace(width=last.x + last.width - first.x)
    return joined([rectangle(whole, "extent"), dotted_line(whole)])


def dotted_line(box: Box) -> Markup:
    return tag("path", class_="pause", d=f"M{box.x:.1f} {box.y + box.height / 2:.1f}h{box.width:.1f}")


def warning(box: Box) -> Markup:
    """An exclamation mark in a disc, at the end of a bar."""
    x, y = box.x + box.width - 2, box.y + min(box.height / 2, 6)
    sign = tag("path", class_="warning-sign", d=f"M{x:.1f} {y - 3.5:.1f}v4m0 1.4v1.6")
    return joined([tag("circle", class_="warning", cx=x, cy=y, r=6), sign])


def due_mark(x: float, y: float, late: bool) -> Markup:
    """A diamond, or a warning triangle for a date that is missed."""
    outline = "m0-5.5l6 10.5h-12z" if late else "m0-5l5 5l-5 5l-5-5z"
    return tag("path", class_=classes("due-mark", late=late), d=f"M{x:.1f} {y:.1f}{outline}")


def patterns() -> Markup:
    """The fills that the style sheet refers to. A page needs them once."""
    return tag(
        "defs",
        _pattern("down", 7, tag("rect", width=7, height=7, fill="#e3e6ea"), _stroke("M0 0l7 7M7 0l-7 7", "#69727e")),
        _pattern("changeover", 4, tag("rect", width=4, height=4, fill="#fff"), _stroke("M-1 5l6-6", "#39424e")),
        _pattern("frozen", 5, tag("circle", cx=2.5, cy=2.5, r=0.9, fill="#1c2530", opacity="0.33")),
    )


_PIN = "l-3-6a3.4 3.4 0 1 1 6 0z"


def _pattern(name: str, size: int, *content: Markup) -> Markup:
    return tag("pattern", content, id=f"{name}-fill", width=size, height=size, patternUnits="userSpaceOnUse")


def _stroke(path: str, colour: str) -> Markup:
    return tag("path", d=path, stroke=colour, stroke_width=0.9)
