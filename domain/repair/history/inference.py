"""What a report implies for other work: the batch's other steps, and what else the plan has on the machine."""

from domain.model.plan import Operation, Plan
from domain.model.state import Report
from domain.repair.history.draft import Draft
from domain.wording import listing, span

# The share of an operation's time after which it can plausibly be over. Where the floor said that it began, it would
# be expected to say that it ended too, so more is asked.
PLAUSIBLE_UNREPORTED = 0.5
PLAUSIBLE_REPORTED = 0.75


def plausibly_done(draft: Draft, op: Operation, time: int) -> bool:
    begun = bool(draft.report(op) & Report.BEGUN or draft.progress(op).segments)
    if begun and draft.state.shop.policy.completions == "reported":
        return False
    whole = max(draft.standard(op.key, op.machine), op.work - op.extra)
    return rest_of(draft, op, time) <= whole * (1 - (PLAUSIBLE_REPORTED if begun else PLAUSIBLE_UNREPORTED))


def rest_of(draft: Draft, op: Operation, time: int) -> int:
    """The work that is left at a time, going by the clock."""
    return op.work - op.extra - draft.worked(op, time)


def unfinished_rest(draft: Draft, op: Operation, time: int) -> int:
    """The same for work that is known not to be over. If its time is used up, a tenth of it is guessed."""
    rest = rest_of(draft, op, time)
    return rest if rest > 0 else draft.standard(op.key, op.machine) // 10 + 1


def backdated(plan: Plan, op: Operation, limit: int, earlier: list[Operation], *, ends_there: bool) -> Operation:
    """Put an operation that must have been done by `limit` into the last idle time of its machine before then."""
    floor = max((before.start for before in earlier if before.start < limit), default=0)
    if ended := [before.end for before in earlier[-1:] if before.end < limit]:
        floor = ended[0]
    else:  # the steps that are not over yet share what time there is
        open_steps = sum(before.end >= limit for before in earlier)
        floor += (limit - floor) * open_steps // (open_steps + 1)
    end = limit
    others = [other for other in plan.values() if other.machine == op.machine and other.key != op.key]
    for other in sorted(others, key=lambda other: other.end, reverse=True):
        if other.start < end <= other.end and not ends_there:
            end = other.start
        elif other.end <= end:
            floor = max(floor, other.end)
    return op._replace(pinned=False).timed(min(max(floor, end - op.work), end), end)


def not_before_its_segments(draft: Draft, op: Operation) -> Operation:
    segments = draft.progress(op).segments
    return op.timed(segments[-1].end, max(op.end, segments[-1].end)) if segments and op.start < segments[-1].end else op


def settle_earlier_steps(draft: Draft, op: Operation, *, completed: bool) -> None:
    """A step that is `completed` has had all the batch's pieces. One that has only begun may have had a few."""
    earlier = [each for each in draft.earlier(op) if Report.END not in draft.report(each)]
    finished: list[Operation] = []
    overlapped: list[Operation] = []
    ahead: list[Operation] = []
    clock = draft.orders[op.order].received
    for before in earlier:
        report, hours = draft.report(before), draft.state.availability.under_way(before.machine, before.needs)
        begun = before.start < op.start or bool(report)
        kept_open = draft.state.shop.policy.completions == "reported" and (
            draft.is_paused(before) or draft.state.awaits_completion(before)
        )
        if kept_open:
            done = False
        elif completed or Report.DONE in report or before.end <= op.start:
            done = True
        elif begun:
            done = not draft.state.step(before).overlap and plausibly_done(draft, before, op.start)
        elif draft.is_paused(before):
            done = plausibly_done(draft, before, before.start)
        else:  # it would have had to run sooner than planned
            clock = hours.advance(clock, round(before.work * PLAUSIBLE_UNREPORTED))
            done = clock <= op.start
        if done and not ((ahead or overlapped) and not completed and before.end > op.start and not report):
            finished.append(before)
            clock = max(clock, min(before.end, op.start)) if begun else clock
        elif report or (begun and not (kept_open or ahead)):
            overlapped.append(before)
        else:
            ahead.append(before)
    _finish(draft, op, finished)
    for before in overlapped:
        draft.mark(before, Report.SETTLED)
    for before in ahead:
        if before.start < draft.state.now:
            draft.still_to_do(draft.plan[before.key])
    if surprising := [each.step for each in overlapped if not draft.state.step(each).overlap]:
        draft.remarks.append(f"{_steps(surprising)} not known to be finished, and taken to go on meanwhile")
    if ahead:
        draft.remarks.append(f"{_steps([each.step for each in ahead])} not known to be finished, and still planned")


def _steps(names: list[str]) -> str:
    return f"its earlier step {names[0]} is" if len(names) == 1 else f"its earlier steps {listing(names)} are"


