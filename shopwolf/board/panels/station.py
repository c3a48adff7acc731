"""The page of one machine: what runs, what is next and whether it has arrived, with the buttons that report on it."""

import json
from collections import defaultdict
from collections.abc import Iterable

from domain.model.state import Report, State
from domain.repair.timeline import Timeline
from shopwolf.board.panels.attention import is_down
from shopwolf.board.scene import Scene
from shopwolf.drawing.markup import Content, Json, Markup, classes, joined, tag
from shopwolf.drawing.periods import time_of
from shopwolf.drawing.words import amount, duration, goods, labels_of, when
from shopwolf.drawing.work import key_of, machines_of
from shopwolf.files.work_lists import detailed_operations

MOST_NEXT = 6
MOST_UNREPORTED = 3

Run = list[Json]  # the operations that a machine does together


def station_panel(scene: Scene, machine: str) -> Markup:
    """Without the name of a machine, it offers them all."""
    plan, state = scene.plan, scene.state
    if machine not in machines_of(plan):
        return _choice(plan)
    runs = _runs(plan, machine)
    current = [run for run in runs if _is_current(state, run)]
    ahead = [run for run in runs if run[0]["status"] in ("frozen", "planned")]
    passed = [run for run in runs if run[0]["status"] == "done" and not any(_report(state, op) for op in run)]
    # Work that was set aside stays in sight, however far off its rest is planned.
    shown = [run for place, run in enumerate(ahead) if place < MOST_NEXT or run[0].get("paused")]
    unreported = [_card(state, run, "passed") for run in passed[-MOST_UNREPORTED:]]
    return joined(
        [
            tag(
                "div", tag("h2", machine), tag("button", "Other machine", type="button", data_machine=""), class_="top"
            ),
            _condition(plan, machine),
            tag("h3", "Now"),
            [_card(state, run, "current") for run in current] or tag("p", "Nothing is running.", class_="quiet"),
            tag("h3", "Next"),
            [_card(state, run, "ahead") for run in shown] or tag("p", "No more work is planned.", class_="quiet"),
            tag("details", tag("summary", "Earlier work with no report"), unreported, data_name="passed")
            if unreported
            else None,
        ]
    )


def _choice(plan: Json) -> Markup:
    def buttons(stage: Json) -> Markup:
        each = (tag("button", name, type="button", data_machine=name) for name in stage["machines"])
        return tag("p", each, class_="buttons")

    stages = ([tag("h3", stage["id"]), buttons(stage)] for stage in plan["layout"]["stages"])
    return joined([tag("h2", "Which machine is this?"), stages])


def _runs(plan: Json, machine: str) -> list[Run]:
    """In the order in which the machine comes to them. Members whose reports differ are shown apart."""
    own = [op for op in detailed_operations(plan) if op["machine"] == machine]
    runs = defaultdict(list)
    for op in sorted(own, key=lambda op: time_of(_stay(op), "start")):
        runs[op.get("run") or key_of(op), op["status"], op.get("reported")].append(op)
    return list(runs.values())


def _stay(op: Json) -> Json:
    stay: Json = (op.get("segments") or [op])[-1]
    return stay


def _report(state: State, op: Json) -> Report:
    return state.reports.get(key_of(op), Report.NONE) & (Report.START | Report.END | Report.DONE)


def _is_current(state: State, run: Run) -> bool:
    """Work that was reported begun stays here after its planned end, so that its end can still be reported."""
    return bool(
        run[0]["status"] == "running" or (run[0]["status"] == "done" and _report(state, run[0]) == Report.START)
    )


def _condition(plan: Json, machine: str) -> Markup:
    stop = next((s for s in plan["downtime"] if s["machine"] == machine and is_down(s, time_of(plan, "at"))), None)
    if stop is None:
        return tag("p", _button("Breakdown", "down", "danger"), class_="buttons")
    text = f"Down since {when(stop, 'from')}" + ("" if stop["open"] else f", until {when(stop, 'until')}")
    return tag("article", tag("b", text), tag("p", _button("It works again", "up"), class_="buttons"), class_="down")


def _card(state: State, run: Run, place: str) -> Markup:
    first = run[0]
    started = place == "current" and first.get("reported") == "started"
    buttons = [] if started else [_button("Resume" if first.get("paused") else "Start", "start", "primary")]
    buttons += [_button("Pause", "pause")] if place == "current" else []
    buttons += [_button("Count", "count")] if started else []
    buttons += [_button("Done", "done", "primary" if started else "")] if place != "ahead" else []
    notes = [
        f"{'Started' if started else 'Planned'} {when(_stay(first), 'start')}, to end {when(first, 'end')}",
        first["changeover"] and not started and f"after a changeover of {duration(first['changeover'])}",
        len(run) > 1 and f"{len(run)} batches in one run",
        first.get("overdue") and "overdue",
    ]
    fields = ("order", "batch", "step", "quantity", "done", "scrapped")
    return tag(
        "article",
        (_batch(op, _arrival(state, op) if place == "ahead" else None) for op in run),
        tag("p", _dotted(notes), class_="quiet"),
        tag("p", buttons, class_="buttons"),
        class_=classes(place, started=started),
        data_batches=json.dumps([{name: op.get(name) for name in fields} for op in run]),
    )


def _batch(op: Json, arrival: Content) -> Markup:
    facts = [
        op.get("done") and f"{amount(op['done'])} good",
        op.get("scrapped") and f"{amount(op['scrapped'])} scrapped",
        op["due"] is not None and f"due {when(op, 'due')}",
        f"then to {op['next_machine']}" if op["next_machine"] else "last step",
        *labels_of(op),
    ]
    return tag(
        "div",
        tag("h4", op["order"], tag("small", f" batch {op['batch']}")),
        tag("p", f"{goods(op)} · {op['step']}", class_="goods"),
        tag("p", _dotted(facts)),
        arrival,
        class_="batch",
    )


def _arrival(state: State, row: Json) -> Markup:
    timeline, key = Timeline(state, state.published), key_of(row)
    before, arrives = timeline.predecessor(key), timeline.arrival(key).first
    if row.get("paused"):
        return tag("p", "Set aside", class_="arrival waiting")
    if arrives > state.now:
        source = f" from {before.machine}" if before else ""
        return tag("p", f"Not here yet: expected{source} at {state.say(arrives)}", class_="arrival waiting")
    if before is None:
        return tag("p", "✓ Ready: this is its first step", class_="arrival")
    confirmed = Report.DONE in state.reports.get(before.key, Report.NONE)
    text = "✓ Arrived" if confirmed else "✓ Due here, by the plan," if state.done(before) else "✓ First pieces due"
    return tag("p", f"{text} from {before.machine}", class_="arrival")


def _dotted(facts: Iterable[object]) -> str:
    return " · ".join(str(fact) for fact in facts if fact)


def _button(text: str, report: str, kind: str = "") -> Markup:
    return tag("button", text, type="button", class_=f"needs-report {kind}".strip(), data_report=report)
