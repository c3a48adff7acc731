"""The four reports of an operation, each written into a draft."""

from domain.model.changes import Counts
from domain.model.plan import Operation
from domain.model.state import Report
from domain.repair.history import inference
from domain.repair.history.draft import Draft
from domain.repair.history.inference import unfinished_rest
from domain.repair.history.pieces import count, rest_by_count


def start(draft: Draft, old: Operation, machine: str, time: int, news: Report = Report.START) -> Operation:
    """Work that was begun before, here or elsewhere, goes on with what it has left."""
    op, report = old, draft.report(old)
    begun_before = report & Report.BEGUN and Report.END not in report and time > old.start
    if begun_before and (machine != old.machine or Report.DONE in report):
        left = min(time, old.end)
        op, report = draft.break_off(old, left, unfinished_rest(draft, old, left), reported=False), Report.NONE
        draft.remarks.append(f"it is taken to have been paused on {old.machine}, and keeps its progress")
    op = _on_machine(draft, op, machine)
    if Report.PROGRESS in report:  # its end is known better than its start
        op = draft.running_until(op.timed(time, op.end), op.end, 0)
    elif Report.END in report or (Report.DONE in report and time < op.end):
        op = draft.put(op.timed(time, op.end))
    else:
        end = draft.state.availability.under_way(machine, op.needs).advance(time, op.work)
        op = draft.put(op.timed(time, end, op.changeover, min(op.changeover_start + time - op.start, time)))
        draft.mark(op, Report.NONE, without=Report.DONE)
    draft.mark(op, news)
    return _settle(draft, old, op)


def complete(draft: Draft, old: Operation, machine: str, time: int, counts: Counts) -> Operation:
    op = _taken_up(draft, old, machine, time)
    count(draft, op.key, counts, time, final=True)
    op = draft.put(op._replace(start=min(op.start, time), end=time))
    draft.mark(op, Report.END | Report.DONE, without=Report.OVERDUE)
    return _settle(draft, old, op)


def progress(draft: Draft, old: Operation, machine: str, time: int, counts: Counts) -> Operation:
    count(draft, old.key, counts, time)
    rest = rest_by_count(draft, old.key, machine, counts)
    op = _taken_up(draft, old, machine, time, rest)
    op = draft.running_until(op, time, unfinished_rest(draft, op, time) if rest is None else rest)
    news = Report.NONE if Report.START in draft.report(op) else Report.PROGRESS
    draft.mark(op, news, without=Report.DONE | Report.OVERDUE)
    return _settle(draft, old, op)


def pause(draft: Draft, old: Operation, machine: str, time: int, counts: Counts) -> Operation:
    count(draft, old.key, counts, time)
    rest = rest_by_count(draft, old.key, machine, counts)
    op = _taken_up(draft, old, machine, time, rest)
    if not draft.report(op) & Report.BEGUN or Report.DONE in draft.report(op):
        op = draft.put(op._replace(end=time))
        draft.mark(op, Report.PROGRESS, without=Report.DONE)
        inference.settle_earlier_steps(draft, op, completed=False)
    return draft.break_off(op, time, unfinished_rest(draft, op, time) if rest is None else rest, reported=True)


def correct_pause(draft: Draft, op: Operation, time: int, counts: Counts) -> None:
    """A report about a stretch of work that is already broken off. It replaces an end that was only inferred."""
    known, rest = draft.progress(op), None
    segments = list(known.segments)
    index = max((index for index, segment in enumerate(segments) if segment.start <= time), default=0)
    if not (segment := segments[index]).end_reported:
        segments[index] = segment._replace(start=min(segment.start, time), end=time, end_reported=True)
        draft.note_progress(op, segments=tuple(segments))
        more = draft.state.availability.under_way(segment.machine, op.needs).between(segment.end, time)
        rest = op.work - op.extra - more if more < op.work - op.extra else None
    if time < known.counted_at:
        return
    count(draft, op.key, counts, time)
    if (counted := rest_by_count(draft, op.key, op.machine, counts)) is not None:
        rest = counted
    if rest is None or index < len(segments) - 1 or Report.DONE in draft.report(op):
        return
    if op.key in draft.reports:
        draft.running_until(op, op.start, rest)
    else:
        draft.still_to_do(op, rest)


def _taken_up(draft: Draft, op: Operation, machine: str, time: int, rest: int | None = 0) -> Operation:
    """The stretch of work that a report at `time` speaks of, with a start for it if none was reported."""
    report, segments = draft.report(op), draft.progress(op).segments
    if report & Report.BEGUN:
        return (
            op._replace(machine=machine, stage=draft.state.shop.stage_of[machine].id) if machine != op.machine else op
        )
    if op.start < time and machine == op.machine:
        return op._replace(pinned=False)
    if draft.is_paused(op) and not (last := segments[-1]).end_reported and last.machine == machine:
        others = (each for key in draft.reports if (each := draft.plan[key]).machine == machine)
        if time <= last.end or any(each.start < time < each.end for each in others):
            # The machine has not been free since, so the pause that was inferred did not happen.
            draft.note_progress(op, segments=segments[:-1])
            draft.mark(op, Report.START if last.start_reported else Report.PROGRESS)
            op = _on_machine(draft, op, machine)
            work = op.work + draft.state.time_worked(machine, op.needs, last.start, last.end)
            return op._replace(work=work).timed(last.start, time)
    op = _on_machine(draft, op, machine)
    so_far = op._replace(work=0 if rest is None else max(op.work - rest, 0))
    placed = inference.backdated(draft.plan, so_far, time, draft.earlier(op), ends_there=True)
    return inference.not_before_its_segments(draft, placed._replace(work=op.work))


def _on_machine(draft: Draft, op: Operation, machine: str) -> Operation:
    """With that machine's time for what is left to do. One that is not eligible takes the time that was planned."""
    state = draft.state
    if machine in state.step(op).rates and (machine != op.machine or draft.is_paused(op)):
        return state.new_operation(op.key, machine, op.start)
    if machine != op.machine:
        op = op._replace(machine=machine, stage=state.shop.stage_of[machine].id).timed(op.start, op.end)
    return op._replace(pinned=False)


def _settle(draft: Draft, old: Operation, op: Operation) -> Operation:
    draft.ranks[op.key] = min(op.start, old.start) if op.machine == old.machine else op.start
    inference.settle_earlier_steps(draft, op, completed=Report.END in draft.report(op))
    inference.settle_later_steps(draft, op)
    inference.take_run_along(draft, old, op)
    inference.settle_machine(draft, op)
    draft.arrange(op)
    return draft.plan[op.key]
