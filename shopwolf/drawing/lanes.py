"""The rows of a chart: machines grouped by stage, or batches grouped by order."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from shopwolf.drawing.markup import Json, Markup, joined, tag
from shopwolf.drawing.words import natural, text_width, two_lines
from shopwolf.drawing.work import Work

View = Literal["machine", "order"]

LOWEST, HIGHEST = 24, 52  # pixels for a lane
MEMBER_HEIGHT, MOST_MEMBERS = 13, 4  # a lane with shared runs is high enough to name this many batches of a run
WIDEST_GROUP, WIDEST_NAME = 124, 136
LEAST_WIDTH_FOR_STAGES = 700  # of the chart; a narrower one names only the machines
PADDING = 8
CREWS = "crews"  # the name of their group


class Lane(NamedTuple):
    group: str
    name: str
    top: int
    height: int
    work: list[Work]


class Columns(NamedTuple):
    """The widths of the labels at the left of the lanes."""

    groups: int
    names: int

    @property
    def width(self) -> int:
        return max(self.groups + self.names + PADDING * (3 if self.groups else 2), 72)


class Lanes:
    """They begin at `top`, and grow to fill `room` pixels if there are few. Those of the `crews` come last."""

    def __init__(self, plan: Json, work: list[Work], view: View, crews: list[str], top: int, room: int) -> None:
        self.view, room = view, room - len(crews) * LOWEST
        names, by_lane = lane_names(plan, view), defaultdict(list)
        for each in work:
            by_lane[self.key(each.op, each.machine)].append(each)
        least = {key: _height_for_runs(by_lane[key]) if view == "machine" else 0 for key in names}
        fitting = (n for n in range(HIGHEST, LOWEST, -1) if top + sum(max(n, each) for each in least.values()) <= room)
        pitch = next(fitting, LOWEST)
        self.by_key: dict[object, Lane] = {}
        for key, (group, name) in names.items():
            self.by_key[key] = Lane(group, name, top, max(pitch, least[key]), by_lane[key])
            top += self.by_key[key].height
        self.crews = [Lane(CREWS, name, top + place * LOWEST, LOWEST, []) for place, name in enumerate(crews)]
        self.bottom = top + len(crews) * LOWEST if names else top + pitch

    @property
    def all(self) -> list[Lane]:
        return [*self.by_key.values(), *self.crews]

    def key(self, row: Json, machine: str) -> object:
        return machine if self.view == "machine" else (row["order"], row["batch"])

    def rules(self, width: int) -> Markup:
        """A line above each lane, and a stronger one above each group."""
        lanes = "".join(f"M0 {lane.top}.5H{width}" for lane in self.all)
        groups = "".join(f"M0 {top}.5H{width}" for top in [*(lane.top for lane in self._leading()), self.bottom - 1])
        return joined([tag("path", class_="lane-line", d=lanes), tag("path", class_="group-line", d=groups)])

    def labels(self, columns: Columns) -> Markup:
        groups = [_label(lane, lane.group, columns.groups, "group", PADDING) for lane in self._leading()]
        right = columns.width - PADDING
        names = [_label(lane, lane.name, columns.names, "lane", right) for lane in self.all]
        return joined([self.rules(columns.width), groups if columns.groups else None, names])

    def _leading(self) -> Iterator[Lane]:
        group = None
        for lane in self.all:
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


def label_columns(plan: Json, view: View, crews: list[str], width: int) -> Columns:
    names = [*lane_names(plan, view).values(), *((CREWS, name) for name in crews)]
    groups = _column([group for group, _ in names], WIDEST_GROUP)
    with_groups = view == "order" or width >= LEAST_WIDTH_FOR_STAGES
    return Columns(groups * with_groups, _column([name for _, name in names], WIDEST_NAME))


def _height_for_runs(work: list[Work]) -> int:
    sizes = Counter(each.op["run"] for each in work if each.op.get("run") is not None)
    return min(max(sizes.values(), default=0), MOST_MEMBERS) * MEMBER_HEIGHT + 6


def _column(names: list[str], widest: int) -> int:
    return int(min(max(map(text_width, names), default=0), widest)) + 1


def _label(lane: Lane, text: str, room: int, kind: str, x: int) -> Markup:
    lines, middle = two_lines(text, room), lane.top + lane.height // 2 + 4
    if lines == [text]:
        return tag("text", text, class_=kind, x=x, y=middle)
    spans = (tag("tspan", line, x=x, y=middle + shift) for line, shift in zip(lines, (-5, 6), strict=False))
    return tag("text", spans, tag("title", text), class_=kind)