def _finish(draft: Draft, op: Operation, earlier: list[Operation]) -> None:
    limit = op.start
    cut: list[str] = []
    for position, before in reversed(list(enumerate(earlier))):
        report = draft.report(before)
        if before.end > limit and (before.start < limit or report & Report.BEGUN):
            # Steps that overlap by design, or that cannot have ended sooner, ran side by side.
            beside = draft.state.step(before).overlap or not plausibly_done(draft, before, limit)
            end = min(before.end, op.end) if beside and report and Report.DONE not in report else limit
            new = before._replace(end=max(end, before.start))
        elif before.end > limit:
            new = backdated(draft.plan, before, limit, earlier[:position], ends_there=False)
            new = not_before_its_segments(draft, new)
        else:
            new = before
        if new != before and Report.DONE not in report:
            cut.insert(0, before.step)
        draft.plan[before.key] = new
        draft.mark(before, Report.DONE)
        limit = min(limit, new.start)
    if cut:
        draft.remarks.append(f"{_steps(cut)} taken to be done by then")


def settle_later_steps(draft: Draft, op: Operation) -> None:
    """Later steps that are known to have run, but not when they began, began after this one."""
    for after in draft.later(op):
        report = draft.report(after)
        if Report.DONE in report and Report.START not in report and after.start < op.end:
            draft.plan[after.key] = after.timed(min(op.end, after.end), after.end)


def settle_machine(draft: Draft, op: Operation) -> None:
    """Settle what else the plan has on the machine at the same time."""
    sharing = op.machine in draft.state.shop.capacity
    rivals = [other for other in draft.plan.values() if other.machine == op.machine and other.key != op.key]
    for key in [other.key for other in sorted(rivals, key=lambda other: other.start)]:
        op, other = draft.plan[op.key], draft.plan[key]
        if other.end <= op.start or other.start >= max(op.end, op.start + 1):
            continue
        report = draft.report(other)
        if report and (sharing or Report.END in report):
            if other.start >= op.start and not sharing:
                _give_way_to_later(draft, op, other)
        elif other.start < op.start:
            _give_way(draft, other, op)
        elif report:
            _give_way_to_later(draft, op, other)


def _give_way(draft: Draft, other: Operation, op: Operation) -> None:
    """`other` was on the machine when `op` began."""
    report = draft.report(other)
    if Report.DONE in report:
        draft.put(other._replace(end=op.start))
    elif plausibly_done(draft, other, op.start) and not _waits_for_pieces(draft, other, op.start):
        draft.mark(draft.put(other._replace(end=op.start)), Report.DONE)
        for before in draft.earlier(other):
            draft.mark(before, Report.DONE)
        draft.arrange(other)
        draft.remarks.append(f"{other.name} is taken to be done by then, {span(other.end - op.start)} early")
    elif report and (Report.START not in draft.report(op) or draft.state.batch(other).cancelled):
        draft.remarks.append(f"{other.name} is taken to have gone on beside it")
    else:
        if report:
            draft.break_off(other, op.start, unfinished_rest(draft, other, op.start), reported=False)
            draft.remarks.append(f"{other.name} cannot be finished yet, so it is taken to be paused")
        else:
            draft.since = min(draft.since, other.start)
            draft.still_to_do(other)
            draft.remarks.append(f"{other.name} is taken not to have begun, and follows it")
        draft.ranks[other.key] = draft.ranks.get(op.key, op.start) + 0.5


def _waits_for_pieces(draft: Draft, op: Operation, time: int) -> bool:
    return any(before.end > time or draft.state.awaits_completion(before) for before in draft.earlier(op))


def _give_way_to_later(draft: Draft, op: Operation, other: Operation) -> None:
    """The report of `op` has come late: `other` is known to have been on the machine since."""
    report, own = draft.report(other), draft.report(op)
    if Report.END not in own and other.start > op.start and plausibly_done(draft, op, other.start):
        draft.mark(draft.put(op._replace(end=other.start)), Report.DONE)
        draft.remarks.append(f"it is taken to be done by the start of {other.name}")
    elif Report.DONE in report and Report.START not in report:
        other = other.timed(min(op.end, other.end), other.end)
        draft.plan[other.key] = other
    else:
        draft.remarks.append(f"{other.name} is on {op.machine} too, so the two are taken to overlap")


def take_run_along(draft: Draft, old: Operation, op: Operation) -> None:
    """The rest of the run of `old` goes in and comes out with it, but for batches with reports of their own."""
    state = draft.state
    if op.machine != old.machine or op.machine not in state.shop.capacity:
        return
    ended, taken = Report.END in draft.report(op), []
    run = [each for each in draft.plan.values() if (each.machine, each.start) == (old.machine, old.start)]
    for mate in run:
        report = draft.report(mate)
        if mate.key == op.key or Report.END in report or state.awaits_completion(mate) or draft.is_paused(mate):
            continue
        if report & Report.BEGUN and not ended:
            continue
        if not report and (_waits_for_pieces(draft, mate, op.start) or state.batch(mate).sequence):
            continue
        start = mate.start if report & Report.BEGUN else op.start
        draft.put(
            mate._replace(pinned=False).timed(start, max(op.end, start), op.changeover, min(op.changeover_start, start))
        )
        draft.mark(mate, Report.DONE if ended else Report.SETTLED)
        for before in draft.earlier(mate):
            draft.mark(before, Report.DONE)
        taken.append(mate.name)
    if taken:
        draft.remarks.append(f"the same is taken to hold for the rest of its run, {listing(taken)}")
