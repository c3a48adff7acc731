"""The rows of a chart: machines grouped by stage, or batches grouped by order."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.words import natural, shortened, text_width

View = Literal["machine", "order"]

LOWEST, HIGHEST = 22, 52  # pixels for a lane
WIDEST_NAME = 120
PADDING = 10


class Lane(NamedTuple):
    group: str
    name: str
    top: int
    operations: list[Json]


class Lanes:
    """They begin at `top`, and grow to fill `room` pixels if there are few."""

    def __init__(self, plan: Json, view: View, top: int, room: int) -> None:
        self.view = view
        names, work = lane_names(plan, view), defaultdict(list)
        for op in plan["operations"]:
            work[self.key(op)].append(op)
        self.pitch = min(max((room - top) // max(len(names), 1), LOWEST), HIGHEST)
        self.by_key = {
            key: Lane(group, name, top + index * self.pitch, work[key])
            for index, (key, (group, name)) in enumerate(names.items())
        }
        self.bottom = top + max(len(names), 1) * self.pitch

    def key(self, row: Json, machine: str = "machine") -> object:
        return row[machine] if self.view == "machine" else (row["order"], row["batch"])

    def rules(self, width: int) -> Markup:
        """A line above each lane, and a stronger one above each group."""
        lanes = "".join(f"M0 {lane.top}.5H{width}" for lane in self.by_key.values())
        groups = "".join(f"M0 {top}.5H{width}" for top in [*(lane.top for lane in self._leading()), self.bottom - 1])
        return joined([tag("path", class_="lane-line", d=lanes), tag("path", class_="group-line", d=groups)])

    def labels(self, width: int) -> Markup:
        names = _column([lane.name for lane in self.by_key.values()])
        middle = self.pitch // 2 + 4
        return joined(
            [
                self.rules(width),
                (
                    _label(lane.group, width - names - 3 * PADDING, "group", PADDING, lane.top + middle)
                    for lane in self._leading()
                ),
                (_label(lane.name, names, "lane", width - PADDING, lane.top + middle) for lane in self.by_key.values()),
            ]
        )

    def _leading(self) -> Iterator[Lane]:
        group = None
        for lane in self.by_key.values():
            if lane.group != group:
                yield lane
            group = lane.group


def lane_names(plan: Json, view: View) -> dict[object, tuple[str, str]]:
    """Each lane's group and name, from top to bottom."""
    if view == "order":
        batches = {(op["order"], op["batch"]) for op in plan["operations"]}
        return {key: (key[0], f"batch {key[1]}") for key in sorted(batches, key=lambda key: (natural(key[0]), key[1]))}
    stages = {stage["id"]: dict.fromkeys(stage["machines"]) for stage in plan["layout"]["stages"]}
    known = {machine for machines in stages.values() for machine in machines}
    for op in plan["operations"]:
        if op["machine"] not in known:  # work done on a machine that the shop has since given up
            stages.setdefault(op["stage"], {})[op["machine"]] = None
    return {machine: (stage, machine) for stage, machines in stages.items() for machine in machines}


def labels_width(plan: Json, view: View) -> int:
    names = lane_names(plan, view).values()
    return max(_column([group for group, _ in names]) + _column([name for _, name in names]) + 3 * PADDING, 96)


def _column(names: list[str]) -> int:
    return int(min(max(map(text_width, names), default=0), WIDEST_NAME)) + 1


def _label(text: str, room: int, kind: str, x: int, y: int) -> Markup:
    short = shortened(text, room)
    return tag("text", short, None if short == text else tag("title", text), class_=kind, x=x, y=y)
