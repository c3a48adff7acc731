"""Crews and tools: how many there are and how many are in use through time, and their lanes below the machines."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from shopwolf.drawing import shapes
from shopwolf.drawing.canvas import Canvas
from shopwolf.drawing.lanes import Lane
from shopwolf.drawing.markup import Json, Markup, tag
from shopwolf.drawing.periods import Period, common, merged, outside, period_of, time_of, within
from shopwolf.drawing.words import amount
from shopwolf.drawing.work import Hours, Work

Weighted = list[tuple[float, list[Period]]]  # periods, each set with how many people or machines it counts for


class Crew(NamedTuple):
    name: str
    size: float  # its usual count
    busy: Weighted
    present: Weighted


def crews_of(plan: Json, hours: Hours, work: list[Work]) -> Iterator[Crew]:
    """A crew is also present where it works outside its own hours, as in overtime."""
    for row in plan["layout"].get("resources", []):
        busy = _busy(row["id"], hours, work)
        present = merged([*hours.crews[row["id"]], *(piece for _, pieces in busy for piece in pieces)])
        counted = [(count, within(present, *period)) for count, period in _counts(plan, row)]
        yield Crew(row["id"], row["count"], busy, counted)


def crew_lane(crew: Crew, lane: Lane, canvas: Canvas) -> Markup:
    """The lane fills from below with those in use. Those who are missing are crossed out from above."""
    scale, most = canvas.scale, max(crew.size, *(count for count, _ in crew.present)) or 1
    whole = canvas.box(lane, scale.first, scale.last)
    closed = common(scale.shown, outside(merged(period for _, periods in crew.present for period in periods)))
    missing = (
        canvas.box(lane, *period)._replace(height=whole.height * (crew.size - count) / most)
        for count, periods in crew.present
        if count < crew.size
        for period in common(scale.shown, periods)
    )
    steps: dict[float, float] = defaultdict(float)  # by how much the level rises at each x
    for share, periods in crew.busy:
        for start, end in periods:
            steps[round(scale.x(start), 1)] += share * whole.height / most
            steps[round(scale.x(end), 1)] -= share * whole.height / most
    outline = "".join(f"H{x}v{-rise:.3g}" for x, rise in sorted(steps.items()) if abs(rise) > 1e-6)
    return canvas.item(
        f"{crew.name}: {amount(crew.size)} in all\nThe lane is full when all are in use",
        shapes.bands(lane.top, lane.height, (scale.extent(*period) for period in closed), "closed"),
        (shapes.rectangle(box, "down") for box in missing),
        tag("path", class_="in-use", d=f"M{whole.x:.1f} {whole.y + whole.height:.1f}{outline}z"),
    )


def _busy(name: str, hours: Hours, work: list[Work]) -> Weighted:
    """A shared run holds the most that one of its batches needs."""
    changeovers: Weighted = []
    runs: dict[object, tuple[float, list[Period]]] = {}
    attended: dict[str, list[Period]] = {}
    for number, each in enumerate(work):
        if share := each.op.get("changeover_needs", {}).get(name):
            changeovers.append((share, each.changeover))
        if share := each.op.get("needs", {}).get(name):
            if each.machine not in attended:
                attended[each.machine] = merged([*hours.crews[name], *hours.overtime(each.machine)])
            run = (each.machine, each.op["run"]) if "run" in each.op else number
            runs[run] = max(runs.get(run, (0, [])), (share, common(each.pieces, attended[each.machine])))
    return [*changeovers, *runs.values()]


def _counts(plan: Json, crew: Json) -> Iterator[tuple[float, Period]]:
    """A crew's size through time. Where changes overlap, the later one holds."""
    changes = [
        (
            row["count"],
            period_of(row, "from", "until") if row["until"] is not None else (time_of(row, "from"), math.inf),
        )
        for row in plan.get("resource_changes", [])
        if row["resource"] == crew["id"]
    ]
    for start, end in pairwise(sorted({-math.inf, math.inf, *(edge for _, period in changes for edge in period)})):
        counts = (count for count, (since, until) in reversed(changes) if since <= start < until)
        yield next(counts, crew["count"]), (start, end)
