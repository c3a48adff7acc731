"""The work in the lanes: operations, shared runs and changeovers."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import lru_cache
from zlib import crc32

from shopwolf.drawing import details, shapes
from shopwolf.drawing.canvas import Canvas, label, label_with_caption
from shopwolf.drawing.lanes import Lane
from shopwolf.drawing.markup import Json, Markup, classes, tag
from shopwolf.drawing.shapes import Box
from shopwolf.drawing.words import initials, is_late
from shopwolf.drawing.work import Work, key_of, step_of

COLOURS = 12
NARROW = 5  # a bar under this width would be all outline
ROOMY = 100


@lru_cache(maxsize=4096)
def colour(order: str) -> str:
    """The same in every version and view, and different for orders with consecutive numbers."""
    stem, number = re.split(r"([0-9]{0,9})\Z", order, maxsplit=1)[:2]
    return f"c{(crc32(stem.encode(errors='replace')) + int(number or 0)) % COLOURS}"


class Bars:
    """If some orders are `wanted`, the bars of all others are faint."""

    def __init__(self, plan: Json, canvas: Canvas, wanted: Collection[str] | None) -> None:
        self.canvas, self.wanted = canvas, wanted
        self.deliveries = {(row["order"], batch): row for row in plan["deliveries"] for batch in row["batches"]}
        self.changes = {key_of(row): row for row in plan["changes"]}
        self.breaches = {key_of(row): row for row in plan.get("violations", [])}

    def drawn(self) -> Iterator[Markup]:
        for lane in self.canvas.lanes.by_key.values():
            runs = _shared_runs(lane) if self.canvas.lanes.view == "machine" else {}
            in_order = sorted(lane.work, key=lambda work: work.start)
            yield tag("g", [self._bar(work, lane, runs.get(_run_of(work))) for work in in_order], class_="bars")
            for first, *_ in runs.values():
                yield shapes.rectangle(self.canvas.box(lane, first.start, first.end), "run")

    def _bar(self, work: Work, lane: Lane, run: list[Work] | None) -> Markup:
        """Its first child always spans the whole stay, for the page's scripts to measure."""
        op, key = work.op, key_of(work.op)
        delivery, breach = self.deliveries.get(key[:2]), self.breaches.get(key)
        change, late = self.changes.get(key) if work.last else None, bool(delivery and is_late(delivery))
        boxes = [self.canvas.box(lane, *piece) for piece in self.canvas.scale.joined(work.pieces)]
        if run:
            height, place = boxes[0].height / len(run), run.index(work)
            boxes = [box._replace(y=box.y + place * height, height=height) for box in boxes]
        status = op["status"] if work.last else "done"
        faint = self.wanted is not None and op["order"] not in self.wanted
        return self.canvas.item(
            details.of_operation(op, delivery, change, breach, len(run or ())),
            shapes.pause(boxes[0], boxes[-1]) if len(boxes) > 1 else None,
            [_piece(box, status, late) for box in boxes],
            (shapes.added_edge if change["change"] == "added" else shapes.moved_corner)(boxes[0]) if change else None,
            [self._label(op, box) for box in boxes],
            shapes.pin(boxes[-1]) if op["pinned"] else None,
            shapes.warning(boxes[-1]) if work.last and (breach or op.get("overdue")) else None,
            class_=classes("op", colour(op["order"]), status, late=late, paused=op.get("paused"), faint=faint),
            data_order=op["order"],
            data_batch=op["batch"],
            data_step=key[2],
            data_earlier=None if work.last else work.start,
        )

    def _label(self, op: Json, box: Box) -> Markup | None:
        """A high bar has a caption too, which names the step where that is not just the stage, or else the product."""
        if self.canvas.lanes.view == "order":
            return label([f"{step_of(op)} · {op['machine']}", op["machine"], initials(op["machine"])], box)
        order, batch = op["order"], f"{op['order']}·{op['batch']}"
        step = step_of(op)
        more = [[op["product"]]] if step == op["stage"] else [[f"{step}, {op['product']}"], [step], step.split()]
        if captioned := label_with_caption(batch, more, box):
            return captioned
        with_product = [f"{batch}  {op['product']}"] if box.width >= ROOMY else []
        endings = [f"…{order[-n:]}" for n in (8, 4, 3) if len(order) > n + 1]
        return label([*with_product, batch, order, *endings, *([f"’{order[-3:]}"] if endings else [])], box)


def changeovers(canvas: Canvas, wanted: Collection[str] | None) -> Iterator[Markup]:
    """One that is done ahead, as while the setter is there, is joined to its operation by a dotted line.

    By order they are thin, since one may run while the batch is still at the step before.
    """
    for lane in canvas.lanes.by_key.values():
        for work in lane.work:
            if not work.changeover or (wanted is not None and work.op["order"] not in wanted):
                continue
            boxes = [canvas.box(lane, *piece) for piece in canvas.scale.joined(work.changeover)]
            if canvas.lanes.view == "order":
                boxes = [box._replace(y=box.y + box.height / 3, height=box.height / 3) for box in boxes]
            whole = canvas.box(lane, work.changeover[0][0], work.start)
            yield canvas.item(
                details.of_changeover(work.op),
                shapes.dotted_line(whole) if whole.width > boxes[0].width + 1 else None,
                [shapes.rectangle(box, "changeover") for box in boxes],
            )


def _run_of(work: Work) -> object:
    return work.op.get("run") if work.last else None


def _shared_runs(lane: Lane) -> dict[object, list[Work]]:
    runs = defaultdict(list)
    for work in lane.work:
        runs[_run_of(work)].append(work)
    return {run: members for run, members in runs.items() if run is not None and len(members) > 1}


def _piece(box: Box, status: str, late: bool) -> list[Markup | None]:
    return [
        shapes.rectangle(box, classes("bar", narrow=box.width < NARROW)),
        shapes.rectangle(box, "frost") if status == "frozen" else None,
        shapes.late_edge(box) if late else None,
    ]
